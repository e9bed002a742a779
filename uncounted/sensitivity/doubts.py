"""What else the same counts allow, beside the estimate that leads."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from estimation import Estimate
from estimation.combining.strata import homogeneity
from estimation.several_lists.odds_ratio import USUAL_ODDS_RATIOS, size_under
from linkage.model_constants import TOLERANCE
from notices import Notice
from uncounted.counts.samples import ALL, SUM
from uncounted.sensitivity.grid import Grid
from uncounted.sensitivity.method_specs import MethodSpec, record_of
from uncounted.sensitivity.statement import Doubt
from uncounted.sensitivity.stratified import middle_draw

_STRATA_DIFFER = 0.01
# The prior chance that people differ is 0.6 or 0.7, so this takes evidence of about 4 to 1.
_CLEARLY = 0.9
# Warnings that the model itself, and not chance, may have put the estimate wrong.
_OF_THE_MODEL = {
    *("model-fits-badly", "frequencies-fit-poorly", "under-chao-bound", "mixtures-disagree"),
    *("competing-models-differ", "models-tie", "heterogeneity-model-disagrees"),
    *("best-model-unbounded", "near-boundary", "chains-disagree"),
}


def sum_leads(grid: Grid, tier: str, method: str) -> bool:
    """Whether the strata are seen differently beyond chance, and their sum has more to tell."""
    whole, added = (grid.results.get((tier, method, stratum)) for stratum in (ALL, SUM))
    if not (whole and added and added.exists):
        return False
    population = grid.of_everybody[method].population
    for_everybody = added.estimate * whole.observed / added.observed
    near = abs(for_everybody - whole.estimate) <= TOLERANCE * whole.estimate
    sharper = (1 + TOLERANCE) * added.upper * whole.lower < whole.upper * added.lower
    if near and whole.lower <= for_everybody <= whole.upper and not sharper:
        return False
    # Strata that differ can only raise one list's estimate, so a lower sum is at fault itself.
    if population.source and added.estimate < whole.lower:
        return False
    linkage = middle_draw(population, grid.linkages[tier])
    people = [population.sample(linkage, stratum).by_seen() for stratum in population.strata]
    classes = sorted(set().union(*people))
    return (
        homogeneity(np.array([[one[seen] for seen in classes] for one in people])) < _STRATA_DIFFER
    )


def doubts_about(
    grid: Grid, tier: str, method: str, stratum: str, odds_ratios: Sequence[float]
) -> Iterator[Doubt]:
    """Those that its own warnings do not weigh."""
    lead, whole = grid.results[tier, method, stratum], grid.results[tier, method, ALL]
    if not (estimation := grid.of_everybody.get(method)):
        return
    if record_of(method).is_lower_bound or whole.details.get("is_lower_bound"):
        yield _as_lower_bound(lead, _ensemble_beside(grid, tier, lead, stratum))
    elif estimation.spec.method != "ensemble":
        yield from _other_models(lead, _ensemble_beside(grid, tier, lead, stratum), estimation.spec)
    if lead.observed < whole.observed:
        yield _for_everybody(lead, whole)
    if estimation.spec.corrected:
        coded = grid.results[tier, replace(estimation.spec, corrected=False).name, stratum]
        notice = Notice("refusers-refuse-everywhere", estimate=coded.estimate)
        yield Doubt(notice, coded.estimate, coded.lower, coded.upper)
    if len(estimation.captures) == 2 and estimation.spec.reads_histories:
        yield Doubt(_two_lists(grid, tier, lead, estimation.spec, stratum, odds_ratios))


def _ensemble_beside(grid: Grid, tier: str, lead: Estimate, stratum: str) -> Estimate:
    """`ensemble` on the same people, whether or not it has rows of its own."""
    estimation = grid.of_everybody[lead.method]
    spec = MethodSpec("ensemble", (("level", lead.level),), estimation.spec.corrected)
    population = estimation.population
    population = population if stratum == SUM else replace(population, strata=[])
    return replace(estimation, spec=spec, population=population).over(grid.linkages[tier])[stratum]


def _as_lower_bound(lead: Estimate, rival: Estimate) -> Doubt:
    """A bound is an estimate only while people may be alike, and then with the rival's limits."""
    may_be_alike = float(rival.details.get("people_differ") or 1) < _CLEARLY
    if may_be_alike and lead.lower <= rival.estimate <= lead.upper:
        return Doubt(Notice("lower-bound-only"), lower=rival.lower, upper=rival.upper)
    return Doubt(Notice("lower-bound-only"), upper=math.inf)


def _other_models(lead: Estimate, rival: Estimate, spec: MethodSpec) -> Iterator[Doubt]:
    """A doubt if the lead's own warnings question its model, or the rival disagrees with it."""
    in_doubt = any(warning.code in _OF_THE_MODEL for warning in lead.warnings)
    disagrees = not lead.lower <= rival.estimate <= lead.upper or math.isinf(rival.upper)
    # Covariates tell a model of differences that the ensemble cannot see.
    if not rival.exists or not (in_doubt or (disagrees and not spec.has_covariates)):
        return
    competing = [lead.details.get(f"competing_{end}") for end in ("lowest", "highest")]
    limits = [rival.lower, rival.upper, *(float(each) for each in competing if each)]
    notice = Notice(
        "other-models-give" if math.isfinite(rival.upper) else "other-models-give-at-least",
        lower=rival.lower,
        upper=rival.upper,
    )
    yield Doubt(notice, rival.estimate, min(limits), max(limits))


def _for_everybody(added: Estimate, whole: Estimate) -> Doubt:
    """People with no stratum stand for others as the rest do, or else as the whole suggests."""
    scale = whole.observed / added.observed
    estimate, upper = scale * added.estimate, scale * added.upper
    if estimate < whole.lower:
        estimate, upper = whole.estimate, max(upper, whole.upper)
    return Doubt(Notice("sum-leaves-people-out", estimate=estimate), estimate, upper=upper)


def _two_lists(
    grid: Grid, tier: str, lead: Estimate, spec: MethodSpec, stratum: str, stated: Sequence[float]
) -> Notice:
    own = dict(spec.options).get("odds_ratio", 1.0)
    coded = grid.results[tier, replace(spec, corrected=False).name, stratum]
    sizes = [
        Notice(
            "odds-ratio-gives",
            ratio=ratio,
            estimate=size_under(coded, ratio / own) * lead.estimate / coded.estimate,
        )
        for ratio in (stated if set(stated) - {own} else USUAL_ODDS_RATIOS)
    ]
    return Notice("independence-untestable", sizes=sizes)
