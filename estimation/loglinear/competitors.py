"""What the models of a search say together: their spread, their average and a joint interval."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from estimation.loglinear.design import Floats
from estimation.loglinear.diagnostics import left_out_table, models_table
from estimation.loglinear.fitting import MAX_ITERATIONS, Status
from estimation.loglinear.formula import write_formula
from estimation.loglinear.request import Search
from estimation.loglinear.search import Ranking, among_tied, competing, search, weights
from estimation.numerics.averaging import Average, own_noise
from estimation.result import Estimate, with_diagnostics
from notices import Notice

_WIDE_SPREAD = 1.5
_ALL_NAMED = 7


def with_competitors(
    result: Estimate, ranking: Ranking, lists: Sequence[str], *, averaged: bool, widen: bool
) -> Estimate:
    """The chosen model's result with the rest of the search.

    `averaged` makes the weighted average the estimate. `widen` makes the interval hold the
    doubt about the model: it then covers the chosen model's own and every competing estimate.
    """
    rows, observed = ranking.order, result.observed
    hidden, gaps = ranking.fits.hidden[rows], ranking.gaps[rows]
    models = averaged_by_gaps(hidden, ranking.fits.variance[rows], gaps)
    rivals = hidden[competing(gaps)]
    average = observed + float(models.weights @ hidden)
    least, most = observed + rivals.min(), observed + rivals.max()
    estimate = average if averaged else result.estimate
    if len(ranking.tied) and not averaged:
        tied = ranking.fits.hidden[ranking.tied]
        estimate = observed + float(among_tied(tied, np.ones(len(tied), np.bool_)))
        span = {"least": observed + tied.min(), "most": observed + tied.max()}
        result = result.warn(Notice("models-tie", models=len(tied), **span))
    lower, upper = limits_over_models(result, models, [least, most, estimate])
    result = result.warn(*spread_warnings(result, observed + rivals))
    details = {
        "models": len(ranking.models),
        "left_out": len(ranking.left_out),
        "competing": len(rivals),
        "competing_lowest": least,
        "competing_highest": most,
        "spread": most / least,
        "average": average,
        "models_lower": lower,
        "models_upper": upper,
    }
    tables = {"models": models_table(ranking, lists), "left_out": left_out_table(ranking, lists)}
    result = with_diagnostics(replace(result, estimate=estimate), details, **tables)
    result = result.warn(*_passed_over(ranking, lists), *_left_out(ranking, lists))
    if averaged or widen:
        result = replace(result, se=max(models.se(result.hidden), result.se))
    return replace(result, lower=lower, upper=upper, interval="models") if widen else result


def averaged_by_gaps(hidden: Floats, variances: Floats, gaps: Floats) -> Average:
    """Of models this far behind the best. `variances` are of the fitted log hidden numbers."""
    return Average(weights(gaps), np.log(hidden), variances + own_noise(np.log(hidden)))


def limits_over_models(
    result: Estimate, models: Average, estimates: Iterable[float]
) -> tuple[float, float]:
    """The average's limits, widened to hold the chosen model's own and these estimates."""
    fewest, most = (result.observed + hidden for hidden in models.limits(result.level))
    held = [fewest, most, result.lower, result.upper, *estimates]
    return min(held), max(held)


def spread_warnings(result: Estimate, rivals: Floats) -> Iterator[Notice]:
    """A warning if the estimates of the competing models lie far apart, or beyond the limits."""
    least, most = float(rivals.min()), float(rivals.max())
    if most / least >= _WIDE_SPREAD or least < result.lower or most > result.upper:
        spread = {"least": least, "most": most, "spread": most / least}
        yield Notice("competing-models-differ", models=len(rivals), **spread)


def better_named_model(result: Estimate, counts: Floats, lists: Sequence[str]) -> Iterator[Notice]:
    """A warning if a model that the search does not cover fits better and disagrees."""
    named = search(Search("aic", "heterogeneity"), counts, MAX_ITERATIONS)
    size = result.observed + named.fits.hidden[named.best]
    better = len(named.order) and named.score("aic")[named.best] < float(result.details["aic"] or 0)
    if better and not result.lower <= size <= result.upper:
        formula = write_formula(named.model(named.best), lists)
        yield Notice("heterogeneity-model-disagrees", model=formula, estimate=size)


def _passed_over(ranking: Ranking, lists: Sequence[str]) -> Iterator[Notice]:
    first = int(ranking.order[0])
    if first != ranking.best:
        yield Notice(
            "best-model-passed-over",
            criterion=ranking.criterion.upper(),
            model=write_formula(ranking.model(first), lists),
            estimate=ranking.counts.sum() + ranking.fits.hidden[first],
        )


def _left_out(ranking: Ranking, lists: Sequence[str]) -> Iterator[Notice]:
    rows, status = ranking.left_out, ranking.fits.status
    if not len(rows):
        return
    shown = rows if len(rows) <= _ALL_NAMED else rows[:1]
    names = [write_formula(ranking.model(row), lists) for row in shown.tolist()]
    more = len(rows) - len(shown)
    models = Notice("and-more", shown=names, more=more) if more else names
    yield Notice("models-left-out", models=models)
    score = ranking.score(ranking.criterion)
    open_ended = np.isin(status, (Status.UNBOUNDED, Status.UNIDENTIFIED))
    if (score[open_ended] < score[ranking.order[0]]).any():
        yield Notice("best-model-unbounded")
    if stalled := int(np.sum(status == Status.NOT_CONVERGED)):
        yield Notice("some-models-not-converged", models=stalled)
