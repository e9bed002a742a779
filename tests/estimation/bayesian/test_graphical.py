"""The average over decomposable graphs, against dga and a sum written out for three lists."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import gammaln, logsumexp

from estimation import EstimationError, graphical
from tests.estimation.capture_tables import full_table, independent_lists, table, warned


def test_medians_and_limits_are_those_of_dga(shared):
    oracle = pd.read_csv(shared / "oracle" / "bayesian.csv")
    rows = oracle[oracle["settings"].str.contains("left out")]
    assert len(rows) == 8
    for row in rows.itertuples():
        result = graphical(pd.read_csv(shared / "oracle" / "data" / f"{row.table}.csv"))
        found = result.estimate, result.lower, result.upper
        assert found == approx((row.median, row.lower, row.upper), rel=0.003), row.table
        assert result.details["converged"] and result.details["monte_carlo_error"] == 0


@pytest.mark.parametrize("prior_count", [0.125, 1.0])
def test_three_lists_agree_with_the_seven_graphs_written_out(prior_count):
    counts, hidden = [60, 50, 14, 70, 12, 25, 9], np.arange(30_000)
    tables = np.c_[hidden, np.tile(counts, (len(hidden), 1))].reshape(-1, 2, 2, 2)

    def margin(*kept):
        cells = tables.sum(axis=tuple({1, 2, 3} - set(kept))).reshape(len(hidden), -1)
        prior = 8 * prior_count / cells.shape[1]
        terms = (gammaln(cells + prior) - gammaln(prior)).sum(axis=1)
        return terms + gammaln(8 * prior_count) - gammaln(cells.sum(axis=1) + 8 * prior_count)

    graphs = [margin(1) + margin(2) + margin(3)]
    for first, second, third in (order for order in permutations((1, 2, 3)) if order[0] < order[1]):
        graphs.append(margin(first, second) + margin(third))
        graphs.append(margin(first, third) + margin(second, third) - margin(third))
    logs = logsumexp(graphs, axis=0) + gammaln(240 + hidden) - gammaln(hidden + 1)
    quantiles = np.searchsorted(np.exp(logs - logsumexp(logs)).cumsum(), [0.5, 0.025, 0.975])
    result = graphical(full_table(counts), prior_count=prior_count)
    assert [result.estimate, result.lower, result.upper] == approx(240 + quantiles, abs=1)


def test_six_independent_lists_give_their_population():
    result = graphical(independent_lists([0.2] * 6, 1000, seed=1))
    assert result.details["graphs"] == 18_153
    assert result.lower < 1000 < result.upper < 1.2 * result.lower


def test_what_it_cannot_take_gets_a_reason():
    assert warned(graphical(table("ab", a=5, b=5, ab=5)), "needs-three-lists")
    assert warned(graphical(independent_lists([0.2] * 7, 500, seed=1)), "too-many-lists")
    with pytest.raises(EstimationError, match="prior_count"):
        graphical(table(a=5, b=5, abc=5), prior_count=0)
