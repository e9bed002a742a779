"""The u probabilities: how likely each level of agreement is in a non-match."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage.arrays import MISSING, Flags, Floats, Ints, group_by_hash, in_parallel
from linkage.comparison import NAME_ORDER, ROUGHLY_BORN, compare
from linkage.comparison.base import Comparison
from linkage.comparison.levels import SAME, UNKNOWN, OrderLevel, TextLevel
from linkage.fellegi_sunter.code_collisions import code_collisions
from linkage.fellegi_sunter.priors import IDENTITY, prior_for, stack_levels
from linkage.fellegi_sunter.term_frequencies import date_frequencies, text_frequencies
from linkage.records.encoding import ANY_ID, BORN, NAMES, Records

_RANDOM_PAIRS = 100_000
_SHARING_PAIRS = 8_000
_HOLDERS = 100_000
_ON_ITS_OWN = 0.2  # the share of a misspelling's chance that its name's frequency does not explain
_NOT_SAMPLED = ("national_id", "code", NAME_ORDER)


@dataclass(frozen=True, eq=False)
class _Dependence:
    """A field's chances among non-matches that agree on another: a sex, given the forename."""

    parent: int
    log_u: Floats


class UProbabilities:
    """The chances, by level and by how common the value is.

    Attributes:
        u: For each field, the chance of each level on average; 1 for `missing`.
    """

    def __init__(
        self,
        records: Records,
        comparisons: Mapping[str, Comparison],
        fields: Sequence[str],
        threads: int,
    ) -> None:
        self.fields = tuple(fields)
        self.comparisons = {name: comparisons[name] for name in fields}
        people = np.flatnonzero(records.counted)
        valued = [name for name in fields if prior_for(name).values or name == "sex"]
        samples = in_parallel(lambda name: self._sharing(records, people, name), valued, threads)
        self._frequency = {
            name: text_frequencies(records, people, name, shared, non_matches)
            for name, (shared, _, non_matches) in zip(valued, samples, strict=True)
        }
        if BORN in fields:
            self._frequency[BORN] = date_frequencies(records[BORN][people])
        non_matches, worth = self._random_non_matches(records, people)
        self.u = [
            self._level_chances(records, people, name, levels, worth)
            for name, levels in zip(fields, non_matches, strict=True)
        ]
        self._log_u = [np.log(u).astype(np.float32) for u in self.u]
        self._dependence = self._find_dependence(
            records, {name: sample[1] for name, sample in zip(valued, samples, strict=True)}
        )

    def levels(self, records: Records, left: Ints, right: Ints) -> Ints:
        """Compare pairs on the model's fields."""
        return stack_levels(self.fields, compare(records, self.comparisons, left, right))

    def log_u(self, records: Records, levels: Ints, left: Ints, right: Ints) -> Floats:
        """The log of the chance that a non-match compares so."""
        total = np.zeros(len(left), dtype=np.float32)
        for number in range(len(self.fields)):
            total += self.log_u_of_field(number, records, levels, left, right)
        return total

    def log_u_of_field(
        self, number: int, records: Records, levels: Ints, left: Ints, right: Ints
    ) -> Floats:
        """One field's part in it."""
        name, level = self.fields[number], levels[number]
        log_u = self._log_u[number][level]
        if name in self._frequency:
            alike = SAME if name in (BORN, "sex") else TextLevel.ONE_KEYSTROKE
            at = np.flatnonzero((level != UNKNOWN) & (level <= alike))
            common = np.maximum(
                *(self._frequency[name].of(records[name][end[at]]) for end in (left, right))
            )
            if name in NAMES and NAME_ORDER in self.fields:
                crossed = np.flatnonzero(
                    levels[self.fields.index(NAME_ORDER)][at] == OrderLevel.EXCHANGED
                )
                values = records[name][left[at[crossed]]]
                common[crossed] = np.maximum(*(self._frequency[n].of(values) for n in NAMES))
            ratio = common / np.float32(self.u[number][SAME])
            log_u[at] += np.log(
                np.where(level[at] == SAME, ratio, _ON_ITS_OWN + (1 - _ON_ITS_OWN) * ratio)
            )
        if dependence := self._dependence.get(number):
            at = np.flatnonzero(levels[dependence.parent] == SAME)
            log_u[at] = dependence.log_u[level[at]]
        return np.asarray(log_u)

    def _sharing(self, records: Records, people: Ints, name: str) -> tuple[Ints, Ints, Flags]:
        """Pairs that share a value: the value, clear non-matches' levels, and which those are."""
        holders = people[records[name][people] != MISSING]
        if len(holders) > _HOLDERS:
            # All the holders of some values, since a sample of holders would part the pairs.
            chosen = (
                records.vocabularies[name].hashes % np.uint64(len(holders) // _HOLDERS + 1) == 0
            )
            holders = holders[chosen[records[name][holders]]]
        holders = np.random.default_rng(0).permutation(holders)[: 2 * _HOLDERS]
        hashes = records.vocabularies[name].hashes[records[name][holders]]
        values, at = group_by_hash(hashes, np.arange(len(holders)), len(holders))
        neighbours = np.flatnonzero(values[1:] == values[:-1])
        neighbours = neighbours[:: len(neighbours) // _SHARING_PAIRS + 1]
        left, right = holders[at[neighbours]], holders[at[neighbours + 1]]
        levels = self.levels(records, left, right)
        non_matches = self._agreements(levels, but=name) == 0
        return records[name][left], levels[:, non_matches], non_matches

    def _agreements(self, levels: Ints, but: str = "") -> Ints:
        count = np.zeros(levels.shape[1], dtype=np.uint8)
        for name, level in zip(self.fields, levels, strict=True):
            if name in IDENTITY and name not in (but, ROUGHLY_BORN):
                count += self.comparisons[name].having("same", "similar")[level]
        return count

    def _random_non_matches(self, records: Records, people: Ints) -> tuple[Ints, float]:
        """Levels of random pairs, and each one's worth where few people give few distinct pairs."""
        possible = len(people) * (len(people) - 1) // 2
        size = min(_RANDOM_PAIRS, 3 * possible)
        left, right = people[np.random.default_rng(0).integers(len(people), size=(2, size))]
        levels = self.levels(records, left, right)
        non_matches = (left != right) & (self._agreements(levels) < 2)
        return levels[:, non_matches], possible / (possible + size + 1)

    def _level_chances(
        self, records: Records, people: Ints, name: str, levels: Ints, worth: float
    ) -> Floats:
        prior = np.array(prior_for(name).u)
        if name == "national_id" and not records.locale.checks_ids:
            digits = np.median(records.vocabularies[ANY_ID].lengths[records[ANY_ID][people]])
            prior[:2] = np.maximum(prior[:2], np.minimum([0.05, 100] * 10.0 ** -digits[None], 0.01))
        if name == "code":
            found = code_collisions(records)
            prior[[0, 2]] = max(found.same, 1e-10), max(found.similar, 1e-9)
        hits = np.bincount(levels, minlength=len(prior) + 1)[1:] * worth
        u = prior if name == NAME_ORDER else (hits + 1) / (hits.sum() + 1 / prior)
        if name in _NOT_SAMPLED:
            u[0] = prior[0]
        elif name in self._frequency:
            values = records[name][people[records[name][people] != MISSING]]
            u[0] = self._frequency[name].of(values).mean() if len(values) else prior[0]
        return np.concatenate([[1.0], u])

    def _find_dependence(
        self, records: Records, sharing: Mapping[str, Ints]
    ) -> dict[int, _Dependence]:
        """Fields that follow from a rarer one, as a province does from the district."""
        found = {}
        for child, name in enumerate(self.fields):
            if name != "sex" and name not in records.own_fields:
                continue
            strongest = max(0.5, min(1.5 * self.u[child][SAME], (1 + self.u[child][SAME]) / 2))
            for other, levels in sharing.items():
                parent = self.fields.index(other)
                counts = np.bincount(levels[child], minlength=len(self.u[child]))[1:]
                if self.u[parent][SAME] >= self.u[child][SAME] or counts.sum() < 20:
                    continue
                u = (counts + 2 * self.u[child][1:]) / (counts.sum() + 2)
                if u[0] > strongest:
                    strongest = u[0]
                    found[child] = _Dependence(parent, np.log([1.0, *u], dtype=np.float32))
        return found
