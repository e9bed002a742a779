"""Spoil a list's rows: a stated share gets a fault, and faults come together."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from uncounted.synthetic.design import Register
from uncounted.synthetic.identifiers import ID_LENGTH, NO_ID
from uncounted.synthetic.languages import Language
from uncounted.synthetic.names import Integers
from uncounted.synthetic.people import People, age_on, draw_districts, spell_names
from uncounted.synthetic.rows import NO_AGE, Rows

MISSING = {"sex": -1, "birth_date": 0, "age": NO_AGE, "national_id": NO_ID, "district": 0}
_RETRIES = 12


def spoil(rng: np.random.Generator, rows: Rows, people: People, register: Register) -> None:
    """Give `register.faulty` of the rows at least one fault that shows in the list's fields."""
    weights = register.fault_weights
    chances = np.array(list(weights.values()), dtype=float) / sum(weights.values())
    chosen = np.flatnonzero(rng.random(len(rows)) < register.faulty)
    truth, spoilt = rows.take(chosen), rows.take(chosen)
    clerk = _Clerk(rng, spoilt, people)

    def add_fault(to: Integers) -> None:
        kinds = rng.choice(len(chances), len(to), p=chances)
        for kind, name in enumerate(weights):
            if (kinds == kind).any():
                getattr(clerk, name)(to[kinds == kind])

    # A fault may not apply, as an ID's slip where no ID is given; such rows draw again.
    untouched = np.arange(len(chosen))
    for _ in range(_RETRIES):
        add_fault(untouched)
        untouched = untouched[~_differ(spoilt.take(untouched), truth.take(untouched), register)]
    unlucky = np.arange(len(chosen))
    while len(unlucky := unlucky[rng.random(len(unlucky)) < register.together]):
        add_fault(unlucky)

    _work_out_some_ages(rng, spoilt, truth)
    for field, names in spoilt.names.items():
        rows.rename(field, chosen, names)
    for field, numbers in spoilt.numbers.items():
        rows.numbers[field][chosen] = numbers


def _differ(rows: Rows, truth: Rows, register: Register) -> NDArray[np.bool_]:
    differ = np.zeros(len(rows), dtype=bool)
    for field in register.fields:
        if field in rows.names:
            unequal = pc.not_equal(rows.names[field], truth.names[field])
            differ |= unequal.fill_null(True).to_numpy(zero_copy_only=False)
        else:
            differ |= rows.numbers[field] != truth.numbers[field]
    return differ


def _work_out_some_ages(rng: np.random.Generator, rows: Rows, truth: Rows) -> None:
    """Half of the clerks take the age from the birth date as written, wrong or not."""
    born, age = rows.numbers["birth_date"], rows.numbers["age"]
    derived = age_on(rows.numbers["date"], born)
    follows = (rng.random(len(rows)) < 0.5) & (age == truth.numbers["age"])
    follows &= (derived > 0) & (derived < 100)
    age[follows] = derived[follows]


def slip_digit(rng: np.random.Generator, numbers: Integers, places: Integers) -> Integers:
    """Change the digit at each number's place, counted from the right."""
    digit = numbers // 10**places % 10
    return numbers + ((digit + rng.integers(1, 10, len(numbers))) % 10 - digit) * 10**places


