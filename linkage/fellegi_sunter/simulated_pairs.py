"""Monte Carlo pairs from the model itself, to tell how many real ones go unseen."""

from __future__ import annotations

import numpy as np

from linkage.arrays import Flags, Floats, Ints
from linkage.comparison.levels import UNKNOWN
from linkage.fellegi_sunter.latent_classes import QUALITIES, RELATIVES
from linkage.fellegi_sunter.m_probabilities import Parameters
from linkage.fellegi_sunter.pair_strata import PairStrata
from linkage.fellegi_sunter.patterns import Patterns
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.records.encoding import Records

CLASSES = QUALITIES + len(RELATIVES)

_IN_ALL = (3_000, 40_000)
_EACH_AT_LEAST = 100
_SHARE_FOR_RELATIVES = 0.25


class SimulatedPairs:
    """Each has the missing fields and the values of a random pair of real records.

    Common random numbers make them change only as the parameters do, so the fit can settle.
    """

    def __init__(self, records: Records, u_model: UProbabilities, strata: PairStrata) -> None:
        self._records, self._u_model = records, u_model
        rng = np.random.default_rng(0)
        filled = np.flatnonzero(strata.pairs).tolist()
        shares = np.array([1.0] * QUALITIES + [_SHARE_FOR_RELATIVES] * len(RELATIVES))
        each = np.clip(6 * len(records), *_IN_ALL) / max(len(filled), 1) / shares.sum()
        sizes = (max(each, _EACH_AT_LEAST) * shares).astype(int)
        self.strata = np.repeat(np.array(filled, dtype=int), sizes.sum())
        self.classes = np.tile(np.repeat(np.arange(CLASSES), sizes), len(filled))
        self._shares = 1 / sizes[self.classes]
        samples = [rng.permutation(strata.sample(s, sizes.sum(), rng), axis=1) for s in filled]
        left, right = np.hstack([np.zeros((2, 0), dtype=np.intp), *samples])
        self._holder = left
        self._known = u_model.levels(records, left, right) != UNKNOWN
        self._uniforms = rng.random(self._known.shape, dtype=np.float32)
        self._cells = self.strata * CLASSES + self.classes
        self._shape = (len(strata.pairs), CLASSES)

    def draw(self, parameters: Parameters) -> Patterns:
        """Their patterns; the counts add up to 1 in each stratum and class."""
        levels = np.ones(self._known.shape, dtype=np.uint8)
        for level, table, uniform in zip(levels, parameters.tables, self._uniforms, strict=True):
            bounds = np.cumsum(table, axis=2, dtype=np.float32).reshape(-1, table.shape[2])
            for bound in bounds.T[:-1]:
                level += uniform > bound.take(self._cells)
        levels *= self._known
        log_u = self._u_model.log_u(self._records, levels, self._holder, self._holder)
        return Patterns(self.strata, levels, log_u, self._shares)

    def share(self, chosen: Flags) -> Floats:
        """The share of each stratum and class that these are."""
        size = self._shape[0] * CLASSES
        return np.bincount(self._cells[chosen], self._shares[chosen], size).reshape(self._shape)

    def level_shares(self, chosen: Flags, levels: Ints, width: int) -> Floats:
        """That share, by one field's level from `same`."""
        cells = self._cells[chosen] * (width + 1) + levels[chosen]
        shares = np.bincount(cells, self._shares[chosen], np.prod(self._shape) * (width + 1))
        return shares.reshape(*self._shape, width + 1)[..., 1:]
