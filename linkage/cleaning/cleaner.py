"""One list, from text as it was typed to records that can be compared."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from linkage.cleaning.attributes import NO_AGE, OTHER_SEX, clean_age, clean_own_field, clean_sex
from linkage.cleaning.coding import clean_codes
from linkage.cleaning.column import Column, text_array
from linkage.cleaning.cross_checks import check_against_date, complete_birth_date, complete_sex
from linkage.cleaning.date_layout import DateSettings
from linkage.cleaning.dates import as_iso, clean_dates
from linkage.cleaning.heaps import Heap, find_heaps
from linkage.cleaning.ids import clean_ids, holders
from linkage.cleaning.names import clean_names
from linkage.cleaning.problems import Log, Problem
from linkage.codes import CodeScheme, get_scheme
from linkage.errors import LinkageError
from linkage.locales import Locale, get_locale
from notices import Notice

FIELDS = (
    "forename",
    "surname",
    "full_name",
    "surname_particle",
    "middle_name",
    "second_surname",
    "alias",
    "mother_forename",
    "sex",
    "age",
    "birth_date",
    "birth_day",
    "birth_month",
    "birth_year",
    "national_id",
    "code",
    "date",
)
"""The fields that a column can be mapped to. Any other name is the user's own."""

BY_PRODUCTS = ("failed_id", "failed_birth_date")
"""Values that cannot be right, kept as weak evidence of who somebody is."""

IDENTIFYING_FIELDS = tuple(f for f in FIELDS + BY_PRODUCTS if f not in ("sex", "age", "date"))

_CHOICES = {"date_order": ("dmy", "mdy", "ymd"), "era": ("buddhist", "western")}
_ID_FIELDS = ("national_id", "failed_id")


@dataclass(frozen=True, repr=False)
class CleanList:
    """One list, cleaned. Only `records` and `problems` hold a person's values.

    Attributes:
        records: The index that was given, and the fields that the list has.
        problems: A line for each repair or refusal: `position` (from 0), `row` (from the index),
            `field`, `value` (as written), `problem` and `action`.
        notes: Guesses made, and warnings.
        completeness: The share of rows that have each field.
        heaps: Values that too many rows have. Each is also a note.
    """

    records: pd.DataFrame
    problems: pd.DataFrame
    notes: tuple[Notice, ...]
    completeness: Mapping[str, float]
    heaps: tuple[Heap, ...]

    def __repr__(self) -> str:
        return f"CleanList({len(self.records):,} records, {len(self.problems):,} problems)"


