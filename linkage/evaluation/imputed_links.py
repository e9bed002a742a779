"""Imputed links, in place of those that no comparison shows.

The model says how many there are. Which records they join cannot be known, and does not matter
to a count: each imputed one joins records like those that a missed link would leave apart.
"""

from __future__ import annotations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Floats, Ints, is_first, runs, uniforms
from linkage.clustering.constrained import Persons
from linkage.comparison import ROUGHLY_BORN
from linkage.fellegi_sunter.pair_strata import list_pairs
from linkage.fellegi_sunter.scoring import ScoredPairs
from linkage.numbering import ComparedRows

IMPUTED_LINK_CHANCE = 0.25
"""Imputed links are so many that each is taken in this share of the draws."""

_FEW_PAIRS = 20
_MOST_RAISED = 2.0
_LARGEST_TOLD_APART = 6
_REACH = 25


def impute_links(
    persons: Persons, scored: ScoredPairs, unseen: Floats, seed: int
) -> tuple[ComparedRows, ComparedRows]:
    """Pairs of records: one that is alone, and one of a person whom it might belong to.

    `unseen` has the expected unseen pairs for each pair of lists. Persons who were found serve as
    examples: a record of theirs, and the rest of the person without it.
    """
    records = persons.constraints.records
    rows: Ints = np.flatnonzero(persons.size[persons.root] > 1)
    rows = rows[np.argsort(persons.root[rows], kind="stable")]
    chances = _chances_of_loss(persons, scored, rows, unseen) / IMPUTED_LINK_CHANCE
    marks = np.floor(np.cumsum(chances) + uniforms(np.array([seed])))
    at = np.repeat(np.arange(len(rows)), np.diff(marks, prepend=0).astype(int))
    if not len(at):
        return rows[at], rows[at]

    entries = persons.root[rows].astype(np.int64) << 6 | records.source[rows]
    _, entry, repeats = np.unique(entries, return_inverse=True, return_counts=True)
    examples, own_list = rows[at], 1 << records.source[rows[at]].astype(np.int64)
    lists, sizes = persons.lists[persons.root[examples]], persons.size[persons.root[examples]]
    rest = np.where(repeats[entry[at]] > 1, lists, lists & ~own_list)
    lookalikes = _Lookalikes(persons)
    turn = 2 * runs(at)[2] + seed
    luck = [uniforms(records.fingerprints[examples], turn + side) for side in (0, 1)]
    left = lookalikes.find(examples, own_list, np.ones_like(sizes), luck[0])
    right = lookalikes.find(examples, rest, sizes - 1, luck[1])
    found = (left >= 0) & (right >= 0) & (left != right)
    found &= is_first(left.astype(np.int64) << 32 | right)
    return left[found], right[found]


def _chances_of_loss(persons: Persons, scored: ScoredPairs, rows: Ints, unseen: Floats) -> Floats:
    """For records in order of person: how many like each were parted from their person."""
    source = persons.constraints.records.source
    numbers = list_pairs(len(persons.constraints.records.lists))
    sizes, person, place = runs(persons.root[rows])
    following = rows[np.arange(len(rows)) - place + (place + 1) % sizes[person]]
    list_pair = numbers[source[rows], source[following]]
    pairs = (sizes[person] - 1) / 2
    rates = unseen / np.maximum(np.bincount(list_pair, pairs, len(unseen)), 1)
    # Unseen pairs that a third record made good can be counted. More than expected shows that more
    # are unseen, and has half the say. Fewer shows only that fewer are made good.
    larger = sizes[person] > 2
    root = persons.root[scored.left]
    evident = ((root == persons.root[scored.right]) & (persons.size[root] > 2)).sum()
    made_good = max(pairs[larger].sum() - evident, 0)
    expected = constants.MADE_GOOD * (pairs * rates[list_pair])[larger].sum()
    ratio = (made_good + _FEW_PAIRS) / (expected + _FEW_PAIRS)
    rates *= np.clip((1 + ratio) / 2, 1, _MOST_RAISED)
    # A pair goes unseen if one record is very faulty, or both are somewhat. In a person of three
    # or more records only the first kind parts them.
    parting = np.where(larger, 1 - constants.MADE_GOOD * min(ratio, 1), 1)
    return np.asarray(np.minimum(rates[list_pair], 3) / 2 * parting)


class _Lookalikes:
    """Persons in order of their lists, size, sex and time of birth."""

    def __init__(self, persons: Persons) -> None:
        self._records = persons.constraints.records
        roots = np.flatnonzero(persons.root == np.arange(len(persons.root)))
        self._list_sets = np.unique(persons.lists[roots])
        keys = self._keys(roots, persons.lists[roots], persons.size[roots])
        order = np.argsort(keys, kind="stable")
        self._roots, self._sorted = roots[order], keys[order]

    def find(self, examples: Ints, lists: Ints, sizes: Ints, luck: Floats) -> Ints:
        """A person on these lists, of this size and like each example; -1 if there is none."""
        keys = self._keys(examples, lists, sizes)
        kind = keys >> 24 << 24
        first, end = np.searchsorted(self._sorted, [kind, kind + (1 << 24)])
        low = np.maximum(np.searchsorted(self._sorted, keys) - _REACH, first)
        high = np.minimum(np.searchsorted(self._sorted, keys, "right") + _REACH, end)
        chosen = self._roots.take(low + (luck * (high - low)).astype(int), mode="clip")
        return np.where((end > first) & np.isin(lists, self._list_sets), chosen, -1)

    def _keys(self, rows: Ints, lists: Ints, sizes: Ints) -> Ints:
        kind = np.searchsorted(self._list_sets, lists) << 3 | np.minimum(sizes, _LARGEST_TOLD_APART)
        sex = np.zeros(len(rows), dtype=np.int64)
        if words := self._records.vocabularies.get("sex"):
            sex = (words.hashes[self._records["sex"][rows]] >> np.uint64(60)).astype(np.int64)
            sex[self._records["sex"][rows] < 0] = 0
        return np.asarray(kind << 24 | sex << 20 | self._records[ROUGHLY_BORN][rows] + 1)
