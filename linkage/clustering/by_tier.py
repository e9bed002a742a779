"""Go down a ladder, adding each type's links to the persons of the tier above."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage.arrays import Flags, Ints, numbered
from linkage.clustering.constrained import TAKEN, Guards, Persons
from linkage.ladders import Ladder

_ALL_LISTS = -1


@dataclass(frozen=True, eq=False)
class Links:
    """Pairs of records with their types' numbers, strongest first."""

    left: Ints
    right: Ints
    types: Ints


@dataclass(frozen=True, eq=False)
class Climb:
    """Each record's root before the first tier and at every tier, and each link's refusal or 0."""

    links: Links
    start: Ints
    roots: list[Ints]
    refusals: Ints


def climb(ladder: Ladder, links: Links, guards: Guards, deduplicate_at: int | None) -> Climb:
    """With `deduplicate_at`, lists are deduplicated at that tier and keep their sizes in all."""
    refusals = np.zeros(len(links.left), dtype=np.uint8)

    def take(persons: Persons, chosen: Flags, exclusive: int) -> None:
        at = np.flatnonzero(chosen & (refusals == TAKEN))
        refusals[at] = persons.join(links.left[at], links.right[at], exclusive)

    persons, source = Persons(guards), guards.records.source
    usable, exclusive = np.ones(len(refusals), dtype=bool), guards.unique
    if deduplicate_at is not None:
        within = source[links.left] == source[links.right]
        accepted = links.types <= deduplicate_at
        if ladder.transitive:
            whole = persons.copy()
            take(whole, accepted, exclusive)
            persons.force(*_same_person_and_list(whole.root, source))
        else:
            take(persons, accepted & within, exclusive)
        usable, exclusive = ~within, _ALL_LISTS

    start, roots = persons.root.copy(), []
    for number in range(len(ladder.types)):
        take(persons, usable & (links.types == number), exclusive)
        roots.append(persons.root.copy())
    return Climb(links, start, roots, refusals)


def _same_person_and_list(root: Ints, source: Ints) -> tuple[Ints, Ints]:
    rows = np.flatnonzero(np.bincount(root)[root] > 1)
    entry = numbered(root[rows].astype(np.int64) << 6 | source[rows])
    one_of_each = np.empty(len(rows), dtype=np.intp)
    one_of_each[entry] = rows
    return rows, one_of_each[entry]
