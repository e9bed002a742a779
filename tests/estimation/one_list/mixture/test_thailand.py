"""The figures of the Thailand 2005–2007 study."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import chao, completeness, mixture, poisson

PRINTED = pd.read_csv(Path(__file__).parents[3] / "data/published/thailand-estimates.csv")
each_table = pytest.mark.parametrize(
    "row", list(PRINTED.itertuples()), ids=lambda row: f"{row.year}-{row.drug}"
)


@each_table
def test_chao_is_as_printed(row, thailand):
    result = chao(thailand(row.year, row.drug))
    assert result.observed == row.observed
    assert result.estimate == approx(row.paper_chao, abs=1)


@each_table
def test_the_mixture_at_the_papers_k_is_the_converged_fit(row, thailand):
    result = mixture(thailand(row.year, row.drug), components=row.paper_k)
    if row.refit_at_paper_k == "unbounded":
        assert not result.exists
        assert result.details["boundary"]
        return
    assert result.estimate == approx(float(row.refit_at_paper_k), abs=1)
    if (row.year, row.drug) != (2005, "heroin"):  # printed from the table with a shorter tail
        assert row.paper_mixture <= result.estimate <= 1.0025 * row.paper_mixture


@each_table
def test_bic_picks_the_k_of_the_true_maxima(row, thailand):
    result = mixture(thailand(row.year, row.drug))
    assert result.details["components"] == row.refit_bic_k
    assert result.estimate == approx(row.refit_at_bic_k, abs=1)


def test_heroin_2005_with_one_rate(heroin):
    for result in (poisson(heroin), mixture(heroin, components=1)):
        assert result.estimate == approx(7121.4, abs=0.05)
        assert result.details["log_likelihood"] == approx(-4893.81, abs=0.005)
        assert result.details["bic"] == approx(9796, abs=0.5)
    assert poisson(heroin).details["rate"] == approx(0.9869, abs=5e-5)


def test_heroin_2005_with_two_rates(heroin):
    result = mixture(heroin)
    parts = result.tables["components"]
    assert result.estimate == approx(11563.6, abs=0.05)
    assert result.details["log_likelihood"] == approx(-4543.23, abs=0.005)
    assert parts["rate"].tolist() == approx([0.4092, 2.7765], abs=5e-5)
    assert parts["weight_observed"].tolist() == approx([0.7965, 0.2035], abs=5e-4)
    assert result.tables["models"]["bic"].tolist() == approx([9796, 9111, 9119], abs=1)


def test_heroin_2005_with_three_rates_has_no_bound(heroin):
    result = mixture(heroin, components=3)
    assert not result.exists
    assert result.warnings[0].code == "boundary-problem"
    assert result.tables["components"]["rate"][0] == 0
    assert result.details["log_likelihood"] == approx(-4538, abs=0.5)
    assert result.lower == approx(chao(heroin).lower)
    assert np.isnan(result.tables["models"]["estimate"][2])


def test_the_multinomial_bootstrap_gives_the_printed_interval(heroin):
    result = mixture(heroin, bootstrap=1000, resampling="multinomial", interval="normal")
    assert result.se == approx(676, rel=0.1)
    assert (result.lower, result.upper) == approx((10234, 12884), rel=0.015)
    share = completeness(result)
    assert (share.value, share.lower, share.upper) == approx((0.386, 0.347, 0.436), abs=0.006)


def test_heroin_2007_shows_that_its_estimate_is_unstable(thailand):
    result = mixture(thailand(2007, "heroin"))
    (near,) = (each for each in result.warnings if each.code == "near-boundary")
    assert round(near.values["outcome"].values["fit"].values["estimate"]) == 8955
    assert result.upper == np.inf
    assert result.tables["models"]["estimate"][1:3].tolist() == approx([8955, 28160], abs=1)


@pytest.mark.parametrize(
    ("rate", "chao_mean", "chao_sd", "mixture_mean", "mixture_sd"),
    [(1, 10000.4, 159.3, 9999.4, 117.7), (4, 9541.1, 84.3, 10002.4, 143.4)],
)
def test_simulation_agrees_with_table_4(rate, chao_mean, chao_sd, mixture_mean, mixture_sd, tally):
    random, runs = np.random.default_rng(4), 25
    tables = [tally(random.poisson(random.choice([1, rate], 10_000))) for _ in range(runs)]
    for method, mean, sd in ((chao, chao_mean, chao_sd), (mixture, mixture_mean, mixture_sd)):
        found = [method(table).estimate for table in tables]
        assert np.mean(found) == approx(mean, abs=3 * sd / runs**0.5)
        assert np.std(found, ddof=1) == approx(sd, rel=3 / (2 * runs) ** 0.5)
