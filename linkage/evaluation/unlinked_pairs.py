"""Signs of missed links that need no model of names.

Two different people share a birth date, or a whole name, as often across two lists as within
either. If the unlinked share one more often across lists, the excess is people who were missed.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Flags, Hashes, Ints, is_first, numbered, scramble, uniforms
from linkage.clustering.constrained import Persons
from linkage.records.encoding import ANY_ID, BORN, Records
from linkage.records.name_words import FAMILY, GIVEN

_RECORDS = 100_000
_MONTHS = (1, 2, 3)


@dataclass(frozen=True)
class Excess:
    """Pairs of different persons who share these fields, and the number due to chance."""

    fields: tuple[str, ...]
    found: float
    by_chance: float
    error: float

    @property
    def least(self) -> float:
        """The pairs that are surely beyond chance."""
        allowed = constants.STANDARD_ERRORS * self.error
        return self.found - self.by_chance * (1 + constants.CHANCE_TOLERANCE) - allowed

    @property
    def most(self) -> float:
        """The most links that they may stand for."""
        pairs = self.found - self.by_chance + constants.WIDEST_ERROR * self.error
        return pairs / constants.STILL_AGREEING


def excess_agreements(persons: Persons, ignored: tuple[str, ...]) -> Iterator[Excess]:
    """For each key that the lists have."""
    records = persons.constraints.records
    for fields, columns in _keys(records, ignored):
        rows = np.flatnonzero(np.all([records[name] != MISSING for name in columns], axis=0))
        # A sample of values keeps their pairs whole. That of dates keeps a day of all months.
        first = records.content(columns[0], rows)
        share = min(_RECORDS / max(len(rows), 1), 1.0)
        if share < 1:
            by = (first // 10_000, first % 100) if columns[0] == BORN else (first,)
            rows = rows[uniforms(*by) < share]
        rows = rows[is_first(scramble(persons.root[rows], records.source[rows]))]
        count = _across_lists if len(records.lists) > 1 else _against_other_months
        found, by_chance, variance = count(persons, rows, columns)
        yield Excess(fields, found / share, by_chance / share, variance**0.5 / share)


def _keys(
    records: Records, ignored: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], tuple[str, ...]]]:
    """Each key's fields, and its columns."""
    keys = [{"birth_date": BORN, **({"sex": "sex"} if records.lists_with("sex").all() else {})}]
    # One list has nothing to show how often twins or namesakes share the others.
    if len(records.lists) > 1:
        keys += [{"birth_date": BORN, name: name} for name in records.own_fields]
        keys += [{"surname": FAMILY.word, "forename": GIVEN.word}, {"national_id": ANY_ID}]
    for key in keys:
        if set(key.values()) <= set(records.columns) and not set(key) & set(ignored):
            yield tuple(key), tuple(key.values())


def _across_lists(persons: Persons, rows: Ints, columns: tuple[str, ...]) -> tuple[float, ...]:
    records = persons.constraints.records
    values = numbered(scramble(*(records[name][rows] for name in columns)))
    source, lists = records.source[rows], persons.lists[persons.root[rows]]
    totals = np.zeros(3)
    for two in combinations(range(len(records.lists)), 2):
        only: list[Flags] = [(source == a) & (lists >> b & 1 == 0) for a, b in (two, two[::-1])]
        ours, theirs = (np.bincount(values[own], minlength=len(values)) for own in only)
        within = np.array([counts @ (counts - 1.0) / 2 + 1 for counts in (ours, theirs)])
        # By Cauchy and Schwarz, lists that differ in their values agree less often than this.
        by_chance, found = 2 * np.sqrt(within.prod()), ours @ theirs
        totals += found, by_chance, found + by_chance**2 * (1 / within).sum() / 4
    return tuple(totals.tolist())


def _against_other_months(
    persons: Persons, rows: Ints, columns: tuple[str, ...]
) -> tuple[float, ...]:
    """With one list, chance shows in the pairs born on the same day of another month."""
    records = persons.constraints.records
    dates, others = records[BORN][rows], [records[name][rows] for name in columns[1:]]
    ordered = np.sort(scramble(dates, *others))

    def sharing(keys: Hashes) -> int:
        return int((np.searchsorted(ordered, keys, "right") - np.searchsorted(ordered, keys)).sum())

    month = dates // 100 % 100
    moved = (dates + 100 * ((month + step - 1) % 12 + 1 - month) for step in _MONTHS)
    by_chance = float(np.mean([sharing(scramble(own, *others)) for own in moved])) / 2
    found = (sharing(ordered) - len(rows)) / 2
    return found, by_chance, found + by_chance / len(_MONTHS)
