"""The cells of a count table, from its file to numbers and labels, and back to CSV."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.tables import NO_VALUE, Counts
from notices import Notice
from uncounted.errors import InputError
from uncounted.reading import ReadOptions, read_table

ONLY_LIST = "list"

_FLAG_WORDS = {"false": "0", "no": "0", "true": "1", "yes": "1"}
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?\Z)'*[=+\-@\t\r]")
_OPEN_CLASS = re.compile(r"(?:>=|≥)\s*(\d+)|(\d+)\s*(?:\+|or more|and over)|>\s*(\d+)")
_GROUPED = re.compile(r"[1-9]\d{0,2}([ \u00a0\u202f'’,.])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]0+)?")
_DECIMAL = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,2})?")
_MOST_PEOPLE = 10**12
_MOST_EPISODES = 10**6


class _BadCell(ValueError):
    """What is wrong with a cell and how to mend it. It never quotes the cell."""


@dataclass(frozen=True, kw_only=True)
class Columns:
    """The header that plays each part in a table. `strata` maps a field's name to its header."""

    tier: str | None = None
    draw: str | None = None
    period: str | None = None
    strata: Mapping[str, str] = field(default_factory=dict)
    captures: tuple[str, ...] = ()
    source: str | None = None
    episodes: str | None = None
    count: str | None = None

    @property
    def headers(self) -> list[str]:
        keys = (self.tier, self.draw, self.period, *self.strata.values(), self.source)
        return list(filter(None, (*keys, *self.captures, self.episodes, self.count)))


def text_table(
    source: Path | pd.DataFrame, options: ReadOptions | None = None, *, expected: Sequence[str]
) -> tuple[pd.DataFrame, tuple[Notice, ...]]:
    """The cells as text, blank ones empty, indexed by row number; and the reader's notes."""
    table = read_table(source, options, expected=expected)
    return table.frame.fillna(NO_VALUE).astype(object), tuple(table.notes)


def guarded_csv(frame: pd.DataFrame) -> str:
    """CSV with an apostrophe before text that a spreadsheet would run. `read_counts` removes it."""

    def guard(text: str) -> str:
        return f"'{text}" if _FORMULA.match(text) else text

    texts = [name for name, column in frame.items() if not pd.api.types.is_numeric_dtype(column)]
    guarded = frame.assign(**{str(name): frame[name].map(guard) for name in texts})
    return guarded.to_csv(index=False, lineterminator="\n")


def read_counts(frame: pd.DataFrame, columns: Columns, where: str) -> Counts:
    """The rows that count somebody. `frame` holds text, and is indexed by row number."""

    def parsed(header: str, parse: Callable[[str], int]) -> NDArray[np.int64]:
        return _parsed(frame, header, parse, where)

    def labels(header: str | None, otherwise: str = NO_VALUE) -> pd.Series[str] | str:
        return frame[header].map(_unguarded) if header else otherwise

    seen, is_open = np.zeros(len(frame), np.int64), np.zeros(len(frame), bool)
    if columns.episodes:
        classes = parsed(columns.episodes, _episodes)
        seen, is_open = np.abs(classes), classes < 0
    for place, header in enumerate(columns.captures):
        seen |= parsed(header, _flag) << place

    people = np.ones(len(frame), np.int64)
    if columns.count:
        # Papers print the cell to be estimated with a blank, a dash or a question mark.
        known = (seen > 0) | frame[columns.count].str.contains(r"\d").to_numpy(bool)
        people[~known] = 0
        people[known] = read_people(frame[known], columns.count, where)
    if (unseen := (seen == 0) & (people > 0)).any():
        what = "has no episode" if columns.episodes else "is an all-zero history"
        raise InputError(
            f"{where}, row {frame.index[unseen][0]}: the row {what}. People who were never "
            "seen are the ones to be estimated and cannot have been counted. Remove the row."
        )

    cells = pd.DataFrame(
        {
            "tier": labels(columns.tier),
            "draw": parsed(columns.draw, _whole) if columns.draw else 0,
            "period": labels(columns.period),
            "list": labels(columns.source, ONLY_LIST) if columns.episodes else NO_VALUE,
            "seen": seen,
            "open": is_open,
            "count": people,
        },
        index=frame.index,
    )
    _refuse_overlapping_classes(frame, cells[people > 0], columns, where)
    strata = {name: labels(header) for name, header in columns.strata.items()}
    return Counts(cells, pd.DataFrame(strata, index=frame.index)).where(people > 0)


