"""Pairs of records, as one stage hands them to the next."""

from __future__ import annotations

from dataclasses import dataclass

from linkage.arrays import Floats, Ints
from linkage.numbering import ComparedRows


@dataclass(frozen=True, eq=False)
class ComparisonVectors:
    """Pairs with the model's levels, a row a field, and the log of their u probability."""

    left: ComparedRows
    right: ComparedRows
    levels: Ints
    log_u: Floats


@dataclass(frozen=True, eq=False)
class Links:
    """Pairs with their types' numbers, strongest first."""

    left: ComparedRows
    right: ComparedRows
    types: Ints
