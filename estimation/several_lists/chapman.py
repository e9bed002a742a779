"""Chapman's nearly unbiased estimator for two lists."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from estimation.method_record import Method
from estimation.numerics.intervals import critical_value
from estimation.result import Estimate
from estimation.several_lists.overlap import matches, refusal, two_lists
from estimation.tables.histories import Histories
from notices import Notice


def chapman(histories: Histories | pd.DataFrame, *, level: float = 0.95) -> Estimate:
    """N̂ = (c₁ + 1)(c₂ + 1)/(m + 1) − 1, for lists of c₁ and c₂ people of whom m are on both.

    The variance is (c₁ + 1)(c₂ + 1)(c₁ − m)(c₂ − m)/((m + 1)²(m + 2)). The interval is the
    transformed logit one, which holds its level with few matches and stays above the number
    observed. With no match the formula is finite but says nothing of the population, so only
    a lower bound is given.

    Assumes what `petersen` does: a closed population, perfect matching, independent lists.

    The estimator is named for Chapman (1951), and the interval is due to Sadinle (2009).

    >>> under_20 = pd.DataFrame({"clinics": [1, 1, 0], "police": [1, 0, 1], "count": [4, 72, 74]})
    >>> round(chapman(under_20).estimate, 1)
    1215.6
    """
    histories = Histories.of(histories)
    if refused := refusal("chapman", histories, level, most_lists=2):
        return refused
    first, second = histories.list_sizes.tolist()
    both = matches(histories)
    hidden = (first - both) * (second - both) / (both + 1)
    variance = (first + 1) * (second + 1) * hidden / ((both + 1) * (both + 2))
    fewest, most = hidden_limits(first - both, second - both, both, level)
    return replace(
        two_lists("chapman", histories, level),
        estimate=histories.observed + hidden,
        lower=histories.observed + min(fewest, hidden),
        upper=histories.observed + max(most, hidden),
        se=math.sqrt(variance),
        interval="logit",
    )


def hidden_limits(
    first_only: int, second_only: int, both: int, level: float, odds_ratio: float = 1.0
) -> tuple[float, float]:
    """The logit interval for the odds ratio, with ½ added to each cell, solved for the gap."""
    cells = (first_only + 0.5, second_only + 0.5, both + 0.5)
    centre = odds_ratio * cells[0] * cells[1] / cells[2]
    # The hidden cell is at least the ½ added to it. Without that floor, lists that nearly
    # coincide would get an astronomical upper limit.
    spread = math.sqrt(sum(1 / cell for cell in (*cells, max(centre, 0.5))))
    factor = math.exp(critical_value(level) * spread)
    return max(centre / factor - 0.5, 0.0), max(centre * factor - 0.5, 0.0)


METHOD = Method(
    chapman,
    "histories",
    label="Chapman's estimator",
    assumes=Notice("assumes-independent-lists"),
    source="Chapman (1951)",
)
