"""The ways in which people may differ: distributions of their rates, each with a prior chance."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import expit, gammainc, ndtr, ndtri

from estimation.numerics.distributions import POISSON, Floats, Whole

# Rates lie on a lattice of logarithms around a mean rate of 1, so that one matrix holds all shapes.
STEP = 0.1
_LOG_RATES = STEP * np.arange(-160, 101)
_EDGES = np.r_[-np.inf, _LOG_RATES[1:] - STEP / 2, np.inf]

# The values below were set on the simulated shapes of benchmarks/populations.py.
FAMILIES = {
    "alike": 0.3,
    "gamma": 0.18,
    "log-normal": 0.14,
    "Pareto": 0.08,
    "two classes": 0.15,
    "three classes": 0.15,
}
# Log-normal priors, as a median and the spread of the logarithm: of the coefficient of variation
# of the rates, and of the log ratio of one class's rate to the next.
_VARIATION = 0.7, 0.8
_CLASS_GAP = 1.0, 0.5
# A normal prior of the log odds of being in a higher class. It reaches core groups of 2%.
_HIGHER_CLASS = -0.5, 1.5
_SHAPES_OF_CLASSES = {2: 300, 3: 600}


@dataclass(frozen=True)
class Shapes:
    """A row a shape: its place in `FAMILIES`, its prior chance, and its share at each rate."""

    families: Whole
    chances: Floats
    shares: Floats

    def classes(self, log_means: Floats, last: int) -> Floats:
        """By shape and mean rate, the chances of 0, 1... and of `last` or more episodes."""
        episodes = np.arange(last + 1)
        log_rates = np.add.outer(_LOG_RATES, log_means)[..., None]
        poisson = np.exp(POISSON.of_class(log_rates, episodes, episodes == last).value)
        return np.tensordot(self.shares, poisson, 1) + 1e-300


@cache
def shapes() -> Shapes:
    """About a thousand shapes. The first is that of people who are all alike."""
    blocks = [_on_lattice(np.zeros((1, 1)), np.ones((1, 1))), *_continuous()]
    blocks += [_classes(classes, size) for classes, size in _SHAPES_OF_CLASSES.items()]
    chances = [
        family * within / within.sum()
        for family, (within, _) in zip(FAMILIES.values(), blocks, strict=True)
    ]
    families = np.repeat(np.arange(len(blocks)), [len(each) for each in chances])
    return Shapes(families, np.concatenate(chances), np.vstack([block[1] for block in blocks]))


def _continuous() -> Iterator[tuple[Floats, Floats]]:
    """The gamma, log-normal and Pareto families, each with a mean of 1."""
    scores = np.linspace(-2.5, 2.5, 51)
    chances = np.exp(-(scores**2) / 2)
    square = (_VARIATION[0] * np.exp(_VARIATION[1] * scores[:, None])) ** 2
    yield chances, np.diff(gammainc(1 / square, np.exp(_EDGES) / square))
    variance = np.log1p(square)
    yield chances, np.diff(ndtr((_EDGES + variance / 2) / np.sqrt(variance)))
    # A Pareto tail is too long to have a variance, so its logarithm takes the log-normal's.
    spread = np.sqrt(variance)
    yield chances, np.diff(-np.expm1(-np.maximum(_EDGES + spread + variance / 2, 0) / spread))


def _classes(classes: int, size: int) -> tuple[Floats, Floats]:
    odds, gaps = np.hsplit(ndtri(_evenly_spread(size, 2 * (classes - 1))), 2)
    higher = expit(_HIGHER_CLASS[0] + _HIGHER_CLASS[1] * odds)
    at_least = np.c_[np.ones(size), higher.cumprod(axis=1), np.zeros(size)]
    steps = np.c_[np.zeros(size), _CLASS_GAP[0] * np.exp(_CLASS_GAP[1] * gaps)]
    return _on_lattice(steps.cumsum(axis=1), -np.diff(at_least))


def _on_lattice(log_rates: Floats, shares: Floats) -> tuple[Floats, Floats]:
    log_rates = log_rates - np.log((shares * np.exp(log_rates)).sum(axis=1, keepdims=True))
    rows = np.zeros((len(shares), len(_LOG_RATES)))
    places = np.searchsorted(_EDGES, log_rates) - 1
    np.add.at(rows, (np.arange(len(shares))[:, None], places), shares)
    return np.ones(len(shares)), rows


def _evenly_spread(size: int, dimensions: int) -> Floats:
    """Points that fill the unit cube with no seed: multiples of the roots of primes (Richtmyer)."""
    return np.asarray(np.outer(np.arange(1, size + 1), np.sqrt([2, 3, 5, 7][:dimensions])) % 1)
