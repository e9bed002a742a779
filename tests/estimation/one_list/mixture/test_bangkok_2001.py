"""Böhning et al. (2004) print no frequencies, so tables are made from their fitted mixtures."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from estimation import Estimate, chao, completeness, hidden, mixture, rate, sum_strata

HEROIN = (17_267, [0.214, 2.130, 5.850, 12.200], [0.705, 0.187, 0.105, 0.003])
METHAMPHETAMINE = (34_076, [0.101, 4.443], [0.990, 0.010])
# Each age group's hidden number and its upper limit, in Tables 2 and 3.
HEROIN_AGES = [(754, 1530), (3685, 4877), (4607, 5854), (2250, 3614)]
METHAMPHETAMINE_AGES = [(22354, 28906), (6316, 9336), (2445, 3731), (990, 2376)]


@pytest.mark.parametrize(("size", "rates", "weights"), [HEROIN, METHAMPHETAMINE])
def test_expected_counts_give_back_the_rates_and_both_kinds_of_weight(size, rates, weights, seen):
    size *= 1000  # so that rounding to whole people does not matter
    chances = stats.poisson.pmf(np.arange(1, 40)[:, None], rates) @ weights
    result = mixture(seen(*np.round(size * chances)))
    parts = result.tables["components"]
    of_the_seen = np.multiply(weights, 1 - np.exp(np.negative(rates)))
    assert result.estimate == approx(size, rel=2e-3)
    assert parts["rate"].tolist() == approx(rates, rel=2e-3)
    assert parts["weight_population"].tolist() == approx(weights, rel=5e-3)
    assert parts["weight_observed"].tolist() == approx(of_the_seen / of_the_seen.sum(), rel=5e-3)


def test_the_parametric_bootstrap_is_near_the_printed_interval(seen):
    size, rates, weights = METHAMPHETAMINE
    chances = stats.poisson.pmf(np.arange(1, 16)[:, None], rates) @ weights
    result = mixture(seen(*np.round(size * chances)), components=2, bootstrap=1000)
    assert result.interval == "normal"
    # Only near: the rounded rates and weights give 3,576 people seen, for the paper's 3,334.
    assert (result.lower, result.upper) == approx((3334 + 25_130, 3334 + 36_329), rel=0.06)


def drawn(tally, tables, size, rates, weights):
    random = np.random.default_rng(2001)
    return [tally(random.poisson(random.choice(rates, size, p=weights))) for _ in range(tables)]


def test_intervals_hold_the_methamphetamine_users_drawn_from_their_mixture(tally):
    results = [mixture(table) for table in drawn(tally, 10, *METHAMPHETAMINE)]
    assert sum(each.lower <= 34_076 <= each.upper < 50_000 for each in results) >= 8


def test_heroin_users_drawn_from_their_mixture_set_only_a_lower_limit(tally):
    # Next to a rate of 2.1, some 7,000 people cannot tell a rate of 0.214 from one of 0.
    for table in drawn(tally, 4, *HEROIN):
        result = mixture(table, components=4)
        assert chao(table).lower <= result.lower < 17_267
        assert result.upper == np.inf
        assert result.warnings[0].code == "near-boundary"


@pytest.mark.parametrize(
    ("ages", "observed", "unseen", "complete", "prevalence"),
    [
        (HEROIN_AGES, 7048, (11296, 8964, 13628), (38.42, 34.03, 44.04), (4.79, 4.18, 5.41)),
        (
            METHAMPHETAMINE_AGES,
            3334,
            (32105, 24647, 39563),
            (9.44, 7.79, 11.97),
            (9.26, 7.31, 11.21),
        ),
    ],
)
def test_age_groups_add_up_as_printed(ages, observed, unseen, complete, prevalence):
    # The paper gives only the total observed; how it is shared out does not touch the sum.
    shares = [len(part) for part in np.array_split(np.arange(observed), 4)]
    total = sum_strata(
        Estimate(
            method="mixture",
            observed=people,
            estimate=people + missed,
            se=(upper - missed) / 1.96,
            interval="normal",
        )
        for people, (missed, upper) in zip(shares, ages, strict=True)
    )

    def figures(figure, scale=1):
        return scale * figure.value, scale * figure.lower, scale * figure.upper

    assert figures(hidden(total)) == approx(unseen, abs=1)
    assert figures(completeness(total), 100) == approx(complete, abs=0.06)
    # The census count is not printed; 3.83 million is what both prevalences imply.
    assert figures(rate(total, population=3_828_000)) == approx(prevalence, abs=0.011)
