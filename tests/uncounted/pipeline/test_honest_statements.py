"""Where the links cannot be trusted, the statement says so and its limits hold."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.uncounted.pipeline.two_lists import (
    caught,
    chapman,
    failed,
    people,
    run,
    some,
    with_row,
    with_slips,
)
from uncounted import InputError

NAMES = st.sampled_from(
    ["J", "x" * 300, "a b c d e f g h i", "Жанна", "สมชาย", "王", "🙂", "0", "-", "Smith", None]
)
DATES = st.sampled_from(
    ["1087-03-14", "0001-01-01", "9999-12-31", "1980-02-31", "2531", "1899-12-30", "-1", None]
)
ABSURD = st.fixed_dictionaries(
    {
        "forename": NAMES | st.text(max_size=12),
        "surname": NAMES,
        "sex": st.sampled_from(["F", "M", "9", None]),
        "birth_date": DATES | st.dates().map(str),
        "age": st.sampled_from(["0", "999", "-4", "1e30", "35", None]),
        "district": NAMES,
    }
)


@pytest.fixture(scope="module")
def everyone():
    return people()


@pytest.fixture(scope="module")
def faulty(everyone):
    districts = np.random.default_rng(1).integers(20, size=len(everyone)).astype(str)
    ages = (2022 - everyone["birth_date"].str[:4].astype(int)).astype(str)
    a, b = caught(everyone.assign(district=districts, age=ages))
    b = with_slips(with_slips(b, "forename", 0.2, seed=1), "surname", 0.2, seed=2)
    b["birth_date"] = b["birth_date"].mask(some(b, 0.3, 3))
    b["surname"] = b["surname"].mask(some(b, 0.1, 4), b["surname"].to_numpy()[::-1])
    return a, b, run(a, b).analysis.statement


@settings(max_examples=15)
@given(ABSURD, st.booleans())
def test_no_row_moves_the_estimate_by_more_than_one_person_and_one_link(faulty, row, first):
    a, b, before = faulty
    lists = (with_row(a, row), b) if first else (a, with_row(b, row))
    after = run(*lists).analysis.statement
    worth = before.estimate * (1 / min(len(a), len(b)) + 1 / len(a.index.intersection(b.index)))
    assert after.verdict == before.verdict == "estimate"
    assert abs(after.estimate - before.estimate) <= worth


def in_cipher(frame, *fields):
    table = str.maketrans("abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjklzxcvbnm")
    return frame.assign(**{name: frame[name].str.lower().str.translate(table) for name in fields})


def with_reversed(frame, field):
    return frame.assign(**{field: frame[field].to_numpy()[::-1]})


def assert_limits_hold(result, true):
    said = result.analysis.statement
    assert (said.verdict, said.estimate) == ("range", None)
    assert said.lower < true < said.upper


def test_lists_that_share_nobody_give_no_figure(everyone):
    result = run(everyone[:600], everyone[600:1200])
    assert result.analysis.statement.verdict == "none"
    assert result.analysis.statement.lower is None
    assert "any links" in failed(result)


def test_names_that_cannot_be_compared_show_in_shared_birth_dates(everyone):
    a, b = caught(everyone)
    hidden = some(b, 0.4)
    b = pd.concat([b[~hidden], in_cipher(b[hidden], "forename", "surname")])
    result = run(a, b)
    assert "unlinked pairs" in failed(result)
    assert_limits_hold(result, chapman(a, b))


def test_one_list_of_three_that_links_to_neither_other(everyone):
    a, b, c = caught(everyone, lists=3)
    c = in_cipher(c, "forename", "surname").pipe(with_reversed, "birth_date")
    result = run(a, b, c, estimate={"model": "Mt"})
    assert "every list links" in failed(result)
    assert_limits_hold(result, len(everyone))


def test_a_birth_date_that_is_something_else_in_one_list_is_named(everyone):
    a, b = caught(everyone)
    result = run(a, with_reversed(b, "birth_date"))
    (check,) = (one for one in result.linkage.checks if one.name == "weights of fields")
    assert check.message.values["fields"] == ["birth_date"]
    said = result.analysis.statement
    assert said.lower < chapman(a, b) < said.upper


def test_a_column_that_was_sorted_by_itself_leaves_a_range(everyone):
    a, b = caught(everyone)
    result = run(a, b.assign(birth_date=np.sort(b["birth_date"])))
    assert "weights of fields" in failed(result)
    assert_limits_hold(result, chapman(a, b))


def test_wives_on_one_list_and_husbands_on_the_other_give_no_false_figure():
    everyone, rng = people(3_000), np.random.default_rng(1)
    wife = np.arange(len(everyone)) // 2 * 2
    born = everyone["birth_date"].str[:4].astype(int).to_numpy()[wife]
    couples = everyone[["forename"]].assign(
        surname=everyone["surname"].to_numpy()[wife],
        birth_year=(born + rng.integers(-3, 4, len(wife))).astype(str),
        address=[f"{one % 100} {everyone['surname'].iloc[one // 100]} Road" for one in wife],
    )
    chances = np.resize([0.7, 0.02], len(wife))
    a, b = (couples[rng.random(len(wife)) < own] for own in (chances, np.roll(chances, 1)))
    result = run(a, b)
    assert "names of matches" in failed(result)
    assert_limits_hold(result, chapman(a, b))


@settings(max_examples=25)
@given(st.lists(ABSURD, min_size=1, max_size=6), st.lists(ABSURD, min_size=1, max_size=6))
def test_a_handful_of_absurd_rows_ends_in_a_statement_or_a_clear_refusal(a, b):
    with suppress(InputError):
        said = run(pd.DataFrame(a), pd.DataFrame(b)).analysis.statement
        assert said.verdict == "none" or said.lower > 0


def test_few_fields_that_many_people_share_leave_a_range():
    everyone = people(6_000)
    coarse = {"forename": everyone["forename"].str[0], "surname": everyone["surname"].str[0]}
    everyone = everyone.assign(**coarse, birth_year=everyone["birth_date"].str[:4])
    a, b = caught(everyone.drop(columns="birth_date"), chance=0.2)
    assert_limits_hold(run(a, b), chapman(a, b))


def test_clean_lists_pass_every_check(everyone):
    assert failed(run(*caught(everyone))) == set()


def test_a_far_birth_date_does_not_speak_for_a_match_in_a_cohort(everyone):
    cohort = everyone.assign(birth_date="2000" + everyone["birth_date"].str[4:])
    weights = run(*caught(cohort)).linkage.weights.set_index(["field", "outcome"])["weight"]
    assert weights["birth_date", "different"] < 1
