"""Log-linear fits, searches and intervals, and tables that are sparse."""

import math
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import gammaln, xlogy
from scipy.stats import chi2

from estimation import EstimationError, Histories, loglinear, petersen, refit_loglinear
from estimation.loglinear.design import cell_counts
from estimation.loglinear.request import read_request
from estimation.loglinear.search import choose_again, search
from notices import Severity
from tests.estimation.capture_tables import (
    full_table,
    independent_lists,
    plain_hidden,
    table,
    warned,
    why_no_estimate,
)

THREE = table(a=310, b=190, c=240, ab=205, ac=70, bc=55, abc=48)
ONLY_A_AND_B_OVERLAP = table(a=55, b=35, c=25, ab=12)
# Each list overlaps a, but b and c share only people who are on a too.
TWOFOLD = table(a=200, b=60, c=60, ab=20, ac=20, bc=6, abc=6)
INTERACTIONS = ["".join(term) for order in (2, 3) for term in combinations("abcd", order)]


def sparse_tables(n_lists):
    cell = st.sampled_from([0, 0, 0, 1, 2, 5, 40, 3000])
    return st.lists(cell, min_size=2**n_lists - 1, max_size=2**n_lists - 1).map(full_table)


def figures(result):
    return result.estimate, result.lower, result.upper, result.se


@pytest.mark.parametrize(
    ("model", "hidden"),
    [
        ("a*b + c", 240 * (310 + 190 + 205) / (70 + 55 + 48)),
        ("a*b + a*c", 190 * 240 / 55),
        ("a*b + a*c + b*c", 48 * 310 * 190 * 240 / (205 * 70 * 55)),
    ],
)
def test_three_lists_give_the_closed_forms(model, hidden):
    assert loglinear(THREE, model=model).hidden == pytest.approx(hidden, rel=1e-9)


@settings(max_examples=60)
@given(sparse_tables(4), st.sets(st.sampled_from(INTERACTIONS), max_size=7))
def test_an_estimate_exists_just_where_linear_programming_says_and_has_its_value(frame, extra):
    terms = [*"abcd", *sorted(extra)]
    result = loglinear(frame, model=" + ".join(":".join(term) for term in terms))
    expected = plain_hidden(frame, terms)
    if expected is None:
        assert not result.exists or warned(result, "nobody-hidden")
    elif not warned(result, "no-overlap"):
        assert result.hidden == pytest.approx(expected, rel=1e-4, abs=1e-6)


@settings(max_examples=25)
@given(
    st.one_of(sparse_tables(3), sparse_tables(4)),
    st.sampled_from([None, "bic", "average", "stepwise", "Mth Chao", "Mh Gamma", "heterogeneity"]),
)
def test_any_table_gives_ordered_limits_or_a_reason_whatever_the_order_of_its_lists(frame, model):
    result = loglinear(frame, model=model)
    if result.exists:
        assert result.observed <= result.lower <= result.estimate <= result.upper
    else:
        assert result.warnings
    turned = loglinear(frame.iloc[::-1, ::-1], model=model)
    assert turned.estimate == pytest.approx(result.estimate, rel=1e-4, nan_ok=True)


def test_the_profile_interval_is_that_of_the_multinomial_likelihood_written_out():
    sizes, observed = np.array([22, 17]), 30

    def log_likelihood(total):
        seen = xlogy(sizes, sizes / total) + xlogy(total - sizes, 1 - sizes / total)
        return gammaln(total + 1) - gammaln(total - observed + 1) + seen.sum()

    grid = np.linspace(30, 60, 3001)
    likeliest = max(grid, key=log_likelihood)
    floor = log_likelihood(likeliest) - chi2.ppf(0.9, 1) / 2
    limits = [brentq(lambda n: log_likelihood(n) - floor, likeliest, end) for end in (30, 99)]
    result = loglinear(table("ab", a=13, b=8, ab=9), level=0.9)
    assert [result.lower, result.upper] == pytest.approx(limits, rel=1e-5)
    assert result.details["estimate_multinomial"] == pytest.approx(likeliest, abs=0.01)


def test_a_fit_that_has_not_converged_says_so_and_gives_no_figure():
    result = loglinear(THREE, model="Mt", max_iterations=1)
    assert not result.exists and result.details["converged"] is False
    assert why_no_estimate(result) == "fit-not-converged"


