"""From odds for pairs to probabilities that let a person be one person.

Links beyond doubt form certain clusters. What remains is a graph of doubtful links between those,
in which two links at one cluster compete if their other ends are unlikely to be the same person.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import (
    MISSING,
    Flags,
    Floats,
    Ints,
    distinct,
    pair_ends,
    pair_keys,
    runs,
    spread,
)
from linkage.clustering.constrained import CHAIN, Constraints, Persons
from linkage.fellegi_sunter.scoring import Model
from linkage.numbering import ComparedRows

_COMPETITORS = 8
_LARGEST_TOLD_APART = 6
_NEVER = 1e-30


@dataclass(frozen=True, eq=False)
class LinkGraph:
    """Certain clusters and the doubtful links between them.

    Attributes:
        left, right: Each link's clusters.
        best_pair: Its likeliest pair of records, as a position among the scored pairs.
        odds: Its odds by itself, shared out among links that say the same.
        links, competitors, fit: Two links at one cluster, and a factor on the odds of both.
        probability: Each link's, given its competitors.
        pair_probability: For each scored pair: 1 in a cluster, or else its link's.
    """

    clusters: Persons
    left: ComparedRows
    right: ComparedRows
    best_pair: Ints
    odds: Floats
    links: Ints
    competitors: Ints
    fit: Floats
    probability: Floats
    pair_probability: Floats


def build_graph(constraints: Constraints, model: Model) -> LinkGraph:
    """Form the clusters and weigh the links between them."""
    records, scored, ratios = constraints.records, model.scored, model.duplicate_ratios
    clusters, refused = _certain_clusters(constraints, model)
    apart = clusters.root[scored.left] != clusters.root[scored.right]
    at = np.flatnonzero(apart & ~refused)
    at = at[clusters.violations(scored.left[at], scored.right[at], constraints.unique) == 0]
    ends = scored.left[at], scored.right[at]
    keys, first, link_of = np.unique(
        pair_keys(clusters.root[ends[0]], clusters.root[ends[1]]),
        return_index=True,
        return_inverse=True,
    )
    left, right = pair_ends(keys)

    lists = records.source[ends[0]], records.source[ends[1]]
    as_if_across = model.rescore(records, clusters.root, *ends)
    as_if_across /= np.where(lists[0] == lists[1], ratios[lists[0]], 1)
    total = np.bincount(link_of, as_if_across, len(keys))
    odds = total / clusters.size[left] / clusters.size[right]
    odds *= _product_over(clusters.lists[left] & clusters.lists[right], ratios)
    several = (clusters.size[left] > 1).astype(int) + (clusters.size[right] > 1)
    odds *= np.take(constants.AS_OFTEN, several)
    odds *= _prior_correction(clusters, float(ratios.mean()))
    if len(records.lists) == 1:
        odds *= _by_size(clusters).take(clusters.size[left] + clusters.size[right], mode="clip")

    kept = np.flatnonzero(_among_best(left, right, odds) & (odds > _NEVER))
    left, right, odds, keys = left[kept], right[kept], odds[kept], keys[kept]
    links, competitors, fit, same = _competitions(clusters, model, left, right, odds, keys)
    against = odds[competitors] * (1 - fit) / (1 + odds[competitors] * fit)
    probability = odds / (1 + odds + np.bincount(links, against, len(odds)))
    shared_out = odds / (1 + np.bincount(links, same, len(odds)))

    of_link = np.zeros(len(first))
    of_link[kept] = probability
    pair_probability = (~apart).astype(np.float32)
    pair_probability[at] = of_link[link_of]
    competing = fit < 1
    competitions = links[competing], competitors[competing], fit[competing]
    return LinkGraph(
        clusters,
        left,
        right,
        at[first[kept]],
        shared_out,
        *competitions,
        probability,
        pair_probability,
    )


def _certain_clusters(constraints: Constraints, model: Model) -> tuple[Persons, Flags]:
    """Where sure links compete, as for a record that fits two people, all stay in doubt."""
    left, right, source = model.scored.left, model.scored.right, constraints.records.source
    rarest = np.minimum(*(model.duplicate_ratios[source[end]] for end in (left, right)))
    rarest[source[left] == source[right]] = 1
    sure = model.scored.odds * np.clip(10 * rarest, 1e-2, 1) > constants.BEYOND_DOUBT
    ours, theirs = constraints.ids[left], constraints.ids[right]
    clusters, refused = Persons(constraints), np.zeros(len(left), dtype=bool)
    for chosen, cautious in (
        (sure & (ours == theirs) & (ours != MISSING), False),
        (sure, True),
        (sure & (ours == MISSING) & (theirs == MISSING), True),
    ):
        at = np.flatnonzero(chosen & ~refused & (clusters.root[left] != clusters.root[right]))
        refused[at] = (
            clusters.join(left[at], right[at], constraints.unique, cautious=cautious) == CHAIN
        )
    return clusters, refused


def _prior_correction(clusters: Persons, duplicate_ratio: float) -> float:
    """One over the chance that a person has no records besides the given ones.

    Two clusters that are different people must each have been missed wherever the other was seen.
    The more complete the lists, the less likely that is. Together with `AS_OFTEN` this leaves
    the odds as they were on average.
    """
    roots = np.flatnonzero(clusters.root == np.arange(len(clusters.root)))
    lists = len(clusters.constraints.records.lists)
    if lists == 1:
        alone = ((clusters.size[roots] == 1).sum() + 1) / (len(clusters.root) + 1)
    else:
        alone, entries = 1.0, clusters.lists[roots]
        for bit in 1 << np.arange(lists):
            elsewhere = entries[entries & ~bit != 0]
            alone *= ((elsewhere & bit == 0).sum() + 1) / (len(elsewhere) + 1)
    alone += constants.AS_OFTEN[2] * (1 - alone) ** 2 * duplicate_ratio
    return float(min(1 / alone, constants.MOST_CORRECTION))


def _by_size(clusters: Persons) -> Floats:
    """A factor on the odds of a link in one list, by the size of the person that it would make.

    Where everybody is as easily seen, k f(k) / f(k - 1) is the same for all sizes k. Usually it
    rises, and in a list that has nobody thrice it falls.
    """
    sizes = clusters.size[clusters.root == np.arange(len(clusters.root))]
    people, factors = np.bincount(sizes, minlength=_LARGEST_TOLD_APART + 1), [1.0, 1.0, 1.0]
    first, worth = (2 * people[2] + 1) / (people[1] + 1), constants.SHARE_PRIOR
    for size in range(3, _LARGEST_TOLD_APART + 1):
        expected = first * people[size - 1] / size
        factors.append((people[size] + worth * factors[-1]) / (expected + worth))
    return np.array(factors)


def _product_over(bits: Ints, ratios: Floats) -> Floats:
    product = np.ones(len(bits))
    for number, ratio in enumerate(ratios):
        product[bits >> number & 1 == 1] *= ratio
    return product


def _by_cluster(left: Ints, right: Ints, odds: Floats) -> tuple[Ints, Ints, Ints, Ints]:
    """Both ends of every link, by cluster and likeliest first: link, cluster, rank, links there."""
    best_first = np.argsort(-odds, kind="stable")
    places = np.tile(np.arange(len(odds)), 2)
    clusters = np.concatenate([left[best_first], right[best_first]]).astype(np.int64)
    clusters, places = pair_ends(np.sort(clusters << 32 | places))
    degrees, run, rank = runs(clusters)
    return best_first[places], clusters, rank, degrees[run]


def _among_best(left: Ints, right: Ints, odds: Floats) -> Flags:
    links, _, rank, _ = _by_cluster(left, right, odds)
    return np.bincount(links[rank < _COMPETITORS], minlength=len(odds)) > 0


def _competitions(
    clusters: Persons, model: Model, left: Ints, right: Ints, odds: Floats, keys: Ints
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each link with each competitor at either end; the factor; the chance that they agree."""
    ordered, hubs, rank, degree = _by_cluster(left, right, odds)
    at, other_rank = spread(np.minimum(degree, _COMPETITORS))
    at, other_rank = (column[other_rank != rank[at]] for column in (at, other_rank))
    links, competitors, hub = ordered[at], ordered[at - rank[at] + other_rank], hubs[at]
    ours, theirs = left[links] + right[links] - hub, left[competitors] + right[competitors] - hub

    wanted = pair_keys(ours, theirs)
    third = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    between = np.where(keys[third] == wanted, odds[third], constants.LEAST_ODDS / 10)
    same = between / (1 + between)
    both = clusters.lists[ours] & clusters.lists[theirs] & ~clusters.lists[hub]
    fit = _product_over(both, model.duplicate_ratios)
    # A record that says little, a name for instance, fits people who do not fit each other.
    best, centres = np.zeros(len(clusters.root)), distinct(hub)
    records = clusters.constraints.records
    own_ratio = model.duplicate_ratios[records.source[centres]]
    best[centres] = model.rescore(records, clusters.root, centres, centres) / own_ratio
    fit = np.maximum(np.minimum(fit, between * best[hub] / odds[links] / odds[competitors]), same)
    barred = clusters.violations(ours, theirs, clusters.constraints.unique) != 0
    return links, competitors, np.where(barred, _NEVER, fit), same
