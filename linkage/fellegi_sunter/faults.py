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
from linkage.arrays import Floats
from linkage.fellegi_sunter.fields import prior_for, role_of
from linkage.model_constants import Role

_NEVER = 1e-30
_HARDLY = 1e-6
_POINTS = np.reshape(constants.QUALITY_POINTS, (-1, 1, 1))
_SHARES = np.reshape(constants.QUALITY_SHARES, (-1, 1, 1))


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
        return cls(
            constants.QUALITY_IN_OWN_FIELDS if own else 1.0,
            constants.QUALITY_SPREAD,
            by_state * prior.fault_rate / (1 - prior.fault_rate),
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

    def refitted(self, counts: Floats, prior: Faults, worth: float, spread: float) -> Faults:
        """A step towards the `counts`, laid out as `m` is, and `worth` pairs like the prior's."""
        made_up = worth * _SHARES
        pairs, rates = counts.sum(axis=-1) + made_up, self.rates
        faults = (counts[..., 1:].sum(axis=-1) + made_up * prior.rates).sum(axis=0)
        total, expected = pairs.sum(axis=0), (pairs * rates).sum(axis=0)
        odds = self.odds * (faults / expected) * (total - expected) / (total - faults)
        kinds = counts[..., 1:].sum(axis=0) * self.possible
        kinds += worth * constants.FAULTS_IN_A_PRIOR * prior.kinds
        kinds /= kinds.sum(axis=-1, keepdims=True)
        return replace(self, spread=spread, odds=odds, kinds=kinds)


def refitted_spread(faults: Sequence[Faults], counts: Sequence[Floats]) -> float:
    """One step of Newton's method, from the counts of all fields."""
    spread, curvature = faults[0].spread, constants.QUALITY_SPREAD_ERROR**-2
    slope = (constants.QUALITY_SPREAD - spread) * curvature
    for one, own in zip(faults, counts, strict=True):
        expected, points = own.sum(axis=-1) * one.rates, one.loading * _POINTS
        slope += (points * (own[..., 1:].sum(axis=-1) - expected)).sum()
        curvature += (points**2 * expected * (1 - one.rates)).sum()
    return max(float(spread + slope / curvature), 0.0)
