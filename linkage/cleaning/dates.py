"""Dates: the column's order, each value's era and century, and days that cannot be."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.cleaning.column import Column, Mask, Numbers, joined, kept, matches
from linkage.cleaning.date_layout import (
    EARLIEST_YEAR,
    DateSettings,
    WrittenDates,
    put_in_order,
    put_year_first,
    unpack_numbers,
)
from linkage.cleaning.date_parser import Shape, read_month
from linkage.cleaning.date_years import settle_years
from linkage.cleaning.problems import Log, Problem
from linkage.cleaning.text import is_placeholder, tidy, whole_number
from linkage.dates import month_lengths
from linkage.errors import LinkageError
from linkage.locales import Locale
from notices import Notice

BIRTH_PARTS = ("birth_year", "birth_month", "birth_day")

_UNKNOWN = 99
# The first days of spreadsheets and databases, and the keys that are easiest to hold down.
_DUMMY_DAYS = (18991230, 18991231, 19000100, 19000101, 17530101, 18000101, 15821014, 11111111)
_MIXED_SHARE, _MIXED_ROWS = 0.2, 3


@dataclass(frozen=True, repr=False)
class Dates:
    """Each row's YYYYMMDD, with zeros for what is unknown, and the digits of impossible dates."""

    numbers: Numbers
    failed: Column


