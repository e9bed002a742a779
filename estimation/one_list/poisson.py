"""The zero-truncated Poisson estimator and its regression."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from estimation.method_record import Method
from estimation.numerics.distributions import POISSON
from estimation.one_list.count_models import Truncated
from estimation.one_list.regression import regress
from estimation.one_list.resampling import Uncertainty
from estimation.result import Estimate
from estimation.tables.frequencies import Frequencies
from notices import Notice


def poisson(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = Σᵢ 1/(1 − exp(−λᵢ)) over the people seen, with log λᵢ linear in the covariates.

    Without covariates that is n/(1 − exp(−λ)). The fit is by maximum likelihood, and an open
    last class is censored. It assumes a closed population, independent episodes, and one rate
    for all who share their covariates; other differences between people make it too low.

    Sources: Böhning et al. (2004); van der Heijden et al. (2003) for the regression.

    >>> heroin = pd.DataFrame({"episodes": range(1, 8), "count": [3057, 791, 351, 107, 80, 59, 22]})
    >>> round(poisson(heroin).estimate)
    7121
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    table = Frequencies.of(frequencies)
    return regress("poisson", table, Truncated(POISSON), [covariates], uncertainty)


METHOD = Method(
    poisson,
    "frequencies",
    label="a zero-truncated Poisson model",
    assumes=Notice("assumes-one-rate"),
    source="Böhning et al. (2004)",
)
