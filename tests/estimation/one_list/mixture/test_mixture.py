"""Mixtures, held against a plain EM and a general optimiser."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from estimation import EstimationError, chao, mixture, refit_mixture


def truncated(classes, rates, open_last=False):
    chances = stats.poisson.pmf(np.arange(1, classes + 1)[:, None], rates)
    if open_last:
        chances[-1] = stats.poisson.sf(classes - 1, rates)
    return chances / stats.poisson.sf(0, rates)


def best_of_plain_em(counts, k, random, starts=12, steps=400):
    """The highest log-likelihood that the Thailand paper's EM reaches from random starts."""
    episodes = np.arange(1, len(counts) + 1)
    factorials = np.cumprod(episodes.astype(float))
    rates = random.uniform(0.05, len(counts), (starts, k, 1))
    weights = np.full(rates.shape, 1 / k)
    for _ in range(steps):
        joint = weights * rates**episodes / factorials / np.expm1(rates)
        people = counts * joint / joint.sum(axis=1, keepdims=True)
        weights = people.sum(axis=2, keepdims=True) / counts.sum()
        rates = (people @ episodes / people.sum(axis=2))[..., None] * -np.expm1(-rates)
    return (np.log(joint.sum(axis=1)) @ counts).max()


def two_rate_fit(counts, open_last=False, penalty=lambda odds: 0):
    def odds(point):
        return np.array([point[0], 1 - point[0]]) @ (1 / np.expm1(point[1:]))

    def loss(point):
        chances = truncated(len(counts), point[1:], open_last) @ [point[0], 1 - point[0]]
        return penalty(odds(point)) - counts @ np.log(chances)

    bounds = [(0.01, 0.99), (1e-3, 9), (1e-3, 9)]
    found = optimize.minimize(loss, [0.7, 0.5, 3], method="Nelder-Mead", bounds=bounds, tol=1e-9)
    return counts.sum() * (1 + odds(found.x))


@pytest.mark.parametrize("seed", range(12))
def test_no_start_of_a_plain_em_finds_a_higher_likelihood(seed, seen):
    random = np.random.default_rng(seed)
    rates = random.choice(random.gamma(1.5, 2, 4), random.choice([80, 1000, 20_000]))
    counts = np.bincount(random.poisson(rates))[1:]
    models = mixture(seen(*counts)).tables["models"]
    for k in (1, 2, 3, 4):
        ours = models["log_likelihood"][models["components"] <= k].max()
        assert ours >= best_of_plain_em(counts, k, random) - 1e-5


def test_the_npmle_passes_an_independent_gradient_check(thailand):
    table = thailand(2007, "opium")
    result = mixture(table, components="npmle")
    counts, parts = table["count"].to_numpy(), result.tables["components"]
    fitted = truncated(7, parts["rate"]) @ parts["weight_observed"]
    gradient = (counts / fitted / counts.sum()) @ truncated(7, np.linspace(1e-4, 12, 5000))
    assert result.details["npmle"]
    assert gradient.max() == approx(1, abs=1e-5)
    assert not mixture(table, components=1).details["npmle"]


def test_an_open_class_is_censored(heroin, seen):
    counts = heroin["count"].to_numpy()
    result = mixture(seen(*counts, open_last=True), components=2)
    assert result.estimate == approx(two_rate_fit(counts, open_last=True), rel=1e-5)
    assert abs(result.estimate - mixture(heroin).estimate) > 100


def test_the_penalised_fit_maximises_its_documented_objective(seen):
    counts = np.array([900, 150, 110, 60, 25, 9])
    prior = 900 * 899 / (2 * 151) / counts.sum()
    assert not mixture(seen(*counts), components=2).exists
    result = mixture(seen(*counts), components=2, penalised=True)
    expected = two_rate_fit(counts, penalty=lambda odds: max(odds - prior, 0) ** 2 / (2 * prior))
    assert result.estimate == approx(expected, rel=1e-4)
    assert result.upper < math.inf
    assert result.warnings[0].code == "near-boundary"
    assert result.warnings[0].values["outcome"].values["outcome"].code == "penalty-keeps-finite"


