"""The u probabilities: how likely each level of agreement is in a non-match."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Floats, Ints, in_parallel
from linkage.comparison import NAME_ORDER, compare
from linkage.comparison.base import Comparison
from linkage.comparison.levels import SAME, UNKNOWN, OrderLevel, WordLevel
from linkage.fellegi_sunter.code_collisions import code_collisions
from linkage.fellegi_sunter.dependence import find_dependence
from linkage.fellegi_sunter.fields import prior_for, stack_levels
from linkage.fellegi_sunter.non_matches import Sharing, Witnesses, sharing_pairs
from linkage.fellegi_sunter.term_frequencies import (
    TermFrequencies,
    date_frequencies,
    different_people,
    text_frequencies,
)
from linkage.records.encoding import ANY_ID, BORN, Records
from linkage.records.name_words import FAMILY, GIVEN
from linkage.records.sampling import HashRing

_RANDOM_PAIRS = 60_000
_NOT_SAMPLED = ("national_id", "code", NAME_ORDER)
_CROSSED = (GIVEN.word, FAMILY.word)


class UProbabilities:
    """The chances, by level and by how common the value is.

    Attributes:
        u: For each field, the chance of each level on average; 1 for `missing`.
        known: For each field, the share of pairs for which it speaks.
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
        random, worth = self._random_pairs(records, people)
        self.known = (random != UNKNOWN).sum(axis=1) / max(random.shape[1], 1)
        witnesses = Witnesses(self.comparisons, random)

        def count(name: str) -> tuple[Sharing, TermFrequencies, float]:
            return self._count_values(records, people, name, witnesses)

        valued = [name for name in fields if prior_for(name).values or name == BORN]
        counted = dict(zip(valued, in_parallel(count, valued, threads), strict=True))
        self._frequency = {name: frequency for name, (_, frequency, _) in counted.items()}
        self.u = [
            self._level_chances(records, people, name, row[witnesses.clear(random, name)], worth)
            for name, row in zip(fields, random, strict=True)
        ]
        for name, (_, _, agreeing) in counted.items():
            self.u[self.fields.index(name)][SAME] = agreeing
        samples = {name: sample for name, (sample, _, _) in counted.items()}
        self._dependence = find_dependence(self.fields, self.u, samples, witnesses)

    def following(self, number: int) -> list[int]:
        """The fields whose u depends on this one."""
        return [
            coarser
            for coarser, own in self._dependence.items()
            if any(one.finer == number for one in own)
        ]

    def levels(self, records: Records, left: Ints, right: Ints) -> Ints:
        """Compare pairs on the model's fields."""
        return stack_levels(self.fields, compare(records, self.comparisons, left, right))

    def log_u(self, records: Records, levels: Ints, left: Ints, right: Ints) -> Floats:
        """The log of the chance that a non-match compares so, a row for each field."""
        log_u = np.empty(levels.shape, dtype=np.float16)
        for number, level in enumerate(levels):
            u = self.u[number].astype(np.float32)[level]
            if self.fields[number] in self._frequency:
                self._allow_for_values(number, u, records, levels, (left, right))
            if self.fields[number] == NAME_ORDER:
                self._allow_for_both_roles(u, records, levels, left)
            if number in self._dependence:
                self._allow_for_finer_fields(number, u, levels)
            log_u[number] = np.log(u)
        return log_u

    def _allow_for_values(
        self, number: int, u: Floats, records: Records, levels: Ints, ends: tuple[Ints, Ints]
    ) -> None:
        name, level = self.fields[number], levels[number]
        comparison = self.comparisons[name]
        alike = comparison.having("same") if name == BORN else comparison.having("same", "similar")
        if comparison.scale is WordLevel:
            alike[WordLevel.SUBSTITUTE] = True
        at = np.flatnonzero(alike[level])
        common = np.maximum(*(self._frequency[name].of(records[name][end[at]]) for end in ends))
        if name in _CROSSED and NAME_ORDER in self.fields:
            order = levels[self.fields.index(NAME_ORDER)]
            crossed = np.flatnonzero(order[at] == OrderLevel.EXCHANGED)
            values = records[name][ends[0][at[crossed]]]
            common[crossed] = np.maximum(*(self._frequency[one].of(values) for one in _CROSSED))
        ratio, own = common / np.float32(self.u[number][SAME]), constants.MISSPELLING_ON_ITS_OWN
        u[at] = np.minimum(u[at] * np.where(level[at] == SAME, ratio, own + (1 - own) * ratio), 1)

    def _allow_for_both_roles(self, u: Floats, records: Records, levels: Ints, left: Ints) -> None:
        """Names agree crosswise by chance as often as each is found in its rarer role."""
        at = np.flatnonzero(levels[self.fields.index(NAME_ORDER)] == OrderLevel.EXCHANGED)
        chance, least = np.ones(len(at)), u[at]
        for name in _CROSSED:
            values, level = records[name][left[at]], levels[self.fields.index(name), at]
            fewer, more = np.sort([self._frequency[one].others(values) for one in _CROSSED], axis=0)
            agrees = self.comparisons[name].having("same", "similar")[level]
            chance[agrees] *= np.minimum(2 * (fewer + least) / (more + 1), 1)[agrees]
        u[at] = np.maximum(chance, least)

    def _allow_for_finer_fields(self, number: int, u: Floats, levels: Ints) -> None:
        """The finer field that makes agreement likeliest decides."""
        level, likeliest = levels[number], np.zeros(len(u), dtype=np.float32)
        least = u * (level == SAME)
        for dependence in self._dependence[number]:
            finer = levels[dependence.finer]
            agreeing = dependence.u[:, SAME][finer]
            at = np.flatnonzero(agreeing > likeliest)
            likeliest[at] = agreeing[at]
            u[at] = np.maximum(dependence.u[finer[at], level[at]], least[at])

    def _random_pairs(self, records: Records, people: Ints) -> tuple[Ints, float]:
        """Their levels, and each one's worth where few people give few distinct pairs."""
        possible = len(people) * (len(people) - 1) // 2
        size = min(_RANDOM_PAIRS, 3 * possible)
        ring = HashRing(records, people)
        left, right = ring.draw(size, 0), ring.draw(size, 1)
        levels = self.levels(records, left[left != right], right[left != right])
        return levels, possible / (possible + size + 1)

    def _count_values(
        self, records: Records, people: Ints, name: str, witnesses: Witnesses
    ) -> tuple[Sharing, TermFrequencies, float]:
        """Pairs that share a value, each value's frequency, and the chance of agreeing."""
        rows = people[records[name][people] != MISSING]
        left, right, holders = sharing_pairs(records, rows, name)
        sample, values = Sharing(self.levels(records, left, right), holders), records[name][rows]
        different = different_people(holders, witnesses.clear(sample.levels, name))
        if name == BORN:
            frequency = date_frequencies(values, different)
        else:
            counts = np.bincount(values, minlength=len(records.vocabularies[name]))
            frequency = text_frequencies(counts, different, prior_for(name).values)
        agreeing = frequency.of(values).mean() if len(values) else prior_for(name).u[0]
        return sample, frequency, float(agreeing)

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
        return np.concatenate([[1.0], u])
