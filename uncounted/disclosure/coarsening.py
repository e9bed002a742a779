"""The fields that may leave the custodian as strata or covariates, coarsened."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.cleaning import FIELDS
from linkage.result import SET_ASIDE
from linkage.tables import Coded, banded, read_ages, read_field, read_periods
from notices import Notice
from notices.wording import nearest
from uncounted.errors import InputError
from uncounted.study.estimate_settings import PERIODS, Bands

AGE_BANDS = (20, 30, 40, 50)

_HARMLESS = {"sex", "age"}
_IDENTIFYING = {*FIELDS, "alias", "failed_id", "failed_birth_date"} - _HARMLESS
_IDENTIFYING_NAME = re.compile(
    r"(.*[ _-])?(tele|mobile|cell)?(phone|e-?mail|address|passport|nickname|surname|forename)"
    r"([ _-]?(number|no))?|name|id|hn|pid|cid|bsn|ssn|dob|tel|mobile",
    re.IGNORECASE,
)
# A field identifies in effect if it has a value of its own for nearly everybody.
_DISTINCT_SHARE = 0.8
_FEWEST_TO_JUDGE = 20


def refuse_identifying(names: Iterable[str], key: str) -> None:
    """Refuse a field whose name says that it identifies. `key` is the setting that names it."""
    for name in names:
        if name in _IDENTIFYING or _IDENTIFYING_NAME.fullmatch(name):
            instead = '"year" or "quarter"' if name == "date" else '"age", "sex" or a district'
            raise InputError(
                f"{key}: {name!r} is an identifying field, and cannot be released as a stratum "
                f"or covariate. Use a coarse one, such as {instead}."
            )


def coarse_fields(
    lists: Mapping[str, pd.DataFrame],
    persons: NDArray[np.int32],
    names: Sequence[str],
    *,
    key: str,
    bands: Bands,
    age_at: date | None = None,
) -> tuple[dict[str, Coded], list[Notice]]:
    """Each named field as it may be released, and notes on how it was made."""
    refuse_identifying(names, key)
    fields, notes = {}, []
    for name in names:
        if name == "age":
            values, derived = read_ages(lists, at=age_at)
            notes += derived
        else:
            values = (read_periods if name in PERIODS else read_field)(lists, name)
        if not values.labels:
            raise InputError(f"{key}: {_why_empty(lists, name)}")
        if cuts := bands.get(name, AGE_BANDS if name == "age" else ()):
            values, lost = _into_bands(values, cuts, name)
            notes += lost
        _refuse_near_unique(values, persons, f"{key}: {name!r}")
        fields[name] = values
    return fields, notes


def _why_empty(lists: Mapping[str, pd.DataFrame], name: str) -> str:
    if name in PERIODS:
        return f"no record has a date that gives its {name}. Map a column to `date`."
    if name == "age":
        return "no record has an age or a birth date. Map a column to one of them."
    present = {str(column) for frame in lists.values() for column in frame.columns}
    if name in present:
        return f"{name!r} is empty in every list. Map another column to it, or leave it out."
    usable = sorted(present - _IDENTIFYING)
    hint = nearest(name, [*usable, *PERIODS])
    return f"no list has a field {name!r}. {hint} Or map a column to it under the list's `columns`."


def _into_bands(values: Coded, cuts: Sequence[float], name: str) -> tuple[Coded, list[Notice]]:
    bands = banded(values, cuts)
    if not bands.known.any():
        raise InputError(f"bands.{name}: the field holds no numbers. Remove its bands.")
    lost = int((values.known & ~bands.known).sum())
    return bands, [Notice("not-a-number", field=name, records=lost)] if lost else []


def _refuse_near_unique(values: Coded, persons: NDArray[np.int32], what: str) -> None:
    if len(values.labels) < _FEWEST_TO_JUDGE:
        return
    holders = len(pd.unique(persons[values.known & (persons != SET_ASIDE)]))
    distinct = len(pd.unique(values.codes[values.known & (persons != SET_ASIDE)]))
    if distinct > _DISTINCT_SHARE * holders:
        raise InputError(
            f"{what} has {distinct:,} values among {holders:,} people, so it is in effect an "
            "identifying field and cannot be released. Give it bands, or use a coarser field."
        )
