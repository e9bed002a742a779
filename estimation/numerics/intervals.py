"""Confidence intervals for a population size. None reaches below the number observed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from estimation.errors import EstimationError
from notices import Notice

_LARGEST_EXPONENT = 700.0


def check_level(level: float) -> None:
    """Refuse a confidence level that is not a share."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise EstimationError(f"level is {level!r}; give a share between 0 and 1, such as 0.95")


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse an option that is none of its choices."""
    if value not in choices:
        raise EstimationError(f"{name} is {value!r}; choose one of {', '.join(choices)}")


def check_whole(name: str, value: object, *, least: int) -> None:
    """Refuse an option that is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise EstimationError(f"{name} is {value!r}; give a whole number of at least {least}")


def critical_value(level: float) -> float:
    """The normal quantile of a two-sided interval.

    >>> round(critical_value(0.95), 2)
    1.96
    """
    check_level(level)
    return NormalDist().inv_cdf((1 + level) / 2)


def normal_interval(
    estimate: float, se: float, observed: float, level: float = 0.95
) -> tuple[float, float]:
    """N̂ ± z·SE, cut off at the number observed."""
    margin = critical_value(level) * se
    return max(estimate - margin, float(observed)), estimate + margin


def lognormal_interval(
    estimate: float, se: float, observed: float, level: float = 0.95
) -> tuple[float, float]:
    """Chao's (1987) interval, which takes the hidden number f₀ = N̂ − n as log-normal.

    The limits are n + f₀/C and n + f₀·C, with C = exp(z·√log(1 + SE²/f₀²)).
    """
    hidden = estimate - observed
    if hidden <= 0:
        return normal_interval(estimate, se, observed, level)
    factor = spread_factor(critical_value(level), log_variance(hidden, se))
    return observed + hidden / factor, observed + hidden * factor


def wilson_interval(share: float, sample_size: float, level: float) -> tuple[float, float]:
    """Wilson's (1927) limits for a share."""
    pull = critical_value(level) ** 2 / sample_size
    margin = math.sqrt(pull * share * (1 - share) + pull**2 / 4)
    return (share + pull / 2 - margin) / (1 + pull), (share + pull / 2 + margin) / (1 + pull)


def p_in_words(p_value: float) -> Notice:
    """As `p = 0.012` or `p < 0.001`."""
    return Notice("deviance-p-value-tiny" if p_value < 0.001 else "deviance-p-value", p=p_value)


def log_variance(value: float, se: float) -> float:
    """The variance of the logarithm of a log-normal quantity with this mean and SE."""
    return 2 * math.log(math.hypot(1, se / value))


def spread_factor(quantile: float, variance: float) -> float:
    """The ratio of a limit to the centre, for an interval symmetric on the log scale."""
    exponent = quantile * math.sqrt(variance)
    return math.inf if exponent > _LARGEST_EXPONENT else math.exp(exponent)


def percentile_interval(
    replicates: NDArray[np.float64], observed: float, shares: tuple[float, float]
) -> tuple[float, float]:
    """Quantiles of bootstrap estimates. Infinite replicates count; NaN ones are left out."""
    values = replicates[~np.isnan(replicates)]
    if not values.size:
        return math.nan, math.nan
    # Order statistics, since interpolating next to an infinite replicate gives NaN.
    lower = np.quantile(values, shares[0], method="lower")
    upper = np.quantile(values, shares[1], method="higher")
    return max(float(lower), float(observed)), max(float(upper), float(observed))


INTERVALS = {"lognormal": lognormal_interval, "normal": normal_interval}
