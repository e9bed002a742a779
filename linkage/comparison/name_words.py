"""The model's comparisons of names: word by word, by initial, or by sound across scripts.

For each role in a name, at most one of the three speaks for a pair.
"""

from __future__ import annotations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Flags, Ints, pair_ends, pair_keys
from linkage.comparison.base import Comparison
from linkage.comparison.levels import SAME, UNKNOWN, TextLevel, WordLevel
from linkage.comparison.substitutes import find_substitutes
from linkage.comparison.texts import Name, Text
from linkage.records.encoding import Records
from linkage.records.name_words import (
    FAMILY,
    FOURTH_WORD,
    GIVEN,
    OTHER,
    NameColumns,
    script_numbers,
)
from linkage.records.vocabulary import Vocabulary

_AS_WORD_LEVEL = np.array([WordLevel[level.name] for level in TextLevel], dtype=np.uint8)


class NameWord(Name):
    """A given name or a family name. It may also be among the other record's other words."""

    scale = WordLevel

    def __init__(self, role: NameColumns, records: Records) -> None:
        super().__init__(role.word, role.field)
        self._role, size = role, len(records.vocabularies[role.word])
        scripts, self._script = script_numbers(records.vocabularies[role.word])
        self._one_script = len(scripts) == 1
        holders = np.bincount(records[role.word][records.counted] + 1, minlength=size + 1)[1:]
        self._in_use = holders >= constants.HOLDERS_OF_A_NAME_IN_USE
        self._substitutes = find_substitutes(records, role)
        self._has_substitute = np.zeros(size, dtype=bool)
        self._has_substitute[np.concatenate(pair_ends(self._substitutes))] = True

    def grade(self, records: Records, ours: Ints, theirs: Ints) -> Ints:
        levels = _AS_WORD_LEVEL[super().grade(records, ours, theirs)]
        at = np.flatnonzero(levels == WordLevel.ONE_KEYSTROKE)
        levels[at[self._in_use[ours[at]] & self._in_use[theirs[at]]]] = WordLevel.BOTH_IN_USE
        at = np.flatnonzero(levels == WordLevel.DIFFERENT)
        levels[at[_half_alike(records.vocabularies[self.name], ours[at], theirs[at])]] = (
            WordLevel.HALF_ALIKE
        )
        if len(self._substitutes):
            at = np.flatnonzero(self._has_substitute[ours] & self._has_substitute[theirs])
            at = at[np.isin(pair_keys(ours[at], theirs[at]), self._substitutes)]
            levels[at[levels[at] >= WordLevel.CLOSE]] = WordLevel.SUBSTITUTE
        if not self._one_script:
            levels[self._script[ours] != self._script[theirs]] = UNKNOWN
        return np.asarray(levels)

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        levels = super().compare(records, left, right)
        if self._role.whole in records.columns:
            self._as_wholes(records, left, right, levels)
        at = np.flatnonzero(levels > WordLevel.SUBSTITUTE)
        ours, theirs = left[at], right[at]
        for name in (OTHER.word, FOURTH_WORD):
            levels[at[_has_as(records, self.name, name, ours, theirs)]] = WordLevel.ANOTHER_WORD
        if self._role is GIVEN:
            for name in (self.name, "alias"):
                levels[at[_has_as(records, name, "alias", ours, theirs)]] = WordLevel.SUBSTITUTE
        return levels

    def _as_wholes(self, records: Records, left: Ints, right: Ints, levels: Ints) -> None:
        """Mary Ann is nearer to Maryann than Mary is."""
        whole = records[self._role.whole]
        at = np.flatnonzero(levels > SAME)
        at = at[(whole[left[at]] != MISSING) | (whole[right[at]] != MISSING)]
        ours, theirs = (
            np.where(whole[rows] != MISSING, whole[rows], records[self.name][rows])
            for rows in (left[at], right[at])
        )
        as_wholes = self.compare_values(records, ours, theirs)
        levels[at] = np.where(as_wholes == UNKNOWN, levels[at], np.minimum(levels[at], as_wholes))


class OtherWord(NameWord):
    """A middle name, patronymic or second surname, where both records have one."""

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        levels = Comparison.compare(self, records, left, right)
        at = np.flatnonzero(levels > SAME)
        ours, theirs = left[at], right[at]
        for name in (self.name, FOURTH_WORD):
            levels[at[_has_as(records, name, FOURTH_WORD, ours, theirs)]] = WordLevel.ANOTHER_WORD
        for role in (GIVEN, FAMILY):
            # That word has already counted, as the given name or the family name.
            levels[at[_has_as(records, role.word, self.name, ours, theirs)]] = UNKNOWN
        return levels


class Initial(Comparison):
    """First letters, where a record has no more of the name."""

    def __init__(self, role: NameColumns) -> None:
        super().__init__(role.initial, role.field, "initial")
        self._word = role.word

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        words = records[self._word]
        speaks = (words[left] == MISSING) | (words[right] == MISSING)
        return np.asarray(super().compare(records, left, right) * speaks)


class Sound(Text):
    """Sound keys, where two names are in different scripts."""

    shortest_to_grade = 3

    def __init__(self, role: NameColumns, records: Records) -> None:
        super().__init__(role.sound, role.field, "by sound")
        self._word, self._script = role.word, script_numbers(records.vocabularies[role.word])[1]

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        words, levels = records[self._word], np.zeros(len(left), dtype=np.uint8)
        at = np.flatnonzero(self._script[words[left]] != self._script[words[right]])
        levels[at] = super().compare(records, left[at], right[at])
        return levels


def _half_alike(words: Vocabulary, ours: Ints, theirs: Ints) -> Flags:
    """Whether at most half of the longer needs changing, or the letters are only jumbled."""
    half = np.maximum(words.lengths[ours], words.lengths[theirs]) // 2
    differing = np.bitwise_count(words.letters[ours] ^ words.letters[theirs])
    at = np.flatnonzero((differing > 0) & (differing <= half + 2))
    alike = differing == 0
    alike[at] = words.edits(ours[at], theirs[at]) <= half[at]
    return np.asarray(alike)


def _has_as(records: Records, name: str, other: str, left: Ints, right: Ints) -> Flags:
    """Whether either record's word in one column is the other record's in another."""
    if other not in records.columns:
        return np.zeros(len(left), dtype=bool)
    found = [
        (records[name][ours] == records[other][theirs]) & (records[name][ours] != MISSING)
        for ours, theirs in ((left, right), (right, left))
    ]
    return np.asarray(found[0] | found[1])
