"""Turn simulated rows into text, either tidily or in the mixed habits of several clerks."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.dates import BUDDHIST_OFFSET
from uncounted.synthetic.identifiers import ID_LENGTH, NO_ID
from uncounted.synthetic.languages import Language
from uncounted.synthetic.names import Integers
from uncounted.synthetic.rows import Rows

_THAI_DIGITS = str.maketrans("0123456789", "๐๑๒๓๔๕๖๗๘๙")
_ID_GROUPS = {
    "th": (r"(.)(.{4})(.{5})(..)(.)", r"\1-\2-\3-\4-\5"),
    "cs": (r"(.{6})(.{4})", r"\1/\2"),
    "nl": (r"(.{4})(..)(.{3})", r"\1.\2.\3"),
    "en": (r"(.{3})(.{3})(.{4})", r"\1 \2 \3"),
}
# A multiple of the length of every list of habits, so that each habit is as likely as the next.
_CLERKS = 12


def write_rows(
    rng: np.random.Generator, rows: Rows, language: Language, fields: Sequence[str], *, untidy: bool
) -> pd.DataFrame:
    """A frame of text with these fields, and the true person in `entity`."""
    write = _UntidyWriter(rng, rows, language).column if untidy else partial(_tidy, rows, language)
    text = pd.StringDtype("pyarrow")
    table = pa.table({field: write(field) for field in fields})
    frame: pd.DataFrame = table.to_pandas(types_mapper=lambda _: text)
    return frame.assign(entity=rows.entity)


def _each_distinct(numbers: Integers, write: Callable[[int], str | None]) -> pa.Array:
    codes, distinct = pd.factorize(numbers)
    return pa.array([write(number) for number in distinct.tolist()], pa.string()).take(codes)


def _iso(date: int) -> str | None:
    text = f"{date // 10_000}-{date // 100 % 100:02}-{date % 100:02}"
    return text.removesuffix("-00").removesuffix("-00") if date else None


def _tidy(rows: Rows, language: Language, field: str) -> pa.Array:
    """Values as the cleaned lists hold them."""
    if field in rows.names:
        return rows.names[field]
    numbers = rows.numbers[field]
    if field == "national_id":
        digits = pa.array(numbers, mask=numbers == NO_ID).cast(pa.string())
        return pc.utf8_lpad(digits, ID_LENGTH[language.code], "0")
    if field == "sex":
        return _each_distinct(numbers, {0: "M", 1: "F"}.get)
    if field == "age":
        return pa.array(numbers, mask=numbers < 0).cast(pa.string())
    if field == "district":
        return _each_distinct(numbers, lambda number: f"D{number:02}" if number else None)
    return _each_distinct(numbers, _iso)


class _UntidyWriter:
    """Titles, capitals, stray spaces, and several ways with dates, sexes and IDs."""

    def __init__(self, rng: np.random.Generator, rows: Rows, language: Language) -> None:
        self.rows, self.language = rows, language
        self.clerk = rng.integers(_CLERKS, size=len(rows))

    def column(self, field: str) -> pa.Array:
        ways = {"sex": self._sex, "age": self._age, "birth_date": self._date, "date": self._date}
        if field in ways:
            return self._by_clerk(field, ways[field])
        tidy = _tidy(self.rows, self.language, field)
        if field == "national_id":
            grouped = pc.replace_substring_regex(tidy, *_ID_GROUPS[self.language.code])
            written = pc.if_else(self.clerk % 3 == 0, grouped, tidy)
            return pc.if_else(self.clerk == 1, written.fill_null("-"), written)
        if field not in self.rows.names:
            return tidy
        names = pc.if_else(self.clerk % 6 == 1, pc.utf8_upper(tidy), tidy)
        if self.language.code == "th":
            names = pc.if_else(self.clerk == 2, pc.replace_substring(names, "แ", "เเ"), names)
        titles = self._by_clerk("sex", self._title) if field == "forename" else ""
        return pc.binary_join_element_wise(titles, names, pc.if_else(self.clerk == 5, " ", ""), "")

    def _by_clerk(self, field: str, write: Callable[[int, int], str | None]) -> pa.Array:
        habits = self.rows.numbers[field] * _CLERKS + self.clerk
        return _each_distinct(habits, lambda habit: write(*divmod(habit, _CLERKS)))

    def _title(self, sex: int, clerk: int) -> str:
        return "" if sex < 0 else _habit(self.language.titles[sex], clerk)

    def _sex(self, sex: int, clerk: int) -> str | None:
        return None if sex < 0 else _habit(self.language.sexes[sex], clerk)

    def _age(self, age: int, clerk: int) -> str | None:
        if age < 0:
            return None
        unit = " ปี" if self.language.code == "th" and clerk % 4 == 2 else ""
        return self._digits(f"{age}{unit}", clerk)

    def _date(self, date: int, clerk: int) -> str | None:
        if not date:
            return None
        year, month, day = date // 10_000, date // 100 % 100, date % 100
        if not day or month > 12:
            offset = BUDDHIST_OFFSET if self.language.code == "th" else 0
            return f"{day:02}/{month:02}/{year + offset}"
        text = _habit(self.language.date_formats, clerk).format(
            d=day,
            m=month,
            y=year,
            month=self.language.months[month - 1],
            buddhist=year + BUDDHIST_OFFSET,
        )
        return self._digits(text, clerk)

    def _digits(self, text: str, clerk: int) -> str:
        return text.translate(_THAI_DIGITS) if self.language.code == "th" and clerk == 6 else text


def _habit(habits: Sequence[str], clerk: int) -> str:
    return habits[clerk % len(habits)]