def clean_dates(
    written: Mapping[str, Column],
    ages: NDArray[np.int16] | None,
    settings: DateSettings,
    index: pd.Index[int],
    log: Log,
) -> dict[str, Dates]:
    """Clean `date` and `birth_date`, each of which helps to read the other."""
    locale = settings.locale
    columns = {field: written[field] for field in ("date", "birth_date") if field in written}
    if "birth_year" in written:
        from_parts = _join_parts(written, locale)
        columns["birth_date"] = columns.get("birth_date", from_parts).otherwise(from_parts)
    elif "birth_date" not in columns and written.keys() & BIRTH_PARTS:
        log.notes.append(Notice("no-birth-year"))
    read = [WrittenDates.read(field, column, locale) for field, column in columns.items()]
    for dates in read:
        unpack_numbers(dates, settings)
        if put_year_first(dates, settings.order) and not settings.order:
            log.notes.append(Notice("dates-year-first", field=dates.field))
    lean = sum(d.rows(d.order_evidence()[1]) - d.rows(d.order_evidence()[0]) for d in read)
    cleaned: dict[str, Dates] = {}
    for dates in read:
        against = _settle_order(dates, settings.order, lean > 0, index, log)
        episodes = cleaned["date"].numbers if "date" in cleaned else np.zeros(0, np.int64)
        settle_years(dates, settings, episodes[episodes > 0] // 10_000, ages, log)
        cleaned[dates.field] = _check(dates, against, settings.today, log)
    return cleaned


def as_iso(numbers: Numbers) -> Column:
    """YYYYMMDD numbers as `1987-01-15`, `1987-01` or `1987`."""
    places, distinct = pd.factorize(numbers)
    full = _digits(distinct // 10_000, distinct // 100 % 100, distinct % 100)
    return Column(kept(pc.replace_substring_regex(full, "(-00)+$", ""), distinct > 0), places)


def birth_part(written: Column, field: str, locale: Locale) -> Column:
    """A column of days, months or years as digits; zeros where unknown."""

    def digits(value: str) -> str:
        text = whole_number(tidy(value)).removesuffix(".")
        if field == "birth_month" and (month := read_month(text, locale)):
            return f"{month:02}"
        if is_placeholder(text, locale):
            return "0000" if field == "birth_year" else "00"
        number = re.fullmatch(r"(?:[พค]\.?ศ\.? ?)?([0-9]{1,4})", text)
        return number[1].zfill(2) if number else f"{text} (unreadable)"

    return written.map(digits)


def _join_parts(written: Mapping[str, Column], locale: Locale) -> Column:
    """Separate columns as one text a row, in a form whose order is not in doubt."""
    blank = Column.blank(len(written["birth_year"].places))
    parts = [birth_part(written.get(field, blank), field, locale) for field in BIRTH_PARTS]
    parts[0] = _without_short_fillers(parts[0])

    def plain(text: str) -> str:
        if text == "0000-00-00":
            return ""
        # An apostrophe marks two digits as the year, though they stand first.
        return f"'{text}" if text[2:3] == "-" else text

    return joined(parts, "-").map(plain)


def _without_short_fillers(years: Column) -> Column:
    """Among years written in full, 0 and 99 stand for "unknown" and are no years of two digits."""
    counts = years.counts()
    short = counts[matches(years.values, r"^\d\d$") & ~matches(years.values, "^(?:00|99)$")].sum()
    full = counts[matches(years.values, r"^[12]\d{3}$")].sum()
    if full <= short:
        return years
    return years.map(lambda year: "0000" if year in ("00", "99") else year)


def _settle_order(
    dates: WrittenDates,
    order: str | None,
    list_leans_month_first: bool,
    index: pd.Index[int],
    log: Log,
) -> Mask:
    """Put the whole column in one order, and return the values that contradict it."""
    day_first, month_first = dates.order_evidence()
    days, months = dates.rows(day_first), dates.rows(month_first)
    told = order in ("dmy", "mdy")
    by_month = (
        order == "mdy"
        if told
        else months > days or (days == months == 0 and list_leans_month_first)
    )
    if not told and min(days, months) >= max(_MIXED_ROWS, _MIXED_SHARE * (days + months)):
        one, other = (
            f"{Notice('rows', count=count)} (such as row {index[int(rows[dates.places].argmax())]})"
            for count, rows in ((days, day_first), (months, month_first))
        )
        raise LinkageError(
            f"{dates.field} has mixed date orders: day first on {one} and month first on {other}. "
            "The other dates could be either. Write them all in one order, or set `date_order` "
            'to "dmy" or "mdy" to leave those in the other order empty.'
        )
    name = Notice("month-first" if by_month else "day-first")
    against = day_first if by_month else month_first
    either = dates.open_order() & (dates.first != dates.second) & (dates.first * dates.second > 0)
    if count := dates.rows(against):
        log.notes.append(Notice("date-orders-mixed", field=dates.field, order=name, count=count))
    elif not told and (by_month or not days) and dates.rows(either):
        why = Notice("order-shown" if months else "order-not-shown")
        log.notes.append(Notice("date-order-guessed", field=dates.field, order=name, why=why))
    put_in_order(dates, month_first=by_month)
    return against


def _check(dates: WrittenDates, against: Mask, today: date, log: Log) -> Dates:
    year = dates.first
    month, day = (np.where(part == _UNKNOWN, 0, part) for part in (dates.second, dates.third))
    dated = dates.shape == Shape.YEAR_MONTH_DAY
    longest = np.where(month == 0, 31, month_lengths(year, month))
    number = year * 10_000 + month * 100 + day * (month > 0)
    is_birth = dates.field == "birth_date"
    # Appointments are entered ahead; births are not.
    last = int(f"{today:%Y%m%d}") + (0 if is_birth else 10_000)
    early = dated & (year < EARLIEST_YEAR) & (year > 1000) & ~np.isin(number, _DUMMY_DAYS)
    historical = dates.rows(early) >= max(20, dates.rows(dated) / 4)
    dummy = np.isin(number, _DUMMY_DAYS) | np.isin(year, (1, 9999, 8888)) | (number == 0)
    refusals = {
        Problem.PLACEHOLDER: (dates.shape == Shape.PLACEHOLDER) | (dated & dummy),
        Problem.UNREADABLE: dates.shape == Shape.UNREADABLE,
        Problem.NO_YEAR: dated & (year == 0),
        Problem.OTHER_ORDER: against,
        Problem.NO_SUCH_DAY: dated & ((month > 12) | (day > longest)),
        Problem.FUTURE: dated & (number > last),
        Problem.TOO_EARLY: dated & (year < EARLIEST_YEAR) & ~(early & historical),
    }
    refused, failed = np.zeros_like(dated), np.zeros_like(dated)
    for problem, values in refusals.items():
        _list(dates, values & ~refused, problem, log)
        if problem not in (Problem.PLACEHOLDER, Problem.UNREADABLE, Problem.NO_YEAR):
            failed |= values & ~refused & (day > 0) & (month > 0)
        refused |= values
    good = dated & ~refused
    _list(dates, good & dates.serial, Problem.SERIAL, log)
    _list(dates, good & dates.short, Problem.SHORT_YEAR, log)
    _list(dates, good & (month == 0) & (day > 0), Problem.PARTIAL, log)
    digits = kept(_digits(year, month, day), failed)
    return Dates(np.where(good, number, 0)[dates.places], Column(digits, dates.places))


def _list(dates: WrittenDates, values: Mask, problem: Problem, log: Log) -> None:
    if values.any():
        log.rows(dates.field, dates.written, values[dates.places], problem)


def _digits(year: Numbers, month: Numbers, day: Numbers) -> pa.Array:
    parts = zip((year, month, day), (4, 2, 2), strict=True)
    texts = (pc.ascii_lpad(pa.array(part).cast(pa.string()), width, "0") for part, width in parts)
    return pc.binary_join_element_wise(*texts, "-")
