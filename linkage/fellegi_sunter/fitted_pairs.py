"""Which pairs the fit rests on.

They are those that agree in enough to be worth a look. That is settled before the fit starts, from
the priors, so the fit cannot choose its own evidence. Disagreements do not count against a pair:
how common they are is yet to be learnt.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats, uniforms
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.latent_classes import LatentClasses
from linkage.fellegi_sunter.patterns import Patterns
from linkage.fellegi_sunter.u_probabilities import UProbabilities

_STEPS = 5
_MOST_PATTERNS = 8_000
_MOST_LOG_RATIO = 80  # single precision holds no more


class FittedPairs:
    """The rule, and the patterns of the candidate pairs that meet it.

    Attributes:
        rate: A first figure for the share of all pairs that are one person.
        teaching: For each field, the observed patterns that would be fitted whatever its level.
            They show its faults without bias.
    """

    def __init__(
        self,
        classes: LatentClasses,
        u_model: UProbabilities,
        rules: BlockingRules,
        patterns: Patterns,
        records: int,
    ) -> None:
        self._rules = rules
        self._log_m = [np.log([1.0, *one.average[0, 0]], dtype=np.float32) for one in classes.faults]
        ratios = np.exp(np.minimum(self._weights(patterns).sum(axis=0), _MOST_LOG_RATIO))
        self.rate, pairs = 1 / records, records * (records - 1) / 2
        for _ in range(_STEPS):
            odds = self.rate * ratios
            self.rate = float(patterns.counts @ (odds / (1 + odds)) + 1) / pairs
        self._needed = np.log(constants.ODDS_TO_FIT / self.rate)

        self.observed = _thinned(patterns.take(np.flatnonzero(self.include(patterns))))
        evidence = np.maximum(self._weights(self.observed), 0)
        self.teaching = np.array(
            [
                (np.delete(evidence, [number, *u_model.following(number)], 0).sum(0) > self._needed)
                & rules.cover(self.observed.levels, without=name)
                for number, name in enumerate(u_model.fields)
            ]
        )

    def include(self, patterns: Patterns) -> Flags:
        """Whether pairs with each pattern are found in blocking, and are worth a look."""
        evidence = np.maximum(self._weights(patterns), 0).sum(axis=0)
        return np.asarray((evidence > self._needed) & self._rules.cover(patterns.levels))

    def _weights(self, patterns: Patterns) -> Floats:
        log_m = [own[levels] for own, levels in zip(self._log_m, patterns.levels, strict=True)]
        return np.asarray(np.stack(log_m) - patterns.log_u)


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
