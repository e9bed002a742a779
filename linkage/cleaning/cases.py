"""A study's case definition: which rows count, and why the others do not."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from datetime import date

import numpy as np
import pandas as pd

from linkage.cleaning.attributes import read_sex
from linkage.cleaning.column import Column, Mask
from linkage.cleaning.text import fold, tidy
from linkage.covariates import as_number, read_ages
from linkage.locales import LOCALES
from notices import Notice

Reasons = Iterator[tuple[str, Mask]]


def select(
    records: pd.DataFrame,
    *,
    window: tuple[date, date] | None = None,
    age: tuple[int, int] | None = None,
    keep: Mapping[str, Collection[str]] | None = None,
) -> tuple[pd.Series[str], list[Notice]]:
    """For each cleaned record, the first reason to leave it out (missing if none); and notes.

    Both ends of `window` and `age` are inside. `keep` gives the values wanted in a field,
    whatever their case. A row that lacks a value cannot be shown to be a case, and is left out.
    A list that lacks the whole field is not held to that condition.

    >>> records = pd.DataFrame({"age": [17, 30, 40], "drug": ["heroin", "Heroin", "cannabis"]})
    >>> select(records, age=(18, 64), keep={"drug": ["heroin"]})[0].tolist()
    ['age outside the range', nan, 'drug not among the values kept']
    """
    notes: list[Notice] = []
    reasons: list[tuple[str, Mask]] = []
    if window and _has(records, ["date"], Notice("condition-window"), notes):
        reasons += _by_window(Column.read(records["date"]), *window)
    if age and _has(records, ["age", "birth_date"], Notice("condition-age"), notes):
        reasons += _by_age(records, age, window, notes)
    for field, wanted in (keep or {}).items():
        if _has(records, [field], Notice("condition-keep", field=field), notes):
            reasons += _by_value(field, Column.read(records[field]), wanted, notes)
    codes = np.full(len(records), -1, np.int16)
    for code, (_, rows) in reversed(list(enumerate(reasons))):
        codes[rows] = code
    left_out = pd.Categorical.from_codes(codes, pd.Index([reason for reason, _ in reasons]))
    return pd.Series(left_out.remove_unused_categories(), index=records.index), notes


def _has(records: pd.DataFrame, fields: list[str], condition: Notice, notes: list[Notice]) -> bool:
    if any(field in records and records[field].notna().any() for field in fields):
        return True
    notes.append(Notice("condition-not-applied", condition=condition, fields=fields))
    return False


def _by_window(dates: Column, first: date, last: date) -> Reasons:
    start, end = first.isoformat(), last.isoformat()
    spans = [_span(text) for text in dates.values.to_pylist()]
    outside = np.array([late < start or early > end for early, late in spans], dtype=bool)
    inside = np.array([start <= early and late <= end for early, late in spans], dtype=bool)
    yield "no date", ~dates.filled()
    yield "date outside the window", outside[dates.places]
    yield "date too vague for the window", ~inside[dates.places]


def _span(iso: str) -> tuple[str, str]:
    """The first and last day that a date may be."""
    if len(iso) == len("1987"):
        return f"{iso}-01-01", f"{iso}-12-31"
    if len(iso) == len("1987-01"):
        return f"{iso}-01", f"{iso}-{pd.Period(iso).days_in_month}"
    return iso, iso


def _by_age(
    records: pd.DataFrame,
    ends: tuple[int, int],
    window: tuple[date, date] | None,
    notes: list[Notice],
) -> Reasons:
    undated = "date" not in records or not records["date"].notna().any()
    middle = window[0] + (window[1] - window[0]) / 2 if window and undated else None
    coded, derived = read_ages({Notice("this-list"): records}, at=middle)
    notes += derived
    ages = coded.numbers(as_number)
    if "birth_date" in records and np.isnan(ages).any():
        # A row with no stated age is still a case if its birth date shows it.
        implied, _ = read_ages({"": records.drop(columns="age", errors="ignore")}, at=middle)
        if middle or not undated:
            ages = np.where(np.isnan(ages), implied.numbers(as_number), ages)
    yield "no age", np.isnan(ages)
    yield "age outside the range", (ages < ends[0]) | (ages > ends[1])


def _by_value(field: str, column: Column, wanted: Collection[str], notes: list[Notice]) -> Reasons:
    keys = [_key(field, text) for text in column.values.to_pylist()]
    chosen = {
        _key(field, str(value)) for value in ([wanted] if isinstance(wanted, str) else wanted)
    }
    if absent := len(chosen - set(keys)):
        notes.append(Notice("kept-values-absent", field=field, absent=absent, wanted=len(chosen)))
    unwanted = np.array([key not in chosen for key in keys], dtype=bool)[column.places]
    yield f"no {field}", unwanted & ~column.filled()
    yield f"{field} not among the values kept", unwanted


def _key(field: str, text: str) -> str:
    if field == "sex":
        return max(read_sex(text, locale)[0] for locale in LOCALES.values())
    text = fold(LOCALES["th"].names.repair(tidy(text)))
    return text.removesuffix(".0")
