"""Log-linear models with covariates, against a general optimiser."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.special import expit

from estimation import EstimationError, loglinear, petersen, refit_loglinear
from tests.estimation.capture_tables import (
    design_matrix,
    full_table,
    independent_lists,
    table,
    warned,
)


def by_sex(women, men):
    return pd.concat([women.assign(sex="F"), men.assign(sex="M")], ignore_index=True)


TABLE = by_sex(
    independent_lists((0.15, 0.3, 0.1), 6000, seed=1),
    independent_lists((0.5, 0.3, 0.1), 4000, seed=2),
)


@pytest.mark.parametrize(
    ("model", "terms"),
    [
        ("a*sex + b + c", "a b c m am"),
        ("a*b + b*sex + c", "a b c m ab bm"),
        ("(a + b + c)*sex + a:c", "a b c m am bm cm ac"),
    ],
)
def test_the_estimate_and_its_error_are_those_of_a_poisson_regression(model, terms):
    frame = TABLE.assign(m=(TABLE["sex"] == "M") * 1)
    matrix, counts = design_matrix(frame, terms.split()), frame["count"].to_numpy()
    unseen = design_matrix(pd.DataFrame({"a": 0, "b": 0, "c": 0, "m": [0, 1]}), terms.split())
    found = minimize(
        lambda b: np.exp(matrix @ b).sum() - counts @ matrix @ b,
        np.linalg.lstsq(matrix, np.log(counts))[0],
        jac=lambda b: matrix.T @ (np.exp(matrix @ b) - counts),
    ).x
    hidden = np.exp(unseen @ found)
    covariance = np.linalg.inv(matrix.T * np.exp(matrix @ found) @ matrix)
    variance = hidden.sum() + hidden @ unseen @ covariance @ unseen.T @ hidden
    result = loglinear(TABLE, model=model, covariates=["sex"])
    assert (result.hidden, result.se) == approx((hidden.sum(), np.sqrt(variance)), rel=1e-4)
    assert result.details["df"] == 14 - matrix.shape[1]
    assert result.tables["covariates"]["estimate"].sum() == approx(result.estimate)


def test_a_covariate_on_both_of_two_lists_gives_the_sum_of_the_strata():
    women, men = table("ab", a=720, b=720, ab=80), table("ab", a=480, b=480, ab=720)
    result = loglinear(by_sex(women, men), covariates=["sex"])
    assert result.estimate == approx(petersen(women).estimate + petersen(men).estimate)


def test_the_search_keeps_the_term_that_is_there():
    result = loglinear(TABLE, covariates=["sex"], model="bic")
    assert result.details["model"] == "a*sex + b + c"
    assert result.lower < 10_000 < result.upper
    twice = refit_loglinear(result, TABLE.assign(count=2 * TABLE["count"]))
    assert twice.estimate == approx(2 * result.estimate)


def test_a_number_has_one_slope_whatever_the_sizes_of_its_groups():
    sizes = {20: 500, 30: 6000, 40: 700, 50: 4000}
    parts = []
    for age, size in sizes.items():
        a, b = expit((age - 50) / 15), expit((age - 60) / 20)
        counts = np.round(size * np.array([a * (1 - b), (1 - a) * b, a * b]))
        parts.append(table("ab", a=0, b=0, ab=0).assign(count=counts, age=age))
    result = loglinear(pd.concat(parts), model="a*age + b*age", covariates=["age"])
    assert result.estimate == approx(sum(sizes.values()), rel=0.005)
    assert result.details["df"] == 4


def test_a_group_without_overlap_has_no_estimate_unless_it_shares_the_terms():
    frame = by_sex(table("ab", a=30, b=20), table("ab", a=400, b=300, ab=100))
    assert warned(
        loglinear(frame, model="a*sex + b*sex", covariates=["sex"]), "model-not-estimable"
    )
    assert not loglinear(frame, model="a*b + sex", covariates=["sex"]).exists
    assert loglinear(frame, model="a*sex + b", covariates=["sex"]).exists


def test_a_model_that_does_not_name_the_covariate_keeps_its_value_and_says_so():
    result = loglinear(TABLE, model="Mt", covariates=["sex"])
    assert result.estimate == loglinear(TABLE.drop(columns="sex"), model="Mt").estimate
    assert warned(result, "model-without-covariates")


@pytest.mark.parametrize(
    "options", [{"covariates": ["age"]}, {"covariates": ["sex"], "model": "a*sex + b + c + Chao"}]
)
def test_what_cannot_be_fitted_is_refused(options):
    with pytest.raises(EstimationError):
        loglinear(TABLE, **options)


def test_a_hidden_number_too_small_to_add_to_the_observed_is_no_error():
    counts = [
        [10**4, 100, 5, 0, 10**6, 0, 5, 100, 1, 0, 1, 100, 0, 5, 5],
        [100, 0, 1, 10**6, 100, 10**4, 5, 5, 10**6, 10**4, 0, 10**4, 1, 5, 100],
        [1, 5, 10**6, 5, 5, 0, 100, 100, 1, 0, 5, 1, 1, 0, 10**6],
    ]
    frame = pd.concat(
        full_table(each).assign(sex=sex) for each, sex in zip(counts, "FMX", strict=True)
    )
    result = loglinear(frame, covariates=["sex"])
    assert result.hidden == 0 and warned(result, "model-fits-badly")
    assert refit_loglinear(result, frame).estimate == result.estimate
