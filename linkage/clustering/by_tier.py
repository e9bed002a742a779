"""Cluster tier by tier, adding each type's links to the persons of the tier above."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage.arrays import Flags, Floats, Ints
from linkage.classification import Links
from linkage.clustering.constrained import TAKEN, Constraints, Persons
from linkage.fellegi_sunter.scoring import ScoredPairs
from linkage.hashing import first_places
from linkage.ladders import THRESHOLDS, Ladder
from linkage.numbering import ComparedRows, SortedRows
from linkage.result import SET_ASIDE

_ALL_LISTS = -1


@dataclass(frozen=True, eq=False)
class Clustering:
    """Each record's root before the first tier and at every tier, and each link's refusal or 0."""

    links: Links
    start: ComparedRows
    roots: list[ComparedRows]
    refusals: Ints


def cluster_by_tier(
    ladder: Ladder, links: Links, constraints: Constraints, deduplicate_at: int | None
) -> Clustering:
    """With `deduplicate_at`, lists are deduplicated at that tier and keep their sizes in all."""
    refusals = np.zeros(len(links.left), dtype=np.uint8)

    def take(persons: Persons, chosen: Flags, exclusive: int) -> None:
        at = np.flatnonzero(chosen & (refusals == TAKEN))
        refusals[at] = persons.join(links.left[at], links.right[at], exclusive)

    persons, source = Persons(constraints), constraints.records.source
    usable, exclusive = np.ones(len(refusals), dtype=bool), constraints.unique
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
    return Clustering(links, start, roots, refusals)


def likely_links(scored: ScoredPairs, probability: Floats) -> Links:
    """The probabilistic ladder's links: the pairs that reach some threshold, likeliest first."""
    at = np.flatnonzero(probability >= min(THRESHOLDS.values()))
    at = at[np.argsort(-probability[at], kind="stable")]
    return Links(scored.left[at], scored.right[at], tier_of(probability[at]))


def tier_of(probability: Floats) -> Ints:
    """The number of the strictest tier that takes each probability."""
    return np.asarray(sum((probability < p).view(np.uint8) for p in THRESHOLDS.values()))


def number_persons(representatives: SortedRows, matchable: Flags) -> Ints:
    """Each record's person: a number from 1, or `SET_ASIDE`."""
    leads = (representatives == np.arange(len(matchable), dtype=np.int32)) & matchable
    persons = np.cumsum(leads, dtype=np.int32).take(representatives)
    persons[~matchable] = SET_ASIDE
    return persons


def _same_person_and_list(root: Ints, source: Ints) -> tuple[Ints, Ints]:
    rows = np.flatnonzero(np.bincount(root)[root] > 1)
    first, entry = first_places(root[rows].astype(np.int64) << 6 | source[rows])
    return rows, rows[first[entry]]
