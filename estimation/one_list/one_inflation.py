"""One-inflation: more people seen once than the rest of the table explains.

A missed link causes it, since the stray episode looks like a new person. So does being put off
by the first episode.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, expit

from estimation.method_record import Method
from estimation.numerics.distributions import GEOMETRIC, POISSON, Floats, Whole
from estimation.numerics.intervals import check_choice
from estimation.one_list.bounds import refusal, without_repeats
from estimation.one_list.count_models import OneInflated, Repeats, Truncated
from estimation.one_list.design_matrix import names_of, tabulate
from estimation.one_list.goodness_of_fit import with_fit
from estimation.one_list.regression import Regression, regress
from estimation.one_list.resampling import Uncertainty
from estimation.result import Estimate, with_diagnostics
from estimation.tables.frequencies import Frequencies
from notices import Notice

_FAMILIES = {"poisson": POISSON, "geometric": GEOMETRIC}
_NO_GAIN = 1e-6


@dataclass(frozen=True)
class InflationTest:
    """The likelihood-ratio test of one-inflation. Its figures are NaN if it cannot be made.

    `extra_ones` is the number of people seen once beyond what the family explains.
    `estimate_if_spurious` is the population if those are no people at all but stray episodes
    of others; it can be under the number observed.
    """

    family: str
    statistic: float = math.nan
    p_value: float = math.nan
    extra_ones: float = math.nan
    estimate_if_spurious: float = math.nan


def one_inflation_test(
    frequencies: Frequencies | pd.DataFrame,
    *,
    family: str | None = None,
    covariates: Sequence[str] = (),
) -> InflationTest:
    """Test a truncated `poisson` or `geometric` distribution against the same with extra ones.

    Twice the gain in log-likelihood is referred to ½χ²₀ + ½χ²₁, since no inflation is the edge
    of the parameter's range. The default family is the one that fits better with extra ones.
    Rates that vary more than the family allows also give a small p-value: see the ratio plot.

    Source: Godwin and Böhning (2017).

    >>> table = pd.DataFrame({"episodes": [1, 2, 3, 4, 5], "count": [500, 270, 180, 90, 53]})
    >>> one_inflation_test(table, family="poisson").p_value < 0.001
    True
    """
    if family is not None:
        check_choice("family", family, tuple(_FAMILIES))
    table = Frequencies.of(frequencies)
    if not table.seen_at_least(3) or not table.seen(1):
        return InflationTest(family or "poisson")
    tests = [_test(table, name, covariates) for name in _FAMILIES if family in (name, None)]
    return max(tests, key=lambda pair: pair[0])[1]


def _test(table: Frequencies, name: str, covariates: Sequence[str]) -> tuple[float, InflationTest]:
    """The inflated model's log-likelihood, and the test."""
    family = _FAMILIES[name]
    cells, designs = tabulate(table, [covariates, ()])
    designs = [design.independent_on(np.ones(len(design.matrix), bool)) for design in designs]
    plain = Regression(Truncated(family), designs[:1], cells).fit()
    fit = Regression(OneInflated(family, of_population=False), designs, cells).fit()
    if not (plain.converged and fit.converged):
        return -math.inf, InflationTest(name)
    gain = fit.log_likelihood - plain.log_likelihood
    statistic = 2 * gain if gain > _NO_GAIN else 0.0
    p_value = float(chdtrc(1, statistic)) / 2 if statistic else 1.0
    share = float(expit(fit.coefficients[-1])) if statistic else 0.0
    real = (1 - share) * (table.observed + fit.hidden) if math.isfinite(fit.hidden) else math.nan
    return fit.log_likelihood, InflationTest(name, statistic, p_value, share * table.observed, real)


