"""Dates as the integers YYYYMMDD, with 00 for a part that is not known: eras, ages and heaps."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from linkage.arrays import MISSING, Flags, Ints

BUDDHIST_OFFSET = 543
# The Western years 1857 to 2156. No register has a Western year so late, or an earlier birth.
BUDDHIST_YEARS = range(2400, 2700)

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_Years = TypeVar("_Years", int, Ints)
_MONTH_LENGTHS = np.array([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 0])
_NEW_YEAR = 101


def western_year(year: _Years) -> _Years:
    """A year of either era as a Western one."""
    is_buddhist = (year >= BUDDHIST_YEARS.start) & (year < BUDDHIST_YEARS.stop)
    western: _Years = year - BUDDHIST_OFFSET * is_buddhist
    return western


def month_lengths(year: Ints, month: Ints) -> Ints:
    """The days of each month; 0 where there is no such month."""
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    return np.asarray(_MONTH_LENGTHS[np.minimum(month, 13)] + (leap & (month == 2)))


def from_days(days: Ints) -> Ints:
    """The dates of days counted from 1970."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day = (dates - months).astype(np.int64)
    return np.asarray((year + 1970) * 10_000 + (month + 1) * 100 + day + 1)


def is_whole(dates: Ints) -> Flags:
    """Whether the day is known."""
    return np.asarray((dates != MISSING) & (dates % 100 > 0))


def mid_date(dates: Ints) -> Ints:
    """A day or month that is not known is taken from the middle."""
    return np.asarray(dates + np.select([dates % 10_000 == 0, dates % 100 == 0], [701, 15], 0))


def age_on(dates: Ints, born: Ints) -> Ints:
    """Completed years, or `MISSING`."""
    years = (mid_date(dates) - mid_date(born)) // 10_000
    return np.where((dates == MISSING) | (born == MISSING) | (years < 0), MISSING, years)


def without_heaps(dates: Ints, counted: Flags) -> Ints:
    """Keep only the year of dates on a day that far too many have, such as 1 January.

    This is what matching distrusts. It counts people, and a small heap already makes false links.
    """
    whole = is_whole(dates)
    counts, expected = _birthdays(dates[whole & counted])
    heaped = counts > 5 * expected + 15
    heaped[_NEW_YEAR] = counts[_NEW_YEAR] > 3 * expected + 3
    return np.where(whole & heaped[dates % 10_000], dates // 10_000 * 10_000, dates)


def heaps_to_report(born: Ints) -> dict[int, int]:
    """The rows of each heaped day (MMDD), among the whole dates of one list.

    This is what the user is told. It counts rows, so a heap must span several years of birth or it
    may be one frequent visitor; and but for 1 January it must be large enough to be worth mending.
    """
    counts, expected = _birthdays(born)
    large = counts >= max(10, expected + 6 * expected**0.5, 0.03 * len(born))
    heaps = {}
    for day in np.flatnonzero(counts >= max(3, 5 * expected)).tolist():
        years = len(np.unique(born[born % 10_000 == day]))
        if (large[day] and years >= 5) or (day == _NEW_YEAR and years >= 3):
            heaps[day] = int(counts[day])
    return heaps


def _birthdays(born: Ints) -> tuple[Ints, float]:
    """How many fall on each MMDD, and how many would by chance."""
    return np.bincount(born % 10_000, minlength=10_000), len(born) / 365
