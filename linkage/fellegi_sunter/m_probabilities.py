"""The m probabilities and rate of each latent class, and the odds that they give a pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linkage.arrays import Floats
from linkage.fellegi_sunter.latent_classes import QUALITIES
from linkage.fellegi_sunter.patterns import Patterns

TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Parameters:
    """Classes are the qualities of one person's pairs, and then the kinds of relatives.

    Attributes:
        rates: By stratum and class: the share of all the stratum's pairs that are of the class.
        tables: For each field, by stratum and class: the chance of each level from `same`.
        m: For each field, those chances over all of one person's pairs.
    """

    rates: Floats
    tables: Sequence[Floats]
    m: Sequence[Floats]

    @property
    def match_rates(self) -> Floats:
        """For each stratum, the share of its pairs that are one person."""
        return np.asarray(self.rates[:, :QUALITIES].sum(axis=1))

    def odds_against_non_match(self, patterns: Patterns) -> Floats:
        """For each pattern and class, how much likelier that class is than a non-match."""
        strata = patterns.strata.astype(np.intp)
        total = np.log(self.rates + TINY).astype(np.float32)[strata]
        total -= patterns.log_u[:, None]
        for table, levels in zip(self._log_tables, patterns.levels, strict=True):
            total += table.take(strata * (len(table) // len(self.rates)) + levels, axis=0)
        return np.asarray(np.exp(np.minimum(total, 300), dtype=np.float64))

    def odds(self, patterns: Patterns) -> Floats:
        """The odds that a pair is one person, taken by itself."""
        against_non_match = self.odds_against_non_match(patterns)
        one_person = against_non_match[:, :QUALITIES].sum(axis=1)
        return np.asarray(one_person / (1 + against_non_match[:, QUALITIES:].sum(axis=1)))

    @cached_property
    def _log_tables(self) -> list[Floats]:
        """A row for each stratum and level, `missing` included, and a column for each class."""
        padded = (np.pad(np.log(table + TINY), ((0, 0), (0, 0), (1, 0))) for table in self.tables)
        classes = self.rates.shape[1]
        return [
            table.transpose(0, 2, 1).reshape(-1, classes).astype(np.float32) for table in padded
        ]
