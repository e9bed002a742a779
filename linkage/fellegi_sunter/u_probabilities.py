"""How likely each level of agreement is between two strangers: Fellegi and Sunter's u."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage.arrays import MISSING, Flags, Floats, Ints, group_by_hash, in_parallel
from linkage.comparison import NAME_ORDER, ROUGHLY_BORN, compare
from linkage.comparison.base import SAME, UNKNOWN, Comparison
from linkage.comparison.texts import EXCHANGED, ONE_KEYSTROKE
from linkage.fellegi_sunter.code_collisions import code_chance
from linkage.fellegi_sunter.priors import IDENTITY, prior_for, stack_levels
from linkage.records.encoding import ANY_ID, BORN, NAMES, Records

_RANDOM_PAIRS = 100_000
_SHARING_PAIRS = 8_000
_HOLDERS = 100_000
_FEW = 6  # up to this many holders of a value may be one person with faulty records
_ON_ITS_OWN = 0.2  # the share of a misspelling's chance that its name's frequency does not explain
_DATE_PRIOR = 3.0
_YEARS_EITHER_SIDE = 200  # of the median birth: more than a lifetime, and still a small table
_NOT_SAMPLED = ("national_id", "code", NAME_ORDER)


@dataclass(frozen=True, eq=False)
class _Dependence:
    """A field's chances among strangers who agree on another: a sex, given the forename."""

    parent: int
    log_u: Floats


