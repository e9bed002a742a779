"""Fit the model by EM, on counts of patterns.

The fit rests on the pairs that agree in enough to be worth a look. Which those are is settled
before it starts, so it cannot choose its own evidence. The number of the others, and of those lost
in blocking, is filled in from the model, as in any fit to truncated data. A field's faults are
learnt only from the pairs that would be worth a look without it.

Look-alikes have about one rate in all strata, while matches have their own in each. So the pairs
within a list show how many look-alikes there are, and the excess across lists is matches.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats, uniforms
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.faults import Faults, refitted_spread
from linkage.fellegi_sunter.latent_classes import QUALITIES, LatentClasses
from linkage.fellegi_sunter.m_probabilities import TINY, Cells, Parameters
from linkage.fellegi_sunter.pair_strata import PairStrata, by_list_pair
from linkage.fellegi_sunter.patterns import Patterns
from linkage.fellegi_sunter.simulated_pairs import simulate_pairs
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.records.encoding import Records

_MOST_STEPS = 200
_STEPS_COMPARED = 5
_SETTLED = 5e-4  # change over those steps, as a share of the matches
_MOST_PATTERNS = 8_000


@dataclass(frozen=True, eq=False)
class Fit:
    """The fitted model.

    Attributes:
        matches: For each pair of lists, the expected pairs of one person; so too `unseen`.
        seen: The pairs of one person that the fit rests on.
        unseen: The expected such pairs that are lost in blocking or too unlikely.
        drift: How far the matches still moved in the fit's last steps, as a share of them.
    """

    parameters: Parameters
    matches: Floats
    seen: float
    unseen: Floats
    drift: float

    @property
    def converged(self) -> bool:
        return self.drift < 4 * _SETTLED


def fit_model(
    records: Records,
    u_model: UProbabilities,
    blocking_rules: BlockingRules,
    strata: PairStrata,
    patterns: Patterns,
) -> Fit:
    """Fit to the patterns of the candidate pairs."""
    classes = LatentClasses(u_model, records.locale.checks_ids)
    size = max(len(records), 2)
    rate = _rate_by_priors(classes, patterns, size)
    observed = patterns.take(np.flatnonzero(_worth_a_look(classes, patterns, rate)[0]))
    simulated = simulate_pairs(records, u_model, strata)
    covered = blocking_rules.cover(simulated.levels)
    left_out = ~(covered & _worth_a_look(classes, simulated, rate)[0])
    fitter = _Fitter(classes, strata, size, rate, _thinned(observed), simulated, left_out)

    parameters, seen, drift = fitter.start(), 0.0, np.inf
    history = [parameters.match_rates * strata.pairs]
    while len(history) <= _MOST_STEPS and drift > _SETTLED:
        parameters, seen = fitter.step(parameters)
        history.append(parameters.match_rates * strata.pairs)
        if len(history) > _STEPS_COMPARED:
            now, before = history[-1], history[-1 - _STEPS_COMPARED]
            drift = float(np.abs(now - before).sum() / (now.sum() + 100))

    lost = ~covered | (parameters.odds(simulated) < constants.LEAST_ODDS)
    expected = fitter.expected(parameters)[:QUALITIES].sum(axis=0)
    unseen = np.bincount(simulated.strata, expected * lost, len(strata.pairs))
    return Fit(parameters, by_list_pair(history[-1]), seen, by_list_pair(unseen), drift)


def _weights_by_priors(classes: LatentClasses, patterns: Patterns) -> Floats:
    """The log of m over u, a row for each field."""
    log_m = (np.log([1.0, *one.average[0, 0]], dtype=np.float32) for one in classes.faults)
    rows = [own[levels] for own, levels in zip(log_m, patterns.levels, strict=True)]
    return np.asarray(np.stack(rows) - patterns.log_u)


def _rate_by_priors(classes: LatentClasses, patterns: Patterns, size: int) -> float:
    """A first figure for the share of all pairs that are one person."""
    ratios = np.exp(np.minimum(_weights_by_priors(classes, patterns).sum(axis=0), 80))
    rate, pairs = 1 / size, size * (size - 1) / 2
    for _ in range(_STEPS_COMPARED):
        rate = float(patterns.counts @ (rate * ratios / (1 + rate * ratios)) + 1) / pairs
    return rate


def _worth_a_look(classes: LatentClasses, patterns: Patterns, rate: float) -> tuple[Flags, Flags]:
    """Whether each pattern is; and, in a row for each field, whether it is without that field.

    Disagreements do not count against a pair here: how common they are is yet to be learnt.
    """
    evidence = np.maximum(_weights_by_priors(classes, patterns), 0)
    spare = evidence.sum(axis=0) - np.log(constants.ODDS_TO_FIT / rate)
    return spare > 0, spare > evidence


class _Fitter:
    """Works on the observed patterns and the simulated ones, laid end to end."""

    def __init__(
        self,
        classes: LatentClasses,
        strata: PairStrata,
        size: int,
        rate: float,
        observed: Patterns,
        simulated: Patterns,
        left_out: Flags,
    ) -> None:
        self._classes, self._size, self._rate = classes, size, rate
        self._pairs, self._possible = strata.pairs, strata.possible
        both = zip(vars(observed).values(), vars(simulated).values(), strict=True)
        patterns = Patterns(*(np.concatenate(parts, axis=-1) for parts in both))
        self._cells, self._counts = Cells(classes, patterns), patterns.counts
        self._observed, self._simulated = (
            slice(len(observed.counts)),
            slice(len(observed.counts), None),
        )
        self._non_match = self._cells.u[:, self._observed].prod(axis=0)
        self._left_out = left_out
        self._teaching = _worth_a_look(classes, observed, rate)[1]

    def start(self) -> Parameters:
        nothing = np.zeros((len(self._classes.look_alikes), len(self._pairs)))
        rates = self._rates(self._pairs * self._possible * self._rate, nothing, nothing)
        priors = self._classes.faults
        faults = [replace(one, odds=one.odds.repeat(len(self._pairs), axis=0)) for one in priors]
        return Parameters(self._classes, rates, priors, faults, self._classes.shares, [])

    def expected(self, parameters: Parameters) -> Floats:
        """For each class, the real pairs that each simulated pattern stands for."""
        return self._standing_for(parameters, parameters.likelihoods(self._cells)[0])

    def step(self, parameters: Parameters) -> tuple[Parameters, float]:
        """The next parameters, and the matches among the observed pairs."""
        likelihoods, sharing = parameters.likelihoods(self._cells)
        at = self._observed
        rates = likelihoods[:, at] * parameters.rates[:, self._cells.strata[at]]
        observed = rates * (self._counts[at] / (rates.sum(axis=0) + self._non_match + TINY))
        unobserved = self._standing_for(parameters, likelihoods) * self._left_out
        seen, missed = self._by_stratum(observed, at), self._by_stratum(unobserved, self._simulated)
        weights = np.hstack([observed, unobserved])

        matches = (seen + missed)[:QUALITIES].sum(axis=0)
        exposed = np.maximum(self._pairs - missed[QUALITIES:] / parameters.rates[QUALITIES:], 0)
        others, prior = weights[QUALITIES:], self._classes.shares
        shared = np.array([np.einsum("kp,kp->k", others, chance) for chance in sharing])
        worth = constants.SHARE_PRIOR
        shares = np.minimum((shared + worth * prior) / (others.sum(axis=1) + worth), 1)
        rates = self._rates(matches, seen[QUALITIES:], exposed)
        pooled, faults, m = self._faults(parameters, observed[:QUALITIES])
        following = Parameters(self._classes, rates, pooled, faults, shares, m)
        return following, float(seen[:QUALITIES].sum())

    def _faults(
        self, before: Parameters, matches: Floats
    ) -> tuple[list[Faults], list[Faults], list[Floats]]:
        """Each stratum has its own, drawn towards those of all."""
        counts = []
        for prior, places, teaching in zip(
            self._classes.faults, self._cells.places, self._teaching, strict=True
        ):
            shape = (len(self._pairs), prior.odds.shape[1], len(prior.possible) + 2)
            places = places[self._observed]
            tallies = [np.bincount(places, own * teaching, math.prod(shape)) for own in matches]
            counts.append(np.reshape(tallies, (QUALITIES, *shape))[..., 1:])
        spread, worth = refitted_spread(before.faults, counts), constants.LEVEL_PRIOR
        pooled, faults, m = [], [], []
        for number, (prior, own) in enumerate(zip(self._classes.faults, counts, strict=True)):
            overall = own.sum(axis=1, keepdims=True)
            pooled.append(before.pooled[number].refitted(overall, prior, worth, spread))
            faults.append(
                before.faults[number].refitted(own, pooled[-1], constants.STRATUM_PRIOR, spread)
            )
            levels = overall.sum(axis=(0, 1, 2)) + worth * prior.average[0, 0]
            m.append(levels / levels.sum())
        return pooled, faults, m

    def _by_stratum(self, weights: Floats, at: slice) -> Floats:
        return np.array([np.bincount(self._cells.strata[at], w, len(self._pairs)) for w in weights])

    def _standing_for(self, parameters: Parameters, likelihoods: Floats) -> Floats:
        at = self._simulated
        weights = likelihoods[:, at] * self._counts[at]
        scale = parameters.rates * self._pairs / (self._by_stratum(weights, at) + TINY)
        return np.asarray(weights * scale[:, self._cells.strata[at]])

    def _rates(self, totals: Floats, look_alikes: Floats, exposed: Floats) -> Floats:
        """Each stratum has its own, drawn towards those of all. Of `exposed` pairs all are seen."""
        pairs, worth = self._pairs, constants.STRATUM_PRIOR
        of_lists = (by_list_pair(totals) + constants.MATCH_PRIOR) / np.maximum(
            by_list_pair(pairs), 1
        )
        match_rates = (totals + worth) / (pairs + worth / np.repeat(of_lists, 2))
        match_rates = np.minimum(match_rates, 0.5) * self._possible

        # Where lists catch people at random, any two records are one person at this rate.
        usual = max((totals @ match_rates) / (totals.sum() + TINY), 0.1 / self._size)
        kinds = self._classes.look_alikes
        prior, prior_worth = np.reshape([(k.rate * usual, k.worth) for k in kinds], (-1, 2)).T
        pooled = (look_alikes.sum(axis=1) + prior_worth) / (
            exposed.sum(axis=1) + prior_worth / prior
        )
        own = (look_alikes + worth) / (exposed + worth / pooled[:, None])
        return np.vstack([np.outer(constants.QUALITY_SHARES, match_rates), np.minimum(own, 0.5)])


def _thinned(patterns: Patterns) -> Patterns:
    """Where there are very many patterns, a weighted sample that keeps all the common ones."""
    if len(patterns.counts) <= _MOST_PATTERNS:
        return patterns
    scale = _MOST_PATTERNS / patterns.counts.sum()
    for _ in range(8):
        scale *= _MOST_PATTERNS / np.minimum(patterns.counts * scale, 1).sum()
    chances = np.minimum(patterns.counts * scale, 1)
    at = np.flatnonzero(uniforms(patterns.hashes) < chances)
    return replace(patterns, counts=patterns.counts / chances).take(at)
