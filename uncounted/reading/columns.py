"""Which column of a sheet holds each field."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Mapping, Sequence

from linkage.cleaning import FIELDS
from notices import Notice
from notices.wording import some
from uncounted.errors import InputError
from uncounted.reading import ministry
from uncounted.reading.header_row import column_letter
from uncounted.reading.header_words import header_key, meaning
from uncounted.reading.sheet import Sheet

_FIELD_KEYS = {header_key(field): field for field in FIELDS}
# "Birthday" is a whole date, although it has the letters of the field `birth_day`.
_NOT_BY_NAME = {"birthday"}


def field_name(name: str) -> str:
    """A key of `columns` as the field it means, whatever its case."""
    return name if name.lower() in _NOT_BY_NAME else _FIELD_KEYS.get(header_key(name), name)


def find_column(sheet: Sheet, header: str) -> int | None:
    """The one column with this header or, failing that, this letter."""
    found = sheet.find(header)
    if len(found) > 1 and not all(sheet.columns[p].equals(sheet.columns[found[0]]) for p in found):
        letters = [column_letter(position) for position in found]
        raise InputError(
            f"{sheet.where}: columns {' and '.join(letters)} have the same header {header!r}. "
            f'Under `columns`, name the right one by its letter, as "{letters[0]}".'
        )
    letters = [column_letter(position) for position in range(len(sheet.headers))]
    return found[0] if found else letters.index(header) if header in letters else None


def require_column(sheet: Sheet, header: str, key: str) -> int:
    """As `find_column`, for a header that the study's `key` names."""
    position = find_column(sheet, header)
    if position is not None:
        return position
    named = [own for own in sheet.headers if own] if sheet.quotable else []
    near = difflib.get_close_matches(header, named, n=1)
    mend = f"Did you mean {near[0]!r}?" if near else describe_headers(sheet)
    raise InputError(f"{sheet.where} has no column {header!r}, which `{key}` names. {mend}")


def describe_headers(sheet: Sheet) -> str:
    """The headers, unless they may be a person's values."""
    if sheet.quotable:
        return f"Its headers are {some([repr(h) for h in sheet.headers if h], 20)}."
    return (
        "No known header was found in it. Give `header_row`; if it has none, give header_row = 0 "
        'and name columns by letter, as in columns = { surname = "B" }.'
    )


def map_columns(
    sheet: Sheet, given: Mapping[str, Sequence[str]], wanted: Collection[str]
) -> dict[str, list[int]]:
    """Each field's columns: as given, by the ministry's standard, or under the field's name.

    A field whose given header the sheet lacks is left out, for the caller to report.
    """
    positions = {}
    for field, headers in given.items():
        found = [place for header in headers if (place := find_column(sheet, header)) is not None]
        if found and len(found) == len(headers):
            positions[field] = found
    taken = {place for field in positions.keys() & FIELDS for place in positions[field]}
    standard = ministry.standard_columns(sheet)
    for field in (*FIELDS, *wanted):
        header = standard.get(field, field)
        if field in given or field in positions or not sheet.find(header):
            continue
        place = require_column(sheet, header, field)
        is_other = sheet.headers[place].lower() in _NOT_BY_NAME
        if field not in FIELDS or not (place in taken or is_other):
            positions[field] = [place]
    return {field: positions[field] for field in (*FIELDS, *positions) if field in positions}


def overlooked(
    sheet: Sheet, positions: Mapping[str, Sequence[int]], given: Collection[str]
) -> list[Notice]:
    """Notes on columns that seem to hold a field which the list would otherwise lack."""
    have = {*positions, *given}
    if have & {"forename", "full_name"}:
        have |= {"name", "full_name"}
    taken = {place for places in positions.values() for place in places}
    unused = {}
    for place, header in enumerate(sheet.headers):
        field = (meaning(header) or ("",))[0]
        if field and field not in have and place not in taken:
            unused[field] = Notice(
                "may-be-name" if field == "name" else "may-be-field", header=header, field=field
            )
    said = [*unused.values()]
    return [Notice("columns-overlooked", file=sheet.where, columns=said)] if said else []
