"""Term-frequency adjustment: a rare value that agrees is stronger evidence than a common one."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Floats, Ints

_MOST_HOLDERS = 15  # few values have any one count above this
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

    def with_misspellings(self, names: Ints, similar: Ints) -> TermFrequencies:
        """Each name as common as a far commoner `similar` one.

        Two records with one misspelling are no likelier to be one person than two with the name.
        """
        misspelt = self.counts[similar] >= constants.MISSPELT_IF_RARER_BY * self.counts[names]
        names, similar, table = names[misspelt], similar[misspelt], self.table.copy()
        for row in table:
            for _keystroke in range(2):
                np.maximum.at(row, names, row[similar])
        return replace(self, table=table)

    def holders(self, values: Ints) -> Ints:
        """How many records have each text."""
        return np.asarray(self.counts.take(values, mode="clip"))


def different_people(holders: Ints, non_matches: Floats) -> Floats:
    """By how many hold a value: the share of pairs sharing it that are two people.

    `holders` has that number for each pair of a sample.
    """
    most = constants.HOLDERS_WHO_MAY_BE_ONE + 1
    few = np.minimum(holders, most)
    shares = (np.bincount(few, non_matches, most + 1) + 1) / (np.bincount(few, None, most + 1) + 1)
    shares[most] = 1.0
    return np.asarray(np.minimum(shares, 1))


def text_frequencies(counts: Ints, different: Floats, values: int) -> TermFrequencies:
    """Good and Turing's estimates from each value's count. The prior has so many `values`.

    A value that c records have, the pair's two among them, is worth c N(c) / N(c - 1) others, where
    N(c) values have that count. That leaves an e-mail address far stronger than a surname.
    """
    holders = np.arange(_MOST_HOLDERS + 1)
    having = np.bincount(np.minimum(counts, _MOST_HOLDERS + 1), minlength=_MOST_HOLDERS + 2)
    pairs, before = holders * having[:-1], np.append(0, having[:-2])
    # Where few values have a count, it is c less a discount that is common to the larger counts.
    larger, worth = holders > 3, constants.FEWEST_TO_LEARN_FROM
    discount = ((holders * before - pairs)[larger].sum() + 2 * worth) / (
        before[larger].sum() + worth
    )
    discount = np.clip(discount, 0, 2)
    others = (pairs + worth * np.maximum(holders - discount, 0.1)) / (before + worth)
    others *= different.take(holders, mode="clip")
    others[:2] = others[2]
    both = np.stack([counts, counts + 1], dtype=np.int32)
    others = np.where(both > _MOST_HOLDERS, both - discount, others.take(both, mode="clip"))
    frequency = others / (counts.sum() + values)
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
