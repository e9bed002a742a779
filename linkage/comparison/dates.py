"""Comparisons of birth dates and ages: to the letter for rules, and as one fact for the model."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from linkage.arrays import MISSING, Ints, spread
from linkage.comparison.base import Comparison, first_level
from linkage.comparison.levels import UNKNOWN, AgeLevel, DateLevel, RoughDateLevel, WholeDateLevel
from linkage.records.encoding import AGE_ON_ONE_DAY, AGE_SPAN, BORN, BORN_SPAN, Records

_FAR = 10**6
_OTHER_CLOCK = 12_000  # months; no two birth dates are so far apart


@cache
def _digits() -> Ints:
    """Each number below 10,000 with a digit in each of four bytes."""
    numbers = np.arange(10_000, dtype=np.uint32)
    return np.asarray(sum(numbers // 10**at % 10 << 8 * at for at in range(4)))


def _digits_apart(ours: Ints, theirs: Ints) -> Ints:
    differing = _digits()[ours % 10_000] ^ _digits()[theirs % 10_000]
    return np.asarray(np.bitwise_count((differing + 0x0F0F0F0F) & 0x10101010))


def date_digits_apart(ours: Ints, theirs: Ints, calendars: Sequence[int]) -> Ints:
    """Differing digits of DDMMYYYY, in the calendar where they are fewest."""
    years = ours // 10_000, theirs // 10_000
    in_year = [_digits_apart(years[0] + offset, years[1] + offset) for offset in calendars]
    return np.asarray(_digits_apart(ours, theirs) + np.minimum.reduce(in_year))


class _Date(Comparison):
    def near_keys(self, records: Records, values: Ints) -> tuple[Ints, Ints]:
        # Similar dates differ in one part only: blank out each part in turn.
        day, month = values % 100, values // 100 % 100
        keys = [values % 10_000, values + (99 - month) * 100, values + 99 - day]
        return np.tile(np.arange(len(values)), 3), np.concatenate(keys)


class BirthDate(_Date):
    """Birth dates as written. Of unequal precision, they are different or else cannot be told."""

    scale = DateLevel

    def grade(self, records: Records, ours: Ints, theirs: Ints) -> Ints:
        units = [np.where(d % 100, 1, np.where(d % 10_000, 100, 10_000)) for d in (ours, theirs)]
        unit = np.maximum(*units)
        apart = date_digits_apart(
            ours - ours % unit, theirs - theirs % unit, records.locale.calendar_offsets
        )
        return first_level(
            {DateLevel.DIFFERENT: apart > 1, DateLevel.ONE_DIGIT: units[0] == units[1]}, UNKNOWN
        )


class Age(Comparison):
    """Ages as written."""

    scale = AgeLevel

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        levels = super().compare(records, left, right)
        if AGE_ON_ONE_DAY not in records.columns:
            return levels
        ages = records[AGE_ON_ONE_DAY]
        derived = self.compare_values(records, ages[left], ages[right])
        return np.where(derived == UNKNOWN, levels, derived)

    def grade(self, records: Records, ours: Ints, theirs: Ints) -> Ints:
        return np.where(np.abs(ours - theirs) == 1, AgeLevel.ONE_YEAR, AgeLevel.DIFFERENT)

    def near_keys(self, records: Records, values: Ints) -> tuple[Ints, Ints]:
        return np.tile(np.arange(len(values)), 2), np.concatenate([values, values + 1])


class WholeBirthDate(_Date):
    """Birth dates where both records have a whole one. Age counts only if the dates differ."""

    scale = WholeDateLevel

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        levels = super().compare(records, left, right)
        at = np.flatnonzero(levels == WholeDateLevel.DIFFERENT)
        gap = months_apart(records, left[at], right[at])
        near = {WholeDateLevel.SAME_AGE: gap <= 6, WholeDateLevel.FIVE_YEARS: gap <= 60}
        levels[at] = first_level(near, WholeDateLevel.DIFFERENT)
        return levels

    def grade(self, records: Records, ours: Ints, theirs: Ints) -> Ints:
        (year, rest), (other_year, other_rest) = np.divmod(ours, 10_000), np.divmod(theirs, 10_000)
        (month, day), (other_month, other_day) = np.divmod(rest, 100), np.divmod(other_rest, 100)
        same_year = year == other_year
        one_part = (rest == other_rest) | (
            same_year & ((month == other_month) | (day == other_day))
        )
        levels = np.full(len(ours), WholeDateLevel.DIFFERENT, dtype=np.uint8)
        levels[same_year & (month == other_day) & (day == other_month)] = WholeDateLevel.EXCHANGED
        apart = date_digits_apart(ours[one_part], theirs[one_part], records.locale.calendar_offsets)
        levels[one_part] = np.where(apart == 1, WholeDateLevel.ONE_DIGIT, WholeDateLevel.ONE_PART)
        return levels


class RoughBirthDate(Comparison):
    """The time of birth where a record has only an age, a partial date or a heaped one."""

    scale = RoughDateLevel

    def near_keys(self, records: Records, values: Ints) -> tuple[Ints, Ints]:
        """The years in which each may have been born, given the first month."""
        first, last = (records[name] for name in BORN_SPAN)
        months = np.quantile((last - first)[first != MISSING], 0.99, method="higher")
        at, year = spread((values + months) // 12 - values // 12 + 1)
        return at, values[at] // 12 + year

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        at = np.flatnonzero((records[BORN][left] == MISSING) | (records[BORN][right] == MISSING))
        gap = months_apart(records, left[at], right[at])
        levels = np.zeros(len(left), dtype=np.uint8)
        conditions = {
            RoughDateLevel.SAME: gap == 0,
            RoughDateLevel.ONE_YEAR: gap <= 12,
            RoughDateLevel.FIVE_YEARS: gap <= 60,
            RoughDateLevel.DIFFERENT: gap < _OTHER_CLOCK,
        }
        levels[at] = first_level(conditions, UNKNOWN)
        return levels


def months_apart(records: Records, left: Ints, right: Ints) -> Ints:
    """The least gap between two records' times of birth, by their dates or by their ages."""
    gaps = []
    for first, last in ((records[a], records[b]) for a, b in (BORN_SPAN, AGE_SPAN)):
        ours, theirs = first[left], first[right]
        gap = np.maximum(np.maximum(ours - last[right], theirs - last[left]), 0)
        gaps.append(np.where((ours == MISSING) | (theirs == MISSING), _FAR, gap))
    return np.asarray(np.minimum(*gaps))
