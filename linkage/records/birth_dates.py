"""Birth dates and ages as numbers.

A date is YYYYMMDD, with 00 for a part that is not known. A span is the first and last month,
counted from the year 0, in which something may have happened.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import MISSING, Flags, Ints
from linkage.records.vocabulary import values_and_codes

_DAYS_A_YEAR = 365
_NEW_YEAR = 101


def date_numbers(column: pd.Series[str]) -> Ints:
    """Cleaned dates (`1987-01-15`, `1987-01` or `1987`) as numbers."""
    texts, codes = values_and_codes(column)
    digits = pc.utf8_rpad(
        pc.replace_substring(pc.utf8_slice_codeunits(texts, 0, 10), "-", ""), 8, "0"
    )
    numbers: Ints = digits.cast(pa.int32()).fill_null(MISSING).to_numpy()
    return numbers if codes is None else np.append(numbers, np.int32(MISSING))[codes]


def is_whole(dates: Ints) -> Flags:
    """Whether the day is known."""
    return np.asarray((dates != MISSING) & (dates % 100 > 0))


def span(dates: Ints) -> tuple[Ints, Ints]:
    """The months that each date may stand for."""
    january, month = dates // 10_000 * 12, dates // 100 % 100
    known = (month >= 1) & (month <= 12)
    first, last = january + np.where(known, month - 1, 0), january + np.where(known, month - 1, 11)
    return np.where(dates == MISSING, MISSING, first), np.where(dates == MISSING, MISSING, last)


def age_on(dates: Ints, born: Ints) -> Ints:
    """Completed years. A day or month that is not known is taken from the middle."""
    years = (_mid_date(dates) - _mid_date(born)) // 10_000
    return np.where((dates == MISSING) | (born == MISSING) | (years < 0), MISSING, years)


def _mid_date(dates: Ints) -> Ints:
    return np.asarray(dates + np.select([dates % 10_000 == 0, dates % 100 == 0], [701, 15], 0))


def without_heaps(dates: Ints, counted: Flags) -> Ints:
    """Keep only the year of dates on a day that far too many have, such as 1 January."""
    whole = is_whole(dates)
    days = np.bincount(dates[whole & counted] % 10_000, minlength=10_000)
    expected = days.sum() / _DAYS_A_YEAR
    heaped = days > 5 * expected + 15
    heaped[_NEW_YEAR] = days[_NEW_YEAR] > 3 * expected + 3
    return np.where(whole & heaped[dates % 10_000], dates // 10_000 * 10_000, dates)


def usual_date(dates: Ints, born: Ints, ages: Ints) -> int:
    """When these records were typically made: by their dates, or else by birth date and age."""
    if (dates != MISSING).any():
        return int(np.quantile(dates[dates != MISSING], 0.5, method="lower"))
    both = (born != MISSING) & (ages != MISSING)
    if not both.any():
        return MISSING
    # Each record was made within a year after the birthday that gave its age.
    birthdays = np.sort(_mid_date(born[both]) + 10_000 * ages[both])
    days = np.unique(np.concatenate([birthdays, birthdays + 9_999]))
    fitting = np.searchsorted(birthdays, days, "right") - np.searchsorted(birthdays, days - 9_999)
    best = days[fitting == fitting.max()]
    return int(best[(len(best) - 1) // 2])
