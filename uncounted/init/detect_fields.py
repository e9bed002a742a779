"""Which column of a register holds which field, by its header and then by its values."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from notices import Notice
from uncounted.init.values import Sample
from uncounted.reading import ministry
from uncounted.reading.header_words import (
    header_key,
    is_about_a_relative,
    meaning,
    own_field,
)
from uncounted.reading.sheet import Sheet

CZECH_CODE = r"[^\W\d]{2,3}[ -]?\d\d?[ -]?[^\W\d]{2,3}[ -]?\d\d?"
SLK_CODE = r"[A-Z29]{5}[0-3]\d[01]\d(?:19|20)\d\d[1239]"
THAI_TEXT = r".*[ก-๎].*"
_THAI_TITLE = r"(?:นาย|นาง|น\.ส\.|ด\.[ชญ]\.) ?"
_SEX = "m|f|v|ž|z|male|female|man|vrouw|muž|žena|ชาย|หญิง|ช|ญ"
_SEVERAL_WORDS = r"[^\d]+[ ,]+[^\d]+"
_DATE_PARTS = {"birth_day": (1, 31), "birth_month": (1, 12), "birth_year": (1900, 2700)}
_BARE_PARTS = {
    "birth_day": {"วัน", "วันที่", "den", "dag", "day", "dd"},
    "birth_month": {"เดือน", "mesic", "maand", "month", "mm"},
}
_ID_HEADER = re.compile("id|no$|nr$|num|เลข|รหัส|บัตร|cislo")
_BIRTH_HEADER = re.compile("birth|born|dob|เกิด(?!เหตุ)|naroz|geb")
_OTHER_DATE = re.compile(
    "death|died|discharg|updat|modif|export|print|creat|expir|(?<!att)end|next|ตาย|เสียชีวิต"
    "|จําหน่าย|นัด|umrti|ukonc|propust|overl|ontslag|eind"
)
_TITLE = r"นาย|นาง(?:สาว)?|น\.ส\.|ด\.[ชญ]\.|เด็ก(?:ชาย|หญิง)|(?:mrs?|ms|miss|dhr|mevr|mw)\.?"
_TELLS_THE_LIST = re.compile("list|source|register|seznam|zdroj|lijst|bron|แหล่งข้อมูล|แหล่งที่มา")
_MAY_TELL_THE_LIST = re.compile(
    "program|agency|site|clinic|service|centr|zarizeni|sluzba|organi|instelling|หน่วยงาน|สถาน"
)


@dataclass(repr=False, eq=False)
class Recognised:
    """What a sheet's columns are, by position.

    Attributes:
        fields: Built-in fields. A name may have a second column, of titles, before it.
        own: Useful columns that are no built-in field.
        reasons: Why a field was given a column whose header does not name it.
        doubts: For a field, columns that may hold it as well, or instead.
        splits: Columns that may tell which list a row is on, and whether they surely do.
    """

    sheet: Sheet
    samples: list[Sample]
    fields: dict[str, tuple[int, ...]] = field(default_factory=dict)
    own: dict[str, int] = field(default_factory=dict)
    reasons: dict[str, Notice] = field(default_factory=dict)
    doubts: dict[str, list[int]] = field(default_factory=dict)
    splits: dict[int, bool] = field(default_factory=dict)

    def free(self) -> list[int]:
        """Columns with values that are not yet spoken for."""
        taken = {place for places in self.fields.values() for place in places}
        taken |= set(self.own.values())
        return [p for p, sample in enumerate(self.samples) if sample.values and p not in taken]

    def header(self, place: int) -> str:
        return self.sheet.headers[place]


def recognise(sheet: Sheet) -> Recognised:
    """The fields of one sheet. A row counter or a clinic's own client number is never one."""
    found = Recognised(sheet, [Sample.of(sheet, place) for place in range(len(sheet.columns))])
    if standard := ministry.standard_columns(sheet):
        found.fields = {name: (sheet.find(header)[0],) for name, header in standard.items()}
        return found
    _by_headers(found)
    _parts_before_the_birth_year(found)
    _settle_names(found)
    _by_values(found)
    _sex_from_titles(found)
    for place in found.free():
        key = header_key(found.header(place))
        is_few = 2 <= found.samples[place].distinct <= 12
        if is_few and (_TELLS_THE_LIST.fullmatch(key) or _MAY_TELL_THE_LIST.search(key)):
            found.splits[place] = bool(_TELLS_THE_LIST.fullmatch(key))
    return found


def _by_headers(found: Recognised) -> None:
    named: dict[str, list[int]] = {}
    for place in found.free():
        header, sample = found.header(place), found.samples[place]
        if name := _fitting((meaning(header) or ("",))[0], header, sample):
            named.setdefault(name, []).append(place)
        elif own := own_field(header):
            found.own.setdefault(own, place)
    for name, places in named.items():
        best = max(places, key=lambda place: round(found.samples[place].filled, 1))
        found.fields[name] = (best,)
        if len(places) > 1:
            found.doubts[name] = [place for place in places if place != best]
    has_identity = found.fields.keys() & {"forename", "surname", "full_name", "name", "national_id"}
    if "code" in found.fields and has_identity:
        sample = found.samples[found.fields["code"][0]]
        if sample.mostly(r"\D*[\d./-]+") or sample.distinct < 0.1 * len(sample.values):
            found.doubts["code"] = [*found.fields.pop("code")]


