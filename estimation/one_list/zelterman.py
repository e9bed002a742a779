"""Zelterman's estimator and its regression."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation.method_record import Method
from estimation.numerics.distributions import Flags, Floats, Whole
from estimation.one_list.bounds import refusal, without_twos
from estimation.one_list.count_models import OnesAndTwos
from estimation.one_list.goodness_of_fit import falling_ratios
from estimation.one_list.regression import regress
from estimation.one_list.resampling import Uncertainty
from estimation.result import Estimate
from estimation.tables.frequencies import Frequencies
from notices import Notice


class _Zelterman(OnesAndTwos):
    def projected_from(self, episodes: Whole) -> Flags:
        return np.ones(len(episodes), bool)

    def hidden(self, predictors: Floats) -> Floats:
        rate = 2 * np.exp(predictors[0])
        return np.asarray(np.exp(-rate) / -np.expm1(-rate))


def zelterman(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = n/(1 − exp(−λ)), with λ = 2f₂/f₁ from the people seen once and twice.

    With covariates each person's λ is twice the odds of a logistic regression of twice against
    once. It assumes that the rarely seen resemble the unseen. It gives their rate to frequent
    attenders too, so it can be too high where those are many.

    Sources: Zelterman (1988); Böhning and van der Heijden (2009) for regression and variance.

    >>> rotterdam = pd.DataFrame({"episodes": ["1", "2", "3+"], "count": [1058, 597, 57]})
    >>> round(zelterman(rotterdam).estimate)
    2531
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    table = Frequencies.of(frequencies)
    if answer := without_twos("zelterman", table, level):
        return answer
    if not table.seen(1):
        return refusal("zelterman", table, Notice("no-ones"), level)
    result = regress("zelterman", table, _Zelterman(), [covariates], uncertainty)
    return result.warn(*falling_ratios(table))


METHOD = Method(
    zelterman,
    "frequencies",
    label="Zelterman's estimator",
    assumes=Notice("assumes-rate-of-rarely-seen"),
    source="Zelterman (1988)",
)
