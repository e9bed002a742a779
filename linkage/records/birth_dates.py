"""Birth dates and ages as numbers.

A span is the first and last month, counted from the year 0, in which something may have happened.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.arrays import MISSING, Ints
from linkage.dates import mid_date
from linkage.records.vocabulary import values_and_codes


def date_numbers(column: pd.Series[str]) -> Ints:
    """Cleaned dates (`1987-01-15`, `1987-01` or `1987`) as numbers."""
    texts, codes = values_and_codes(column)
    digits = pc.utf8_rpad(
        pc.replace_substring(pc.utf8_slice_codeunits(texts, 0, 10), "-", ""), 8, "0"
    )
    numbers: Ints = digits.cast(pa.int32()).fill_null(MISSING).to_numpy()
    return numbers if codes is None else np.append(numbers, np.int32(MISSING))[codes]


def span(dates: Ints) -> tuple[Ints, Ints]:
    """The months that each date may stand for."""
    january, month = dates // 10_000 * 12, dates // 100 % 100
    known = (month >= 1) & (month <= 12)
    first, last = january + np.where(known, month - 1, 0), january + np.where(known, month - 1, 11)
    return np.where(dates == MISSING, MISSING, first), np.where(dates == MISSING, MISSING, last)


def usual_date(dates: Ints, born: Ints, ages: Ints) -> int:
    """When these records were typically made: by their dates, or else by birth date and age."""
    if (dates != MISSING).any():
        return int(np.quantile(dates[dates != MISSING], 0.5, method="lower"))
    both = (born != MISSING) & (ages != MISSING)
    if not both.any():
        return MISSING
    # Each record was made within a year after the birthday that gave its age.
    birthdays = np.sort(mid_date(born[both]) + 10_000 * ages[both])
    days = np.unique(np.concatenate([birthdays, birthdays + 9_999]))
    fitting = np.searchsorted(birthdays, days, "right") - np.searchsorted(birthdays, days - 9_999)
    best = days[fitting == fitting.max()]
    return int(best[(len(best) - 1) // 2])
