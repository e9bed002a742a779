"""What can still be said of one list where a method has no estimate: a lower bound."""

from __future__ import annotations

import math
from dataclasses import replace

from estimation.numerics.intervals import lognormal_interval
from estimation.one_list.goodness_of_fit import with_table_checks
from estimation.result import Estimate
from estimation.tables.frequencies import Frequencies
from notices import Notice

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


def under_the_bound(result: Estimate, table: Frequencies) -> tuple[Notice, ...]:
    """A warning if a model's estimate is clearly under the bound that every mixture obeys."""
    if table.open_from == 2 or not table.seen(2):
        return ()
    bound = lower_bound(table, _CLEARLY)
    if not result.estimate < bound:
        return ()
    chao = table.observed + table.seen(1) ** 2 / (2 * table.seen(2))
    return (Notice("under-chao-bound", bound=chao),)


def refusal(method: str, table: Frequencies, reason: Notice, level: float) -> Estimate:
    """No estimate, and the reason."""
    result = Estimate(method=method, observed=table.observed, level=level, warnings=(reason,))
    return with_table_checks(result, table)


def only_a_bound(
    method: str, table: Frequencies, reason: Notice, level: float, weight: float = 1.0
) -> Estimate:
    """No estimate, the reason, and the lower bound as `lower`."""
    bound = lower_bound(table, level, weight)
    reason = Notice("with-lower-bound", notice=reason, bound=bound)
    return replace(refusal(method, table, reason, level), lower=bound)


def without_repeats(method: str, table: Frequencies, level: float) -> Estimate | None:
    """The answer for a table that cannot tell any rate; None for every other table."""
    if not table.observed:
        return refusal(method, table, Notice("nobody-observed"), level)
    if table.open_from == table.episodes[0]:
        return refusal(method, table, Notice("all-in-open-class"), level)
    if table.episodes[-1] == 1:
        return only_a_bound(method, table, Notice("no-repeats"), level)
    return None


def without_twos(
    method: str, table: Frequencies, level: float, weight: float = 1.0
) -> Estimate | None:
    """The answer of a method that needs f₂ for a table that lacks it; None otherwise."""
    if table.open_from in (1, 2):
        reason = Notice("open-class-hides-twos", open_from=table.open_from)
        return refusal(method, table, reason, level)
    if not table.observed:
        return without_repeats(method, table, level)
    if not table.seen(2):
        return only_a_bound(method, table, Notice("no-twos"), level, weight)
    return None
