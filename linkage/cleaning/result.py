"""What cleaning gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from linkage.cleaning.heaps import Heap
from notices import Notice


@dataclass(frozen=True, repr=False)
class CleanList:
    """One list, cleaned. Only `records` and `problems` hold a person's values.

    Attributes:
        records: The index that was given, and the fields that the list has.
        problems: A line for each repair or refusal: `position` (from 0), `row` (from the index),
            `field`, `value` (as written), `problem` and `action`.
        notes: Guesses made, and warnings.
        completeness: The share of rows that have each field.
        heaps: Values that too many rows have. Each is also a note.
    """

    records: pd.DataFrame
    problems: pd.DataFrame
    notes: tuple[Notice, ...]
    completeness: Mapping[str, float]
    heaps: tuple[Heap, ...]

    def __repr__(self) -> str:
        return f"CleanList({len(self.records):,} records, {len(self.problems):,} problems)"
