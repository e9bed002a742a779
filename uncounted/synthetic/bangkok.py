"""Invented people who fall into two lists as those of Bangkok did in 1991.

The counts are from Mastro et al. (1994), Am J Public Health 84:1094-1099: the Results and
Tables 1 and 3. Every type of match needs a similar surname, and here only brothers and sisters
have one, so no two people match by accident.
"""

from __future__ import annotations

import random
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import exp

import numpy as np
import pyarrow as pa

from linkage.dates import month_lengths
from uncounted.synthetic.distinct_names import Name, names_from, unlike_each_other
from uncounted.synthetic.identifiers import NO_ID, issue_ids
from uncounted.synthetic.languages import Language
from uncounted.synthetic.rows import NO_AGE, Rows

# By age band, at tier D: the people on both lists, at the clinics only, at the police only.
_AGE_BANDS = {
    range(15, 20): (4, 72, 74),
    range(20, 30): (76, 1302, 623),
    range(30, 40): (80, 2026, 564),
    range(40, 63): (11, 480, 107),
}
_AGE_WEIGHTS = [exp(-(((age - 31) / 8) ** 2) / 2) for age in range(100)]
_ACCEPTED_TYPES = "A" * 9 + "B" * 65 + "C" * 52 + "D" * 45
_DOUBTED_TYPES = "E" * 4 + "F" * 15
_DUPLICATE_TYPES = "AAAABBBCDD"
_WOMEN = 0.063
_SIBLINGS = 0.03
_YEAR = 1991


@dataclass(frozen=True)
class _List:
    first_day: date
    last_day: date
    duplicates: int
    without_age: int
    birth_dates: float
    ids: float


_CLINICS = _List(date(_YEAR, 4, 17), date(_YEAR, 5, 17), 478, 13, birth_dates=0.883, ids=0.799)
_POLICE = _List(date(_YEAR, 6, 3), date(_YEAR, 9, 30), 105, 1, birth_dates=0.943, ids=0.028)


@dataclass(frozen=True)
class _Entry:
    """One row. Dates are YYYYMMDD."""

    person: int
    forename: Name
    surname: Name
    female: bool
    born: int
    age: int
    seen: int
    has_id: bool = False
    misspelt: tuple[bool, bool] = (False, False)


def draw_bangkok(seed: int, language: Language) -> dict[str, Rows]:
    """The rows of the lists `clinics` and `police`."""
    city = _City(random.Random(seed), language)
    rng, bands = city.rng, list(_AGE_BANDS)
    both, at_clinics, at_police = (
        [band for band, counts in _AGE_BANDS.items() for _ in range(counts[column])]
        for column in range(3)
    )
    # The paper's table counts a pair of type E or F as two people, one on each list.
    doubted = rng.choices(
        bands, [counts[0] for counts in _AGE_BANDS.values()], k=len(_DOUBTED_TYPES)
    )
    for band in doubted:
        at_clinics.remove(band)
        at_police.remove(band)
    rng.shuffle(both)
    pairs = [
        city.pair(band, kind)
        for band, kind in zip(both + doubted, _ACCEPTED_TYPES + _DOUBTED_TYPES, strict=True)
    ]
    clinics = city.fill(_CLINICS, [pair[0] for pair in pairs], at_clinics)
    police = city.fill(_POLICE, [pair[1] for pair in pairs], at_police)
    return city.as_rows({"clinics": clinics, "police": police})


