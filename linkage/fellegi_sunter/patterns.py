"""Comparison vectors counted by pattern, so that the fit does not grow with the pairs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage.arrays import Floats, Ints, numbered
from linkage.fellegi_sunter.pair_strata import PairStrata
from linkage.numbering import ComparedRows
from linkage.records.encoding import Records

_STEP = 0.4  # pairs whose log u are this close count as one pattern
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class ComparisonVectors:
    """Pairs with the model's levels, a row a field, and the log of their u probability."""

    left: ComparedRows
    right: ComparedRows
    levels: Ints
    log_u: Floats


@dataclass(frozen=True, eq=False)
class Patterns:
    """Ways in which pairs compare.

    Attributes:
        strata: Each one's stratum of pairs.
        levels: A row for each field.
        log_u: The log of the chance that a non-match compares so.
        counts: The pairs that each stands for.
    """

    strata: Ints
    levels: Ints
    log_u: Floats
    counts: Floats

    def take(self, at: Ints) -> Patterns:
        """Some of the patterns."""
        return Patterns(self.strata[at], self.levels[:, at], self.log_u[at], self.counts[at])


def count_patterns(
    records: Records, pair_strata: PairStrata, vectors: ComparisonVectors
) -> tuple[Patterns, Ints]:
    """The distinct patterns, and each pair's."""
    strata = pair_strata.of(records, vectors.left, vectors.right)
    steps = np.rint(vectors.log_u / _STEP).astype(np.int32)
    keys = steps.astype(np.uint64)
    for column in (strata.astype(np.uint16), *vectors.levels):
        keys *= _MIXER
        keys += column
    pattern_of = numbered(keys)
    counts = np.bincount(pattern_of)
    example = np.empty(len(counts), dtype=np.intp)
    example[pattern_of] = np.arange(len(pattern_of))
    log_u = (steps[example] * _STEP).astype(np.float32)
    return Patterns(strata[example], vectors.levels[:, example], log_u, counts), pattern_of
