"""Every method, at every tier, in every stratum."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from estimation import METHODS, Estimate
from linkage.result import Check
from linkage.tables import ADJUSTED, NO_VALUE
from uncounted.counts.samples import Family, Version, split
from uncounted.counts.survey import check_survey
from uncounted.counts.tables import CountTables
from uncounted.sensitivity.csv_rows import Derived, derive, derived_rows, sensitivity_rows
from uncounted.sensitivity.headline import choose_headline
from uncounted.sensitivity.method_specs import (
    Fitter,
    Recipe,
    check_methods,
    default_methods,
    given_options,
    recipes,
)
from uncounted.sensitivity.result import ALL, SUM, Analysis, Key
from uncounted.sensitivity.stratified import Sweep, middle_draw
from uncounted.study.estimate_settings import EstimateSettings


def analyse(
    tables: CountTables,
    settings: EstimateSettings,
    *,
    seed: int = 1,
    accepted: str | None = None,
    pinned: bool = False,
    checks: Sequence[Check] = (),
    progress: Callable[[str, float], None] | None = None,
) -> Analysis:
    """Estimate the population from count tables.

    Args:
        tables: The counts.
        settings: What to estimate. A survey must have been loaded, by `load_survey`.
        seed: For any bootstrap.
        accepted: The tier that leads where `adjusted` cannot.
        pinned: Whether the user chose that tier, so that it leads in any case.
        checks: The tests of the linkage model.
        progress: Called with a stage and the share of it that is done.
    """
    check_methods(settings.methods)
    check_survey(settings, tables.captures)
    methods = settings.methods or default_methods(tables, settings)
    settings = settings.model_copy(update={"methods": methods})
    by = (tables.overlapping,) if tables.overlapping else settings.strata
    families = split(tables, by, settings.regressors)
    if tables.period and not settings.period and any(not family.period for family in families):
        families = [family for family in families if not family.period]
    fitter = Fitter(tables, settings)
    chosen = recipes(settings, seed)
    sweeps = [
        Sweep(fitter, recipe, family, by, tables.captures)
        for recipe in chosen
        for family in _read_by(recipe, families, tables)
    ]
    versions = _versions(tables)

    results: dict[Key, Estimate] = {}
    derived: dict[Key, list[Derived]] = {}
    for done, (tier, own) in enumerate(versions.items()):
        if progress:
            progress("estimating", done / len(versions))
        for sweep in sweeps:
            for key, result, figures in _rows(sweep, tier, own, settings):
                results[key] = _with_caveats(result, key[2], tables)
                derived[key] = figures
    if progress:
        progress("estimating", 1.0)

    if accepted is None and len(versions) == 1:
        accepted = next(iter(versions))
    names = [recipe.name for recipe in chosen]
    headline = choose_headline(results, names, accepted=accepted, pinned=pinned, checks=checks)
    return Analysis(
        rows=sensitivity_rows(results, derived, tables.tiers),
        results=results,
        headline=None if tables.overlapping else headline,
        derived=derived_rows(derived),
        tables=tables,
        settings=settings,
        seed=seed,
        accepted=accepted,
        pinned=pinned,
        checks=tuple(checks),
        notes=(*tables.notes, *_notes_on_unused(settings, chosen, results)),
    )


def _versions(tables: CountTables) -> dict[str, list[Version]]:
    """The linkages behind each tier: one, or the draws."""
    versions = {tier.name: [(tier.name, 0)] for tier in tables.tiers}
    draws = sorted(set(tables.counts.cells["draw"].tolist()) - {0})
    return versions | ({ADJUSTED: [(ADJUSTED, draw) for draw in draws]} if draws else {})


def _read_by(recipe: Recipe, families: Sequence[Family], tables: CountTables) -> list[Family]:
    """The families that a method reads.

    With several lists, a method for one list reads the number of lists that people are on, and
    then each list's episodes. With one list's periods as captures, a binomial method reads the
    number of periods.
    """
    histories = [family for family in families if family.source == NO_VALUE]
    episodes = [family for family in families if family.source != NO_VALUE]
    if recipe.reads_histories:
        return histories or episodes
    if len(tables.lists) != 1:
        return histories + episodes
    return histories if recipe.counts_occasions and len(tables.captures) > 1 else episodes


def _rows(
    sweep: Sweep, tier: str, versions: Sequence[Version], settings: EstimateSettings
) -> Iterator[tuple[Key, Estimate, list[Derived]]]:
    family, typical = sweep.family, middle_draw(sweep.family, versions)
    results = sweep.over_draws(versions) if typical[1] else sweep.at_tier(typical)
    for stratum, result in results.items():
        sample = family.sample(typical, stratum)
        # Clients without a code were not followed, so nobody knows how often they were seen.
        counted = settings.at_least and sample.cells and not sweep.recipe.corrected
        table = sweep.fitter.table(sample) if counted else None
        figures = derive(result, settings, _population(settings, family, stratum), table)
        yield (tier, sweep.recipe.name, family.label(stratum)), result, list(figures)


def _with_caveats(result: Estimate, stratum: str, tables: CountTables) -> Estimate:
    if tables.overlapping and stratum in (ALL, SUM):
        result = result.warn(
            f"a person counts once for each {tables.overlapping} in which they were seen, so this "
            "is a number of people only if nobody is in several"
        )
    return result.warn(*tables.caveats) if tables.caveats else result


def _population(settings: EstimateSettings, family: Family, stratum: str) -> float | None:
    """The denominator of a row: under its whole label, or else its stratum's in any period."""
    given = settings.population
    by_label = given if isinstance(given, Mapping) else {ALL: given}
    names = [family.label(stratum), stratum]
    if stratum in (ALL, SUM):
        names = [family.label(stratum), family.label(ALL), family.period, ALL]
    return next((by_label[name] for name in names if name in by_label), None)


def _notes_on_unused(
    settings: EstimateSettings, chosen: Sequence[Recipe], results: Mapping[Key, Estimate]
) -> Iterator[str]:
    for name in given_options(settings):
        without = [method for method in settings.methods if name not in METHODS[method].options]
        if len(without) == len(settings.methods) or (without and name == "covariates"):
            yield f"The setting `{name}` has no effect on {', '.join(without)}."
    if settings.survey and not any(recipe.corrected for recipe in chosen):
        yield "The survey is not used, since it corrects only methods for several lists."
    if isinstance(settings.population, Mapping):
        labels = {stratum for _, _, stratum in results}
        parts = {part for label in labels for part in label.split(" / ")}
        if unknown := sorted(settings.population.keys() - labels - parts - {ALL}):
            yield f"`population` names no stratum of these tables in {', '.join(unknown)}."
