"""Monte Carlo pairs, to tell how many of each latent class go unseen.

They are drawn once, and weighted for each class by importance sampling. They therefore change only
as the parameters do, and the fit can settle.
"""

from __future__ import annotations

import numpy as np

from linkage.arrays import Flags, Floats, Ints, uniforms
from linkage.comparison.levels import UNKNOWN
from linkage.fellegi_sunter.fields import prior_for, role_of
from linkage.fellegi_sunter.pair_strata import PairStrata
from linkage.fellegi_sunter.patterns import Patterns, merged
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.model_constants import Role
from linkage.records.encoding import Records

_REAL_PAIRS = (200, 4_000)
_EACH_STRATUM_AT_LEAST = 40
_DRAWS_A_PAIR = 8
# How often a person's own fields and the user's fields agree, in equal shares of the draws: as in
# a good match, a bad one, a household, and somebody who has moved. Any values would do in the end.
_AGREEING = np.array([(0.85, 0.85), (0.55, 0.5), (0.45, 0.9), (0.7, 0.1)])


def simulate_pairs(records: Records, u_model: UProbabilities, strata: PairStrata) -> Patterns:
    """Each has the missing fields and the values of a random pair of real records.

    A pattern's count is in inverse proportion to the chance of drawing it.
    """
    filled = np.flatnonzero(strata.pairs).tolist()
    wanted = np.clip(2 ** len(records).bit_length(), *_REAL_PAIRS) / max(len(filled), 1)
    samples = [strata.sample(one, int(max(wanted, _EACH_STRATUM_AT_LEAST))) for one in filled]
    left, right = np.hstack([np.zeros((2, 0), dtype=np.intp), *samples])
    known = np.repeat(u_model.levels(records, left, right) != UNKNOWN, _DRAWS_A_PAIR, axis=1)
    left, right = np.repeat(left, _DRAWS_A_PAIR), np.repeat(right, _DRAWS_A_PAIR)
    seeds = records.fingerprints[left] + np.uint64(3) * records.fingerprints[right]
    levels, chances = _draw_levels(u_model.fields, known, seeds)
    log_u = u_model.log_u(records, levels, left, None)
    return merged(Patterns(strata.of(records, left, right), levels, log_u, 1 / chances))[0]


def _draw_levels(fields: tuple[str, ...], known: Flags, seeds: Ints) -> tuple[Ints, Floats]:
    turn = np.arange(len(seeds)) % _DRAWS_A_PAIR
    levels = np.zeros(known.shape, dtype=np.uint8)
    chances = np.ones((len(_AGREEING), len(seeds)))
    for number, name in enumerate(fields):
        table = _level_chances(name)
        uniform = uniforms(seeds, turn + number * _DRAWS_A_PAIR)
        bounds = np.cumsum(table[:, 1:-1], axis=1)[turn % len(_AGREEING)]
        levels[number] = (1 + (uniform[:, None] > bounds).sum(axis=1)) * known[number]
        chances *= table[:, levels[number]]
    return levels, chances.mean(axis=0)


def _level_chances(name: str) -> Floats:
    """A row for each way of drawing; 1 for `missing`."""
    prior, role = prior_for(name), role_of(name)
    agreeing = _AGREEING[:, int(role is Role.OWN)]
    if role in (Role.ORDER, Role.SEX, Role.NUMBER):
        agreeing = (1 + agreeing) / 2
    others = np.array(prior.faults) + np.array(prior.u[1:]) / sum(prior.u[1:])
    others /= others.sum()
    return np.column_stack([np.ones(len(agreeing)), agreeing, np.outer(1 - agreeing, others)])
