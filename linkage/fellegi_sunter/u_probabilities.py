"""The u probabilities: how likely each level of agreement is in a non-match."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Flags, Floats, Ints, in_parallel
from linkage.comparison import NAME_ORDER, compare
from linkage.comparison.base import Comparison
from linkage.comparison.levels import SAME, UNKNOWN, OrderLevel, WordLevel
from linkage.fellegi_sunter.code_collisions import code_collisions
from linkage.fellegi_sunter.dependence import find_dependence
from linkage.fellegi_sunter.fields import fact_of, prior_for, stack_levels
from linkage.fellegi_sunter.non_matches import Sharing, Witnesses, sharing_pairs
from linkage.fellegi_sunter.term_frequencies import (
    TermFrequencies,
    date_frequencies,
    different_people,
    text_frequencies,
)
from linkage.records.encoding import ANY_ID, BORN, Records
from linkage.records.name_words import FAMILY, GIVEN
from linkage.records.sampling import HashRing, thinned

_RANDOM_PAIRS = 60_000
_RECORDS_FOR_LIFT = 100_000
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
            sample, frequency, agreeing = self._count_values(records, people, name, witnesses)
            if name in _CROSSED:
                words = np.flatnonzero(frequency.counts)
                at, similar = comparisons[fact_of(name)].near_keys(records, words)
                frequency = frequency.with_misspellings(words[at], similar)
            return sample, frequency, agreeing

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
        self._lift = self._lift_of_whole_names(records, people, witnesses)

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

    def log_u(self, records: Records, levels: Ints, left: Ints, right: Ints | None) -> Floats:
        """The log of the chance that a non-match compares so, a row for each field.

        Without `right`, each record has an imagined partner.
        """
        log_u = np.empty(levels.shape, dtype=np.float16)
        for number, level in enumerate(levels):
            u = self.u[number].astype(np.float32)[level]
            if self.fields[number] in self._frequency:
                self._allow_for_values(number, u, records, levels, left, right)
            if self.fields[number] == NAME_ORDER:
                self._allow_for_both_roles(u, records, levels, left, imagined=right is None)
            if number in self._dependence:
                self._allow_for_finer_fields(number, u, levels)
            log_u[number] = np.log(u)
        return log_u

    def _allow_for_values(
        self, number: int, u: Floats, records: Records, levels: Ints, left: Ints, right: Ints | None
    ) -> None:
        name, level = self.fields[number], levels[number]
        comparison = self.comparisons[name]
        alike = comparison.having("same") if name == BORN else comparison.having("same", "similar")
        if comparison.scale is WordLevel:
            alike[WordLevel.SUBSTITUTE] = True
        at = np.flatnonzero(alike[level])
        values, imagined = records[name][left[at]], right is None
        common = self._frequency[name].of(values, imagined=imagined)
        if right is not None:
            common = np.maximum(common, self._frequency[name].of(records[name][right[at]]))
        if name in _CROSSED and NAME_ORDER in self.fields:
            order = levels[self.fields.index(NAME_ORDER)]
            crossed = np.flatnonzero(order[at] == OrderLevel.EXCHANGED)
            either = (
                self._frequency[one].of(values[crossed], imagined=imagined) for one in _CROSSED
            )
            common[crossed] = np.maximum(*either)
        ratio, own = common / np.float32(self.u[number][SAME]), constants.MISSPELLING_ON_ITS_OWN
        u[at] = np.minimum(u[at] * np.where(level[at] == SAME, ratio, own + (1 - own) * ratio), 1)

    def _allow_for_both_roles(
        self, u: Floats, records: Records, levels: Ints, left: Ints, *, imagined: bool
    ) -> None:
        """Names agree crosswise by chance as often as each is found in its rarer role."""
        at = np.flatnonzero(levels[self.fields.index(NAME_ORDER)] == OrderLevel.EXCHANGED)
        chance, least = np.ones(len(at)), u[at]
        agreeing = [self._agrees(name, levels[:, at]) for name in _CROSSED]
        for name, other, agrees in zip(_CROSSED, _CROSSED[::-1], agreeing, strict=True):
            values = records[name][left[at]]
            ours, theirs = (self._frequency[one].holders(values) - 1 for one in (name, other))
            fewer, more = np.sort(np.maximum([ours, theirs + imagined], 0), axis=0)
            chance[agrees] *= np.minimum(2 * (fewer + least) / (more + 1), 1)[agrees]
        # Names count as exchanged only if one of them then agrees.
        u[at] = np.where(agreeing[0] | agreeing[1], np.maximum(chance, least), least**2)
        both = np.all([self._agrees(name, levels) for name in _CROSSED], axis=0)
        u[both] *= self._lift

    def _agrees(self, name: str, levels: Ints) -> Flags:
        agreeing = self.comparisons[name].having("same", "similar")
        return np.asarray(agreeing[levels[self.fields.index(name)]])

    def _lift_of_whole_names(self, records: Records, people: Ints, witnesses: Witnesses) -> float:
        """How many times as often two people share both names as their frequencies imply.

        Communities have their own names, and a record is often either right in both or in neither.
        It is counted on the commoner names, whose pairs are seldom one person.
        """
        if NAME_ORDER not in self.fields or not witnesses.exist(*_CROSSED):
            return 1.0
        rows = people[np.all([records[name][people] != MISSING for name in _CROSSED], axis=0)]
        rows = thinned(records, rows, _RECORDS_FOR_LIFT)
        if len(rows) < constants.FEWEST_TO_LEARN_FROM:
            return 1.0
        common, expected = np.ones(len(rows), dtype=bool), len(rows) ** 2 / 2
        for name in _CROSSED:
            holders = np.bincount(records[name][rows])[records[name][rows]]
            chosen = holders >= max(np.median(holders), constants.HOLDERS_OF_A_NAME_IN_USE)
            common &= chosen
            expected *= (holders[chosen] - 1).sum() / len(rows) ** 2
        counts = np.unique(records.take(rows[common]).hashes(_CROSSED), return_counts=True)[1]
        left, right, holders = sharing_pairs(records, rows[common], *_CROSSED)
        different = witnesses.non_matches(self.levels(records, left, right), *_CROSSED)
        found = counts @ (counts - 1) / 2 * (holders @ different) / max(holders.sum(), 1)
        prior = constants.FEWEST_TO_LEARN_FROM
        return max(float((found + prior) / (expected + prior)), 1.0)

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
        different = different_people(holders, witnesses.non_matches(sample.levels, name))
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
        # Where all values are close, as in one cohort, a far one must not speak for a match.
        u[-1] = max(u[-1], prior_for(name).fault_rate * prior_for(name).faults[-1])
        return np.concatenate([[1.0], u])
