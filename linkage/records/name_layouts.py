"""Which word of a name is the given name and which the family name, in each list.

Names of one shape in one list are written in one way. That way is found by trying each against the
names that are already understood.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Flags, Ints

Layout = tuple[int, int]
"""The places of the given name and the family name among a name's words."""


def find_layouts(words: Ints, usual: Ints, groups: Ints, sexes: Ints) -> dict[int, Layout]:
    """The groups of records that are not to be read in the usual way, each with its own way.

    Args:
        words: A row for each place in a name, and a column for each record. Initials are
            missing, since they would be found among any names.
        usual: Each record's usual layout, as two rows.
        groups: Equal for the records of one list whose names have one shape.
        sexes: Each record's.
    """
    names = np.take_along_axis(words, usual, axis=0)
    understood = np.zeros(len(groups), dtype=bool)
    layouts: dict[int, Layout | None] = {}
    for group, own in _plainest_first(words, groups):
        layout = _better_layout(words[:, own], names[:, own], names[:, understood])
        if layout:
            names[:, own] = words[:, own][list(layout)]
        layouts[group] = layout
        understood |= own
    found = {group: layout for group, layout in layouts.items() if layout}
    # Where lists disagree on the order, the one that was taken first may be the one that is wrong.
    if any(given > family for given, family in found.values()) and _are_exchanged(names, sexes):
        for group, layout in layouts.items():
            given, family = layout or usual[:, np.argmax(groups == group)].tolist()
            found[group] = (family, given)
    return found


def _plainest_first(words: Ints, groups: Ints) -> Iterator[tuple[int, Flags]]:
    numbers, sizes = np.unique(groups, return_counts=True)
    longer = np.bincount(groups, (words != MISSING).sum(axis=0) != 2)[numbers] > sizes / 2
    for at in np.lexsort((-sizes, longer, sizes < constants.FEWEST_TO_LEARN_FROM)):
        yield int(numbers[at]), groups == numbers[at]


def _better_layout(words: Ints, as_usual: Ints, understood: Ints) -> Layout | None:
    """One that clearly gives more known whole names or, failing that, more known words."""
    given, family = (np.unique(role[role != MISSING]) for role in understood)
    whole = np.unique(_in_order(*understood[:, (understood != MISSING).all(axis=0)]))

    def known(first: Ints, last: Ints) -> tuple[int, int]:
        words = np.isin(first, given).sum() + np.isin(last, family).sum()
        return int(np.isin(_in_order(first, last), whole).sum()), int(words)

    layouts = list(
        permutations(range(max(np.flatnonzero((words != MISSING).any(1)), default=0) + 1), 2)
    )
    if not layouts:
        return None
    scores = np.array([known(words[first], words[last]) for first, last in layouts])
    for score, usual in zip(scores.T, known(*as_usual), strict=True):
        best = int(score.max())
        if best - usual > constants.STANDARD_ERRORS * np.sqrt(best + usual):
            return layouts[int(np.argmax((score > best - np.sqrt(best)) * (scores[:, 0] + 1)))]
    return None


def _in_order(first: Ints, last: Ints) -> Ints:
    return np.asarray(first.astype(np.int64) << 32 | last)


def _are_exchanged(names: Ints, sexes: Ints) -> bool:
    """A given name tells the sex better than a family name does, and is usually less varied."""
    whole = (names != MISSING).all(axis=0)
    names, sexes = names[:, whole], sexes[whole]
    told = sexes != MISSING
    if told.sum() >= constants.FEWEST_TO_LEARN_FROM and np.ptp(sexes[told]):
        given, family = (
            _agreeing_pairs(_in_order(role, sexes[told])) / _agreeing_pairs(role)
            for role in names[:, told]
        )
    else:
        given, family = map(_agreeing_pairs, names)
    return family > given


def _agreeing_pairs(values: Ints) -> float:
    counts = np.unique(values, return_counts=True)[1]
    return float(counts @ (counts - 1.0)) + 1
