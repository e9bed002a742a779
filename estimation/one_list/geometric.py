"""The zero-truncated geometric estimator and its regression."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd

from estimation.method_record import Method
from estimation.numerics.distributions import GEOMETRIC
from estimation.one_list.count_models import Truncated
from estimation.one_list.regression import regress
from estimation.one_list.resampling import Uncertainty
from estimation.result import Estimate
from estimation.tables.frequencies import Frequencies
from notices import Notice


def geometric(
    frequencies: Frequencies | pd.DataFrame,
    *,
    covariates: Sequence[str] = (),
    level: float = 0.95,
    interval: str | None = None,
    bootstrap: int = 0,
    resampling: str = "parametric",
    seed: int = 1,
) -> Estimate:
    """N̂ = Σᵢ (1 + 1/μᵢ) over the people seen, with the log mean μᵢ linear in the covariates.

    Without covariates that is n·S/(S − n) for S episodes in all. An open last class is censored.
    It assumes Poisson episodes at rates that vary between people as an exponential
    distribution does; where people differ less than that, it is too high.

    Source: Niwitpong, Böhning, van der Heijden and Holling (2013).

    >>> table = pd.DataFrame({"episodes": [1, 2, 3], "count": [60, 30, 10]})
    >>> round(geometric(table).estimate)
    300
    """
    uncertainty = Uncertainty(level, interval, bootstrap, resampling, seed)
    table = Frequencies.of(frequencies)
    return regress("geometric", table, Truncated(GEOMETRIC), [covariates], uncertainty)


METHOD = Method(
    geometric,
    "frequencies",
    label="a zero-truncated geometric model",
    assumes=Notice("assumes-exponential-rates"),
    source="Niwitpong et al. (2013)",
)
