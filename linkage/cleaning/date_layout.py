"""Which number is the day, the month and the year. That is decided for a column, never a row."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage.cleaning.column import Column, Mask, Numbers, matches, replaced
from linkage.cleaning.date_parser import TIME_OF_DAY, Shape, take_apart
from linkage.dates import BUDDHIST_OFFSET, BUDDHIST_YEARS, from_days, western_year
from linkage.locales import Locale

EARLIEST_YEAR = 1880

_SERIAL_OF_1970 = 25_569
_FIRST_BUDDHIST_SERIAL = 198_000  # the year 2442
_LAST_SERIAL = 2_958_465  # 31 December 9999


@dataclass(frozen=True)
class DateSettings:
    """What the user has said of a list's dates, and what to assume."""

    locale: Locale
    order: str | None
    era: str | None
    today: date

    @property
    def buddhist(self) -> bool:
        """Whether years may be of the Buddhist era."""
        return self.era == "buddhist" or BUDDHIST_OFFSET in self.locale.calendar_offsets


@dataclass(repr=False)
class WrittenDates:
    """A column's distinct dates as numbers, which the steps of reading rearrange in place.

    Once the shape is `YEAR_MONTH_DAY`, `first`, `second` and `third` are those.
    """

    field: str
    written: Column
    places: Numbers
    counts: Numbers
    shape: Numbers
    first: Numbers
    second: Numbers
    third: Numbers
    short: Mask
    era: Numbers
    serial: Mask

    @classmethod
    def read(cls, field: str, written: Column, locale: Locale) -> WrittenDates:
        """Take a column's dates apart. Times of day go first: they make every row distinct."""
        days = _without_times(written.values)
        shape, first, second, third, short, era = take_apart(days.values, locale).T.copy()
        places = days.places[written.places].astype(np.int64)
        counts = np.bincount(places, minlength=len(shape))
        serial = np.zeros(len(shape), dtype=bool)
        return cls(
            field, written, places, counts, shape, first, second, third, short > 0, era, serial
        )

    def rows(self, values: Mask) -> int:
        """How many rows have one of the marked values."""
        return int(self.counts[values].sum())

    def put(self, values: Mask, shape: Shape, numbers: tuple[Numbers | int, ...]) -> None:
        """Give the marked values a shape and its three numbers."""
        self.shape[values] = shape
        self.first, self.second, self.third = (
            np.where(values, new, old)
            for new, old in zip(numbers, (self.first, self.second, self.third), strict=True)
        )

    def open_order(self) -> Mask:
        """The values whose day and month could stand either way round."""
        return np.isin(self.shape, (Shape.YEAR_LAST, Shape.ALL_SHORT))

    def order_evidence(self) -> tuple[Mask, Mask]:
        """The values that can only be day first, and those that can only be month first."""
        day_first = (self.first > 12) & _is_day(self.first, self.second)
        month_first = (self.second > 12) & _is_day(self.second, self.first)
        return self.open_order() & day_first, self.open_order() & month_first


