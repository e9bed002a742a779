"""Every method, at every tier, in every stratum."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from estimation import METHODS, Estimate
from linkage.tables import ADJUSTED, NO_VALUE
from notices import Notice
from uncounted.counts.samples import ALL, SUM, Group, LinkageKey, Population, groups_by_label, split
from uncounted.counts.tables import CountTables
from uncounted.sensitivity.csv_rows import Derived, derive
from uncounted.sensitivity.fitter import Fitter
from uncounted.sensitivity.method_specs import MethodSpec, given_options, method_specs
from uncounted.sensitivity.result import Key
from uncounted.sensitivity.stratified import StratifiedEstimation, middle_draw
from uncounted.study.estimate_settings import EstimateSettings


@dataclass(frozen=True)
class Grid:
    """The estimates and the figures derived from them, by (tier, method, label of the group).

    Attributes:
        methods: Those whose rows can be the answer, in order.
        linkages: Those behind each tier.
        of_everybody: For each method, the estimation behind its row `all`.
    """

    methods: Sequence[str]
    results: Mapping[Key, Estimate]
    derived: Mapping[Key, Sequence[Derived]] = field(default_factory=dict)
    notes: Sequence[Notice] = ()
    linkages: Mapping[str, Sequence[LinkageKey]] = field(default_factory=dict)
    of_everybody: Mapping[str, StratifiedEstimation] = field(default_factory=dict)


def estimate_grid(
    tables: CountTables,
    settings: EstimateSettings,
    seed: int,
    progress: Callable[[str, float], None],
    barred: Sequence[Notice] = (),
) -> Grid:
    """`settings` names the methods. `barred` has any reasons why the links give no figure."""
    by = stratified_by(tables, settings)
    populations = split(tables, by, settings.regressors)
    if tables.period and not settings.period:
        populations = [each for each in populations if not each.period] or populations
    fitter = Fitter(tables, settings)
    chosen = method_specs(settings, tables.captures, seed)
    estimations = [
        StratifiedEstimation(fitter, spec, population, by, tables.captures)
        for spec in chosen
        for population in _read_by(spec, populations, tables)
    ]
    linkages = _linkages(tables)

    results: dict[Key, Estimate] = {}
    derived: dict[Key, list[Derived]] = {}
    for done, (tier, own) in enumerate(linkages.items()):
        progress("estimating", done / len(linkages))
        for estimation in estimations:
            for label, result, figures in _rows(estimation, own, settings):
                key = tier, estimation.spec.name, label
                results[key] = _with_caveats(result, label, tables)
                derived[key] = figures
                if barred and (estimation.population.source == NO_VALUE or len(tables.lists) == 1):
                    nothing = Estimate(method=result.method, observed=result.observed)
                    results[key], derived[key] = nothing.warn(*barred), []
    progress("estimating", 1.0)
    groups = groups_by_label(estimation.population for estimation in estimations)
    notes = list(_notes_on_unused(settings, chosen, groups))
    wholes = {one.spec.name: one for one in estimations if one.population.label(ALL) == ALL}
    methods = [spec.name for spec in chosen if not spec.pair]
    return Grid(methods, results, derived, notes, linkages, wholes)


def stratified_by(tables: CountTables, settings: EstimateSettings) -> Sequence[str]:
    """The fields whose labels name the strata."""
    return (tables.overlapping,) if tables.overlapping else settings.strata


def _linkages(tables: CountTables) -> dict[str, list[LinkageKey]]:
    """The linkages behind each tier: one, or the draws."""
    linkages = {tier.name: [(tier.name, 0)] for tier in tables.tiers}
    draws = sorted(set(tables.counts.cells["draw"].tolist()) - {0})
    return linkages | ({ADJUSTED: [(ADJUSTED, draw) for draw in draws]} if draws else {})


def _read_by(
    spec: MethodSpec, populations: Sequence[Population], tables: CountTables
) -> list[Population]:
    """The populations that a method reads.

    With several lists, a method for one list reads the number of lists that people are on, and
    then each list's episodes. With one list's periods as captures, a binomial method reads the
    number of periods. A method for both kinds of table reads histories if they have three captures.
    """
    histories = [population for population in populations if population.source == NO_VALUE]
    episodes = [population for population in populations if population.source != NO_VALUE]
    if (
        METHODS[spec.method].table == "either"
        and len(tables.lists) == 1
        and len(tables.captures) < 3
    ):
        return episodes
    if spec.reads_histories:
        return histories or episodes
    if len(tables.lists) != 1:
        return histories + episodes
    return histories if spec.counts_occasions and len(tables.captures) > 1 else episodes


def _rows(
    estimation: StratifiedEstimation, linkages: Sequence[LinkageKey], settings: EstimateSettings
) -> Iterator[tuple[str, Estimate, list[Derived]]]:
    population, typical = estimation.population, middle_draw(estimation.population, linkages)
    for stratum, result in estimation.over(linkages).items():
        sample = population.sample(typical, stratum)
        # Clients without a code were not followed, so nobody knows how often they were seen.
        counted = settings.at_least and sample.cells and not estimation.spec.corrected
        counted = counted and not estimation.spec.pair
        table = estimation.fitter.table(sample) if counted else None
        figures = derive(result, settings, _denominator(settings, population, stratum), table)
        yield population.label(stratum), result, list(figures)


def _with_caveats(result: Estimate, stratum: str, tables: CountTables) -> Estimate:
    if tables.overlapping and stratum in (ALL, SUM):
        result = result.warn(Notice("strata-overlap", field=tables.overlapping))
    return result.warn(*tables.caveats) if tables.caveats else result


def _denominator(settings: EstimateSettings, population: Population, stratum: str) -> float | None:
    """The denominator of a row: under its whole label, or else its stratum's in any period."""
    given = settings.population
    by_label = given if isinstance(given, Mapping) else {ALL: given}
    names = [population.label(stratum), stratum]
    if stratum in (ALL, SUM):
        names = [population.label(stratum), population.label(ALL), population.period, ALL]
    return next((by_label[name] for name in names if name in by_label), None)


def _notes_on_unused(
    settings: EstimateSettings, chosen: Sequence[MethodSpec], groups: Mapping[str, Group]
) -> Iterator[Notice]:
    for name in given_options(settings):
        without = [method for method in settings.methods if name not in METHODS[method].options]
        if len(without) == len(settings.methods) or (without and name == "covariates"):
            yield Notice("setting-unused", setting=name, methods=without)
    if settings.survey and not any(spec.corrected for spec in chosen):
        yield Notice("survey-unused")
    if isinstance(settings.population, Mapping):
        parts = {part for group in groups.values() for part in (group.period, group.stratum)}
        if unknown := sorted(settings.population.keys() - groups.keys() - parts - {ALL}):
            yield Notice("population-unused", labels=unknown)
