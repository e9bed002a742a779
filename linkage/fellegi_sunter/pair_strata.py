"""Strata of pairs, each with its own rate of matches and its own faults.

A stratum is a pair of lists, split by whether either record lacks a name or a whole birth date:
a clerk who left a field empty is likelier to have got another wrong.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from linkage.arrays import Flags, Floats, Ints
from linkage.records.encoding import BORN, Records
from linkage.records.name_words import FAMILY, GIVEN
from linkage.records.sampling import HashRing


def list_pairs(lists: int) -> Ints:
    """A number for each unordered pair of lists, a list with itself included."""
    numbers = np.zeros((lists, lists), dtype=np.int16)
    ours, theirs = np.triu_indices(lists)
    numbers[ours, theirs] = numbers[theirs, ours] = np.arange(len(ours))
    return numbers


def by_list_pair(values: Floats) -> Floats:
    """Add up the two strata of each pair of lists."""
    return np.asarray(values[0::2] + values[1::2])


class PairStrata:
    """Stratum 2n has the complete pairs of the nth pair of lists, and 2n + 1 the others.

    Attributes:
        pairs: How many pairs of records each stratum has.
        possible: Whether any of them can be one person.
    """

    def __init__(self, records: Records, fields: Sequence[str], unique: Flags) -> None:
        self._needed = [name for name in (GIVEN.word, FAMILY.word, BORN) if name in fields]
        self._lists = len(records.lists)
        kinds = self._kinds(records)
        sizes = np.bincount(kinds, minlength=2 * self._lists).astype(float)
        self._rings = [HashRing(records, np.flatnonzero(kinds == k)) for k in range(len(sizes))]
        lists, incomplete = np.divmod(np.arange(len(sizes)), 2)
        self._table = 2 * list_pairs(self._lists)[np.ix_(lists, lists)]
        self._table += (incomplete[:, None] | incomplete).astype(np.int16)
        self._ordered_pairs = np.outer(sizes, sizes) - np.diag(sizes)
        self.pairs = np.bincount(self._table.ravel(), self._ordered_pairs.ravel()) / 2
        ours, theirs = np.triu_indices(self._lists)
        self.possible = np.repeat(~((ours == theirs) & unique[ours]), 2) & (self.pairs > 0)

    def of(self, records: Records, left: Ints, right: Ints) -> Ints:
        """Each pair's stratum."""
        kinds = self._kinds(records)
        return np.asarray(self._table[kinds[left], kinds[right]])

    def sample(self, stratum: int, size: int) -> Ints:
        """About so many random pairs of a stratum, as two rows of records."""
        weights = self._ordered_pairs * (self._table == stratum)
        counts = np.rint(size * weights / weights.sum()).astype(int)
        return np.hstack(
            [
                [
                    self._rings[kind].draw(counts[kinds], stream=2 * sum(kinds) + end)
                    for end, kind in enumerate(kinds)
                ]
                for kinds in zip(*counts.nonzero(), strict=True)
            ]
        )

    def no_likelier_across(self, rates: Floats) -> Floats:
        """Rows of rates, scaled so that none across two lists exceeds those within them.

        By Cauchy and Schwarz, that holds for the geometric mean wherever people fall into groups.
        """
        pairs = by_list_pair(self.pairs)
        means = by_list_pair((rates * (self.pairs + 1)).T) / (pairs[:, None] + 2)
        within = means[list_pairs(self._lists).diagonal()]
        ours, theirs = np.triu_indices(self._lists)
        scale = np.minimum(np.sqrt(within[ours] * within[theirs]) / means, 1)
        return np.asarray(rates * scale.repeat(2, axis=0).T)

    def _kinds(self, records: Records) -> Ints:
        kinds = 2 * records.source
        for name in self._needed:
            kinds |= ~records.known(name)
        return kinds
