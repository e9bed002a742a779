"""The papers' figures, through the function behind `uncounted estimate`."""

from itertools import combinations
from pathlib import Path

import pytest

from uncounted.analysis import estimate_table

PRAGUE_LISTS = [
    "cc_sananim",
    "op_sananim",
    "cc_dropin",
    "op_dropin",
    "cc_progressive",
    "op_progressive",
]


def figures(analysis, tier, method, stratum):
    result = analysis.results[tier, method, stratum]
    return [result.estimate, result.lower, result.upper]


@pytest.fixture
def published():
    return Path(__file__).parents[2] / "data" / "published"


def test_bangkok_1991_has_an_estimate_for_each_tier(published):
    analysis = estimate_table(published / "bangkok-1991-tiers.csv")
    printed = {
        "B": [84575, 65946, 103205],
        "C": [49671, 41490, 57852],
        "D": [36600, 31538, 41662],
        "E": [35763, 30883, 40643],
        "F": [32940, 28658, 37221],
    }
    for tier, expected in printed.items():
        assert figures(analysis, tier, "petersen", "all") == pytest.approx(expected, abs=1)
    assert analysis.headline is None


def test_bangkok_1991_adds_up_its_age_strata(published):
    analysis = estimate_table(published / "bangkok-1991-ages.csv", by=["age"], methods=["petersen"])
    assert list(analysis.rows["stratum"]) == ["all", "<20", "20-29", "30-39", "40+", "sum"]
    assert figures(analysis, "", "petersen", "sum") == pytest.approx([36376, 30996, 41757], abs=1)


def test_bangkok_1991_gives_its_derived_groups_and_rate(published):
    rows = estimate_table(
        published / "bangkok-1991-tiers.csv",
        methods=["petersen"],
        multipliers=["inject=0.89"],
        population=6e6,
    ).rows.set_index("tier")
    assert rows.loc["D", "group_inject"] == pytest.approx(32574, abs=1)
    assert rows.loc["D", "rate"] == pytest.approx(6.1, abs=0.001)
    assert rows.loc["D", "rate_upper"] == pytest.approx(41662 / 6000, abs=0.001)


@pytest.mark.parametrize("by", [[], ["year"]])
def test_rotterdam_is_estimated_year_by_year(published, by):
    methods = ["zelterman", "chao", "chao-binomial"]
    analysis = estimate_table(published / "rotterdam-frequencies.csv", methods=methods, by=by)
    printed = {
        "2003": (2964, [3040, 2868, 3241], 2432),
        "2004": (2531, [2649, 2512, 2810], 2181),
        "2005": (2411, [2523, 2369, 2705], 2015),
    }
    for year, (zelterman, chao, binomial) in printed.items():
        assert figures(analysis, "", "zelterman", year)[0] == pytest.approx(zelterman, abs=1)
        assert figures(analysis, "", "chao", year) == pytest.approx(chao, abs=1)
        assert figures(analysis, "", "chao-binomial", year)[0] == pytest.approx(binomial, abs=1)
    assert analysis.headline is None


def test_a_sum_over_years_says_that_it_may_count_people_twice(published):
    analysis = estimate_table(published / "rotterdam-frequencies.csv", methods="chao", by="year")
    total = analysis.results["", "chao", "sum"]
    assert total.estimate == pytest.approx(3040 + 2649 + 2523, abs=2)
    assert (total.warnings[-1].code, total.warnings[-1].values) == (
        "strata-overlap",
        {"field": "year"},
    )


def test_rotterdam_coverage_is_the_share_seen_once_and_twice(published):
    rows = estimate_table(published / "rotterdam-frequencies.csv", methods="chao", at_least=2).rows
    assert rows.loc[0, "completeness"] == pytest.approx(1824 / 3040, abs=0.001)
    assert rows.loc[0, "seen_2"] == pytest.approx((555 + 107) / 3040, abs=0.001)


def test_prague_is_corrected_from_a_survey_beside_the_table(published):
    products = [":".join(lists) for n in (1, 4, 5, 6) for lists in combinations(PRAGUE_LISTS, n)]
    analysis = estimate_table(
        published / "prague-coded.csv",
        model=" + ".join(products),
        survey=published / "prague-survey.csv",
    )
    coded, corrected = (analysis.results["", m, "all"] for m in ("loglinear", "loglinear+uncoded"))
    assert [coded.estimate, coded.lower, coded.upper] == pytest.approx([7282.2, 6983, 7603], abs=1)
    assert corrected.estimate == pytest.approx(10756.2, abs=0.1)
    assert corrected.lower < 10405
    assert corrected.upper > 11127
    assert corrected.observed == coded.observed
    assert analysis.headline.estimate is corrected
