"""A ladder of rules, fitted to the fields that a study's lists have."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations_with_replacement

import numpy as np

from linkage.arrays import Flags, Ints
from linkage.blocking import BlockingPass
from linkage.comparison import Levels
from linkage.comparison.base import Comparison
from linkage.errors import LinkageError
from linkage.ladders.parsing import AGREEING, KEYWORD_WORDS, Conditions, Ladder
from linkage.records.encoding import AGE_ON_ONE_DAY, FURTHER_NAMES, NAMES, Records
from notices import Notice
from notices.wording import nearest

NO_TYPE = 255

_MOST_CLAUSES = 62
_DEMOGRAPHIC = ("sex", "age", "birth_date")
_FIELDS = (*NAMES, *FURTHER_NAMES, "mother_forename", *_DEMOGRAPHIC, "national_id", "code")
_DISTANCE = {"same": 0, "similar": 1, "missing": 2, "different": 3}


class Rules:
    """Each alternative of each type is a clause. A pair's clauses are the bits of one integer.

    Where a list lacks a field, the condition is dropped for that list's pairs. A clause that is
    then left with nothing but sex, age and birth date to agree on does not apply to them.
    """

    def __init__(self, ladder: Ladder, records: Records, keywords: Sequence[str]) -> None:
        self.ladder = ladder
        self.clauses = [
            (number, conditions)
            for number, kind in enumerate(ladder.types)
            for written in kind.alternatives
            for conditions in _with_keywords(written, keywords)
        ]
        if len(self.clauses) > _MOST_CLAUSES:
            raise LinkageError(
                f"The ladder {ladder.name!r} has over {_MOST_CLAUSES} alternatives. Use fewer."
            )
        self.fields = list(dict.fromkeys(name for _, clause in self.clauses for name in clause))
        known = (*_FIELDS, *records.own_fields)
        for name in self.fields:
            if name not in known:
                raise LinkageError(
                    f"The ladder {ladder.name!r} tests {name!r}, which no list has a value of. "
                    f"{nearest(name, known)} A field of your own must be mapped under `columns`."
                )
        self._lacks = {name: ~records.lists_with(name) for name in self.fields}
        self._lists = records.lists
        self._applies = np.zeros((len(records.lists),) * 2, dtype=np.int64)
        searches: dict[tuple[frozenset[str], frozenset[str]], set[int]] = {}
        for one, other in combinations_with_replacement(range(len(records.lists)), 2):
            for bit, (_, clause) in enumerate(self.clauses):
                if kept := self._what_is_left(clause, one, other):
                    self._applies[[one, other], [other, one]] |= 1 << bit
                    same = frozenset(name for name in kept if kept[name] == {"same"})
                    near = frozenset(name for name in kept if kept[name] <= AGREEING) - same
                    if AGE_ON_ONE_DAY in records.columns and (same | near) - {"age", "sex"}:
                        # An age is then one of two, by the other record, and so makes no key.
                        same, near = same - {"age"}, near - {"age"}
                    searches.setdefault((same, near), set()).update((one, other))
        self.passes = [
            BlockingPass(same, near, None if len(lists) == len(records.lists) else frozenset(lists))
            for (same, near), lists in searches.items()
        ]
        self._require_some_use()

    @property
    def notes(self) -> list[Notice]:
        """Which conditions were dropped."""
        return [
            Notice(
                "condition-dropped", field=name, lists=self._names(lacks), ladder=self.ladder.name
            )
            for name, lacks in self._lacks.items()
            if lacks.any()
        ]

    def describe(self, number: int) -> str:
        """A type's description, with the conditions that some list cannot meet."""
        tested = {name for kind, clause in self.clauses if kind == number for name in clause}
        lacking = [name for name, lacks in self._lacks.items() if name in tested and lacks.any()]
        but = f" (not tested where a list has none: {', '.join(lacking)})" if lacking else ""
        return self.ladder.types[number].description + but

    def can_match(self, records: Records) -> Flags:
        """Whether each record has the fields for some type."""
        able = np.zeros(len(records), dtype=bool)
        for bit, (_, clause) in enumerate(self.clauses):
            complete = (self._applies >> bit & 1).max(axis=1).astype(bool)[records.source]
            for name, allowed in clause.items():
                if "missing" not in allowed:
                    complete &= records.known(name) | self._lacks[name][records.source]
            able |= complete
        return able

    def classify(
        self, comparisons: Mapping[str, Comparison], levels: Levels, ours: Ints, theirs: Ints
    ) -> tuple[Ints, Ints]:
        """For pairs from the lists `ours` and `theirs`: the strictest type, and how far apart."""
        met = self._applies[ours, theirs]
        distance = np.zeros(len(met), dtype=np.uint8)
        for name in self.fields:
            outcomes = list(comparisons[name].levels.values())
            level = levels[name]
            allowing = np.array([self._clauses_allowing(name, outcome) for outcome in outcomes])
            allowed = allowing[level]
            if self._lacks[name].any():
                allowed[self._lacks[name][ours] | self._lacks[name][theirs]] = -1
            met &= allowed
            distance += np.array([_DISTANCE[outcome] for outcome in outcomes], np.uint8)[level]
        types = np.full(65, NO_TYPE, dtype=np.uint8)
        types[: len(self.clauses)] = [number for number, _ in self.clauses]
        lowest_bit = np.bitwise_count(((met & -met) - 1).view(np.uint64))
        return types[lowest_bit], distance

    def needs_birth_date(self, number: int) -> bool:
        """Whether every pair of that type agrees on its birth date."""
        return not self._lacks.get("birth_date", np.ones(1, dtype=bool)).any() and all(
            clause.get("birth_date", {"missing"}) <= AGREEING
            for kind, clause in self.clauses
            if kind == number
        )

    def _clauses_allowing(self, name: str, outcome: str) -> int:
        return sum(
            1 << bit
            for bit, (_, clause) in enumerate(self.clauses)
            if outcome in clause.get(name, (outcome,))
        )

    def _what_is_left(self, clause: Conditions, one: int, other: int) -> Conditions:
        kept = {
            n: allowed for n, allowed in clause.items() if not self._lacks[n][[one, other]].any()
        }
        identifies = any(kept[name] <= AGREEING for name in kept if name not in _DEMOGRAPHIC)
        return kept if identifies or len(kept) == len(clause) else {}

    def _require_some_use(self) -> None:
        across = self._applies - np.diag(np.diag(self._applies)) * (len(self._lists) > 1)
        if (idle := ~across.any(axis=1)).any():
            absent = [name for name, lacks in self._lacks.items() if lacks.any()]
            lacking = np.any([self._lacks[name] for name in absent], axis=0)
            lists = ", ".join(self._names(idle & lacking))
            raise LinkageError(
                f"The ladder {self.ladder.name!r} cannot match {lists}, for "
                f"want of {', '.join(absent)}. Map the columns, or choose other `rules`."
            )

    def _names(self, chosen: Flags) -> list[str]:
        return [name for name, taken in zip(self._lists, chosen, strict=True) if taken]


def uses_keywords(ladder: Ladder) -> bool:
    """Whether the ladder tests the study's keywords."""
    return any("keywords" in written for kind in ladder.types for written in kind.alternatives)


def _with_keywords(written: Conditions, keywords: Sequence[str]) -> Iterator[Conditions]:
    if "keywords" not in written:
        yield written
        return
    plain = {n: allowed for n, allowed in written.items() if n not in KEYWORD_WORDS}
    conditions = {**dict.fromkeys(keywords, written["keywords"]), **plain}
    if "one_keyword" not in written:
        yield conditions
        return
    for name in keywords:
        relaxed = {**conditions, name: written["one_keyword"]}
        if any(allowed <= AGREEING for allowed in relaxed.values()):
            yield relaxed
