"""Special functions. SciPy takes longer to import than most estimates take, so it waits."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

_LOG_FACTORIALS = np.array([math.lgamma(number + 1) for number in range(1024)])


def expit(log_odds: Floats) -> Floats:
    """The chance that has these log odds."""
    return np.exp(-np.logaddexp(0, -log_odds))


def log_factorial(numbers: NDArray[np.int64] | int) -> Floats:
    """log x!"""
    if np.max(numbers, initial=0) < len(_LOG_FACTORIALS):
        return np.asarray(_LOG_FACTORIALS[numbers])
    from scipy.special import gammaln

    return np.asarray(gammaln(numbers + 1.0))


def poisson_tail(least: ArrayLike, mean: Floats) -> Floats:
    """P(X ≥ least) for a Poisson count."""
    if isinstance(least, int) and least == 1:
        return -np.expm1(-mean)
    from scipy.special import gammainc

    return np.asarray(gammainc(np.asarray(least, float), mean))


def chi_square_tail(statistic: float, freedom: int) -> float:
    """P(χ² > statistic), which is a finite sum where the degrees of freedom are whole.

    >>> round(chi_square_tail(3.841, 1), 4), round(chi_square_tail(9.488, 4), 4)
    (0.05, 0.05)
    """
    half = statistic / 2
    if half <= 0:
        return 1.0
    odd = freedom % 2
    powers = (odd / 2 + step for step in range(freedom // 2))
    terms = (math.exp(power * math.log(half) - half - math.lgamma(power + 1)) for power in powers)
    return min(odd * math.erfc(math.sqrt(half)) + math.fsum(terms), 1.0)


def student_quantile(share: float, freedom: float) -> float:
    """The quantile of Student's t."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, share))
