"""Sums over strata."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2_contingency

from estimation import Estimate, EstimationError, chao, sum_strata
from estimation.combining.strata import homogeneity


def named(warning):
    return warning.code, warning.values["strata"].values["names"]


def chao_of(once, twice, **options):
    return chao(pd.DataFrame({"episodes": [1, 2], "count": [once, twice]}), **options)


def test_equal_strata_add_up_to_the_pooled_table_with_its_interval():
    total, pooled = sum_strata([chao_of(100, 40)] * 3), chao_of(300, 120)
    assert (total.observed, total.interval) == (420, "lognormal")
    assert (total.estimate, total.se, total.lower, total.upper) == approx(
        (pooled.estimate, pooled.se, pooled.lower, pooled.upper)
    )


def test_skewed_intervals_are_added_side_by_side():
    def stratum(below, above):
        limits = {"lower": 100 - below, "upper": 100 + above, "interval": "profile"}
        return Estimate(method="loglinear", observed=50, estimate=100, **limits)

    total = sum_strata([stratum(3, 5), stratum(4, 12)])
    assert (total.lower, total.upper) == approx((195, 213))
    assert sum_strata([stratum(3, 5), stratum(4, math.inf)]).upper == math.inf


def test_the_error_of_a_survey_that_all_strata_share_does_not_average_out():
    limits = {"lower": 90, "upper": 115, "se": 5, "details": {"survey_se": 4}}
    total = sum_strata([Estimate(method="petersen", observed=50, estimate=100, **limits)] * 4)
    se = math.sqrt(4 * 3**2 + (4 * 4) ** 2)
    assert (total.se, total.lower, total.upper) == approx((se, 400 - 2 * se, 400 + 3 * se))


def test_a_stratum_without_an_estimate_leaves_only_a_lower_bound():
    young, old = chao_of(100, 40), chao_of(30, 0)
    total = sum_strata({"<20": young, "20+": old})
    assert not total.exists
    assert total.observed == 170
    assert total.lower == approx(young.lower + old.lower)
    assert named(total.warnings[0]) == ("strata-without-estimate", ["20+"])


def test_an_empty_stratum_is_named_and_left_out():
    total = sum_strata({"men": chao_of(100, 40), "women": chao_of(0, 0)})
    assert total.estimate == 265
    assert named(total.warnings[0]) == ("empty-strata", ["women"])


def test_the_sum_inherits_the_warnings_of_its_strata():
    total = sum_strata({"men": chao_of(100, 40), "women": chao_of(20, 1)})
    pointer, inherited = total.warnings
    assert named(pointer) == ("strata-have-warnings", ["women"])
    assert (inherited.code, list(inherited.labels())) == ("few-repeats", ["women"])


def test_the_test_of_homogeneity_is_pearsons():
    people = np.array([[48, 52, 30], [70, 45, 18], [33, 41, 25]])
    assert homogeneity(people) == approx(chi2_contingency(people).pvalue)
    assert math.isnan(homogeneity(np.array([[48, 52, 30], [1, 0, 2]])))


@pytest.mark.parametrize("parts", [[], [1.0], [chao_of(9, 4), chao_of(9, 4, level=0.9)]])
def test_what_cannot_be_added_is_refused(parts):
    with pytest.raises(EstimationError):
        sum_strata(parts)
