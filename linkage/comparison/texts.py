"""Comparisons of names, IDs and other text."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from linkage.arrays import MISSING, Ints
from linkage.comparison.base import Comparison, first_level
from linkage.comparison.levels import SAME, UNKNOWN, IdLevel, Level, OrderLevel, TextLevel
from linkage.records.encoding import ANY_ID, Records
from linkage.records.vocabulary import DeletionKeys


class Text(Comparison):
    """Text such as an address or a code.

    Among very short values, district numbers for one, a keystroke makes another value.
    """

    scale: ClassVar[type[Level]] = TextLevel
    shortest_to_grade = 4
    _keys: DeletionKeys

    def grade(self, records: Records, ours: Ints, theirs: Ints) -> Ints:
        words = records.vocabularies[self.name]
        lengths = words.lengths[ours], words.lengths[theirs]
        shorter, longer = np.minimum(*lengths), np.maximum(*lengths)
        tolerated = 1 + (longer >= 5).astype(np.int32) + (longer >= 10)
        letters = words.letters[ours], words.letters[theirs]
        shared = letters[0] & letters[1]
        hopeful = words.may_be_within(ours, theirs, tolerated) & (longer - shorter <= tolerated)
        hopeful |= (shared == letters[0]) | (shared == letters[1])
        at = np.flatnonzero(hopeful & (longer >= self.shortest_to_grade))

        edits = words.edits(ours[at], theirs[at])
        levels = np.full(len(ours), TextLevel.DIFFERENT, dtype=np.uint8)
        levels[at[edits == (longer - shorter)[at]]] = TextLevel.SHORTENED
        levels[at[edits <= tolerated[at]]] = TextLevel.CLOSE
        levels[at[edits == 1]] = TextLevel.ONE_KEYSTROKE
        if words.sounds is not None:
            levels[words.sounds[ours] == words.sounds[theirs]] = TextLevel.SOUNDS_ALIKE
        return levels

    def prepare(self, records: Records, threads: int) -> None:
        self._keys = records.vocabularies[self.name].deletion_keys(records[self.name], threads)

    def near_keys(self, records: Records, values: Ints) -> tuple[Ints, Ints]:
        return self._keys.of(values)


class Name(Text):
    """A name. A forename may also be the other record's alias."""

    shortest_to_grade = 1

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        levels = super().compare(records, left, right)
        if self.name == "forename" and "alias" in records.columns:
            at = np.flatnonzero(levels == TextLevel.DIFFERENT)
            for one, other in ((left[at], right[at]), (right[at], left[at])):
                alias = records["alias"][one]
                known_as = (alias == records["forename"][other]) | (
                    alias == records["alias"][other]
                )
                levels[at[known_as & (alias != MISSING)]] = TextLevel.SHORTENED
        return levels


class CodePart(Text):
    """A few characters of a code. Unlike the whole, they cannot be shifted or shortened."""

    shortest_to_grade = 2


class NameOrder(Comparison):
    """Whether one record has forename and surname in each other's column."""

    scale = OrderLevel

    def regrade(
        self,
        records: Records,
        left: Ints,
        right: Ints,
        names: Sequence[Comparison],
        levels: Mapping[str, Ints],
    ) -> Ints:
        """Each pair's level. Where the two `names` are exchanged, their levels become crosswise."""
        (first, last), (forenames, surnames) = (
            [table[name.name] for name in names] for table in (records, levels)
        )
        close = names[0].level("close")
        order: Ints = ((forenames != UNKNOWN) | (surnames != UNKNOWN)).astype(np.uint8)
        agreeing = [(level != UNKNOWN) & (level < close) for level in (forenames, surnames)]
        at = np.flatnonzero(~(agreeing[0] | agreeing[1]))
        one = names[0].compare_values(records, first[left[at]], last[right[at]])
        other = names[0].compare_values(records, last[left[at]], first[right[at]])
        better, worse = np.minimum(one, other), np.maximum(one, other)
        better[better == UNKNOWN] = worse[better == UNKNOWN]
        crossed = (better == SAME) | ((better != UNKNOWN) & (better < close) & (worse <= close))
        at = at[crossed]
        order[at], forenames[at], surnames[at] = OrderLevel.EXCHANGED, one[crossed], other[crossed]
        return order


class NationalId(Text):
    """An ID. To a rule, one that fails its check is missing; to the model it is weak evidence."""

    scale = IdLevel

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        ours, theirs = records[ANY_ID][left], records[ANY_ID][right]
        at = np.flatnonzero((ours != MISSING) & (theirs != MISSING))
        levels = np.zeros(len(left), dtype=np.uint8)
        if not len(at):
            return levels
        ours, theirs, ids = ours[at], theirs[at], records["national_id"]
        valid = (ids[left[at]] != MISSING) & (ids[right[at]] != MISSING)
        equal, one_edit = ours == theirs, records.vocabularies[ANY_ID].one_edit_apart(ours, theirs)
        conditions = {
            IdLevel.SAME: valid & equal,
            IdLevel.ONE_EDIT: valid & one_edit,
            IdLevel.ALIKE_BUT_INVALID: equal | one_edit,
            IdLevel.DIFFERENT_BUT_INVALID: ~valid,
        }
        levels[at] = first_level(conditions, IdLevel.DIFFERENT)
        return levels
