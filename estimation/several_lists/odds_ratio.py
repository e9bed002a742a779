"""Two lists under a stated dependence."""

from __future__ import annotations

import math
from dataclasses import replace
from numbers import Real

import pandas as pd

from estimation.errors import EstimationError
from estimation.method_record import Method
from estimation.result import Estimate, with_diagnostics
from estimation.several_lists.chapman import hidden_limits
from estimation.several_lists.overlap import matches, refusal, two_lists
from estimation.tables.histories import Histories
from notices import Notice

# Shown where none is stated: the odds halved, and doubled.
USUAL_ODDS_RATIOS = (0.5, 2.0)


def size_under(result: Estimate, odds_ratio: float) -> float:
    """What an estimate from two independent lists becomes under that odds ratio."""
    return result.observed + odds_ratio * result.hidden


def under_odds_ratio(
    histories: Histories | pd.DataFrame, *, odds_ratio: float = 1.0, level: float = 0.95
) -> Estimate:
    """N̂ = n + R·n₁₀n₀₁/n₁₁, if being on one list multiplies the odds of being on the other by R.

    R = 1 gives `petersen`'s estimate. Referrals, and people who differ in how easily they are
    seen, make R greater; avoidance makes it smaller. The interval is the transformed logit one
    of `chapman`. It takes R as known, though two lists can tell nothing of it.

    Assumes a closed population, perfect matching, and the stated R.

    Sources: Bell (1993); Gerritse, van der Heijden and Bakker (2015).

    >>> table = pd.DataFrame({"a": [1, 1, 0], "b": [1, 0, 1], "count": [100, 400, 200]})
    >>> [under_odds_ratio(table, odds_ratio=ratio).estimate for ratio in (0.5, 1, 2)]
    [1100.0, 1500.0, 2300.0]
    """
    if not isinstance(odds_ratio, Real) or not 0 < float(odds_ratio) < math.inf:
        raise EstimationError(f"odds_ratio is {odds_ratio!r}; give a number above 0, such as 2")
    histories = Histories.of(histories)
    if refused := refusal("odds-ratio", histories, level, most_lists=2):
        # A bound from lists that do not meet holds only if they are independent.
        return replace(refused, lower=math.nan, interval="", details={})
    both = matches(histories)
    first_only, second_only = (histories.list_sizes - both).tolist()
    hidden = odds_ratio * first_only * second_only / both
    relative = sum(1 / max(cell, 1) for cell in (first_only, second_only, both))
    fewest, most = hidden_limits(first_only, second_only, both, level, odds_ratio)
    return replace(
        with_diagnostics(two_lists("odds-ratio", histories, level), {"odds_ratio": odds_ratio}),
        estimate=histories.observed + hidden,
        lower=histories.observed + min(fewest, hidden),
        upper=histories.observed + max(most, hidden),
        se=math.sqrt(hidden + hidden**2 * relative),
        interval="logit",
    )


METHOD = Method(
    under_odds_ratio,
    "histories",
    label="two lists under a stated odds ratio",
    assumes=Notice("assumes-stated-dependence"),
    source="Bell (1993)",
    chooses=("odds_ratio",),
)
