"""Poisson and geometric log-probabilities, with their first two derivatives in the log mean."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, gammainc, gammaln, xlogy

Floats = NDArray[np.float64]
Whole = NDArray[np.int64]
Flags = NDArray[np.bool_]

_UNDERFLOW = 1e-290


class Curve(NamedTuple):
    """A function's value, slope and curvature."""

    value: Floats
    slope: Floats
    curvature: Floats

    def minus(self, other: Curve) -> Curve:
        return Curve(*(mine - theirs for mine, theirs in zip(self, other, strict=True)))


@dataclass(frozen=True)
class Family:
    """A distribution of counts: log P(X = x) and log P(X ≥ x) as functions of (log mean, x)."""

    exactly: Callable[[Floats, Whole | int], Curve]
    at_least: Callable[[Floats, Whole | int], Curve]

    def of_class(self, log_mean: Floats, episodes: Whole, is_open: Flags) -> Curve:
        """The log-probability of classes of which some mean "or more"."""
        exact = self.exactly(log_mean, episodes)
        if not is_open.any():
            return exact
        tail = self.at_least(log_mean, int(episodes[is_open].min()))
        return Curve(*(np.where(is_open, *pair) for pair in zip(tail, exact, strict=True)))


def poisson_deviance(counts: Floats, fitted: Floats) -> float:
    """Over all cells."""
    return max(2 * float((xlogy(counts, counts / fitted) - counts + fitted).sum()), 0.0)


def _poisson_exactly(log_mean: Floats, episodes: Whole | int) -> Curve:
    mean = np.exp(log_mean)
    slope = np.subtract(episodes, mean)
    value = episodes * log_mean - mean - gammaln(episodes + 1)
    return Curve(value, slope, np.broadcast_to(-mean, slope.shape))


def _poisson_at_least(log_mean: Floats, episodes: Whole | int) -> Curve:
    mean = np.exp(log_mean)
    first = _poisson_exactly(log_mean, episodes).value
    once = isinstance(episodes, int) and episodes == 1  # The usual case has a quicker formula.
    tail = -np.expm1(-mean) if once else gammainc(episodes, mean)
    # Where the tail underflows, its terms fall off like a geometric series.
    series = first - np.log1p(-np.minimum(mean / (episodes + 1), 0.999))
    value = np.where(tail > _UNDERFLOW, np.log(np.maximum(tail, _UNDERFLOW)), series)
    slope = np.multiply(episodes, np.exp(first - value))
    return Curve(value, slope, slope * (episodes - mean - slope))


def _geometric_at_least(log_mean: Floats, episodes: Whole | int) -> Curve:
    again, stop = expit(log_mean), expit(-log_mean)
    times = np.asarray(episodes, float)
    return Curve(-times * np.logaddexp(0, -log_mean), times * stop, -times * again * stop)


def _geometric_exactly(log_mean: Floats, episodes: Whole | int) -> Curve:
    again, stop = expit(log_mean), expit(-log_mean)
    stopping = Curve(np.logaddexp(0, log_mean), again, again * stop)
    return _geometric_at_least(log_mean, episodes).minus(stopping)


POISSON = Family(_poisson_exactly, _poisson_at_least)
GEOMETRIC = Family(_geometric_exactly, _geometric_at_least)
