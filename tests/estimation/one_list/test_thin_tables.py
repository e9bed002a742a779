"""Tables that cannot support a method, and what holds for every method on any table."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from estimation import METHODS, chao, chao_corrected, estimate, mixture
from estimation.one_list import regression
from estimation.one_list.mixture import newton

ONE_LIST = [name for name, method in METHODS.items() if method.table == "frequencies"]


@pytest.mark.parametrize("method", ONE_LIST)
@pytest.mark.parametrize("counts", [(), (0, 0, 0)])
def test_an_empty_table_gives_the_reason(method, counts, seen):
    result = estimate(seen(*counts), method)
    assert not result.exists
    assert [each.code for each in result.warnings] == ["nobody-observed"]


@pytest.mark.parametrize("method", sorted(set(ONE_LIST) - {"chao-corrected"}))
def test_without_repeats_there_is_no_finding(method, seen):
    result = estimate(seen(100), method)
    assert not result.exists
    assert math.isnan(result.upper)
    assert result.warnings


@pytest.mark.parametrize("method", ["chao", "zelterman", "poisson", "mixture", "geometric"])
def test_without_repeats_the_lower_bound_is_from_the_largest_plausible_rate(method, seen):
    def chance_of_no_twos(rate):
        once, twice = stats.poisson.pmf([1, 2], rate)
        return (once / (once + twice)) ** 100

    rate = optimize.brentq(lambda rate: chance_of_no_twos(rate) - 0.025, 1e-3, 1)
    none, once, twice = stats.poisson.pmf([0, 1, 2], rate)
    result = estimate(seen(100), method)
    assert result.lower == approx(100 + 100 * none / (once + twice))
    assert result.warnings[0].code in ("no-repeats", "no-twos")


@pytest.mark.parametrize("method", ["chao", "zelterman", "chao-binomial"])
def test_methods_that_need_twos_do_not_borrow_threes(method, seen):
    result = estimate(seen(50, 0, 12), method)
    assert not result.exists
    assert result.lower > 62


def test_corrected_chao_without_twos_is_called_a_bound_and_has_no_upper_limit(seen):
    result = chao_corrected(seen(10, 0, 3))
    assert (result.estimate, result.upper) == (13 + 10 * 9 / 2, math.inf)
    assert result.warnings[0].code == "rough-lower-bound"


@pytest.mark.parametrize("method", ["chao", "zelterman", "poisson", "mixture", "chao-corrected"])
def test_one_repeat_is_warned_of_and_the_limit_stays_above_the_observed(method, seen):
    result = estimate(seen(80, 1), method, interval="normal")
    assert result.lower >= 81
    assert (result.warnings[0].code, result.warnings[0].values["count"]) == ("few-repeats", 1)


def test_with_nobody_seen_once_chaos_bound_is_the_number_observed(seen):
    result = chao(seen(0, 20, 10))
    assert result.estimate == result.lower == 30 < result.upper
    assert result.warnings[0].code == "bound-is-observed"


@pytest.mark.parametrize("method", ["chao", "zelterman", "chao-binomial", "chao-corrected"])
def test_an_open_class_from_two_is_not_taken_for_the_twos(method, seen):
    result = estimate(seen(100, 40, open_last=True), method)
    assert not result.exists
    assert result.warnings[0].code == "open-class-hides-twos"


def test_a_regression_that_has_not_converged_says_so(heroin, monkeypatch):
    monkeypatch.setattr(regression, "MOST_STEPS", 1)
    result = estimate(heroin, "poisson")
    assert not result.exists
    assert result.warnings[0].code == "regression-not-converged"


def test_a_mixture_that_has_not_converged_says_so(heroin, monkeypatch):
    monkeypatch.setattr(newton, "MOST_STEPS", 2)
    result = mixture(heroin, components=2)
    assert not result.exists
    assert result.warnings[0].code == "mixture-not-converged"
    assert result.tables["models"]["estimate"].isna().all()


@pytest.mark.filterwarnings("error")
@settings(max_examples=30)
@given(
    counts=st.lists(st.sampled_from([0, 0, 1, 2, 7, 60, 900, 200_000]), min_size=1, max_size=7),
    open_last=st.booleans(),
)
def test_any_table_gives_ordered_figures_or_a_reason(counts, open_last, seen):
    table = seen(*counts, open_last=open_last)
    for method in ONE_LIST:
        result = estimate(table, method)
        assert result.observed == sum(counts)
        if result.exists:
            assert result.observed <= result.lower <= result.estimate * (1 + 1e-12), method
            assert result.estimate <= result.upper * (1 + 1e-12), method
        else:
            assert result.warnings, method


@settings(max_examples=3)
@given(order=st.permutations(range(6)))
def test_the_order_of_rows_changes_nothing(order, seen):
    table = seen(300, 120, 60, 20, 9, 4)
    for method in ONE_LIST:
        assert estimate(table.iloc[order], method).upper == estimate(table, method).upper
