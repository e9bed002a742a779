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
from uncounted.sensitivity.rivals import scaled_sum, sum_over_covariates, usual_beside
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
    for_everybody = added.estimate * whole.observed / added.observed
    near = abs(for_everybody - whole.estimate) <= TOLERANCE * whole.estimate
    sharper = (1 + TOLERANCE) * added.upper * whole.lower < whole.upper * added.lower
    if near and whole.lower <= for_everybody <= whole.upper and not sharper:
        return False
    # Strata that differ can only raise one list's estimate, so a lower sum is at fault itself.
    if grid.of_everybody[method].population.source and added.estimate < whole.lower:
        return False
    return _strata_differ(grid, tier, method)


def _strata_differ(grid: Grid, tier: str, method: str) -> bool:
    population = grid.of_everybody[method].population
    linkage = middle_draw(population, grid.linkages[tier])
    people = [population.sample(linkage, stratum).by_seen() for stratum in population.strata]
    classes = sorted(set().union(*people))
    table = np.array([[one[seen] for seen in classes] for one in people])
    return homogeneity(table) < _STRATA_DIFFER


def doubts_about(
    grid: Grid, tier: str, method: str, stratum: str, odds_ratios: Sequence[float]
) -> Iterator[Doubt]:
    """Those that its own warnings do not weigh."""
    lead, whole = grid.results[tier, method, stratum], grid.results[tier, method, ALL]
    if not (estimation := grid.of_everybody.get(method)):
        return
    spec, linkages = estimation.spec, grid.linkages[tier]
    two_lists = len(estimation.captures) == 2 and spec.reads_histories
    codes = {warning.code for warning in lead.warnings}
    if record_of(method).is_lower_bound or whole.details.get("is_lower_bound"):
        yield from _as_lower_bound(lead, usual_beside(estimation, linkages, lead, stratum))
    elif spec.has_covariates and spec.reads_histories and not spec.corrected:
        # Its search allows for people who differ, and the pooled table would hide the covariates.
        if "model-fits-badly" in codes:
            yield from _other_models(lead, sum_over_covariates(estimation, linkages, whole))
    elif spec.method != "ensemble" and (codes & _OF_THE_MODEL or not two_lists):
        rival = usual_beside(estimation, linkages, lead, stratum)
        disagrees = not lead.lower <= rival.estimate <= lead.upper or math.isinf(rival.upper)
        if codes & _OF_THE_MODEL or (disagrees and not spec.has_covariates):
            yield from _other_models(lead, rival)
    if lead.observed < whole.observed:
        yield _for_everybody(lead, whole)
    if (added := grid.results.get((tier, method, SUM))) and not added.exists:
        yield from _some_strata(grid, tier, whole)
    if spec.corrected:
        coded = grid.results[tier, replace(spec, corrected=False).name, stratum]
        notice = Notice("refusers-refuse-everywhere", estimate=coded.estimate)
        yield Doubt(notice, coded.estimate, coded.lower, coded.upper)
    if two_lists:
        yield Doubt(_two_lists(grid, tier, lead, spec, stratum, odds_ratios))


def _some_strata(grid: Grid, tier: str, whole: Estimate) -> Iterator[Doubt]:
    """A stratum with no estimate leaves no sum, but must not silence what the others show."""
    strata = grid.of_everybody[whole.method].population.strata
    rival = scaled_sum([grid.results[tier, whole.method, label] for label in strata], whole)
    beyond = rival.exists and not whole.lower <= rival.estimate <= whole.upper
    if beyond and _strata_differ(grid, tier, whole.method):
        notice = Notice("other-strata-give", estimate=rival.estimate)
        yield Doubt(notice, rival.estimate, rival.lower, rival.upper)


def _as_lower_bound(lead: Estimate, rival: Estimate) -> Iterator[Doubt]:
    """Where people may be alike a bound is an estimate too, but takes in the rival's limits."""
    if float(rival.details.get("people_differ") or 1) >= _CLEARLY:
        yield Doubt(Notice("lower-bound-only"), upper=math.inf)
    elif lead.lower <= rival.estimate <= lead.upper:
        yield Doubt(Notice("lower-bound-only"), lower=rival.lower, upper=rival.upper)
    else:
        yield from _other_models(lead, rival)


def _other_models(lead: Estimate, rival: Estimate) -> Iterator[Doubt]:
    if not rival.exists or (math.isinf(lead.upper) and lead.lower <= rival.lower):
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
            # As text, since a mask need not hide it.
            ratio=f"{ratio:g}",
            estimate=size_under(coded, ratio / own) * lead.estimate / coded.estimate,
        )
        for ratio in (stated if set(stated) - {own} else USUAL_ODDS_RATIOS)
    ]
    return Notice("independence-untestable", sizes=sizes)