class _City:
    """Makes people, and the rows that the two lists hold of them."""

    def __init__(self, rng: random.Random, language: Language) -> None:
        self.rng = rng
        self.forenames = [names_from(stock, rng) for stock in language.forenames]
        self.surnames = unlike_each_other(names_from(language.surnames, rng))
        self.people: list[_Entry] = []
        self.without_sibling: dict[int, _Entry] = {}

    def pair(self, band: range, kind: str) -> tuple[_Entry, _Entry]:
        """A clinic's row and a police row that match by this type and no stricter one."""
        first = self._person(band, _CLINICS, recurs=True)
        first = replace(first, has_id=first.has_id or kind == "A")
        second = replace(first, seen=self._day(_POLICE), has_id=kind == "A")
        return first, self._altered(second, kind, band)

    def fill(self, register: _List, matched: list[_Entry], bands: list[range]) -> list[_Entry]:
        """A whole list: the matched, people of these age bands, those with no age, duplicates."""
        rng, size = self.rng, len(matched) + len(bands) + register.without_age
        rng.shuffle(bands)
        again = set(rng.sample(range(len(matched) + len(bands)), register.duplicates))
        # An altered copy of a matched row could match the other list more strictly than planned.
        rows = matched + [
            replace(entry, seen=self._day(register))
            for place, entry in enumerate(matched)
            if place in again
        ]
        # The ladder takes no pair with a missing birth date, so only lone rows can lack one.
        undated = round(size * (1 - register.birth_dates)) - register.without_age
        for place, band in enumerate(bands, len(matched)):
            entry = self._person(band, register, recurs=place in again)
            if place in again:
                kind = rng.choice(_DUPLICATE_TYPES)
                copy = replace(entry, seen=self._day(register), has_id=entry.has_id and kind != "B")
                rows += [entry, self._altered(copy, kind, band)]
            else:
                undated -= 1
                rows.append(self._related(replace(entry, born=0) if undated >= 0 else entry))
        for band in rng.sample(bands, register.without_age):
            rows.append(replace(self._person(band, register, recurs=False), born=0, age=NO_AGE))
        rng.shuffle(rows)
        return sorted(rows, key=lambda entry: entry.seen)

    def as_rows(self, lists: dict[str, list[_Entry]]) -> dict[str, Rows]:
        """The entries as columns, with an ID for each person."""
        ids = issue_ids(
            np.random.default_rng(self.rng.getrandbits(64)),
            "th",
            np.array([person.born for person in self.people]),
            np.array([person.female for person in self.people]),
            twin=np.array([], dtype=np.int64),
        )
        return {name: _columns(entries, ids.tolist()) for name, entries in lists.items()}

    def _person(self, band: range, register: _List, *, recurs: bool) -> _Entry:
        rng, seen = self.rng, self._day(register)
        female = rng.random() < _WOMEN
        age = rng.choices(band, _AGE_WEIGHTS[band.start : band.stop])[0]
        # A birthday between two rows would give them different ages.
        birthday = self._birthday(out_of_season=recurs)
        entry = _Entry(
            person=len(self.people),
            forename=next(self.forenames[female]),
            surname=next(self.surnames),
            female=female,
            born=_birth_date(birthday, age, seen),
            age=age,
            seen=seen,
            has_id=rng.random() < register.ids,
        )
        self.people.append(entry)
        return entry

    def _related(self, entry: _Entry) -> _Entry:
        """Now and then, make a lone person the brother or sister of an earlier one."""
        if self.without_sibling and self.rng.random() < _SIBLINGS:
            for elder in reversed(self.without_sibling.values()):
                if 1 < abs(elder.age - entry.age) < 9 and elder.forename.is_unlike(entry.forename):
                    del self.without_sibling[elder.person]
                    return replace(entry, surname=elder.surname)
        self.without_sibling[entry.person] = entry
        return entry

    def _altered(self, entry: _Entry, kind: str, band: range) -> _Entry:
        """The entry with the differences of a type of match."""
        rng = self.rng
        misspelt = rng.choice([(True, False), (False, True), (False, True), (True, True)])
        if kind == "C":
            return replace(entry, born=self._slipped(entry.born))
        if kind == "D":
            born = self._slipped(entry.born) if rng.random() < 0.3 else entry.born
            return replace(entry, misspelt=misspelt, born=born)
        if kind == "E":
            other = next(
                name for name in self.forenames[entry.female] if name.is_unlike(entry.forename)
            )
            born = self._slipped(entry.born)
            return replace(entry, forename=other, misspelt=(False, misspelt[1]), born=born)
        if kind == "F":
            age = rng.choice([age for age in band if 0 < abs(age - entry.age) <= 3])
            birthday = next(
                day
                for day in iter(self._birthday, None)
                if day % 100 != entry.born % 100 and day // 100 != entry.born // 100 % 100
            )
            misspelt = rng.choice([misspelt, (False, False)])
            return replace(
                entry, misspelt=misspelt, age=age, born=_birth_date(birthday, age, entry.seen)
            )
        return entry

    def _slipped(self, born: int) -> int:
        """Another real date, with one digit of the day or the month changed."""
        places = np.array([[1], [10], [100]])
        dates = born + (np.arange(10) - born // places % 10) * places
        last_day = month_lengths(dates // 10_000, dates // 100 % 100)
        is_real = (dates % 100 >= 1) & (dates % 100 <= last_day)
        options = dates[is_real & (dates != born) & (dates % 10_000 != 101)]
        return int(self.rng.choice(options.tolist()))

    def _birthday(self, *, out_of_season: bool = False) -> int:
        """MMDD; out of season, between the end of one year's captures and the start of the next."""
        days = 365 - (_POLICE.last_day - _CLINICS.first_day).days - 1 if out_of_season else 365
        day = _POLICE.last_day.replace(year=_YEAR - 1) + timedelta(self.rng.randint(1, days))
        return day.month * 100 + day.day

    def _day(self, register: _List) -> int:
        span = (register.last_day - register.first_day).days
        day = register.first_day + timedelta(self.rng.randint(0, span))
        return day.year * 10_000 + day.month * 100 + day.day


def _birth_date(birthday: int, age: int, seen: int) -> int:
    return (_YEAR - age - (birthday > seen % 10_000)) * 10_000 + birthday


def _columns(entries: list[_Entry], ids: list[int]) -> Rows:
    def spelt(name: Name, wrongly: bool) -> str:
        return name.misspelt if wrongly else name.right

    names = {
        "forename": [spelt(entry.forename, entry.misspelt[0]) for entry in entries],
        "surname": [spelt(entry.surname, entry.misspelt[1]) for entry in entries],
    }
    numbers = {
        "sex": [int(entry.female) for entry in entries],
        "birth_date": [entry.born for entry in entries],
        "age": [entry.age for entry in entries],
        "national_id": [ids[entry.person] if entry.has_id else NO_ID for entry in entries],
        "date": [entry.seen for entry in entries],
    }
    return Rows(
        np.array([entry.person for entry in entries], dtype=np.int64),
        {field: pa.array(values, pa.string()) for field, values in names.items()},
        {field: np.array(values, dtype=np.int64) for field, values in numbers.items()},
    )
