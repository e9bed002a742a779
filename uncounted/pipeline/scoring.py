"""Judge a linkage against the true persons: its pairs, and the estimate that it leads to."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from linkage.evaluation.accuracy import compare_persons
from linkage.result import SET_ASIDE, Linkage, Tier
from linkage.tables import ADJUSTED
from uncounted.errors import InputError
from uncounted.sensitivity.result import Analysis

_TRUTH = "truth"
_FIGURES = ["estimate", "lower", "upper"]
_TRUE_FIGURES = {name: f"true_{name}" for name in _FIGURES}


def score(
    linkage: Linkage, truth: ArrayLike | None, analyse: Callable[[Linkage], Analysis] | None = None
) -> pd.DataFrame:
    """A row for each tier, `adjusted` included; with `analyse`, for each tier and method.

    Args:
        linkage: The persons to judge.
        truth: Each record's true person, the lists laid end to end. A record with none is left
            out of the pairs, and then there is no estimate from the true links.
        analyse: The study's estimates from a linkage.

    Returns:
        The columns of `compare_persons`, for `adjusted` as the mean over its draws. With
        `analyse` also `method`, `stratum`, `estimate`, `lower`, `upper`; those three from the
        true links, as `true_estimate` and so on; and `error`: estimate / true_estimate - 1.
    """
    true = _numbered(truth, sum(linkage.sizes.values()))
    rows = {tier: compare_persons(persons, true) for tier, persons in linkage.persons.items()}
    if draws := linkage.draws:
        each = [compare_persons(draws.whole(draw), true) for draw in range(len(draws))]
        rows[ADJUSTED] = {name: float(np.mean([one[name] for one in each])) for name in each[0]}
    scores = pd.DataFrame([{"tier": tier, **row} for tier, row in rows.items()])
    if analyse is None:
        return scores
    scores = scores.merge(_overall(analyse(linkage)), on="tier", how="left")
    if (true == SET_ASIDE).any():
        return scores.reindex(columns=[*scores.columns, *_TRUE_FIGURES.values(), "error"])
    best = _overall(analyse(_true_linkage(linkage, true))).drop(columns="tier")
    scores = scores.merge(best.rename(columns=_TRUE_FIGURES), on=["method", "stratum"], how="left")
    return scores.assign(error=scores["estimate"] / scores["true_estimate"] - 1)


def _numbered(truth: Any, records: int) -> NDArray[np.int32]:
    labels = pd.Series(truth)
    if len(labels) != records:
        raise InputError(
            f"The truth has {len(labels):,} values: give one for each of {records:,} records."
        )
    codes = pd.factorize(labels)[0]
    if (codes < 0).all():
        raise InputError("The truth column is empty. Name the column that tells who is who.")
    return np.where(codes < 0, SET_ASIDE, codes + 1).astype(np.int32)


def _true_linkage(linkage: Linkage, true: NDArray[np.int32]) -> Linkage:
    sizes = np.bincount(true)
    tier = Tier(_TRUTH, _TRUTH, "the true persons", int(true.max()), 0, 0, 0, int(sizes.max()), 0)
    return replace(linkage, persons={_TRUTH: true}, tiers=(tier,), accepted=_TRUTH, draws=None)


def _overall(analysis: Analysis) -> pd.DataFrame:
    """The estimates for the whole population, or all of them where there is none such."""
    rows = analysis.rows
    whole = rows[rows["stratum"] == "all"]
    return (whole if len(whole) else rows)[["tier", "method", "stratum", *_FIGURES]]
