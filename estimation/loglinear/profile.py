"""The multinomial profile likelihood of the population size (Cormack 1992)."""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

from scipy.special import xlogy

from estimation.loglinear.design import Floats, Model, design_for
from estimation.loglinear.fitting import fit
from estimation.numerics.intervals import critical_value

_STIRLING_ABOVE = 100
_FIRST_STEP = 0.4
# An upper limit of a hundred million times the likeliest hidden number is none.
_LOG_OF_NO_LIMIT = math.log(1e8)


class Profile(NamedTuple):
    """Population sizes: the most likely one and the limits."""

    maximum: float
    lower: float
    upper: float


def profile(model: Model, counts: Floats, hidden: float, level: float) -> Profile:
    """Fill the hidden cell with trial counts, refit, and keep those that a χ² test accepts."""
    from scipy.optimize import brentq, minimize_scalar

    design, flags = design_for(len(counts).bit_length() - 1, [model])
    observed = float(counts.sum())

    @cache
    def log_likelihood(missed: float) -> float:
        table = counts.copy()
        table[0] = missed
        deviance = float(fit(design, table, flags, complete=True).deviance[0])
        return _log_multinomial_constant(missed, observed) - deviance / 2

    precision = 1e-7 * (observed + hidden)
    peak = minimize_scalar(
        lambda missed: -log_likelihood(float(missed)),
        bounds=(0.0, 1.5 * hidden + 1),
        method="bounded",
        options={"xatol": precision},
    )
    likeliest = max(0.0, float(peak.x), key=log_likelihood)
    quantile, centre = critical_value(level), math.log1p(likeliest)

    def excess(position: float) -> float:
        """The root of the χ² statistic less its critical value: near linear in log(1 + missed)."""
        if position == centre:
            return -quantile
        drop = log_likelihood(likeliest) - log_likelihood(math.expm1(position))
        return math.sqrt(2 * max(drop, 0.0)) - quantile

    def limit(end: float) -> float:
        """The limit between the maximum and `end`, or NaN if the test accepts all up to there."""
        inside, step = centre, _FIRST_STEP
        while inside != end:
            outside = min(inside + step, end) if end > centre else max(inside - step, end)
            if excess(outside) > 0:
                return math.expm1(brentq(excess, inside, outside, xtol=1e-7))
            inside, step = outside, 2 * step
        return math.nan

    fewest, most = limit(0.0), limit(centre + _LOG_OF_NO_LIMIT)
    return Profile(
        maximum=observed + likeliest,
        lower=observed if math.isnan(fewest) else observed + fewest,
        upper=math.inf if math.isnan(most) else observed + most,
    )


def _log_multinomial_constant(missed: float, observed: float) -> float:
    """The part of the log-likelihood, other than the deviance, that varies with N.

    Above 100 people Stirling's formula stands in for the factorials, as it does in Rcapture.
    It fails for less than one hidden person, so its error is tapered to 0 there.
    """
    total = observed + missed
    if total <= _STIRLING_ABOVE:
        return _log_factorial_ratio(total) - _log_factorial_ratio(missed) + observed
    if missed >= 1:
        return math.log(total / missed) / 2
    error_at_one = _log_factorial_ratio(1) - _log_stirling_ratio(1)
    of_missed = _log_factorial_ratio(missed) - missed * error_at_one
    return _log_stirling_ratio(total) - of_missed + observed


def _log_factorial_ratio(count: float) -> float:
    """log(x!/xˣ)."""
    return math.lgamma(count + 1) - float(xlogy(count, count))


def _log_stirling_ratio(count: float) -> float:
    return math.log(2 * math.pi * count) / 2 - count
