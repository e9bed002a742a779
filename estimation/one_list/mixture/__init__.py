"""Mixtures of zero-truncated Poisson distributions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.method_record import Method
from estimation.numerics.distributions import Floats, Whole
from estimation.numerics.intervals import critical_value
from estimation.one_list.bounds import (
    chao_limits,
    lower_bound,
    only_a_bound,
    refusal,
    under_the_bound,
    without_repeats,
)
from estimation.one_list.goodness_of_fit import few_repeats, with_fit, with_table_checks
from estimation.one_list.mixture.newton import RATE_FLOOR, Classes, Mixtures, log_fitted, variance
from estimation.one_list.mixture.selection import (
    BOUNDARY_REJECTED,
    MOST_COMPONENTS,
    Stage,
    chao_odds,
    choose,
    most_components,
    resume,
    search,
)
from estimation.one_list.resampling import Uncertainty, classes_to_draw
from estimation.result import Estimate, Scalar, with_diagnostics
from estimation.tables.frequencies import Frequencies
from notices import Notice

_NEAR_BIC = 6.0
_DISAGREE = 1.2
_GRADIENT_PASSES = 1 + 1e-4


def mixture(
    frequencies: Frequencies | pd.DataFrame,
    *,
    components: int | str | None = "bic",
    penalised: bool = False,
    reselect: bool = False,
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = n·Σⱼ qⱼ/(1 − exp(−λⱼ)) for k kinds of people, with rates λⱼ and shares qⱼ of the seen.

    `components` is k, or `"bic"` for the k with the least −2ℓ + (2k − 1)·log n, or `"npmle"` for
    the k beyond which the likelihood rises no more. Each k is fitted to convergence from
    several starts, with an open last class censored. `tables["models"]` has N̂ for every k, and
    `tables["components"]` the rates with both papers' weights. It assumes a closed population,
    Poisson episodes for each person, and no kind of people that is all but never seen.

    Where a rate goes to 0, N̂ has no bound and none is given. `penalised` keeps it finite by
    taking (θ − μ)²/2μ from the log-likelihood where θ = (N̂ − n)/n exceeds Chao's value μ.

    The interval is the delta method's or the bootstrap's. Unless `interval` names a kind, it is
    widened in two cases. It has no upper limit where a rate of 0 fits as well. And where the data
    chose k, it reaches at least as high as Chao's: BIC often takes too few components, and no
    mixture can rule out what a lower bound allows.
    With `reselect` each bootstrap replicate chooses its own k.

    Sources: Böhning et al. (2004); the Thailand 2005–2007 study; Wang and Lindsay (2005) for
    the kind of penalty.

    >>> heroin = pd.DataFrame({"episodes": range(1, 8), "count": [3057, 791, 351, 107, 80, 59, 22]})
    >>> result = mixture(heroin)
    >>> result.details["components"], round(result.estimate)
    (2, 11564)
    >>> mixture(heroin, components=3).exists
    False
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    rule = _rule(components)
    table = Frequencies.of(frequencies)
    if answer := without_repeats("mixture", table, level):
        return answer
    classes, counts = _as_batch(table)
    most = most_components(classes)
    if isinstance(rule, int) and rule > most:
        reason = Notice("too-many-components", components=rule, most=most)
        return refusal("mixture", table, reason, level)

    stages = list(search(classes, counts, most, penalised=penalised))
    if rule == "bic":
        chosen = min(stages, key=lambda stage: stage.bic[0])
    else:
        chosen = stages[: rule if isinstance(rule, int) else None][-1]
    result = _described(_answer(table, chosen, level), stages, chosen, rule)
    result = result.warn(*_warnings(stages, chosen, rule))
    if not result.exists:
        return result

    result = with_fit(
        uncertainty.analytic(result),
        table,
        lambda episodes: _expected(chosen.mixtures, episodes, open_last=False),
        2 * chosen.components - 1,
    ).warn(*under_the_bound(result, table))
    if bootstrap:
        again = rule if reselect and not isinstance(rule, int) else chosen.components
        replicates = _replicates(table, chosen, again, result, uncertainty)
        result = uncertainty.resampled(result, replicates)
    if interval is not None:
        return result
    return _widened(result, table, chosen, k_given=isinstance(rule, int))


def refit_mixture(result: Estimate, frequencies: Frequencies | pd.DataFrame) -> Estimate:
    """The mixture of `result` on a similar table, such as another linkage of the same list.

    It keeps the number of components and starts from the fitted rates, which is much quicker
    than `mixture`. It has the default interval and no diagnostics.

    >>> heroin = pd.DataFrame({"episodes": range(1, 8), "count": [3057, 791, 351, 107, 80, 59, 22]})
    >>> relinked = heroin.assign(count=[3037, 801, 351, 107, 80, 59, 22])
    >>> refit = refit_mixture(mixture(heroin), relinked)
    >>> round(refit.estimate) == round(mixture(relinked).estimate)
    True
    """
    table, level = Frequencies.of(frequencies), result.level
    if answer := without_repeats("mixture", table, level):
        return answer
    if "selection" not in result.details:
        return mixture(table, level=level)
    k, penalised = int(result.details["components"] or 1), bool(result.details["penalised"])
    classes, counts = _as_batch(table)
    if k > most_components(classes):
        return mixture(table, components=most_components(classes), penalised=penalised, level=level)

    parts = result.tables["components"]
    sizes = parts["weight_observed"].to_numpy()[None] * table.observed
    start = Mixtures(parts["rate"].to_numpy()[None], sizes)
    stage = resume(classes, counts, start, penalised=penalised)
    if not stage.converged[0] or _has_spare_component(stage.mixtures):
        return mixture(table, components=k, penalised=penalised, level=level)
    refit = _answer(table, stage, level)
    refit = replace(refit, details={"components": k, "log_likelihood": stage.log_likelihood[0]})
    if not refit.exists:
        return refit
    k_given = result.details["selection"] == "given"
    refit = Uncertainty(level).analytic(refit)
    return _widened(refit, table, stage, k_given=k_given)


def _as_batch(table: Frequencies) -> tuple[Classes, Floats]:
    return Classes(table.episodes, table.open_from is not None), table.counts[None].astype(float)


def _has_spare_component(mixtures: Mixtures) -> bool:
    """Whether a component has emptied or met its neighbour, which leaves no standard error."""
    rates, sizes = mixtures
    return bool(sizes.min() < 0.01 or (np.diff(rates) < 0.01 * rates[:, 1:]).any())


def _rule(components: int | str | None) -> int | str:
    text = "bic" if components is None else str(components).lower()
    if text in ("bic", "npmle"):
        return text
    if text.isdecimal() and int(text) > 0:
        return int(text)
    raise EstimationError(f'components is {components!r}; give 1, 2, 3..., "bic" or "npmle"')


def _expected(mixtures: Mixtures, episodes: Whole, *, open_last: bool) -> Floats:
    return np.asarray(np.exp(log_fitted(Classes(episodes, open_last), mixtures)[0]))


def _answer(table: Frequencies, stage: Stage, level: float) -> Estimate:
    if not stage.converged[0]:
        reason = Notice("mixture-not-converged", components=stage.components)
        return refusal("mixture", table, reason, level)
    if math.isinf(stage.estimate[0]):
        reason = Notice("boundary-problem", components=stage.components)
        return only_a_bound("mixture", table, reason, level)
    classes, counts = _as_batch(table)
    odds = chao_odds(classes, counts) if stage.penalised else None
    result = Estimate(
        method="mixture",
        observed=table.observed,
        estimate=stage.estimate[0],
        se=math.sqrt(variance(classes, counts, stage.mixtures, odds)),
        level=level,
        warnings=few_repeats(table.seen_at_least(2)),
    )
    if stage.penalised and not result.warnings:
        # The penalty leans on Chao's bound.
        result = result.warn(*few_repeats(table.seen(2), twice=True))
    return with_table_checks(result, table)


def _widened(result: Estimate, table: Frequencies, chosen: Stage, *, k_given: bool) -> Estimate:
    lower, upper = result.lower, result.upper
    if not k_given and table.seen(2) and table.open_from != 2:
        upper = max(upper, chao_limits(table, result.level)[1])
    if not chosen.penalised and 2 * chosen.boundary_gap[0] < critical_value(result.level) ** 2:
        # The SE is then so large that its lower limit is under what every mixture guarantees.
        lower, upper = max(lower, min(lower_bound(table, result.level), result.estimate)), math.inf
    if upper == result.upper:
        return result
    return replace(result, lower=lower, upper=upper, interval="widened")


def _described(
    result: Estimate, stages: Sequence[Stage], chosen: Stage, rule: int | str
) -> Estimate:
    """With the components of the chosen fit, and every k's figures."""
    estimates = np.array([stage.estimate[0] for stage in stages])
    converged = np.array([stage.converged[0] for stage in stages])
    models = {
        "components": [stage.components for stage in stages],
        "estimate": np.where(np.isfinite(estimates) & converged, estimates, np.nan),
        "log_likelihood": [stage.log_likelihood[0] for stage in stages],
        "bic": [stage.bic[0] for stage in stages],
        "gradient": [stage.gradient[0] for stage in stages],
        "boundary": np.isinf(estimates),
        "converged": converged,
        "chosen": [stage is chosen for stage in stages],
    }
    rates, people = chosen.mixtures.rates[0], chosen.mixtures.populations[0]
    parts = pd.DataFrame({"rate": np.where(rates > RATE_FLOOR, rates, 0.0)})
    parts["weight_observed"] = chosen.mixtures.sizes[0] / result.observed
    parts["weight_population"] = people / result.estimate
    details: dict[str, Scalar] = {
        "components": chosen.components,
        "selection": "given" if isinstance(rule, int) else rule,
        "log_likelihood": chosen.log_likelihood[0],
        "bic": chosen.bic[0],
        "gradient": chosen.gradient[0],
        "npmle": chosen.gradient[0] < _GRADIENT_PASSES and not chosen.penalised,
        "boundary": math.isinf(chosen.estimate[0]),
        "converged": chosen.converged[0],
        "penalised": chosen.penalised,
    }
    return with_diagnostics(result, details, components=parts, models=pd.DataFrame(models))


