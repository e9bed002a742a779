"""Hamiltonian Monte Carlo for many chains at once, and the checks of their draws.

Arrays have a column a chain, so that one NumPy call serves all of them.
"""

from __future__ import annotations

import math
from typing import Protocol

import numpy as np
from scipy.special import ndtri

from estimation.numerics.distributions import Floats


class Target(Protocol):
    """A distribution to draw from."""

    def log_density(self, position: Floats) -> Floats: ...

    def gradient(self, position: Floats) -> Floats: ...


def trajectory(
    target: Target, start: Floats, step: Floats, steps: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Each chain's next position, and its chance of having moved (Neal 2011)."""
    momentum = random.standard_normal(start.shape)
    with np.errstate(all="ignore"):
        gradient = target.gradient(start)
        before = target.log_density(start) - (momentum**2).sum(axis=0) / 2
        position, momentum = start, momentum - step / 2 * gradient
        for _ in range(steps):
            momentum += step * gradient
            position = position + step * momentum
            gradient = target.gradient(position)
        momentum += step / 2 * gradient
        after = target.log_density(position) - (momentum**2).sum(axis=0) / 2
        # A path that overflows has left the posterior.
        chance = np.nan_to_num(np.exp(np.minimum(after - before, 0)))
    return np.where(random.random(len(chance)) < chance, position, start), chance


def convergence(draws: Floats) -> tuple[float, float]:
    """Split R̂ and the effective number of draws, both on ranks (Vehtari et al. 2021).

    The effective number is from the spread of the chains' means, which are independent.

    >>> r_hat, effective = convergence(np.random.default_rng(1).normal(size=(500, 40)))
    >>> round(r_hat, 2), 10_000 < effective <= 20_000
    (1.0, True)
    """
    ranks = draws.ravel().argsort().argsort().reshape(draws.shape)
    scores = ndtri((ranks + 0.5) / draws.size)
    halves = np.hstack(np.split(scores[len(scores) % 2 :], 2))
    within = halves.var(axis=0, ddof=1).mean()
    r_hat = math.sqrt((within + halves.mean(axis=0).var(ddof=1)) / max(within, 1e-12))
    effective = scores.shape[1] * scores.var() / scores.mean(axis=0).var(ddof=1)
    return r_hat, min(float(effective), draws.size)


def quantile_errors(draws: Floats, shares: list[float], random: np.random.Generator) -> Floats:
    """The Monte Carlo standard errors of these quantiles, by a bootstrap of whole chains."""
    chains = random.integers(draws.shape[1], size=(100, draws.shape[1]))
    return np.asarray(np.std([np.quantile(draws[:, each], shares) for each in chains], axis=0))
