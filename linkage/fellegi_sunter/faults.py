"""How two records of one person differ in one field: how often, and in what way.

The log odds of a fault are the field's own, plus the pair's quality (a Rasch model). So very faulty
pairs are like the others, only more so. They cannot turn into a class of their own, and gather
whatever the non-matches fail to explain.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats
from linkage.fellegi_sunter.fields import prior_for, role_of
from linkage.model_constants import Role

_NEVER = 1e-30
_HARDLY = 1e-6
_POINTS = np.reshape(constants.QUALITY_POINTS, (-1, 1, 1))
_SHARES = np.reshape(constants.QUALITY_SHARES, (-1, 1, 1))


@dataclass(frozen=True, eq=False)
class LevelCounts:
    """One field's levels from `same` among matches, by quality, stratum and state.

    Attributes:
        whole: Of the pairs that would have been counted at any level.
        truncated: Of those that would have been counted only at one of the `telling` levels.
    """

    whole: Floats
    truncated: Floats
    telling: Flags

    def pooled(self) -> LevelCounts:
        """With a single stratum."""
        whole, truncated = (one.sum(axis=1, keepdims=True) for one in (self.whole, self.truncated))
        return LevelCounts(whole, truncated, self.telling)

    def chances(self, prior: Floats, worth: float) -> Floats:
        """Of each level, over all qualities."""
        whole = self.whole.sum(axis=0) + worth * prior
        chances = whole / whole.sum(axis=-1, keepdims=True)
        among = (whole + self.truncated.sum(axis=0))[..., self.telling]
        together = chances[..., self.telling].sum(axis=-1, keepdims=True)
        chances[..., self.telling] = together * among / among.sum(axis=-1, keepdims=True)
        return np.asarray(chances)


@dataclass(frozen=True, eq=False)
class Faults:
    """Of one field.

    Attributes:
        loading: How much the quality counts in it.
        spread: The standard deviation of the quality.
        odds: Of a fault, by stratum and state.
        kinds: The chance of each level after `same`, given a fault, by stratum and state.
        possible: For each of those levels, whether one person's records can have it.
    """

    loading: float
    spread: float
    odds: Floats
    kinds: Floats
    possible: Floats

    @classmethod
    def prior(cls, name: str, checks_ids: bool) -> Faults:
        """With a single stratum."""
        prior, own = prior_for(name), role_of(name) is Role.OWN
        by_state = np.array([[1.0, *constants.FAULT_ODDS_AFTER] if own else [1.0]])
        possible = np.ones(len(prior.faults))
        if name == "national_id" and checks_ids:
            possible[-1] = _NEVER  # one person never has two different valid IDs
        kinds = np.maximum(prior.faults, _HARDLY) * possible
        loading, spread = constants.QUALITY_IN_OWN_FIELDS if own else 1.0, constants.QUALITY_SPREAD
        # The prior is of the mean, which the spread raises above the odds at the middle quality.
        odds = prior.fault_rate / (1 - prior.fault_rate) / np.exp((loading * spread) ** 2 / 2)
        return cls(
            loading,
            spread,
            by_state * odds,
            np.broadcast_to(kinds / kinds.sum(), (*by_state.shape, len(kinds))),
            possible,
        )

    @cached_property
    def rates(self) -> Floats:
        """The chance of a fault, by quality, stratum and state."""
        odds = np.exp(self.loading * self.spread * _POINTS) * self.odds
        return np.asarray(odds / (1 + odds))

    @cached_property
    def m(self) -> Floats:
        """The chance of each level from `same`, by quality, stratum and state."""
        rates = self.rates[..., None]
        return np.concatenate([1 - rates, rates * self.kinds], axis=-1)

    @property
    def average(self) -> Floats:
        """The same over all qualities."""
        return np.asarray((self.m * _SHARES[..., None]).sum(axis=0))

    def refitted(self, counts: LevelCounts, prior: Faults, worth: float, spread: float) -> Faults:
        """A step towards the counts. The prior is `worth` so many pairs."""
        chances = counts.chances(prior.average, worth)
        kinds = chances[..., 1:] * self.possible
        rate = np.minimum(kinds.sum(axis=-1), 1 - _HARDLY)
        pairs = (counts.whole + counts.truncated).sum(axis=-1) + worth * _SHARES
        expected = (pairs * self.rates).sum(axis=0) / pairs.sum(axis=0)
        odds = self.odds * rate / (1 - rate) * (1 - expected) / expected
        return replace(self, spread=spread, odds=odds, kinds=kinds / kinds.sum(-1, keepdims=True))


def refitted_spread(faults: Sequence[Faults], counts: Sequence[Floats]) -> float:
    """One step of Newton's method, from the counts of all fields."""
    spread, curvature = faults[0].spread, constants.QUALITY_SPREAD_ERROR**-2
    slope = (constants.QUALITY_SPREAD - spread) * curvature
    for one, own in zip(faults, counts, strict=True):
        expected, points = own.sum(axis=-1) * one.rates, one.loading * _POINTS
        slope += (points * (own[..., 1:].sum(axis=-1) - expected)).sum()
        curvature += (points**2 * expected * (1 - one.rates)).sum()
    return max(float(spread + slope / curvature), 0.0)
