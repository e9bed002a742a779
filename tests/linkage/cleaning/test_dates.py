import pytest

from linkage.errors import LinkageError

SPELLINGS = {
    "th": "15012530|2530/1/15|150130|15-ม.ค.-30|15/01/2530 10:30 น.|25300115103000|31792.5"
    "|วันพฤหัสบดีที่ 15 มกราคม พ.ศ. 2530|15 ม.ค. ค.ศ. 87|15 Jan 87|2530-01-15T00:00:00+07:00",
    "en": "Jan 15, 1987|January 15th 1987|15-JAN-87|15JAN1987|1987-Jan-15|87-01-15|01151987"
    "|1/15/1987 12:00:00 AM|19870115.0|Thu Jan 15 00:00:00 UTC 1987",
    "cs": "15.1.87|15. I. 1987|15. ledna 1987|15 . 1 . 1987|870115",
    "nl": "15 januari 1987|15-jan-87|15011987",
}


@pytest.mark.parametrize(
    ("locale", "written"),
    [(k, text) for k, texts in SPELLINGS.items() for text in texts.split("|")],
)
def test_one_day_is_read_however_it_is_written(cleaned, locale, written):
    assert cleaned(locale, birth_date=[written])["birth_date"] == ["1987-01-15"]


def test_partial_dates_keep_what_is_known(cleaned):
    months = ["1/2530", "ม.ค. 2530", "มกราคม 30", "253001", "xx/01/2530", "25300100"]
    years = ["พ.ศ. 2530", "--/--/2530", "99/99/2530", "25309999", "15/00/2530", "2530.0"]
    result = cleaned("th", birth_date=months + years)
    assert result["birth_date"] == ["1987-01"] * 6 + ["1987"] * 6


def test_june_is_not_july_in_czech(cleaned):
    result = cleaned("cs", birth_date=["1. června 1975", "1. července 1975", "cervenec 1975"])
    assert result["birth_date"] == ["1975-06-01", "1975-07-01", "1975-07"]


def test_impossible_dates_are_listed_and_their_digits_kept(cleaned):
    result = cleaned("th", birth_date=["31/04/2530", "25301315", "1/1/2600", "01/01/2443", "x y"])
    assert result["birth_date"] == [""] * 5
    assert result["failed_birth_date"] == ["1987-04-31", "1987-13-15", "2057-01-01", "", ""]
    assert [problem for _, problem in result.problems("birth_date")] == [
        "no such day",
        "no such day",
        "in the future",
        "placeholder",
        "not understood",
    ]


def test_one_month_first_date_turns_the_whole_column_and_its_neighbour(cleaned):
    result = cleaned("nl", birth_date=["03/25/1968", "04/05/1968"], date=["01/02/2020"] * 2)
    assert result["birth_date"] == ["1968-03-25", "1968-04-05"]
    assert result["date"] == ["2020-01-02"] * 2
    assert ("birth_date", "month-first") in [
        (note.values["field"], note.values["order"].code) for note in result.list.notes
    ]


def test_a_stray_date_in_the_other_order_is_reported_and_not_turned(cleaned):
    result = cleaned("en", birth_date=["25/03/1968", "26/03/1968", "03/27/1968", "04/05/1968"])
    assert result["birth_date"] == ["1968-03-25", "1968-03-26", "", "1968-05-04"]
    assert result.problems("birth_date") == [(4, "day and month not in the column's order")]
    assert result.notes["date-orders-mixed"]["count"] == 1


def test_a_column_in_two_orders_is_refused_until_the_order_is_given(cleaned):
    written = ["25/03/1968"] * 3 + ["03/27/1968"] * 3 + ["04/05/1968"]
    with pytest.raises(LinkageError, match=r"mixed.*row 2\).*row 5\).*date_order") as refusal:
        cleaned("en", birth_date=written)
    assert "1968" not in str(refusal.value)
    result = cleaned("en", birth_date=written, options={"date_order": "mdy"})
    assert result["birth_date"] == [""] * 3 + ["1968-03-27"] * 3 + ["1968-04-05"]


def test_a_mistyped_day_does_not_make_a_column_year_first(cleaned):
    written = [f"{day:02}/03/23" for day in range(1, 29)] + ["45/03/23"]
    assert cleaned("en", date=written)["date"][:2] == ["2023-03-01", "2023-03-02"]


def test_one_year_on_every_day_of_the_month_is_year_first(cleaned):
    result = cleaned("en", date=[f"23-03-{day:02}" for day in range(1, 29)])
    assert result["date"][:2] == ["2023-03-01", "2023-03-02"]
    assert "dates-year-first" in result.notes


