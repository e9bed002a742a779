"""A result carried over to a table much like its own, without a new search or profile."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

import pandas as pd

from estimation.errors import EstimationError
from estimation.loglinear.design import Design, Flags, cell_counts, design_for
from estimation.loglinear.estimator import loglinear
from estimation.loglinear.fitting import fit
from estimation.loglinear.request import read_model
from estimation.result import Estimate
from estimation.tables.histories import Histories


def refit_loglinear(result: Estimate, histories: Histories | pd.DataFrame) -> Estimate:
    """A `loglinear` result for other counts of the same lists, at the cost of one fit.

    The same model is fitted. The standard error and the limits move in proportion to the hidden
    number, so they keep whatever doubt about the model they held, and the warnings stay. This
    suits the tables of many plausible linkages, which differ in a few people. A result of
    `correct_for_uncoded` takes the coded histories, and keeps its ratio of all clients to coded.
    """
    if not isinstance(result, Estimate) or not result.method.startswith("loglinear"):
        raise EstimationError("refit_loglinear needs a result of loglinear as its first argument")
    histories = Histories.of(histories)
    ratio = result.details.get("uncoded_ratio")
    if not isinstance(ratio, float):
        return _moved(result, histories)
    if math.isnan(ratio):
        return replace(result, observed=histories.observed)
    moved = _times(_moved(_times(result, 1 / ratio), histories), ratio)
    return replace(
        moved,
        lower=max(moved.lower, moved.observed),
        details={**moved.details, "uncoded_ratio": ratio},
    )


def _times(result: Estimate, ratio: float) -> Estimate:
    return replace(
        result,
        estimate=ratio * result.estimate,
        lower=ratio * result.lower,
        upper=ratio * result.upper,
        se=ratio * result.se,
    )


def _moved(result: Estimate, histories: Histories) -> Estimate:
    formula, before = result.details.get("model"), result.details.get("model_estimate")
    if not isinstance(formula, str):
        return loglinear(histories, level=result.level)
    design, flags = _prepared(formula, histories.lists)
    hidden = float(fit(design, cell_counts(histories), flags).hidden[0])
    if not (isinstance(before, float) and before > result.observed and 0 < hidden < math.inf):
        return loglinear(histories, model=formula, level=result.level)
    stretch, observed = hidden / (before - result.observed), histories.observed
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
        details={"model": formula, "model_estimate": observed + hidden},
    )


@lru_cache(maxsize=16)
def _prepared(formula: str, lists: tuple[str, ...]) -> tuple[Design, Flags]:
    model = read_model(formula, lists)
    design = design_for(len(lists), [model])
    return design, design.flags(model)
