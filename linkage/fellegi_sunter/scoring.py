"""The model applied to a study: fitted, and turned into odds for its pairs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats, Ints
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.em import Fit, fit_model
from linkage.fellegi_sunter.m_probabilities import TINY
from linkage.fellegi_sunter.pair_strata import PairStrata, by_list_pair, list_pairs
from linkage.fellegi_sunter.patterns import ComparisonVectors, Patterns, count_patterns
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.numbering import ComparedRows
from linkage.records.encoding import Records

_MOST_ODDS = 1e15


@dataclass(frozen=True, eq=False)
class ScoredPairs:
    """Pairs of records, likeliest first, with their odds taken one by one."""

    left: ComparedRows
    right: ComparedRows
    odds: Floats


@dataclass(frozen=True, eq=False)
class Model:
    """The model as fitted to a study, and the pairs that it has scored.

    Attributes:
        duplicate_ratios: For each list, how much rarer a second record of a person is than a
            first record in another list.
    """

    u_model: UProbabilities
    blocking_rules: BlockingRules
    strata: PairStrata
    patterns: Patterns
    pattern_odds: Floats
    fit: Fit
    scored: ScoredPairs
    duplicate_ratios: Floats

    def odds(self, records: Records, vectors: ComparisonVectors) -> Floats:
        """The odds of other pairs, one by one."""
        counted = count_patterns(records, self.strata, vectors)
        odds = np.minimum(self.fit.parameters.odds(counted.patterns), _MOST_ODDS)
        return np.asarray(odds[counted.pattern_of])

    def rescore(self, records: Records, root: Ints, left: Ints, right: Ints) -> Floats:
        """The odds of pairs once each record's missing fields are filled from its person."""
        both = records.filled(np.concatenate([left, right]), root)
        rows: Ints = np.arange(len(both))
        ours, theirs = np.split(rows, 2)
        levels = self.u_model.levels(both, ours, theirs)
        log_u = self.u_model.log_u(both, levels, ours, theirs)
        return self.odds(both, ComparisonVectors(ours, theirs, levels, log_u))


def fit_and_score(
    records: Records,
    u_model: UProbabilities,
    blocking_rules: BlockingRules,
    vectors: ComparisonVectors,
    unique: Flags,
    matchable: Flags,
) -> Model:
    """Fit the model to the candidate pairs, and give each its odds."""
    strata = PairStrata(records, u_model.fields, unique)
    counted = count_patterns(records, strata, vectors)
    fit = fit_model(records, u_model, blocking_rules, strata, counted)
    patterns, pattern_of = counted.patterns, counted.pattern_of
    odds = np.minimum(fit.parameters.odds(patterns), _MOST_ODDS)
    rank = np.argsort(np.argsort(-odds, kind="stable"))
    at = np.flatnonzero((odds >= constants.LEAST_ODDS)[pattern_of])
    at = at[matchable[vectors.left[at]] & matchable[vectors.right[at]]]
    at = np.sort(rank[pattern_of[at]] << 32 | at) & 0xFFFFFFFF
    rates = fit.matches / np.maximum(by_list_pair(strata.pairs), 1)
    rates = rates[list_pairs(len(records.lists))]
    ratios = np.maximum(np.diag(rates) / (rates.max(axis=1) + TINY), 1e-9)
    scored = ScoredPairs(vectors.left[at], vectors.right[at], odds[pattern_of[at]])
    return Model(u_model, blocking_rules, strata, patterns, odds, fit, scored, ratios)
