"""Samples of pairs, and which of them are clearly two people.

A pair is judged only by fields other than those that it is to measure. Otherwise the sample would
lack just the agreements that it is meant to count.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats, Ints, numbered, scramble, uniforms
from linkage.comparison.base import Comparison
from linkage.comparison.levels import SAME
from linkage.fellegi_sunter.fields import role_of, speak_together
from linkage.model_constants import Role
from linkage.records.encoding import Records

_SHARING_PAIRS = 6_000
_SAMPLED_AS_A_WHOLE = 20  # holders; sampling so few one by one would part their pairs


@dataclass(frozen=True, eq=False)
class Sharing:
    """Pairs that share a value of one field: their levels, and how many records have that value."""

    levels: Ints
    holders: Ints


def sharing_pairs(records: Records, rows: Ints, *names: str) -> tuple[Ints, Ints, Ints]:
    """Each of some records with one other of the same values, and how many have those values."""
    codes = records[names[0]][rows] if len(names) == 1 else numbered(records.hashes(names)[rows])
    codes = codes if names[0] in records.vocabularies else numbered(codes)
    holders = np.bincount(codes)[codes]
    rows, values, holders = (column[holders > 1] for column in (rows, codes, holders))
    hashes = scramble(*(records.content(name, rows) for name in names))
    by = np.where(holders <= _SAMPLED_AS_A_WHOLE, hashes, records.fingerprints[rows])
    at = np.flatnonzero(uniforms(by) * len(rows) < 1.5 * _SHARING_PAIRS)
    at = at[np.lexsort((records.fingerprints[rows[at]], hashes[at]))]
    same = np.flatnonzero(values[at[1:]] == values[at[:-1]])
    return rows[at[same]], rows[at[same + 1]], holders[at[same]]


class Witnesses:
    """The agreements that hint at one person, given how common each is among `random` pairs."""

    def __init__(self, comparisons: Mapping[str, Comparison], random: Ints) -> None:
        self._fields, self._random = list(comparisons), random
        self._telling = []
        for comparison, levels in zip(comparisons.values(), random, strict=True):
            counts = np.bincount(levels, minlength=len(comparison.scale))
            so_close: Floats = np.cumsum(counts * comparison.having("same", "similar"))
            rare = so_close <= constants.TELLING_AGREEMENT * counts[SAME:].sum()
            if len(levels) < constants.FEWEST_TO_LEARN_FROM**2:
                rare[:] = role_of(comparison.name) not in (Role.SEX, Role.ORDER)
            self._telling.append(comparison.having("same", "similar") & rare)

    def clear(self, levels: Ints, *measured: str) -> Flags:
        """Whether each pair agrees in nothing telling, leaving out the `measured` fields."""
        clear = np.ones(levels.shape[1], dtype=bool)
        for number in self._besides(measured):
            clear &= ~self._telling[number][levels[number]]
        return clear

    def non_matches(self, levels: Ints, *measured: str) -> Floats:
        """How many non-matches each pair stands for.

        Only the pairs that are far apart in some field count: one person's records are often a
        little apart, or say nothing. They stand for the rest as they do among random pairs.
        """
        ours, random = (self._far_apart(own, measured) for own in (levels, self._random))
        if random.sum() < constants.FEWEST_TO_LEARN_FROM:
            return self.clear(levels, *measured).astype(float)
        return np.asarray(ours / random.mean())

    def _far_apart(self, levels: Ints, measured: Sequence[str]) -> Flags:
        far = np.zeros(levels.shape[1], dtype=bool)
        for number in self._besides(measured):
            far |= levels[number] == len(self._telling[number]) - 1
        return far & self.clear(levels, *measured)

    def exist(self, *measured: str) -> bool:
        """Whether any other field can tell one person from two."""
        return bool(self._besides(measured))

    def _besides(self, measured: Sequence[str]) -> list[int]:
        personal = {Role.FORENAME, Role.BIRTH, Role.NUMBER}
        # People who share a place often share a surname.
        if not any(role_of(name) in (Role.OWN, Role.FURTHER_NAME) for name in measured):
            personal.add(Role.SURNAME)
        others = [
            number
            for number, name in enumerate(self._fields)
            if all(speak_together(name, other) for other in measured)
            and self._telling[number].any()
        ]
        chosen = [number for number in others if role_of(self._fields[number]) in personal]
        return chosen or others