def test_models_with_no_estimate_are_named_and_left_out():
    result = loglinear(ONLY_A_AND_B_OVERLAP)
    refused = ["a*b + c", "a*b + a*c", "a*b + b*c", "a*b + a*c + b*c"]
    assert sorted(result.tables["left_out"]["model"]) == sorted(refused)
    assert len(result.tables["models"]) == 4
    assert warned(result, "models-left-out", models=list(refused))
    (apart,) = (each for each in result.warnings if each.code == "pairs-without-overlap")
    pairs = [pair.values["lists"] for pair in apart.values["pairs"].values["shown"]]
    assert pairs == [("a", "c"), ("b", "c")]
    assert result.tables["left_out"]["reason"][0].severity == Severity.CRITICAL
    assert warned(result, "best-model-unbounded")


def test_a_pair_with_no_overlap_gets_minus_infinity_and_the_estimate_stays():
    result = loglinear(ONLY_A_AND_B_OVERLAP, model="a*c + b*c")
    assert result.hidden == pytest.approx(55 * 35 / 12)
    coefficients = result.tables["coefficients"].set_index("term")["coefficient"]
    assert coefficients["a:c"] == coefficients["b:c"] == -math.inf


@pytest.mark.parametrize(("frame", "model"), [(THREE, "a*b*c"), (THREE, ".^2 + Gamma")])
def test_a_model_with_more_terms_than_cells_is_not_identifiable(frame, model):
    result = loglinear(frame, model=model)
    assert why_no_estimate(result) == "hidden-not-identifiable"


def test_an_empty_list_changes_nothing_but_is_reported():
    result = loglinear(table(a=80, b=60, ab=20))
    assert result.estimate == pytest.approx(petersen(table("ab", a=80, b=60, ab=20)).estimate)
    assert warned(result, "empty-lists", lists=["c"])


@pytest.mark.parametrize("model", [None, "aic"])
def test_models_that_fit_equally_well_and_differ_twofold_are_all_shown(model):
    result = loglinear(TWOFOLD, model=model)
    shown = result.tables["models"].query("competing")["estimate"]
    assert shown.max() > 2 * shown.min()
    assert result.details["spread"] == pytest.approx(shown.max() / shown.min())
    assert warned(result, "competing-models-differ", least=shown.min(), most=shown.max())


def test_the_default_interval_holds_every_competing_estimate_and_the_profile():
    result, alone = loglinear(TWOFOLD), loglinear(TWOFOLD, model="aic")
    assert (result.interval, alone.interval) == ("models", "profile")
    assert result.lower <= min(alone.lower, result.details["competing_lowest"])
    assert result.upper >= max(alone.upper, result.details["competing_highest"])


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_a_search_equals_fitting_each_model_alone(criterion):
    pairs = [chosen for size in range(4) for chosen in combinations(["a:b", "a:c", "b:c"], size)]
    alone = [loglinear(TWOFOLD, model=" + ".join([".", *chosen])) for chosen in pairs]
    scores = np.array([each.details[criterion] for each in alone])
    estimates = [each.estimate for each in alone]
    best = loglinear(TWOFOLD, model=criterion)
    assert best.estimate == pytest.approx(estimates[scores.argmin()])
    average = np.average(estimates, weights=np.exp((scores.min() - scores) / 2))
    assert loglinear(TWOFOLD, model=f"average {criterion}").estimate == pytest.approx(average)


@pytest.mark.parametrize("n_lists", [7, 10])
def test_many_lists_are_searched_stepwise_and_a_real_dependence_is_found(n_lists):
    frame = independent_lists([0.15] * n_lists, 20_000, seed=n_lists)
    on_both = (frame["a"] & frame["b"]) == 1
    added = 2 * frame.loc[on_both, "count"].sum()
    frame.loc[on_both, "count"] *= 3
    result = loglinear(frame, model="bic")
    assert result.details["model"].startswith("a*b + c + d")
    assert result.estimate == pytest.approx(20_000 + added, rel=0.02)


