"""A weighted average of models, each of which is normal in the logarithm of the hidden number."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from estimation.numerics.distributions import Flags, Floats

_LARGEST_LOG = 700
_HALVINGS = 32


def normalised(log_weights: Floats) -> Floats:
    """Weights that add up to 1."""
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def own_noise(log_hidden: Floats) -> Floats:
    """The Poisson variance of the log hidden number. 1/hidden fails under one person."""
    return np.exp(-np.maximum(log_hidden, 0))


@dataclass(frozen=True)
class Average:
    """Each model's weight, and the mean and variance that it gives the log hidden number."""

    weights: Floats
    centres: Floats
    variances: Floats

    def quantiles(self, *shares: float) -> list[float]:
        """The hidden numbers under which these shares of the weight lie.

        >>> one = Average(np.ones(1), np.log([100.0]), np.array([0.25]))
        >>> [round(hidden) for hidden in one.quantiles(0.5, 0.975)]
        [100, 266]
        """
        used = self.weights > 1e-9
        centres, spreads = self.centres[used], np.sqrt(self.variances[used])
        low = np.full(len(shares), (centres - 10 * spreads).min())
        high = np.full(len(shares), (centres + 10 * spreads).max())
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            under = ndtr((middle[:, None] - centres) / spreads) @ self.weights[used] < shares
            low, high = np.where(under, middle, low), np.where(under, high, middle)
        return [math.exp(each) if each < _LARGEST_LOG else math.inf for each in high]

    def limits(self, level: float) -> list[float]:
        """The hidden numbers at which the weighted tail areas are (1 − level)/2."""
        return self.quantiles((1 - level) / 2, (1 + level) / 2)

    def among(self, rows: Flags) -> Average:
        """The average of some of the models."""
        weights = self.weights[rows]
        return Average(weights / weights.sum(), self.centres[rows], self.variances[rows])

    def se(self, hidden: float) -> float:
        """The standard error of this hidden number, with the models' disagreement about it."""
        squares = self.variances + (self.centres - math.log(hidden)) ** 2
        return hidden * math.sqrt(self.weights @ squares)
