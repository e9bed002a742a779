"""The estimates that a masked report withholds, since they could be solved for a small count."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from estimation import Estimate
from uncounted.counts.samples import ALL, SUM, Population, Sample, split
from uncounted.disclosure.masking import Mask
from uncounted.sensitivity.result import Analysis, Key

_OF_A_PAIR = ("first_list", "second_list", "matches")


def withheld(analysis: Analysis, mask: Mask) -> frozenset[Key]:
    """Those that rest on a hidden count, and those that would give one away by subtraction."""
    if not mask:
        return frozenset()
    runs = dict.fromkeys((tier, method) for tier, method, _ in analysis.results)
    return frozenset(
        (tier, method, population.label(stratum))
        for population in split(analysis.tables, analysis.settings.strata, ())
        for tier, method in runs
        if (tier, method, population.label(ALL)) in analysis.results
        for stratum in _strata_to_withhold(analysis, population, tier, method, mask)
    )


def solvable(people: Counter[int], lists: int, df: float, mask: Mask) -> bool:
    """Whether an estimate from these people by history is a plain function of a hidden count.

    Two lists give n₁·n₂/m, and three give a product of cells unless 2 or more degrees of
    freedom are left. With more lists, an estimate mixes many cells.
    """
    matched = sum(count for history, count in people.items() if history.bit_count() > 1)
    by_cells = lists < 3 or (lists == 3 and not df >= 2)
    return any(map(mask.hides, [people.total(), matched, *(people.values() if by_cells else ())]))


def _strata_to_withhold(
    analysis: Analysis, population: Population, tier: str, method: str, mask: Mask
) -> Iterator[str]:
    linkages = {linkage for linkage, _ in population.people if linkage[0] == tier}
    lists = len(analysis.tables.captures)
    results = {
        stratum: analysis.results[tier, method, population.label(stratum)]
        for stratum in (ALL, *population.strata)
    }
    small = {
        stratum
        for stratum, result in results.items()
        if any(_rests_on_few(population.sample(v, stratum), result, lists, mask) for v in linkages)
    }
    yield from small
    others = [stratum for stratum in population.strata if stratum not in small]
    if len(others) < len(population.strata):
        yield SUM
    if others and len(others) == len(population.strata) - 1:
        # The whole less all the other strata would give the one.
        yield min(others, key=lambda stratum: results[stratum].observed)


def _rests_on_few(sample: Sample, result: Estimate, lists: int, mask: Mask) -> bool:
    people = sample.by_seen()
    if "matches" in result.details and lists > 2:
        first, second, both = (int(result.details[name] or 0) for name in _OF_A_PAIR)
        return solvable(Counter({1: first - both, 2: second - both, 3: both}), 2, 0, mask)
    if sample.of_histories:
        return solvable(people, lists, float(result.details.get("df") or 0), mask)
    return any(map(mask.hides, (people.total(), people[1], people[2], people.total() - people[1])))
