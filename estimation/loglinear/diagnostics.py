"""Figures, tables and warnings that say how far a log-linear fit can be believed."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import chdtrc

from estimation.loglinear.design import EQUAL, Floats, Indices, in_order, members
from estimation.loglinear.fitting import MAX_ITERATIONS, Fits, Status
from estimation.loglinear.formula import write_formula, write_term
from estimation.loglinear.request import read_model
from estimation.loglinear.search import Ranking, competing, rank, weights
from estimation.numerics.intervals import p_in_words
from estimation.result import Scalar
from estimation.tables.histories import Histories
from notices import Notice
from notices.wording import some

BAD_FIT = 0.05
LARGE_BIAS = 0.1
_MODELS_SHOWN = 200
_NAMED_IN_A_WARNING = 6
_COMPARISON_MODELS = ("independence", "all two-way", "Mth Chao")

REASONS = {
    Status.COLLAPSED: Notice("hidden-goes-to-zero"),
    Status.UNBOUNDED: Notice("hidden-unbounded"),
    Status.UNIDENTIFIED: Notice("hidden-not-identifiable"),
    Status.NOT_CONVERGED: Notice("fit-not-converged"),
}


def table_warnings(histories: Histories) -> Iterator[Notice]:
    """Empty lists, and pairs of lists that share nobody."""
    lists, overlaps = histories.lists, histories.overlaps
    filled = np.flatnonzero(overlaps.diagonal()).tolist()
    if empty := [name for position, name in enumerate(lists) if position not in filled]:
        yield Notice("empty-lists", lists=empty)
    apart = [(lists[i], lists[j]) for i, j in combinations(filled, 2) if not overlaps[i, j]]
    if pairs := [Notice("pair-of-lists", lists=pair) for pair in apart]:
        yield Notice("pairs-without-overlap", pairs=some(pairs, _NAMED_IN_A_WARNING))


def misfit_warnings(deviance: float, df: int, p_value: float) -> Iterator[Notice]:
    """A warning if the deviance is more than chance would give."""
    if p_value < BAD_FIT:
        yield Notice("model-fits-badly", deviance=deviance, df=df, p=p_in_words(p_value))


@dataclass(frozen=True)
class Diagnosis:
    """Of the best model in a ranking."""

    ranking: Ranking
    lists: Sequence[str]

    @cached_property
    def fit(self) -> Fits:
        return self.ranking.fits.take([self.ranking.best])

    @cached_property
    def _finite_columns(self) -> Floats:
        finite = self.fit.used[0] & np.isfinite(self.fit.coefficients[0])
        return self.ranking.design.matrix[:, finite]

    @cached_property
    def _covariance(self) -> Floats:
        information = (self._finite_columns.T * self.fit.fitted[0]) @ self._finite_columns
        return np.asarray(np.linalg.pinv(information, rcond=1e-13, hermitian=True), np.float64)

    @cached_property
    def _testable_df(self) -> int:
        """Degrees of freedom without the cells and coefficients that empty overlaps remove."""
        live = self._finite_columns[self.fit.fitted[0] > 0]
        return len(live) - int(np.linalg.matrix_rank(live))

    @cached_property
    def p_value(self) -> float:
        df = self._testable_df
        return float(chdtrc(df, self.fit.deviance[0])) if df else math.nan

    @cached_property
    def bias(self) -> float:
        """The first-order bias of the fitted hidden cell."""
        if self.fit.status[0] != Status.REGULAR:
            return math.nan
        columns, covariance = self._finite_columns, self._covariance
        leverage = self.fit.fitted[0] * ((columns @ covariance) * columns).sum(axis=1)
        shift = covariance[0, 0] - covariance[0] @ (leverage @ columns)
        return float(self.fit.hidden[0] * shift / 2)

    @cached_property
    def _comparison(self) -> pd.DataFrame:
        """The usual models, to show how far a model that fits badly could be out."""
        names = _COMPARISON_MODELS if len(self.lists) > 2 else _COMPARISON_MODELS[:1]
        models = [read_model(name, self.lists) for name in names]
        usual = rank(models, self.ranking.counts, "aic", MAX_ITERATIONS)
        rows = np.flatnonzero(usual.fits.has_estimate)
        return pd.DataFrame({"model": np.array(names)[rows], **_figures(usual, rows)})

    def details(self) -> dict[str, Scalar]:
        ranking, best = self.ranking, self.ranking.best
        parameters = int(ranking.parameters[best])
        dropped = self._term_names()[ranking.models[best] & ~self.fit.used[0]].tolist()
        return {
            "model": write_formula(ranking.model(best), self.lists),
            "model_estimate": float(ranking.counts.sum() + self.fit.hidden[0]),
            "model_se": float(self.fit.se[0]),
            "parameters": parameters,
            "deviance": float(self.fit.deviance[0]),
            "df": len(ranking.counts) - 1 - parameters,
            "p_value": self.p_value,
            "aic": float(ranking.score("aic")[best]),
            "bic": float(ranking.score("bic")[best]),
            "bias": self.bias,
            "converged": True,
            **({"set_to_zero": " ".join(dropped)} if dropped else {}),
        }

    def warnings(self) -> Iterator[Notice]:
        model, status = self.ranking.model(self.ranking.best), self.fit.status[0]
        if self.p_value < BAD_FIT:
            yield from misfit_warnings(self.fit.deviance[0], self._testable_df, self.p_value)
            usual = zip(self._comparison["model"], self._comparison["estimate"], strict=True)
            if models := [Notice("model-gives", model=name, estimate=size) for name, size in usual]:
                yield Notice("comparison-models", models=models)
        if not self._testable_df and len(self.lists) > 2:
            yield Notice("model-saturated")
        if abs(self.bias) > LARGE_BIAS * (self.ranking.counts.sum() + self.fit.hidden[0]):
            yield Notice("large-bias", bias=self.bias)
        if status == Status.EXTENDED:
            yield Notice("infinite-coefficients")
        if status == Status.COLLAPSED:
            yield Notice("nobody-hidden")
        lacking = [name for i, name in enumerate(self.lists) if 1 << i not in model.terms]
        if lacking and EQUAL not in model.curves:
            yield Notice("no-main-effect", lists=lacking)

    def tables(self) -> dict[str, pd.DataFrame]:
        fit = fit_table(self.ranking.counts, self.fit.fitted[0], self.lists)
        tables = {"fit": fit, "coefficients": self._coefficient_table()}
        return {**tables, "comparison": self._comparison} if self.p_value < BAD_FIT else tables

    def _term_names(self) -> NDArray[np.str_]:
        design = self.ranking.design
        names = [write_term(term, self.lists) or "intercept" for term in design.terms]
        return np.array(names + [name for _, name, _ in design.curve_columns])

    def _coefficient_table(self) -> pd.DataFrame:
        design, used = self.ranking.design, self.fit.used[0]
        values, scales = self.fit.coefficients[0, used], design.scales[used]
        se = np.full(len(values), np.nan)
        if self.fit.status[0] == Status.REGULAR:
            se[np.isfinite(values)] = np.sqrt(np.abs(self._covariance.diagonal()))
        columns = {"coefficient": values / scales, "se": se / np.abs(scales)}
        return pd.DataFrame({"term": self._term_names()[used], **columns})


def fit_table(counts: Floats, fitted: Floats, lists: Sequence[str]) -> pd.DataFrame:
    """Observed against fitted people, a row a history. Both arrays begin with the hidden cell."""
    cells = in_order(range(1, len(counts)))
    observed, fitted = counts[cells], fitted[cells]
    columns = {
        "history": [" & ".join(lists[i] for i in members(cell)) for cell in cells],
        "lists": [cell.bit_count() for cell in cells],
        "observed": observed.astype(np.int64),
        "fitted": fitted,
        "residual": (observed - fitted) / np.sqrt(np.where(fitted > 0, fitted, 1)),
    }
    return pd.DataFrame(columns)


def _figures(ranking: Ranking, rows: Indices) -> dict[str, Floats | NDArray[np.int64]]:
    fits = ranking.fits.take(rows)
    return {
        "estimate": ranking.counts.sum() + fits.hidden,
        "se": fits.se,
        "deviance": fits.deviance,
        "df": (len(ranking.counts) - 1 - ranking.parameters[rows]).astype(np.int64),
        "aic": ranking.score("aic")[rows],
        "bic": ranking.score("bic")[rows],
    }


def models_table(ranking: Ranking, lists: Sequence[str]) -> pd.DataFrame:
    """The best models that have an estimate, with every competing one among them."""
    competes = competing(ranking.gaps)
    rows = ranking.order[: max(_MODELS_SHOWN, int(competes.sum()))]
    columns = {
        "model": [write_formula(ranking.model(row), lists) for row in rows.tolist()],
        **_figures(ranking, rows),
        "delta": ranking.gaps[rows],
        "weight": weights(ranking.gaps)[rows],
        "competing": competes[rows],
        "chosen": (rows == ranking.best) | np.isin(rows, ranking.tied),
    }
    return pd.DataFrame(columns)


def left_out_table(ranking: Ranking, lists: Sequence[str]) -> pd.DataFrame:
    """The simplest models that have no estimate, and why."""
    rows = ranking.left_out[:_MODELS_SHOWN].tolist()
    models = pd.Series([write_formula(ranking.model(row), lists) for row in rows], dtype=str)
    # A column of text would keep only the notices' words.
    reasons = pd.Series([REASONS[Status(ranking.fits.status[row])] for row in rows], dtype=object)
    return pd.DataFrame({"model": models, "reason": reasons})
