"""The test and the models for one-inflation."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import (
    chao,
    geometric_inflated,
    one_inflation_test,
    poisson,
    poisson_inflated,
    poisson_repeats,
)


def test_the_statistic_is_twice_the_gain_in_likelihood(heroin):
    # singleRcapture's log-likelihoods for this table, with and without extra ones.
    assert one_inflation_test(heroin, family="poisson").statistic == approx(610.15, abs=0.01)
    best = one_inflation_test(heroin)
    assert (best.family, best.statistic) == ("geometric", approx(124.62, abs=0.01))


def test_without_extra_ones_the_test_keeps_its_level(tally):
    random = np.random.default_rng(3)
    tables = [tally(random.poisson(1.5, 1000)) for _ in range(100)]
    p_values = np.array([one_inflation_test(each, family="poisson").p_value for each in tables])
    assert 3 <= (p_values < 0.1).sum() <= 18
    assert 35 <= (p_values == 1).sum() <= 65


def test_stray_episodes_are_found_and_taken_out(tally):
    episodes = np.random.default_rng(5).poisson(2, 20_000)
    table = tally(np.concatenate([episodes, np.ones(3000, int)]))
    test = one_inflation_test(table)
    assert test.p_value < 1e-6
    assert test.extra_ones == approx(3000, rel=0.1)
    assert test.estimate_if_spurious == approx(20_000, rel=0.02)
    assert chao(table).estimate > 26_000


def test_people_recorded_once_whatever_their_episodes_are_counted_right(tally):
    random = np.random.default_rng(6)
    episodes = random.poisson(2, 20_000)
    result = poisson_inflated(tally(np.where(random.random(20_000) < 0.3, episodes > 0, episodes)))
    assert result.lower < 20_000 < result.upper
    assert result.details["inflation_p_value"] < 1e-6


def test_too_few_ones_give_the_plain_estimate_and_a_warning(seen):
    table = seen(997, 489, 21, open_last=True)
    result = poisson_inflated(table)
    assert result.estimate == approx(poisson(table).estimate)
    assert result.warnings[-1].code == "no-extra-ones"
    assert poisson_repeats(table).warnings[-1].code == "ones-set-aside-needlessly"


@pytest.mark.parametrize("method", [poisson_inflated, geometric_inflated, poisson_repeats])
def test_a_table_of_ones_and_twos_cannot_tell_inflation(method, seen):
    assert not method(seen(100, 30)).exists
    assert math.isnan(one_inflation_test(seen(100, 30)).p_value)


def test_the_repeats_are_held_against_their_own_fit_whatever_the_ones():
    # 10,000 people at the rate 2, with 3,000 ones too many.
    counts = [round(10_000 * math.exp(-2) * 2**x / math.factorial(x)) for x in range(1, 10)]
    counts[0] += 3000
    result = poisson_repeats(pd.DataFrame({"episodes": range(1, 10), "count": counts}))
    assert result.tables["fit"]["fitted"].tolist() == pytest.approx(counts, abs=2)
    assert not result.warnings
