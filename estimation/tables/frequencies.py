"""Episode frequencies: how many people one list saw once, twice, three times..."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.errors import EstimationError
from notices import Notice

_MOST_EPISODES = 1_000_000
_MOST_PEOPLE = 1e12
_OPEN_CLASS = re.compile(r"(?P<before>>=|≥|>)?\s*(?P<number>\d+)\s*(?P<after>\+|or more)?")


@dataclass(frozen=True, eq=False)
class Frequencies:
    """The people of one list, by their number of episodes.

    `episodes` holds the distinct numbers in rising order and `counts` the people with each. If
    `open_from` is set, the last class means that many episodes or more. `rows` keeps the
    table's rows with their other columns, which regressions use as covariates. `notes` say what
    was made of an untidy table; estimators repeat them as warnings.

    >>> table = pd.DataFrame({"episodes": ["1", "2", "3+"], "count": [1162, 555, 107]})
    >>> frequencies = Frequencies.from_frame(table)
    >>> frequencies.observed, frequencies.seen(2), frequencies.open_from
    (1824, 555, 3)
    """

    episodes: NDArray[np.int64]
    counts: NDArray[np.int64]
    open_from: int | None
    rows: Rows = field(repr=False)
    notes: tuple[Notice, ...] = ()

    @classmethod
    def from_frame(
        cls, frame: pd.DataFrame, *, episodes: str = "episodes", count: str = "count"
    ) -> Frequencies:
        """Read the column of episodes and, if there is one, the column of counts.

        Without counts a row is one person. The last class may be open: `3+`, `>=3` or `>2`.
        A repeated class is added up. Counts that are negative, fractional or empty are
        refused, and so are people with no episode.
        """
        _check_columns(frame, episodes)
        _check_one_count_each(frame)
        numbers, is_open = _read_episodes(frame[episodes])
        counted = count in frame.columns
        people = _read_counts(frame[count], numbers) if counted else np.ones(len(frame), np.int64)
        _refuse(
            frame[episodes],
            (numbers == 0) & (people > 0),
            "people with no episode are the ones to be estimated and cannot have been counted. "
            "Remove the row",
        )
        others = [name for name in frame.columns if name not in (episodes, count)]
        notes = _notes_on_repeats(frame.index, numbers, is_open) if counted and not others else ()

        kept = people > 0
        open_from = int(numbers[is_open & kept].min()) if (is_open & kept).any() else None
        if open_from is not None:
            inside = kept & (numbers >= open_from) & ~(is_open & (numbers == open_from))
            if not others:
                _refuse(
                    frame[episodes],
                    inside,
                    f"this class overlaps the open class {open_from}+. Only the last may be open",
                )
            if inside.any():
                notes += (Notice("classes-joined", open_from=open_from),)
            numbers = np.minimum(numbers, open_from)

        rows = Rows(numbers[kept], people[kept], frame.loc[kept, others] if others else None)
        distinct, group = np.unique(rows.episodes, return_inverse=True)
        totals = np.bincount(group, rows.counts, len(distinct)).astype(np.int64)
        distinct.flags.writeable = totals.flags.writeable = False
        return cls(distinct, totals, open_from, rows, notes)

    @classmethod
    def of(cls, table: Frequencies | pd.DataFrame) -> Frequencies:
        """The table itself if it is read already, else `from_frame` of it."""
        if isinstance(table, Frequencies):
            return table
        if not isinstance(table, pd.DataFrame):
            raise EstimationError(
                "This method needs frequencies (a DataFrame with the column 'episodes' and, "
                f"optionally, 'count'), not {type(table).__name__}."
            )
        return cls.from_frame(table)

    @property
    def observed(self) -> int:
        """People seen at least once."""
        return int(self.counts.sum())

    def is_open(self, episodes: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Which of these classes mean "or more"."""
        return episodes >= (self.open_from or np.inf)

    def seen(self, times: int) -> int:
        """People in the class of that many episodes."""
        return int(self.counts[self.episodes == times].sum())

    def seen_at_least(self, times: int) -> int:
        """People in that class or a higher one."""
        return int(self.counts[self.episodes >= times].sum())

    def to_frame(self) -> pd.DataFrame:
        """The columns `episodes` and `count`; `episodes` is text if the last class is open."""
        frame = pd.DataFrame({"episodes": self.episodes, "count": self.counts})
        if self.open_from is not None:
            frame["episodes"] = [*map(str, self.episodes[:-1]), f"{self.open_from}+"]
        return frame


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows of a table that hold somebody, before equal classes are added up."""

    episodes: NDArray[np.int64]
    counts: NDArray[np.int64]
    columns: pd.DataFrame | None


def _check_columns(frame: pd.DataFrame, episodes: str) -> None:
    if frame.columns.has_duplicates:
        name = frame.columns[frame.columns.duplicated()][0]
        raise EstimationError(f"The table has two columns called {name!r}. Rename or remove one.")
    if episodes not in frame.columns:
        raise EstimationError(
            f"The table has no column {episodes!r}, only {', '.join(map(str, frame.columns))}. "
            "A method for one list needs the number of times that people were seen."
        )


def _check_one_count_each(frame: pd.DataFrame) -> None:
    # A release has the same people under every tier, and some of them under several lists.
    for name in ("tier", "list"):
        if name in frame.columns and (values := frame[name].nunique()) > 1:
            raise EstimationError(
                f"The column {name!r} has {values} values, and adding them up would count people "
                f"more than once. Keep the rows of one {name}, or rename the column if its "
                "groups share nobody."
            )


def _refuse(column: pd.Series, wrong: NDArray[np.bool_], fault: str) -> None:
    if wrong.any():
        row = column.index[int(wrong.argmax())]
        raise EstimationError(f"Column {column.name!r}, row {row}: {fault}.")


def _read_class(cell: object) -> tuple[float, bool]:
    """A cell's number of episodes (NaN if it has none) and whether it means "or more"."""
    text = str(cell).strip().lower()
    match = _OPEN_CLASS.fullmatch(text)
    if match and (match["before"] or match["after"]):
        return float(match["number"]) + (match["before"] == ">"), True
    try:
        return float(text), False
    except ValueError:
        return np.nan, False


