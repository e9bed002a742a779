"""The Lincoln–Petersen estimator for two lists."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from estimation.method_record import Method
from estimation.numerics.intervals import critical_value
from estimation.result import Estimate
from estimation.several_lists.chapman import hidden_limits
from estimation.several_lists.overlap import matches, refusal, two_lists
from estimation.tables.histories import Histories
from notices import Notice


def petersen(histories: Histories | pd.DataFrame, *, level: float = 0.95) -> Estimate:
    """N̂ = c₁c₂/m, for lists of c₁ and c₂ people of whom m are on both.

    The variance is c₁c₂(c₁ − m)(c₂ − m)/m³ and the interval N̂ ± 1.96 SE, as in the source. It is
    kept as printed there, so where it reaches under the number observed it warns and is not cut.
    Where one list lies within the other that variance is 0, and `chapman`'s limits stand in.

    Assumes a closed population, perfect matching, and that being on one list does not change
    the chance of being on the other.

    Source: Mastro et al. (1994), on opiate users in Bangkok in 1991.

    >>> bangkok = pd.DataFrame(
    ...     {"clinics": [1, 1, 0], "police": [1, 0, 1], "count": [171, 3893, 1369]}
    ... )
    >>> result = petersen(bangkok)
    >>> round(result.estimate), round(result.lower), round(result.upper)
    (36600, 31538, 41662)
    """
    histories = Histories.of(histories)
    if refused := refusal("petersen", histories, level, most_lists=2):
        return refused
    first, second = histories.list_sizes.tolist()
    both = matches(histories)
    estimate = first * second / both
    se = math.sqrt(first * second * (first - both) * (second - both) / both**3)
    margin = se * (1.96 if level == 0.95 else critical_value(level))
    lower, upper = estimate - margin, estimate + margin
    result = two_lists("petersen", histories, level)
    if not se:
        upper += hidden_limits(first - both, second - both, both, level)[1]
    if lower < result.observed:
        result = result.warn(Notice("lower-limit-under-observed", observed=result.observed))
    interval = "normal" if se else "logit"
    return replace(result, estimate=estimate, lower=lower, upper=upper, se=se, interval=interval)


METHOD = Method(
    petersen,
    "histories",
    label="the Lincoln–Petersen estimator",
    assumes=Notice("assumes-independent-lists"),
    source="Mastro et al. (1994)",
)
