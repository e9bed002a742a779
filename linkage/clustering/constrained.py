"""Cluster records, strongest link first, under must-link and cannot-link constraints."""

from __future__ import annotations

import copy
from collections import Counter
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from rapidfuzz.distance import OSA

from linkage.arrays import MISSING, Flags, Hashes, Ints, components, is_first, scramble
from linkage.numbering import ComparedRows
from linkage.records.encoding import Records

TAKEN, TWO_IDS, ONE_LIST, REVIEWED, CHAIN, CONTESTED = range(6)
REASONS = {
    TWO_IDS: "two valid IDs that differ",
    ONE_LIST: "two people of one list",
    REVIEWED: "different people by review",
    CHAIN: "a chain of weak links",
}

_SPELLINGS = 8
_SPELLINGS_A_REPEAT = 2
_NO_ID = np.iinfo(np.int32).max


def spellings_allowed(commonest: int) -> int:
    """How many ways a person's identity may be written, by the records of the commonest way.

    A frequent client gathers misspellings around one true spelling. A chain has no such centre.
    """
    return _SPELLINGS + _SPELLINGS_A_REPEAT * (commonest - 1)


@dataclass(frozen=True, eq=False)
class Constraints:
    """What the constraints need to know of each record.

    Attributes:
        spellings: Equal for records whose identity is written alike.
        repeats: How many rows each record stands for.
        unique: The bits of the lists that have no person twice.
        must_link, cannot_link: Reviewed pairs, as two rows of records.
    """

    records: Records
    spellings: Hashes
    repeats: Ints
    unique: int
    must_link: ComparedRows
    cannot_link: ComparedRows

    @property
    def ids(self) -> Ints:
        """IDs that have passed a check, and can therefore keep two records apart."""
        return self.records["national_id" if self.records.locale.checks_ids else ""]


