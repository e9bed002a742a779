"""Values that far more rows have than chance allows: mostly a register's way to write "unknown"."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from linkage.cleaning.column import Column, Mask, Numbers, is_filled
from linkage.cleaning.problems import Log, Problem
from linkage.dates import MONTHS, heaps_to_report
from notices import Notice

_FEWEST_ROWS = 20
_FEWEST_PEOPLE = 5
# The commonest real names stay under these shares; Nguyen and Kim in a migrants' clinic may not.
_MOST_SHARED = {"forename": 0.25, "surname": 0.25, "birth_date": 0.02, "code": 0.05}


@dataclass(frozen=True)
class Heap:
    """Rows that pile up in one field. `label` says where, and is never a person's value."""

    field: str
    label: str
    rows: int
    share: float

    @property
    def note(self) -> Notice:
        """What the user is told."""
        return Notice("heap", field=self.field, label=self.label, count=self.rows, share=self.share)

    def __str__(self) -> str:
        return str(self.note)


def find_heaps(
    fields: Mapping[str, Column], born: Numbers | None, ages: NDArray[np.int16] | None, log: Log
) -> tuple[Heap, ...]:
    """The heaps of one list. `fields` must be compact."""
    heaps = []
    for field, most in _MOST_SHARED.items():
        if field in fields:
            heaps += _shared_values(field, fields, most, log)
    if born is not None:
        heaps += _birthdays(born[born % 100 > 0])
    if ages is not None:
        heaps += _round_ages(ages[ages >= 0])
    return tuple(heaps)


def _shared_values(field: str, fields: Mapping[str, Column], most: float, log: Log) -> list[Heap]:
    column = fields[field]
    counts = column.counts() * is_filled(column.values)
    total = int(counts.sum())
    shared = counts >= max(_FEWEST_ROWS, most * total)
    if field == "birth_date":
        lengths = np.array([len(text) for text in column.values.filter(shared).to_pylist()])
        shared[shared] = lengths == len("1987-01-15")
    # One person's many visits are no heap.
    others = [
        fields[f] for f in ("forename", "surname", "birth_date") if f in fields and f != field
    ]
    for place in np.flatnonzero(shared) if others else ():
        rows: Mask = column.places == place
        shared[place] = max(len(np.unique(other.places[rows])) for other in others) > _FEWEST_PEOPLE
    listed = log.values(field, column, shared, Problem.HEAP)
    label = Notice("heaped-values", count=int(shared.sum()))
    return [Heap(field, label, listed, listed / total)] if listed else []


def _birthdays(born: Numbers) -> list[Heap]:
    heaps = []
    for day, rows in heaps_to_report(born).items():
        label = Notice("heaped-birthday", day=day % 100, month=MONTHS[day // 100 - 1])
        heaps.append(Heap("birth_date", label, rows, rows / len(born)))
    return heaps


def _round_ages(ages: NDArray[np.int16]) -> list[Heap]:
    """Whipple's index: a fifth of the ages from 23 to 62 should end in 0 or 5."""
    counts = np.bincount(ages, minlength=63)[23:63]
    total, rounded = int(counts.sum()), int(counts[2::5].sum())
    excess = rounded - total / 5
    if np.count_nonzero(counts[2::5]) < 3 or excess < max(total / 10, 4 * 0.4 * total**0.5):
        return []
    return [Heap("age", Notice("heaped-ages"), rounded, rounded / total)]
