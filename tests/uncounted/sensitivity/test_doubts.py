"""The statement holds the truth where one model's own interval would not."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from estimation import METHODS
from notices import Notice
from tests.estimation.capture_tables import PUBLISHED, expected_table, table
from tests.uncounted.studies import analysed, study
from uncounted.analysis import estimate_table, render
from uncounted.errors import InputError
from uncounted.report import render_estimates

CHANCES = (0.25, 0.2, 0.15)
ALIKE = expected_table([(10_000, 1)], CHANCES)
UNEQUAL = expected_table([(7000, 0.5), (3000, 3)], CHANCES)
SURVEY = {name: {"clients": 500, "coded": 300} for name in "abc"}


def by_sex(women, men):
    return pd.concat([women.assign(sex="F"), men.assign(sex="M")], ignore_index=True)


def frequencies(*counts):
    return pd.DataFrame({"episodes": [*range(1, len(counts)), f"{len(counts)}+"], "count": counts})


def holds(statement, size=10_000):
    return statement.lower < size < (statement.upper or np.inf)


@pytest.mark.parametrize("counts", [ALIKE, frequencies(3679, 1839, 613, 153, 37)])
def test_the_ensemble_leads_by_default_in_the_last_row(counts):
    analysis = estimate_table(counts)
    assert analysis.headline.method == analysis.rows["method"].iloc[-1] == "ensemble"
    assert analysis.statement.verdict == "estimate" and not analysis.statement.doubts
    assert analysis.statement.estimate == approx(10_000, rel=0.03)
    again = estimate_table(counts, methods=analysis.settings.methods)
    assert again.statement == analysis.statement


@pytest.mark.parametrize("chances", [CHANCES[:2], CHANCES])
def test_the_sum_leads_where_the_strata_differ(chances):
    parts = expected_table([(8000, 0.4)], chances), expected_table([(2000, 5)], chances)
    analysis = estimate_table(by_sex(*parts), by="sex")
    assert analysis.headline.stratum == "sum"
    assert analysis.statement.estimate == approx(10_000, rel=0.06) and holds(analysis.statement)
    (leading,) = (row for row in json.loads(render(analysis, "json")) if row["statement"])
    assert (leading["stratum"], leading["estimate"]) == ("sum", analysis.statement.estimate)
    assert f"estimated at {analysis.statement.estimate:,.0f} people" in render_estimates(analysis)


def test_the_whole_leads_where_strata_differ_only_by_chance_or_to_no_effect():
    small = by_sex(table("ab", a=40, b=40, ab=2), table("ab", a=40, b=40, ab=8))
    harmless = by_sex(table("ab", a=800, b=900, ab=200), table("ab", a=2400, b=400, ab=600))
    for counts in (small, harmless):
        assert estimate_table(counts, by="sex").headline.stratum == "all"


def test_a_sum_that_leads_allows_for_the_people_in_no_stratum():
    counts = by_sex(table("ab", a=576, b=576, ab=64), table("ab", a=384, b=384, ab=576))
    unknown = table("ab", a=240, b=240, ab=160).assign(sex=None)
    said = estimate_table(pd.concat([counts, unknown]), by="sex").statement
    assert said.verdict == "range" and holds(said) and "sum-leaves-people-out" in said.doubts


def test_a_sum_under_the_lower_limit_of_the_whole_is_flagged():
    counts = by_sex(table("ab", a=1800, b=50, ab=50), table("ab", a=50, b=1800, ab=50))
    analysis = estimate_table(counts, by="sex")
    assert analysis.statement.estimate == approx(2 * 1850 * 100 / 50)
    assert "sum-under-whole" in analysis.statement.doubts


def test_a_sum_that_leads_has_the_doubts_of_its_strata():
    counts = by_sex(table("ab", a=300, b=300, ab=9), table("ab", a=480, b=480, ab=720))
    assert "small-overlap" in estimate_table(counts, by="sex").statement.doubts


@pytest.mark.parametrize("settings", [{"covariates": "sex"}, {"model": "(a + b + c)*Sex"}])
def test_a_covariate_leads_to_a_log_linear_model_with_it(settings):
    parts = expected_table([(8000, 0.4)], CHANCES), expected_table([(2000, 5)], CHANCES)
    analysis = estimate_table(by_sex(*parts), **settings)
    assert analysis.headline.method == "loglinear"
    assert "a*sex" in analysis.headline.estimate.details["model"]
    assert analysis.statement.estimate == approx(10_000, rel=0.01)


def test_an_open_class_does_not_hide_that_people_differ():
    counts = frequencies(2141, 1241, 2128)
    assert holds(estimate_table(counts).statement)
    assert estimate_table(counts, methods="chao").statement.verdict == "at-least"


@pytest.mark.parametrize("settings", [{"model": "Mth Chao"}, {"methods": "chao-binomial"}])
def test_a_lower_bound_is_no_estimate_where_people_differ(settings):
    analysis = estimate_table(UNEQUAL, **settings)
    said = analysis.statement
    assert (said.verdict, said.estimate, said.upper) == ("at-least", None, None)
    assert said.lower == analysis.headline.estimate.lower and "lower-bound-only" in said.doubts
    assert f"at least {said.lower:,.0f} people" in analysis.headline.sentence
    assert f"at least {said.lower:,.0f} people" in render_estimates(analysis)


def test_a_lower_bound_on_people_who_seem_alike_gets_the_ensembles_limits():
    counts = frequencies(3679, 1839, 613, 153, 37)
    said, usual = (estimate_table(counts, methods=m).statement for m in ("chao", "ensemble"))
    assert said.estimate == approx(6321 + 3679**2 / (2 * 1839))
    assert said.upper == usual.upper


@pytest.mark.parametrize(
    ("counts", "settings"),
    [
        (UNEQUAL, {"model": "Mt"}),
        (UNEQUAL, {"model": "Mth Poisson2"}),
        (UNEQUAL, {"methods": "graphical"}),
        (frequencies(2500, 1250, 625, 313, 312), {"methods": "poisson"}),
        (frequencies(2500, 1250, 625, 313, 312), {"methods": "zelterman"}),
    ],
)
def test_a_wrong_model_does_not_lead_with_its_own_narrow_interval(counts, settings):
    headline = estimate_table(counts, **settings).headline
    assert headline.estimate.upper < 10_000
    assert headline.statement.verdict == "range" and holds(headline.statement)
    assert "other-models-give" in headline.statement.doubts


def test_a_model_that_fits_and_agrees_keeps_its_interval():
    headline = estimate_table(ALIKE, model="Mt").headline
    assert headline.statement.upper == headline.estimate.upper


def test_pragues_own_model_keeps_its_figure_but_not_the_statement():
    model = "(.)^6 - (.)^3 + ."
    analysis = estimate_table(pd.read_csv(PUBLISHED / "prague-coded.csv"), model=model)
    assert analysis.headline.estimate.estimate == approx(7282.2, abs=0.1)
    assert analysis.statement.verdict == "range" and holds(analysis.statement, 22_065)


def test_models_that_tie_are_not_chosen_among():
    analysis = estimate_table(UNEQUAL, model="heterogeneity")
    result = analysis.headline.estimate
    curves = ("Chao", "Poisson2", "Darroch", "Gamma3.5")
    each = [estimate_table(UNEQUAL, model=f"Mth {name}").headline.estimate for name in curves]
    assert result.hidden == approx(np.prod([one.hidden for one in each]) ** 0.25)
    assert result.lower < each[0].estimate < each[-1].estimate < result.upper
    assert "models-tie" in analysis.statement.doubts and holds(analysis.statement)


def test_the_correction_for_uncoded_clients_names_its_assumption():
    analysis = estimate_table(ALIKE, survey=SURVEY)
    coded = analysis.results["", "ensemble", "all"].estimate
    assert "refusers-refuse-everywhere" in analysis.statement.doubts
    assert analysis.headline.caveat.values["estimate"] == coded
    assert holds(analysis.statement) and holds(analysis.statement, 10_000 / 0.6)


@pytest.mark.parametrize(("stated", "shown"), [((), (1100, 2300)), ((3, 1.5), (3100, 1900))])
def test_two_lists_say_how_the_figure_moves_with_their_dependence(stated, shown):
    analysis = estimate_table(table("ab", a=400, b=200, ab=100), odds_ratio=stated)
    assert analysis.statement.estimate == 1500
    assert analysis.statement.doubts == ("independence-untestable",)
    sizes = [each.values["estimate"] for each in analysis.headline.caveat.values["sizes"]]
    assert sizes == approx(shown)
    added = analysis.rows.iloc[2:]
    assert added["method"].tolist() == [f"odds-ratio={ratio}" for ratio in stated]
    assert added["estimate"].tolist() == approx(shown[: len(stated)])


def test_pairs_of_lists_have_rows_and_never_lead():
    analysis = estimate_table(ALIKE, methods="pairwise")
    pairs = analysis.rows.iloc[1:]
    assert pairs["method"].tolist() == ["pairwise: a & b", "pairwise: a & c", "pairwise: b & c"]
    assert pairs["estimate"].tolist() == approx([10_000] * 3, rel=0.01)
    assert analysis.statement.verdict == "none"
    assert estimate_table(ALIKE, methods=["pairwise", "graphical"]).headline.method == "graphical"


def test_a_masked_report_withholds_a_pair_that_shares_few_people():
    counts = table("abcd", a=900, b=800, c=700, d=600, ab=3, ac=90, ad=80, bc=70, bd=60, cd=50)
    page = render_estimates(estimate_table(counts, methods=["ensemble", "pairwise"]), mask=5)
    rows = [page.split(f"pairwise: a &amp; {name}")[1].split("</tr>")[0] for name in "bc"]
    assert ["withheld" in row for row in rows] == [True, False]


@pytest.mark.parametrize(
    "counts",
    [
        table("ab", b=80, ab=20),
        table("ab", ab=50),
        table(abc=50),
        table(a=40, ab=30, ac=20, abc=10),
        pd.DataFrame({"episodes": [2, 40, 50], "count": [1, 200, 100]}),
        pd.DataFrame({"episodes": [40, 50], "count": [200, 100]}),
    ],
)
def test_no_interval_has_zero_width(counts):
    analysis = estimate_table(counts, methods=list(METHODS), iterations=200, odds_ratio=2)
    rows = analysis.rows.dropna(subset=["lower", "upper"])
    assert len(rows) and (rows["upper"] - rows["lower"] >= 0.999).all()
    assert analysis.statement.lower < (analysis.statement.upper or np.inf)


@pytest.mark.parametrize("method", ["ensemble", "latent-class", "graphical"])
def test_every_kind_of_average_pools_over_the_linkages(method):
    analysis = analysed(*study(["a", "b", "c"]), methods=method, iterations=600)
    adjusted = analysis.results["adjusted", method, "all"]
    tiers = [one.estimate for (tier, _, _), one in analysis.results.items() if tier != "adjusted"]
    assert analysis.headline.tier == "adjusted" and adjusted.interval == "pooled"
    assert 0.97 * min(tiers) < adjusted.estimate < 1.03 * max(tiers)
    assert adjusted.details["linkage_share"] > 0


def test_a_model_on_its_boundary_still_gives_a_lower_limit():
    analysis = estimate_table(frequencies(5000, 600, 250, 150, 240), methods="negative-binomial")
    said, (row,) = analysis.statement, json.loads(render(analysis, "json"))
    assert (said.verdict, row["statement"]["lower"]) == ("at-least", said.lower)
    assert 6240 < said.lower < 6240 + 5000**2 / 1200
    assert f"at least {said.lower:,.0f} people" in render(analysis)


@pytest.mark.parametrize("lists", [["clinic"], ["a", "b", "c"]])
def test_the_ensemble_leads_a_study_of_one_register_or_three(lists):
    headline = analysed(*study(lists), by="sex").headline
    assert (headline.tier, headline.method) == ("adjusted", "ensemble")


@pytest.mark.parametrize("settings", [{"by": "sex"}, {"covariates": "sex"}])
def test_a_tiny_stratum_does_not_silence_the_others(settings):
    counts = by_sex(table("ab", a=720, b=720, ab=80), table("ab", a=480, b=480, ab=720))
    counts = pd.concat([counts, table("ab", a=2, b=1).assign(sex="X")])
    said = estimate_table(counts, **settings).statement
    assert said.verdict == "range" and holds(said)


def test_a_covariate_that_explains_nothing_leaves_room_for_people_who_differ():
    half = expected_table([(3500, 0.5), (1500, 3)], CHANCES)
    assert holds(estimate_table(by_sex(half, half), covariates="sex").statement)


def test_codes_that_are_fitted_as_a_number_do_not_give_a_confident_figure():
    groups = {1: (1500, 4), 2: (7000, 0.3), 3: (1500, 4)}
    parts = [expected_table([group], CHANCES).assign(area=code) for code, group in groups.items()]
    headline = estimate_table(pd.concat(parts), covariates="area").headline
    assert holds(headline.statement) and "model-fits-badly" in headline.statement.doubts
    assert "covariate-as-number" in {warning.code for warning in headline.estimate.warnings}


def test_derived_figures_say_that_they_leave_out_the_answers_doubts():
    caution = Notice("derived-without-doubts")
    plain, doubted = (estimate_table(ALIKE, population=1e6, survey=s) for s in (None, SURVEY))
    for show in (render, render_estimates):
        assert caution in show(doubted) and caution not in show(plain)


def test_no_odds_ratio_is_assumed_for_the_user():
    with pytest.raises(InputError, match="--odds-ratio"):
        estimate_table(table("ab", a=400, b=200, ab=100), methods="odds-ratio")


def test_chaos_figure_is_not_called_a_lower_limit_where_it_may_be_too_high():
    # 10,000 people, each seen with a chance of 0.4 on each of two occasions.
    counts = pd.DataFrame({"episodes": [1, 2], "count": [4800, 1600]})
    said = estimate_table(counts, methods="chao").statement
    assert said.verdict == "range" and holds(said)


def test_a_lists_share_of_the_population_is_of_the_sum_where_that_leads():
    parts = expected_table([(8000, 0.4)], CHANCES), expected_table([(2000, 5)], CHANCES)
    analysis = estimate_table(by_sex(*parts), by="sex", model="Mt")
    page = render_estimates(analysis).split("What each list holds")[1].split("</table>")[0]
    on_a = sum(part.query("a == 1")["count"].sum() for part in parts)
    assert f">{on_a / 10_000:.0%}<" in page
