"""Which pairs the fit rests on.

They are those that agree in enough to be worth a look. That is settled before the fit starts, from
the u probabilities and priors, so the fit cannot choose its own evidence. Disagreements do not
count against a pair: how common they are is yet to be learnt.
"""

from __future__ import annotations

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import MISSING, Flags, Floats, uniforms
from linkage.comparison.levels import SAME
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
        telling: For each field, the levels from `same` that are rare among non-matches.
        teaching: For each field, two shares of each observed pattern's pairs, which show its faults
            without bias. The first would be fitted whatever the field's level. The second would be
            at any telling level, and so shows only how those compare with each other.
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
        self.telling = [np.maximum(u[1:], u[SAME]) < 1 / constants.TELLING_LEVEL for u in u_model.u]
        m = [one.average[0, 0] for one in classes.faults]
        self._log_m = [np.log([1.0, *own], dtype=np.float32) for own in m]
        self._least = [
            np.log([1, *np.where(own, constants.TELLING_LEVEL, 1)], dtype=np.float32)
            for own in self.telling
        ]
        ratios = np.exp(np.minimum(self._weights(patterns).sum(axis=0), _MOST_LOG_RATIO))
        self.rate, all_pairs = 1 / records, records * (records - 1) / 2
        for _ in range(_STEPS):
            odds = self.rate * ratios
            self.rate = float(patterns.counts @ (odds / (1 + odds)) + 1) / all_pairs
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
        self.teaching = np.empty((len(u_model.fields), 2, len(kept)))
        for number, name in enumerate(u_model.fields):
            without = spare - evidence[[number, *u_model.following(number)]].sum(axis=0)
            at_this_level = without + self._least[number][pairs.levels[number]] > 0
            found = rules.cover(self.observed.levels, without=name) / patterns.counts[kept]
            for kind, chosen in enumerate((without > 0, at_this_level & (without <= 0))):
                self.teaching[number, kind] = np.bincount(place, chosen, len(kept)) * found

    def include(self, patterns: Patterns) -> Flags:
        """Whether pairs with each pattern are found in blocking, and are worth a look."""
        evidence = np.maximum(self._weights(patterns), 0)
        least = [own[levels] for own, levels in zip(self._least, patterns.levels, strict=True)]
        evidence = evidence.sum(axis=0) + np.maximum(least - evidence, 0).max(axis=0)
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
