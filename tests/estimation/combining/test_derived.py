"""The hidden number, completeness, rates and derived groups."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from estimation import (
    Estimate,
    EstimationError,
    completeness,
    derived_group,
    hidden,
    rate,
    seen_at_least,
)

BANGKOK = Estimate(method="petersen", observed=5433, estimate=36600, lower=31538, upper=41662)


def figures(figure):
    return figure.value, figure.lower, figure.upper


def test_bangkoks_derived_figures_are_as_printed():
    assert derived_group(BANGKOK, share=0.89).value == approx(32574)
    assert round(derived_group(BANGKOK, share=1 / 3).value, -3) == 12000
    assert figures(rate(BANGKOK, population=6e6)) == approx((6.1, 31538 / 6000, 41662 / 6000))


def test_an_exact_share_scales_the_interval_and_groups_nest():
    inject = derived_group(BANGKOK, share=0.89)
    expected = np.array([36600, 31538, 41662]) * 0.89 * 0.5
    assert figures(derived_group(inject, share=0.5)) == approx(expected)


def test_a_surveyed_share_of_a_known_population_has_wilsons_interval():
    known = Estimate(method="census", observed=1000, estimate=1000, lower=1000, upper=1000)
    wilson = stats.binomtest(30, 90).proportion_ci(method="wilson")
    group = derived_group(known, share=1 / 3, sample_size=90)
    assert (group.lower, group.upper) == approx((1000 * wilson.low, 1000 * wilson.high))


def test_two_uncertain_factors_give_the_interval_of_their_product():
    random = np.random.default_rng(1)
    sizes, shares = random.lognormal(9, 0.2, 200_000), random.lognormal(-1.5, 0.15, 200_000)
    (low, size, high), (least, share, most), product = (
        np.quantile(each, [0.025, 0.5, 0.975]) for each in (sizes, shares, sizes * shares)
    )
    population = Estimate(method="chao", observed=100, estimate=size, lower=low, upper=high)
    group = derived_group(population, share=share, share_interval=(least, most))
    assert (group.lower, group.value, group.upper) == approx(product, rel=0.01)


def test_the_share_on_several_lists_comes_from_the_histories():
    table = pd.DataFrame({"clinics": [1, 1, 0], "police": [1, 0, 1], "count": [171, 3893, 1369]})
    assert figures(seen_at_least(BANGKOK, table, 2)) == approx(
        171 / np.array([36600, 41662, 31538])
    )


def test_an_open_class_hides_the_share_seen_more_often():
    table = pd.DataFrame({"episodes": [1, 2, "3+"], "count": [5000, 400, 33]})
    assert seen_at_least(BANGKOK, table, 3).value == approx(33 / 36600)
    assert math.isnan(seen_at_least(BANGKOK, table, 4).value)


def test_a_limit_under_the_observed_gives_no_negative_number_and_no_share_over_one():
    wald = Estimate(method="petersen", observed=99, estimate=2500, lower=-2300, upper=7300)
    assert (hidden(wald).lower, completeness(wald).upper) == (0, 1)


def test_a_lower_bound_alone_carries_over_with_its_reason():
    bound = Estimate(method="chao", observed=100, lower=400, warnings=("f2 = 0",))
    assert figures(hidden(bound)) == approx((math.nan, 300, math.nan), nan_ok=True)
    assert completeness(bound).upper == 0.25
    group = derived_group(bound, share=0.5)
    assert (group.lower, group.warnings) == (200, ("f2 = 0",))


@pytest.mark.parametrize(
    "options",
    [
        {"share": 89},
        {"share": 0},
        {"share": 0.5, "share_interval": (0.6, 0.7)},
        {"share": 0.5, "sample_size": 0},
        {"share": 0.5, "sample_size": 10, "share_interval": (0.4, 0.6)},
    ],
)
def test_a_bad_share_is_refused(options):
    with pytest.raises(EstimationError):
        derived_group(BANGKOK, **options)


def test_a_population_must_be_positive_and_one_too_small_is_warned_of():
    with pytest.raises(EstimationError, match="population"):
        rate(BANGKOK, population=0)
    assert rate(BANGKOK, population=6000).warnings[0].code == "exceeds-population"
