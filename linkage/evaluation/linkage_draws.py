"""Draw plausible linkages from the graph of doubtful links."""

from __future__ import annotations

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from linkage.arrays import Flags, Ints, components
from linkage.clustering.competing_links import Graph
from linkage.evaluation.imputed_links import STAND_IN_CHANCE

MODEL_ERROR = 0.6
"""Allowance for the model itself being wrong: the standard deviation of a shift, common to a
whole draw, in the log odds of every doubtful link and the log of the number of unseen ones."""

_RIVAL_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Drawn:
    """Each record's person in every draw, named by its lowest record.

    `root` holds for all draws, except that `roots[d]` replaces it for those in `movable`.
    """

    root: Ints
    movable: Ints
    roots: list[Ints]


def draw_linkages(graph: Graph, stand_ins: tuple[Ints, Ints], count: int, seed: int) -> Drawn:
    """The first draws are the same however many are asked for."""
    log_odds, log_fit = np.log(graph.odds), np.log(graph.fit)

    def draw(number: int) -> Flags:
        rng = np.random.default_rng([seed, number])
        shift = MODEL_ERROR * NormalDist().inv_cdf(_evenly_spread(number + 1))
        margin = log_odds + shift + rng.logistic(size=len(log_odds))
        taken = margin > 0
        # A link must outweigh its conflicts with the links that came out ahead of it.
        ahead = np.flatnonzero(taken[graph.links] & (margin[graph.rivals] > margin[graph.links]))
        links, rivals, cost = graph.links[ahead], graph.rivals[ahead], log_fit[ahead]
        for _ in range(_RIVAL_ROUNDS):
            taken = margin + np.bincount(links, cost * taken[rivals], len(margin)) > 0
        chance = STAND_IN_CHANCE * np.exp(shift - MODEL_ERROR**2 / 2)
        return np.concatenate([taken, rng.random(len(stand_ins[0])) < chance])

    taken = np.array([draw(number) for number in range(count)])
    left = np.concatenate([graph.left, stand_ins[0]])
    right = np.concatenate([graph.right, stand_ins[1]])
    always = taken.all(axis=0)
    settled = graph.cores.copy()
    settled.force(left[always], right[always])

    varying = np.flatnonzero(taken.any(axis=0) & ~always)
    ends = settled.root[np.stack([left[varying], right[varying]])]
    movable, ends = np.unique(ends, return_inverse=True)
    ours, theirs = ends.reshape(2, -1).astype(np.int32)

    def persons(chosen: Flags) -> Ints:
        return np.asarray(movable[components(len(movable), ours[chosen], theirs[chosen])])

    return Drawn(settled.root, movable, [persons(chosen[varying]) for chosen in taken])


def _evenly_spread(number: int) -> float:
    """1/2, 1/4, 3/4, 1/8 ...: any first few cover the range better than random ones would."""
    return int(f"{number:b}"[::-1], 2) / (1 << number.bit_length())