def clean(
    frame: pd.DataFrame,
    *,
    locale: str | Locale,
    date_order: str | None = None,
    era: str | None = None,
    code: CodeScheme | str | None = None,
    today: date | None = None,
) -> CleanList:
    """Clean one list. Cleaning its records again changes nothing.

    Args:
        frame: Columns named after fields, indexed by row number.
        locale: A locale, or its code in `LOCALES`.
        date_order: `dmy`, `mdy` or `ymd`, in place of what each column shows.
        era: `buddhist` or `western`: the era of two-digit years.
        code: The scheme of the anonymous code, to clean it or build it.
        today: The last possible day of birth.

    >>> written = pd.DataFrame({"full_name": ["นางสาวมาลี ใจดี"], "birth_date": ["15 ม.ค. 2530"]})
    >>> clean(written, locale="th").records.iloc[0].to_dict()
    {'forename': 'มาลี', 'surname': 'ใจดี', 'sex': 'F', 'birth_date': '1987-01-15'}
    """
    locale = get_locale(locale) if isinstance(locale, str) else locale
    scheme = get_scheme(code) if isinstance(code, str) else code
    _check_arguments(frame, date_order=date_order, era=era)
    log = Log()
    written = {
        str(field): Column.read(frame[field], often_distinct=field in ("surname", "full_name"))
        for field in frame.columns
        if field not in _ID_FIELDS
    }

    fields, titled_sex = clean_names(written, locale, log)
    if "sex" in written:
        fields["sex"] = clean_sex(written["sex"], locale, log)
    ages = clean_age(written["age"], locale, log) if "age" in written else None
    settings = DateSettings(locale, date_order, era, today or date.today())
    dates = clean_dates(written, ages, settings, frame.index, log)
    days = {field: cleaned.numbers for field, cleaned in dates.items()}
    ids = clean_ids(frame, locale, log) if "national_id" in frame else {}
    for field, column in written.items():
        if field not in FIELDS + BY_PRODUCTS:
            fields[field] = clean_own_field(field, column, locale, log)

    if "national_id" in ids and (told := holders(ids["national_id"], locale.id_format)):
        complete_birth_date(days, told[0], written, settings.today, log)
        complete_sex(fields, told[1], "national_id", written, log)
    if titled_sex is not None:
        complete_sex(fields, titled_sex, "title", written, log)
    check_against_date(days, ages, written, log)
    fields |= {field: as_iso(numbers) for field, numbers in days.items()}
    if "birth_date" in dates:
        failed = dates["birth_date"].failed.otherwise(written.get("failed_birth_date"))
        fields["failed_birth_date"] = failed
    fields = {field: column.compact() for field, column in fields.items()}
    if (codes := clean_codes(written, fields, scheme, locale, log)) is not None:
        fields["code"] = codes.compact()
    if "sex" in fields:
        # Only a code has a sign for the sex that is neither.
        fields["sex"] = fields["sex"].map(lambda sex: sex.replace(OTHER_SEX, "")).compact()

    heaps = find_heaps(fields, days.get("birth_date"), ages, log)
    records = _assemble(fields, ids, ages, frame.index)
    completeness = {
        f: float(records[f].notna().mean()) if len(records) else 0.0
        for f in records.columns
        if f not in BY_PRODUCTS
    }
    notes = (
        *log.notes,
        *(heap.note for heap in heaps),
        *_warnings(completeness, len(records), log),
    )
    return CleanList(records, log.to_frame(frame.index), notes, completeness, heaps)


def _check_arguments(frame: pd.DataFrame, **settings: str | None) -> None:
    for key, value in settings.items():
        if value is not None and value not in _CHOICES[key]:
            raise LinkageError(f"`{key}` cannot be {value!r}. Use {' or '.join(_CHOICES[key])}.")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise LinkageError(f"Two columns are named {twice!r}. Keep one, or rename the other.")


def _assemble(
    fields: Mapping[str, Column],
    ids: Mapping[str, pa.Array],
    ages: NDArray[np.int16] | None,
    index: pd.Index[int],
) -> pd.DataFrame:
    columns: dict[str, pd.api.extensions.ExtensionArray] = {
        **{field: column.categorical() for field, column in fields.items()},
        **{field: text_array(texts) for field, texts in ids.items()},
    }
    if ages is not None:
        columns["age"] = pd.arrays.IntegerArray(ages, ages == NO_AGE)
    order = dict.fromkeys([*FIELDS, *(f for f in fields if f not in BY_PRODUCTS), *BY_PRODUCTS])
    wanted = [
        f for f in order if f in columns and not (f in BY_PRODUCTS and columns[f].isna().all())
    ]
    return pd.DataFrame({field: columns[field] for field in wanted}, index=index, copy=False)


def _warnings(completeness: Mapping[str, float], rows: int, log: Log) -> list[Notice]:
    notes = []
    for field, share in completeness.items():
        unread = log.count(field, Problem.UNREADABLE)
        if rows and not share:
            notes.append(Notice("field-blank", field=field))
        elif field == "national_id" and share < 0.5:
            notes.append(Notice("ids-mostly-blank", field=field, share=1 - share))
        if unread > rows / 10 and field not in ("age", "national_id"):
            notes.append(Notice("field-not-understood", field=field, count=unread))
    return notes
