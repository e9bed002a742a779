"""`ensemble` on capture histories, against populations whose size is known."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from estimation import METHODS, correct_for_uncoded, ensemble, loglinear, sum_strata
from tests.estimation.capture_tables import (
    expected_table,
    full_table,
    independent_lists,
    table,
    warned,
)

CHANCES = (0.2, 0.15, 0.1, 0.25, 0.12, 0.08)
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(15)
SHAPES = {
    "alike": [(10_000, 1)],
    "logit-normal": list(zip(10_000 * WEIGHTS / WEIGHTS.sum(), np.exp(NODES), strict=True)),
    "two classes": [(7000, 0.6), (3000, 2.5)],
    "core group": [(9400, 1), (600, 15)],
}


@pytest.mark.parametrize("lists", [3, 4, 6])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_limits_hold_a_population_of_each_shape(shape, lists):
    result = ensemble(expected_table(SHAPES[shape], CHANCES[:lists]))
    assert result.lower < 10_000 < result.upper
    assert (result.details["people_differ"] > 0.9) == (shape != "alike")


@pytest.mark.parametrize(
    ("name", "size"), [("golf_tees", 250), ("taxicabs", 420), ("hepatitis_a", 545)]
)
def test_the_limits_hold_the_known_totals_of_real_tables(name, size, shared):
    result = ensemble(pd.read_csv(shared / "oracle" / "data" / f"{name}.csv"))
    assert result.lower < size < result.upper


def test_a_referral_is_found_and_allowed_for():
    counts = expected_table(SHAPES["alike"], CHANCES[:5])
    on_b_alone = counts.index[(counts["b"] == 1) & (counts["d"] == 0)]
    referred = counts.loc[on_b_alone].assign(d=1, count=lambda rows: rows["count"] // 3)
    counts.loc[on_b_alone, "count"] -= referred["count"]
    result = ensemble(pd.concat([counts, referred]))
    assert result.tables["weights"]["model"][0] == "people alike; b & d depend"
    assert result.estimate == approx(10_000, rel=0.02)


def test_sparse_tables_do_not_run_wild():
    tables = [independent_lists((0.08, 0.06, 0.05), 1500, seed) for seed in range(60)]
    results = [ensemble(each) for each in tables]
    # Some 15 people are on two lists, and models with two pairs go beyond four times the truth.
    assert any(loglinear(each, model="a*b + a*c").estimate > 4 * 1500 for each in tables)
    assert all(1500 / 3 < each.estimate < 1500 * 3 for each in results)
    assert np.mean([each.lower < 1500 < each.upper for each in results]) >= 0.9


def test_a_table_that_no_model_fits_gets_wider_limits_and_says_so():
    counts = expected_table(SHAPES["alike"], CHANCES[:5])
    triple = (counts[["a", "b", "c"]] == 1).all(axis=1)
    odd = ensemble(counts.assign(count=counts["count"] * np.where(triple, 8, 1)))
    plain = ensemble(counts)
    assert warned(odd, "no-model-fits") and not plain.warnings
    assert odd.upper / odd.lower > 1.2 * plain.upper / plain.lower


@settings(max_examples=40)
@given(st.lists(st.sampled_from([0, 0, 1, 3, 40, 900, 10**7]), min_size=7, max_size=7))
def test_any_table_gives_ordered_limits_or_a_reason_in_any_order_of_lists(counts):
    frame = full_table(counts)
    result, turned = ensemble(frame), ensemble(frame[["c", "a", "b", "count"]])
    if result.exists:
        assert result.observed <= result.lower <= result.estimate <= result.upper
        assert result.lower < result.upper
        assert turned.estimate == approx(result.estimate, rel=0.02)
    else:
        assert result.warnings and not turned.exists


def test_two_lists_get_a_reason_and_an_empty_list_changes_nothing():
    assert warned(ensemble(table("ab", a=50, b=40, ab=10)), "needs-three-lists")
    counts = independent_lists(CHANCES[:3], 2000, seed=1)
    result = ensemble(counts.assign(z=0))
    assert result.estimate == ensemble(counts).estimate
    assert warned(result, "empty-lists", lists=["z"])
    assert METHODS["ensemble"].refit(result, counts.assign(z=0)).estimate == approx(result.estimate)


def test_a_refit_follows_missed_links_as_a_log_linear_model_does():
    before = table(a=1200, b=900, c=700, ab=200, ac=150, bc=120, abc=25)
    after = table(a=1220, b=920, c=700, ab=180, ac=150, bc=120, abc=25)
    result = ensemble(before)
    moved = METHODS["ensemble"].refit(result, after).estimate / result.estimate
    plain = loglinear(after, model="Mt").estimate / loglinear(before, model="Mt").estimate
    assert moved - 1 == approx(plain - 1, rel=0.35)


def test_clients_without_a_code_add_no_evidence():
    coded = independent_lists(CHANCES[:3], 5000, seed=2)
    result = correct_for_uncoded(coded, dict.fromkeys("abc", 0.5), method="ensemble")
    plain = ensemble(coded)
    assert result.estimate == approx(2 * plain.estimate)
    assert result.upper / result.lower >= plain.upper / plain.lower


def test_doubt_about_the_model_does_not_average_out_over_strata():
    one = ensemble(expected_table(SHAPES["logit-normal"], CHANCES[:4]))
    total = sum_strata([one] * 9)
    assert total.upper - total.estimate > 2 * math.sqrt(9) * (one.upper - one.estimate)
