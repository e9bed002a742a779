"""What `estimate` makes of tables as analysts write them, and of bad ones."""

import io
import json

import pandas as pd
import pytest

from tests.notices.reading import values_of
from uncounted.analysis import estimate_table, render
from uncounted.errors import InputError

# Lists of 100 and 60 with 20 on both: Petersen gives 300.
TWO_LISTS = "a,b,count\n1,1,20\n1,0,80\n0,1,40\n"
# Chao gives 70 + 40²/(2·20) = 110.
ONE_LIST = "episodes,count\n1,40\n2,20\n3+,10\n"


@pytest.fixture
def estimate(tmp_path):
    def from_text(text, **settings):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return estimate_table(tmp_path / "table.csv", **settings)

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        TWO_LISTS,
        "a;b;Freq\n1;1;20\n1;0;80\n0;1;40\n",
        "a,b,count\nTRUE,TRUE,20\nTRUE,FALSE,80\nFALSE,TRUE,40\nFALSE,FALSE,NA\n",
        "a,b,count\n1.0,1.0,20.0\n1.0,0.0,80.0\n0.0,1.0,40.0\n0.0,0.0,0.0\n",
        "count,N,visits\n20,1,1\n80,1,0\n40,0,1\n",
        "a,b,captures,count\n1,1,2,20\n1,0,1,80\n0,1,1,40\n",
        '"","a","b","count"\n"1",1,1,20\n"2",1,0,80\n"3",0,1,40\n',
        "a,b\n" + "1,1\n" * 20 + "1,0\n" * 80 + "0,1\n" * 40,
        "count,select\n" + "1,1\n" * 20 + "1,0\n" * 80 + "0,1\n" * 40,
        "a,b,sex\n" + "1,1,0\n" * 20 + "1,0,1\n" * 80 + "0,1,0\n" * 40,
        "a,b,count\n1.00e0,１,2e1\n1,0.00,80\n0e0,1,๔๐\n",
    ],
    ids=range(11),
)
def test_histories_are_recognised(estimate, text):
    headline = estimate(text).headline
    assert (headline.method, headline.estimate.estimate) == ("petersen", 300)
    assert headline.estimate.warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        ONE_LIST,
        "Times,N\n0,?\n1,40\n2,20\n≥3,10\n",
        "frequency,count\n1,40\n2,20\n>2,10\n",
        "episodes,count,percent\n1,40,57\n2,20,29\n3,10,14\n",
        "episodes\n" + "1\n" * 40 + "2\n" * 20 + "5\n" * 10,
    ],
    ids=range(5),
)
def test_frequencies_are_recognised(estimate, text):
    result = estimate(text, methods="chao").headline.estimate
    assert result.estimate == 110
    assert result.warnings == ()


def test_a_dataframe_is_read_as_its_file_is():
    assert estimate_table(pd.read_csv(io.StringIO(TWO_LISTS))).headline.estimate.estimate == 300


def test_thousands_may_be_grouped_where_that_is_certain(estimate):
    assert estimate('episodes,count\n1,"1,162"\n2,555\n').rows.loc[0, "observed"] == 1717


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO_LISTS.replace("80", "-80"), "row 3, column 'count': the count is negative"),
        (TWO_LISTS.replace("80", "80.5"), "row 3, column 'count': the count is fractional"),
        (TWO_LISTS.replace("80", ""), "row 3, column 'count': the count is empty"),
        (TWO_LISTS.replace("80", "<5"), "row 3, column 'count': the count is not a number"),
        (TWO_LISTS.replace("80", "1.080"), "row 3.*may group thousands"),
        (TWO_LISTS + "0,0,7\n", "row 5: the row is an all-zero history"),
        (TWO_LISTS + "2,1,7\n", "row 5, column 'a': a list's column holds only 1"),
        (TWO_LISTS + ",1,7\n", "row 5, column 'a': a list's column holds only 1"),
        ("a,b,count\n1,1,20\n1,0,80\n0,2,40\n", "row 4, column 'b'"),
        (ONE_LIST + "0,9\n", "row 5: the row has no episode"),
        (ONE_LIST + "4,2\n", "row 5.*overlaps an open class"),
        (ONE_LIST.replace("2,20", "1.5,20"), "row 3.*episodes is fractional"),
        ("episodes,count\n1,0\n2,0\n", "every count is 0"),
        ("a,b,weight\n1,1,20\n1,0,80\n0,1,40\n", "'weight' may be one"),
        ("forename,surname\nAnna,Novak\nJan,Novak\n", "no count table"),
    ],
    ids=range(15),
)
def test_a_bad_table_is_refused_with_row_and_cause(estimate, text, message):
    with pytest.raises(InputError, match=message):
        estimate(text)


def test_a_bad_list_among_three_is_not_taken_for_a_stratum(estimate):
    with pytest.raises(InputError, match="column 'c'"):
        estimate("a,b,c,count\n1,1,0,20\n1,0,2,80\n0,1,1,40\n1,1,1,9\n")


def test_a_duplicated_history_is_added_up_with_a_warning(estimate):
    result = estimate("a,b,count\n1,1,15\n1,0,80\n0,1,40\n1,1,5\n").headline.estimate
    assert result.estimate == 300
    assert values_of("history-repeated", result.warnings) == {"row": 5}


