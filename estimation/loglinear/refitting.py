"""A result carried over to other counts of the same lists, without doing all its work again."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.loglinear.design import Floats, cell_counts, in_order
from estimation.loglinear.diagnostics import fit_table
from estimation.result import Estimate, with_diagnostics
from estimation.tables.histories import Histories

# The log hidden number is about linear in the logarithm of a large count, and in a small count
# itself. Adding this many people before taking logarithms gives both.
_SMALL_COUNT = 5


def stretched(result: Estimate, observed: int, stretch: float) -> Estimate:
    """With the hidden number, its limits and its error multiplied, and without the diagnostics."""
    shared = result.details.get("shared_se")
    return Estimate(
        method=result.method,
        observed=observed,
        estimate=observed + stretch * result.hidden,
        lower=observed + stretch * (result.lower - result.observed),
        upper=observed + stretch * (result.upper - result.observed),
        se=stretch * result.se,
        level=result.level,
        interval=result.interval,
        warnings=result.warnings,
        details={"shared_se": stretch * shared} if isinstance(shared, float) else {},
    )


def keeping_uncoded(
    result: Estimate, histories: Histories, move: Callable[[Estimate, Histories], Estimate]
) -> Estimate:
    """`move`, which knows only of coded clients, for a result that may include the others."""
    ratio = result.details.get("uncoded_ratio")
    if not isinstance(ratio, float):
        return move(result, histories)
    if math.isnan(ratio):
        return replace(result, observed=histories.observed)
    moved = _times(move(_times(result, 1 / ratio), histories), ratio)
    moved = replace(moved, lower=max(moved.lower, moved.observed))
    return with_diagnostics(moved, {"uncoded_ratio": ratio})


def _times(result: Estimate, ratio: float) -> Estimate:
    lower, upper, se = ratio * result.lower, ratio * result.upper, ratio * result.se
    return replace(result, estimate=ratio * result.estimate, lower=lower, upper=upper, se=se)


def fit_with_influence(
    counts: Floats, fitted: Floats, influence: Floats, lists: Sequence[str]
) -> pd.DataFrame:
    """The table of the fit, with how far one more person in a cell moves the log hidden number.

    `counts` begins with the hidden cell, and the other two leave it out.
    """
    table = fit_table(counts, np.r_[0, fitted], lists)
    return table.assign(influence=np.r_[0, influence][in_order(range(1, len(counts)))])


def refit_by_influence(result: Estimate, histories: Histories | pd.DataFrame) -> Estimate:
    """The linear response of a result that has such a table (Giordano et al. 2018).

    Only the shares of the histories count as evidence, so twice the people give twice the result.
    """
    return keeping_uncoded(result, Histories.of(histories), _by_influence)


def _by_influence(result: Estimate, histories: Histories) -> Estimate:
    if not result.exists:
        return replace(result, observed=histories.observed)
    fit, scale = result.tables["fit"], histories.observed / result.observed
    filled = histories.select(fit.loc[fit["lists"] == 1, "history"].tolist())
    counts = cell_counts(filled)[in_order(range(1, len(fit) + 1))] / scale
    before = fit["observed"].to_numpy() + _SMALL_COUNT
    change = fit["influence"].to_numpy() @ (before * np.log((counts + _SMALL_COUNT) / before))
    return stretched(result, histories.observed, scale * math.exp(change))
