"""A stated dependence, the pairs of lists, and the heterogeneity plot."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import (
    EstimationError,
    chapman,
    heterogeneity_plot,
    pairwise,
    petersen,
    under_odds_ratio,
)
from tests.estimation.capture_tables import PUBLISHED, expected_table, table, warned

TWO = table("ab", a=400, b=200, ab=100)


@pytest.mark.parametrize("ratio", [0.25, 1, 3])
def test_the_completed_table_has_the_stated_odds_ratio(ratio):
    result = under_odds_ratio(TWO, odds_ratio=ratio)
    assert 100 * result.hidden / (400 * 200) == approx(ratio)


def test_an_odds_ratio_of_one_is_independence():
    result = under_odds_ratio(TWO)
    assert (result.estimate, result.se) == approx((petersen(TWO).estimate, petersen(TWO).se))
    assert (result.lower, result.upper) == (chapman(TWO).lower, chapman(TWO).upper)


def test_the_interval_holds_its_level_under_the_stated_dependence():
    chances = np.array([12, 3, 2, 1.5])
    tables = np.random.default_rng(1).multinomial(2000, chances / chances.sum(), 400)
    results = [
        under_odds_ratio(table("ab", a=a, b=b, ab=ab), odds_ratio=3) for _, a, b, ab in tables
    ]
    assert np.mean([each.lower < 2000 < each.upper for each in results]) == approx(0.95, abs=0.025)


@pytest.mark.parametrize("ratio", [0, -1, float("inf"), "2"])
def test_what_is_no_odds_ratio_is_refused(ratio):
    with pytest.raises(EstimationError, match="odds_ratio"):
        under_odds_ratio(TWO, odds_ratio=ratio)


def test_pairs_have_their_own_estimates_and_the_whole_has_none():
    result = pairwise(table(a=100, b=80, c=60, ab=20, ac=10, abc=5))
    assert result.tables["pairs"]["estimate"].tolist() == approx(
        [136 * 106 / 26 - 1, 136 * 76 / 16 - 1, 106 * 76 / 6 - 1]
    )
    assert not result.exists and warned(result, "pairs-give")


def test_the_plot_is_a_line_where_people_and_lists_are_alike():
    plot = heterogeneity_plot(expected_table([(10**7, 1)], [0.2] * 5))
    assert np.diff(plot["value"]) == approx(np.log(0.2 / 0.8), abs=0.001)


def test_pragues_plot_bends_upward_as_the_paper_found():
    plot = heterogeneity_plot(pd.read_csv(PUBLISHED / "prague-coded.csv"))
    assert plot["people"].iloc[[0, -1]].tolist() == [2722, 28]
    first, second = plot["value"][:2]
    assert (plot["lower"][2:] > first + (second - first) * np.arange(2, 6)).all()
