"""Design matrices from the columns that a regression names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.numerics.collinearity import independent_columns
from estimation.numerics.distributions import Flags, Floats, Whole
from estimation.tables.frequencies import Frequencies

_MOST_TERMS = 300


@dataclass(frozen=True)
class Design:
    """A row for each distinct set of covariates, and a column for each term.

    Numbers are centred and scaled, which keeps the fit well conditioned; `to_own_units` turns
    coefficients back.
    """

    terms: tuple[str, ...]
    matrix: Floats
    centres: Floats
    scales: Floats

    def independent_on(self, rows: Flags) -> Design:
        """Without the terms that earlier ones determine in these rows."""
        if len(self.terms) == 1:
            return self
        kept = independent_columns(self.matrix[rows])
        terms = tuple(self.terms[position] for position in kept)
        return Design(terms, self.matrix[:, kept], self.centres[kept], self.scales[kept])

    def to_own_units(self) -> Floats:
        """The matrix that takes fitted coefficients to those of the columns as given."""
        change = np.diag(1 / self.scales)
        change[0] -= self.centres / self.scales
        return change


@dataclass(frozen=True)
class Cells:
    """People counted by their set of covariates (a row of the designs) and their class."""

    group: Whole
    episodes: Whole
    is_open: Flags
    counts: Floats

    def where(self, kept: Flags) -> Cells:
        return Cells(self.group[kept], self.episodes[kept], self.is_open[kept], self.counts[kept])


def names_of(covariates: str | Sequence[str] | None) -> tuple[str, ...]:
    """Column names without repeats; a lone name need not be in a list."""
    return (covariates,) if isinstance(covariates, str) else tuple(dict.fromkeys(covariates or ()))


def tabulate(table: Frequencies, predictors: Sequence[Sequence[str]]) -> tuple[Cells, list[Design]]:
    """The table's cells, and a design for each predictor's covariates."""
    predictors = [names_of(predictor) for predictor in predictors]
    names = list(dict.fromkeys(name for predictor in predictors for name in predictor))
    if not names:
        group = np.zeros(len(table.episodes), np.int64)
        people = table.counts.astype(float)
        cells = Cells(group, table.episodes, table.is_open(table.episodes), people)
        return cells, [_design({}, 1) for _ in predictors]

    columns = _columns(table, names)
    codes = np.column_stack([pd.factorize(column)[0] for column in columns.values()])
    _, first, group = np.unique(codes, axis=0, return_index=True, return_inverse=True)
    span = int(table.episodes[-1]) + 1
    keys, cell = np.unique(group.ravel() * span + table.rows.episodes, return_inverse=True)
    counts = np.bincount(cell, table.rows.counts).astype(float)
    cells = Cells(keys // span, keys % span, table.is_open(keys % span), counts)
    return cells, [
        _design({name: columns[name].iloc[first] for name in predictor}, len(first))
        for predictor in predictors
    ]


def _columns(table: Frequencies, names: Sequence[str]) -> dict[str, pd.Series]:
    frame = pd.DataFrame() if table.rows.columns is None else table.rows.columns
    for name in names:
        if name not in frame.columns:
            known = ", ".join(map(str, frame.columns)) or "none"
            raise EstimationError(
                f"There is no covariate {name!r}. The table's other columns are: {known}."
            )
    return {name: frame[name] for name in names}


def _design(columns: dict[str, pd.Series], rows: int) -> Design:
    terms: list[tuple[str, Floats, float, float]] = [("intercept", np.ones(rows), 0.0, 1.0)]
    for name, column in columns.items():
        missing = column.isna().to_numpy()
        if pd.api.types.is_numeric_dtype(column):
            terms += _slope(name, column.to_numpy(np.float64, na_value=np.nan)[~missing], missing)
        else:
            labels = column.astype("string").fillna("").to_numpy(str)
            levels = np.unique(labels[~missing])
            if len(terms) + len(levels) > _MOST_TERMS:
                raise EstimationError(
                    f"The covariate {name!r} has {len(levels):,} values, and a regression takes "
                    f"{_MOST_TERMS} terms at most. Band it, or give it as numbers."
                )
            terms += [(f"{name}={level}", (labels == level) * 1.0, 0, 1) for level in levels[1:]]
        if missing.any():
            terms.append((f"{name} missing", missing.astype(float), 0, 1))
    labelled, values, centres, scales = zip(*terms, strict=True)
    return Design(labelled, np.column_stack(values), np.array(centres), np.array(scales))


def _slope(name: str, known: Floats, missing: Flags) -> list[tuple[str, Floats, float, float]]:
    """One linear term. Missing values count as 0, which their own term then makes up for."""
    if np.isinf(known).any():
        raise EstimationError(f"The covariate {name!r} has an infinite value. Mend or empty it.")
    if not known.size:
        return []
    values = np.zeros(len(missing))
    values[~missing] = known
    centre, scale = float(values.mean()), float(values.std()) or 1.0
    return [(name, (values - centre) / scale, centre, scale)]
