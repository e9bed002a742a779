"""The printed figures of Mastro et al. (1994) and Sopko et al. (2016)."""

import pandas as pd
import pytest

from estimation import (
    Histories,
    add_uncoded,
    correct_for_uncoded,
    derived_group,
    loglinear,
    petersen,
    rate,
    sum_strata,
)
from tests.estimation.capture_tables import PUBLISHED, warned

TIERS = pd.read_csv(PUBLISHED / "bangkok-1991-tiers.csv").set_index("tier")
AGES = pd.read_csv(PUBLISHED / "bangkok-1991-ages.csv").set_index("age")
CODED = pd.read_csv(PUBLISHED / "prague-coded.csv")
CORRECTED = pd.read_csv(PUBLISHED / "prague-corrected.csv")
SURVEY = pd.read_csv(PUBLISHED / "prague-survey.csv")
# Main effects and every four-, five- and six-way product.
PRAGUE_MODEL = ".^6 - .^3 + ."


def figures(result):
    return result.estimate, result.lower, result.upper


@pytest.mark.parametrize(
    ("tier", "printed"),
    [
        ("B", (84_575, 65_946, 103_205)),
        ("C", (49_671, 41_490, 57_852)),
        ("D", (36_600, 31_538, 41_662)),
        ("E", (35_763, 30_883, 40_643)),
        ("F", (32_940, 28_658, 37_221)),
    ],
)
def test_petersen_gives_bangkoks_table_4(tier, printed):
    result = petersen(TIERS.loc[tier])
    assert figures(result) == pytest.approx(printed, abs=1)
    assert not result.warnings


@pytest.mark.parametrize(
    ("age", "printed"),
    [
        ("<20", (1_482, 105, 2_859)),
        ("20-29", (12_674, 10_059, 15_289)),
        ("30-39", (16_953, 13_543, 20_363)),
        ("40+", (5_267, 2_336, 8_198)),
    ],
)
def test_petersen_gives_bangkoks_table_3(age, printed):
    assert figures(petersen(AGES.loc[age])) == pytest.approx(printed, abs=1)


def test_the_ages_add_up_to_the_printed_total():
    total = sum_strata({age: petersen(rows) for age, rows in AGES.groupby("age")})
    assert figures(total) == pytest.approx((36_376, 30_996, 41_757), abs=1)


def test_bangkoks_derived_groups_and_rate_are_as_printed():
    result = petersen(TIERS.loc["D"])
    assert derived_group(result, share=0.89).value == pytest.approx(32_574, abs=1)
    assert round(derived_group(result, share=1 / 3).value, -3) == 12_000
    assert round(rate(result, population=6_000_000).value) == 6


def test_the_correction_gives_all_63_cells_of_pragues_table_6():
    corrected = add_uncoded(CODED, SURVEY)
    pd.testing.assert_frame_equal(corrected.to_frame(), Histories.of(CORRECTED).to_frame())


def test_pragues_tables_1_and_2_follow_from_the_coded_table_and_the_survey():
    coded, corrected = Histories.of(CODED), add_uncoded(CODED, SURVEY)
    assert coded.list_sizes.tolist() == [1_668, 1_455, 401, 1_142, 977, 1_143]
    assert corrected.list_sizes.tolist() == [2_285, 2_469, 539, 1_905, 1_331, 1_902]
    by_programmes = pd.Series(corrected.counts).groupby(corrected.patterns.sum(axis=1)).sum()
    assert by_programmes.tolist() == [4_071, 726, 463, 469, 277, 43]


@pytest.mark.parametrize(
    ("histories", "printed", "poisson"),
    [(CODED, (7_280, 6_983, 7_603), 7_282.2), (CORRECTED, (10_754, 10_405, 11_127), 10_756.2)],
)
def test_the_profile_likelihood_gives_pragues_table_4(histories, printed, poisson):
    result = loglinear(histories, model=PRAGUE_MODEL)
    profiled = result.details["estimate_multinomial"], result.lower, result.upper
    assert profiled == pytest.approx(printed, abs=1)
    assert result.estimate == pytest.approx(poisson, abs=0.05)


def test_pragues_model_is_shown_to_fit_badly_beside_what_other_models_give():
    result = loglinear(CODED, model=PRAGUE_MODEL)
    assert (round(result.details["deviance"]), result.details["df"]) == (733, 34)
    assert warned(result, "model-fits-badly", deviance=pytest.approx(733.4, abs=0.05), df=34)
    (comparison,) = (each for each in result.warnings if each.code == "comparison-models")
    usual = [each.values for each in comparison.values["models"][:2]]
    assert {each["model"]: round(each["estimate"]) for each in usual} == {
        "independence": 5075,
        "all two-way": 22065,
    }


def test_pragues_corrected_interval_is_wider_than_the_printed_one_and_says_why():
    result = correct_for_uncoded(CODED, SURVEY, model=PRAGUE_MODEL)
    naive = [result.details[f"naive_{name}"] for name in ("estimate_multinomial", "lower", "upper")]
    assert naive == pytest.approx([10_754, 10_405, 11_127], abs=1)
    assert result.estimate == pytest.approx(10_756.2, abs=0.05)
    assert result.observed == 3_990
    assert result.lower < 10_300 and result.upper > 11_250
    assert warned(result, "includes-uncoded", added=2059)
    assert warned(result, "model-fits-badly")