def test_counts_under_an_unknown_name_beside_numeric_strata_are_doubted(estimate):
    rows = "".join(f"{ward},{n},{ward * 9 + n}\n" for ward in (3, 4) for n in (1, 2, 3))
    assert "column-may-be-counts" in estimate("ward,episodes,size\n" + rows).statement.doubts


def test_classes_that_have_lost_their_counts_are_doubted(estimate):
    assert "rows-may-be-classes" in estimate("episodes\n1\n2\n3+\n").statement.doubts


def test_rows_of_totals_are_not_counted_again(estimate):
    text = "drug,episodes,count\nx,1,30\nx,2,15\ny,1,10\ny,2,5\nall,1,40\nall,2,20\n"
    rows = estimate(text, by="drug", methods="chao").rows
    assert rows[["stratum", "observed"]].to_numpy().tolist() == [
        ["all", 60],
        ["x", 45],
        ["y", 15],
        ["sum", 60],
    ]


def test_chosen_lists_leave_out_people_seen_only_elsewhere(estimate):
    text = "a,b,c,count\n1,1,0,12\n1,1,1,8\n1,0,0,80\n0,1,1,40\n0,0,1,99\n"
    assert estimate(text, lists=["a", "b"]).headline.estimate.estimate == 300


def test_numbers_are_banded(estimate):
    text = "age,episodes,count\n18,1,20\n19,1,20\n19,2,20\n25,1,10\n31,2,5\n"
    rows = estimate(text, by="age", bands=["age=20"], methods="chao").rows
    assert dict(zip(rows["stratum"], rows["estimate"], strict=True)) == pytest.approx(
        {"all": 125, "<20": 100, "20+": 25, "sum": 125}
    )


def test_a_method_that_the_table_cannot_support_gives_a_row_with_the_reason(estimate):
    analysis = estimate(ONE_LIST, methods=["petersen", "chao"])
    (reason,) = analysis.results["", "petersen", "all"].warnings
    assert analysis.rows["estimate"].isna().tolist() == [True, False]
    assert (reason.code, analysis.rows.loc[0, "warning"]) == ("needs-histories", reason)


def test_no_overlap_gives_no_headline(estimate):
    analysis = estimate("a,b,count\n1,0,50\n0,1,50\n")
    assert analysis.headline is None
    assert "No method gives an estimate" in render(analysis)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"methods": ["peterson"]}, "Did you mean 'petersen'"),
        ({"by": ["region"]}, "no column 'region'"),
        ({"tier": "D"}, "no tier 'D'"),
        ({"level": 95}, "level"),
        ({"bootstrp": 9}, "Did you mean 'bootstrap'"),
        ({"multipliers": ["inject"]}, "needs a name and a value"),
        ({"survey": {"a": {"clients": 9, "coded": 5}}}, "'b' is missing"),
    ],
)
def test_a_bad_setting_is_refused(estimate, settings, message):
    with pytest.raises(InputError, match=message):
        estimate(TWO_LISTS, **settings)


def test_csv_and_json_hold_the_unrounded_rows(estimate):
    analysis = estimate(TWO_LISTS)
    chapman = 101 * 61 / 21 - 1
    text = render(analysis, "csv")
    assert text.startswith("tier,method,stratum,observed,estimate,lower,upper,warning,")
    assert pd.read_csv(io.StringIO(text))["estimate"].tolist() == pytest.approx(
        [300, chapman], 1e-14
    )
    records = json.loads(render(analysis, "json"))
    assert [row["estimate"] for row in records] == pytest.approx([300, chapman], 1e-14)
    assert [row["headline"] for row in records] == [True, False]


def test_a_label_like_a_formula_stays_text(estimate):
    text = "g,episodes,count\n=1+1,1,40\n=1+1,2,20\n-1,1,40\n-1,2,20\n"
    csv = render(estimate(text, by="g", methods="chao"), "csv")
    assert pd.read_csv(io.StringIO(csv))["stratum"].tolist() == ["all", "-1", "'=1+1", "sum"]


def test_the_terminal_shows_models_that_fit_alike(shared):
    analysis = estimate_table(shared / "oracle" / "data" / "uk_5.csv")
    models = analysis.results["", "loglinear", "all"].tables["models"].query("competing")
    starts = {line.split()[0] for line in render(analysis).splitlines() if line}
    assert {f"{size:,.0f}" for size in models["estimate"].head(10)} <= starts
    assert len(models) > 1


def test_the_terminal_shows_a_mixture_at_every_k(estimate):
    counts = [3057, 791, 351, 107, 80, 59, 22]
    text = "episodes,count\n" + "".join(f"{n},{f}\n" for n, f in enumerate(counts, start=1))
    lines = [line.split()[:2] for line in render(estimate(text, methods="mixture")).splitlines()]
    assert all(row in lines for row in (["1", "7,121"], ["2", "11,564"], ["3", "unbounded"]))


def test_a_year_exported_as_a_decimal_keeps_its_name(estimate):
    text = "year,episodes,count\n2003.0,1,40\n2003.0,2,20\n2004.0,1,30\n2004.0,2,15\n"
    assert estimate(text, methods="chao").rows["stratum"].tolist() == ["2003", "2004"]
