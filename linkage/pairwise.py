"""The ladders' comparisons of names and dates, for use in another linker."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from linkage.arrays import Floats
from linkage.cleaning import clean
from linkage.comparison import comparisons_for
from linkage.errors import LinkageError
from linkage.locales import get_locale
from linkage.records.encoding import encode

_SCORES = {"missing": np.nan, "same": 1.0, "similar": 0.5, "different": 0.0}


def compare_names(left: Iterable[object], right: Iterable[object], *, locale: str = "th") -> Floats:
    """Clean and compare names pair by pair: 1 same, 0.5 similar, 0 different, NaN missing.

    >>> compare_names(["นายสมชาย", "อุทัย", "มานะ", ""], ["สมชาย", "อุไทย", "วิชัย", "มานะ"]).tolist()
    [1.0, 0.5, 0.0, nan]
    """
    return _scores("forename", left, right, locale)


def compare_dates(left: Iterable[object], right: Iterable[object], *, locale: str = "th") -> Floats:
    """Clean and compare birth dates pair by pair, with the same scores as names.

    >>> compare_dates(["15/01/2530", "15/01/2530"], ["1987-01-15", "1987-01-16"]).tolist()
    [1.0, 0.5]
    """
    return _scores("birth_date", left, right, locale)


def _scores(field: str, left: Iterable[object], right: Iterable[object], locale: str) -> Floats:
    sides = {"left": list(left), "right": list(right)}
    count = len(sides["left"])
    if count != len(sides["right"]):
        raise LinkageError(
            f"There are {count} values on the left and {len(sides['right'])} on the right."
        )
    if not count:
        return np.zeros(0)
    lists = {
        side: clean(pd.DataFrame({field: values}, dtype="string"), locale=locale).records
        for side, values in sides.items()
    }
    records, order = encode(lists, get_locale(locale))
    comparison = comparisons_for([field])[field]
    levels = comparison.compare(records, order.sorted[:count], order.sorted[count:])
    return np.array([_SCORES[level.outcome] for level in comparison.scale]).take(levels)
