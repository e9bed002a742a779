"""The fields that the model weighs, with the role and the prior of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Ints
from linkage.comparison import NAME_ORDER, ROUGHLY_BORN, Levels
from linkage.comparison.levels import UNKNOWN
from linkage.model_constants import Prior, Role
from linkage.records.code_parts import code_parts, is_code_part
from linkage.records.encoding import ANY_ID, BORN, Records
from linkage.records.name_words import FAMILY, GIVEN, OTHER, ROLES

_NAME_ROLES = {GIVEN: Role.FORENAME, FAMILY: Role.SURNAME, OTHER: Role.FURTHER_NAME}
_KINDS: Mapping[str, tuple[Role, Prior]] = {
    GIVEN.word: (Role.FORENAME, constants.FORENAME),
    FAMILY.word: (Role.SURNAME, constants.SURNAME),
    OTHER.word: (Role.FURTHER_NAME, constants.FORENAME),
    **{name.initial: (role, constants.INITIAL) for name, role in _NAME_ROLES.items()},
    **{name.sound: (role, constants.SOUND) for name, role in _NAME_ROLES.items()},
    "mother_forename": (Role.FURTHER_NAME, constants.MOTHER),
    "sex": (Role.SEX, constants.SEX),
    BORN: (Role.BIRTH, constants.BIRTH_DATE),
    ROUGHLY_BORN: (Role.BIRTH, constants.AGE),
    "national_id": (Role.NUMBER, constants.NATIONAL_ID),
    "code": (Role.NUMBER, constants.CODE),
    NAME_ORDER: (Role.ORDER, constants.ORDER),
}
_COLUMNS = {"national_id": ANY_ID}
_FACTS = {
    **{form: name.field for name in ROLES for form in (name.word, name.initial, name.sound)},
    **dict.fromkeys((BORN, ROUGHLY_BORN), "birth_date"),
}


def role_of(name: str) -> Role:
    """What a field tells."""
    return _kind(name)[0]


def prior_for(name: str) -> Prior:
    """The assumptions for a field. Any field of the user's has the same."""
    return _kind(name)[1]


def fact_of(name: str) -> str:
    """The field as users know it. Age and birth date are one, as are a name and its initial."""
    return "code" if is_code_part(name) else _FACTS.get(name, name)


def speak_together(name: str, other: str) -> bool:
    """Whether two comparisons can both have something to say of one pair."""
    return fact_of(name) != fact_of(other) or (
        name != other and is_code_part(name) and is_code_part(other)
    )


def model_fields(records: Records, ignore: Sequence[str]) -> tuple[str, ...]:
    """The comparisons that the model reads. The user's fields come last, the most varied first."""
    if "second_surname" in ignore:
        ignore = [*ignore, OTHER.field]
    own = sorted(records.own_fields, key=lambda name: _commonness(records, name))
    names = [
        name
        for name in (*_KINDS, *code_parts(records), *own)
        if _COLUMNS.get(name, name) in records.columns and fact_of(name) not in ignore
    ]
    if GIVEN.word in names and FAMILY.word in names:
        names.insert(names.index(FAMILY.word) + 1, NAME_ORDER)
    return tuple(names)


def stack_levels(fields: Sequence[str], levels: Levels) -> Ints:
    """The model's levels, a row for each field."""
    stacked = np.stack([levels[name] for name in fields])
    codes = [number for number, name in enumerate(fields) if fact_of(name) == "code"]
    if len(codes) > 1:
        stacked[codes[0], stacked[codes[1]] != UNKNOWN] = UNKNOWN
    if codes:
        # A code is usually made from the name and birth date, and must not count twice.
        named = stacked[[role_of(name) is Role.FORENAME for name in fields]].any(axis=0)
        stacked[codes] *= ~named
    return stacked


def _kind(name: str) -> tuple[Role, Prior]:
    if is_code_part(name):
        return Role.NUMBER, constants.CODE_PART
    return _KINDS.get(name, (Role.OWN, constants.OWN_FIELD))


def _commonness(records: Records, name: str) -> int:
    """The chance of agreeing, as a power of two: so coarse that one record hardly ever moves it."""
    counts = np.bincount(records[name][records.known(name)])
    return int(np.floor(np.log2((counts @ (counts - 1.0) + 1) / (counts.sum() ** 2.0 + 1))))
