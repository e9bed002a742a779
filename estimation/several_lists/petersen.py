"""The Lincoln–Petersen estimator for two lists."""

from __future__ import annotations

import math

import pandas as pd

from estimation.method_record import Method
from estimation.numerics.intervals import critical_value
from estimation.result import Estimate
from estimation.several_lists.overlap import matches, refusal, two_list_warnings
from estimation.tables.histories import Histories
from notices import Notice


def petersen(histories: Histories | pd.DataFrame, *, level: float = 0.95) -> Estimate:
    """N̂ = c₁c₂/m, for lists of c₁ and c₂ people of whom m are on both.

    The variance is c₁c₂(c₁ − m)(c₂ − m)/m³ and the interval N̂ ± 1.96 SE, as in the source. It is
    kept as printed there, so where it reaches under the number observed it warns and is not cut.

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
    warnings = two_list_warnings(histories)
    if estimate - margin < histories.observed:
        warnings += (Notice("lower-limit-under-observed", observed=histories.observed),)
    return Estimate(
        method="petersen",
        observed=histories.observed,
        estimate=estimate,
        lower=estimate - margin,
        upper=estimate + margin,
        se=se,
        level=level,
        interval="normal",
        warnings=warnings,
        details={"first_list": first, "second_list": second, "matches": both},
    )


METHOD = Method(
    petersen,
    "histories",
    label="the Lincoln–Petersen estimator",
    assumes=Notice("assumes-independent-lists"),
    source="Mastro et al. (1994)",
)