def test_eleven_lists_get_a_reason_and_six_are_too_many_for_every_hierarchical_model():
    assert warned(loglinear(table("abcdefghijk", a=5, ab=2)), "too-many-lists", most=10)
    with pytest.raises(EstimationError, match="too many hierarchical models"):
        loglinear(table("abcdef", a=5, ab=2), model="hierarchical aic")


@pytest.mark.parametrize("model", [None, "aic", "bic", "average", "heterogeneity"])
def test_replicates_are_estimated_by_the_same_rule_as_the_real_table(model):
    frames = [independent_lists([0.05, 0.1, 0.08, 0.04], 900, seed) for seed in range(6)]
    tables = np.array([cell_counts(Histories.of(frame)) for frame in frames])
    request = read_request(model, "abcd")
    ranking = search(request, tables[0], 200)
    rows = np.arange(len(ranking.models))
    again = choose_again(ranking, rows, tables, averaged=request.averaged)
    assert again == pytest.approx([loglinear(frame, model=model).hidden for frame in frames])


def test_the_bootstrap_of_one_model_agrees_with_its_standard_error():
    result = loglinear(THREE, model="a*b + c", bootstrap=2000)
    assert result.interval == "percentile"
    assert result.se == pytest.approx(result.details["model_se"], rel=0.07)
    profiled = result.details["profile_lower"], result.details["profile_upper"]
    assert (result.lower, result.upper) == pytest.approx(profiled, rel=0.02)


def test_repeating_the_selection_widens_the_bootstrap():
    selected = loglinear(TWOFOLD, model="bic", bootstrap=500)
    fixed = loglinear(TWOFOLD, model=selected.details["model"], bootstrap=500)
    assert selected.upper - selected.lower > 1.3 * (fixed.upper - fixed.lower)


def test_the_bootstrap_depends_on_the_seed_and_not_on_the_order_of_the_lists():
    first = figures(loglinear(THREE, bootstrap=200, seed=4))
    assert figures(loglinear(THREE.iloc[::-1, ::-1], bootstrap=200, seed=4)) == pytest.approx(first)
    assert figures(loglinear(THREE, bootstrap=200, seed=5)) != pytest.approx(first)


def test_replicates_with_no_overlap_leave_the_interval_open():
    result = loglinear(table("ab", a=49, b=49, ab=1), bootstrap=500)
    assert result.details["bootstrap_failed"] == pytest.approx(math.exp(-1), abs=0.06)
    assert result.upper == math.inf and warned(result, "no-upper-limit")


def test_too_few_replicates_warn():
    assert warned(loglinear(THREE, bootstrap=20), "limit-at-extreme-replicate")
    assert not warned(loglinear(THREE, bootstrap=200), "limit-at-extreme-replicate")


def test_a_refit_to_the_same_table_changes_nothing():
    result = loglinear(TWOFOLD)
    assert figures(refit_loglinear(result, TWOFOLD)) == pytest.approx(figures(result))


def test_a_refit_to_a_near_table_is_close_to_a_full_fit_of_the_same_model():
    near = table(a=305, b=190, c=235, ab=205, ac=75, bc=55, abc=48)
    quick = refit_loglinear(loglinear(THREE, model="a*b + c"), near)
    full = loglinear(near, model="a*b + c")
    assert (quick.observed, quick.estimate) == pytest.approx((full.observed, full.estimate))
    assert figures(quick) == pytest.approx(figures(full), rel=0.02)


def test_a_refit_to_a_table_that_cannot_support_the_model_gives_the_reason():
    result = loglinear(THREE, model="a*b + c")
    assert why_no_estimate(refit_loglinear(result, ONLY_A_AND_B_OVERLAP)) == "hidden-unbounded"
    assert warned(refit_loglinear(result, table(a=5, b=5, c=5)), "no-overlap")


def test_the_default_warns_where_a_model_of_unequal_people_fits_better_and_disagrees():
    # Mh Chao fits these exactly, with 60²/18 = 200 hidden; all two-way terms give 1,111.
    histories = table(a=60, b=60, c=60, ab=18, ac=18, bc=18, abc=30)
    assert warned(
        loglinear(histories), "heterogeneity-model-disagrees", estimate=pytest.approx(464, abs=0.5)
    )
    assert not warned(loglinear(histories, model="all two-way"), "heterogeneity-model-disagrees")
