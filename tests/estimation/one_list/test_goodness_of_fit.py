"""Observed against fitted, Neyman's χ², the ratio plot and the warnings that follow from them."""

import math

import numpy as np
from pytest import approx
from scipy import stats

from estimation import chao, mixture, poisson, ratio_plot
from estimation.one_list.goodness_of_fit import ratios_rise


def test_neymans_chi_square_pools_from_the_first_class_under_five(seen):
    result = poisson(seen(142, 81, 49, 7, 3, 6))
    rate = result.details["rate"]
    fitted = result.estimate * np.append(
        stats.poisson.pmf([1, 2, 3, 4], rate), stats.poisson.sf(4, rate)
    )
    observed = np.array([142, 81, 49, 7, 9])
    statistic = ((observed - fitted) ** 2 / observed).sum()
    assert result.details["chi_square"] == approx(statistic)
    assert result.details["df"] == 5 - 1 - 1
    assert result.details["p_value"] == approx(stats.chi2.sf(statistic, 3))


def test_a_mixtures_fitted_counts_follow_from_its_components(heroin):
    result = mixture(heroin)
    parts, fit = result.tables["components"], result.tables["fit"]
    chances = stats.poisson.pmf(np.arange(1, 7)[:, None], parts["rate"])
    assert fit["fitted"][:6].tolist() == approx(
        result.estimate * chances @ parts["weight_population"]
    )
    assert fit["fitted"].sum() == approx(fit["observed"].sum())
    assert result.details["df"] == 7 - 1 - 3


def test_a_poor_fit_is_warned_of_and_a_good_one_is_not(heroin, seen):
    warnings = {each.code: each.values for each in poisson(heroin).warnings}
    assert "frequencies-fit-poorly" in warnings
    assert round(warnings["under-chao-bound"]["bound"]) == 10374
    assert not poisson(seen(368, 184, 61, 15, 3, 1)).warnings


def test_a_gap_early_in_the_table_does_not_hide_a_poor_fit(seen):
    result = poisson(seen(100, 0, 0, 0, 20))
    assert result.details["df"] == 0
    assert result.warnings[0].values["test"].code == "pearson-chi-square"


def test_ratios_that_fall_are_warned_of(seen):
    assert chao(seen(997, 489, 20, 1)).warnings[0].code == "ratios-fall"


def test_ratios_are_level_for_one_rate(seen):
    table = seen(*np.round(1e8 * stats.poisson.pmf(range(1, 7), 1.7)))
    assert ratio_plot(table)["ratio"].tolist() == approx([1.7] * 5, rel=1e-5)


def test_ratios_rise_where_a_later_interval_lies_above_the_first(seen):
    late = ratio_plot(seen(3680, 1840, 610, 150, 300))
    assert ratios_rise(late) and ratios_rise(late, points=3)
    assert not ratios_rise(late, points=2)
    assert not ratios_rise(late[:1]) and not ratios_rise(late[:0])


def test_ratios_skip_empty_and_open_classes_and_have_intervals(seen):
    ratios = ratio_plot(seen(100, 25, 0, 8, 4, 3, open_last=True))
    assert ratios["episodes"].tolist() == [1, 4]
    assert ratios["upper"][0] == approx(0.5 * math.exp(1.959964 * (1 / 100 + 1 / 25) ** 0.5))
