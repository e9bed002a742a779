"""The zero-truncated negative binomial, against SciPy's distribution and a general optimiser."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import chi2, nbinom

from estimation import negative_binomial, poisson
from tests.estimation.capture_tables import warned

COUNTS = np.array([1384, 785, 397, 207, 98, 83])


@pytest.mark.parametrize("open_last", [False, True])
def test_the_fit_is_the_maximum_of_the_likelihood(open_last, seen):
    def distribution(point):
        mean, size = np.exp(point)
        return nbinom(size, size / (size + mean))

    def loss(point):
        chances = distribution(point).pmf(range(1, 7))
        chances[-1] += open_last * distribution(point).sf(6)
        return -COUNTS @ np.log(chances / distribution(point).sf(0))

    best = minimize(loss, [0, 0], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    table = seen(*COUNTS, open_last=open_last)
    result = negative_binomial(table)
    assert result.estimate == approx(COUNTS.sum() / distribution(best.x).sf(0), rel=1e-5)
    assert result.details["dispersion"] == approx(np.exp(-best.x[1]), rel=1e-4)
    statistic = 2 * (-best.fun - poisson(table).details["log_likelihood"])
    assert result.details["dispersion_p_value"] == approx(chi2.sf(statistic, 1) / 2, rel=1e-4)


def test_the_standard_error_is_the_spread_over_samples(tally):
    random = np.random.default_rng(1)
    results = [negative_binomial(tally(random.negative_binomial(2, 0.5, 5000))) for _ in range(100)]
    spread = np.std([each.estimate for each in results])
    assert np.mean([each.se for each in results]) == approx(spread, rel=0.2)


def test_covariates_act_on_the_mean():
    episodes = np.arange(1, 80)
    groups = [
        pd.DataFrame(
            {"episodes": episodes, "count": np.round(1e5 * nbinom.pmf(episodes, 2, p)), "sex": sex}
        )
        for sex, p in (("F", 0.7), ("M", 0.3))
    ]
    result = negative_binomial(pd.concat(groups), covariates=["sex"])
    assert (result.estimate, result.details["dispersion"]) == approx((2e5, 0.5), rel=0.005)


def test_rotterdams_years_show_no_overdispersion(published):
    for _, year in published("rotterdam-frequencies").groupby("year"):
        table = year[["episodes", "count"]]
        result = negative_binomial(table)
        assert result.estimate == approx(poisson(table).estimate)
        assert result.details["dispersion"] == 0 and warned(result, "no-overdispersion")


def test_on_the_boundary_there_is_only_a_lower_bound(seen):
    result = negative_binomial(seen(5000, 600, 250, 150, 100, 80, 60))
    assert not result.exists and result.lower > result.observed
    assert warned(result, "rate-goes-to-zero")