def unpack_numbers(dates: WrittenDates, settings: DateSettings) -> None:
    """Read the dates that are one number: years, serials, and digits with no separators."""
    buddhist, order, today = settings.buddhist, settings.order, settings.today
    is_number = dates.shape == Shape.NUMBER
    if not is_number.any():
        return
    number, digits = dates.first.copy(), dates.second * is_number
    with_time = (digits == 12) | (digits == 14)
    number[with_time] //= 10 ** (digits[with_time] - 8)
    digits[with_time] = 8
    dates.shape[is_number] = Shape.UNREADABLE

    def is_year(year: Numbers) -> Mask:
        western = western_year(year) if buddhist else year
        return np.asarray((western >= EARLIEST_YEAR) & (western <= today.year + 1))

    _unpack_long(dates, number, digits, is_year(number // 10_000), is_year(number % 10_000))
    year, month, day = _split(from_days(np.minimum(number, 999_999) - _SERIAL_OF_1970))
    serial = (digits == 5) | (buddhist & (digits == 6) & (number >= _FIRST_BUDDHIST_SERIAL))
    serial &= (digits == 5) | is_year(year)
    by_month = (digits == 6) & is_year(number // 100) & (number % 100 <= 12)
    pairs = _split(number)
    packed = (digits == 6) & (_is_day(*pairs[:2]) | _is_day(*pairs[1::-1]) | _is_day(*pairs[:0:-1]))
    # Six digits have three readings. The column takes the one that explains most of them.
    explained = [dates.rows(reading & (digits == 6)) for reading in (by_month, serial, packed)]
    if explained[2] > max(explained[:2]):
        # Five digits are then the same, less a leading zero, unless they read better as serials.
        five = digits == 5
        fits = _is_day(*pairs[:2]) | _is_day(*pairs[1::-1]) | (order == "ymd")
        packed = (digits == 6) | (five & (dates.rows(five & fits) >= 0.9 * dates.rows(five)))
        dates.put(packed, Shape.ALL_SHORT, pairs)
        dates.short |= packed
        serial &= ~packed
    elif explained[0] >= explained[1]:
        dates.put(by_month, Shape.YEAR_MONTH_DAY, (number // 100, number % 100, 0))
        serial &= ~by_month
    # Serials of four digits are the years 1902 to 1927.
    early = (digits == 4) & ~is_year(number) & (dates.rows(serial) > dates.rows(digits == 4))
    dates.put((digits == 4) & ~early, Shape.YEAR_MONTH_DAY, (number, 0, 0))
    nines = number == 10**digits - 1
    dates.serial = (serial | early) & ~nines
    dates.put(dates.serial, Shape.YEAR_MONTH_DAY, (year, month, day))
    dates.shape[is_number & (nines | (number <= 1) | (number == _LAST_SERIAL))] = Shape.PLACEHOLDER


def put_year_first(dates: WrittenDates, order: str | None) -> bool:
    """Read dates such as 63/01/15 as year first if the column is so. Return whether it was."""
    short = dates.shape == Shape.ALL_SHORT
    first, second, third = dates.first, dates.second, dates.third
    # 00/03/30 is far more often an unknown day than the year 00.
    no_day = (first == 0) & (second >= 1) & (second <= 12)
    year_last = short & (_is_day(first, second) | _is_day(second, first) | no_day)
    year_first = short & _is_day(third, second)
    # A few mistyped days must not turn a column round.
    better = dates.rows(year_first) - dates.rows(year_last) > dates.rows(short) / 5
    if dates.field == "date" and dates.rows(year_first) >= 0.95 * dates.rows(short):
        # A register covers a few years, and all the days of the month.
        better |= len(np.unique(third[short])) >= max(15, 5 * len(np.unique(first[short])))
    if short.any() and (order == "ymd" or (order is None and better)):
        dates.shape[short] = Shape.YEAR_MONTH_DAY
        return True
    return False


def put_in_order(dates: WrittenDates, *, month_first: bool) -> None:
    """Read the dates whose year is last."""
    month, day = (dates.first, dates.second) if month_first else (dates.second, dates.first)
    dates.put(dates.open_order(), Shape.YEAR_MONTH_DAY, (dates.third, month, day))


def _without_times(texts: pa.Array) -> Column:
    """Cut off times of day; by position where that is possible, which is much quicker."""
    cut = False
    for pattern, length in ((rf"^[\d/.-]{{10}}{TIME_OF_DAY}", 10), (r"^\d{5}\.\d+$", 5)):
        timed = matches(texts, pattern)
        texts = replaced(texts, timed, pc.utf8_slice_codeunits(texts.filter(timed), 0, length))
        cut |= bool(timed.any())
    timed = matches(texts, rf"\d{TIME_OF_DAY}")
    texts = replaced(texts, timed, pc.replace_substring_regex(texts.filter(timed), TIME_OF_DAY, ""))
    return Column.encode(texts) if cut or timed.any() else Column.by_row(texts)


def _unpack_long(
    dates: WrittenDates, number: Numbers, digits: Numbers, opens: Mask, closes: Mask
) -> None:
    """Eight digits, whose year `opens` or `closes` them. No date can be read both ways."""
    forward = _split(number)
    backward = (number // 1_000_000, number // 10_000 % 100, number % 10_000)
    eight = digits == 8
    opens = opens & eight & (forward[1] <= 12)
    closes = closes & eight & ~opens
    mostly_last = dates.rows(closes) > dates.rows(opens)
    is_date = _is_day(*backward[:2]) | _is_day(*backward[1::-1]) | (backward[0] == 0)
    # A stray year-first date with a mistyped month can look like one whose year is last.
    several = dates.rows(closes & is_date) > 0.02 * dates.rows(eight)
    last = eight & ~opens if mostly_last else closes & is_date & several
    last |= (
        (digits == 7)
        & is_date
        & (backward[2] >= EARLIEST_YEAR)
        & (backward[2] < BUDDHIST_YEARS.stop)
    )
    dates.put(eight & ~last, Shape.YEAR_MONTH_DAY, forward)
    dates.put(last, Shape.YEAR_LAST, backward)


def _is_day(day: Numbers, month: Numbers) -> Mask:
    return np.asarray((day >= 1) & (day <= 31) & (month >= 1) & (month <= 12))


def _split(dates: Numbers) -> tuple[Numbers, Numbers, Numbers]:
    return dates // 10_000, dates // 100 % 100, dates % 100
