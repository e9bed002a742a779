"""The zero-truncated negative binomial estimator, and its check for overdispersion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc, gammaln

from estimation.method_record import Method
from estimation.numerics.distributions import POISSON, Flags, Floats, Whole
from estimation.numerics.intervals import p_in_words
from estimation.one_list.bounds import refusal
from estimation.one_list.count_models import CountModel, Surface, Truncated
from estimation.one_list.regression import regress
from estimation.one_list.resampling import Uncertainty
from estimation.result import Estimate, with_diagnostics
from estimation.tables.frequencies import Frequencies
from notices import Notice

# A smaller gain in log-likelihood over the Poisson model is rounding.
_NO_GAIN = 1e-6
# Under this the distribution is Poisson to the precision of the arithmetic.
_LEAST_LOG_DISPERSION = -30.0


def negative_binomial(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = Σᵢ 1/(1 − (1 + αμᵢ)^(−1/α)), for episodes with mean μᵢ and variance μᵢ + αμᵢ².

    The log mean is linear in the covariates, and an open last class is censored. `details` has
    the `dispersion` α, and the `dispersion_p_value` of the likelihood ratio test that α is 0,
    which is the Poisson model. In many real tables α grows without bound, and so does N̂; the
    result is then only a lower bound.

    Assumes a closed population, and Poisson episodes at rates that have a gamma distribution.

    Sources: Cruyff and van der Heijden (2008); van Hest et al. (2008) for the check.

    >>> halving = pd.DataFrame({"episodes": ["1", "2", "3", "4+"], "count": [400, 200, 100, 100]})
    >>> result = negative_binomial(halving)
    >>> round(result.estimate), round(result.details["dispersion"], 2)
    (1600, 1.0)
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    method, table = "negative-binomial", Frequencies.of(frequencies)
    if table.open_from == 2:
        return refusal(method, table, Notice("open-class-hides-twos", open_from=2), level)
    plain = regress(method, table, Truncated(POISSON), [covariates], Uncertainty(level))
    if not plain.exists:
        return plain
    result = regress(method, table, _NegativeBinomial(), [covariates, ()], uncertainty)
    if not result.exists:
        return result
    gain = float(result.details["log_likelihood"] or 0) - float(
        plain.details["log_likelihood"] or 0
    )
    if gain < _NO_GAIN:
        plain = regress(method, table, Truncated(POISSON), [covariates], uncertainty)
        check = {"dispersion": 0.0, "dispersion_statistic": 0.0, "dispersion_p_value": 1.0}
        return with_diagnostics(plain, check).warn(Notice("no-overdispersion"))
    alpha = math.exp(result.tables["coefficients"]["coefficient"].iloc[-1])
    # α = 0 is on the edge of its range, so half of the statistic's distribution is at 0.
    p_value = float(chdtrc(1, 2 * gain)) / 2
    check = {"dispersion": alpha, "dispersion_statistic": 2 * gain, "dispersion_p_value": p_value}
    said = Notice("dispersion-check", dispersion=alpha, p=p_in_words(p_value))
    return replace(with_diagnostics(result, check), warnings=(*result.warnings, said))


class _NegativeBinomial(CountModel):
    """The predictors are log μ and log α. α is the same for everybody."""

    parts = ("rate", "dispersion")

    def likelihood(self, predictors: Floats, episodes: Whole, is_open: Flags) -> Surface:
        whole = _exactly(predictors, episodes)
        if is_open.any():
            tail = _at_least(predictors, int(episodes[is_open].min()))
            whole = Surface(*(np.where(is_open, *pair) for pair in zip(tail, whole, strict=True)))
        seen = _at_least(predictors, 1)
        return Surface(*(top - bottom for top, bottom in zip(whole, seen, strict=True)))

    def hidden(self, predictors: Floats) -> Floats:
        return np.asarray(1 / np.expm1(-_exactly(predictors, np.zeros(1, np.int64)).value))

    def start(self, mean: float) -> list[float]:
        return [*super().start(mean), math.log(0.5)]


def _exactly(predictors: Floats, episodes: Whole) -> Surface:
    """log P(x) = Σⱼ₌₀ˣ⁻¹ log(1 + jα) − log x! + x·log μ − (x + 1/α)·log(1 + αμ)."""
    log_mean, alpha = predictors[0], math.exp(max(predictors[1, 0], _LEAST_LOG_DISPERSION))
    steps = alpha * np.arange(episodes.max())
    terms = [np.log1p(steps), steps / (1 + steps), steps / (1 + steps) ** 2]
    rising, slope, bend = (np.r_[0, np.cumsum(each)][episodes] for each in terms)
    excess, trials = alpha * np.exp(log_mean), episodes + 1 / alpha
    share, log_term = excess / (1 + excess), np.log1p(excess)
    spread = trials * share / (1 + excess)
    across = share / alpha - spread
    return Surface(
        rising - gammaln(episodes + 1) + episodes * log_mean - trials * log_term,
        np.array([episodes - trials * share, slope + log_term / alpha - trials * share]),
        np.array([[-spread, across], [across, bend + (2 * share - log_term) / alpha - spread]]),
    )


def _at_least(predictors: Floats, episodes: int) -> Surface:
    """log(1 − Σ P(x)) over the classes below."""
    below = [_exactly(predictors, np.array([each])) for each in range(episodes)]
    rest = -np.expm1(below[0].value) - sum(np.exp(each.value) for each in below[1:])
    rest = np.maximum(rest, 1e-300)
    gradient = -sum(np.exp(each.value) * each.gradient for each in below) / rest
    second = sum(np.exp(each.value) * (each.hessian + _square(each.gradient)) for each in below)
    return Surface(np.log(rest), gradient, -second / rest - _square(gradient))


def _square(gradient: Floats) -> Floats:
    return gradient[:, None] * gradient[None]


METHOD = Method(
    negative_binomial,
    "frequencies",
    label="a zero-truncated negative binomial model",
    assumes=Notice("assumes-gamma-rates"),
    source="Cruyff and van der Heijden (2008)",
)
