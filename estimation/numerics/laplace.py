"""Poisson regressions under normal priors, many at once, by Laplace's approximation."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from estimation.numerics.distributions import Flags, Floats

_MOST_STEPS = 100
# A Newton step that raises no log count by more than this is sure to raise the likelihood.
LARGEST_RISE = 1.5
_GAIN_LEFT = 1e-7


@dataclass(frozen=True)
class Priors:
    """A row a model: a normal distribution of its coefficients, and its own log chance."""

    means: Floats
    precisions: Floats
    log_chances: Floats


@dataclass(frozen=True)
class Posteriors:
    """A row a model.

    Attributes:
        log_weight: Of the prior chance times the marginal likelihood.
        modes, covariances: Of the coefficients, the intercept first.
        parameters: The effective number, which the priors make smaller than the design's.
    """

    log_weight: Floats
    modes: Floats
    covariances: Floats
    parameters: Floats

    def take(self, rows: Flags) -> Posteriors:
        return Posteriors(*(getattr(self, each.name)[rows] for each in fields(self)))

    def joined(self, other: Posteriors) -> Posteriors:
        names = (each.name for each in fields(self))
        return Posteriors(*(np.r_[getattr(self, name), getattr(other, name)] for name in names))


def posteriors(design: Floats, counts: Floats, priors: Priors) -> Posteriors:
    """Newton's method finds each mode. The posteriors are log-concave, so there is only one."""
    precisions, smoothed = priors.precisions, counts + 0.3
    start = smoothed * np.log(smoothed) @ design + _times(precisions, priors.means)
    modes = _solved(design.T * smoothed @ design + precisions, start)
    information, rows = precisions.copy(), np.arange(len(modes))
    for _ in range(_MOST_STEPS):
        fitted = np.exp(modes[rows] @ design.T)
        pull = _times(precisions[rows], modes[rows] - priors.means[rows])
        score = (counts - fitted) @ design - pull
        information[rows] = design.T * fitted[:, None, :] @ design + precisions[rows]
        step = _solved(information[rows], score)
        modes[rows] += step / np.maximum((step @ design.T).max(axis=1) / LARGEST_RISE, 1)[:, None]
        rows = rows[(score * step).sum(axis=1) > max(_GAIN_LEFT, 1e-12 * counts.sum())]
        if not len(rows):
            break

    log_fitted, gaps = modes @ design.T, modes - priors.means
    fitted, covariances = np.exp(log_fitted), np.linalg.inv(information).astype(np.float64)
    peak = log_fitted @ counts - fitted.sum(axis=1) - (gaps * _times(precisions, gaps)).sum(1) / 2
    volume = (np.linalg.slogdet(precisions)[1] - np.linalg.slogdet(information)[1]) / 2
    return Posteriors(
        log_weight=priors.log_chances + peak + volume,
        modes=modes,
        covariances=covariances,
        parameters=design.shape[1] - (covariances * precisions).sum(axis=(1, 2)),
    )


def _times(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray((matrices @ vectors[:, :, None])[:, :, 0])


def _solved(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrices, vectors[:, :, None])[:, :, 0], np.float64)
