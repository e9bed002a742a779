"""The m probabilities and rate of each latent class, and the odds that they give a pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linkage.arrays import Floats, Ints
from linkage.fellegi_sunter.faults import Faults
from linkage.fellegi_sunter.latent_classes import QUALITIES, LatentClasses
from linkage.fellegi_sunter.patterns import Patterns

TINY = 1e-300
_BATCH = 1 << 14


class Cells:
    """Patterns, laid out for looking up each field in the tables of the parameters.

    Attributes:
        places: For each field, each pattern's stratum, state and level as one number.
        u: For each field, the chance that a non-match compares so.
    """

    def __init__(self, classes: LatentClasses, patterns: Patterns) -> None:
        self.strata = patterns.strata.astype(np.intp)
        self.u = np.exp(patterns.log_u, dtype=np.float64)
        states = classes.states(patterns.levels)
        self.places: list[Ints] = [
            (self.strata * faults.odds.shape[1] + state) * (len(faults.possible) + 2) + levels
            for faults, state, levels in zip(classes.faults, states, patterns.levels, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Parameters:
    """Classes are the qualities of one person's pairs, and then the kinds of look-alikes.

    Attributes:
        rates: By class and stratum: the share of all the stratum's pairs that are of the class.
        pooled, faults: Of each field: over all strata, and in each.
        shares: For each field, the chance that each kind of look-alikes shares it.
        m: For each field, the chances of its levels from `same` over all of one person's pairs.
    """

    classes: LatentClasses
    rates: Floats
    pooled: Sequence[Faults]
    faults: Sequence[Faults]
    shares: Floats
    m: Sequence[Floats]

    @property
    def match_rates(self) -> Floats:
        """For each stratum, the share of its pairs that are one person."""
        return np.asarray(self.rates[:QUALITIES].sum(axis=0))

    def likelihoods(self, cells: Cells) -> tuple[Floats, list[Floats]]:
        """The chance of each pattern in each class.

        Also, for each field and kind of look-alikes, the chance that they then share the field.
        """
        total, sharing = np.ones((len(self.rates), len(cells.strata))), []
        for table, share, by_chance, places, u in zip(
            self._by_place, self.shares, self.classes.by_chance, cells.places, cells.u, strict=True
        ):
            chances = table.take(places, axis=1)
            chances[QUALITIES:][by_chance] *= u
            either = chances[QUALITIES:] + (1 - share[:, None]) * u
            sharing.append(chances[QUALITIES:] / either)
            chances[QUALITIES:] = either
            total *= chances
        return total, sharing

    def odds(self, patterns: Patterns) -> Floats:
        """The odds that a pair is one person, taken by itself."""
        odds = np.empty(len(patterns.counts))
        for start in range(0, len(odds), _BATCH):
            at = np.arange(start, min(start + _BATCH, len(odds)))
            cells = Cells(self.classes, patterns.take(at))
            rates = self.likelihoods(cells)[0] * self.rates[:, cells.strata]
            others = rates[QUALITIES:].sum(axis=0) + cells.u.prod(axis=0)
            odds[at] = rates[:QUALITIES].sum(axis=0) / (others + TINY)
        return odds

    @cached_property
    def _by_place(self) -> list[Floats]:
        """A row for each class: the chance of sharing the field and having each level."""
        found = []
        for name, faults, share in zip(
            self.classes.comparisons, self.faults, self.shares, strict=True
        ):
            table = np.concatenate([faults.m, self.classes.when_shared(name, faults.average)])
            padded = np.ones((*table.shape[:-1], table.shape[-1] + 1))
            padded[..., 1:] = table
            padded[QUALITIES:] *= share[:, None, None, None]
            found.append(padded.reshape(len(table), -1))
        return found
