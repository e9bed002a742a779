from datetime import date

import pandas as pd
import pytest

from linkage.covariates import banded, read_ages, read_field, read_periods


def labels(coded):
    return coded.decode(coded.codes).tolist()


def test_a_band_begins_at_its_cut():
    lists = {"a": pd.DataFrame({"age": pd.array([19, 20, 29, 30, 40, None], "Int16")})}
    bands = banded(read_field(lists, "age"), [20, 30, 40])
    assert labels(bands) == ["<20", "20-29", "20-29", "30-39", "40+", ""]


def test_a_list_that_lacks_a_field_has_no_values():
    lists = {"a": pd.DataFrame({"sex": pd.Categorical(["M", None])}), "b": pd.DataFrame(index=[2])}
    assert labels(read_field(lists, "sex")) == ["M", "", ""]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("year", ["2004", "2004", "2005", ""]),
        ("quarter", ["2004-Q1", "2004-Q2", "", ""]),
        ("month", ["2004-03", "2004-04", "", ""]),
    ],
)
def test_a_period_needs_only_as_much_of_the_date_as_it_uses(kind, expected):
    lists = {"a": pd.DataFrame({"date": ["2004-03-31", "2004-04", "2005", None]})}
    assert labels(read_periods(lists, kind)) == expected


def test_a_buddhist_year_column_meets_the_years_of_another_lists_dates():
    lists = {"a": pd.DataFrame({"year": ["2548"]}), "b": pd.DataFrame({"date": ["2005-06-01"]})}
    assert labels(read_periods(lists, "year")) == ["2005", "2005"]


def test_age_is_worked_out_on_the_records_date():
    frame = pd.DataFrame({"birth_date": "1980-06-15", "date": ["2005-06-14", "2005-06-15"]})
    ages, notes = read_ages({"police": frame})
    assert labels(ages) == ["24", "25"]
    assert (notes[0].code, notes[0].values["lists"]) == ("age-from-birth-date", ["police"])


def test_age_is_worked_out_on_a_given_day():
    frame = pd.DataFrame({"birth_date": ["1980-06-15", None]})
    assert labels(read_ages({"a": frame}, at=date(2010, 1, 1))[0]) == ["29", ""]


def test_undated_lists_take_their_year_from_another_lists_ages():
    stated = pd.DataFrame({"birth_date": ["1960-01-10"], "age": [31]})
    ages, notes = read_ages({"a": stated, "b": pd.DataFrame({"birth_date": ["1970-02-01"]})})
    assert labels(ages) == ["31", "21"]
    assert notes[0].values["when"].values == {"year": 1991}


def test_a_list_that_states_ages_keeps_its_gaps():
    frame = pd.DataFrame({"birth_date": "1960-01-10", "age": [31, 31, None]})
    assert labels(read_ages({"a": frame})[0]) == ["31", "31", ""]
