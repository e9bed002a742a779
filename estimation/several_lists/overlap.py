"""What can be said when lists overlap little or not at all."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from scipy.special import betaln

from estimation.numerics.intervals import check_level
from estimation.result import Estimate
from estimation.tables.histories import Histories
from notices import Notice

FEW_MATCHES = 10


def matches(histories: Histories) -> int:
    """People on more than one list."""
    return int(histories.counts[histories.patterns.sum(axis=1) > 1].sum())


def overlap_warnings(histories: Histories) -> tuple[Notice, ...]:
    """The table's own notes, and a warning if very few people are on more than one list."""
    overlap = matches(histories)
    if overlap >= FEW_MATCHES:
        return histories.notes
    return (*histories.notes, Notice("small-overlap", overlap=overlap))


def without_empty_lists(histories: Histories) -> Histories:
    """The table of the lists that have anybody on them, with a note of the others."""
    sizes = dict(zip(histories.lists, histories.list_sizes.tolist(), strict=True))
    if not (empty := [name for name, size in sizes.items() if not size]):
        return histories
    filled = histories.select([name for name, size in sizes.items() if size])
    return replace(filled, notes=(*filled.notes, Notice("empty-lists", lists=empty)))


def refusal(
    method: str, histories: Histories, level: float, *, most_lists: int, needs_three: bool = False
) -> Estimate | None:
    """The answer for a table from which a method can make no estimate, else None."""
    check_level(level)
    result = Estimate(method=method, observed=histories.observed, level=level)
    n_lists = len(histories.lists)
    sizes = [size for size in histories.list_sizes.tolist() if size]
    if n_lists < 2:
        reason = Notice("too-few-lists", method=method)
    elif n_lists == 2 and needs_three:
        reason = Notice("needs-three-lists", method=method)
    elif n_lists > most_lists:
        mend = Notice("use-loglinear" if most_lists == 2 else "merge-lists")
        reason = Notice("too-many-lists", method=method, most=most_lists, lists=n_lists, mend=mend)
    elif not histories.observed:
        reason = Notice("nobody-observed")
    elif len(sizes) < 2:
        reason = Notice("only-one-list-filled")
    elif not matches(histories):
        bound = smallest_population_without_overlap(sizes, (1 - level) / 2)
        result = replace(result, lower=bound, interval="exact", details={"lower_bound": bound})
        reason = Notice("no-overlap", bound=bound)
    else:
        return None
    return result.warn(reason, *histories.notes)


def smallest_population_without_overlap(sizes: Sequence[int], chance: float) -> int:
    """The least N at which independent lists of these sizes are disjoint with that chance.

    Two lists of one person differ with chance 1 − 1/N:

    >>> smallest_population_without_overlap([1, 1], 0.85)
    7
    """

    def log_ways(population: int, size: int) -> float:
        # betaln keeps its precision where a difference of log-factorials would not.
        return -math.log(population + 1) - float(betaln(population - size + 1, size + 1))

    def likely(population: int) -> bool:
        log_chance, taken = 0.0, 0
        for size in sorted(sizes, reverse=True):
            log_chance += log_ways(population - taken, size) - log_ways(population, size)
            taken += size
        return log_chance >= math.log(chance)

    too_small, enough = sum(sizes) - 1, sum(sizes)
    while not likely(enough):
        too_small, enough = enough, 2 * enough
    while enough - too_small > 1:
        middle = (enough + too_small) // 2
        too_small, enough = (too_small, middle) if likely(middle) else (middle, enough)
    return enough


def two_lists(method: str, histories: Histories, level: float) -> Estimate:
    """What the two-list estimators share: all of the result but its figures."""
    (first, second), both = histories.list_sizes.tolist(), matches(histories)
    details = {"first_list": first, "second_list": second, "matches": both}
    result = Estimate(method=method, observed=histories.observed, level=level, details=details)
    result = result.warn(*overlap_warnings(histories))
    return result if both < min(first, second) else result.warn(Notice("list-within-list"))
