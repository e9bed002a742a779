"""Fit the model by EM, on counts of patterns.

The pairs that the fit leaves out, and those lost in blocking, are counted from the model itself, as
in any fit to truncated data.

Look-alikes are no commoner across lists than within them, while matches are. So the pairs within a
list show how many look-alikes there are, and the excess across lists is matches.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Floats, Ints
from linkage.comparison.levels import SAME
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.faults import Faults, LevelCounts, refitted_spread
from linkage.fellegi_sunter.fitted_pairs import FittedPairs
from linkage.fellegi_sunter.latent_classes import QUALITIES, LatentClasses
from linkage.fellegi_sunter.m_probabilities import TINY, Cells, Parameters
from linkage.fellegi_sunter.pair_strata import PairStrata, by_list_pair
from linkage.fellegi_sunter.patterns import CountedPairs, Patterns
from linkage.fellegi_sunter.simulated_pairs import simulate_pairs
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.fellegi_sunter.unseen_matches import unseen_matches
from linkage.records.encoding import Records

_MOST_STEPS = 200
_STEPS_COMPARED = 5
_SETTLED = 5e-4  # change over those steps, as a share of the matches


@dataclass(frozen=True, eq=False)
class Fit:
    """The fitted model.

    Attributes:
        matches: For each pair of lists, the expected pairs of one person; so too `unseen`.
        seen: The pairs of one person that the fit rests on.
        unseen: The expected such pairs that are lost in blocking or too unlikely.
        errors: For each field, the standard error of the matches that comes of not knowing how
            often it is faulty.
        drift: How far the matches still moved in the fit's last steps, as a share of them.
    """

    parameters: Parameters
    matches: Floats
    seen: float
    unseen: Floats
    errors: Floats
    drift: float

    @property
    def converged(self) -> bool:
        return self.drift < 4 * _SETTLED


def fit_model(
    records: Records,
    u_model: UProbabilities,
    blocking_rules: BlockingRules,
    strata: PairStrata,
    counted: CountedPairs,
) -> Fit:
    """Fit to the patterns of the candidate pairs."""
    classes = LatentClasses(u_model, records.locale.checks_ids)
    size = max(len(records), 2)
    fitted = FittedPairs(classes, u_model, blocking_rules, counted, size)
    simulated = simulate_pairs(records, u_model, strata)
    fitter = _Fitter(classes, strata, size, fitted, simulated)

    parameters, seen, drift = fitter.start(), 0.0, np.inf
    history = [parameters.match_rates * strata.pairs]
    while len(history) <= _MOST_STEPS and drift > _SETTLED:
        parameters, seen = fitter.step(parameters)
        history.append(parameters.match_rates * strata.pairs)
        if len(history) > _STEPS_COMPARED:
            now, before = history[-1], history[-1 - _STEPS_COMPARED]
            drift = float(np.abs(now - before).sum() / (now.sum() + 100))

    odds = parameters.odds(simulated) * blocking_rules.cover(simulated.levels)
    expected = fitter.expected(parameters)[:QUALITIES].sum(axis=0)
    lost = unseen_matches(parameters, blocking_rules, counted.patterns, simulated, expected)
    errors = _standard_errors(parameters, fitted, simulated.levels, expected / (1 + odds))
    return Fit(parameters, by_list_pair(history[-1]), seen, by_list_pair(lost), errors, drift)


def _standard_errors(
    parameters: Parameters, fitted: FittedPairs, levels: Ints, hidden: Floats
) -> Floats:
    """By the delta method. `hidden` has the matches with these `levels` that look like none.

    The information on the log of a level's m is the sum of its pairs' squared probabilities, plus
    the pairs that its prior counts for.
    """
    odds = parameters.odds(fitted.observed)
    squares = fitted.observed.counts * (odds / (1 + odds)) ** 2
    errors = []
    for number, prior in enumerate(parameters.classes.faults):
        size = len(prior.possible) + 2
        weights = squares * fitted.teaching[number].sum(axis=0)
        seen = np.bincount(fitted.observed.levels[number], weights, size)[SAME + 1 :]
        information = seen + constants.LEVEL_PRIOR * prior.average[0, 0, 1:]
        at_stake = np.bincount(levels[number], hidden, size)[SAME + 1 :]
        errors.append(np.sqrt((at_stake**2 / (information + TINY)).sum()))
    return np.array(errors)


class _Fitter:
    """Works on the observed patterns and the simulated ones, laid end to end."""

    def __init__(
        self,
        classes: LatentClasses,
        strata: PairStrata,
        size: int,
        fitted: FittedPairs,
        simulated: Patterns,
    ) -> None:
        self._classes, self._size, self._rate = classes, size, fitted.rate
        observed = fitted.observed
        self._strata, self._pairs, self._possible = strata, strata.pairs, strata.possible
        both = zip(vars(observed).values(), vars(simulated).values(), strict=True)
        patterns = Patterns(*(np.concatenate(parts, axis=-1) for parts in both))
        self._cells, self._counts = Cells(classes, patterns), patterns.counts
        self._observed, self._simulated = (
            slice(len(observed.counts)),
            slice(len(observed.counts), None),
        )
        self._non_match = self._cells.u[:, self._observed].prod(axis=0)
        self._left_out, self._fitted = ~fitted.include(simulated), fitted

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

        matches = (seen + missed)[:QUALITIES].sum(axis=0)
        exposed = np.maximum(self._pairs - missed[QUALITIES:] / parameters.rates[QUALITIES:], 0)
        shares = self._shares(observed[QUALITIES:], sharing)
        rates = self._rates(matches, seen[QUALITIES:], exposed)
        pooled, faults, m = self._faults(parameters, observed[:QUALITIES])
        following = Parameters(self._classes, rates, pooled, faults, shares, m)
        return following, float(seen[:QUALITIES].sum())

    def _shares(self, look_alikes: Floats, sharing: Sequence[Floats]) -> Floats:
        """For each field, the chance that each kind of look-alikes shares it."""
        teachers = self._fitted.teaching[:, 0]
        shared = [
            (look_alikes * chances[:, self._observed]) @ teaching
            for chances, teaching in zip(sharing, teachers, strict=True)
        ]
        worth = constants.SHARE_PRIOR
        pairs = teachers @ look_alikes.T + worth
        # What defines a kind stays so. Otherwise the fit would magnify a rounding error.
        prior = self._classes.shares
        return np.where(prior == 1, 1, np.minimum((shared + worth * prior) / pairs, 1))

    def _faults(
        self, before: Parameters, matches: Floats
    ) -> tuple[list[Faults], list[Faults], list[Floats]]:
        """Each stratum has its own, drawn towards those of all."""
        counts = [self._levels(number, one, matches) for number, one in enumerate(before.faults)]
        spread = refitted_spread(before.faults, [one.whole for one in counts])
        pooled, faults, m = [], [], []
        for number, (prior, own) in enumerate(zip(self._classes.faults, counts, strict=True)):
            overall, worth = own.pooled(), constants.LEVEL_PRIOR
            pooled.append(before.pooled[number].refitted(overall, prior, worth, spread))
            faults.append(
                before.faults[number].refitted(own, pooled[-1], constants.STRATUM_PRIOR, spread)
            )
            states = (overall.whole + overall.truncated).sum(axis=(0, 1, 3)) + 1
            m.append(states @ pooled[-1].average[0] / states.sum())
        return pooled, faults, m

    def _levels(self, number: int, faults: Faults, matches: Floats) -> LevelCounts:
        """One field's levels among the matches that teach it."""
        shape = (len(self._pairs), faults.odds.shape[1], len(faults.possible) + 2)
        places, telling = self._cells.places[number][self._observed], self._fitted.telling[number]
        whole, truncated = (
            np.reshape(
                [np.bincount(places, own * share, math.prod(shape)) for own in matches],
                (-1, *shape),
            )[..., 1:]
            for share in self._fitted.teaching[number]
        )
        return LevelCounts(whole, truncated, telling)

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
        prior = usual * np.array([kind.rate for kind in self._classes.look_alikes])
        prior_worth = np.array([kind.worth for kind in self._classes.look_alikes])
        pooled = (look_alikes.sum(axis=1) + prior_worth) / (
            exposed.sum(axis=1) + prior_worth / prior
        )
        own = (look_alikes + worth) / (exposed + worth / pooled[:, None])
        spread = ~self._classes.split_by_lists
        own[spread] = self._strata.no_likelier_across(own[spread])
        return np.vstack([np.outer(constants.QUALITY_SHARES, match_rates), np.minimum(own, 0.5)])
