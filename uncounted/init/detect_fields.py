"""Which column of a register holds which field, by its header and then by its values."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from linkage.locales import all_scripts
from notices import Notice
from uncounted.init.values import Sample
from uncounted.reading import ministry
from uncounted.reading.header_words import WORDS, is_about_a_relative, meaning, own_field
from uncounted.reading.sheet import Sheet

SLK_CODE = r"[A-Z29]{5}[0-3]\d[01]\d(?:19|20)\d\d[1239]"
_OTHER_SCRIPT = f".*[{all_scripts()}].*"
_JOINED_TITLE = f"(?:{WORDS.joined_title}) ?"
_TITLED_NAME = f"{_JOINED_TITLE}[{all_scripts()}]{{3,}}"
_SEVERAL_WORDS = r"[^\d]+[ ,]+[^\d]+"
_DATE_PARTS = {"birth_day": (1, 31), "birth_month": (1, 12), "birth_year": (1900, 2700)}
_BARE_PARTS = {"birth_day": WORDS.day, "birth_month": WORDS.month}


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

    def is_headed(self, place: int, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.sheet.keys[place]))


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
        is_sure = found.is_headed(place, WORDS.list_header)
        is_few = 2 <= found.samples[place].distinct <= 12
        if is_few and (is_sure or re.search(WORDS.site_header, sheet.keys[place])):
            found.splits[place] = is_sure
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
    if all(found.is_headed(place, _BARE_PARTS[part]) for part, place in places.items()):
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
        untitled = Sample([re.sub(f"^{_JOINED_TITLE}", "", value) for value in sample.values], 1)
        return untitled.mostly(_SEVERAL_WORDS)

    if "name" in fields:
        if "surname" in fields:
            part = "forename"
        elif has_several_words("name"):
            part = "full_name"
        else:
            is_surname = found.is_headed(fields["name"][0], WORDS.lone_surname)
            part = "surname" if "forename" in fields or is_surname else "forename"
        fields.setdefault(part, fields.pop("name"))
    if fields.keys() & {"forename", "surname", "full_name"} == {"surname"}:
        in_script = found.samples[fields["surname"][0]].mostly(_OTHER_SCRIPT)
        if in_script and has_several_words("surname"):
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
        key, sample = found.sheet.keys[place], found.samples[place]
        if not is_about_a_relative(key) and (name := _guess(key, sample)):
            guesses.setdefault(name, []).append(place)
    have = set(found.fields) | set(found.own)
    if have & {"forename", "surname", "full_name"}:
        have |= {"forename", "full_name"}
    if "birth_year" in have:
        have.add("birth_date")
    for name, places in guesses.items():
        if name in have:
            continue
        key = found.sheet.keys[places[0]]
        # Any number that passes the check may be a relative's, so the header must agree.
        unlike_id = name == "national_id" and key and not re.search(WORDS.id_header, key)
        if len(places) > 1 or unlike_id:
            found.doubts.setdefault(name, []).extend(places)
        elif name == "email":
            found.own[name] = places[0]
        else:
            found.fields[name], found.reasons[name] = (places[0],), Notice("by-values")
    if "forename" in found.reasons:
        beside = found.fields["forename"][0] + 1
        if beside in found.free() and found.samples[beside].mostly(_OTHER_SCRIPT):
            found.fields["surname"] = (beside,)
            found.reasons["surname"] = Notice("after-forename")


def _sex_from_titles(found: Recognised) -> None:
    """With no column of sex, titles are put before the names, where cleaning reads them."""
    name = next((name for name in ("forename", "full_name") if name in found.fields), None)
    titles = [place for place in found.free() if found.samples[place].share(WORDS.title) > 0.95]
    if name and titles and "sex" not in found.fields:
        found.fields[name] = (titles[0], *found.fields[name])
        found.reasons[name] = Notice("with-title")


def _guess(key: str, sample: Sample) -> str | None:
    if sample.mostly(WORDS.code) or sample.mostly(SLK_CODE):
        return None if sample.is_dates else "code"
    if sample.share(WORDS.sex) > 0.9 and sample.distinct > 1:
        return "sex"
    if sample.mostly(r"\S+@\S+\.\w+"):
        return "email"
    if sample.mostly(f"{_TITLED_NAME}(?: .*)?") and sample.distinct > 2:
        return "full_name" if sample.mostly(f"{_TITLED_NAME} .+") else "forename"
    if sample.is_dates and sample.distinct > 1:
        return _kind_of_date(key, sample.years_ago)
    return "national_id" if sample.id_locale else None


def _kind_of_date(key: str, years_ago: list[int]) -> str | None:
    """Births spread over decades and stop well before today; episodes fall in a few years."""
    if re.search(WORDS.birth_header, key):
        return "birth_date"
    if re.search(WORDS.other_date, key) or not years_ago:
        return None
    newest, oldest = years_ago[len(years_ago) // 10], years_ago[-1 - len(years_ago) // 10]
    if newest >= 10 and oldest - newest >= 10:
        return "birth_date"
    return "date" if oldest - newest < 10 else None
