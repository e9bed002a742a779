"""What one field says of another. Gaps are filled; disagreements are listed and left alone."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.cleaning.column import Column, Numbers, as_mask
from linkage.cleaning.problems import Log, Problem
from notices import Notice

# A field that few rows have would keep the rest out of every rule that tests it.
_ENOUGH_FOR_A_FIELD = 0.9
_AGE_SLACK = 2
_SEX_PROBLEMS = {
    "title": (Problem.FROM_TITLE, Problem.AGAINST_TITLE),
    "national_id": (Problem.FROM_ID, Problem.AGAINST_ID),
}


def complete_sex(
    fields: dict[str, Column], told: Column, source: str, written: Mapping[str, Column], log: Log
) -> None:
    """Fill in `fields["sex"]` from the sex that the title or the national ID tells."""
    known = told.filled()
    if not known.any():
        return
    if "sex" not in fields:
        if known.mean() >= _ENOUGH_FOR_A_FIELD:
            fields["sex"] = told
            log.notes.append(Notice("sex-from-title" if source == "title" else "sex-from-id"))
        return
    stated = fields["sex"]
    male = [as_mask(pc.equal(column.values, "M"))[column.places] for column in (stated, told)]
    filled, against = _SEX_PROBLEMS[source]
    original = written.get("sex", stated)
    log.rows("sex", original, known & ~stated.filled(), filled)
    log.rows("sex", original, known & stated.filled() & (male[0] != male[1]), against)
    fields["sex"] = stated.otherwise(told)


def complete_birth_date(
    days: dict[str, Numbers], told: Numbers, written: Mapping[str, Column], today: date, log: Log
) -> None:
    """Fill in `days["birth_date"]` from the dates that national IDs tell."""
    told = np.where(told <= int(f"{today:%Y%m%d}"), told, 0)
    known = told > 0
    if "birth_date" not in days:
        if known.any() and known.mean() >= _ENOUGH_FOR_A_FIELD:
            days["birth_date"] = told
            log.notes.append(Notice("birth-date-from-id"))
        return
    stated = days["birth_date"]
    unit = np.select([stated == 0, stated % 10_000 == 0, stated % 100 == 0], [10**8, 10**4, 100], 1)
    fits = known & (stated // unit == told // unit)
    original = _written_birth_date(written)
    log.rows("birth_date", original, fits & (unit > 1), Problem.FROM_ID)
    log.rows("birth_date", original, known & ~fits, Problem.AGAINST_ID)
    days["birth_date"] = np.where(fits, told, stated)


def check_against_date(
    days: Mapping[str, Numbers],
    ages: NDArray[np.int16] | None,
    written: Mapping[str, Column],
    log: Log,
) -> None:
    """List births after the episode, and ages that the two dates contradict."""
    if "date" not in days or not {"birth_date", "birth_year"} & set(written):
        return
    born, seen = days["birth_date"], days["date"]
    both = (born > 0) & (seen % 100 > 0)
    log.rows("birth_date", _written_birth_date(written), both & (born > seen), Problem.BORN_LATER)
    if ages is not None:
        far = np.abs((seen - born) // 10_000 - ages) > _AGE_SLACK
        log.rows("age", written["age"], both & (ages >= 0) & far, Problem.AGAINST_DATES)


def _written_birth_date(written: Mapping[str, Column]) -> Column:
    return written["birth_date" if "birth_date" in written else "birth_year"]
