"""Other estimates of the same people, made only to weigh the one that leads. They have no rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from estimation import Estimate, sum_strata
from uncounted.counts.samples import ALL, SUM, LinkageKey
from uncounted.sensitivity.method_specs import MethodSpec
from uncounted.sensitivity.stratified import StratifiedEstimation, middle_draw


def usual_beside(
    estimation: StratifiedEstimation, linkages: Sequence[LinkageKey], lead: Estimate, stratum: str
) -> Estimate:
    """What `ensemble` gives or, for two lists, `chapman`."""
    population = estimation.population
    population = population if stratum == SUM else replace(population, strata=[])
    usual = replace(estimation, spec=_usual(estimation, lead.level), population=population)
    return usual.over(linkages)[stratum]


def sum_over_covariates(
    estimation: StratifiedEstimation, linkages: Sequence[LinkageKey], whole: Estimate
) -> Estimate:
    """The same method in each stratum of the covariates, so that no term is shared."""
    sample = estimation.population.sample(middle_draw(estimation.population, linkages), ALL)
    spec = _usual(estimation, whole.level)
    parts = [estimation.fitter.fit(spec, part) for part in sample.by_covariates().values()]
    return scaled_sum(parts, whole)


def scaled_sum(parts: Sequence[Estimate], whole: Estimate) -> Estimate:
    """The sum of those that exist, with everybody else standing for as many as their people do."""
    if not (known := [part for part in parts if part.exists]):
        return replace(whole, estimate=math.nan)
    added = sum_strata(known)
    scale = whole.observed / added.observed
    lower = added.lower + whole.observed - added.observed
    return replace(added, estimate=scale * added.estimate, lower=lower, upper=scale * added.upper)


def _usual(estimation: StratifiedEstimation, level: float) -> MethodSpec:
    two_lists = len(estimation.captures) == 2 and not estimation.population.source
    method = "chapman" if two_lists else "ensemble"
    return MethodSpec(method, (("level", level),), estimation.spec.corrected)
