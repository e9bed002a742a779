"""Fields as integer codes over all records: strata, bands, ages, periods and days."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from math import isfinite

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.arrays import MISSING, Flags, Floats, Ints
from linkage.dates import age_on, western_year
from notices import Notice

NO_VALUE = ""
POOLED = "(pooled)"
_LEADING_NUMBER = re.compile(r"<?(-?[0-9]+(?:\.[0-9]+)?)")
FULL_DATE = len("1987-01-15")
_OLDEST = 120

Lists = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Coded:
    """A field's distinct labels, lowest first, and each record's place among them or `MISSING`."""

    labels: tuple[str, ...] = field(repr=False)
    codes: NDArray[np.int32] = field(repr=False)

    @classmethod
    def from_columns(cls, columns: Iterable[pd.Series]) -> Coded:
        """Columns laid end to end."""
        found: list[str] = []
        parts = []
        for column in columns:
            codes, values = pd.factorize(column)
            parts.append(np.where(codes < 0, MISSING, codes + len(found)))
            found += [_as_text(value) for value in values.tolist()]
        return cls(tuple(found), np.concatenate(parts).astype(np.int32)).relabel(str)

    def relabel(self, rename: Callable[[str], str], order: Sequence[str] | None = None) -> Coded:
        """Each label renamed; equal names merge, and an empty one is missing."""
        names = [rename(label) for label in self.labels]
        labels = tuple(in_order(set(names) - {NO_VALUE}) if order is None else order)
        places = {label: place for place, label in enumerate(labels)}
        lookup = np.array([*(places.get(name, MISSING) for name in names), MISSING], np.int32)
        return Coded(labels, lookup[self.codes])

    def numbers(self, parse: Callable[[str], float]) -> NDArray[np.float64]:
        """A number for each record; NaN where there is no label."""
        return np.array([*map(parse, self.labels), np.nan])[self.codes]

    def decode(self, codes: NDArray[np.integer]) -> NDArray[np.object_]:
        return np.array([*self.labels, NO_VALUE], dtype=object).take(codes)

    @property
    def known(self) -> NDArray[np.bool_]:
        return np.asarray(self.codes != MISSING)


def in_order(labels: Iterable[str]) -> list[str]:
    """Labels that begin with a number by its size, then the others by code point.

    >>> in_order(["b", POOLED, "10-19", "<10", "9", "a"])
    ['9', '<10', '10-19', 'a', 'b', '(pooled)']
    """

    def key(label: str) -> tuple[bool, float, bool, str]:
        number = _LEADING_NUMBER.match(label)
        size = float(number[1]) if number else np.inf
        return label in (POOLED, NO_VALUE), size, not label.startswith("<"), label

    return sorted(labels, key=key)


def as_number(label: str) -> float:
    """The number that a label spells, or NaN."""
    try:
        number = float(label)
    except ValueError:
        return np.nan
    return number if isfinite(number) else np.nan


def read_field(lists: Lists, name: str) -> Coded:
    """A field over all records; missing throughout a list that lacks it."""
    return Coded.from_columns(
        frame[name] if name in frame else pd.Series(np.full(len(frame), np.nan))
        for frame in lists.values()
    )


def band_labels(cuts: Sequence[float]) -> list[str]:
    """The names of the bands that begin at `cuts`.

    >>> band_labels([20, 30, 40])
    ['<20', '20-29', '30-39', '40+']
    >>> band_labels([0.5, 2])
    ['<0.5', '0.5-<2', '2+']
    """
    whole = all(cut == int(cut) for cut in cuts)

    def between(low: float, high: float) -> str:
        if not whole:
            return f"{low:.12g}-<{high:.12g}"
        return f"{low:.12g}" if high == low + 1 else f"{low:.12g}-{high - 1:.12g}"

    inner = [between(low, high) for low, high in pairwise(cuts)]
    return [f"<{cuts[0]:.12g}", *inner, f"{cuts[-1]:.12g}+"]


def banded(values: Coded, cuts: Sequence[float]) -> Coded:
    """Numbers put into bands. A label that is no number becomes missing."""
    names = band_labels(cuts)

    def band(label: str) -> str:
        number = as_number(label)
        return names[np.searchsorted(cuts, number, "right")] if isfinite(number) else NO_VALUE

    return values.relabel(band, names)


def read_periods(lists: Lists, kind: str) -> Coded:
    """Each record's year, quarter or month: from a column of that name, or else from `date`."""

    def period(day: str) -> str:
        if kind == "year":
            return day[:4]
        if len(day) < len("1987-01"):
            return NO_VALUE
        return day[:7] if kind == "month" else f"{day[:4]}-Q{(int(day[5:7]) + 2) // 3}"

    # Years read from dates are Western, and a list's own must then be so too.
    mixed = not all(kind in frame for frame in lists.values())

    def column(name: str, frame: pd.DataFrame) -> pd.Series[str]:
        if kind in frame:
            periods = read_field({name: frame}, kind).relabel(_in_western_era if mixed else str)
        else:
            periods = read_field({name: frame}, "date").relabel(period)
        return pd.Series(pd.Categorical.from_codes(periods.codes, pd.Index(periods.labels)))

    return Coded.from_columns(column(name, frame) for name, frame in lists.items())


