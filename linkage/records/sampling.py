"""Samples chosen by the records' content, so that one more record changes few of the choices."""

from __future__ import annotations

import numpy as np

from linkage.arrays import Ints, scramble, uniforms
from linkage.records.encoding import Records

_MOST_ON_A_RING = 100_000


def thinned(records: Records, rows: Ints, most: int) -> Ints:
    """All the rows or, if there are more, about so many."""
    if len(rows) <= most:
        return rows
    return rows[uniforms(records.fingerprints[rows]) * len(rows) < most]


class HashRing:
    """Draws with replacement, by consistent hashing: a draw is the record next after a point."""

    def __init__(self, records: Records, rows: Ints) -> None:
        rows = thinned(records, rows, _MOST_ON_A_RING)
        self._rows = rows[np.argsort(records.fingerprints[rows])]
        self._points = records.fingerprints[self._rows]

    def draw(self, count: int, stream: int) -> Ints:
        """The first draws of a stream are the same however many are asked for."""
        points = scramble(np.arange(count), np.full(count, stream))
        return np.asarray(self._rows.take(np.searchsorted(self._points, points), mode="wrap"))
