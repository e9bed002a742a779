"""Term-frequency adjustment: a rare value that agrees is stronger evidence than a common one."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats, Ints

_YEARS_EITHER_SIDE = 200  # of the median birth: more than a lifetime, and still a small table


@dataclass(frozen=True, eq=False)
class TermFrequencies:
    """The chance that another person has each value, from the value `first` on.

    The first row of the `table` is for a pair of real records. The second is for a record and an
    imagined partner, whom the counts do not include.
    """

    table: Floats
    first: int | None = None
    counts: Ints = field(default_factory=lambda: np.ones(1, dtype=np.int32))

    def of(self, values: Ints, *, imagined: bool = False) -> Floats:
        """Values beyond the table share its first place."""
        if self.first is not None:
            values = values - self.first
            values[(values < 0) | (values >= self.table.shape[1])] = 0
        return np.asarray(self.table[int(imagined)].take(values))

    def holders(self, values: Ints) -> Ints:
        """How many records have each text."""
        return np.asarray(self.counts.take(values, mode="clip"))


def different_people(holders: Ints, non_matches: Flags) -> Floats:
    """By how many hold a value: the share of pairs sharing it that are two people.

    `holders` has that number for each pair of a sample.
    """
    most = constants.HOLDERS_WHO_MAY_BE_ONE + 1
    few = np.minimum(holders, most)
    shares = (np.bincount(few, non_matches, most + 1) + 1) / (np.bincount(few, None, most + 1) + 1)
    shares[most] = 1.0
    return np.asarray(shares)


def text_frequencies(counts: Ints, different: Floats, values: int) -> TermFrequencies:
    """From each value's count, leaving out the pair at hand. The prior has so many `values`.

    For a value seen only in that pair it is Good and Turing's estimate, from how many values
    two different people share. So an e-mail address comes out far stronger than a surname.
    """
    once, twice = np.count_nonzero(counts == 1), np.count_nonzero(counts == 2)
    unseen = min((2 * twice * different[2] + 1) / (once + 2), 1.0)
    frequency = (_other_people(counts, different) + unseen) / (counts.sum() + values)
    return TermFrequencies(frequency.astype(np.float32), counts=counts.astype(np.int32))


def date_frequencies(dates: Ints, different: Floats) -> TermFrequencies:
    """A date's own count, drawn towards an even share of its year and the years beside it.

    How far it is drawn depends on how unevenly different people's dates fall.
    """
    if not len(dates):
        return TermFrequencies(np.full((2, 1), constants.BIRTH_DATE.u[0], dtype=np.float32), 0)
    # A rejected date may have any year. Those far from the rest share the table's first place.
    year = dates // 10_000
    near = np.abs(year - np.quantile(year, 0.5, method="lower")) <= _YEARS_EITHER_SIDE
    low, high = int(year[near].min()), int(year[near].max())
    places = np.where(near, dates - low * 10_000, 0)
    counts = np.bincount(places, minlength=(high - low + 1) * 10_000)
    years = np.convolve(counts.reshape(-1, 10_000).sum(axis=1), [0.25, 0.5, 0.25])[1:-1]
    even = np.repeat((years + 1) / (len(dates) + 40) / 365, 10_000)
    # Under a gamma prior of this worth, people share dates 1 + 1 / worth times as often as evenly.
    sharing = counts @ ((counts - 1) * different.take(counts, mode="clip"))
    evenly, pairs = len(dates) * (counts @ even), constants.FEWEST_TO_LEARN_FROM
    worth = (evenly + pairs) / (max(sharing - evenly, 0) + pairs / constants.DATE_PRIOR)
    frequency = (_other_people(counts, different) + worth) / (len(dates) + worth / even)
    return TermFrequencies(frequency.astype(np.float32), low * 10_000)


def _other_people(counts: Ints, different: Floats) -> Floats:
    counts = np.stack([counts, counts + 1], dtype=np.int32)
    shares = different.astype(np.float32).take(counts, mode="clip")
    return np.asarray(shares * np.maximum(counts - 2, 0).astype(np.float32))
