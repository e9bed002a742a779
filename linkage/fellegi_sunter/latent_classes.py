"""The latent classes beside non-matches: one person, recorded well or badly, and look-alikes.

Look-alikes share some fields, which then compare as one person's records do. In the others they
agree only by chance. How many they are, and what they share, is learnt.
"""

from __future__ import annotations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Floats, Ints
from linkage.fellegi_sunter.faults import Faults
from linkage.fellegi_sunter.fields import prior_for, role_of
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.model_constants import Role

QUALITIES = len(constants.QUALITY_SHARES)
_NEVER = 1e-30


class LatentClasses:
    """The classes that a study's fields can tell apart, and their priors.

    A field of the user's has three states: no such field before it is known, or the last that is
    known agrees, or it differs. Any other field has one.

    Attributes:
        faults: Of each field.
        shares: For each field, the chance that each kind of look-alikes shares it.
        by_chance: Likewise, whether what `when_shared` gives is a factor on each pair's own u.
    """

    def __init__(self, u_model: UProbabilities, checks_ids: bool) -> None:
        self.comparisons = comparisons = u_model.comparisons
        self._alike = {
            name: _alike(name, u) for name, u in zip(comparisons, u_model.u, strict=True)
        }
        self._lifts = {name: _lifts(u) for name, u in zip(comparisons, u_model.u, strict=True)}
        roles = [role_of(name) for name in comparisons]
        kinds = constants.LOOK_ALIKES.values()
        self.look_alikes = [kind for kind in kinds if set(kind.needs) <= set(roles)]
        # Without a birth, nothing tells a relative on another list from a match with a faulty name.
        split = [kind.split_by_lists and Role.BIRTH in roles for kind in self.look_alikes]
        self.split_by_lists = np.array(split, dtype=bool)
        self.by_chance = np.array(
            [[role in kind.by_chance for kind in self.look_alikes] for role in roles], dtype=bool
        )
        self.faults = [Faults.prior(name, checks_ids) for name in comparisons]
        self.shares = np.array(
            [[kind.shares.get(role, 0.0) for kind in self.look_alikes] for role in roles]
        )

    def states(self, levels: Ints) -> Ints:
        """Of each field in each pair."""
        states, state = np.zeros_like(levels), np.zeros_like(levels[0])
        for number, (name, comparison) in enumerate(self.comparisons.items()):
            if role_of(name) is Role.OWN:
                states[number] = state
                after = comparison.having("same", "similar") + 2 * comparison.having("different")
                state = np.where(levels[number], after[levels[number]], state)
        return states

    def when_shared(self, name: str, one_person: Floats) -> Floats:
        """For each kind of look-alikes, a field's levels where they share it."""
        levels = np.repeat(one_person[None], len(self.look_alikes), axis=0)
        for own, kind in zip(levels, self.look_alikes, strict=True):
            if role_of(name) in kind.alike:
                own[:] = self._alike[name]
            elif role_of(name) in kind.by_chance:
                own[:] = self._lifts[name]
        return levels


def _alike(name: str, u: Floats) -> Floats:
    """The levels of names that are alike, or of births within five years of each other."""
    if role_of(name) is Role.BIRTH:
        return np.append(u[1:-1] / u[1:-1].sum(), _NEVER)
    return np.maximum(prior_for(name).alike, _NEVER)


def _lifts(u: Floats) -> Floats:
    """Factors on u that leave only the near misses. An initial has none, and so agrees.

    The closer a resemblance, the more it is confined to one community. The root is halfway between
    raising all levels alike and making all equally likely.
    """
    near = np.arange(1, len(u) - 1)[len(u) > 3 :]
    lifts = np.full(len(u), _NEVER)
    lifts[near] = 1 / np.sqrt(u[near]) / np.sqrt(u[near]).sum()
    return lifts[1:]
