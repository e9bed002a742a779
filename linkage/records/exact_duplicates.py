"""Exact duplicates, which need no comparing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from linkage.arrays import Flags, Ints, group_by_hash, runs, scramble
from linkage.numbering import ComparedRows, SortedRows
from linkage.records.encoding import ANY_ID, FURTHER_NAMES, NAMES, Records

_COPIES_COMPARED = 4
_IDENTITY = (
    *(*NAMES, *FURTHER_NAMES, "alias", "mother_forename"),
    *("sex", "age", "birth_date", ANY_ID, "code"),
)


@dataclass(frozen=True, eq=False)
class ExactDuplicates:
    """A client with a year of daily visits would make 66,000 pairs that all say the same.

    So only the first few identical records are compared. The others, the `copies`, join the
    first wherever the second does.

    Attributes:
        first, second: For each copy, the first two records that it repeats.
    """

    size: int
    compared: SortedRows
    copies: SortedRows
    first: ComparedRows
    second: ComparedRows

    def as_sorted(self, rows: ComparedRows) -> SortedRows:
        return self.compared[rows]

    def as_compared(self, rows: SortedRows) -> ComparedRows:
        return cast(ComparedRows, np.searchsorted(self.compared, rows))

    @property
    def repeats(self) -> Ints:
        """The records that each compared one stands for."""
        return np.bincount(self.first, minlength=len(self.compared)) + 1

    def representatives(self, root: ComparedRows, as_in: ComparedRows | None = None) -> SortedRows:
        """For every record, the lowest record of its person. Copies go by `as_in`, if given."""
        as_in = root if as_in is None else as_in
        representatives: Ints = np.arange(self.size, dtype=np.int32)
        representatives[self.compared] = self.compared[root]
        joined = as_in[self.first] == as_in[self.second]
        representatives[self.copies[joined]] = self.compared[root[self.first[joined]]]
        return representatives

    def links(self, root: ComparedRows) -> int:
        """How many fewer persons there are than records."""
        joined = np.count_nonzero(root != np.arange(len(root), dtype=root.dtype))
        return int(joined + np.count_nonzero(root[self.first] == root[self.second]))


def collapse_duplicates(
    records: Records, tested: Sequence[str], matchable: Flags, always: SortedRows, unique: Flags
) -> ExactDuplicates:
    """`tested` are the fields that rules read, and `always` the records that must be compared."""
    identity = records.hashes([*_IDENTITY, *tested])
    if records.own_fields:
        # Where the identity is weak, the user's fields may be what tells two people apart.
        named = records.known("forename") & records.known("surname") & records.known("birth_date")
        weak = ~(named | records.known("national_id"))
        identity[weak] += records.hashes(records.own_fields)[weak]
    free = matchable & ~unique[records.source]
    free[always] = False
    rows: Ints = np.flatnonzero(free)
    identity = scramble(identity, records.source)
    _, rows = group_by_hash(identity[rows], rows, len(records))
    _, _, place = runs(identity[rows])
    at = np.flatnonzero(place >= _COPIES_COMPARED)

    chosen = matchable.copy()
    chosen[always] = True
    chosen[rows[at]] = False
    compared: Ints = np.flatnonzero(chosen).astype(np.int32)
    originals: Ints = np.searchsorted(compared, [rows[at - place[at] + n] for n in (0, 1)])
    return ExactDuplicates(len(records), compared, rows[at], *originals)