def poisson_inflated(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    inflation: str = "observed",
    inflation_covariates: Sequence[str] = (),
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """A truncated Poisson distribution with a share ω of extra ones, logit ω linear too.

    With `inflation="observed"`, ω of the people seen are recorded once whatever their episodes,
    and N̂ = Σᵢ 1/(1 − p₀ᵢ). With `"population"`, ω of everybody are seen exactly once, and
    N̂ = Σᵢ 1/(1 − (1 − ω)p₀ᵢ). Both assume one rate for all who share their covariates, and
    that the extra ones are people; `details` has the test and `estimate_if_spurious`.

    Sources: Godwin and Böhning (2017); Böhning and van der Heijden (2019).

    >>> table = pd.DataFrame({"episodes": [1, 2, 3, 4, 5], "count": [500, 270, 180, 90, 53]})
    >>> poisson_inflated(table).estimate < 1300
    True
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    predictors = [names_of(covariates), names_of(inflation_covariates)]
    return _inflated("poisson", Frequencies.of(frequencies), predictors, inflation, uncertainty)


def geometric_inflated(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    inflation: str = "observed",
    inflation_covariates: Sequence[str] = (),
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """As `poisson_inflated`, with the geometric p₀ = 1/(1 + μ) and that method's formulas.

    It assumes rates that vary between people as an exponential distribution does.

    Source: Böhning and van der Heijden (2019).

    >>> table = pd.DataFrame({"episodes": ["1", "2", "3+"], "count": [600, 200, 200]})
    >>> round(geometric_inflated(table).estimate)
    2000
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    predictors = [names_of(covariates), names_of(inflation_covariates)]
    return _inflated("geometric", Frequencies.of(frequencies), predictors, inflation, uncertainty)


def poisson_repeats(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = n + Σᵢ p₀ᵢ/(1 − p₀ᵢ − p₁ᵢ) over those seen at least twice, who alone are fitted.

    The people seen once count for themselves and have no say in the rate. It assumes that the
    others are Poisson, with one rate for all who share their covariates.

    Source: Böhning and van der Heijden (2019), the zero-one-truncated model.

    >>> table = pd.DataFrame({"episodes": [1, 2, 3, 4, 5], "count": [500, 270, 180, 90, 53]})
    >>> more_ones = table.assign(count=[900, 270, 180, 90, 53])
    >>> round(poisson_repeats(table).hidden) == round(poisson_repeats(more_ones).hidden)
    True
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    table = Frequencies.of(frequencies)
    if answer := _without_threes("poisson-repeats", table, level):
        return answer
    result = regress("poisson-repeats", table, Repeats(), [covariates], uncertainty)
    if result.exists and "rate" in result.details:
        result = _with_fit_of_repeats(result, table)
    if result.exists and not _test(table, "poisson", covariates)[1].statistic > 0:
        return result.warn(Notice("ones-set-aside-needlessly"))
    return result


def _with_fit_of_repeats(result: Estimate, table: Frequencies) -> Estimate:
    """The ones are taken as they stand, which costs a degree of freedom as the rate does."""
    predictor = np.log([float(result.details["rate"] or 0)])

    def expected(episodes: Whole) -> Floats:
        rows = np.tile(predictor, (1, len(episodes)))
        shares = np.exp(Repeats().likelihood(rows, episodes, episodes < 0).value)
        return np.where(episodes == 1, table.seen(1), table.seen_at_least(2) * shares)

    return with_fit(result, table, expected, 2)


def _without_threes(method: str, table: Frequencies, level: float) -> Estimate | None:
    if not table.observed:
        return without_repeats(method, table, level)
    if table.seen_at_least(3) and table.episodes[table.episodes > 1][0] != table.open_from:
        return None
    return refusal(method, table, Notice("too-few-repeat-classes"), level)


def _inflated(
    family: str,
    table: Frequencies,
    predictors: Sequence[Sequence[str]],
    inflation: str,
    uncertainty: Uncertainty,
) -> Estimate:
    check_choice("inflation", inflation, ("observed", "population"))
    method = f"{family}-inflated"
    if answer := _without_threes(method, table, uncertainty.level):
        return answer
    model = OneInflated(_FAMILIES[family], of_population=inflation == "population")
    result = regress(method, table, model, predictors, uncertainty)
    if not result.exists:
        return result
    test = _test(table, family, predictors[0])[1]
    details = {
        "inflation_statistic": test.statistic,
        "inflation_p_value": test.p_value,
        "extra_ones": test.extra_ones,
        "estimate_if_spurious": test.estimate_if_spurious,
    }
    result = with_diagnostics(result, details)
    if test.statistic == 0 and not predictors[1]:
        return result.warn(Notice("no-extra-ones", family=family))
    return result


POISSON_INFLATED = Method(
    poisson_inflated,
    "frequencies",
    label="a one-inflated zero-truncated Poisson model",
    source="Godwin and Böhning (2017)",
)
GEOMETRIC_INFLATED = Method(
    geometric_inflated,
    "frequencies",
    label="a one-inflated zero-truncated geometric model",
    source="Böhning and van der Heijden (2019)",
)
POISSON_REPEATS = Method(
    poisson_repeats,
    "frequencies",
    label="a Poisson model of the people seen more than once",
    source="Böhning and van der Heijden (2019)",
)
