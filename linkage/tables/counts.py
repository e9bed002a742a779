"""The shape of a count table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.covariates import NO_VALUE, in_order

ADJUSTED = "adjusted"
# A history is the bits of one 64-bit integer.
MOST_CAPTURES = 62


@dataclass(frozen=True)
class Counts:
    """People counted by what was seen of them: capture histories and episode frequencies.

    The users' names for their strata stay in a frame of their own, so they can be anything.

    Attributes:
        cells: One row a cell. `tier`; `draw` (from 1 within the tier `adjusted`, otherwise 0);
            `period` (empty for the whole study); `list`; `seen`; `open`; `count`. Where `list` is
            empty, `seen` is a capture history with bit i set for capture i. Otherwise it is the
            number of episodes on that list, or the least number if the class is `open`.
        strata: The same rows, with a column of labels for each field; empty text for no value.
    """

    cells: pd.DataFrame
    strata: pd.DataFrame

    def __len__(self) -> int:
        return len(self.cells)

    @classmethod
    def none(cls) -> Counts:
        """A table with no rows."""
        columns = ["tier", "draw", "period", "list", "seen", "open", "count"]
        return cls(pd.DataFrame(columns=columns), pd.DataFrame())

    @classmethod
    def join(cls, parts: Sequence[Counts]) -> Counts:
        """The rows of several tables, one after another."""
        cells = pd.concat([part.cells for part in parts], ignore_index=True)
        strata = pd.concat([part.strata for part in parts], ignore_index=True)
        return cls(cells, strata.reindex(cells.index))

    def where(self, keep: pd.Series[bool] | NDArray[np.bool_]) -> Counts:
        """The rows at which `keep` is true."""
        rows = np.asarray(keep, dtype=bool)
        return Counts(
            self.cells[rows].reset_index(drop=True), self.strata[rows].reset_index(drop=True)
        )

    @property
    def histories(self) -> Counts:
        return self.where(self.cells["list"] == NO_VALUE)

    @property
    def frequencies(self) -> Counts:
        return self.where(self.cells["list"] != NO_VALUE)

    def merged(self) -> Counts:
        """Equal cells added up, and sorted. Tiers and lists keep their order of appearance."""
        cells = self.cells
        keys = [
            pd.factorize(cells["tier"])[0],
            cells["draw"].to_numpy(),
            *(ranks(labels) for labels in (cells["period"], *(s for _, s in self.strata.items()))),
            pd.factorize(cells["list"])[0],
            cells["seen"].to_numpy(),
            cells["open"].to_numpy(),
        ]
        order = np.lexsort(keys[::-1])
        starts = np.flatnonzero(np.diff(np.array(keys)[:, order], prepend=-1).any(axis=0))
        totals = np.add.reduceat(cells["count"].to_numpy()[order], starts)
        rows = order[starts]
        return Counts(
            cells.iloc[rows].assign(count=totals).reset_index(drop=True),
            self.strata.iloc[rows].reset_index(drop=True),
        )


def ranks(labels: pd.Series[str]) -> NDArray[np.intp]:
    """Each label's place in the order of `in_order`."""
    return pd.Index(in_order(labels.unique())).get_indexer(pd.Index(labels))


def history_bits(seen: pd.Series[int] | NDArray[np.int64], captures: int) -> NDArray[np.int64]:
    """Capture histories as a 0/1 matrix with a column a capture."""
    return (np.asarray(seen, dtype=np.int64)[:, None] >> np.arange(captures)) & 1
