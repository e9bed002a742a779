"""How far more or fewer links would move the estimate.

The study's own method is not known here. Chao's estimator stands in for it with one list, and
independence with several. Other methods move by about the same factor.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage.arrays import Floats, Ints
from linkage.records.encoding import Records
from linkage.result import SET_ASIDE, Check
from notices import Notice

_HALVINGS = 60
_MOST = 1e12


@dataclass(frozen=True, eq=False)
class Leverage:
    """The counts of one linkage.

    Attributes:
        sizes: The persons on each list.
        once, twice: The persons with one record, and with two.
        links: Those across lists; with one list, those within it.
    """

    sizes: Floats
    persons: float
    once: float
    twice: float
    links: float

    @classmethod
    def of(cls, records: Records, persons: Ints) -> Leverage:
        times = np.bincount(persons[persons != SET_ASIDE], minlength=1)
        sizes, people = people_by_list(records, persons), int(np.count_nonzero(times))
        links = (sizes.sum() if len(sizes) > 1 else times.sum()) - people
        return cls(sizes, people, (times == 1).sum(), (times == 2).sum(), links)

    def factor(self, links: float, given: float = 0.0) -> float:
        """On the estimate, for so many links more. It has `given` links more than these counts."""
        return self._size(given + links) / self._size(given)

    def failed(
        self, name: str, message: Notice, *, more: float = 0, fewer: float = 0, given: float = 0
    ) -> Check:
        """A check that failed, where there may be so many `more` or `fewer` links."""
        lower, upper = self.factor(max(more, 0), given), self.factor(-max(fewer, 0), given)
        return Check(name, False, message, round(lower, 3), round(upper, 3))

    def _size(self, more: float) -> float:
        if len(self.sizes) == 1:
            more = min(more, self.once / 2)
            once, twice = self.once - 2 * more, max(self.twice + more, 0)
            return float(self.persons - more + once**2 / (2 * twice + 2))
        persons = np.clip(self.persons - more, self.sizes.max(), self.sizes.sum() - 1)
        low, high = max(float(persons), 1.0), _MOST
        for _ in range(_HALVINGS):
            middle = (low * high) ** 0.5
            seen = -middle * np.expm1(np.log1p(-self.sizes / (middle + 1e-9)).sum())
            low, high = (middle, high) if seen < persons else (low, middle)
        return low


def people_by_list(records: Records, persons: Ints) -> Ints:
    """How many persons each list has."""
    # Those set aside fall into a spare last column.
    present = np.zeros((len(records.lists), persons.max(initial=0) + 2), dtype=bool)
    present[records.source, persons] = True
    return np.asarray(np.count_nonzero(present[:, :-1], axis=1))
