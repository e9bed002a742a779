"""Fit the model by EM, on counts of patterns.

Patterns that non-matches explain best are left out of the fit: among so many pairs a small error
in u would pass for many matches. What is left out, or lost in blocking, is filled in from the
model, as in any fit to truncated data. Nor do pairs that look like siblings teach it how one
person's records differ, or it would learn to call siblings one person.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from linkage.arrays import Flags, Floats
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.latent_classes import (
    QUALITIES,
    QUALITY_SHARES,
    RELATIVES,
    keep_valid_ids_apart,
    like_siblings,
    prior_levels,
    relatives_levels,
)
from linkage.fellegi_sunter.m_probabilities import Parameters
from linkage.fellegi_sunter.pair_strata import PairStrata, by_list_pair
from linkage.fellegi_sunter.patterns import Patterns
from linkage.fellegi_sunter.simulated_pairs import CLASSES, SimulatedPairs
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.records.encoding import Records

LEAST_ODDS = 0.02
"""Pairs less likely than this are not followed one by one, but counted among the unseen."""

_ODDS_FOR_RELATIVES = 0.05
_ROUNDS = 25
_STEPS_A_ROUND = 6
_SETTLED = 5e-4  # change in a round, as a share of the matches
_STEADY = 0.015
_MOST_PATTERNS = 12_000
# Each prior is worth so many pairs.
_LEVEL_PRIOR = 12.0
_STRATUM_PRIOR = 40.0
_QUALITY_PRIOR = 15.0
_RELATIVES_PRIOR = 2.0
_RATE_PRIOR = 30.0
_MATCH_PRIOR = 0.3


@dataclass(frozen=True, eq=False)
class Fit:
    """The fitted model.

    Attributes:
        matches: For each pair of lists, the expected pairs of one person; so too `unseen`.
        seen: The pairs of one person that the fit rests on.
        unseen: The expected such pairs that are lost in blocking or too unlikely.
    """

    parameters: Parameters
    matches: Floats
    seen: float
    unseen: Floats
    converged: bool


def fit_model(
    records: Records,
    u_model: UProbabilities,
    blocking_rules: BlockingRules,
    strata: PairStrata,
    patterns: Patterns,
) -> Fit:
    """Fit to the patterns of the candidate pairs."""
    fitter = _Fitter(records, u_model, strata)
    simulated = SimulatedPairs(records, u_model, strata)
    parameters = fitter.start()

    def informative(some: Patterns, leeway: float = 1.0) -> Flags:
        least = np.where(like_siblings(u_model.fields, some.levels), _ODDS_FOR_RELATIVES, 1.0)
        return np.asarray(parameters.odds_against_non_match(some).sum(axis=1) * leeway > least)

    patterns = _thinned(patterns.take(np.flatnonzero(informative(patterns, leeway=300))))

    history, seen = [parameters.match_rates * strata.pairs], 0.0
    for _ in range(_ROUNDS):
        drawn = simulated.draw(parameters)
        left_out = ~(blocking_rules.cover(drawn.levels) & informative(drawn))
        left_out |= like_siblings(u_model.fields, drawn.levels) & (simulated.classes < QUALITIES)
        missed = simulated.share(left_out)
        missed_levels = [
            simulated.level_shares(left_out, levels, table.shape[2])
            for levels, table in zip(drawn.levels, parameters.tables, strict=True)
        ]
        used = patterns.take(np.flatnonzero(informative(patterns)))
        for _ in range(_STEPS_A_ROUND):
            parameters, seen = fitter.step(parameters, used, missed, missed_levels)
        history.append(parameters.match_rates * strata.pairs)
        if settled := _moved(history, rounds=1) < _SETTLED:
            break

    drawn = simulated.draw(parameters)
    lost = ~blocking_rules.cover(drawn.levels) | (parameters.odds(drawn) < LEAST_ODDS)
    expected = (parameters.rates * strata.pairs[:, None])[:, :QUALITIES]
    return Fit(
        parameters,
        matches=by_list_pair(expected.sum(axis=1)),
        seen=seen,
        unseen=by_list_pair((expected * simulated.share(lost)[:, :QUALITIES]).sum(axis=1)),
        # Patterns at the edge of the fit may go in and out for ever, to no real effect.
        converged=settled or _moved(history, rounds=5) < _STEADY,
    )


def _moved(history: Sequence[Floats], rounds: int) -> float:
    now, before = history[-1], history[max(len(history) - 1 - rounds, 0)]
    return float(np.abs(now - before).sum() / (now.sum() + 100))


class _Fitter:
    def __init__(self, records: Records, u_model: UProbabilities, strata: PairStrata) -> None:
        self.u_model, self.checks_ids = u_model, records.locale.checks_ids
        self.pairs, self.possible = strata.pairs, strata.possible
        self.size = max(len(records), 2)
        self.priors = [prior_levels(name, self.checks_ids) for name in u_model.fields]

    def start(self) -> Parameters:
        matches = np.outer(self.pairs * self.possible / self.size / 2, QUALITY_SHARES)
        nothing = [np.zeros((len(self.pairs), CLASSES, prior.shape[1])) for prior in self.priors]
        return self._estimate(matches, nothing, np.zeros(len(RELATIVES)), np.zeros(len(RELATIVES)))

    def step(
        self,
        parameters: Parameters,
        patterns: Patterns,
        missed: Floats,
        missed_levels: Sequence[Floats],
    ) -> tuple[Parameters, float]:
        odds = parameters.odds_against_non_match(patterns)
        weights = odds * (patterns.counts / (1 + odds.sum(axis=1)))[:, None]
        weights[like_siblings(self.u_model.fields, patterns.levels), :QUALITIES] = 0
        weights = np.ascontiguousarray(weights.T)
        strata = len(self.pairs)
        expected = parameters.rates * self.pairs[:, None]
        seen = np.column_stack([np.bincount(patterns.strata, w, strata) for w in weights])
        counts = []
        for levels, unseen in zip(patterns.levels, missed_levels, strict=True):
            width = unseen.shape[2] + 1
            cells = patterns.strata.astype(np.intp) * width + levels
            found = [np.bincount(cells, w, strata * width) for w in weights]
            by_level = np.reshape(found, (CLASSES, strata, width)).transpose(1, 0, 2)[..., 1:]
            counts.append(by_level + expected[..., None] * unseen)
        matches = (seen + expected * missed)[:, :QUALITIES]
        related, exposed = seen[:, QUALITIES:].sum(axis=0), self.pairs @ (1 - missed[:, QUALITIES:])
        return self._estimate(matches, counts, related, exposed), float(seen[:, :QUALITIES].sum())

    def _estimate(
        self, matches: Floats, counts: Sequence[Floats], related: Floats, exposed: Floats
    ) -> Parameters:
        """Each stratum has its own figures, drawn towards those of all."""
        totals = matches.sum(axis=1)
        of_lists = (by_list_pair(totals) + _MATCH_PRIOR) / np.maximum(by_list_pair(self.pairs), 1)
        match_rates = (totals + _RATE_PRIOR) / (self.pairs + _RATE_PRIOR / np.repeat(of_lists, 2))
        match_rates = np.minimum(match_rates, 0.5) * self.possible
        shares = _drawn_towards(matches.sum(axis=0), QUALITY_SHARES, _QUALITY_PRIOR)
        quality_rates = match_rates[:, None] * _drawn_towards(matches, shares, _QUALITY_PRIOR)
        # Where lists catch people at random, any two records are one person at this rate.
        usual = (totals @ match_rates + 1e-9) / (totals.sum() + 1e-3)
        prior_rates = usual * np.array([one.rate for one in RELATIVES])
        relatives_rates = (related + _RELATIVES_PRIOR) / (exposed + _RELATIVES_PRIOR / prior_rates)

        tables, m = [], []
        for name, count, prior, u in zip(
            self.u_model.fields, counts, self.priors, self.u_model.u, strict=True
        ):
            overall = count.sum(axis=0)
            pooled = _drawn_towards(overall[:QUALITIES], prior, _LEVEL_PRIOR)
            own = _drawn_towards(count[:, :QUALITIES], pooled, _STRATUM_PRIOR)
            m.append(shares @ pooled)
            of_relatives = relatives_levels(name, m[-1], u[1:], overall[QUALITIES:], _LEVEL_PRIOR)
            of_relatives = np.broadcast_to(of_relatives, (len(own), *of_relatives.shape))
            tables.append(
                np.hstack([keep_valid_ids_apart(name, own, self.checks_ids), of_relatives])
            )
        rates = np.hstack([quality_rates, np.tile(relatives_rates, (len(totals), 1))])
        return Parameters(rates, tables, m)


def _drawn_towards(counts: Floats, prior: Floats, worth: float) -> Floats:
    return np.asarray((counts + worth * prior) / (counts.sum(axis=-1, keepdims=True) + worth))


def _thinned(patterns: Patterns) -> Patterns:
    """Where there are very many patterns, a weighted sample that keeps all the common ones."""
    if len(patterns.counts) <= _MOST_PATTERNS:
        return patterns
    scale = _MOST_PATTERNS / patterns.counts.sum()
    for _ in range(8):
        scale *= _MOST_PATTERNS / np.minimum(patterns.counts * scale, 1).sum()
    chances = np.minimum(patterns.counts * scale, 1)
    at = np.flatnonzero(np.random.default_rng(0).random(len(chances)) < chances)
    return replace(patterns, counts=patterns.counts / chances).take(at)
