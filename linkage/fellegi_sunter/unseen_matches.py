"""The matches that no comparison shows: lost in blocking, or too unlikely to follow."""

from __future__ import annotations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats
from linkage.comparison.levels import SAME
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.m_probabilities import TINY, Parameters
from linkage.fellegi_sunter.patterns import Patterns


def unseen_matches(
    parameters: Parameters,
    rules: BlockingRules,
    observed: Patterns,
    simulated: Patterns,
    matches: Floats,
) -> Floats:
    """For each stratum. Each `simulated` pattern stands for so many `matches`.

    Pairs that share an ID are found however faulty the rest is. Hiding their IDs therefore tests
    how many pairs the model expects to go unseen, and its count is scaled by the result.
    """
    strata = parameters.rates.shape[1]

    def is_unseen(patterns: Patterns) -> Flags:
        return parameters.odds(patterns) * rules.cover(patterns.levels) < constants.LEAST_ODDS

    def total(patterns: Patterns, weights: Floats) -> Floats:
        return np.bincount(patterns.strata, weights, strata)

    unseen = total(simulated, matches * is_unseen(simulated))
    if "national_id" not in rules.comparisons:
        return unseen
    number = list(rules.comparisons).index("national_id")
    shown = observed.take(np.flatnonzero(observed.levels[number] == SAME))
    odds = parameters.odds(shown)
    known = shown.counts * odds / (1 + odds)
    lost = total(simulated, matches * is_unseen(simulated.without(number)))
    expected = total(shown, known) @ (lost / (total(simulated, matches) + TINY))
    found, prior = known @ is_unseen(shown.without(number)), constants.UNSEEN_PRIOR
    return np.asarray(unseen * (found + prior) / (expected + prior))
