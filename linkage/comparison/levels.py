"""The levels of agreement that each kind of comparison tells apart."""

from __future__ import annotations

from enum import IntEnum
from typing import Self

OUTCOMES = ("missing", "same", "similar", "different")
"""All that a rule can ask of a field."""


class Level(IntEnum):
    """A level's `label` is for users, and its `outcome` for rules. Levels count up from 0."""

    label: str
    outcome: str

    def __new__(cls, label: str, outcome: str = "") -> Self:
        level = int.__new__(cls, len(cls.__members__))
        level._value_, level.label, level.outcome = int(level), label, outcome or label
        return level


class ExactLevel(Level):
    MISSING = "missing"
    SAME = "same"
    DIFFERENT = "different"


UNKNOWN, SAME = ExactLevel.MISSING, ExactLevel.SAME
"""The first two levels of every comparison."""


class TextLevel(Level):
    MISSING = "missing"
    SAME = "same"
    SOUNDS_ALIKE = "sounds alike", "similar"
    ONE_KEYSTROKE = "one keystroke", "similar"
    CLOSE = "close", "different"
    SHORTENED = "shortened or an alias", "different"
    DIFFERENT = "different"


class WordLevel(Level):
    MISSING = "missing"
    SAME = "same"
    SOUNDS_ALIKE = "sounds alike", "similar"
    ONE_KEYSTROKE = "one keystroke", "similar"
    BOTH_IN_USE = "one keystroke, but both names are in use", "similar"
    CLOSE = "close", "different"
    SUBSTITUTE = "a nickname or usual substitute", "different"
    ANOTHER_WORD = "another word of the name", "different"
    SHORTENED = "shortened", "different"
    HALF_ALIKE = "half alike", "different"
    DIFFERENT = "different"


class OrderLevel(Level):
    MISSING = "missing"
    AS_WRITTEN = "as written", "same"
    EXCHANGED = "exchanged", "different"


class IdLevel(Level):
    MISSING = "missing"
    SAME = "same"
    ONE_EDIT = "one slip", "similar"
    ALIKE_BUT_INVALID = "same or one slip, failing its check", "missing"
    DIFFERENT_BUT_INVALID = "different, failing its check", "missing"
    DIFFERENT = "different"


class DateLevel(Level):
    MISSING = "missing"
    SAME = "same"
    ONE_DIGIT = "one digit", "similar"
    DIFFERENT = "different"


class AgeLevel(Level):
    MISSING = "missing"
    SAME = "same"
    ONE_YEAR = "one year", "similar"
    DIFFERENT = "different"


class WholeDateLevel(Level):
    MISSING = "missing"
    SAME = "same"
    ONE_DIGIT = "one digit", "similar"
    ONE_PART = "one part differs", "similar"
    EXCHANGED = "day and month exchanged", "different"
    SAME_AGE = "different, but the same age", "different"
    FIVE_YEARS = "within five years", "different"
    DIFFERENT = "different"


class RoughDateLevel(Level):
    MISSING = "missing"
    SAME = "same"
    ONE_YEAR = "within a year", "different"
    FIVE_YEARS = "within five years", "different"
    DIFFERENT = "different"
