"""Comparison vectors counted by pattern, so that the fit does not grow with the pairs."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from linkage.arrays import Floats, Hashes, Ints
from linkage.comparison.levels import UNKNOWN
from linkage.fellegi_sunter.pair_strata import PairStrata
from linkage.hashing import first_places
from linkage.numbering import ComparedRows
from linkage.records.encoding import Records

_STEP = 0.4  # pairs whose log u are this close count as one pattern
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class ComparisonVectors:
    """Pairs with their levels and the logs of their u probabilities, a row for each field."""

    left: ComparedRows
    right: ComparedRows
    levels: Ints
    log_u: Floats

    def take(self, at: Ints) -> ComparisonVectors:
        """Some of the pairs."""
        columns = (column.take(at, axis=-1) for column in vars(self).values())
        return ComparisonVectors(*columns)


@dataclass(frozen=True, eq=False)
class Patterns:
    """Ways in which pairs compare.

    Attributes:
        strata: Each one's stratum of pairs.
        levels: A row for each field.
        log_u: The log of the chance that a non-match compares so, a row for each field.
        counts: The pairs that each stands for.
    """

    strata: Ints
    levels: Ints
    log_u: Floats
    counts: Floats

    @property
    def hashes(self) -> Hashes:
        """Equal for patterns that are alike."""
        steps = np.rint(self.log_u.sum(axis=0, dtype=np.float32) / _STEP).astype(np.int32)
        keys = steps.astype(np.uint64)
        for column in (self.strata.astype(np.uint16), *self.levels):
            keys *= _MIXER
            keys += column
        return np.asarray(keys)

    def without(self, number: int) -> Patterns:
        """As if one field were missing."""
        levels, log_u = self.levels.copy(), self.log_u.copy()
        levels[number], log_u[number] = UNKNOWN, 0
        return replace(self, levels=levels, log_u=log_u)

    def take(self, at: Ints) -> Patterns:
        """Some of the patterns."""
        return Patterns(self.strata[at], self.levels[:, at], self.log_u[:, at], self.counts[at])


@dataclass(frozen=True, eq=False)
class CountedPairs:
    """Pairs, their distinct patterns, and each pair's."""

    vectors: ComparisonVectors
    patterns: Patterns
    pattern_of: Ints


def count_patterns(
    records: Records, pair_strata: PairStrata, vectors: ComparisonVectors
) -> CountedPairs:
    """Count the pairs by their patterns."""
    strata = pair_strata.of(records, vectors.left, vectors.right)
    each = Patterns(strata, vectors.levels, vectors.log_u, np.ones(len(strata), np.float32))
    return CountedPairs(vectors, *merged(each))


def merged(patterns: Patterns) -> tuple[Patterns, Ints]:
    """Those that are alike as one, with their mean log u; and which one each became."""
    first, pattern_of = first_places(patterns.hashes)
    counts = np.bincount(pattern_of, patterns.counts).astype(float)  # of nothing, it is integer
    sums = [np.bincount(pattern_of, row * patterns.counts) for row in patterns.log_u]
    log_u = (np.array(sums) / counts).astype(np.float32)
    return Patterns(patterns.strata[first], patterns.levels[:, first], log_u, counts), pattern_of