def test_the_penalty_tames_the_boundary_and_leaves_a_sound_fit_alone(heroin, thailand):
    assert 11_000 < mixture(heroin, components=3, penalised=True).estimate < 20_000
    assert mixture(thailand(2005, "all"), components=4, penalised=True).estimate < 300_000
    assert mixture(heroin, penalised=True).estimate == approx(11563.6, rel=0.005)


def test_near_equal_fits_that_disagree_are_named(thailand):
    warnings = {each.code: each.values for each in mixture(thailand(2007, "inhalants")).warnings}
    two, three, *_ = (fit.values for fit in warnings["mixtures-disagree"]["fits"])
    assert (two["components"], round(two["estimate"]), three["components"]) == (2, 13368, 3)
    assert not mixture(thailand(2006, "opium")).warnings


def test_the_standard_error_matches_the_spread_of_simulated_estimates(seen):
    # Table 4 of the Thailand study: N = 10,000 at rates 1 and 4 gives an SD of 143.4.
    chances = stats.poisson.pmf(np.arange(1, 20)[:, None], [1, 4]).mean(axis=1)
    assert mixture(seen(*np.round(10_000 * chances))).se == approx(143.4, rel=0.03)


def test_a_k_chosen_by_the_data_does_not_rule_out_what_chaos_bound_allows(seen):
    table = seen(319, 227, 121, 53, 20, 6, 2)  # as expected of 1,000 people at rates 1 and 2
    chosen, given = mixture(table), mixture(table, components=1)
    assert chosen.details["components"] == 1
    assert given.upper < 1000 < chosen.upper == chao(table).upper
    assert chosen.interval == "widened"
    assert mixture(table, bootstrap=100).upper == chosen.upper
    assert mixture(table, interval="lognormal").upper == given.upper


def test_more_components_than_the_classes_can_tell_are_refused(seen):
    result = mixture(seen(100, 40, 10), components=3)
    assert not result.exists
    assert (result.warnings[0].code, result.warnings[0].values["most"]) == (
        "too-many-components",
        2,
    )


def test_a_component_that_adds_nothing_is_left_out_with_a_warning(seen):
    result = mixture(seen(300, 220, 90, 20), components=2)
    assert result.details["components"] == 1
    assert result.warnings[0].code == "fewer-components-suffice"


@pytest.mark.parametrize("components", [0, -1, 1.5, "many", True])
def test_a_bad_number_of_components_is_refused(components, heroin):
    with pytest.raises(EstimationError, match="components"):
        mixture(heroin, components=components)


@pytest.mark.parametrize("options", [{}, {"components": 1}, {"components": 3, "penalised": True}])
def test_a_refit_equals_a_fresh_fit_of_a_similar_table(options, heroin, seen):
    relinked = seen(2990, 815, 356, 108, 80, 59, 22)
    refit = refit_mixture(mixture(heroin, level=0.9, **options), relinked)
    fresh = mixture(relinked, level=0.9, **options)
    assert (refit.estimate, refit.lower, refit.upper) == approx(
        (fresh.estimate, fresh.lower, fresh.upper), rel=1e-4
    )


def test_a_refit_notices_the_boundary_and_a_table_too_thin_for_its_k(heroin, seen):
    fitted = mixture(heroin)
    assert not refit_mixture(fitted, seen(900, 150, 110, 60, 25, 9)).exists
    assert not refit_mixture(fitted, seen(900)).exists
    for table in (seen(300, 100), seen(300, 220, 90, 20)):
        one_rate = mixture(table, components=1)
        refit = refit_mixture(fitted, table)
        assert (refit.estimate, refit.se) == approx((one_rate.estimate, one_rate.se))