def read_people(frame: pd.DataFrame, header: str, where: str) -> NDArray[np.int64]:
    """A column of numbers of people."""
    commas = _commas_group_thousands(frame[header])
    return _parsed(frame, header, lambda text: _count(text, commas), where)


def as_flag(text: str) -> int | None:
    """0 or 1, however it is spelt; None for anything else.

    >>> [as_flag(text) for text in ("1.00", "0e0", "TRUE", "๑", "2", "")]
    [1, 0, 1, 1, None, None]
    """
    text = text.strip().lower()
    try:
        number = _whole(_FLAG_WORDS.get(text, text))
    except _BadCell:
        return None
    return number if number <= 1 else None


def _parsed(
    frame: pd.DataFrame, header: str, parse: Callable[[str], int], where: str
) -> NDArray[np.int64]:
    codes, texts = pd.factorize(frame[header])
    numbers = []
    for code, text in enumerate(texts):
        try:
            numbers.append(parse(text.strip().lower()))
        except _BadCell as fault:
            row = frame.index[codes == code][0]
            raise InputError(f"{where}, row {row}, column {header!r}: {fault}.") from None
    return np.array(numbers, dtype=np.int64)[codes]


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _flag(text: str) -> int:
    if (flag := as_flag(text)) is None:
        raise _BadCell(
            "a list's column holds only 1 (on the list) or 0 (not on it). Mend the cell or, if "
            "the column is no list, name the lists with --list"
        )
    return flag


def _episodes(text: str) -> int:
    """The number of episodes; negated for an open class such as 3+."""
    match = _OPEN_CLASS.fullmatch(text)
    try:
        number = int(match[1] or match[2] or int(match[3]) + 1) if match else _whole(text)
        if number > _MOST_EPISODES:
            raise _BadCell("is too large")
    except _BadCell as fault:
        raise _BadCell(
            f"the number of episodes {fault}. Give a whole number or, for the last class, "
            "one like 3+"
        ) from None
    return -number if match else number


def _commas_group_thousands(column: pd.Series[str]) -> bool:
    """Whether 1,162 can only be a thousand and more, to judge by the rest of the column."""
    texts = [text.strip() for text in column.unique()]
    with_comma = [text for text in texts if "," in text]
    return all(_GROUPED.fullmatch(text) for text in with_comma) and any(
        not text.endswith(",000") or text.count(",") > 1 for text in with_comma
    )


def _count(text: str, commas_group: bool) -> int:
    if grouped := _GROUPED.fullmatch(text):
        mark = grouped[1]
        lone = mark in ".," and sum(map(text.count, ".,")) == 1
        if lone and not (mark == "," and commas_group):
            raise _BadCell(
                f"the {mark!r} in the count may group thousands or begin a fraction. Write counts "
                "as whole numbers without separators"
            )
        text = text.replace(mark, "")
    try:
        return _whole(text)
    except _BadCell as fault:
        raise _BadCell(
            f"the count {fault}. Give the number of people, 0 if there are none"
        ) from None


def _whole(text: str) -> int:
    text = text.replace("−", "-")
    if not _DECIMAL.fullmatch(text):
        raise _BadCell("is not a number" if text else "is empty")
    number = Decimal(text.replace(",", "."))
    if number < 0:
        raise _BadCell("is negative")
    if number > _MOST_PEOPLE:
        raise _BadCell("is too large")
    if number != int(number):
        raise _BadCell("is fractional, not a whole number")
    return int(number)


def _refuse_overlapping_classes(
    frame: pd.DataFrame, cells: pd.DataFrame, columns: Columns, where: str
) -> None:
    if not cells["open"].any():
        return
    others = frame.columns.difference([str(columns.episodes), str(columns.count)])
    keys = [np.zeros(len(cells)), *(frame.loc[cells.index, header] for header in others)]
    opens = cells["seen"].where(cells["open"]).groupby(keys).transform("min")
    inside = (cells["seen"] > opens) | ((cells["seen"] == opens) & ~cells["open"])
    if inside.any():
        raise InputError(
            f"{where}, row {inside.idxmax()}, column {columns.episodes!r}: this class overlaps an "
            "open class. Only the last class may be open."
        )
