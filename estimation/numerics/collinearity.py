"""The columns of a design that a regression can tell apart."""

from __future__ import annotations

import numpy as np

from estimation.numerics.distributions import Floats

_ALIASED = 1e-9


def independent_columns(matrix: Floats) -> list[int]:
    """Those that earlier ones do not determine, by Gram–Schmidt.

    >>> independent_columns(np.array([[1.0, 1, 0, 2], [1, 0, 1, 5], [1, 0, 1, 6]]))
    [0, 1, 3]
    """
    basis = np.empty(matrix.T.shape)
    kept: list[int] = []
    for position, column in enumerate(matrix.T):
        rest = column - (basis[: len(kept)] @ column) @ basis[: len(kept)]
        if rest @ rest > _ALIASED * (column @ column):
            basis[len(kept)] = rest / np.linalg.norm(rest)
            kept.append(position)
    return kept
