"""The commands that need no register: `multiplier`, `plan`, and the newer flags of `estimate`."""

import io
import json

import pandas as pd
import pytest
from pytest import approx

MULTIPLIER = ("multiplier", "--count", 1200, "--share")
PLAN = ("plan", "--size", 20_000, "--capture", 0.1, "--capture", 0.05)


@pytest.fixture
def two_lists(desk):
    path = desk.folder / "counts.csv"
    path.write_text("a,b,count\n1,0,400\n0,1,200\n1,1,100\n")
    return path


def test_the_multiplier_prints_the_columns_of_estimate(desk, two_lists):
    own, usual = (
        pd.read_csv(io.StringIO(desk.call(*command, "--format", "csv").out))
        for command in ((*MULTIPLIER, "48/400"), ("estimate", two_lists))
    )
    assert list(own.columns) == list(usual.columns)
    assert own[["method", "observed", "estimate"]].to_numpy().tolist() == [
        ["multiplier", 1200, 10_000]
    ]


@pytest.mark.parametrize(
    ("share", "verdict"),
    [("48/400", "estimate"), ("12%", "estimate"), ("2/400", "range"), ("0/400", "at-least")],
)
def test_the_multiplier_ends_in_a_statement(desk, share, verdict):
    (row,) = json.loads(desk.call(*MULTIPLIER, share, "--format", "json").out)
    assert row["statement"]["verdict"] == verdict
    assert "The population is" in " ".join(desk.call(*MULTIPLIER, share).out.split())


def test_a_plan_has_a_row_without_missed_links_and_one_for_each_share(desk):
    rows = json.loads(desk.call(*PLAN, "--missed-links", 0.2, "--format", "json").out)
    assert [(row["missed_links"], row["overlap"]) for row in rows] == [(0, 100), (0.2, 80)]
    assert [line.split()[0] for line in desk.call(*PLAN).out.splitlines()[1:4]] == [
        "0%",
        "5%",
        "10%",
    ]


def test_odds_ratios_add_rows(desk, two_lists):
    flags = ("--odds-ratio", 2, "--odds-ratio", 0.5, "--format", "json")
    rows = json.loads(desk.call("estimate", two_lists, *flags).out)
    assert [row["estimate"] for row in rows[2:]] == approx([2300, 1100])


def test_a_study_takes_an_odds_ratio_and_its_release_keeps_it(desk):
    desk.configure("[estimate]\nmethods = ['chapman']\nodds_ratio = 2")
    desk.do("run")
    again = json.loads(desk.call("estimate", desk.out / "release", "--format", "json").out)
    assert {row["method"] for row in again} == set(desk.table("sensitivity.csv")["method"])
    assert again[1]["method"] == "odds-ratio=2" and again[1]["estimate"] == approx(80 + 2 * 40)


def test_a_covariate_does_not_replace_the_methods_that_a_release_names(desk):
    desk.configure("[estimate]\nmethods = ['zelterman']\nby = ['area']")
    desk.do("run")
    flags = ("--covariate", "area", "--format", "json")
    rows = json.loads(desk.call("estimate", desk.out / "release", *flags).out)
    assert {row["method"] for row in rows} == {"zelterman"}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((*MULTIPLIER, "500/400"), "48/400"),
        ((*MULTIPLIER, "12"), "48/400"),
        ((*MULTIPLIER, "48/400", "--design-effect", 0), "design_effect"),
        ((*MULTIPLIER, "48/400", "--level", 95), "level"),
        (("plan", "--size", 1000, "--capture", 10), "0.1 for 10%"),
        ((*PLAN, "--missed-links", 5), "0.05 for 5%"),
    ],
)
def test_a_mistake_is_named(desk, arguments, said):
    outcome = desk.call(*arguments)
    assert outcome.status == 2 and said in outcome.err
