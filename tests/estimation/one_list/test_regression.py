"""Single distributions, with open classes and covariates."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from estimation import (
    EstimationError,
    Frequencies,
    chao,
    chao_binomial,
    chao_corrected,
    estimate,
    geometric,
    poisson,
    zelterman,
)


@pytest.fixture(scope="module")
def people():
    """Those seen of 8,000 people whose log rate is -2 + 0.04·age + 0.5 for men."""
    random = np.random.default_rng(7)
    age, sex = random.integers(18, 60, 8000), random.choice(["F", "M"], 8000)
    episodes = random.poisson(np.exp(-2 + 0.04 * age + 0.5 * (sex == "M")))
    return pd.DataFrame({"episodes": episodes, "age": age, "sex": sex}).query("episodes > 0")


@pytest.mark.parametrize(
    ("method", "family"),
    [(poisson, stats.poisson), (geometric, lambda mean: stats.geom(1 / (1 + mean), loc=-1))],
)
def test_an_open_class_is_censored(method, family, seen):
    counts = [1162, 555, 107]

    def loss(mean):
        each = family(mean)
        return -np.log(np.array([*each.pmf([1, 2]), each.sf(2)]) / each.sf(0)) @ counts

    mean = optimize.minimize_scalar(loss, bounds=(0.1, 3), options={"xatol": 1e-9}).x
    expected = sum(counts) / family(mean).sf(0)
    assert method(seen(*counts, open_last=True)).estimate == approx(expected, rel=1e-6)


@pytest.mark.parametrize("method", [poisson, chao, zelterman])
def test_covariates_recover_the_population(method, people):
    result = method(people, covariates=["age", "sex"])
    slopes = result.tables["coefficients"].set_index("term").loc[["age", "sex=M"]]
    assert result.lower < 8000 < result.upper
    assert (abs(slopes["coefficient"] - [0.04, 0.5]) < 3 * slopes["se"]).all()


@pytest.mark.parametrize("method", ["poisson", "chao", "zelterman", "geometric"])
def test_one_factor_gives_the_sum_of_its_strata(method, people):
    parts = [estimate(part, method).estimate for _, part in people.groupby("sex")]
    assert estimate(people, method, covariates="sex").estimate == approx(sum(parts))


def test_counted_rows_and_other_units_change_nothing(people):
    counted = people.value_counts().reset_index().eval("age = 1e6 * age + 1e9")
    first, second = (poisson(table, covariates=["age", "sex"]) for table in (people, counted))
    assert (second.estimate, second.se) == approx((first.estimate, first.se))


def test_people_with_a_missing_covariate_are_kept_as_a_group(people):
    gaps = people.assign(age=people["age"].mask(people.index % 10 == 0))
    result = poisson(gaps, covariates=["age"])
    parts = [poisson(gaps.dropna(), covariates=["age"]), poisson(gaps[gaps["age"].isna()])]
    assert result.estimate == approx(sum(part.estimate for part in parts))


def test_a_covariate_that_repeats_another_is_left_out_with_a_warning(people):
    result = poisson(people.assign(twin=people["sex"]), covariates=["sex", "twin"])
    assert result.estimate == approx(poisson(people, covariates=["sex"]).estimate)
    assert ("terms-left-out", {"terms": ["twin=M"]}) in [
        (w.code, w.values) for w in result.warnings
    ]


@pytest.mark.parametrize("method", [poisson, chao, zelterman, geometric])
def test_a_group_with_no_repeats_gives_a_bound_and_no_estimate(method):
    table = pd.DataFrame({"sex": list("FMM"), "episodes": [1, 1, 2], "count": [5, 100, 40]})
    result = method(table, covariates=["sex"])
    assert not result.exists
    assert result.warnings[0].code == "group-rate-goes-to-zero"
    assert result.lower > 145


def test_an_unknown_covariate_is_refused_with_the_known_ones(people):
    with pytest.raises(EstimationError, match=r"no covariate 'drug'.*age, sex"):
        poisson(people, covariates=["drug"])


def test_the_binomial_bound_is_exact_for_equal_chances(seen):
    counts = np.round(1e6 * stats.binom.pmf([1, 2, 3, 4], 4, 0.2))
    result = chao_binomial(seen(*counts), occasions=4)
    assert result.estimate == approx(1e6)
    assert not result.warnings
    assert (
        chao_binomial(seen(*counts), occasions=3).warnings[0].code == "more-episodes-than-occasions"
    )


def test_the_correction_removes_chaos_bias_in_small_samples(seen):
    chances = stats.poisson.pmf([0, 1, 2], 1)
    drawn = np.random.default_rng(2).multinomial(60, [*chances, 1 - chances.sum()], 600)[:, 1:]
    tables = [Frequencies.from_frame(seen(*counts)) for counts in drawn]
    plain, corrected = (
        np.nanmean([method(table).estimate for table in tables])
        for method in (chao, chao_corrected)
    )
    assert corrected == approx(60, abs=1.5)
    assert plain > 62
