"""What the option `model` takes."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimation import EstimationError, loglinear
from estimation.loglinear.design import Model
from estimation.loglinear.formula import write_formula, write_term
from estimation.loglinear.request import read_model
from tests.estimation.capture_tables import independent_lists, table, warned

THREE = table(a=300, b=200, c=250, ab=200, ac=75, bc=50, abc=50)


@pytest.mark.parametrize(
    ("formula", "terms"),
    [
        ("a*b + c", "a b ab c"),
        ("a:b + c", "ab c"),
        ("a*b*c", "a b c ab ac bc abc"),
        ("a*b*c - a:b:c", "a b c ab ac bc"),
        ("(a + b + c)^2", "a b c ab ac bc"),
        ("count ~ .^2 - b:c", "a b c ab ac"),
        ("a*(b + c)", "a b c ab ac"),
        ("a + b:c*a", "a bc abc"),
        ("A * B+C", "a b ab c"),
        ("[12,3]", "a b ab c"),
        ("Mt", "a b c"),
        ("saturated", "a b c ab ac bc"),
    ],
)
def test_a_formula_has_the_terms_that_it_has_in_r(formula, terms):
    found = {write_term(term, "abc", "") for term in read_model(formula, "abc").terms}
    assert found == set(terms.split())


@given(
    st.sets(st.integers(1, 15), min_size=2),
    st.sampled_from(
        [
            ("a", "b", "c", "d"),
            ("drop-in", "drop", "in", "2011"),
            ("ตำรวจ", "คลินิก ก", "Mt", "chao"),
            ("x*y", "back`tick", "1", "aic"),
        ]
    ),
)
def test_any_model_is_read_back_from_its_formula(terms, lists):
    model = Model(frozenset(terms))
    assert read_model(write_formula(model, lists), lists) == model


@pytest.mark.parametrize(
    "name", ["M0", "Mh Chao", "Mth Darroch", "Mh Poisson3", "Mth Gamma0.5", "a*b + c + d + Darroch"]
)
def test_the_model_in_the_details_gives_the_same_estimate_again(name):
    frame = independent_lists([0.2, 0.3, 0.4, 0.3], 2000, seed=1)
    result = loglinear(frame, model=name)
    assert loglinear(frame, model=result.details["model"]).estimate == result.estimate


@pytest.mark.parametrize(
    ("formula", "fault"),
    [
        ("a*bb + c", "there is no list 'bb'; did you mean 'b'"),
        ("a*", "a list is missing"),
        ("", "a list is missing"),
        ("(a + b", "parenthesis is not closed"),
        ("a + b)", "not expected there"),
        ("a + b - 1", "intercept"),
        ("a^x", "whole number"),
        ("[12,4]", "counts past the 3 lists"),
        ("Mb", "order of the captures"),
        ("Mth Poisson1", "not 1 for Poisson"),
        ("aic bic", "two searches"),
        (3, "as text"),
    ],
)
def test_a_bad_model_is_refused_with_the_cause(formula, fault):
    with pytest.raises(EstimationError, match=fault):
        loglinear(THREE, model=formula)


def test_a_product_without_its_main_effects_warns():
    assert warned(loglinear(THREE, model="a:b + c"), "no-main-effect", lists=["a", "b"])


@pytest.mark.parametrize(
    "options",
    [
        {"level": 95},
        {"interval": "wide"},
        {"bootstrap": -1},
        {"bootstrap": 2.5},
        {"seed": -1},
        {"threshold": 2},
        {"max_iterations": 0},
        {"interval": "profile", "model": "average"},
    ],
)
def test_a_bad_option_is_refused_by_name(options):
    with pytest.raises(EstimationError, match=next(iter(options))):
        loglinear(THREE, **options)