class Chance:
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
        self._comparisons = {name: comparisons[name] for name in fields}
        people = np.flatnonzero(records.counted)
        valued = [name for name in fields if prior_for(name).values or name == "sex"]
        samples = in_parallel(lambda name: self._sharing(records, people, name), valued, threads)
        self._frequency = {
            name: self._value_frequencies(records, people, name, *sample)
            for name, sample in zip(valued, samples, strict=True)
        }
        if BORN in fields:
            self._first_date, self._frequency[BORN] = _date_frequencies(records[BORN][people])
        strangers, worth = self._random_strangers(records, people)
        self.u = [
            self._level_chances(records, people, name, levels, worth)
            for name, levels in zip(fields, strangers, strict=True)
        ]
        self._log_u = [np.log(u).astype(np.float32) for u in self.u]
        self._dependence = self._find_dependence(
            records, {name: sample[1] for name, sample in zip(valued, samples, strict=True)}
        )

    def levels(self, records: Records, left: Ints, right: Ints) -> Ints:
        """Compare pairs on the model's fields."""
        return stack_levels(self.fields, compare(records, self._comparisons, left, right))

    def log_chance(self, records: Records, levels: Ints, left: Ints, right: Ints) -> Floats:
        """The log of the chance that two strangers compare so."""
        total = np.zeros(len(left), dtype=np.float32)
        for number in range(len(self.fields)):
            total += self.log_chance_of_field(number, records, levels, left, right)
        return total

    def log_chance_of_field(
        self, number: int, records: Records, levels: Ints, left: Ints, right: Ints
    ) -> Floats:
        """One field's part in it."""
        name, level = self.fields[number], levels[number]
        log_u = self._log_u[number][level]
        if name in self._frequency:
            alike = SAME if name in (BORN, "sex") else ONE_KEYSTROKE
            at = np.flatnonzero((level != UNKNOWN) & (level <= alike))
            common = np.maximum(
                *(self._how_common(records, name, end[at]) for end in (left, right))
            )
            if name in NAMES and NAME_ORDER in self.fields:
                crossed = np.flatnonzero(levels[self.fields.index(NAME_ORDER)][at] == EXCHANGED)
                values = records[name][left[at[crossed]]]
                common[crossed] = np.maximum(*(self._frequency[n][values] for n in NAMES))
            ratio = common / np.float32(self.u[number][SAME])
            log_u[at] += np.log(
                np.where(level[at] == SAME, ratio, _ON_ITS_OWN + (1 - _ON_ITS_OWN) * ratio)
            )
        if dependence := self._dependence.get(number):
            at = np.flatnonzero(levels[dependence.parent] == SAME)
            log_u[at] = dependence.log_u[level[at]]
        return np.asarray(log_u)

    def _how_common(self, records: Records, name: str, rows: Ints) -> Floats:
        values = records[name][rows]
        if name == BORN:
            values = values - self._first_date
            values[(values < 0) | (values >= len(self._frequency[name]))] = 0
        return np.asarray(self._frequency[name][values])

    def _sharing(self, records: Records, people: Ints, name: str) -> tuple[Ints, Ints, Flags]:
        """Pairs that share a value: the value, the levels of clear strangers, and who those are."""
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
        strangers = self._agreements(levels, but=name) == 0
        return records[name][left], levels[:, strangers], strangers

    def _agreements(self, levels: Ints, but: str = "") -> Ints:
        count = np.zeros(levels.shape[1], dtype=np.uint8)
        for name, level in zip(self.fields, levels, strict=True):
            if name in IDENTITY and name not in (but, ROUGHLY_BORN):
                count += self._comparisons[name].having("same", "similar")[level]
        return count

    def _value_frequencies(
        self, records: Records, people: Ints, name: str, shared: Ints, _: Ints, strangers: Flags
    ) -> Floats:
        """The chance that a stranger has the same value, not counting the pair at hand.

        For a value seen only in that pair it is Good and Turing's estimate, from how many values
        two strangers share. So an e-mail address comes out far stronger than a surname.
        """
        values = records[name][people]
        values = values[values != MISSING]
        counts = np.bincount(values, minlength=len(records.vocabularies[name]))
        few = np.minimum(counts, _FEW + 1)
        seen = np.bincount(few[shared], minlength=_FEW + 2)
        real = (np.bincount(few[shared], strangers, _FEW + 2) + 1) / (seen + 1)
        real[-1] = 1.0
        once, twice = np.bincount(few, minlength=3)[1:3]
        unseen = min((2 * twice * real[2] + 1) / (once + 2), 1.0)
        others = np.maximum(counts - 2, 0) * real[few]
        return ((others + unseen) / (len(values) + (prior_for(name).values or 1))).astype(
            np.float32
        )

    def _random_strangers(self, records: Records, people: Ints) -> tuple[Ints, float]:
        """Levels of random pairs, and each one's worth where few people give few distinct pairs."""
        possible = len(people) * (len(people) - 1) // 2
        size = min(_RANDOM_PAIRS, 3 * possible)
        left, right = people[np.random.default_rng(0).integers(len(people), size=(2, size))]
        levels = self.levels(records, left, right)
        strangers = (left != right) & (self._agreements(levels) < 2)
        return levels[:, strangers], possible / (possible + size + 1)

    def _level_chances(
        self, records: Records, people: Ints, name: str, levels: Ints, worth: float
    ) -> Floats:
        prior = np.array(prior_for(name).chance)
        if name == "national_id" and not records.locale.checks_ids:
            digits = np.median(records.vocabularies[ANY_ID].lengths[records[ANY_ID][people]])
            prior[:2] = np.maximum(prior[:2], np.minimum([0.05, 100] * 10.0 ** -digits[None], 0.01))
        if name == "code":
            found = code_chance(records)
            prior[[0, 2]] = max(found.same, 1e-10), max(found.similar, 1e-9)
        hits = np.bincount(levels, minlength=len(prior) + 1)[1:] * worth
        u = prior if name == NAME_ORDER else (hits + 1) / (hits.sum() + 1 / prior)
        if name in _NOT_SAMPLED:
            u[0] = prior[0]
        elif name in self._frequency:
            holders = people[records[name][people] != MISSING]
            u[0] = self._how_common(records, name, holders).mean() if len(holders) else prior[0]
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


def _date_frequencies(dates: Ints) -> tuple[int, Floats]:
    """A date's own count, drawn towards an even share of its year and the years beside it."""
    dates = dates[dates != MISSING]
    if not len(dates):
        return 0, np.full(1, prior_for(BORN).chance[0], dtype=np.float32)
    # A rejected date may have any year. Those far from the rest share the table's first place.
    year = dates // 10_000
    near = np.abs(year - np.quantile(year, 0.5, method="lower")) <= _YEARS_EITHER_SIDE
    low, high = int(year[near].min()), int(year[near].max())
    places = np.where(near, dates - low * 10_000, 0)
    counts = np.bincount(places, minlength=(high - low + 1) * 10_000)
    years = np.convolve(counts.reshape(-1, 10_000).sum(axis=1), [0.25, 0.5, 0.25])[1:-1]
    even = np.repeat((years + 1) / (len(dates) + 40) / 365, 10_000)
    frequency = (np.maximum(counts - 2, 0) + _DATE_PRIOR) / (len(dates) + _DATE_PRIOR / even)
    return low * 10_000, frequency.astype(np.float32)
