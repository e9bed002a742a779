"""The latent class model, against LCMCR and the prior that it should give back."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import METHODS, latent_class, loglinear
from estimation.bayesian.hamiltonian import convergence
from estimation.bayesian.latent_class_posterior import (
    CLASSES,
    LatentClasses,
    exchanged,
    rescaled_tail,
)
from tests.estimation.capture_tables import table, warned

PATTERNS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 1], [1, 1, 1]])
TABLE = table(a=120, b=110, c=100, ab=40, ac=35, bc=35, abc=15)


@pytest.mark.parametrize("name", ["hiv_rome", "kosovo", "hepatitis_a"])
def test_median_and_limits_are_those_of_lcmcr(name, shared):
    oracle = pd.read_csv(shared / "oracle" / "bayesian.csv").query("package == 'LCMCR'")
    expected = oracle.set_index("table").loc[name, ["median", "lower", "upper"]].tolist()
    result = latent_class(pd.read_csv(shared / "oracle" / "data" / f"{name}.csv"))
    assert [result.estimate, result.lower, result.upper] == approx(expected, rel=0.04)
    assert result.details["converged"]
    assert 0 < result.details["monte_carlo_error"] < 0.01 * result.estimate


def test_the_gradient_is_the_slope_of_the_log_density():
    model = LatentClasses(PATTERNS, np.array([50.0, 20, 5]))
    position = model.start(3, np.random.default_rng(1))
    nudges = 1e-6 * np.eye(len(position))[:, :, None]
    slopes = [
        (model.log_density(position + n) - model.log_density(position - n)) / 2e-6 for n in nudges
    ]
    assert model.gradient(position) == approx(np.array(slopes), abs=1e-5)


@pytest.mark.parametrize("move", ["exchanged", "rescaled"])
def test_the_metropolis_steps_keep_the_prior_where_there_are_no_data(move):
    random, chains = np.random.default_rng(1), 20_000
    used = random.exponential(size=(CLASSES - 1, chains)) / random.gamma(0.25, 4, chains)
    breaks = used + np.log(-np.expm1(-used))
    start = position = np.r_[random.logistic(size=(3 * CLASSES, chains)), breaks]
    model = LatentClasses(PATTERNS[:1], np.zeros(0))
    for _ in range(5):
        moved = exchanged if move == "exchanged" else lambda *both: rescaled_tail(model, *both)
        position = moved(position, random)
    assert (position != start).any(axis=0).mean() > 0.4
    for row in (-9, -8, -4):
        assert (position[row] < 0).mean() == approx((start[row] < 0).mean(), abs=0.01)


def test_the_seed_alone_decides_the_draws():
    first, turned, other = (
        latent_class(TABLE[[*order, "count"]], iterations=600, seed=seed)
        for order, seed in (("abc", 1), ("cab", 1), ("abc", 2))
    )
    assert first.se == turned.se != other.se


def test_chains_that_disagree_are_reported():
    assert convergence(np.random.default_rng(1).normal(size=(200, 8)) + np.arange(8))[0] > 1.5
    result = latent_class(TABLE.assign(count=1000 * TABLE["count"]), iterations=200)
    assert not result.details["converged"] and warned(result, "chains-disagree")


def test_a_refit_follows_missed_links_as_a_log_linear_model_does():
    after = table(a=126, b=116, c=100, ab=34, ac=35, bc=35, abc=15)
    result = latent_class(TABLE, iterations=4000)
    moved = METHODS["latent-class"].refit(result, after).estimate / result.estimate
    plain = loglinear(after, model="Mt").estimate / loglinear(TABLE, model="Mt").estimate
    assert moved - 1 == approx(plain - 1, rel=0.35)
