"""Dates as the integers YYYYMMDD, which can also be partial (00), impossible or missing (0)."""

from __future__ import annotations

import numpy as np

from linkage.dates import from_days
from uncounted.synthetic.names import Integers

__all__ = ["age_on", "day_number", "from_days"]


def day_number(date: str) -> int:
    """Days from 1970 to an ISO date."""
    return int(np.datetime64(date, "D").astype(np.int64))


def age_on(date: Integers, born: Integers) -> Integers:
    """Completed years, as a clerk would work them out from any digits."""
    return (date - born) // 10_000
