"""Every count on its way to the page. Charts are drawn from what comes out, never the original."""

from __future__ import annotations

import math
from dataclasses import dataclass

from notices import Notice
from uncounted.errors import InputError

USUAL_LIMIT = 5

_DIGITS_OF_AN_ESTIMATE = 3


@dataclass(frozen=True)
class Mask:
    """Hides counts from 1 to `limit` − 1, and rounds all others to a multiple of 2·`limit`.

    Two rounded counts then leave their difference open over the whole hidden range. With a
    multiple of `limit` they would now and then fix it exactly.

    >>> [Mask(5).count(n) for n in (0, 4, 5, 1234)]
    ['0', '<5', '10', '1,230']
    """

    limit: int = 0

    @classmethod
    def of(cls, limit: int) -> Mask:
        if not isinstance(limit, int) or limit < 0:
            raise InputError(f"mask is {limit!r}. Give the smallest count to show, such as 5.")
        return cls(USUAL_LIMIT if limit is True else limit if limit > 1 else 0)

    def __bool__(self) -> bool:
        return self.limit > 0

    @property
    def step(self) -> int:
        return 2 * self.limit

    def hides(self, count: float) -> bool:
        return bool(0 < count < self.limit)

    def value(self, count: float) -> float:
        """The count as it may be drawn; NaN if it is hidden."""
        if self.hides(count):
            return math.nan
        return _nearest(count, self.step) if self else float(count)

    def count(self, count: float) -> str:
        """The count as it may be printed; empty if there is none."""
        if self.hides(count):
            return f"<{self.limit}"
        return "" if math.isnan(count) else f"{self.value(count):,.0f}"

    def expected(self, count: float) -> str:
        """The same for a number that a model expects, which need not be whole."""
        return f"{count:.1f}" if not self and 0 <= count < 9.95 else self.count(count)

    def share(self, part: float, whole: float) -> float:
        """A share of the counts as shown, so that it tells nothing more than they do."""
        return self.value(part) / self.value(whole) if whole else math.nan

    def size(self, estimate: float) -> float:
        """An estimate or a limit, too coarse to be solved for the counts behind it."""
        if not self or not estimate or not math.isfinite(estimate):
            return estimate
        digits = math.floor(math.log10(abs(estimate))) + 1
        return _nearest(estimate, max(self.step, 10 ** (digits - _DIGITS_OF_AN_ESTIMATE)))

    def message(self, notice: str) -> Notice:
        """A notice without its numbers, any of which could be a count."""
        return Notice.of(notice).masked() if self else Notice.of(notice)


def _nearest(value: float, step: int) -> float:
    return math.floor(value / step + 0.5) * float(step) if math.isfinite(value) else value
