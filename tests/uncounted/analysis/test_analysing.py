from statistics import harmonic_mean

import numpy as np
import pandas as pd
import pytest

from linkage.result import Check
from tests.notices.reading import codes, values_of
from tests.uncounted.studies import analysed, linkage_of, study
from uncounted.analysis import render
from uncounted.errors import InputError


def plain_petersen(lists, persons, keep=lambda frame: np.ones(len(frame), bool)):
    parts = np.split(persons, [len(lists["clinics"])])
    first, second = (
        set(own[keep(frame)]) for own, frame in zip(parts, lists.values(), strict=True)
    )
    return len(first) * len(second) / len(first & second)


def estimates(analysis, tier, method):
    rows = analysis.rows[(analysis.rows["tier"] == tier) & (analysis.rows["method"] == method)]
    return dict(zip(rows["stratum"], rows["estimate"], strict=True))


def test_every_tier_has_all_its_strata_and_their_sum():
    lists, linkage = study()
    analysis = analysed(lists, linkage, by="sex")
    for tier, persons in linkage.persons.items():
        women, men = (
            plain_petersen(lists, persons, lambda f, s=sex: f["sex"] == s) for sex in "FM"
        )
        expected = {"all": plain_petersen(lists, persons), "F": women, "M": men, "sum": women + men}
        assert estimates(analysis, tier, "petersen") == pytest.approx(expected)


def test_a_period_is_estimated_from_its_own_records_and_never_added():
    lists, linkage = study()
    persons = linkage.persons["loose"]
    expected = {
        year: plain_petersen(lists, persons, lambda f, y=year: f["date"].str[:4] == y)
        for year in ("2004", "2005")
    }
    found = estimates(analysed(lists, linkage, by="year"), "loose", "petersen")
    assert found == pytest.approx({"all": plain_petersen(lists, persons), **expected})


def test_one_lists_years_are_two_captures():
    lists, linkage = study(["clinic"])
    years, persons = lists["clinic"]["date"].str[:4], linkage.persons["loose"]
    first, second = (set(persons[years == year]) for year in ("2004", "2005"))
    analysis = analysed(lists, linkage, captures="year", methods=["petersen", "chao-binomial"])
    once, twice = len(first ^ second), len(first & second)
    assert estimates(analysis, "loose", "petersen")["all"] == len(first) * len(second) / twice
    binomial = once + twice + once**2 / (4 * twice)
    assert estimates(analysis, "loose", "chao-binomial")["all"] == pytest.approx(binomial)


def test_one_list_is_estimated_from_its_episodes():
    lists, linkage = study(["clinic"])
    days = lists["clinic"].groupby("national_id")["date"].nunique()
    chao = len(days) + (days == 1).sum() ** 2 / (2 * (days == 2).sum())
    analysis = analysed(lists, linkage, methods="chao")
    assert estimates(analysis, "loose", "chao") == pytest.approx({"all": chao})


def test_a_one_list_method_reads_each_of_several_lists():
    found = estimates(analysed(*study(), methods="chao"), "loose", "chao")
    assert list(found) == ["all", "list clinics", "list police"]


def test_adjusted_pools_the_draws_and_leads():
    lists, linkage = study()
    analysis = analysed(lists, linkage, by="sex")
    each = [plain_petersen(lists, persons) for persons in linkage.draws.persons]
    assert analysis.headline.tier == "adjusted"
    assert analysis.headline.estimate.estimate == pytest.approx(harmonic_mean(each))
    assert "adjusted-allows" in codes(analysis.headline.reason.values["parts"])
    rows = analysis.rows[analysis.rows["tier"] == "adjusted"]
    assert rows["stratum"].tolist() == ["all", "F", "M", "sum"] * 2
    assert rows["linkage_share"].between(0, 1, inclusive="neither").all()
    assert (rows["linkage_share"] + rows["sampling_share"]).tolist() == pytest.approx([1] * 8)


@pytest.mark.parametrize(
    ("names", "settings"),
    [
        ("abc", {"methods": "loglinear"}),
        ("abc", {"survey": {name: {"clients": 200, "coded": 150} for name in "abc"}}),
        ("ab", {"survey": {name: {"clients": 200, "coded": 150} for name in "ab"}}),
        ("a", {"methods": ["mixture", "zelterman"]}),
        ("a", {"methods": "poisson", "covariates": "sex"}),
        ("a", {"methods": "chao", "bootstrap": 200}),
    ],
)
def test_draws_that_agree_give_the_tiers_own_estimate(names, settings):
    lists, linkage = study(names)
    truth = linkage.persons["loose"]
    analysis = analysed(lists, linkage_of(lists, {"loose": truth}, [truth] * 3), **settings)
    for (tier, method, stratum), adjusted in analysis.results.items():
        if tier == "adjusted":
            own = analysis.results["loose", method, stratum]
            assert adjusted.estimate == pytest.approx(own.estimate, 1e-6)
            width = adjusted.upper - adjusted.lower
            assert width == pytest.approx(own.upper - own.lower, 0.1)
            assert adjusted.details["linkage_share"] == pytest.approx(0, abs=1e-9)
    assert analysis.headline.tier == "adjusted"


