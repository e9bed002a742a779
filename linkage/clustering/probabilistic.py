"""The probabilistic ladder: a link belongs to the strictest tier whose threshold it reaches."""

from __future__ import annotations

import numpy as np

from linkage.arrays import Floats, Ints
from linkage.fellegi_sunter.scoring import ScoredPairs
from linkage.ladders import THRESHOLDS
from linkage.pairs import Links


def likely_links(scored: ScoredPairs, probability: Floats) -> Links:
    """The pairs that reach some threshold, likeliest first."""
    at = np.flatnonzero(probability >= min(THRESHOLDS.values()))
    at = at[np.argsort(-probability[at], kind="stable")]
    return Links(scored.left[at], scored.right[at], tier_of(probability[at]))


def tier_of(probability: Floats) -> Ints:
    """The number of the strictest tier that takes each probability."""
    return np.asarray(sum((probability < p).view(np.uint8) for p in THRESHOLDS.values()))