def _read_cells(column: pd.Series) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(np.float64, na_value=np.nan), np.zeros(len(column), bool)
    codes, cells = pd.factorize(column, use_na_sentinel=False)
    read = np.array([_read_class(cell) for cell in cells], dtype=float).reshape(-1, 2)[codes]
    return read[:, 0], read[:, 1] == 1


def _read_episodes(column: pd.Series) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    numbers, is_open = _read_cells(column)
    mend = "Give a whole number from 1 up or, for the last class, one like 3+"
    _refuse(column, ~np.isfinite(numbers), f"the cell is empty or not a number. {mend}")
    _refuse(column, numbers < 0, f"the number of episodes is negative. {mend}")
    _refuse(column, numbers % 1 != 0, f"the number of episodes is not whole. {mend}")
    _refuse(column, numbers > _MOST_EPISODES, "no person has so many episodes. Mend the cell")
    return numbers.astype(np.int64), is_open


def _read_counts(column: pd.Series, episodes: NDArray[np.int64]) -> NDArray[np.int64]:
    numbers, is_open = _read_cells(column)
    # Papers print the unknown zero class with a blank or a dash for its count.
    numbers = np.where(np.isnan(numbers) & (episodes == 0), 0.0, numbers)
    _refuse(
        column,
        ~np.isfinite(numbers) | is_open,
        "the count is empty or not a number. Write 0 if nobody has that many episodes",
    )
    _refuse(column, numbers < 0, "the count is negative. Give the number of people in the class")
    _refuse(
        column,
        np.abs(numbers - np.round(numbers)) > 1e-9,
        "the count is not a whole number. Give counts of people, not weights or shares",
    )
    _refuse(column, numbers > _MOST_PEOPLE, "the count is too large for people. Mend the cell")
    return np.round(numbers).astype(np.int64)


def _notes_on_repeats(
    rows: pd.Index, numbers: NDArray[np.int64], is_open: NDArray[np.bool_]
) -> tuple[Notice, ...]:
    repeated = pd.Index(2 * numbers + is_open).duplicated()
    return tuple(Notice("class-duplicated", row=row) for row in rows[repeated][:1].tolist())