class _Clerk:
    """One method a kind of fault, named as in `FAULT_WEIGHTS`; each takes rows in rising order."""

    def __init__(self, rng: np.random.Generator, rows: Rows, people: People) -> None:
        self.rng, self.rows, self.people, self.language = rng, rows, people, people.language
        self.born = rows.numbers["birth_date"]

    def typo(self, at: Integers) -> None:
        self._misspell(at, _mistype)

    def sound_alike(self, at: Integers) -> None:
        self._misspell(at, _respell)

    def nickname(self, at: Integers) -> None:
        self._rewrite("forename", at, _shorten, self.rows.entity[at])

    def changed_name(self, at: Integers) -> None:
        # A person's other name is the same in every list: that of someone unrelated.
        people, entity = self.people, self.rows.entity[at]
        female, other = people.female[entity], (entity + len(people) // 2) % len(people)
        first = entity % 10 < np.where(female, 2, 6 if self.language.code == "th" else 3)
        names = spell_names(people, other, female)
        self.rows.rename("forename", at[first], names["forename"].filter(first))
        self.rows.rename("surname", at[~first], names["surname"].filter(~first))

    def exchanged_names(self, at: Integers) -> None:
        forenames, surnames = (self.rows.names[field].take(at) for field in ("forename", "surname"))
        self.rows.rename("forename", at, surnames)
        self.rows.rename("surname", at, forenames)

    def exchanged_day_month(self, at: Integers) -> None:
        at = self._with_whole_date(at)
        at = at[self.born[at] % 100 <= 12]
        born = self.born[at]
        self.born[at] = born // 10_000 * 10_000 + born % 100 * 100 + born // 100 % 100

    def date_slip(self, at: Integers) -> None:
        at = self._with_whole_date(at)
        places = self.rng.choice(6, len(at), p=[0.3, 0.12, 0.22, 0.03, 0.28, 0.05])
        slipped = slip_digit(self.rng, self.born[at], places)
        # Most impossible dates are noticed as they are typed.
        day, month = slipped % 100, slipped // 100 % 100
        kept = ((day <= 31) & (month <= 12)) | (self.rng.random(len(at)) < 0.2)
        kept &= (day > 0) & (month > 0)
        self.born[at[kept]] = slipped[kept]

    def wrong_date(self, at: Integers) -> None:
        at = self._with_whole_date(at)
        year = self.born[at] // 10_000 + self.rng.integers(-5, 6, len(at))
        month, day = self.rng.integers(1, 13, len(at)), self.rng.integers(1, 29, len(at))
        self.born[at] = year * 10_000 + month * 100 + day

    def partial_date(self, at: Integers) -> None:
        self.born[at] -= self.born[at] % self.rng.choice([100, 10_000], len(at), p=[0.3, 0.7])

    def first_of_january(self, at: Integers) -> None:
        at = self._with_whole_date(at)
        self.born[at] = self.born[at] // 10_000 * 10_000 + 101

    def missing_field(self, at: Integers) -> None:
        fields = ("forename", "surname", "sex", "birth_date", "age")
        lost = self.rng.choice(len(fields), len(at), p=[0.07, 0.18, 0.15, 0.4, 0.2])
        for number, field in enumerate(fields):
            rows = at[lost == number]
            if field in MISSING:
                self.rows.numbers[field][rows] = MISSING[field]
            else:
                self.rows.rename(field, rows, [None for _ in rows])

    def id_slip(self, at: Integers) -> None:
        ids = self.rows.numbers["national_id"]
        at = at[ids[at] != NO_ID]
        places = self.rng.integers(ID_LENGTH[self.language.code] - 1, size=len(at))
        right, left = ids[at] // 10**places % 10, ids[at] // 10 ** (places + 1) % 10
        exchanged = ids[at] + (right - left) * 9 * 10**places
        mistyped = slip_digit(self.rng, ids[at], places)
        ids[at] = np.where(self.rng.random(len(at)) < 0.25, exchanged, mistyped)

    def wrong_age(self, at: Integers) -> None:
        ages = self.rows.numbers["age"]
        at = at[ages[at] > 5]
        ages[at] += self.rng.choice([-5, -2, -1, -1, 1, 1, 1, 2, 5], len(at))

    def wrong_sex(self, at: Integers) -> None:
        self.rows.numbers["sex"][at] = ~self.people.female[self.rows.entity[at]]

    def moved(self, at: Integers) -> None:
        self.rows.numbers["district"][at] = draw_districts(self.rng, len(at))

    def _with_whole_date(self, at: Integers) -> Integers:
        return at[self.born[at] % 100 > 0]

    def _misspell(self, at: Integers, how: Callable[[str, Language, int], str]) -> None:
        which = self.rng.integers(len(self.rows.names), size=len(at))
        for number, field in enumerate(self.rows.names):
            rows = at[which == number]
            self._rewrite(field, rows, how, self.rng.integers(2**40, size=len(rows)))

    def _rewrite(
        self, field: str, at: Integers, how: Callable[[str, Language, int], str], luck: Integers
    ) -> None:
        """`how` takes each name's randomness as a large whole number, drawn in bulk."""
        names = zip(self.rows.names[field].take(at).to_pylist(), luck.tolist(), strict=True)
        self.rows.rename(field, at, [name and how(name, self.language, n) for name, n in names])


def _mistype(name: str, language: Language, luck: int) -> str:
    """Hit a neighbouring key, or drop, add or exchange a letter."""
    luck, kind = divmod(luck, 10)
    luck, at = divmod(luck, len(name))
    before, letter, after = name[:at], name[at], name[at + 1 :]
    if kind < 2 and len(name) > 2 and letter != " ":
        return before + after
    if kind < 4 and after and after[0] != letter.lower():
        return before + after[0] + letter + after[1:]
    key = _neighbour(letter.lower(), language, luck)
    if kind < 6:
        return before + letter + key + after
    return before + (key.upper() if letter.isupper() else key) + after


def _neighbour(letter: str, language: Language, luck: int) -> str:
    for row in language.keyboard:
        at = row.find(letter)
        if at >= 0:
            keys = row[max(at - 1, 0) : at] + row[at + 1 : at + 2]
            return keys[luck % len(keys)]
    keys = language.keyboard[1]
    return keys[luck % len(keys)]


def _respell(name: str, language: Language, luck: int) -> str:
    """Spell the name as it sounds; one that has no other spelling stays."""
    options = [pair for pair in language.sound_alikes if pair[0] in name]
    if not options:
        return name
    luck, choice = divmod(luck, len(options))
    old, new = options[choice]
    before, _, after = name.partition(old) if luck % 2 else name.rpartition(old)
    return before + new + after


def _shorten(name: str, language: Language, luck: int) -> str:
    """The name that friends use. Thai nicknames owe nothing to the forename."""
    if language.nicknames:
        return language.nicknames[luck % len(language.nicknames)]
    return language.short_forms.get(name) or name[: (1, 3, 4)[luck % 3]]
