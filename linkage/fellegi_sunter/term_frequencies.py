"""Term-frequency adjustment: a rare value that agrees is stronger evidence than a common one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage.arrays import MISSING, Flags, Floats, Ints
from linkage.fellegi_sunter.priors import prior_for
from linkage.records.encoding import BORN, Records

_FEW = 6  # up to this many holders of a value may be one person with faulty records
_DATE_PRIOR = 3.0
_YEARS_EITHER_SIDE = 200  # of the median birth: more than a lifetime, and still a small table


@dataclass(frozen=True, eq=False)
class TermFrequencies:
    """The chance that another person has each value, from the value `first` on."""

    table: Floats
    first: int | None = None

    def of(self, values: Ints) -> Floats:
        """Values beyond the table share its first place."""
        if self.first is not None:
            values = values - self.first
            values[(values < 0) | (values >= len(self.table))] = 0
        return self.table.take(values)


def text_frequencies(
    records: Records, people: Ints, name: str, shared: Ints, non_matches: Flags
) -> TermFrequencies:
    """From the counts, leaving out the pair at hand. Sampled pairs have the values `shared`.

    For a value seen only in that pair it is Good and Turing's estimate, from how many values
    two different people share. So an e-mail address comes out far stronger than a surname.
    """
    values = records[name][people]
    values = values[values != MISSING]
    counts = np.bincount(values, minlength=len(records.vocabularies[name]))
    few = np.minimum(counts, _FEW + 1)
    seen = np.bincount(few[shared], minlength=_FEW + 2)
    real = (np.bincount(few[shared], non_matches, _FEW + 2) + 1) / (seen + 1)
    real[-1] = 1.0
    once, twice = np.bincount(few, minlength=3)[1:3]
    unseen = min((2 * twice * real[2] + 1) / (once + 2), 1.0)
    others = np.maximum(counts - 2, 0) * real[few]
    frequency = (others + unseen) / (len(values) + (prior_for(name).values or 1))
    return TermFrequencies(frequency.astype(np.float32))


def date_frequencies(dates: Ints) -> TermFrequencies:
    """A date's own count, drawn towards an even share of its year and the years beside it."""
    dates = dates[dates != MISSING]
    if not len(dates):
        return TermFrequencies(np.full(1, prior_for(BORN).u[0], dtype=np.float32), 0)
    # A rejected date may have any year. Those far from the rest share the table's first place.
    year = dates // 10_000
    near = np.abs(year - np.quantile(year, 0.5, method="lower")) <= _YEARS_EITHER_SIDE
    low, high = int(year[near].min()), int(year[near].max())
    places = np.where(near, dates - low * 10_000, 0)
    counts = np.bincount(places, minlength=(high - low + 1) * 10_000)
    years = np.convolve(counts.reshape(-1, 10_000).sum(axis=1), [0.25, 0.5, 0.25])[1:-1]
    even = np.repeat((years + 1) / (len(dates) + 40) / 365, 10_000)
    frequency = (np.maximum(counts - 2, 0) + _DATE_PRIOR) / (len(dates) + _DATE_PRIOR / even)
    return TermFrequencies(frequency.astype(np.float32), low * 10_000)