def _parts_before_the_birth_year(found: Recognised) -> None:
    """In "day, month, year of birth" the last header speaks for all three."""
    (year,) = found.fields.get("birth_year", (0,))
    places = dict(zip(_BARE_PARTS, (year - 2, year - 1), strict=True))
    if year < 2 or found.fields.keys() & {"birth_date", *places}:
        return
    if all(header_key(found.header(place)) in _BARE_PARTS[p] for p, place in places.items()):
        if found.fields.get("date") == (year - 2,):
            del found.fields["date"]
        found.fields |= {part: (place,) for part, place in places.items()}
        found.reasons |= dict.fromkeys(places, Notice("before-birth-year"))


def _fitting(name: str, header: str, sample: Sample) -> str:
    """The field that the header names, another that the values show it to mean, or ""."""
    if name in _DATE_PARTS and sample.is_dates:
        return "birth_date"
    if name == "birth_date":
        parts = [p for p in ("birth_day", "birth_year") if sample.numbers_within(*_DATE_PARTS[p])]
        return parts[0] if parts else name if sample.mostly(r".*\d.*") else ""
    if name in _DATE_PARTS and len(header) <= 2:
        return name if sample.numbers_within(*_DATE_PARTS[name]) else ""
    if name in ("age", "date", "national_id"):
        return name if sample.share(r".*\d.*") > 0.3 else ""
    if name in ("forename", "surname", "name", "full_name", "mother_forename"):
        return "" if sample.mostly(r"[\d\W]+") else name
    return name


def _settle_names(found: Recognised) -> None:
    """ชื่อ, jméno, naam and name each mean a different part, by what stands beside them."""
    fields = found.fields

    def has_several_words(name: str) -> bool:
        sample = found.samples[fields[name][0]]
        untitled = Sample([re.sub(f"^{_THAI_TITLE}", "", value) for value in sample.values], 1)
        return untitled.mostly(_SEVERAL_WORDS)

    if "name" in fields:
        if "surname" in fields:
            part = "forename"
        elif has_several_words("name"):
            part = "full_name"
        else:
            is_dutch = header_key(found.header(fields["name"][0])) == "naam"
            part = "surname" if "forename" in fields or is_dutch else "forename"
        fields.setdefault(part, fields.pop("name"))
    if fields.keys() & {"forename", "surname", "full_name"} == {"surname"}:
        is_thai = found.samples[fields["surname"][0]].mostly(THAI_TEXT)
        if is_thai and has_several_words("surname"):
            fields["full_name"] = fields.pop("surname")
    if "alias" in fields and "surname" in fields and not fields.keys() & {"forename", "full_name"}:
        fields["forename"] = fields.pop("alias")
    if "forename" in fields and "surname" in fields:
        fields.pop("full_name", None)
    if "surname" not in fields:
        fields.pop("surname_particle", None)
    if "birth_date" in fields:
        for part in _DATE_PARTS:
            fields.pop(part, None)


def _by_values(found: Recognised) -> None:
    guesses: dict[str, list[int]] = {}
    for place in found.free():
        header = found.header(place)
        if not is_about_a_relative(header) and (name := _guess(header, found.samples[place])):
            guesses.setdefault(name, []).append(place)
    have = set(found.fields) | set(found.own)
    if have & {"forename", "surname", "full_name"}:
        have |= {"forename", "full_name"}
    if "birth_year" in have:
        have.add("birth_date")
    for name, places in guesses.items():
        if name in have:
            continue
        key = header_key(found.header(places[0]))
        # Any number that passes the check may be a relative's, so the header must agree.
        if len(places) > 1 or (name == "national_id" and key and not _ID_HEADER.search(key)):
            found.doubts.setdefault(name, []).extend(places)
        elif name == "email":
            found.own[name] = places[0]
        else:
            found.fields[name], found.reasons[name] = (places[0],), Notice("by-values")
    if "forename" in found.reasons:
        beside = found.fields["forename"][0] + 1
        if beside in found.free() and found.samples[beside].mostly(THAI_TEXT):
            found.fields["surname"] = (beside,)
            found.reasons["surname"] = Notice("after-forename")


def _sex_from_titles(found: Recognised) -> None:
    """With no column of sex, titles are put before the names, where cleaning reads them."""
    name = next((name for name in ("forename", "full_name") if name in found.fields), None)
    titles = [place for place in found.free() if found.samples[place].share(_TITLE) > 0.95]
    if name and titles and "sex" not in found.fields:
        found.fields[name] = (titles[0], *found.fields[name])
        found.reasons[name] = Notice("with-title")


def _guess(header: str, sample: Sample) -> str | None:
    if sample.mostly(CZECH_CODE) or sample.mostly(SLK_CODE):
        return None if sample.is_dates else "code"
    if sample.share(_SEX) > 0.9 and sample.distinct > 1:
        return "sex"
    if sample.mostly(r"\S+@\S+\.\w+"):
        return "email"
    if sample.mostly(rf"{_THAI_TITLE}[ก-๎]{{3,}}(?: .*)?") and sample.distinct > 2:
        return "full_name" if sample.mostly(rf"{_THAI_TITLE}[ก-๎]{{3,}} .+") else "forename"
    if sample.is_dates and sample.distinct > 1:
        return _kind_of_date(header_key(header), sample.years_ago)
    return "national_id" if sample.id_locale else None


def _kind_of_date(key: str, years_ago: list[int]) -> str | None:
    """Births spread over decades and stop well before today; episodes fall in a few years."""
    if _BIRTH_HEADER.search(key):
        return "birth_date"
    if _OTHER_DATE.search(key) or not years_ago:
        return None
    newest, oldest = years_ago[len(years_ago) // 10], years_ago[-1 - len(years_ago) // 10]
    if newest >= 10 and oldest - newest >= 10:
        return "birth_date"
    return "date" if oldest - newest < 10 else None
