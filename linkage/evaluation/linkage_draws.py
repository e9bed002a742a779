"""Draw plausible linkages from the graph of doubtful links."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Ints, components, uniforms
from linkage.clustering.competing_links import LinkGraph
from linkage.clustering.constrained import Persons
from linkage.evaluation.imputed_links import IMPUTED_LINK_CHANCE, impute_links
from linkage.fellegi_sunter.m_probabilities import TINY
from linkage.ladders import PROBABILISTIC
from linkage.matching import Matching
from linkage.numbering import ComparedRows
from linkage.plan import Plan
from linkage.result import SET_ASIDE, Draws

_GOLDEN = (5**0.5 - 1) / 2
_COMPETITION_ROUNDS = 4


def draw_linkages(
    plan: Plan, matching: Matching, likeliest: Persons, count: int, seed: int
) -> Draws | None:
    """Over the sorted records. The first draws are the same however many are asked for."""
    model, graph, duplicates = matching.model, matching.graph, matching.duplicates
    if not (model and graph):
        return None
    seed %= 2**62
    imputed = impute_links(likeliest, model.scored, model.fit.unseen, seed)
    root, movable, roots = _draw_roots(graph, imputed, count, seed)

    matchable = plan.matchable[PROBABILISTIC.name]
    representatives = duplicates.representatives(root, as_in=likeliest.root)
    slot = np.full(duplicates.size, -1, dtype=np.int32)
    slot[duplicates.as_sorted(movable)] = np.arange(len(movable))
    slots = slot[representatives]
    moving = np.flatnonzero((slots >= 0) & matchable).astype(np.int32)
    settled = np.where((slots < 0) & matchable, representatives + 1, np.int32(SET_ASIDE))
    persons = np.empty((count, len(moving)), dtype=np.int32)
    for draw, own in zip(persons, roots, strict=True):
        draw[:] = (duplicates.as_sorted(own) + 1)[slots[moving]]
    return Draws(settled, moving, persons)


def _draw_roots(
    graph: LinkGraph, imputed: tuple[ComparedRows, ComparedRows], count: int, seed: int
) -> tuple[ComparedRows, ComparedRows, list[ComparedRows]]:
    """The roots that hold in every draw; those of them that move; and theirs in each draw."""
    log_odds, log_fit = np.log(graph.odds), np.log(graph.fit)
    left = np.concatenate([graph.left, imputed[0]])
    right = np.concatenate([graph.right, imputed[1]])
    fingerprints = graph.clusters.constraints.records.fingerprints
    offsets = uniforms(fingerprints[left] + fingerprints[right], np.full(len(left), seed))

    def draw(number: int) -> Flags:
        # Each link's luck follows from its records, and is spread evenly over the draws.
        luck, luck_of_imputed = np.split((offsets + number * _GOLDEN) % 1, [len(log_odds)])
        shift = constants.MODEL_ERROR * NormalDist().inv_cdf(_evenly_spread(number + 1))
        margin = log_odds + shift + np.log(luck + TINY) - np.log1p(-luck)
        taken = margin > 0
        # A link must outweigh its conflicts with the links that came out ahead of it.
        ahead = np.flatnonzero(
            taken[graph.links] & (margin[graph.competitors] > margin[graph.links])
        )
        links, competitors, cost = graph.links[ahead], graph.competitors[ahead], log_fit[ahead]
        for _ in range(_COMPETITION_ROUNDS):
            taken = margin + np.bincount(links, cost * taken[competitors], len(margin)) > 0
        chance = IMPUTED_LINK_CHANCE * np.exp(shift - constants.MODEL_ERROR**2 / 2)
        return np.concatenate([taken, luck_of_imputed < chance])

    taken = np.array([draw(number) for number in range(count)])
    always = taken.all(axis=0)
    settled = graph.clusters.copy()
    settled.force(left[always], right[always])

    varying = np.flatnonzero(taken.any(axis=0) & ~always)
    ends = settled.root[np.stack([left[varying], right[varying]])]
    movable, places = np.unique(ends, return_inverse=True)
    ours, theirs = places.reshape(2, -1).astype(np.int32)

    def persons(chosen: Flags) -> Ints:
        return np.asarray(movable[components(len(movable), ours[chosen], theirs[chosen])])

    return settled.root, movable, [persons(chosen[varying]) for chosen in taken]


def _evenly_spread(number: int) -> float:
    """1/2, 1/4, 3/4, 1/8 ...: any first few cover the range better than random ones would."""
    return int(f"{number:b}"[::-1], 2) / (1 << number.bit_length())
