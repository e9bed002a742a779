"""What can be said when lists overlap little or not at all."""

from __future__ import annotations

import math
from collections.abc import Sequence

from estimation.numerics.intervals import check_level
from estimation.result import Estimate, no_estimate
from estimation.tables.histories import Histories

FEW_MATCHES = 10


def matches(histories: Histories) -> int:
    """People on more than one list."""
    return int(histories.counts[histories.patterns.sum(axis=1) > 1].sum())


def overlap_warnings(histories: Histories) -> tuple[str, ...]:
    """The table's own notes, and a warning if very few people are on more than one list."""
    overlap = matches(histories)
    if overlap >= FEW_MATCHES:
        return histories.notes
    return (
        *histories.notes,
        f"the overlap between lists is only {overlap}: the estimate is biased, "
        "and one match more or fewer would move it far",
    )


def refusal(method: str, histories: Histories, level: float, *, most_lists: int) -> Estimate | None:
    """The answer for a table from which a method can make no estimate, else None."""
    check_level(level)
    n_lists, observed = len(histories.lists), histories.observed
    sizes = [size for size in histories.list_sizes.tolist() if size]
    if n_lists < 2:
        reason = f"{method} needs at least two lists; use a one-list method such as chao"
    elif n_lists > most_lists:
        mend = "use loglinear" if most_lists == 2 else "merge some lists"
        reason = f"{method} takes at most {most_lists} lists and there are {n_lists}; {mend}"
    elif not observed:
        reason = "nobody was observed"
    elif len(sizes) < 2:
        reason = "only one list has anybody on it, so there is no overlap to estimate from"
    elif not matches(histories):
        return _lower_bound_only(method, histories, sizes, level)
    else:
        return None
    return no_estimate(method, observed, reason, level=level).warn(*histories.notes)


def _lower_bound_only(
    method: str, histories: Histories, sizes: Sequence[int], level: float
) -> Estimate:
    bound = smallest_population_without_overlap(sizes, (1 - level) / 2)
    reason = (
        "no overlap: nobody is on more than one list, so the population has no estimate and no "
        f"upper limit; if the lists are independent, its lower bound is {bound:,}"
    )
    return Estimate(
        method=method,
        observed=histories.observed,
        lower=bound,
        level=level,
        interval="exact",
        warnings=(reason, *histories.notes),
        details={"lower_bound": bound},
    )


def smallest_population_without_overlap(sizes: Sequence[int], chance: float) -> int:
    """The least N at which independent lists of these sizes are disjoint with that chance.

    Two lists of one person differ with chance 1 − 1/N:

    >>> smallest_population_without_overlap([1, 1], 0.85)
    7
    """
    from scipy.special import betaln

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


def two_list_warnings(histories: Histories) -> tuple[str, ...]:
    """Warnings that the two-list estimators share."""
    if matches(histories) < histories.list_sizes.min():
        return overlap_warnings(histories)
    return (
        *overlap_warnings(histories),
        "everyone on one list is also on the other, so nobody is estimated to be hidden; "
        "check that one list was not drawn from the other",
    )