def _warnings(stages: Sequence[Stage], chosen: Stage, rule: int | str) -> Iterator[Notice]:
    k, estimate = chosen.components, chosen.estimate[0]
    if isinstance(rule, int) and k < rule:
        yield Notice("fewer-components-suffice", asked=rule, components=k)
    if rule == "npmle" and chosen.gradient[0] >= _GRADIENT_PASSES:
        yield Notice("gradient-check-fails", gradient=chosen.gradient[0], components=k)
    if rule == "bic" and k == MOST_COMPONENTS:
        yield Notice("component-limit-reached", components=k)
    if math.isfinite(estimate) and chosen.boundary_gap[0] < BOUNDARY_REJECTED:
        outcome = Notice("penalty-keeps-finite" if chosen.penalised else "may-be-far-larger")
        if k > 1 and math.isfinite(stages[k - 2].estimate[0]):
            outcome = Notice("with-fewer-components", outcome=outcome, fit=_gives(stages[k - 2]))
        yield Notice("near-boundary", outcome=outcome)
    fits = [_gives(stage) for stage in stages if stage is chosen or _disagrees(stage, chosen)]
    if len(fits) > 1:
        yield Notice("mixtures-disagree", fits=fits)


def _gives(stage: Stage) -> Notice:
    if stage.estimate[0] < math.inf:
        return Notice("components-give", components=stage.components, estimate=stage.estimate[0])
    return Notice("components-unbounded", components=stage.components)


