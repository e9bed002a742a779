"""Capture histories: how many people were seen on each combination of lists."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.errors import EstimationError
from notices import Notice

_LARGEST_COUNT = 2.0**53
_FLAG_WORDS = {"true": "1", "false": "0"}


@dataclass(frozen=True, eq=False)
class Histories:
    """Distinct capture histories and the number of people with each.

    `patterns` has a row a history and a column a list. A history that is absent counts 0.
    `notes` say what was made of an untidy table; estimators repeat them as warnings.

    >>> table = pd.DataFrame({"clinics": [1, 1, 0], "police": [1, 0, 1], "count": [5, 20, 10]})
    >>> histories = Histories.from_frame(table)
    >>> histories.observed, histories.list_sizes.tolist()
    (35, [25, 15])
    """

    lists: tuple[str, ...]
    patterns: NDArray[np.bool_]
    counts: NDArray[np.int64]
    notes: tuple[Notice, ...] = ()

    def __post_init__(self) -> None:
        patterns, counts = np.asarray(self.patterns), np.asarray(self.counts)
        if counts.ndim != 1 or patterns.shape != (len(counts), len(self.lists)):
            raise EstimationError("patterns needs a row for each count and a column for each list")
        flags = patterns.astype(np.bool_)
        if (flags != patterns).any() or not flags.any(axis=1).all():
            raise EstimationError("each history must be of 0s and 1s, with at least one 1")
        if counts.dtype.kind not in "iu" or (counts < 0).any():
            raise EstimationError("counts must be integers of 0 or more")
        counts = counts.astype(np.int64)
        flags.flags.writeable = counts.flags.writeable = False
        object.__setattr__(self, "lists", tuple(self.lists))
        object.__setattr__(self, "patterns", flags)
        object.__setattr__(self, "counts", counts)

    @classmethod
    def from_frame(
        cls, frame: pd.DataFrame, lists: Sequence[str] | None = None, *, count: str = "count"
    ) -> Histories:
        """Read a 0/1 column a list and, if there is one, the column `count`.

        Without counts a row is one person. Without `lists` every other column is a list; with
        them the other columns are summed over. A repeated history is added up. Counts that are
        negative, fractional or empty are refused, and so are people on no list.
        """
        columns = _columns_by_name(frame)
        names = tuple(name for name in columns if name != count) if lists is None else tuple(lists)
        _check_names(names, columns)
        patterns = np.column_stack([_flags(name, columns[name]) for name in names])
        on_a_list = np.asarray(patterns.any(axis=1))
        counted = count in columns and count not in names
        counts = _counts(columns[count], on_a_list) if counted else np.ones(len(frame), np.int64)
        others = [column for name, column in columns.items() if name not in {*names, count}]
        notes = _notes_on_unlisted(frame.index, ~on_a_list & (counts > 0), counts, others)
        if counted and not others:
            notes += _notes_on_repeats(frame.index[on_a_list], patterns[on_a_list])
        return cls._tallied(names, patterns, counts, notes)

    @classmethod
    def of(cls, table: Histories | pd.DataFrame) -> Histories:
        """The table itself if it is read already, else `from_frame` of it."""
        if isinstance(table, Histories):
            return table
        if not isinstance(table, pd.DataFrame):
            raise EstimationError(
                "this method needs capture histories (a DataFrame with a 0/1 column a list), "
                f"not {type(table).__name__}"
            )
        return cls.from_frame(table)

    @classmethod
    def _tallied(
        cls,
        lists: tuple[str, ...],
        patterns: NDArray[np.bool_],
        counts: NDArray[np.int64],
        notes: tuple[Notice, ...],
    ) -> Histories:
        kept = patterns.any(axis=1) & (counts > 0)
        first, group = _distinct(patterns[kept])
        totals = np.bincount(group, counts[kept], len(first)).astype(np.int64)
        return cls(lists, patterns[kept][first], totals, notes)

    @property
    def observed(self) -> int:
        """People on at least one list."""
        return int(self.counts.sum())

    @property
    def list_sizes(self) -> NDArray[np.int64]:
        """People on each list."""
        return self.counts @ self.patterns

    @property
    def overlaps(self) -> NDArray[np.int64]:
        """People on both of each pair of lists, with the list sizes on the diagonal."""
        return (self.patterns.T * self.counts) @ self.patterns

    def select(self, lists: Sequence[str]) -> Histories:
        """The same people as seen by some of the lists only."""
        _check_names(tuple(lists), self.lists)
        positions = [self.lists.index(name) for name in lists]
        return self._tallied(tuple(lists), self.patterns[:, positions], self.counts, self.notes)

    def with_counts(self, counts: NDArray[np.int64]) -> Histories:
        """The same histories with other counts, one for each row of `patterns`."""
        return self._tallied(self.lists, self.patterns, counts, self.notes)

    def to_frame(self) -> pd.DataFrame:
        """A 0/1 column a list, then `count` (with underscores added if a list has that name)."""
        frame = pd.DataFrame(self.patterns.astype(np.int64), columns=list(self.lists))
        count = "count"
        while count in self.lists:
            count += "_"
        frame[count] = self.counts
        return frame


def _distinct(patterns: NDArray[np.bool_]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The first row with each distinct history, and each row's number among those."""
    packed = np.ascontiguousarray(np.packbits(patterns, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first, group


def _columns_by_name(frame: pd.DataFrame) -> dict[str, pd.Series]:
    columns: dict[str, pd.Series] = {}
    for name, column in frame.items():
        if str(name) in columns:
            raise EstimationError(f"two columns are called {name!r}; rename or remove one")
        columns[str(name)] = column
    return columns


def _check_names(names: tuple[str, ...], known: Sequence[str] | dict[str, pd.Series]) -> None:
    if not names:
        raise EstimationError("the table has no list; give it a 0/1 column for each list")
    for name in names:
        if name not in known:
            raise EstimationError(f"there is no list {name!r}; choose from {', '.join(known)}")
        if names.count(name) > 1:
            raise EstimationError(f"the list {name!r} is named twice; name each list once")


def _numbers(column: pd.Series) -> NDArray[np.float64]:
    """The column as floats, NaN where a cell is empty or no number."""
    if not pd.api.types.is_numeric_dtype(column):
        text = column.astype("string").str.strip().str.lower().replace(_FLAG_WORDS)
        column = pd.to_numeric(text, errors="coerce")
    return column.to_numpy(dtype=np.float64, na_value=np.nan)


def _flags(name: str, column: pd.Series) -> NDArray[np.bool_]:
    values = _numbers(column)
    wrong = (values != 0) & (values != 1)
    if wrong.any():
        raise EstimationError(
            f"column {name!r}, row {column.index[wrong.argmax()]}: a list's column holds only "
            "1 (on the list) or 0 (not on it); mend the cell or, if the column is no list, "
            "call it count, estimate by it or remove it"
        )
    return np.asarray(values == 1)


def _counts(column: pd.Series, on_a_list: NDArray[np.bool_]) -> NDArray[np.int64]:
    # Textbook tables print the unknown cell with a blank or a question mark for its count.
    values = _numbers(column)
    values = np.where(np.isnan(values) & ~on_a_list, 0.0, values)
    faults = {
        "is empty or not a number; write 0 if nobody has that history": ~np.isfinite(values),
        "is negative; give the number of people with that history": values < 0,
        "is not a whole number; give counts of people, not weights or shares": (
            ~np.isclose(values, np.round(values), rtol=0, atol=1e-9)
        ),
        "is too large to be a number of people; mend the cell": values > _LARGEST_COUNT,
    }
    for fault, rows in faults.items():
        if rows.any():
            row = column.index[int(rows.argmax())]
            raise EstimationError(f"column {column.name!r}, row {row}: the count {fault}")
    return np.round(values).astype(np.int64)


def _notes_on_unlisted(
    rows: pd.Index, unlisted: NDArray[np.bool_], counts: NDArray[np.int64], others: list[pd.Series]
) -> tuple[Notice, ...]:
    """People on none of the lists are in order only if a list that is not in use saw them."""
    if not unlisted.any():
        return ()
    unexplained = unlisted.copy()
    for column in others:
        values = _numbers(column)
        if np.isin(values, (0, 1)).all():
            unexplained &= values == 0
    if unexplained.any():
        raise EstimationError(
            f"row {rows[int(unexplained.argmax())]}: the history is all zero, but people on no "
            "list are the ones to be estimated and cannot have been counted; remove the row"
        )
    return (Notice("unlisted-left-out", people=int(counts[unlisted].sum())),)


def _notes_on_repeats(rows: pd.Index, patterns: NDArray[np.bool_]) -> tuple[Notice, ...]:
    first, group = _distinct(patterns)
    repeats = np.flatnonzero(first[group] != np.arange(len(group)))
    if not len(repeats):
        return ()
    earlier, again = rows[[first[group[repeats[0]]], repeats[0]]].tolist()
    return (Notice("history-duplicated", first=earlier, again=again),)