def test_the_era_is_decided_value_by_value(cleaned):
    result = cleaned("th", date=["1/3/2020", "1/3/2563", "1/3/63", "1/3/20", "29/2/2563"])
    assert result["date"] == ["2020-03-01"] * 4 + ["2020-02-29"]


def test_two_digit_birth_years_take_the_era_that_the_list_supports(cleaned):
    written = ["15/01/95", "15/01/05", "15/01/12"]
    in_1991 = cleaned("th", birth_date=written, date=["1/6/2534"] * 3, age=["39", "29", "22"])
    assert in_1991["birth_date"] == ["1952-01-15", "1962-01-15", "1969-01-15"]
    western = cleaned("th", birth_date=written, date=["1/6/2568"] * 3, age=["30", "20", "13"])
    assert western["birth_date"] == ["1995-01-15", "2005-01-15", "2012-01-15"]
    assert (
        cleaned("th", birth_date=written, options={"era": "western"})["birth_date"]
        == western["birth_date"]
    )
    assert cleaned("th", birth_date=["15/01/65", "15/01/72"])["birth_date"][0] == "1965-01-15"


def test_a_century_that_a_spreadsheet_supplied_is_warned_of_and_mended_on_request(cleaned):
    written = {"date": ["1963-03-01"] * 20, "birth_date": ["1935-01-15", "2015-01-15"] * 10}
    codes = [note.code for note in cleaned("th", **written).list.notes]
    assert codes.count("spreadsheet-centuries") == 2
    mended = cleaned("th", **written, options={"era": "buddhist"})
    assert mended["date"][0] == "2020-03-01"
    assert mended["birth_date"][:2] == ["1992-01-15", "1972-01-15"]


def test_nobody_is_born_after_today(cleaned):
    result = cleaned("en", birth_date=["15/06/25", "15/07/25"])
    assert result["birth_date"] == ["2025-06-15", "1925-07-15"]


def test_buddhist_years_in_another_locale_need_the_era(cleaned):
    assert "years-look-buddhist" in cleaned("en", birth_date=["15/01/2530"]).notes
    told = cleaned("en", birth_date=["15/01/2530"], options={"era": "buddhist"})
    assert told["birth_date"] == ["1987-01-15"]


def test_packed_dates_that_lost_a_leading_zero_are_not_serials(cleaned):
    assert cleaned("nl", birth_date=["5011987", "15011987"])["birth_date"][0] == "1987-01-05"
    assert cleaned("nl", birth_date=["50187", "150187"])["birth_date"][0] == "1987-01-05"


def test_day_month_and_year_in_their_own_columns(cleaned):
    result = cleaned(
        "th",
        birth_day=["5", "15.0", None, "31", "5", None, "13"],
        birth_month=["1", "ม.ค.", "1", "2", "1", None, "1"],
        birth_year=["2530", "1987", "2530", "2530", "30", None, "ไม่ทราบ"],
        options={"date_order": "mdy"},
    )
    assert result["birth_date"] == ["1987-01-05", "1987-01-15", "1987-01", "", "1987-01-05", "", ""]
    assert [row for row, _ in result.problems("birth_date")] == [5, 6, 8]


def test_dates_and_ages_that_contradict_each_other_are_listed_and_kept(cleaned):
    result = cleaned(
        "en", birth_date=["1990-01-05", "2021-01-05"], date=["2020-06-01"] * 2, age=["50", "0"]
    )
    assert result["age"] == ["50", "0"]
    assert [row for row, _ in result.problems("age")] == [2]
    assert result.problems("birth_date") == [(3, "later than the row's date")]


def test_0_and_99_among_full_birth_years_are_unknown(cleaned):
    result = cleaned("th", birth_year=["2530", "2510", "0", "99"], birth_month=["1", "2", "0", "3"])
    assert result["birth_date"] == ["1987-01", "1967-02", "", ""]
    assert cleaned("en", birth_year=["98", "99", "0"])["birth_date"] == ["1998", "1999", "2000"]


def test_a_time_that_sas_joins_to_the_date_is_dropped(cleaned):
    assert cleaned("en", date=["25MAR2018:09:30:00"])["date"] == ["2018-03-25"]


@pytest.mark.parametrize("locale", ["th", "en"])
def test_a_short_date_of_zeros_or_nines_alone_is_a_placeholder(cleaned, locale):
    result = cleaned(locale, birth_date=["00/00/00", "99/99/99", "0-0-00", "99.99.99"])
    assert result["birth_date"] == [""] * 4
    assert {problem for _, problem in result.problems("birth_date")} == {"placeholder"}


def test_unknown_days_do_not_make_a_column_year_first(cleaned):
    result = cleaned("th", birth_date=["00/03/30", "00/04/25", "15/01/30"])
    assert result["birth_date"] == ["1987-03", "1982-04", "1987-01-15"]