@pytest.mark.parametrize("method", ["chao", "mixture"])
def test_adjusted_keeps_the_bootstraps_error_though_only_one_draw_is_bootstrapped(method):
    lists, linkage = study("a")
    truth = linkage.persons["loose"]
    linkage = linkage_of(lists, {"loose": truth}, [truth] * 3)
    analytic = analysed(lists, linkage, methods=method).results["loose", method, "all"]
    results = analysed(lists, linkage, methods=method, bootstrap=40).results
    adjusted, own = (results[tier, method, "all"] for tier in ("adjusted", "loose"))
    assert own.se != pytest.approx(analytic.se, rel=0.01)
    assert adjusted.se == pytest.approx(own.se, rel=1e-3)


def test_a_chosen_tier_leads_and_says_what_adjusted_gives():
    headline = analysed(*study(), pinned=True).headline
    assert headline.tier == "loose"
    assert codes(headline.reason.values["parts"])[:2] == ["tier-chosen", "adjusted-gives"]


def with_failed_checks(*factors, **settings):
    checks = [Check("fit", False, "it did not converge", *two) for two in factors]
    return analysed(*study(checks=checks), **settings)


def test_a_check_that_could_move_the_estimate_a_little_widens_its_interval():
    headline = with_failed_checks((0.95, 1.02)).headline
    said, plain = headline.statement, with_failed_checks().headline.statement
    assert (headline.tier, said.verdict, said.estimate) == ("adjusted", "estimate", plain.estimate)
    assert (said.lower, said.upper) == pytest.approx((0.95 * plain.lower, 1.02 * plain.upper))
    assert said.doubts == ("linkage-check-failed", *plain.doubts)


@pytest.mark.parametrize("pinned", [False, True])
@pytest.mark.parametrize(
    ("factors", "lower", "upper"),
    [([(0.7, 1)], 0.7, 1), ([(1, 1.3)], 1, 1.3), ([(0.92, 1), (0.92, 1.01)], 0.8464, 1.01)],
)
def test_checks_that_could_move_it_by_over_a_tenth_leave_a_range(factors, lower, upper, pinned):
    analysis = with_failed_checks(*factors, pinned=pinned)
    said, plain = analysis.headline.statement, with_failed_checks(pinned=pinned).headline.statement
    assert (said.verdict, said.estimate) == ("range", None)
    assert (said.lower, said.upper) == pytest.approx((lower * plain.lower, upper * plain.upper))
    assert f"between {said.lower:,.0f} and {said.upper:,.0f}" in analysis.headline.sentence
    assert "it did not converge" in analysis.headline.caveat


def test_a_check_that_was_stored_without_a_weight_takes_in_every_tiers_estimate():
    analysis = with_failed_checks(())
    figures = analysis.rows.query("method == @analysis.headline.method")["estimate"]
    assert analysis.statement.lower < figures.min() < figures.max() < analysis.statement.upper


def test_a_check_that_allows_any_size_leaves_no_figure():
    analysis = with_failed_checks((0, None))
    assert (analysis.statement.verdict, analysis.statement.lower) == ("none", None)
    assert analysis.rows["estimate"].isna().all()
    assert "it did not converge" in " ".join(render(analysis).split())


def test_people_with_no_value_are_in_all_and_in_no_stratum():
    lists, linkage = study(draws=0)
    for frame in lists.values():
        frame.loc[frame["national_id"].str.endswith("07"), "sex"] = None
    without = pd.concat(lists.values()).query("sex.isna()")["national_id"].nunique()
    results = analysed(lists, linkage, by="sex", k=1).results
    whole, total = (results["loose", "petersen", stratum] for stratum in ("all", "sum"))
    assert whole.observed - total.observed == without > 0
    assert values_of("strata-leave-out", total.warnings)["count"] == without


def test_strata_by_a_field_that_one_list_lacks_have_no_estimate():
    lists, linkage = study()
    del lists["police"]["sex"]
    analysis = analysed(lists, linkage, by="sex")
    assert not analysis.results["loose", "petersen", "F"].exists
    warnings = analysis.results["loose", "petersen", "F"].warnings
    assert values_of("list-lacks-strata", warnings)["lists"] == ["police"]
    assert not analysis.results["adjusted", "petersen", "sum"].exists
    assert analysis.headline.estimate.exists


def test_rates_use_each_stratums_own_population():
    analysis = analysed(*study(), by="sex", population={"F": 10_000, "all": 30_000}, per=100)
    rows = analysis.rows.iloc[:4].set_index("stratum")
    assert (rows["estimate"] / rows["rate"]).dropna().to_dict() == pytest.approx(
        {"all": 300, "F": 100, "sum": 300}
    )


def test_a_group_can_be_a_share_of_another():
    groups = {"inject": 0.89, "hiv": {"share": 0.5, "of": "inject", "sample": 100}}
    row = analysed(*study(), multipliers=groups).rows.iloc[0]
    assert row["group_hiv"] == pytest.approx(row["estimate"] * 0.445)
    assert row["group_hiv_upper"] > row["upper"] * 0.445


def test_an_unknown_field_is_refused_with_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'district'"):
        analysed(*study(), by="distrct")


def test_the_terminal_table_has_links_added_and_marks_the_tier_that_leads():
    lists, linkage = study()
    title, *lines = render(analysed(lists, linkage, by="sex"), width=88).splitlines()
    petersen = plain_petersen(lists, linkage.persons["strict"])
    assert lines[0].split()[:5] == ["tier", "links", "added", "observed", "petersen"]
    strict = lines[1].split()
    assert (strict[0], strict[1], strict[3]) == ("strict", "10", f"{petersen:,.0f}")
    assert lines[4].startswith("adjusted *")
    assert "strictness" in title
    assert [line.split()[0] for line in lines if " sum " in line] == ["adjusted"]
    assert max(map(len, lines)) <= 88
