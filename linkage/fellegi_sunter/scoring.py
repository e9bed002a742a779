"""The model applied to a study: fitted, and turned into probabilities for its pairs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linkage.arrays import Flags, Floats, Ints, numbered
from linkage.classification import Proposed
from linkage.clustering.by_tier import Links
from linkage.clustering.competing_links import Evidence, Graph, build_graph
from linkage.clustering.constrained import Guards
from linkage.fellegi_sunter.blocking_rules import Proposals
from linkage.fellegi_sunter.em import LEAST_ODDS, Fit, fit_model
from linkage.fellegi_sunter.m_probabilities import TINY, Patterns
from linkage.fellegi_sunter.pair_strata import Groups, by_list_pair, list_pairs
from linkage.fellegi_sunter.u_probabilities import Chance
from linkage.ladders import THRESHOLDS
from linkage.records.encoding import Records

_STEP = 0.4  # pairs whose log chances are this close count as one pattern
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_MOST_ODDS = 1e15


@dataclass(frozen=True, eq=False)
class Model:
    """Everything that the model says of a study."""

    chance: Chance
    proposals: Proposals
    groups: Groups
    patterns: Patterns
    fit: Fit
    evidence: Evidence
    graph: Graph

    def links(self) -> Links:
        """The probabilistic ladder's links."""
        probability = self.graph.pair_probability
        at = np.flatnonzero(probability >= min(THRESHOLDS.values()))
        at = at[np.argsort(-probability[at], kind="stable")]
        return Links(self.evidence.left[at], self.evidence.right[at], tier_of(probability[at]))

    def odds(self, records: Records, proposed: Proposed) -> Floats:
        """The odds of other pairs, one by one."""
        return _odds(self.fit, self.groups, records, proposed)


def _odds(fit: Fit, groups: Groups, records: Records, proposed: Proposed) -> Floats:
    patterns, pattern_of = count_patterns(records, groups, proposed)
    return np.asarray(np.minimum(fit.parameters.odds(patterns), _MOST_ODDS)[pattern_of])


def tier_of(probability: Floats) -> Ints:
    """The number of the strictest tier that takes each probability."""
    return np.asarray(sum((probability < p).view(np.uint8) for p in THRESHOLDS.values()))


def weigh(
    guards: Guards,
    chance: Chance,
    proposals: Proposals,
    proposed: Proposed,
    unique: Flags,
    matchable: Flags,
) -> Model:
    """Fit the model to the proposed pairs, and give each its probability."""
    records = guards.records
    groups = Groups(records, chance.fields, unique)
    patterns, pattern_of = count_patterns(records, groups, proposed)
    fit = fit_model(records, chance, proposals, groups, patterns)
    odds = np.minimum(fit.parameters.odds(patterns), _MOST_ODDS)
    rank = np.argsort(np.argsort(-odds, kind="stable"))
    at = np.flatnonzero((odds >= LEAST_ODDS)[pattern_of])
    at = at[matchable[proposed.left[at]] & matchable[proposed.right[at]]]
    at = np.sort(rank[pattern_of[at]] << 32 | at) & 0xFFFFFFFF
    rates = fit.matches / np.maximum(by_list_pair(groups.pairs), 1)
    rates = rates[list_pairs(len(records.lists))]

    def reweigh(root: Ints, left: Ints, right: Ints) -> Floats:
        both = records.filled(np.concatenate([left, right]), root)
        ours, theirs = np.arange(len(both)).reshape(2, -1)
        levels = chance.levels(both, ours, theirs)
        pairs = Proposed(ours, theirs, levels, chance.log_chance(both, levels, ours, theirs))
        return _odds(fit, groups, both, pairs)

    ratios = np.maximum(np.diag(rates) / (rates.max(axis=1) + TINY), 1e-9)
    evidence = Evidence(
        proposed.left[at], proposed.right[at], odds[pattern_of[at]], ratios, reweigh
    )
    return Model(chance, proposals, groups, patterns, fit, evidence, build_graph(guards, evidence))


def count_patterns(records: Records, grouping: Groups, proposed: Proposed) -> tuple[Patterns, Ints]:
    """The distinct patterns, and each pair's."""
    groups = grouping.of(records, proposed.left, proposed.right)
    steps = np.rint(proposed.log_chance / _STEP).astype(np.int32)
    keys = steps.astype(np.uint64)
    for column in (groups.astype(np.uint16), *proposed.levels):
        keys *= _MIXER
        keys += column
    pattern_of = numbered(keys)
    counts = np.bincount(pattern_of)
    example = np.empty(len(counts), dtype=np.intp)
    example[pattern_of] = np.arange(len(pattern_of))
    log_chance = (steps[example] * _STEP).astype(np.float32)
    return Patterns(groups[example], proposed.levels[:, example], log_chance, counts), pattern_of
