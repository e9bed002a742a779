"""Everything that can be wrong with a value, and the log of the rows on which it was."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from linkage.cleaning.column import TEXT, Column, Mask, texts_of
from notices import Notice

REPAIRED, EMPTIED, FILLED, KEPT = "repaired", "left empty", "filled in", "kept"


class Problem(Enum):
    """What was wrong, and what was done."""

    PLACEHOLDER = "placeholder", EMPTIED
    UNREADABLE = "not understood", EMPTIED
    TYPING = "typing fault", REPAIRED
    SPELLING = "differs in case from the usual spelling", REPAIRED
    HEAP = "shared by too many rows", KEPT

    TITLE = "title or rank removed", REPAIRED
    TITLE_ALONE = "a title and no name", EMPTIED
    ALIAS = "second name split off", REPAIRED
    NOT_A_NAME = "looks like a formula or markup", KEPT
    OTHER_SURNAME = "other surname removed", REPAIRED
    PARTLY_UNKNOWN = "placeholder for part of the name removed", REPAIRED
    PARTICLE = "particle moved before the surname", REPAIRED
    WHOLE_NAME = "surname moved out of the forename", REPAIRED
    ONE_NAME = "only one name", KEPT

    OTHER_SEX = "neither male nor female", EMPTIED
    FROM_TITLE = "missing, but told by the title", FILLED
    AGAINST_TITLE = "disagrees with the title", KEPT
    IMPOSSIBLE_AGE = "no such age", EMPTIED
    AGAINST_DATES = "disagrees with the birth date and the date", KEPT

    NO_SUCH_DAY = "no such day", EMPTIED
    OTHER_ORDER = "day and month not in the column's order", EMPTIED
    FUTURE = "in the future", EMPTIED
    TOO_EARLY = "too long ago", EMPTIED
    NO_YEAR = "no year", EMPTIED
    PARTIAL = "day or month unknown", KEPT
    SHORT_YEAR = "two-digit year", REPAIRED
    SERIAL = "spreadsheet serial number", REPAIRED
    BORN_LATER = "later than the row's date", KEPT

    LOST_ZEROS = "leading zeros lost", REPAIRED
    AS_NUMBER = "saved as a number", REPAIRED
    LOOKALIKE = "letter and digit confused", REPAIRED
    LOST_DIGITS = "digits lost in a spreadsheet; export again with the column as text", EMPTIED
    FAILED_CHECK = "fails its check digit", EMPTIED
    WRONG_LENGTH = "wrong number of digits", EMPTIED
    SHARED_ID = "placeholder: one ID shared by many unrelated people", EMPTIED
    FROM_ID = "missing, but told by the national ID", FILLED
    AGAINST_ID = "disagrees with the national ID", KEPT

    CODE_FORM = "not in the code's standard form", REPAIRED
    NOT_A_CODE = "does not fit the code scheme", EMPTIED
    CODE_BUILT = "missing, but built from the other fields", FILLED
    CODE_PARTS = "a part needed for the code is missing", EMPTIED


class Log:
    """The problems and notes of one list, as they are found."""

    def __init__(self) -> None:
        self.notes: list[Notice] = []
        self._found: list[tuple[str, Problem, NDArray[np.intp], pa.Array]] = []

    def rows(self, field: str, written: Column, rows: Mask, problem: Problem) -> int:
        """List the marked rows, and return how many they are."""
        positions = np.flatnonzero(rows)
        if len(positions):
            values = written.values.take(written.places[positions])
            self._found.append((field, problem, positions, values))
        return len(positions)

    def values(self, field: str, written: Column, values: Mask, problem: Problem) -> int:
        """List the rows of the marked values, and return how many they are."""
        return self.rows(field, written, values[written.places], problem) if values.any() else 0

    def each(
        self, field: str, written: Column, among: Mask, found: Iterable[Iterable[Problem]]
    ) -> None:
        """List the rows of the marked values, each value with its own problems."""
        places = defaultdict(list)
        for place, problems in zip(np.flatnonzero(among).tolist(), found, strict=True):
            for problem in problems:
                places[problem].append(place)
        for problem in filter(places.__contains__, Problem):
            values = np.zeros(len(among), dtype=bool)
            values[places[problem]] = True
            self.values(field, written, values, problem)

    def count(self, field: str, *problems: Problem) -> int:
        """The lines so far with one of these problems."""
        return sum(len(at) for f, p, at, _ in self._found if f == field and p in problems)

    def to_frame(self, index: pd.Index[int]) -> pd.DataFrame:
        """A line for each problem, in the order of the rows."""
        positions = np.concatenate([np.empty(0, np.intp), *(found[2] for found in self._found)])
        order = np.argsort(positions, kind="stable")
        sizes = [len(found[2]) for found in self._found]
        source = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[order]
        values = pa.concat_arrays([texts_of([]), *(found[3] for found in self._found)])

        def labels(texts: Sequence[str]) -> pd.Categorical:
            return pd.Categorical(pd.array(list(texts), dtype=TEXT))[source]

        return pd.DataFrame(
            {
                "position": positions[order],
                "row": index.to_numpy()[positions[order]],
                "field": labels([found[0] for found in self._found]),
                "value": pd.array(values.take(order), dtype=TEXT),
                "problem": labels([found[1].value[0] for found in self._found]),
                "action": labels([found[1].value[1] for found in self._found]),
            },
            copy=False,
        )
