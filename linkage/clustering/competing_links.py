"""From odds for pairs to probabilities that let a person be one person.

Links beyond doubt form *cores*. What remains is a graph of doubtful links between cores, in which
two links at one core compete if their other ends are unlikely to be the same person.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from linkage.arrays import (
    MISSING,
    Flags,
    Floats,
    Ints,
    distinct,
    pair_ends,
    pair_keys,
    run_heads,
    run_lengths,
    spread,
)
from linkage.clustering.constrained import CHAIN, Guards, Persons
from linkage.fellegi_sunter.em import LEAST_ODDS

_BEYOND_DOUBT = 1_000.0
_RIVALS = 8
_MOST_SURPRISE = 10.0
_NEVER = 1e-30
# What parts two lone records may be a fault in either. Against a core whose records agree, it must
# be in the lone one. Between two such cores it must have been repeated, as a new name would be.
_AS_OFTEN = np.array([1.0, 0.5, 0.15])


@dataclass(frozen=True, eq=False)
class Evidence:
    """Pairs of records, likeliest first, with their odds taken one by one.

    Attributes:
        duplicate_ratios: For each list, how much rarer a second record of a person is than a
            first record in another list.
        reweigh: Given roots and pairs, the pairs' odds once each record's missing fields are
            filled from its person.
    """

    left: Ints
    right: Ints
    odds: Floats
    duplicate_ratios: Floats
    reweigh: Callable[[Ints, Ints, Ints], Floats]


@dataclass(frozen=True, eq=False)
class Graph:
    """Cores and the doubtful links between them.

    Attributes:
        left, right: Each link's cores.
        best_pair: Its likeliest pair of records, as a position in the evidence.
        odds: Its odds by itself, shared out among links that say the same.
        links, rivals, fit: Two links at one core, and the factor on the odds of taking both.
        probability: Each link's, given its rivals.
        pair_probability: For each pair of the evidence: 1 in a core, or else its link's.
    """

    cores: Persons
    left: Ints
    right: Ints
    best_pair: Ints
    odds: Floats
    links: Ints
    rivals: Ints
    fit: Floats
    probability: Floats
    pair_probability: Floats


def build_graph(guards: Guards, evidence: Evidence) -> Graph:
    """Form the cores and weigh the links between them."""
    cores, refused = _form_cores(guards, evidence)
    apart = cores.root[evidence.left] != cores.root[evidence.right]
    at = np.flatnonzero(apart & ~refused)
    at = at[cores.objections(evidence.left[at], evidence.right[at], guards.unique) == 0]
    ends = evidence.left[at], evidence.right[at]
    keys, first, link_of = np.unique(
        pair_keys(cores.root[ends[0]], cores.root[ends[1]]), return_index=True, return_inverse=True
    )
    left, right = pair_ends(keys)

    ratios, source = evidence.duplicate_ratios, guards.records.source
    within = source[ends[0]] == source[ends[1]]
    as_if_across = evidence.reweigh(cores.root, *ends) / np.where(
        within, ratios[source[ends[0]]], 1
    )
    odds = np.bincount(link_of, as_if_across, len(keys)) / cores.size[left] / cores.size[right]
    odds *= _product_over(cores.lists[left] & cores.lists[right], ratios)
    odds *= _AS_OFTEN[(cores.size[left] > 1).astype(int) + (cores.size[right] > 1)]
    odds *= _surprise(cores, float(ratios.mean()))

    kept = np.flatnonzero(_among_best(left, right, odds) & (odds > _NEVER))
    left, right, odds, keys = left[kept], right[kept], odds[kept], keys[kept]
    links, rivals, fit, same = _rivalries(cores, evidence, left, right, odds, keys)
    against = odds[rivals] * (1 - fit) / (1 + odds[rivals] * fit)
    probability = odds / (1 + odds + np.bincount(links, against, len(odds)))
    shared_out = odds / (1 + np.bincount(links, same, len(odds)))

    of_link = np.zeros(len(first))
    of_link[kept] = probability
    pair_probability = (~apart).astype(np.float32)
    pair_probability[at] = of_link[link_of]
    competing = fit < 1
    rivalries = links[competing], rivals[competing], fit[competing]
    return Graph(
        cores, left, right, at[first[kept]], shared_out, *rivalries, probability, pair_probability
    )


def _form_cores(guards: Guards, evidence: Evidence) -> tuple[Persons, Flags]:
    """Where sure links compete, as for a record that fits two people, all stay in doubt."""
    left, right, source = evidence.left, evidence.right, guards.records.source
    rarest = np.minimum(*(evidence.duplicate_ratios[source[end]] for end in (left, right)))
    rarest[source[left] == source[right]] = 1
    sure = evidence.odds * np.clip(10 * rarest, 1e-2, 1) > _BEYOND_DOUBT
    ours, theirs = guards.ids[left], guards.ids[right]
    cores, refused = Persons(guards), np.zeros(len(left), dtype=bool)
    for chosen, cautious in (
        (sure & (ours == theirs) & (ours != MISSING), False),
        (sure, True),
        (sure & (ours == MISSING) & (theirs == MISSING), True),
    ):
        at = np.flatnonzero(chosen & ~refused & (cores.root[left] != cores.root[right]))
        refused[at] = cores.join(left[at], right[at], guards.unique, cautious=cautious) == CHAIN
    return cores, refused


def _surprise(cores: Persons, duplicate_ratio: float) -> float:
    """One over the chance that a person has no records besides the given ones.

    Two cores that are different people must each have been missed wherever the other was seen.
    The more complete the lists, the less likely that is. Together with `_AS_OFTEN` this leaves
    the odds as they were on average.
    """
    roots = np.flatnonzero(cores.root == np.arange(len(cores.root)))
    lists = len(cores.guards.records.lists)
    if lists == 1:
        alone = ((cores.size[roots] == 1).sum() + 1) / (len(cores.root) + 1)
    else:
        alone, entries = 1.0, cores.lists[roots]
        for bit in 1 << np.arange(lists):
            elsewhere = entries[entries & ~bit != 0]
            alone *= ((elsewhere & bit == 0).sum() + 1) / (len(elsewhere) + 1)
    alone += _AS_OFTEN[2] * (1 - alone) ** 2 * duplicate_ratio
    return float(min(1 / alone, _MOST_SURPRISE))


def _product_over(bits: Ints, ratios: Floats) -> Floats:
    product = np.ones(len(bits))
    for number, ratio in enumerate(ratios):
        product[bits >> number & 1 == 1] *= ratio
    return product


def _by_core(left: Ints, right: Ints, odds: Floats) -> tuple[Ints, Ints, Ints, Ints]:
    """Both ends of every link, by core and likeliest first: link, core, rank, links there."""
    best_first = np.argsort(-odds, kind="stable")
    places = np.tile(np.arange(len(odds)), 2)
    cores = np.concatenate([left[best_first], right[best_first]]).astype(np.int64)
    cores, places = pair_ends(np.sort(cores << 32 | places))
    degrees = run_lengths(run_heads(cores))
    run, rank = spread(degrees)
    return best_first[places], cores, rank, degrees[run]


def _among_best(left: Ints, right: Ints, odds: Floats) -> Flags:
    links, _, rank, _ = _by_core(left, right, odds)
    return np.bincount(links[rank < _RIVALS], minlength=len(odds)) > 0


def _rivalries(
    cores: Persons, evidence: Evidence, left: Ints, right: Ints, odds: Floats, keys: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each link with each likely other at either core; the factor; the chance that they agree."""
    ordered, hubs, rank, degree = _by_core(left, right, odds)
    at, other_rank = spread(np.minimum(degree, _RIVALS))
    at, other_rank = (column[other_rank != rank[at]] for column in (at, other_rank))
    links, rivals, hub = ordered[at], ordered[at - rank[at] + other_rank], hubs[at]
    ours, theirs = left[links] + right[links] - hub, left[rivals] + right[rivals] - hub

    wanted = pair_keys(ours, theirs)
    third = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    between = np.where(keys[third] == wanted, odds[third], LEAST_ODDS / 10)
    same = between / (1 + between)
    both = cores.lists[ours] & cores.lists[theirs] & ~cores.lists[hub]
    fit = _product_over(both, evidence.duplicate_ratios)
    # A record that says little, a name for instance, fits people who do not fit each other.
    best, centres = np.zeros(len(cores.root)), distinct(hub)
    own_ratio = evidence.duplicate_ratios[cores.guards.records.source[centres]]
    best[centres] = evidence.reweigh(cores.root, centres, centres) / own_ratio
    fit = np.maximum(np.minimum(fit, between * best[hub] / odds[links] / odds[rivals]), same)
    barred = cores.objections(ours, theirs, cores.guards.unique) != 0
    return links, rivals, np.where(barred, _NEVER, fit), same
