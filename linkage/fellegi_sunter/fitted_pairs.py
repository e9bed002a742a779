"""Which pairs the fit rests on.

They are those that agree in enough to be worth a look. That is settled before the fit starts, from
the priors, so the fit cannot choose its own evidence. Disagreements do not count against a pair:
how common they are is yet to be learnt.
"""

from __future__ import annotations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Flags, Floats, uniforms
from linkage.fellegi_sunter.blocking_rules import BlockingRules
from linkage.fellegi_sunter.latent_classes import LatentClasses
from linkage.fellegi_sunter.patterns import ComparisonVectors, CountedPairs, Patterns
from linkage.fellegi_sunter.u_probabilities import UProbabilities

_STEPS = 5
_MOST_PATTERNS = 8_000
_MOST_LOG_RATIO = 80  # single precision holds no more


class FittedPairs:
    """The rule, and the patterns of the candidate pairs that meet it.

    Attributes:
        rate: A first figure for the share of all pairs that are one person.
        teaching: For each field, the share of each observed pattern's pairs that would be fitted
            whatever that field's level. They show its faults without bias.
    """

    def __init__(
        self,
        classes: LatentClasses,
        u_model: UProbabilities,
        rules: BlockingRules,
        counted: CountedPairs,
        records: int,
    ) -> None:
        self._rules, patterns = rules, counted.patterns
        self._log_m = [np.log([1.0, *one.average[0, 0]], dtype=np.float32) for one in classes.faults]
        ratios = np.exp(np.minimum(self._weights(patterns).sum(axis=0), _MOST_LOG_RATIO))
        self.rate, pairs = 1 / records, records * (records - 1) / 2
        for _ in range(_STEPS):
            odds = self.rate * ratios
            self.rate = float(patterns.counts @ (odds / (1 + odds)) + 1) / pairs
        self._needed = np.log(constants.ODDS_TO_FIT / self.rate)

        chances = _chances_of_keeping(patterns.counts * self.include(patterns))
        kept = np.flatnonzero(uniforms(patterns.hashes) < chances)
        self.observed = patterns.take(kept)
        self.observed.counts[:] /= chances[kept]

        # Pair by pair, since a pattern has only the average of each field's part in the evidence.
        place = np.full(len(chances), MISSING)
        place[kept] = np.arange(len(kept))
        at = np.flatnonzero(place[counted.pattern_of] != MISSING)
        pairs, place = counted.vectors.take(at), place[counted.pattern_of[at]]
        evidence = np.maximum(self._weights(pairs), 0)
        spare = evidence.sum(axis=0) - np.float32(self._needed)
        self.teaching = np.empty(self.observed.levels.shape)
        for number, name in enumerate(u_model.fields):
            enough = spare > evidence[[number, *u_model.following(number)]].sum(axis=0)
            self.teaching[number] = np.bincount(place, enough, len(kept)) / patterns.counts[kept]
            self.teaching[number] *= rules.cover(self.observed.levels, without=name)

    def include(self, patterns: Patterns) -> Flags:
        """Whether pairs with each pattern are found in blocking, and are worth a look."""
        evidence = np.maximum(self._weights(patterns), 0).sum(axis=0)
        return np.asarray((evidence > self._needed) & self._rules.cover(patterns.levels))

    def _weights(self, patterns: Patterns | ComparisonVectors) -> Floats:
        log_m = [own[levels] for own, levels in zip(self._log_m, patterns.levels, strict=True)]
        return np.asarray(np.stack(log_m) - patterns.log_u)


def _chances_of_keeping(counts: Floats) -> Floats:
    """Where there are very many patterns, those of a sample that keeps all the common ones."""
    if np.count_nonzero(counts) <= _MOST_PATTERNS:
        return np.minimum(counts, 1)
    scale = _MOST_PATTERNS / counts.sum()
    for _ in range(8):
        scale *= _MOST_PATTERNS / np.minimum(counts * scale, 1).sum()
    return np.asarray(np.minimum(counts * scale, 1))
