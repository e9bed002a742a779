"""Petersen's and Chapman's estimators, and lists that overlap little or not at all."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import hypergeom

from estimation import chapman, loglinear, petersen
from tests.estimation.capture_tables import table, warned

METHODS = [petersen, chapman, loglinear]


def test_chapman_has_sebers_variance():
    result = chapman(table("ab", a=80, b=60, ab=20))
    assert result.estimate == pytest.approx(101 * 81 / 21 - 1)
    assert result.se**2 == pytest.approx(101 * 81 * 80 * 60 / (21**2 * 22))


def test_chapman_is_unbiased_where_the_lists_together_outnumber_the_population():
    mean = sum(
        hypergeom.pmf(m, 50, 30, 25) * chapman(table("ab", a=30 - m, b=25 - m, ab=m)).estimate
        for m in range(5, 26)
    )
    assert mean == pytest.approx(50)


def test_chapmans_interval_holds_its_level_with_six_matches_expected():
    results = {m: chapman(table("ab", a=100 - m, b=60 - m, ab=m)) for m in range(1, 25)}
    covered = [m for m, result in results.items() if result.lower <= 1000 <= result.upper]
    assert 0.94 < hypergeom.pmf(covered, 1000, 100, 60).sum() < 0.99


@pytest.mark.parametrize("method", METHODS)
def test_no_overlap_gives_the_reason_and_a_lower_bound_but_no_estimate(method):
    result = method(table("ab", a=50, b=50))
    bound = int(result.lower)
    assert not result.exists and math.isnan(result.upper)
    assert hypergeom.pmf(0, bound - 1, 50, 50) < 0.025 <= hypergeom.pmf(0, bound, 50, 50)
    assert warned(result, "no-overlap", bound=bound)


@pytest.mark.parametrize("method", [chapman, loglinear])
def test_an_overlap_of_one_warns_and_keeps_the_lower_limit_above_the_observed(method):
    result = method(table("ab", a=49, b=49, ab=1))
    assert 99 <= result.lower < result.estimate < result.upper
    assert warned(result, "small-overlap", overlap=1)


def test_the_1991_interval_is_kept_under_the_observed_but_warns():
    result = petersen(table("ab", a=49, b=49, ab=1))
    assert result.lower == pytest.approx(2500 - 1.96 * 50 * 49)
    assert warned(result, "lower-limit-under-observed", observed=99)


@pytest.mark.parametrize("method", METHODS)
def test_a_list_inside_the_other_hides_nobody_and_warns(method):
    result = method(table("ab", a=70, ab=30))
    assert result.estimate == pytest.approx(100)
    assert warned(result, "nobody-hidden" if method is loglinear else "list-within-list")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("frame", "reason"),
    [(table("a", a=9), "too-few-lists"), (table("ab", a=9), "only-one-list-filled")],
)
def test_one_list_gives_no_estimate(method, frame, reason):
    result = method(frame)
    assert not result.exists and warned(result, reason)


@pytest.mark.parametrize("method", [petersen, chapman])
def test_three_lists_are_referred_to_loglinear(method):
    result = method(table(a=9, b=9, c=9, abc=3))
    assert not result.exists and warned(result, "too-many-lists", most=2)


@settings(max_examples=25)
@given(st.integers(1, 10**7), st.integers(1, 10**7), st.integers(1, 10**5))
def test_the_loglinear_model_of_two_lists_is_petersens(first, second, both):
    frame = table("ab", a=first, b=second, ab=both)
    found, expected = loglinear(frame), petersen(frame)
    assert (found.estimate, found.se) == pytest.approx((expected.estimate, expected.se), rel=1e-5)
    assert found.observed <= found.lower <= found.estimate <= found.upper


@given(st.integers(0, 5000), st.integers(0, 5000), st.integers(1, 500))
def test_chapmans_limits_hold_the_estimate_and_narrow_with_the_level(first, second, both):
    frame = table("ab", a=first, b=second, ab=both)
    wide, narrow = chapman(frame), chapman(frame, level=0.8)
    assert wide.observed <= wide.lower <= narrow.lower <= wide.estimate
    assert wide.estimate <= narrow.upper <= wide.upper < math.inf
