"""The values of the R packages Rcapture and SparseMSE, read from beside the repository."""

import re

import numpy as np
import pandas as pd
import pytest

from estimation import Histories, loglinear
from estimation.loglinear.bootstrap import Bootstrap
from estimation.loglinear.design import cell_counts
from estimation.loglinear.sparse import select_pairs
from tests.estimation.capture_tables import warned, why_no_estimate

POINT, INTERVAL = 1e-5, 1e-3


@pytest.fixture(scope="module")
def oracle(shared):
    return lambda name: pd.read_csv(shared / "oracle" / f"{name}.csv", keep_default_na=False)


def option_for(row, lists):
    """The oracle's model as `model=` takes it."""
    if "non-hierarchical" not in row.terms:
        return row.model
    terms = row.terms.split()[0].split(",")
    return " + ".join(":".join(lists[int(digit) - 1] for digit in term) for term in terms)


@pytest.mark.parametrize(
    ("models", "n_rows"),
    [
        ("M0|Mt$", 26),
        ("Mh ", 52),
        ("Mth ", 52),
        ("independence|all|paper|main", 30),
        ("best", 20),
    ],
)
def test_estimates_intervals_and_fit_are_rcaptures(oracle, models, n_rows):
    rows = oracle("loglinear")
    rows = rows[rows["model"].str.match(models)]
    assert len(rows) == n_rows
    for row in rows.itertuples():
        frame = oracle(f"data/{row.dataset}")
        result = loglinear(frame, model=option_for(row, frame.columns))
        found = {**result.details, "estimate": result.estimate, "se": result.se}
        which = f"{row.dataset}, {row.model}"
        assert result.observed == row.n_observed, which
        for name in ("estimate", "estimate_multinomial", "deviance", "df", "aic", "bic"):
            expected = pytest.approx(float(getattr(row, name)), rel=POINT, abs=1e-6)
            assert found[name] == expected, f"{which}: {name}"
        expected = pytest.approx([row.se, float(row.lower), float(row.upper)], rel=INTERVAL)
        assert [result.se, result.lower, result.upper] == expected, which
        assert found.get("set_to_zero", "") == " ".join(re.findall(r"eta\d+", row.note)), which
        assert warned(result, "large-bias") == ("bias is large" in row.note), which
        if searched := re.search(r"over (\d+) models", row.note):
            assert found["models"] == int(searched[1]), which


@pytest.mark.parametrize(("method", "model"), [("main", "Mt"), ("stepwise", "stepwise")])
def test_estimates_intervals_and_chosen_pairs_are_sparsemses(oracle, method, model):
    rows = oracle("sparse").query("method == @method")
    assert len(rows) == 8
    for row in rows.itertuples():
        result = loglinear(oracle(f"data/{row.dataset}"), model=model, interval="lognormal")
        assert result.estimate == pytest.approx(row.estimate, rel=POINT), row.dataset
        assert [result.lower, result.upper] == pytest.approx([row.lower, row.upper], rel=INTERVAL)
        terms = result.tables["coefficients"].set_index("term")["coefficient"]
        assert {term for term in terms.index if ":" in term} == pairs_in(row.terms)
        assert set(terms.index[np.isinf(terms)]) == pairs_in(row.terms.partition("-Inf")[2])


def pairs_in(text):
    return set(re.findall(r"\w+:\w+", text))


def test_the_models_that_sparsemse_refuses_are_refused_for_the_same_reason(oracle):
    rows = oracle("existence")
    assert len(rows) == 8
    for row in rows.itertuples():
        model = " + ".join(["A", "B", "C", *(":".join(pair) for pair in row.pairs.split())])
        result = loglinear(oracle(f"data/{row.dataset}"), model=model)
        assert result.exists == (row.code == 0), model
        reason = why_no_estimate(result)
        assert (reason in ("hidden-unbounded", "hidden-goes-to-zero")) == (row.code == 1), model
        assert (reason == "hidden-not-identifiable") == (row.code == 2), model


def test_bca_limits_are_sparsemses_within_the_noise_of_its_1000_replicates(oracle):
    def stepwise(tables):
        return select_pairs(tables, 0.02)[2].hidden

    rows = oracle("sparse").query("method == 'stepwise + BCa'")
    assert len(rows) == 3
    for row in rows.itertuples():
        counts = cell_counts(Histories.of(oracle(f"data/{row.dataset}")))
        # SparseMSE holds the number observed fixed.
        size = row.n_observed
        runs = np.random.default_rng(1).multinomial(size, counts / size, (5, 1000)).astype(float)
        draws = [Bootstrap(counts, stepwise, size + stepwise(tables)) for tables in runs]
        limits = np.median([run.limits(*run.bca_shares(row.estimate, 0.95)) for run in draws], 0)
        assert limits.tolist() == pytest.approx([row.lower, row.upper], rel=0.15), row.dataset


def test_by_default_a_best_model_that_hangs_on_one_person_is_passed_over(oracle):
    frame = oracle("data/western_us")
    published = oracle("sparse").query("dataset == 'western_us' and method == 'stepwise'").iloc[0]
    result = loglinear(frame)
    assert published.lower < result.estimate < published.upper
    assert result.tables["models"]["estimate"][0] > 10 * published.upper
    assert warned(result, "best-model-passed-over")
