"""The model's parameters, and the odds that they give a pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linkage.arrays import Floats, Ints
from linkage.fellegi_sunter.latent_classes import QUALITIES

TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Patterns:
    """Ways in which pairs compare.

    Attributes:
        groups: The pair of lists.
        levels: A row for each field.
        log_chance: The log of the chance that strangers compare so.
        counts: The pairs that each stands for.
    """

    groups: Ints
    levels: Ints
    log_chance: Floats
    counts: Floats

    def take(self, at: Ints) -> Patterns:
        """Some of the patterns."""
        return Patterns(self.groups[at], self.levels[:, at], self.log_chance[at], self.counts[at])


@dataclass(frozen=True, eq=False)
class Parameters:
    """Classes are the qualities of one person's pairs, and then the kinds of kin.

    Attributes:
        rates: By group and class: the share of all the group's pairs that are of the class.
        tables: For each field, by group and class: the chance of each level from `same`.
        m: For each field, those chances over all of one person's pairs.
    """

    rates: Floats
    tables: Sequence[Floats]
    m: Sequence[Floats]

    @property
    def match_rates(self) -> Floats:
        """For each group, the share of its pairs that are one person."""
        return np.asarray(self.rates[:, :QUALITIES].sum(axis=1))

    def odds_against_chance(self, patterns: Patterns) -> Floats:
        """For each pattern and class, how much likelier that class is than strangers."""
        groups = patterns.groups.astype(np.intp)
        total = np.log(self.rates + TINY).astype(np.float32)[groups]
        total -= patterns.log_chance[:, None]
        for table, levels in zip(self._log_tables, patterns.levels, strict=True):
            total += table.take(groups * (len(table) // len(self.rates)) + levels, axis=0)
        return np.asarray(np.exp(np.minimum(total, 300), dtype=np.float64))

    def odds(self, patterns: Patterns) -> Floats:
        """The odds that a pair is one person, taken by itself."""
        against_chance = self.odds_against_chance(patterns)
        one_person = against_chance[:, :QUALITIES].sum(axis=1)
        return np.asarray(one_person / (1 + against_chance[:, QUALITIES:].sum(axis=1)))

    @cached_property
    def _log_tables(self) -> list[Floats]:
        """A row for each group and level, `missing` included, and a column for each class."""
        padded = (np.pad(np.log(table + TINY), ((0, 0), (0, 0), (1, 0))) for table in self.tables)
        classes = self.rates.shape[1]
        return [
            table.transpose(0, 2, 1).reshape(-1, classes).astype(np.float32) for table in padded
        ]
