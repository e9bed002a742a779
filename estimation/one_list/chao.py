"""Chao's lower bound: plain, by regression, corrected for bias, and for few occasions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.method_record import Method
from estimation.numerics.distributions import Floats
from estimation.numerics.intervals import check_choice, check_whole
from estimation.one_list.bounds import chao_variance, lower_bound, without_twos
from estimation.one_list.count_models import OnesAndTwos
from estimation.one_list.design_matrix import names_of
from estimation.one_list.goodness_of_fit import falling_ratios, few_repeats, with_table_checks
from estimation.one_list.regression import regress
from estimation.one_list.resampling import Uncertainty
from estimation.result import Estimate
from estimation.tables.frequencies import Frequencies
from notices import Notice


class _Chao(OnesAndTwos):
    def hidden(self, predictors: Floats) -> Floats:
        rate = 2 * np.exp(predictors[0])
        return np.asarray(1 / (rate + rate**2 / 2))

    def sampling_variance(self, predictors: Floats) -> Floats:
        hidden = self.hidden(predictors)
        once_or_twice = np.exp(-2 * np.exp(predictors[0])) / hidden
        return np.asarray((1 - once_or_twice) * (1 + hidden) ** 2)


def chao(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    variance: str = "chao",
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = n + f₁²/2f₂, a lower bound however the rate varies between people.

    It assumes a closed population and Poisson episodes for each person. The variance is Chao's,
    f₂(r²/2 + r³ + r⁴/4) with r = f₁/f₂. With covariates, each person seen once or twice stands
    for 1/(λ + λ²/2) unseen ones, where λ is twice the odds of a logistic regression of twice
    against once. That regression's variance, a little larger, is to be had without covariates
    as `variance="conditional"`.

    Sources: Chao (1987); Böhning et al. (2013) for the regression.

    >>> rotterdam = pd.DataFrame({"episodes": ["1", "2", "3+"], "count": [1162, 555, 107]})
    >>> result = chao(rotterdam)
    >>> round(result.estimate), round(result.lower), round(result.upper)
    (3040, 2868, 3241)
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    check_choice("variance", variance, ("chao", "conditional"))
    table, names = Frequencies.of(frequencies), names_of(covariates)
    if answer := without_twos("chao", table, level):
        return answer
    if table.seen(1) and (names or variance == "conditional"):
        result = regress("chao", table, _Chao(), [names], uncertainty)
    else:
        result = _weighted("chao", table, 1.0, uncertainty)
    return result.warn(*falling_ratios(table))


def chao_binomial(
    frequencies: Frequencies | pd.DataFrame,
    *,
    occasions: int = 2,
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = n + (t − 1)/t · f₁²/2f₂ for t occasions; n + f₁²/4f₂ for the usual two.

    This bound assumes that a person can be seen at most once on each of t occasions, with a
    chance that may differ between people but not between occasions.

    Sources: Chao (1989); van Hest et al. (2008), whose screening van came twice a year.

    >>> rotterdam = pd.DataFrame({"episodes": ["1", "2", "3+"], "count": [1162, 555, 107]})
    >>> round(chao_binomial(rotterdam).estimate)
    2432
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    check_whole("occasions", occasions, least=2)
    table, weight = Frequencies.of(frequencies), (occasions - 1) / occasions
    if answer := without_twos("chao-binomial", table, level, weight):
        return answer
    result = _weighted("chao-binomial", table, weight, uncertainty)
    if beyond := table.seen_at_least(occasions + 1):
        figures = {"occasions": occasions, "people": beyond, "observed": table.observed}
        return result.warn(Notice("more-episodes-than-occasions", **figures))
    return result


def chao_corrected(
    frequencies: Frequencies | pd.DataFrame,
    *,
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = n + f₁(f₁ − 1)/2(f₂ + 1): Chao's bound without its upward bias in small samples.

    The assumptions are those of `chao`. It exists where f₂ = 0, but has no upper limit there.

    Source: Chao (2005).

    >>> table = pd.DataFrame({"episodes": [1, 2, 3], "count": [21, 9, 4]})
    >>> chao_corrected(table).estimate
    55.0
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    table = Frequencies.of(frequencies)
    answer = without_twos("chao-corrected", table, level)
    if answer and (math.isnan(answer.lower) or table.seen(1) < 2):
        return answer
    once, more = float(table.seen(1)), table.seen(2) + 1.0
    variance = (
        once * (once - 1) / (2 * more)
        + once * (2 * once - 1) ** 2 / (4 * more**2)
        + once**2 * (more - 1) * (once - 1) ** 2 / (4 * more**4)
    )
    result = _closed_form("chao-corrected", table, corrected_hidden, variance, uncertainty)
    if answer:
        warning = Notice("rough-lower-bound")
        lower = min(lower_bound(table, level), result.estimate)
        return replace(result, lower=lower, upper=math.inf, warnings=(warning, *table.notes))
    return result.warn(*falling_ratios(table))


def corrected_hidden(once: Floats, twice: Floats) -> Floats:
    """The hidden number of the bias-corrected bound."""
    return once * np.maximum(once - 1, 0) / (2 * (twice + 1))


def _weighted(method: str, table: Frequencies, weight: float, uncertainty: Uncertainty) -> Estimate:
    def hidden(once: Floats, twice: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(once > 0, weight * once**2 / (2 * twice), 0.0)

    variance = chao_variance(table.seen(1), table.seen(2), weight)
    return _closed_form(method, table, hidden, variance, uncertainty)


def _closed_form(
    method: str,
    table: Frequencies,
    hidden: Callable[[Floats, Floats], Floats],
    variance: float,
    uncertainty: Uncertainty,
) -> Estimate:
    once, twice = table.seen(1), table.seen(2)
    warnings = few_repeats(twice, twice=True)
    if not once:
        warnings = (Notice("bound-is-observed"),)
        # The formula's variance is 0 here. This one takes each person's rate as observed.
        missed = np.exp(-table.episodes.astype(float))
        variance = float(table.counts @ (missed * (1 - missed)))
    result = Estimate(
        method=method,
        observed=table.observed,
        estimate=table.observed + float(hidden(np.array(float(once)), np.array(float(twice)))),
        se=math.sqrt(variance),
        warnings=warnings,
        details={"f1": once, "f2": twice},
    )
    result = uncertainty.analytic(result)
    if uncertainty.bootstrap and once:
        cells = np.array([once, twice, table.seen_at_least(3)])
        drawn = np.vstack(list(uncertainty.tables(result, cells))).astype(float)
        replicates = drawn.sum(axis=1) + hidden(drawn[:, 0], drawn[:, 1])
        result = uncertainty.resampled(result, pd.DataFrame({"estimate": replicates}))
    return with_table_checks(result, table)


CHAO = Method(
    chao,
    "frequencies",
    label="Chao's lower-bound estimator",
    assumes=Notice("assumes-unseen-like-rarely-seen"),
    source="Chao (1987)",
    is_lower_bound=True,
)
CHAO_BINOMIAL = Method(
    chao_binomial,
    "frequencies",
    label="Chao's estimator for a fixed number of occasions",
    assumes=Notice("assumes-unseen-like-rarely-seen"),
    source="Chao (1989)",
    is_lower_bound=True,
)
CHAO_CORRECTED = Method(
    chao_corrected,
    "frequencies",
    label="Chao's bias-corrected estimator",
    assumes=Notice("assumes-unseen-like-rarely-seen"),
    source="Chao (2005)",
    is_lower_bound=True,
)
