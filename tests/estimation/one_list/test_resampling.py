"""The parametric and multinomial bootstraps."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import METHODS, EstimationError, chao, estimate, mixture, poisson

ONE_LIST = [name for name, method in METHODS.items() if method.table == "frequencies"]


@pytest.mark.parametrize("method", ONE_LIST)
def test_the_parametric_bootstrap_agrees_with_the_formula_in_a_large_table(method, heroin):
    options = {"components": 2} if method == "mixture" else {}
    # The heroin table is on the boundary of the negative binomial, where it has no estimate.
    counts = [6000, 3500, 1800, 900, 400, 170, 70] if method == "negative-binomial" else None
    table = heroin.assign(count=counts or 10 * heroin["count"])
    result = estimate(table, method, bootstrap=200, **options)
    assert result.se == approx(result.details["analytic_se"], rel=0.2)
    assert result.tables["replicates"]["estimate"].mean() == approx(result.estimate, rel=0.01)


def test_only_the_parametric_bootstrap_varies_the_number_observed(seen):
    table = seen(149, 224, 224, 168, 101, 50, 22, 8, 3, 1)  # 1,000 people at rate 3
    parametric = poisson(table, bootstrap=400)
    multinomial = poisson(table, bootstrap=400, resampling="multinomial")
    unseen = math.exp(-3)
    of_being_seen = 1000 * unseen / (1 - unseen)
    assert parametric.se**2 - multinomial.se**2 == approx(of_being_seen, rel=0.2)


def test_the_same_seed_gives_the_same_interval(heroin):
    first, again, other = (chao(heroin, bootstrap=200, seed=seed).upper for seed in (5, 5, 6))
    assert first == again != other


def test_normal_and_percentile_limits_come_from_the_replicates(heroin):
    result = chao(heroin, bootstrap=1000, interval="percentile")
    replicates = result.tables["replicates"]["estimate"]
    assert ((replicates < result.lower).sum(), (replicates > result.upper).sum()) == (24, 24)
    assert result.details["normal_upper"] == approx(result.estimate + 1.959964 * replicates.std())


def test_reselecting_k_finds_replicates_at_the_boundary(heroin):
    options = {"bootstrap": 300, "resampling": "multinomial"}
    fixed, result = mixture(heroin, **options), mixture(heroin, reselect=True, **options)
    replicates = result.tables["replicates"]
    assert set(fixed.tables["replicates"]["components"]) == {2}
    assert set(replicates["components"]) == {2, 3}
    assert result.details["boundary_share"] == np.isinf(replicates["estimate"]).mean() > 0.025
    assert (result.interval, result.upper) == ("percentile", math.inf)
    assert result.warnings[-1].code == "replicates-unbounded"
    assert mixture(heroin, reselect=True, penalised=True, **options).upper < 20_000


def test_each_replicate_is_fitted_as_it_would_be_alone(thailand, seen):
    table = thailand(2007, "opium")
    result = mixture(table, bootstrap=20, resampling="multinomial", reselect=True, seed=3)
    shares = table["count"] / table["count"].sum()
    drawn = np.random.default_rng(3).multinomial(np.full(20, result.observed), shares)
    alone = [mixture(seen(*counts)).estimate for counts in drawn]
    together = result.tables["replicates"]["estimate"].replace(np.inf, np.nan)
    assert together.tolist() == approx(alone, rel=1e-4, nan_ok=True)


def test_replicates_without_twos_count_as_unbounded(seen):
    result = chao(seen(60, 1), bootstrap=1000)
    assert result.details["boundary_share"] == approx(math.exp(-1), abs=0.05)
    assert result.upper == math.inf


def test_a_regression_is_resampled_with_its_covariates():
    table = pd.DataFrame(
        {
            "sex": list("FFFMMM"),
            "episodes": [1, 2, "3+"] * 2,
            "count": [900, 180, 27, 500, 375, 290],
        }
    )
    result = poisson(table, covariates=["sex"], bootstrap=200)
    assert result.se == approx(result.details["analytic_se"], rel=0.2)


@pytest.mark.parametrize(
    "options",
    [
        {"bootstrap": -1},
        {"bootstrap": 2.5},
        {"bootstrap": 10**9},
        {"seed": -1},
        {"level": 95},
        {"resampling": "jackknife"},
        {"interval": "wald"},
        {"interval": "percentile"},
    ],
)
def test_a_bad_option_is_refused_by_name(options, heroin):
    with pytest.raises(EstimationError, match=next(iter(options))):
        chao(heroin, **options)
