"""What can still be said of one list where a method has no estimate: a lower bound."""

from __future__ import annotations

import math
from dataclasses import replace

from estimation.numerics.intervals import lognormal_interval
from estimation.one_list.goodness_of_fit import with_table_checks
from estimation.result import Estimate, no_estimate
from estimation.tables.frequencies import Frequencies

_CLEARLY = 0.99


def chao_variance(once: float, twice: float, weight: float = 1.0) -> float:
    """Chao's (1987) variance of n + weight·f₁²/2f₂."""
    ratio = once / twice
    return twice * (weight * ratio**2 / 2 + weight**2 * (ratio**3 + ratio**4 / 4))


def chao_limits(table: Frequencies, level: float, weight: float = 1.0) -> tuple[float, float]:
    """The log-normal interval of Chao's bound, for a table with people seen twice."""
    observed, once, twice = table.observed, table.seen(1), table.seen(2)
    se = math.sqrt(chao_variance(once, twice, weight))
    return lognormal_interval(observed + weight * once**2 / (2 * twice), se, observed, level)


def lower_bound(table: Frequencies, level: float, weight: float = 1.0) -> float:
    """The lower confidence limit of Chao's bound, which holds under any Poisson mixture.

    If nobody was seen twice it comes from the largest rate under which that is plausible: the
    exact binomial limit of the twos' share among the ones and twos.
    """
    observed, once, twice = table.observed, table.seen(1), table.seen(2)
    if not once:
        return float(observed)
    if twice:
        return chao_limits(table, level, weight)[0]
    rate = 2 * math.expm1(-math.log((1 - level) / 2) / once)
    return observed + weight * once / (rate + rate**2 / 2)


def under_the_bound(result: Estimate, table: Frequencies) -> tuple[str, ...]:
    """A warning if a model's estimate is clearly under the bound that every mixture obeys."""
    if table.open_from == 2 or not table.seen(2):
        return ()
    bound = lower_bound(table, _CLEARLY)
    if not result.estimate < bound:
        return ()
    chao = table.observed + table.seen(1) ** 2 / (2 * table.seen(2))
    return (
        f"the estimate is clearly under Chao's lower bound of {chao:,.0f}: people differ more "
        "than the model allows, or missed links have added people seen once",
    )


def refusal(method: str, table: Frequencies, reason: str, level: float) -> Estimate:
    """No estimate, and the reason."""
    return with_table_checks(no_estimate(method, table.observed, reason, level=level), table)


def only_a_bound(
    method: str, table: Frequencies, reason: str, level: float, weight: float = 1.0
) -> Estimate:
    """No estimate, the reason, and the lower bound as `lower`."""
    bound = lower_bound(table, level, weight)
    reason = f"{reason}; the data support only a lower bound, of {bound:,.0f}"
    return replace(refusal(method, table, reason, level), lower=bound)


def without_repeats(method: str, table: Frequencies, level: float) -> Estimate | None:
    """The answer for a table that cannot tell any rate; None for every other table."""
    if not table.observed:
        return refusal(method, table, "nobody was observed", level)
    if table.open_from == table.episodes[0]:
        return refusal(method, table, "everybody is in the open class; split it", level)
    if table.episodes[-1] == 1:
        reason = "nobody was seen more than once (f2 = 0), so the population has no upper bound"
        return only_a_bound(method, table, reason, level)
    return None


def without_twos(
    method: str, table: Frequencies, level: float, weight: float = 1.0
) -> Estimate | None:
    """The answer of a method that needs f₂ for a table that lacks it; None otherwise."""
    if table.open_from in (1, 2):
        reason = (
            f"the class {table.open_from}+ hides how many were seen exactly twice; "
            "split it, or use poisson"
        )
        return refusal(method, table, reason, level)
    if not table.observed:
        return without_repeats(method, table, level)
    if not table.seen(2):
        reason = "nobody was seen exactly twice (f2 = 0), so there is no estimate"
        return only_a_bound(method, table, reason, level, weight)
    return None
