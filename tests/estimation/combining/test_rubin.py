"""Pooling the estimates of many plausible linkages."""

import math

import numpy as np
import pandas as pd
from pytest import approx
from scipy import stats

from estimation import Estimate, chao, pool_draws
from estimation.combining.rubin import rescale_interval
from notices import Notice

NONE = Estimate(method="petersen", observed=2000, warnings=(Notice("no-overlap", bound=9000),))


def two_lists(overlap, size=1000):
    return Estimate(
        method="petersen",
        observed=2 * size - overlap,
        estimate=size**2 / overlap,
        se=size * (size - overlap) / overlap**1.5,
        interval="normal",
    )


def test_linkages_that_agree_give_their_own_interval():
    one = chao(pd.DataFrame({"episodes": [1, 2], "count": [300, 80]}))
    pooled = pool_draws([one] * 20)
    assert (pooled.estimate, pooled.lower, pooled.upper, pooled.se) == approx(
        (one.estimate, one.lower, one.upper, one.se)
    )
    assert pooled.details["linkage_share"] == approx(0)


def test_a_skewed_interval_keeps_its_skew():
    limits = {"lower": 900, "upper": 2000, "se": 60, "interval": "profile"}
    pooled = pool_draws([Estimate(method="loglinear", observed=500, estimate=1000, **limits)] * 20)
    assert (pooled.lower, pooled.upper) == approx((900, 2000))


def test_the_figure_is_the_estimate_at_the_mean_overlap():
    assert pool_draws(map(two_lists, [60, 100, 140])).estimate == approx(1000**2 / 100)


def test_the_interval_follows_rubins_rules():
    unseen = np.array([800.0, 1000, 1300, 900, 1100])
    pooled = pool_draws(
        Estimate(method="chao", observed=500, estimate=500 + each, se=0.1 * each) for each in unseen
    )
    within, between = math.log(1.01), 1.2 * np.log(unseen).var(ddof=1)
    quantile = stats.t.ppf(0.975, 4 * (1 + within / between) ** 2)
    factor = math.exp(quantile * math.sqrt(within + between))
    assert (pooled.lower, pooled.upper) == approx(
        (500 + pooled.hidden / factor, 500 + pooled.hidden * factor)
    )
    assert pooled.details["linkage_share"] == approx(between / (within + between))


def test_the_interval_holds_its_level_where_one_linkage_does_not():
    random, pooled_hits, single_hits = np.random.default_rng(1), 0, 0
    for _ in range(200):
        true_overlap = random.hypergeometric(1000, 9000, 1000)
        believed = true_overlap + random.normal(0, 12)
        draws = [two_lists(round(each)) for each in random.normal(believed, 12, 20)]
        pooled, single = pool_draws(draws), two_lists(round(believed))
        pooled_hits += pooled.lower <= 10_000 <= pooled.upper
        single_hits += abs(single.estimate - 10_000) <= 1.96 * single.se
    assert single_hits < 170
    assert 182 <= pooled_hits <= 198


def test_linkages_without_an_estimate_take_away_the_upper_limit():
    pooled = pool_draws([two_lists(2), two_lists(3), two_lists(4), NONE])
    assert pooled.estimate == approx(1000**2 / np.mean([2, 3, 4, 2]))
    assert pooled.upper == math.inf
    assert pooled.warnings[0].code == "some-linkages-without-estimate"
    assert pooled.warnings[0].values == {"lacking": 1, "draws": 4}


def test_if_half_have_no_estimate_there_is_none():
    pooled = pool_draws([two_lists(2), NONE])
    assert not pooled.exists
    assert [each.code for each in pooled.warnings] == ["linkages-without-estimate", "no-overlap"]


def test_a_draws_interval_is_stretched_as_the_full_analysis_stretched_the_typical_draws():
    def fitted(estimate, lower, upper, se, interval="normal"):
        figures = {"estimate": estimate, "lower": lower, "upper": upper, "se": se}
        return Estimate(method="chao", observed=60, interval=interval, **figures)

    quick, full = fitted(100, 90, 110, 5), fitted(100, 80, 150, 15, "percentile")
    draw = fitted(120, 100, 140, 10)
    wide = rescale_interval(draw, full, quick)
    assert (wide.estimate, wide.lower, wide.upper, wide.se) == (120, 80, 220, 30)
    assert wide.interval == "percentile"
    assert rescale_interval(fitted(70, 60, 90, 10), full, quick).lower == 60
    assert rescale_interval(draw, quick, quick) is draw
    assert rescale_interval(NONE, full, quick) is NONE
