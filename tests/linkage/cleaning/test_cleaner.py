from datetime import date

import numpy as np
import pandas as pd
import pytest

from linkage.cleaning import clean, select
from linkage.errors import LinkageError


def births(rows, seed=1):
    days = np.datetime64("1960-01-01") + np.random.default_rng(seed).integers(0, 14_600, rows)
    return days.astype(str).tolist()


def test_records_have_the_promised_types_and_the_index_given():
    written = {"forename": "Jan", "age": 32.0, "national_id": 111222333, "drug": "heroïne"}
    result = clean(pd.DataFrame(written, index=[7, 9]), locale="nl")
    assert list(result.records.index) == [7, 9]
    assert [kind.name for kind in result.records.dtypes] == [
        "category",
        "Int16",
        "string",
        "category",
    ]
    assert list(result.problems) == ["position", "row", "field", "value", "problem", "action"]
    assert "Jan" not in repr(result)


@pytest.mark.parametrize("locale", ["th", "cs"])
def test_a_list_with_no_rows_is_cleaned(locale):
    fields = "forename surname full_name mother_forename sex age birth_date national_id code date x"
    assert clean(pd.DataFrame(columns=fields.split()), locale=locale).records.empty


def test_wrong_settings_are_named():
    with pytest.raises(LinkageError, match="date_order"):
        clean(pd.DataFrame(), locale="th", date_order="dym")
    with pytest.raises(LinkageError, match="Two columns"):
        clean(pd.DataFrame(columns=["sex", "sex"]), locale="th")


def test_a_long_column_of_distinct_surnames_has_each_category_once(cleaned):
    letters = np.random.default_rng(1).choice(list("bcdfgklprst"), (60_000, 7))
    names = ["".join(row) for row in letters]
    result = cleaned("en", surname=[*names, names[0].upper(), "?"])
    assert result["surname"] == [*map(str.title, names), names[0].title(), ""]
    assert len(result.list.records["surname"].cat.categories) == len(set(names))


def test_sex_is_read_from_labels_and_codes(cleaned):
    written = ["1 = ชาย", "หญิง (Female)", "02", "๑", "3", "หญิง/ชาย"]
    assert cleaned("th", sex=written)["sex"] == ["M", "F", "F", "M", "", ""]


def test_sex_as_0_and_1_is_not_guessed(cleaned):
    result = cleaned("en", sex=["0", "1", "0", "1"])
    assert result["sex"] == [""] * 4
    assert "sex-coding-unclear" in result.notes


def test_ages_are_completed_years(cleaned):
    written = [
        "32 ปี 5 เดือน",
        "อายุ 32 ปี",
        "3.2E+01",
        "32.7",
        "18 เดือน",
        "3 วัน",
        "130",
        "-1",
        "20-29",
    ]
    assert cleaned("th", age=written)["age"] == ["32", "32", "32", "32", "1", "0", "", "", ""]


def test_0_and_99_are_ages_only_among_their_like(cleaned):
    assert cleaned("en", age=["30", "40", *["0", "99"] * 3])["age"][2:] == [""] * 6
    assert cleaned("en", age=["2", "95", *["0", "99"] * 3])["age"][2:] == ["0", "99"] * 3


def test_own_fields_get_one_spelling_and_keep_their_meaning(cleaned):
    written = ["heroin", "heroin", " Heroin", "none", "unknown", "NULL", "7.0", "007", "=1+1"]
    assert cleaned("en", drug=written)["drug"] == [
        *["heroin"] * 3,
        *["none", "unknown", "", "7", "007", "=1+1"],
    ]


def test_a_heap_on_1_january_is_reported_and_left_alone(cleaned):
    written = births(850) + [f"{1960 + row % 40}-01-01" for row in range(150)]
    result = cleaned("th", birth_date=written)
    (heap,) = result.list.heaps
    assert (heap.field, heap.label) == ("birth_date", "1 January")
    assert heap.rows == sum(day.endswith("-01-01") for day in written)
    assert result["birth_date"] == written
    assert result.notes["heap"]["label"].values == {"day": 1, "month": "January"}


@pytest.mark.parametrize("rows", [30, 300, 30_000])
def test_chance_makes_no_heap(cleaned, rows):
    ages = np.random.default_rng(rows).integers(18, 70, rows)
    assert not cleaned("en", birth_date=births(rows, rows), age=ages).list.heaps


def test_a_date_shared_by_strangers_is_a_heap_but_one_persons_visits_are_not(cleaned):
    written = births(100) + ["1970-05-17"] * 30
    strangers = cleaned("en", birth_date=written, forename=[f"N{row}" for row in range(130)])
    assert [heap.rows for heap in strangers.list.heaps] == [30]
    assert len(strangers.problems("birth_date")) == 30
    assert "17" not in "".join(strangers.list.notes)
    visits = [f"N{row}" for row in range(100)] + ["Ann"] * 30
    assert not cleaned("en", birth_date=written, forename=visits).list.heaps


def test_rounded_ages_are_a_heap(cleaned):
    (heap,) = cleaned("en", age=[*range(23, 63), *range(25, 61, 5)] * 5 + [30, 40] * 30).list.heaps
    assert (heap.field, heap.rows) == ("age", 140)


def reasons(records, **definition):
    left_out, _ = select(records, **definition)
    assert left_out.index.equals(records.index)
    return ["" if pd.isna(reason) else reason for reason in left_out]


def test_the_window_includes_its_ends_and_only_dates_surely_inside(cleaned):
    days = ["2020-03-01", "2020-06-30", "2020-06", "2020-07-01", "2020", None]
    window = (date(2020, 3, 1), date(2020, 6, 30))
    assert reasons(cleaned("en", date=days).list.records, window=window) == [
        *[""] * 3,
        *["date outside the window", "date too vague for the window", "no date"],
    ]


def test_age_for_the_case_definition_comes_from_the_birth_date_where_it_must(cleaned):
    one = cleaned(
        "en",
        age=["18", "65", None, None, "30", None],
        birth_date=[None, None, "2002-06-01", "2002-06-02", None, None],
        date=["2020-06-01"] * 6,
    )
    outside = "age outside the range"
    assert reasons(one.list.records, age=(18, 64)) == ["", outside, "", outside, "", "no age"]


def test_values_to_keep_are_matched_as_they_are_cleaned(cleaned):
    records = cleaned("th", sex=["1", "2", "1", "1"], urine=["Pos", "Pos", "neg", ""]).list.records
    assert reasons(records, keep={"sex": ["ชาย"], "urine": ["POS"]}) == [
        *["", "sex not among the values kept", "urine not among the values kept", "no urine"]
    ]
    assert "Check the spelling" in select(records, keep={"urine": ["positive"]})[1][0]


def test_a_condition_on_a_field_that_the_list_lacks_is_skipped_aloud(cleaned):
    records = cleaned("en", sex=["M"]).list.records
    left_out, notes = select(records, age=(18, 64), keep={"urine": ["pos"]})
    assert left_out.isna().all()
    assert [note.code for note in notes] == ["condition-not-applied"] * 2