def read_ages(lists: Lists, *, at: date | None = None) -> tuple[Coded, list[Notice]]:
    """Age in years, with notes on how it was derived.

    A list that states an age on under half its rows has the rest worked out from birth dates: on
    the day `at` if given, otherwise on the record's date or, failing that, in mid-study. A date
    known only to the month or year stands for the middle of it.
    """
    ages = read_field(lists, "age").numbers(as_number)
    born = _read_days(lists, "birth_date")
    owner = np.repeat(np.arange(len(lists)), [len(frame) for frame in lists.values()])
    stated = np.bincount(owner, ~np.isnan(ages), len(lists))
    lacking = 2 * stated < np.bincount(owner, minlength=len(lists))
    wanted = lacking[owner] & np.isnan(ages) & (born != MISSING)
    notes = []
    if wanted.any():
        on, when = _days_for_ages(_read_days(lists, "date"), born, ages, wanted, at)
        derived = age_on(on, born)
        ages = np.where(wanted & (derived != MISSING) & (derived <= _OLDEST), derived, ages)
        names = [name for place, name in enumerate(lists) if wanted[owner == place].any()]
        notes.append(Notice("age-from-birth-date", lists=names, when=when))
    return Coded.from_columns([pd.Series(ages)]), notes


def _days_for_ages(
    days: Ints, born: Ints, ages: Floats, wanted: Flags, at: date | None
) -> tuple[Ints, Notice]:
    """The day on which to take each record's age, as YYYYMMDD, and that choice in words."""
    if at is not None:
        return np.full(len(wanted), int(f"{at:%Y%m%d}")), Notice("age-on-day", day=at.isoformat())
    undated = days == MISSING
    if not (undated & wanted).any():
        return days, Notice("age-on-own-date")
    birthdays = (born + ages * 10_000)[(born != MISSING) & ~np.isnan(ages)]
    evidence = birthdays if undated.all() else days[~undated]
    year = int(np.median(evidence // 10_000)) if len(evidence) else date.today().year
    days[undated] = year * 10_000
    return days, Notice("age-in-mid-year", year=year)


def _in_western_era(label: str) -> str:
    return re.sub(r"^2[0-9]{3}(?!\d)", lambda year: str(western_year(int(year[0]))), label)


def _read_days(lists: Lists, name: str) -> Ints:
    days = read_field(lists, name).numbers(lambda iso: float(iso.replace("-", "").ljust(8, "0")))
    return np.nan_to_num(days, nan=MISSING).astype(np.int32)


def _as_text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