class Persons:
    """A growing partition. A person goes by their lowest record, the `root`.

    `lists`, `size` and the lowest and highest ID hold for a person at the root's position.
    """

    def __init__(self, constraints: Constraints) -> None:
        self.constraints = constraints
        self.root = cast(ComparedRows, np.arange(len(constraints.records), dtype=np.int32))
        self.lists = 1 << constraints.records.source.astype(np.int64)
        self.size = np.ones(len(self.root), dtype=np.int32)
        self.high_id = constraints.ids.copy()
        self.low_id = np.where(constraints.ids == MISSING, _NO_ID, constraints.ids)
        self.force(*constraints.must_link)

    def copy(self) -> Persons:
        """A partition that can grow apart from this one."""
        other = copy.copy(self)
        for name in ("root", "lists", "size", "low_id", "high_id"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def force(self, left: ComparedRows, right: ComparedRows) -> None:
        """Join these records' persons, whatever the constraints say."""
        nodes, ours, theirs = self._graph(self.root[left], self.root[right])
        self._merge(nodes, nodes[components(len(nodes), ours, theirs)])

    def violations(self, left: ComparedRows, right: ComparedRows, exclusive: int) -> Ints:
        """Why the persons of each two records cannot be one, as things stand; 0 if they can."""
        ours, theirs = self.root[left], self.root[right]
        reasons = np.zeros(len(ours), dtype=np.uint8)
        reasons[self.lists[ours] & self.lists[theirs] & exclusive != 0] = ONE_LIST
        one, other = self.high_id[ours], self.high_id[theirs]
        at = np.flatnonzero((one != MISSING) & (other != MISSING) & (one != other))
        if len(at):
            ids = self.constraints.records.vocabularies["national_id"]
            reasons[at[~ids.one_edit_apart(one[at], other[at])]] = TWO_IDS
        if self.constraints.cannot_link.size:
            first, second = self.root[self.constraints.cannot_link].astype(np.int64)
            barred = np.concatenate([first << 32 | second, second << 32 | first])
            reasons[np.isin(ours.astype(np.int64) << 32 | theirs, barred)] = REVIEWED
        reasons[ours == theirs] = TAKEN
        return reasons

    def join(
        self, left: ComparedRows, right: ComparedRows, exclusive: int, *, cautious: bool = False
    ) -> Ints:
        """Take links in the order given; return why each was refused, or 0.

        `exclusive` has the bits of the lists in which a person may gain no second entry. A group
        of links that can violate no constraint is taken at once, and only the others one by one.
        If `cautious`, groups in which links compete are left alone, as `CONTESTED`.
        """
        reasons = self.violations(left, right, exclusive)
        live = np.flatnonzero((reasons == TAKEN) & (self.root[left] != self.root[right]))
        if not len(live):
            return reasons
        nodes, ours, theirs = self._graph(self.root[left[live]], self.root[right[live]])
        group = components(len(nodes), ours, theirs)
        contested = self._contested(nodes, group, exclusive)[group]
        slow = contested | self._chained(nodes, group)[group]
        target = np.where(slow, np.arange(len(nodes)), group)
        if cautious:
            reasons[live[contested[ours]]] = CONTESTED
            slow &= ~contested
        at = np.flatnonzero(slow[ours])
        if len(at):
            links = live[at]
            reasons[links] = _GreedySolver(self, nodes[slow], exclusive).decide(
                left[links], right[links]
            )
            taken = at[reasons[links] == TAKEN]
            target[slow] = components(len(nodes), ours[taken], theirs[taken])[slow]
        self._merge(nodes, nodes[target])
        reasons[self.root[left] == self.root[right]] = TAKEN
        return reasons

    def members(self, roots: Ints) -> Ints:
        """The records of these persons."""
        chosen = np.zeros(len(self.root), dtype=bool)
        chosen[roots] = True
        return np.flatnonzero(chosen[self.root])

    def _graph(self, ours: Ints, theirs: Ints) -> tuple[Ints, Ints, Ints]:
        """The persons that links touch, in order, and the links by position among them."""
        place = np.zeros(len(self.root), dtype=np.int32)
        place[ours] = place[theirs] = 1
        nodes = np.flatnonzero(place)
        place[nodes] = np.arange(len(nodes))
        return nodes, place[ours], place[theirs]

    def _contested(self, nodes: Ints, group: Ints, exclusive: int) -> Flags:
        low, high = np.full(len(nodes), _NO_ID, np.int32), np.full(len(nodes), MISSING, np.int32)
        np.minimum.at(low, group, self.low_id[nodes])
        np.maximum.at(high, group, self.high_id[nodes])
        contested = low < high
        if exclusive:
            entries, union = self.lists[nodes] & exclusive, np.zeros(len(nodes), dtype=np.int64)
            np.bitwise_or.at(union, group, entries)
            total = np.bincount(group, np.bitwise_count(entries), len(nodes))
            contested |= total > np.bitwise_count(union)
        if self.constraints.cannot_link.size:
            group_of = np.full(len(self.root), MISSING)
            group_of[nodes] = group
            first, second = group_of[self.root[self.constraints.cannot_link]]
            contested[first[(first == second) & (first != MISSING)]] = True
        return np.asarray(contested)

    def _chained(self, nodes: Ints, group: Ints) -> Flags:
        large = np.bincount(group, self.size[nodes], len(nodes)) > _SPELLINGS
        if not large.any():
            return large
        rows = self.members(nodes[large[group]])
        groups = group[np.searchsorted(nodes, self.root[rows])]
        new = is_first(scramble(groups, self.constraints.spellings[rows]))
        return np.bincount(groups[new], minlength=len(nodes)) > _SPELLINGS

    def _merge(self, nodes: Ints, targets: Ints) -> None:
        moved = nodes != targets
        nodes, targets = nodes[moved], targets[moved]
        np.bitwise_or.at(self.lists, targets, self.lists[nodes])
        np.add.at(self.size, targets, self.size[nodes])
        np.minimum.at(self.low_id, targets, self.low_id[nodes])
        np.maximum.at(self.high_id, targets, self.high_id[nodes])
        self.root[nodes] = targets
        self.root = self.root[self.root]


@dataclass(eq=False, slots=True)
class _Person:
    lists: int
    roots: list[int]
    ids: set[str] = field(default_factory=set)
    spellings: Counter[int] = field(default_factory=Counter)
    commonest: int = 0
    barred: set[int] = field(default_factory=set)


class _GreedySolver:
    """Takes links one by one among the few persons where their order matters."""

    def __init__(self, persons: Persons, roots: Ints, exclusive: int) -> None:
        constraints = persons.constraints
        self.persons, self.exclusive = persons, exclusive
        lists = zip(roots.tolist(), persons.lists[roots].tolist(), strict=True)
        self.of = {root: _Person(bits, [root]) for root, bits in lists}
        rows = persons.members(roots)
        facts = (persons.root[rows], constraints.spellings[rows], constraints.repeats[rows])
        for root, spelling, repeats in zip(*(fact.tolist() for fact in facts), strict=True):
            person = self.of[root]
            person.spellings[spelling] += repeats
            person.commonest = max(person.commonest, person.spellings[spelling])
        rows = rows[constraints.ids[rows] != MISSING]
        if len(rows):
            ids = constraints.records.vocabularies["national_id"].values.take(constraints.ids[rows])
            for root, text in zip(persons.root[rows].tolist(), ids.to_pylist(), strict=True):
                self.of[root].ids.add(text)
        for one, other in persons.root[constraints.cannot_link].T.tolist():
            if one in self.of and other in self.of:
                self.of[one].barred.add(other)
                self.of[other].barred.add(one)

    def decide(self, left: Ints, right: Ints) -> list[int]:
        constraints, root = self.persons.constraints, self.persons.root
        ids = constraints.records["national_id"]
        firm = (ids[left] == ids[right]) & (ids[left] != MISSING)
        firm |= constraints.spellings[left] == constraints.spellings[right]
        links = zip(root[left].tolist(), root[right].tolist(), firm.tolist(), strict=True)
        return [self._take(self.of[ours], self.of[theirs], sure) for ours, theirs, sure in links]

    def _take(self, one: _Person, other: _Person, firm: bool) -> int:
        if one is other:
            return TAKEN
        if len(one.roots) < len(other.roots):
            one, other = other, one
        if any(self.of[root] is one for root in other.barred):
            return REVIEWED
        if any(OSA.distance(ours, theirs) > 1 for ours in one.ids for theirs in other.ids):
            return TWO_IDS
        if one.lists & other.lists & self.exclusive:
            return ONE_LIST
        totals = {key: count + one.spellings[key] for key, count in other.spellings.items()}
        commonest = max(one.commonest, *totals.values())
        spellings = len(one.spellings) + sum(key not in one.spellings for key in totals)
        if not firm and spellings > spellings_allowed(commonest):
            return CHAIN
        one.spellings.update(other.spellings)
        one.commonest, one.lists = commonest, one.lists | other.lists
        one.ids |= other.ids
        one.barred |= other.barred
        one.roots += other.roots
        self.of.update(dict.fromkeys(other.roots, one))
        return TAKEN
