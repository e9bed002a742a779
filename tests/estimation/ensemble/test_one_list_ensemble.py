"""`ensemble` on frequencies of episodes, against populations whose size is known."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.stats import nbinom, poisson

from estimation import ensemble
from estimation.ensemble.shapes import FAMILIES, shapes
from tests.estimation.capture_tables import warned

EPISODES = np.arange(1, 60)
CHANCES = {
    "alike": poisson.pmf(EPISODES, 1.2),
    "gamma": nbinom.pmf(EPISODES, 1.5, 0.5),
    "two classes": 0.7 * poisson.pmf(EPISODES, 0.6) + 0.3 * poisson.pmf(EPISODES, 3),
    "three classes": poisson.pmf(EPISODES[:, None], [0.4, 1.5, 5]) @ [0.5, 0.35, 0.15],
}


def expected(chances, people):
    return pd.DataFrame({"episodes": EPISODES, "count": np.round(people * chances)})


def test_the_shapes_give_the_poisson_and_negative_binomial_distributions():
    classes = shapes().classes(np.log([2.0]), last=6)[:, 0]
    assert shapes().chances.sum() == approx(1) and classes.sum(axis=1) == approx(1)
    assert classes[0] == approx([*poisson.pmf(range(6), 2), poisson.sf(5, 2)])
    gammas = classes[shapes().families == list(FAMILIES).index("gamma")]
    # The middle one has a coefficient of variation of 0.7.
    size = 1 / 0.7**2
    assert gammas[len(gammas) // 2, :6] == approx(
        nbinom.pmf(range(6), size, size / (size + 2)), rel=0.01
    )


@pytest.mark.parametrize("people", [1000, 20_000, 1_000_000])
@pytest.mark.parametrize("shape", CHANCES)
def test_the_limits_hold_a_population_of_each_shape(shape, people):
    result = ensemble(expected(CHANCES[shape], people))
    assert result.lower < people < result.upper < 3 * result.lower


@pytest.mark.parametrize(
    ("name", "size"),
    [("golf_tees", 250), ("taxicabs", 420), ("cottontail", 135), ("traffic", 9461)],
)
def test_the_limits_hold_the_known_totals_of_real_tables(name, size, shared):
    table = pd.read_csv(shared / "oracle" / "data" / f"freq_{name}.csv")
    result = ensemble(table.rename(columns={"times": "episodes"}))
    assert result.lower < size < result.upper


def test_plain_poisson_samples_get_an_estimate(tally):
    random = np.random.default_rng(1)
    results = [ensemble(tally(random.poisson(1, 2000))) for _ in range(60)]
    assert np.mean([each.lower < 2000 < each.upper for each in results]) >= 0.9
    assert all(math.isfinite(each.upper) for each in results)
    assert np.median([each.estimate for each in results]) == approx(2000, rel=0.04)


def test_rates_that_pile_up_at_zero_give_no_upper_limit():
    result = ensemble(expected(nbinom.pmf(EPISODES, 0.05, 0.3), 50_000))
    assert result.lower < 50_000 and result.upper == math.inf
    assert warned(result, "rarely-seen-unbounded")


def test_an_open_class_is_censored(seen):
    whole = seen(2141, 1241, 758, 480, 309, 201, 131, 86, 57, 106, open_last=True)
    cut = ensemble(seen(2141, 1241, 2128, open_last=True))
    assert cut.lower < ensemble(whole).estimate < cut.upper
    assert warned(ensemble(seen(2141, 3369, open_last=True)), "differences-untestable")


def test_a_list_with_few_occasions_reaches_down_to_the_binomial_bound(published):
    table = published("rotterdam-frequencies").query("year == 2003")[["episodes", "count"]]
    result = ensemble(table)
    assert warned(result, "no-model-fits")
    assert result.lower < 2432 < 3040 < result.upper


@settings(max_examples=60)
@given(st.dictionaries(st.sampled_from([1, 2, 3, 5, 12, 400]), st.sampled_from([1, 7, 300, 10**8])))
def test_any_table_gives_ordered_limits_or_a_reason(counts):
    result = ensemble(pd.DataFrame({"episodes": list(counts), "count": list(counts.values())}))
    if result.exists:
        assert result.observed <= result.lower <= result.estimate <= result.upper
        assert result.lower < result.upper
    else:
        assert result.warnings
