"""`ensemble` for one list."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import chdtrc, xlogy

from estimation.ensemble.shapes import FAMILIES, STEP, shapes
from estimation.ensemble.summary import summarised
from estimation.numerics.averaging import Average, normalised, own_noise
from estimation.numerics.distributions import Floats, Whole
from estimation.one_list.bounds import lower_bound, without_repeats
from estimation.one_list.goodness_of_fit import few_repeats, with_table_checks
from estimation.result import Estimate, with_diagnostics
from estimation.tables.frequencies import Frequencies
from notices import Notice

# How often the most frequent visitors come says nothing of the unseen. The same class divides the
# rare from the abundant in Chao and Lee's (1992) coverage estimator.
_LAST_CLASS = 10
_LOG_MEANS = np.arange(-90, 51, dtype=np.float64) * STEP
# Of the prior of the log mean rate. It matters only where nearly everybody is in the last class.
_MEAN_SPREAD = 3.0
# No shape is exactly true, so in weighing them a table counts for no more than this many people
# seen more than once (the coarsened posterior of Miller and Dunson 2019).
_MOST_EVIDENCE = 1500
# For the same reason the factor by which a shape exceeds Chao's bound is unsure, by this share of
# its logarithm.
_EXCESS_SPREAD = 0.1
# Where shapes that hide over this many times Chao's bound (as a gamma shape of ¼ does) have this
# weight, and set the limits this far apart, the upper one comes from the prior and not the data.
_FAR_BEYOND_CHAO, _FAR_WEIGHT, _FAR_APART = 5, 0.1, 2
_BAD_FIT = 0.01
# Chao's bound for two occasions, which is the lowest for any number of them.
_TWO_OCCASIONS = 0.5


def from_frequencies(table: Frequencies, level: float) -> Estimate:
    """The average over the `shapes` that people's rates may have."""
    if answer := without_repeats("ensemble", table, level):
        return answer
    last, observed = min(table.open_from or _LAST_CLASS, _LAST_CLASS), table.observed
    counts = np.bincount(np.minimum(table.episodes, last), table.counts, last + 1)[1:].astype(float)
    fits, power = _fit_each_shape(counts), _MOST_EVIDENCE / (_MOST_EVIDENCE + counts[1:].sum())
    misfit = 2 * power * (xlogy(counts, counts / observed).sum() - fits.log_likelihood.max())
    # Only the mean counts as fitted, since the best shape may be the one with no other parameter.
    df = max(int(np.count_nonzero(counts)) - 2, 1)
    p_value = float(chdtrc(df, max(float(misfit), 0.0)))
    dispersion = misfit / df if p_value < _BAD_FIT else 1.0

    weights = normalised(power * fits.log_likelihood + fits.log_prior)
    # A misfit weakens the evidence, unless it is that people differ even less than chance allows.
    if weights[0] < FAMILIES["alike"]:
        weights = normalised(power / dispersion * fits.log_likelihood + fits.log_prior)
    centres = math.log(observed) + fits.log_odds
    variances = dispersion * fits.variance + 1 / observed + (_EXCESS_SPREAD * fits.log_excess) ** 2
    average = Average(weights, centres, variances + own_noise(centres))
    names = np.array(list(FAMILIES))[shapes().families].tolist()
    result = summarised(average, names, float(1 - weights[0]), observed, level)
    details = {"p_value": p_value, "dispersion": dispersion}
    fit = _fit_table(counts, observed * weights @ fits.shares, int(table.episodes[-1]))
    result = with_diagnostics(result, details, fit=fit)

    if p_value < _BAD_FIT:
        lower = lower_bound(table, level, _TWO_OCCASIONS)
        result = replace(result, lower=min(result.lower, lower))
        result = result.warn(Notice("no-model-fits", dispersion=dispersion))
    far = weights[fits.log_excess > math.log(_FAR_BEYOND_CHAO)].sum()
    if far > _FAR_WEIGHT and result.upper > _FAR_APART * result.lower:
        result = replace(result, upper=math.inf).warn(Notice("rarely-seen-unbounded"))
    if last == 2:
        result = result.warn(Notice("differences-untestable"))
    return with_table_checks(result.warn(*few_repeats(table.seen_at_least(2))), table)


@dataclass(frozen=True)
class _Fits:
    """A row a shape, at its likeliest mean rate.

    Attributes:
        log_prior: Its prior chance, times the width of the mean's posterior.
        log_odds, variance: Of being unseen.
        log_excess: Of its hidden number over Chao's bound.
        shares: Of the people seen, in each class.
    """

    log_likelihood: Floats
    log_prior: Floats
    log_odds: Floats
    variance: Floats
    log_excess: Floats
    shares: Floats


def _fit_each_shape(counts: Floats) -> _Fits:
    """The likelihood is known on a lattice of means, and a parabola finds the peak between them."""
    log_shares, log_odds, log_excess = _lattice(len(counts))
    surface = log_shares @ counts - (_LOG_MEANS / _MEAN_SPREAD) ** 2 / 2
    rows, peak = np.arange(len(surface)), surface.argmax(axis=1).clip(1, len(_LOG_MEANS) - 2)
    before, at, after = (surface[rows, peak + step] for step in (-1, 0, 1))
    slope, information = (after - before) / 2, np.maximum(2 * at - before - after, 1e-6)
    shift = (slope / information).clip(-1, 1)
    response = _slopes(log_odds, rows, peak)
    shares = np.exp(log_shares[rows, peak] + shift[:, None] * _slopes(log_shares, rows, peak))
    penalty = (_LOG_MEANS[peak] / _MEAN_SPREAD) ** 2 / 2
    return _Fits(
        log_likelihood=at + shift * slope - information * shift**2 / 2 + penalty,
        log_prior=np.log(shapes().chances / np.sqrt(information)) - penalty,
        log_odds=log_odds[rows, peak] + shift * response,
        # The parabola is right only to about the square of the lattice's step.
        variance=response**2 / information + STEP**4,
        log_excess=log_excess[rows, peak],
        shares=shares / shares.sum(axis=1, keepdims=True),
    )


def _slopes(values: Floats, rows: Whole, peak: Whole) -> Floats:
    return np.asarray(values[rows, peak + 1] - values[rows, peak - 1]) / 2


@cache
def _lattice(last: int) -> tuple[Floats, Floats, Floats]:
    """By shape and mean rate: the log shares of the classes, `log_odds` and `log_excess`."""
    classes = shapes().classes(_LOG_MEANS, max(last, 3))
    none, once, twice = np.log(classes[..., :3]).transpose(2, 0, 1)
    seen = np.dstack([classes[..., 1:last], classes[..., last:].sum(axis=2)])
    log_seen = np.log(seen.sum(axis=2))
    return (
        np.log(seen) - log_seen[..., None],
        none - log_seen,
        none + twice - 2 * once + math.log(2),
    )


def _fit_table(counts: Floats, fitted: Floats, most: int) -> pd.DataFrame:
    """Up to the last class with anybody in it, which takes the whole tail."""
    starts = np.arange(min(most, len(counts)))
    columns = {
        "episodes": starts + 1,
        "observed": np.add.reduceat(counts, starts).astype(np.int64),
        "fitted": np.add.reduceat(fitted, starts),
        "or_more": starts == starts[-1],
    }
    return pd.DataFrame(columns)
