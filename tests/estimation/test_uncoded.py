"""The correction for clients without a code."""

import math

import pandas as pd
import pytest

from estimation import EstimationError, correct_for_uncoded, loglinear, petersen, refit_loglinear
from tests.estimation.capture_tables import table, warned

TWO = table("ab", a=800, b=800, ab=200)
THREE = table(a=310, b=190, c=240, ab=205, ac=70, bc=55, abc=48)
SURVEY = {"a": (200, 150), "b": (100, 60), "c": (80, 72)}


def test_where_everybody_has_a_code_nothing_changes():
    result, plain = correct_for_uncoded(THREE, dict.fromkeys("abc", (50, 50))), loglinear(THREE)
    for name in ("estimate", "lower", "upper", "se"):
        assert getattr(result, name) == pytest.approx(getattr(plain, name))


@pytest.mark.parametrize("method", ["petersen", "loglinear"])
def test_the_variance_adds_the_survey_and_the_chance_of_a_code_to_the_coded_tables(method):
    result = correct_for_uncoded(TWO, {"a": (100, 80), "b": (100, 80)}, method=method)
    # The lists are alike, so log N̂ has a slope of a half on each list's share.
    of_survey = 2 * 0.5**2 * (1 - 0.8) / 80
    expected = (petersen(TWO).se / 5000) ** 2 + of_survey + (1 - 0.8) / 5000
    assert result.estimate == pytest.approx(5000 / 0.8)
    assert result.se == pytest.approx(6250 * math.sqrt(expected), rel=1e-3)
    assert result.details["survey_se"] == pytest.approx(6250 * math.sqrt(of_survey), rel=1e-3)


def test_added_clients_never_narrow_the_interval_even_with_exact_shares():
    result, coded = correct_for_uncoded(TWO, {"a": 0.25, "b": 0.25}), loglinear(TWO)
    naive = result.details["naive_upper"] / result.details["naive_lower"]
    assert result.upper / result.lower > coded.upper / coded.lower > naive
    assert result.observed == 1800
    assert warned(result, "coded-share-exact")


def test_a_survey_may_be_a_table_of_text():
    frame = pd.DataFrame([(name, *map(str, sizes)) for name, sizes in SURVEY.items()])
    frame.columns = ["List", "clients ", "coded"]
    assert correct_for_uncoded(THREE, frame).upper == correct_for_uncoded(THREE, SURVEY).upper


def test_a_list_that_the_survey_lacks_is_named():
    assert warned(
        correct_for_uncoded(THREE, {"a": (10, 8)}), "survey-lacks-lists", lists=["b", "c"]
    )


@pytest.mark.parametrize(
    ("survey", "fault"),
    [
        ({}, "is empty"),
        ({"z": 0.5}, "names the list 'z'"),
        ({"a": (10, 11)}, "coded from 1 to"),
        ({"a": (10, 0)}, "coded from 1 to"),
        ({"a": 80}, "at most 1"),
        ({"a": math.nan}, "at most 1"),
        (pd.DataFrame({"list": ["a"], "clients": [5]}), "needs the columns"),
        (pd.DataFrame({"list": ["a", "a"], "share": [0.5, 0.6]}), "two rows"),
    ],
)
def test_a_bad_survey_is_refused(survey, fault):
    with pytest.raises(EstimationError, match=fault):
        correct_for_uncoded(THREE, survey)


def test_a_one_list_method_is_refused():
    with pytest.raises(EstimationError, match="needs several lists"):
        correct_for_uncoded(THREE, SURVEY, method="chao")


def test_a_refit_stays_corrected():
    near = table(a=305, b=190, c=235, ab=205, ac=75, bc=55, abc=48)
    quick = refit_loglinear(correct_for_uncoded(THREE, SURVEY, model="a*b + c"), near)
    full = correct_for_uncoded(near, SURVEY, model="a*b + c")
    assert quick.observed == full.observed
    for name in ("estimate", "lower", "upper"):
        assert getattr(quick, name) == pytest.approx(getattr(full, name), rel=0.01)


def test_a_correction_with_no_estimate_is_never_refitted_as_an_uncorrected_one():
    result = correct_for_uncoded(table(a=9, b=9, c=9), SURVEY)
    assert not result.exists
    assert not refit_loglinear(result, THREE).exists
