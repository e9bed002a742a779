"""A tier's false and missed links, as the plausible linkages see them."""

from __future__ import annotations

import numpy as np

from linkage.arrays import Ints, distinct, numbered
from linkage.result import SET_ASIDE, Draws

_MANY_RECORDS = 300_000


def draws_used(records: int) -> int:
    """How many draws a tier is judged by. Among many records, each draw has little noise."""
    return 15 if records < _MANY_RECORDS else 7


def false_and_missed(persons: Ints, draws: Draws) -> tuple[float, float]:
    """Cut every person into the parts on which the tier and a draw agree.

    The joins that rebuild the tier's persons from those parts are its false links, and those
    that rebuild the draw's are its missed links.
    """
    judged = (persons != SET_ASIDE) & (draws.settled != SET_ASIDE)
    ours, theirs = persons[judged], draws.settled[judged]
    parts, drawn = _count(ours) + _extra_parts(ours, theirs), _count(theirs)
    moving = np.flatnonzero(persons[draws.records] != SET_ASIDE)
    ours_moving, used = persons[draws.records[moving]], draws.persons[: draws_used(len(persons))]
    in_tier = _count(np.concatenate([ours, ours_moving]))
    ours_moving = numbered(ours_moving)
    used = used if len(moving) == len(draws.records) else used[:, moving]
    more_parts = _count(ours_moving) + np.mean([_extra_parts(ours_moving, draw) for draw in used])
    more_drawn = np.mean([_count(draw) for draw in used])
    return float(parts + more_parts - in_tier), float(parts + more_parts - drawn - more_drawn)


def spread_of_links(draws: Draws) -> float:
    """The standard deviation of the number of links over the draws."""
    return float(np.std([_count(draw) for draw in draws.persons[: draws_used(len(draws.settled))]]))


def _count(persons: Ints) -> int:
    present = np.zeros(persons.max(initial=0) + 1, dtype=bool)
    present[persons] = True
    return int(np.count_nonzero(present))


def _extra_parts(ours: Ints, theirs: Ints) -> int:
    """The parts beyond one of each of our persons. Few are split, so few need sorting."""
    one_part = np.empty(ours.max(initial=0) + 1, dtype=theirs.dtype)
    one_part[ours] = theirs
    others = np.flatnonzero(one_part[ours] != theirs)
    return len(distinct(ours[others].astype(np.int64) << 32 | theirs[others]))
