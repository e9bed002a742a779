"""Design matrices of log-linear models.

A set of lists is a bit mask, with bit i for list i. Cells of the table and terms of a model are
both such sets: cell 0 is the hidden one, term 0 the intercept, and a term's column is 1 in every
cell that contains it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from estimation.tables.histories import Histories

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Every list doubles the table.
MOST_LISTS = 10


@dataclass(frozen=True)
class Curve:
    """Columns that depend only on k, the number of lists that a person is on.

    `Equal` is k itself: one chance of capture for all lists. The others bend it, to stand for
    people who differ in how easily they are seen.
    """

    family: Literal["Equal", "Chao", "Poisson", "Darroch", "Gamma"]
    theta: float = 0.0

    def __str__(self) -> str:
        return f"{self.family}{self.theta:.12g}" if self.theta else self.family

    def columns(self, n_lists: int) -> dict[str, Floats]:
        """Each column's name and its value at k = 0, 1, ..., n_lists."""
        k = np.arange(n_lists + 1.0)
        match self.family:
            case "Equal":
                return {"each list": k}
            case "Chao":
                return {f"eta{m}": np.maximum(k - m + 1, 0) for m in range(3, n_lists + 1)}
            case "Poisson":
                return {"tau": self.theta**k - 1}
            case "Darroch":
                return {"tau": k**2 / 2}
            case "Gamma":
                return {"tau": -np.log1p(k / self.theta)}


EQUAL, CHAO = Curve("Equal"), Curve("Chao")


@dataclass(frozen=True)
class Model:
    """The terms and curves of one model. The intercept is always there."""

    terms: frozenset[int] = frozenset()
    curves: tuple[Curve, ...] = ()

    @property
    def has_interactions(self) -> bool:
        return any(term.bit_count() > 1 for term in self.terms)


@dataclass(frozen=True)
class Design:
    """Every column that some family of models uses. A model is a row of flags over them."""

    n_lists: int
    terms: tuple[int, ...]
    curves: tuple[Curve, ...]

    @cached_property
    def curve_columns(self) -> list[tuple[Curve, str, Floats]]:
        return [
            (curve, name, values)
            for curve in self.curves
            for name, values in curve.columns(self.n_lists).items()
        ]

    @cached_property
    def scales(self) -> Floats:
        """What each column was divided by to lie between 0 and 1."""
        return np.array([1.0] * len(self.terms) + [each[2][-1] for each in self.curve_columns])

    @cached_property
    def matrix(self) -> Floats:
        """Cells by columns, the hidden cell first."""
        k = np.bitwise_count(np.arange(1 << self.n_lists))
        curves = [values[k] for _, _, values in self.curve_columns]
        return np.asarray(
            np.column_stack([contains(self.n_lists, self.terms), *curves]) / self.scales
        )

    @cached_property
    def never_negative(self) -> Flags:
        """The columns of Chao's model, whose coefficients may not fall below 0."""
        of_chao = [curve.family == "Chao" for curve, _, _ in self.curve_columns]
        return np.array([False] * len(self.terms) + of_chao)

    @cached_property
    def products(self) -> tuple[Floats, Indices]:
        """The distinct products of two columns, and which of them each pair of columns gives.

        The product of two terms is their union, so there are few. One matrix product with the
        fitted counts then holds every entry of every model's information matrix.
        """
        terms, width = np.array(self.terms), self.matrix.shape[1]
        unions, position = np.unique(terms[:, None] | terms, return_inverse=True)
        index = np.empty((width, width), np.intp)
        index[: len(terms), : len(terms)] = position.reshape(len(terms), -1)
        blocks = [contains(self.n_lists, unions.tolist())]
        for number, column in enumerate(range(len(terms), width)):
            index[column] = index[:, column] = len(unions) + number * width + np.arange(width)
            blocks.append(self.matrix * self.matrix[:, [column]])
        return np.hstack(blocks), index

    def flags(self, model: Model) -> Flags:
        """The columns that a model uses."""
        terms = [term == 0 or term in model.terms for term in self.terms]
        return np.array(terms + [curve in model.curves for curve, _, _ in self.curve_columns])

    def model(self, flags: Flags) -> Model:
        """The model that uses these columns."""
        used = flags.tolist()
        terms = frozenset(term for term, on in zip(self.terms, used, strict=False) if on and term)
        curves = zip(self.curve_columns, used[len(self.terms) :], strict=True)
        return Model(terms, tuple(dict.fromkeys(column[0] for column, on in curves if on)))


def design_for(n_lists: int, models: Sequence[Model]) -> tuple[Design, Flags]:
    """The design that holds all these models, and a row of flags for each."""
    terms = {0}.union(*(model.terms for model in models))
    curves = dict.fromkeys(curve for model in models for curve in model.curves)
    design = _shared_design(n_lists, tuple(in_order(terms)), tuple(curves))
    return design, np.array([design.flags(model) for model in models])


_shared_design = lru_cache(maxsize=16)(Design)


def contains(n_lists: int, terms: Iterable[int]) -> Floats:
    """Cells by terms: 1 where the cell is on all the term's lists."""
    masks = np.fromiter(terms, np.int16)
    cells = np.arange(1 << n_lists, dtype=np.int16)[:, None]
    return np.asarray((cells & masks) == masks, np.float64)


@cache
def members(term: int) -> tuple[int, ...]:
    """The positions of a term's lists."""
    return tuple(position for position in range(term.bit_length()) if term >> position & 1)


def in_order(terms: Iterable[int]) -> list[int]:
    """Main effects first, then pairs and so on, each in the order of the lists."""
    return sorted(terms, key=lambda term: (term.bit_count(), members(term)))


@cache
def parents(term: int) -> frozenset[int]:
    """The terms with one list fewer."""
    return frozenset(term ^ (1 << position) for position in members(term))


def with_margins(terms: Iterable[int]) -> frozenset[int]:
    """The terms and all that they contain: the hierarchical model that they generate."""
    found: set[int] = set()
    newest = set(terms)
    while newest:
        found |= newest
        newest = {parent for term in newest for parent in parents(term)} - found
    return frozenset(found - {0})


def independence(n_lists: int) -> Model:
    """The model of main effects alone."""
    return Model(frozenset(1 << position for position in range(n_lists)))


def up_to_order(n_lists: int, highest: int) -> Model:
    """The model of every term that joins at most so many lists."""
    return Model(frozenset(term for term in range(1, 1 << n_lists) if term.bit_count() <= highest))


def cell_counts(histories: Histories) -> Floats:
    """The count of every cell, with 0 in the hidden one."""
    n_lists = len(histories.lists)
    cells = histories.patterns @ (1 << np.arange(n_lists))
    return np.bincount(cells, histories.counts, 1 << n_lists).astype(np.float64)
