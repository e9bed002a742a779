"""The log-linear models that `ensemble` averages for several lists, as normal priors.

All share one design: an intercept, the lists, their pairs, and the curvature at each number of
lists k. People who differ make the log count convex in k, and the curvature is its second
difference. That at k = 1 involves the hidden cell, so the data cannot tell it. The design takes it
as equal to that at k = 2, and `extrapolation` then allows for other ratios.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np

from estimation.loglinear.design import Floats, contains
from estimation.numerics.laplace import Priors

# The values below were set on the simulated shapes of benchmarks/populations.py.

# The curvature is about the variance between people of the log odds of being seen. The levels
# rise threefold, to a standard deviation over 1. The values are their prior chances.
HETEROGENEITY = {0.0: 0.4, 0.15: 0.3, 0.45: 0.23, 1.3: 0.07}
# The spread of the curvature at k = 2, as a share of the level. It makes the levels overlap.
_LEVEL_SPREAD = 0.45
# From one k to the next it falls by about this share, with this spread. That takes in the Darroch
# curve, which stays level, the gamma curve, which falls, and the Poisson curve, which rises.
_FALL, _STEP = 0.2, 0.35
# The log odds ratio of a pair of lists that depend on each other. Referral is commoner than
# avoidance.
_PAIR_MEAN, _PAIR_SPREAD = 0.5, 1.0
# The prior odds of such a pair, summed over all pairs.
_PAIRS_EXPECTED = 1.0
# Or else every pair depends a little, or much: the spread of their log odds ratios, and its chance.
_ALL_PAIRS = {0.25: 0.1, 0.8: 0.1}
# Keeps a list's coefficient finite where it holds everybody, and is otherwise too wide to matter.
_LIST_SPREAD = 10.0
_FLAT, _NONE = 1e3, 1e-3


@dataclass(frozen=True)
class Dependence:
    """The pairs of lists, by position, that depend strongly; or a spread for all pairs."""

    strong: frozenset[tuple[int, int]] = frozenset()
    spread: float = 0.0

    def of_most_pairs(self, n_lists: int) -> bool:
        """Whether it could be heterogeneity under another name, which joins all pairs alike."""
        return bool(self.spread) or 2 * len(self.strong) > math.comb(n_lists, 2)


EVERY_PAIR = tuple(Dependence(spread=spread) for spread in _ALL_PAIRS)


def pairs_of(n_lists: int) -> list[tuple[int, int]]:
    return list(combinations(range(n_lists), 2))


def columns(n_lists: int) -> tuple[slice, slice]:
    """Where the pairs and the curvatures are in the design."""
    first_curvature = 1 + n_lists + math.comb(n_lists, 2)
    return slice(1 + n_lists, first_curvature), slice(first_curvature, None)


@cache
def design(n_lists: int) -> Floats:
    """The observed cells by the columns."""
    mains = [1 << position for position in range(n_lists)]
    pairs = [mains[first] | mains[second] for first, second in pairs_of(n_lists)]
    lists_on = np.bitwise_count(np.arange(1 << n_lists)).astype(float)
    hinges = np.maximum(lists_on[:, None] - np.arange(2, max(n_lists, 3)), 0)
    hinges[:, 0] += np.maximum(lists_on - 1, 0)
    return np.hstack([contains(n_lists, [0, *mains, *pairs]), hinges])[1:]


def priors(n_lists: int, dependences: Sequence[Dependence]) -> Priors:
    """For each dependence in turn, a row for each level of heterogeneity."""
    width, (pairs, curvatures) = design(n_lists).shape[1], columns(n_lists)
    means = np.zeros((len(dependences), len(HETEROGENEITY), width))
    precisions = np.zeros((*means.shape, width))
    log_chances = np.tile(np.log(list(HETEROGENEITY.values())), (len(dependences), 1))
    diagonal = np.arange(pairs.stop)
    for row, dependence in enumerate(dependences):
        strong = np.array([pair in dependence.strong for pair in pairs_of(n_lists)])
        of_pairs = np.where(strong, _PAIR_SPREAD, dependence.spread or _NONE)
        spreads = np.r_[_FLAT, np.full(n_lists, _LIST_SPREAD), of_pairs]
        means[row, :, pairs] = strong * _PAIR_MEAN
        precisions[row][:, diagonal, diagonal] = spreads**-2
        log_chances[row] += _log_chance(dependence, len(strong))
    shape, precision = _curvatures(n_lists)
    for column, level in enumerate(HETEROGENEITY):
        means[:, column, curvatures] = level * shape
        precisions[:, column, curvatures, curvatures] = precision / (level or _NONE) ** 2
    return Priors(
        means.reshape(-1, width), precisions.reshape(-1, width, width), log_chances.ravel()
    )


def _log_chance(dependence: Dependence, pairs: int) -> float:
    if dependence.spread:
        return math.log(_ALL_PAIRS[dependence.spread])
    odds = _PAIRS_EXPECTED / pairs
    these = len(dependence.strong) * math.log(odds) - pairs * math.log1p(odds)
    return math.log(1 - sum(_ALL_PAIRS.values())) + these


@cache
def _curvatures(n_lists: int) -> tuple[Floats, Floats]:
    """The mean and precision at a level of 1: a random walk from k = 2."""
    steps = np.arange(max(n_lists - 2, 1))
    shared = np.minimum.outer(steps, steps)
    covariance = _LEVEL_SPREAD**2 + _STEP**2 * shared
    return np.exp(-_FALL * steps), np.linalg.inv(covariance).astype(np.float64)
