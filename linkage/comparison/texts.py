"""Comparisons of names, IDs and other text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from linkage.arrays import MISSING, Ints
from linkage.comparison.base import SAME, UNKNOWN, Comparison
from linkage.records.encoding import ANY_ID, Records
from linkage.records.vocabulary import Neighbourhoods

SOUNDS_ALIKE, ONE_KEYSTROKE, CLOSE, SHORTENED, DIFFERENT = range(2, 7)
EXCHANGED = 2


class Text(Comparison):
    """Text such as an address or a code.

    Among very short values, district numbers for one, a keystroke makes another value.
    """

    levels: ClassVar[Mapping[str, str]] = {
        "missing": "missing",
        "same": "same",
        "sounds alike": "similar",
        "one keystroke": "similar",
        "close": "different",
        "shortened or an alias": "different",
        "different": "different",
    }
    shortest_to_grade = 4
    _neighbourhoods: Neighbourhoods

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

        slips = words.slips(ours[at], theirs[at])
        levels = np.full(len(ours), DIFFERENT, dtype=np.uint8)
        levels[at[slips == (longer - shorter)[at]]] = SHORTENED
        levels[at[slips <= tolerated[at]]] = CLOSE
        levels[at[slips == 1]] = ONE_KEYSTROKE
        if words.sounds is not None:
            levels[words.sounds[ours] == words.sounds[theirs]] = SOUNDS_ALIKE
        return levels

    def prepare(self, records: Records, threads: int) -> None:
        self._neighbourhoods = records.vocabularies[self.name].neighbourhoods(
            records[self.name], threads
        )

    def near_keys(self, records: Records, values: Ints) -> tuple[Ints, Ints]:
        return self._neighbourhoods.of(values)


class Name(Text):
    """A name. A forename may also be the other record's alias."""

    shortest_to_grade = 1

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        levels = super().compare(records, left, right)
        if self.name == "forename" and "alias" in records.columns:
            at = np.flatnonzero(levels == DIFFERENT)
            for one, other in ((left[at], right[at]), (right[at], left[at])):
                alias = records["alias"][one]
                known_as = (alias == records["forename"][other]) | (
                    alias == records["alias"][other]
                )
                levels[at[known_as & (alias != MISSING)]] = SHORTENED
        return levels


class NameOrder(Comparison):
    """Whether one record has forename and surname in each other's column."""

    levels: ClassVar[Mapping[str, str]] = {
        "missing": "missing",
        "as written": "same",
        "exchanged": "different",
    }

    def regrade(
        self, records: Records, left: Ints, right: Ints, forenames: Ints, surnames: Ints
    ) -> Ints:
        """Each pair's level. Where the names are exchanged, their levels become the crosswise."""
        order: Ints = ((forenames != UNKNOWN) & (surnames != UNKNOWN)).astype(np.uint8)
        at = np.flatnonzero((forenames >= CLOSE) & (surnames >= CLOSE))
        first, last = records["forename"], records["surname"]
        name = Name("forename")
        one = name.compare_values(records, first[left[at]], last[right[at]])
        other = name.compare_values(records, last[left[at]], first[right[at]])
        better, worse = np.minimum(one, other), np.maximum(one, other)
        crossed = (better == SAME) | ((better <= ONE_KEYSTROKE) & (worse <= CLOSE))
        at = at[crossed]
        order[at], forenames[at], surnames[at] = EXCHANGED, one[crossed], other[crossed]
        return order


class NationalId(Text):
    """An ID. To a rule, one that fails its check is missing; to the model it is weak evidence."""

    levels: ClassVar[Mapping[str, str]] = {
        "missing": "missing",
        "same": "same",
        "one slip": "similar",
        "same or one slip, failing its check": "missing",
        "different, failing its check": "missing",
        "different": "different",
    }

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        ours, theirs = records[ANY_ID][left], records[ANY_ID][right]
        at = np.flatnonzero((ours != MISSING) & (theirs != MISSING))
        levels = np.zeros(len(left), dtype=np.uint8)
        if not len(at):
            return levels
        ours, theirs, ids = ours[at], theirs[at], records["national_id"]
        valid = (ids[left[at]] != MISSING) & (ids[right[at]] != MISSING)
        equal, slip = ours == theirs, records.vocabularies[ANY_ID].one_slip_apart(ours, theirs)
        levels[at] = np.select([valid & equal, valid & slip, equal | slip, ~valid], [1, 2, 3, 4], 5)
        return levels