def _disagrees(stage: Stage, chosen: Stage) -> bool:
    """Whether this fit is near the chosen one by BIC or better by AIC, and far from it in N̂."""
    extra = stage.components - chosen.components
    better_by_aic = stage.log_likelihood[0] - chosen.log_likelihood[0] > 2 * extra
    low, high = sorted((stage.estimate[0], chosen.estimate[0]))
    near = better_by_aic or stage.bic[0] < chosen.bic[0] + _NEAR_BIC
    return bool(stage.converged[0] and near and high > _DISAGREE * low)


def _replicates(
    table: Frequencies, chosen: Stage, rule: int | str, result: Estimate, uncertainty: Uncertainty
) -> pd.DataFrame:
    fitted, by_bic = chosen.mixtures, rule == "bic"
    most = rule if isinstance(rule, int) else most_components(_as_batch(table)[0])

    def tail(last: int) -> float:
        return float(_expected(fitted, np.array([last]), open_last=True)[0] / table.observed)

    episodes, open_last = table.episodes, table.open_from is not None
    cells = table.counts.astype(float)
    if uncertainty.parametric:
        episodes, open_last = classes_to_draw(table, tail), True
        cells = _expected(fitted, episodes, open_last=True)
    batches = []
    for drawn in uncertainty.tables(result, cells):
        used = np.asarray(drawn.any(axis=0))
        classes = Classes(episodes[used], open_last and bool(used[-1]))
        counts = drawn[:, used].astype(float)
        batches.append(choose(classes, counts, most, by_bic=by_bic, penalised=chosen.penalised))
    estimates, components = (np.concatenate(part) for part in zip(*batches, strict=True))
    return pd.DataFrame({"estimate": estimates, "components": components})


METHOD = Method(
    mixture,
    "frequencies",
    label="a mixture of zero-truncated Poisson distributions",
    assumes=Notice("assumes-no-unseen-kind"),
    source="Böhning et al. (2004)",
    refit=refit_mixture,
    chooses=("components",),
)
