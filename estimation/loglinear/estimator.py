"""The log-linear estimator: choose or take a model, fit it, and put an interval round it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from numbers import Real

import pandas as pd

from estimation.errors import EstimationError
from estimation.loglinear.bootstrap import (
    BOOTSTRAP_INTERVALS,
    Bootstrap,
    Estimator,
    reselection,
    with_bootstrap,
)
from estimation.loglinear.competitors import better_named_model, with_competitors
from estimation.loglinear.covariates import refit_with_covariates, uses_covariates, with_covariates
from estimation.loglinear.design import (
    CHAO,
    MOST_LISTS,
    Design,
    Flags,
    Floats,
    Model,
    cell_counts,
    design_for,
)
from estimation.loglinear.diagnostics import REASONS, Diagnosis, left_out_table, table_warnings
from estimation.loglinear.fitting import MAX_ITERATIONS, Status, fit
from estimation.loglinear.formula import write_formula
from estimation.loglinear.profile import profile
from estimation.loglinear.refitting import keeping_uncoded, stretched
from estimation.loglinear.request import Search, read_model, read_request
from estimation.loglinear.search import Ranking, finds_nobody_hidden, rank, search
from estimation.loglinear.sparse import select_pairs
from estimation.method_record import Method
from estimation.numerics.intervals import (
    check_choice,
    check_whole,
    critical_value,
    normal_interval,
    spread_factor,
)
from estimation.result import Estimate, with_diagnostics
from estimation.several_lists.overlap import overlap_warnings, refusal
from estimation.tables.covariates import HistoriesByCovariates, pooled
from estimation.tables.histories import Histories
from notices import Notice

Table = Histories | HistoriesByCovariates | pd.DataFrame

_INTERVALS = ("models", "profile", "lognormal", "normal", *BOOTSTRAP_INTERVALS)
_USUAL_REPLICATES = 1000
_USELESS_WIDTH = 10


def loglinear(
    histories: Table,
    *,
    model: str | None = None,
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int | None = 0,
    seed: int | None = 1,
    threshold: float = 0.02,
    max_iterations: int = MAX_ITERATIONS,
    covariates: Sequence[str] = (),
) -> Estimate:
    """N̂ = n + exp(β₀), from a Poisson regression of the counts of 2 to 10 lists' histories.

    The log of a history's expected count is β₀ plus a coefficient for each term whose lists
    the history is on. SE² = exp(β₀) + exp(2β₀)·Var(β₀).

    `model` is a formula (`a*b + c`), a name (`M0`, `Mt`, `Mth Chao`, `Mh Gamma3.5`...) or a
    search: `aic`, `bic`, `average`, or `stepwise`, which adds pairs with p under `threshold`.
    Left out, it is the best model by AIC, unless that rests on very few people and a steadier
    one fits about as well; and the interval is over all the models that fit.
    `details["model"]` names the model used, in a form that `model` takes.

    `covariates` names columns of the table that are no lists. The formula may then use them, as in
    `a*sex + b + c`, and the terms without them are shared by all their strata.

    `interval` is `models`, `profile` (multinomial), `lognormal` (on β₀), `normal`, or, from
    `bootstrap` replicates that each repeat the search, `percentile` or `bca`.

    Assumes a closed population, perfect matching, and that the terms left out are 0. At least
    one must be, and the data cannot show that it is.

    The named models and the profile interval (due to Cormack 1992) follow the R package
    Rcapture; `stepwise` and the handling of empty overlaps follow SparseMSE.

    >>> table = pd.DataFrame(
    ...     {
    ...         "a": [1, 0, 1, 0, 1, 0, 1],
    ...         "b": [0, 1, 1, 0, 0, 1, 1],
    ...         "c": [0, 0, 0, 1, 1, 1, 1],
    ...         "count": [300, 200, 200, 250, 75, 50, 50],
    ...     }
    ... )
    >>> round(loglinear(table, model="a*b + c").estimate)
    2125
    >>> loglinear(table).details["model"]
    'a*b + c'
    """
    if interval is not None:
        check_choice("interval", interval, _INTERVALS)
    check_whole("bootstrap", bootstrap or 0, least=0)
    check_whole("seed", seed or 0, least=0)
    check_whole("max_iterations", max_iterations, least=1)
    if not isinstance(threshold, Real) or not 0 <= threshold <= 1:
        raise EstimationError(f"threshold is {threshold!r}; give a p-value, such as 0.02")
    if covariates:
        table = HistoriesByCovariates.of(histories, covariates)
        if uses_covariates(model, table):
            return with_covariates(table, model, level, interval, resampled=bool(bootstrap))
        histories = table.pooled(Notice("model-without-covariates", covariates=table.covariates))
    histories = pooled(histories)
    refused = refusal("loglinear", histories, level, most_lists=MOST_LISTS)
    if refused and not 2 <= len(histories.lists) <= MOST_LISTS:
        return refused
    request = read_request(model, histories.lists)
    if refused:
        return refused

    averaged = isinstance(request, Search) and request.averaged
    if averaged and interval == "profile":
        raise EstimationError("an average has no profile likelihood; use the interval 'models'")

    counts = cell_counts(histories)
    ranking, repeat = _choose(request, counts, threshold, max_iterations)
    if not len(ranking.order) and not finds_nobody_hidden(ranking):
        return _without_estimate(ranking, histories, level)
    result = _under_best_model(ranking, histories, level, _describe(request, ranking, threshold))
    interval = interval or _usual_interval(request, bool(bootstrap), tied=len(ranking.tied) > 1)
    if len(ranking.models) > 1 and len(ranking.order):
        result = with_competitors(
            result, ranking, histories.lists, averaged=averaged, widen=interval == "models"
        )
    if bootstrap or interval in BOOTSTRAP_INTERVALS:
        size = bootstrap or _USUAL_REPLICATES
        draws = Bootstrap.run(
            counts, result.hidden, repeat, lists=histories.lists, size=size, seed=seed
        )
        result = with_bootstrap(result, draws, interval)
    result = _with_plain_interval(result, interval)
    if isinstance(request, Search) and request.by_default and len(histories.lists) > 2:
        result = result.warn(*better_named_model(result, counts, histories.lists))
    return _with_width_warning(result)


def _choose(
    request: Model | Search, counts: Floats, threshold: float, max_iterations: int
) -> tuple[Ranking, Estimator]:
    """The fitted models, and the way to make the same choice in other tables."""
    if isinstance(request, Model):
        ranking = rank([request], counts, "aic", max_iterations)
        return ranking, reselection(ranking, averaged=False)
    if request.criterion == "p":
        design, flags, _ = select_pairs(counts[None], threshold)
        ranking = rank([design.model(flags[0])], counts, "aic", max_iterations)
        return ranking, lambda tables: select_pairs(tables, threshold)[2].hidden
    ranking = search(request, counts, max_iterations)
    return ranking, reselection(ranking, averaged=request.averaged)


def _usual_interval(request: Model | Search, bootstrap: bool, *, tied: bool) -> str:
    if isinstance(request, Search) and request.criterion == "p":
        return "bca" if bootstrap else "lognormal"
    if bootstrap:
        return "percentile"
    over_models = isinstance(request, Search) and (request.by_default or request.averaged)
    return "models" if over_models or tied else "profile"


def _describe(request: Model | Search, ranking: Ranking, threshold: float) -> str:
    if isinstance(request, Model):
        return "given"
    if request.criterion == "p":
        return f"pairs added stepwise at p < {threshold:g}"
    if len(ranking.models) == 1:
        return "the only model"
    steadier = len(ranking.order) and ranking.best != ranking.order[0]
    how = "average weighted" if request.averaged else "near best" if steadier else "best"
    return f"{how} by {request.criterion.upper()} of {len(ranking.models):,} {request.scope} models"


def _without_estimate(ranking: Ranking, histories: Histories, level: float) -> Estimate:
    status = Status(ranking.fits.status[0])
    formula = write_formula(ranking.model(0), histories.lists)
    why = {"model": formula, "reason": REASONS[status]}
    if others := len(ranking.models) - 1:
        reason = Notice("no-model-estimable", others=others, **why)
    else:
        stalled = status == Status.NOT_CONVERGED
        reason = Notice("loglinear-not-converged" if stalled else "model-not-estimable", **why)
    return Estimate(
        method="loglinear",
        observed=histories.observed,
        level=level,
        warnings=(reason, *histories.notes, *table_warnings(histories)),
        details={"model": formula, "converged": status != Status.NOT_CONVERGED},
        tables={"left_out": left_out_table(ranking, histories.lists)},
    )


def _under_best_model(
    ranking: Ranking, histories: Histories, level: float, selection: str
) -> Estimate:
    diagnosis = Diagnosis(ranking, histories.lists)
    model, hidden = ranking.model(ranking.best), float(diagnosis.fit.hidden[0])
    likely = profile(model, ranking.counts, hidden, level)
    estimate = histories.observed + hidden
    return Estimate(
        method="loglinear",
        observed=histories.observed,
        estimate=estimate,
        lower=min(likely.lower, estimate),
        upper=max(likely.upper, estimate),
        se=float(diagnosis.fit.se[0]) if hidden else 0.0,
        level=level,
        interval="profile",
        warnings=(*diagnosis.warnings(), *overlap_warnings(histories), *table_warnings(histories)),
        details={
            **diagnosis.details(),
            "selection": selection,
            "estimate_multinomial": likely.maximum,
            "profile_lower": likely.lower,
            "profile_upper": likely.upper,
            "is_lower_bound": CHAO in model.curves and not len(ranking.tied),
        },
        tables=diagnosis.tables(),
    )


def _with_plain_interval(result: Estimate, interval: str) -> Estimate:
    """The intervals that need only a standard error, which a hidden number of 0 lacks."""
    if interval not in {"normal", "lognormal"} or not result.hidden:
        return result
    if interval == "normal":
        lower, upper = normal_interval(result.estimate, result.se, result.observed, result.level)
    else:
        # As in SparseMSE: the variance of β₀, without the hidden cell's own noise.
        variance = max(result.se**2 - result.hidden, 0.0) / result.hidden**2
        factor = spread_factor(critical_value(result.level), variance)
        lower = result.observed + result.hidden / factor
        upper = result.observed + result.hidden * factor
    return replace(result, lower=lower, upper=upper, interval=interval)


def _with_width_warning(result: Estimate) -> Estimate:
    if math.isinf(result.upper):
        return result.warn(Notice("no-upper-limit"))
    if (width := result.upper / result.lower) >= _USELESS_WIDTH:
        return result.warn(Notice("wide-interval", width=width))
    return result


def refit_loglinear(result: Estimate, histories: Table) -> Estimate:
    """A `loglinear` result for other counts of the same lists, at the cost of one fit.

    The same model is fitted. The standard error and the limits move in proportion to the hidden
    number, so they keep whatever doubt about the model they held, and the warnings stay. This
    suits the tables of many plausible linkages, which differ in a few people. A result of
    `correct_for_uncoded` takes the coded histories, and keeps its ratio of all clients to coded.
    """
    if not isinstance(result, Estimate) or not result.method.startswith("loglinear"):
        raise EstimationError("refit_loglinear needs a result of loglinear as its first argument")
    if "covariates" in result.details:
        names = str(result.details["covariates"]).split("\n")
        return refit_with_covariates(result, HistoriesByCovariates.of(histories, names))
    return keeping_uncoded(result, pooled(histories), _moved)


def _moved(result: Estimate, histories: Histories) -> Estimate:
    formula, before = result.details.get("model"), result.details.get("model_estimate")
    if not isinstance(formula, str):
        return loglinear(histories, level=result.level)
    design, flags = _prepared(formula, histories.lists)
    hidden = float(fit(design, cell_counts(histories), flags).hidden[0])
    if not (isinstance(before, float) and before > result.observed and 0 < hidden < math.inf):
        return loglinear(histories, model=formula, level=result.level)
    moved = stretched(result, histories.observed, hidden / (before - result.observed))
    return with_diagnostics(moved, {"model": formula, "model_estimate": moved.observed + hidden})


@lru_cache(maxsize=16)
def _prepared(formula: str, lists: tuple[str, ...]) -> tuple[Design, Flags]:
    return design_for(len(lists), [read_model(formula, lists)])


METHOD = Method(
    loglinear,
    "histories",
    label="a log-linear model of the capture histories",
    assumes=Notice("assumes-modelled-dependence"),
    source="Cormack (1992); the R packages Rcapture and SparseMSE",
    refit=refit_loglinear,
    chooses=("model",),
)
