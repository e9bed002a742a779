"""The Thai health ministry's standard files: PERSON has identities, and SERVICE the visits."""

from __future__ import annotations

from uncounted.reading.sheet import Sheet

LOCALE = "th"
JOIN = ("HOSPCODE", "PID")
UPDATED = "D_UPDATE"
# PERSON also holds the IDs of a FATHER, MOTHER and COUPLE, which pass the check as well as CID.
_PERSON = {
    "national_id": "CID",
    "forename": "NAME",
    "surname": "LNAME",
    "sex": "SEX",
    "birth_date": "BIRTH",
}
_SERVICE = {"date": "DATE_SERV", "national_id": "CID"}


def is_person(sheet: Sheet) -> bool:
    return all(sheet.find(header) for header in (*JOIN, "NAME", "LNAME"))


def is_service(sheet: Sheet) -> bool:
    return all(sheet.find(header) for header in (*JOIN, "DATE_SERV")) and not is_person(sheet)


def standard_columns(sheet: Sheet) -> dict[str, str]:
    """The header of each field, if the sheet is one of these files."""
    known = _SERVICE | _PERSON if is_person(sheet) else _SERVICE if is_service(sheet) else {}
    return {field: header for field, header in known.items() if sheet.find(header)}
