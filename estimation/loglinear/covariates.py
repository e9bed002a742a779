"""Log-linear estimates with covariates: the choice of model, and the result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.loglinear.competitors import averaged_by_gaps, limits_over_models, spread_warnings
from estimation.loglinear.covariate_fitting import CovariateFit, fit_with_covariates
from estimation.loglinear.design import MOST_LISTS, Curve, Model, independence
from estimation.loglinear.diagnostics import fit_table, misfit_warnings
from estimation.loglinear.formula import named_in, read_formula, write_formula
from estimation.loglinear.refitting import stretched
from estimation.loglinear.request import Criterion, Search, read_request
from estimation.loglinear.search import competing, gaps_behind_best, weights
from estimation.numerics.intervals import INTERVALS
from estimation.result import Estimate, Scalar, with_diagnostics
from estimation.several_lists.overlap import overlap_warnings, refusal
from estimation.tables.covariates import HistoriesByCovariates
from notices import Notice

# Beyond this many cells a search takes minutes, and most of them are empty.
_MOST_CELLS = 5000
# People may differ in more than the covariates. With three lists the curves can tie, and then the
# first is taken, which gives the middle figure.
_CURVES = ((), (Curve("Darroch"),), (Curve("Poisson", 2),), (Curve("Gamma", 3.5),))


def uses_covariates(model: str | None, table: HistoriesByCovariates) -> bool:
    """Whether it is a formula that names one, or a search by AIC or BIC."""
    if named_in(model, table.covariates):
        return True
    request = read_request(model, table.lists)
    if not isinstance(request, Search):
        return False
    return request.criterion != "p" and request.scope != "heterogeneity"


def with_covariates(
    table: HistoriesByCovariates,
    model: str | None,
    level: float,
    interval: str | None,
    *,
    resampled: bool,
) -> Estimate:
    """N̂ = n + Σₛ exp(xₛ'β), where xₛ is the hidden cell of stratum s (Bishop et al. 1975)."""
    histories, names = table.pooled(), (*table.lists, *table.covariates)
    if shared := set(table.lists) & set(table.covariates):
        raise EstimationError(f"{shared.pop()!r} is both a list and a covariate; rename one")
    if refused := refusal("loglinear", histories, level, most_lists=MOST_LISTS):
        return refused
    result = Estimate(method="loglinear", observed=histories.observed, level=level)
    if len(table.tables) << len(table.lists) > _MOST_CELLS:
        return result.warn(Notice("too-many-strata", strata=len(table.tables)))

    request = None if named_in(model, table.covariates) else read_request(model, table.lists)
    criterion: Criterion = request.criterion if isinstance(request, Search) else "aic"
    if request is None:
        tried = [fit_with_covariates(table, read_formula(model or "", names))]
    else:
        curves = _CURVES if len(table.lists) > 2 else _CURVES[:1]
        tried = [fit for curve in curves for fit in _stepwise(table, curve, criterion)]
    fits = [fit for fit in tried if fit.has_estimate and (request is None or not fit.bends_down)]
    fits.sort(key=lambda fit: round(fit.score(criterion), 4))
    if not fits:
        why = {"model": write_formula(tried[0].model, names), "reason": Notice("stratum-unbounded")}
        return result.warn(Notice("model-not-estimable", **why))

    how = f"best by {criterion.upper()} of {len(tried)} models with covariates"
    result = _of_best(result, fits[0], table, "given" if request is None else how)
    kind = interval if interval in INTERVALS else "lognormal"
    lower, upper = INTERVALS[kind](result.estimate, result.se, result.observed, level)
    result = replace(result, lower=lower, upper=upper, interval=kind)
    if len(fits) > 1:
        result = _among_models(result, fits, names, criterion, widen=interval not in INTERVALS)
    if resampled or interval not in (None, "models", *INTERVALS):
        result = result.warn(Notice("interval-not-with-covariates", interval=result.interval))
    if numbers := [
        str(name)
        for name in table.strata.select_dtypes("number")
        if table.strata[name].nunique() > 2
    ]:
        result = result.warn(Notice("covariate-as-number", covariates=numbers))
    return result.warn(*overlap_warnings(histories))


def refit_with_covariates(result: Estimate, table: HistoriesByCovariates) -> Estimate:
    """The same model on other counts, with the limits moved in proportion."""
    formula = str(result.details["model"])
    fit = fit_with_covariates(table, read_formula(formula, (*table.lists, *table.covariates)))
    observed = table.pooled().observed
    if not fit.has_estimate:
        reason = Notice("model-not-estimable", model=formula, reason=Notice("stratum-unbounded"))
        return Estimate(method=result.method, observed=observed, level=result.level).warn(reason)
    moved = stretched(result, observed, fit.hidden / result.hidden if result.hidden else 1.0)
    return with_diagnostics(moved, {key: result.details[key] for key in ("model", "covariates")})


def _stepwise(
    table: HistoriesByCovariates, curves: tuple[Curve, ...], criterion: Criterion
) -> list[CovariateFit]:
    """From every covariate acting on every list, add or drop such a term or a pair of lists."""
    mains = sorted(independence(len(table.lists)).terms)
    own = [1 << len(mains) + place for place in range(len(table.covariates))]
    acting = [main | covariate for main in mains for covariate in own]
    pairs = [first | second for first, second in combinations(mains, 2) if len(mains) > 2]
    tried: dict[frozenset[int], CovariateFit] = {}

    def score(terms: frozenset[int]) -> float:
        if terms not in tried:
            tried[terms] = fit_with_covariates(table, Model(terms, curves))
        fit = tried[terms]
        return round(fit.score(criterion), 4) if fit.has_estimate else math.inf

    current = frozenset([*mains, *own, *acting])
    if math.isinf(score(current)):
        current = frozenset([*mains, *own])
    while (best := min(current, *(current ^ {t} for t in acting + pairs), key=score)) != current:
        current = best
    return list(tried.values())


def _of_best(
    result: Estimate, fit: CovariateFit, table: HistoriesByCovariates, selection: str
) -> Estimate:
    details: dict[str, Scalar] = {
        "model": write_formula(fit.model, (*table.lists, *table.covariates)),
        "selection": selection,
        "covariates": "\n".join(table.covariates),
        "parameters": len(fit.coefficients),
        "deviance": fit.deviance,
        "df": fit.df,
        "p_value": fit.p_value,
        "aic": fit.score("aic"),
        "bic": fit.score("bic"),
    }
    seen = fit.counts.sum(axis=1)
    sizes = pd.DataFrame({"observed": seen.astype(np.int64), "estimate": seen + fit.fitted[:, 0]})
    tables = {
        "fit": fit_table(fit.counts.sum(axis=0), fit.fitted.sum(axis=0), table.lists),
        "coefficients": fit.coefficients,
        "covariates": table.strata.reset_index(drop=True).join(sizes, lsuffix="_"),
    }
    result = replace(result, estimate=result.observed + fit.hidden, se=fit.se)
    result = with_diagnostics(result, details, **tables)
    return result.warn(*misfit_warnings(fit.deviance, fit.df, fit.p_value))


def _among_models(
    result: Estimate,
    fits: Sequence[CovariateFit],
    names: Sequence[str],
    criterion: Criterion,
    *,
    widen: bool,
) -> Estimate:
    """With the table of the models, best first, and an interval over them."""
    hidden = np.array([fit.hidden for fit in fits])
    gaps = gaps_behind_best(np.array([fit.score(criterion) for fit in fits]))
    columns = {
        "model": [write_formula(fit.model, names) for fit in fits],
        "estimate": result.observed + hidden,
        **{name: [getattr(fit, name) for fit in fits] for name in ("se", "deviance", "df")},
        "aic": [fit.score("aic") for fit in fits],
        "bic": [fit.score("bic") for fit in fits],
        "delta": gaps,
        "weight": weights(gaps),
        "competing": competing(gaps),
        "chosen": np.arange(len(fits)) == 0,
    }
    rivals = result.observed + hidden[competing(gaps)]
    result = with_diagnostics(result, {"models": len(fits)}, models=pd.DataFrame(columns))
    result = result.warn(*spread_warnings(result, rivals))
    if not widen:
        return result
    models = averaged_by_gaps(hidden, np.array([fit.variance for fit in fits]), gaps)
    lower, upper = limits_over_models(result, models, rivals)
    se = max(models.se(fits[0].hidden), result.se)
    return replace(result, lower=lower, upper=upper, se=se, interval="models")
