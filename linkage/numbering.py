"""The three ways in which records are numbered, as types that mypy tells apart."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NewType

import numpy as np
from numpy.typing import NDArray

_Given = NewType("_Given", np.int32)
_Sorted = NewType("_Sorted", np.int32)
_Compared = NewType("_Compared", np.int32)

GivenRows = NDArray[_Given]
"""Positions in the caller's lists, laid end to end. Arguments and results use these."""
SortedRows = NDArray[_Sorted]
"""Positions in `Records`, whose order depends on their content alone."""
ComparedRows = NDArray[_Compared]
"""Positions among the records that are left once exact duplicates are collapsed."""


@dataclass(frozen=True, eq=False)
class Order:
    """Each sorted record's `given` position, and each given record's `sorted` one."""

    given: GivenRows
    sorted: SortedRows

    def as_given(self, rows: SortedRows) -> GivenRows:
        return self.given[rows]

    def as_sorted(self, rows: GivenRows) -> SortedRows:
        return self.sorted[rows]
