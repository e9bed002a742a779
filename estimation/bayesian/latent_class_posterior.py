"""The posterior of the latent class model, with the classes and the hidden number summed out.

The usual Gibbs sampler moves by about one part in √n at a time, in no steady direction. This form
has a gradient, so a Hamiltonian sampler crosses it in far fewer steps.

A position has the log odds of each list in each class, and then those of the share V that each
class but the last breaks off the stick. E is −log(1 − V).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import logit

from estimation.numerics.distributions import Floats

# LCMCR's defaults: ten classes, and a gamma prior of this shape and rate on the concentration.
CLASSES = 10
_SHAPE = _RATE = 0.25
# With the concentration summed out, the prior of the E is (rate + ΣE) to minus this power.
_POWER = _SHAPE + CLASSES - 1
_EARLIER = np.tri(CLASSES, CLASSES - 1, -1)


@dataclass(frozen=True)
class LatentClasses:
    """`patterns` has the empty history and then those with anybody, whom `counts` counts."""

    patterns: Floats
    counts: Floats

    @cached_property
    def _with_ones(self) -> Floats:
        return np.column_stack([self.patterns, np.ones(len(self.patterns))])

    @cached_property
    def _people(self) -> Floats:
        return np.append(self.counts.sum(), self.counts)[:, None]

    def start(self, chains: int, random: np.random.Generator) -> Floats:
        """Scattered widely around the lists' shares of twice the people seen."""
        shares = self.counts @ self.patterns[1:] / (2 * self.counts.sum())
        log_odds = logit(shares).repeat(CLASSES)[:, None]
        centre = np.r_[log_odds, np.zeros((CLASSES - 1, 1))]
        return np.asarray(centre + random.standard_normal((len(centre), chains)))

    def chances(self, position: Floats) -> Floats:
        """Of each history, by chain."""
        return np.asarray(self._joint(position)[0].sum(axis=1))

    def log_density(self, position: Floats) -> Floats:
        """With a prior of 1/N, the likelihood is that of the histories of the people seen."""
        joint, missed, used = self._joint(position)
        chances = joint.sum(axis=1)
        likelihood = self.counts @ np.log(chances[1:] / (1 - chances[0]))
        of_chances = position.sum(axis=0) + 2 * np.log(missed).sum(axis=(0, 1))
        of_breaks = used.sum(axis=0) + _POWER * np.log(_RATE + used.sum(axis=0))
        return np.asarray(likelihood + of_chances - of_breaks)

    def gradient(self, position: Floats) -> Floats:
        """That of the people whom each class is expected to have, the hidden among them."""
        joint, missed, used = self._joint(position)
        chances = joint.sum(axis=1)
        chances[0] = 1 - chances[0]
        joint *= (self._people / chances)[:, None]
        totals = (self._with_ones.T @ joint.reshape(len(joint), -1)).reshape(-1, *missed.shape[1:])
        on_list, in_class = totals[:-1], totals[-1]
        of_chances = on_list + 1 + (missed - 1) * (in_class + 2)
        own, later = in_class[:-1] + 1, _EARLIER.T @ in_class + _POWER / (_RATE + used.sum(axis=0))
        of_breaks = own + np.expm1(-used) * (own + later)
        return np.concatenate([of_chances.reshape(-1, position.shape[1]), of_breaks])

    def _joint(self, position: Floats) -> tuple[Floats, Floats, Floats]:
        """The chance of each history and class; each list's chance to miss each class; and E."""
        of_chances, of_breaks = position[: 1 - CLASSES], position[1 - CLASSES :]
        missed = 1 / (1 + np.exp(of_chances)).reshape(-1, CLASSES, position.shape[1])
        used = np.logaddexp(0, of_breaks)
        of_none = np.log(missed.prod(axis=0)) - _EARLIER @ used
        of_none[:-1] += of_breaks - used
        terms = np.concatenate([of_chances, of_none]).reshape(len(missed) + 1, -1)
        return np.exp(self._with_ones @ terms).reshape(-1, *of_none.shape), missed, used


def exchanged(position: Floats, random: np.random.Generator) -> Floats:
    """After a Metropolis step for each two neighbouring classes, to take each other's place.

    The likelihood stays the same. The prior prefers large classes first, and no smooth path leads
    from one order to another.
    """
    position = position.copy()
    of_chances = position[: 1 - CLASSES].reshape(-1, CLASSES, position.shape[1])
    of_breaks = position[1 - CLASSES :]
    for first in range(CLASSES - 2):
        pair = slice(first, first + 2)
        one, two = np.logaddexp(0, of_breaks[pair])
        with np.errstate(all="ignore"):
            new_one = -np.log1p(np.exp(-one) * np.expm1(-two))
            used = np.array([new_one, one + two - new_one])
            new = used + np.log(-np.expm1(-used))
        # The prior depends only on the sum of the E, which stays. This is the Jacobian in E.
        taken = (np.log(random.random(len(one))) < new_one - one) & np.isfinite(new).all(axis=0)
        of_breaks[pair, taken] = new[:, taken]
        of_chances[:, pair, taken] = of_chances[:, pair, taken][:, ::-1]
    return position


def rescaled_tail(model: LatentClasses, position: Floats, random: np.random.Generator) -> Floats:
    """After Metropolis steps that multiply every E from some class on by one factor.

    Where the later classes are empty their E have a long tail, which paths cross only slowly.
    """
    density = model.log_density(position)
    # The first class is always tried, since it alone can hold everybody.
    for first in (1 - CLASSES, -random.integers(1, CLASSES - 1), 1 - CLASSES):
        log_factor, used = random.standard_normal(len(density)), np.logaddexp(0, position[first:])
        trial, new = position.copy(), used * np.exp(log_factor)
        with np.errstate(all="ignore"):
            trial[first:] = new + np.log(-np.expm1(-new))
            jacobian = (log_factor + np.log(np.expm1(-used) / np.expm1(-new))).sum(axis=0)
            of_trial = model.log_density(trial)
            taken = np.log(random.random(len(density))) < of_trial - density + jacobian
        position, density = np.where(taken, trial, position), np.where(taken, of_trial, density)
    return position
