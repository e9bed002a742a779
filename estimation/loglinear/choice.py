"""The rule that picks one model of many, in the real table and in every bootstrap replicate."""

from __future__ import annotations

import numpy as np

from estimation.loglinear.design import Flags, Floats, Indices

EQUALLY_GOOD = 2.0
_TIE = 1e-6
# The variance of the log hidden number at which its 95% limits are a quarter and four times it.
_UNSTABLE_VARIANCE = 0.5


def competing(gaps: Floats) -> Flags:
    """Which models, this far behind the best by AIC or BIC, fit about as well as it does."""
    return gaps <= EQUALLY_GOOD + _TIE


def gaps_behind_best(scores: Floats) -> Floats:
    """Along the last axis. A model with no estimate scores ∞, and its gap is ∞."""
    least = scores.min(axis=-1, keepdims=True)
    return np.asarray(np.round((scores - np.where(np.isinf(least), 0, least)) / _TIE) * _TIE)


def weights(gaps: Floats) -> Floats:
    """exp(−gap/2), scaled to add up to 1 along the last axis."""
    support = np.exp(-gaps / 2)
    return np.asarray(support / np.maximum(support.sum(axis=-1, keepdims=True), 1))


def choose(gaps: Floats, hidden: Floats, variance: Floats, *, careful: bool) -> Indices:
    """The best model along the last axis; ties go to the smaller estimate.

    In a sparse table the best fit often hangs on one or two people, and its estimate is wild.
    A `careful` choice then takes the best competing model that is not, if there is one.
    Where no model has an estimate, the first is taken.
    """
    if careful:
        steady = competing(gaps) & (variance < _UNSTABLE_VARIANCE)
        gaps = np.where(steady | ~steady.any(axis=-1, keepdims=True), gaps, np.inf)
    best = np.isfinite(gaps) & (gaps == gaps.min(axis=-1, keepdims=True))
    return np.asarray(np.where(best, hidden, np.inf).argmin(axis=-1))
