import csv
import gzip

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from uncounted.errors import InputError
from uncounted.reading import ReadOptions, read_table

ROWS = [
    ["forename", "surname", "age", "national_id"],
    ["Na", "Smith, jr", "31", "0018734029613"],
    ["Nan", 'O"Neil; B|C', "", "3101704829155"],
    ["=1+1", "<script>", "45", "None"],
]
HEADER = "forename,surname,age\n"
one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", "~"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_every_dialect_gives_the_cells_as_written(save, read, cells, separator, ending, quoting):
    found = read(save(ROWS, delimiter=separator, lineterminator=ending, quoting=quoting))
    assert cells(found) == ROWS
    assert list(found.frame.index) == [2, 3, 4]


def test_columns_are_backed_by_arrow(save, read):
    assert {dtype.storage for dtype in read(save(ROWS)).frame.dtypes} == {"pyarrow"}


@pytest.mark.parametrize(
    "text",
    [
        'forename, surname, age\nAnn, "Lee, jr", 31\n',
        "sep=;\nforename;surname;age\nAnn;Lee, jr;31\n",
        "forename;surname;age;\nAnn;Lee, jr;31;\n;;;\n",
        "forename;surname;age\nAnn;Lee, jr;31;\n",
        ' Forename ;SURNAME;Age\n Ann\0;Lee, jr\u00a0;="31"\n\x1a',
        'forename  surname   age\nAnn  "Lee, jr"  31\n',
        '"forename,surname,age"\n"Ann,""Lee, jr"",31"\n',
    ],
)
def test_habits_of_exporters_change_nothing(save, read, cells, text):
    found = read(save(text))
    assert cells(found) == [["forename", "surname", "age"], ["Ann", "Lee, jr", "31"]]
    assert list(found.frame.index) == [2]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("above", [[], [""], ["Export"], ['"Export, 2023"', ""]])
@pytest.mark.parametrize(
    "lines",
    [
        ['"forename,surname,age"', '"Ann,""Lee, jr"",31"'],
        *([f'"forename"{s}"surname"{s}"age"', f'"Ann"{s}"Lee, jr"{s}31'] for s in ";\t|"),
    ],
)
def test_quoted_lines_and_cells_are_read_under_any_title(save, read, cells, end, above, lines):
    found = read(save(end.join([*above, *lines]), encoding="utf-8-sig"))
    assert cells(found) == [["forename", "surname", "age"], ["Ann", "Lee, jr", "31"]]


def test_a_gzipped_file_is_read(save, read, cells):
    assert cells(read(save(gzip.compress(save(ROWS).read_bytes()), "list.csv.gz"))) == ROWS


@pytest.mark.parametrize("header", ["full_name", "Full name"])
def test_commas_do_not_split_a_file_of_one_column(save, read, header):
    found = read(save(f"{header}\nLee, Ann\nFox, Tom\n"))
    assert list(found.frame["full_name"]) == ["Lee, Ann", "Fox, Tom"]


def test_a_given_separator_overrules_the_guess(save):
    table = read_table(save("a;b,c\n1;2,3\n"), ReadOptions(separator="comma"))
    assert list(table.frame) == ["a;b", "c"]


def test_rows_are_numbered_as_a_spreadsheet_shows_them(save, read):
    found = read(save(f'Title\n\n{HEADER}Ann,"Lee\nSmith",31\n\n  \nTom,Fox\nEve,Ray,40\n'))
    assert found.frame["forename"].to_dict() == {4: "Ann", 7: "Tom", 8: "Eve"}


def test_row_numbers_hold_across_blocks(save, read):
    lines = ["Ann,Lee,31"] * 500_000
    lines[450_000], lines[450_001] = "", "Tom,Fox"
    frame = read(save(HEADER + "\n".join(lines))).frame
    assert frame.loc[450_003, "forename"] == "Tom"
    assert (len(frame), frame.index[-1]) == (499_999, 500_001)


def test_a_row_cut_short_is_kept_and_named(save, read, said):
    found = read(save(HEADER + "Ann,Lee,31\nEve,Ray,40\nTom,Fo"))
    assert len(found.frame) == 3
    assert said(found)["rows-uneven"]["rows"].values["shown"] == [4]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("Tom,Fox, jr,50\nEve,Ray,40\n", "more cells than headers"),
        ('"Tom,Fox,50\n"Eve",Ray,40\nBo,Li,20\n', "quote"),
        ('Tom,Fox,"50\n"Eve","Ray",40\nBo,Li,20\n', "quote"),
        ("Tom,Fox\njr,50\nEve,Ray,40\n", "line break"),
    ],
)
def test_a_row_whose_cells_would_shift_or_vanish_is_refused(save, read, body, cause):
    with pytest.raises(InputError, match=f"row 3: .*{cause}") as refusal:
        read(save(f"{HEADER}Ann,Lee,31\n{body}"))
    assert "Tom" not in str(refusal.value)


def test_a_shift_that_pushes_only_a_blank_off_the_end_is_named(save, read, said):
    found = read(save(f"{HEADER}Ann,Lee,31\nEve,Ray,\nBo,Li,20\nTom,Fox, jr,\n"))
    assert said(found)["rows-uneven"]["rows"].values["shown"] == [5]


@pytest.mark.parametrize("body", ['Tom,"Fox,50\nEve,Ray,40\n', 'Tom,",50\nEve,",40\n'])
def test_stray_quotes_swallow_no_rows(save, read, body, said):
    found = read(save(f"{HEADER}Ann,Lee,31\n{body}"))
    assert list(found.frame["age"]) == ["31", "50", "40"]
    assert "quotes-ordinary" in said(found)


@pytest.mark.parametrize("first", ['"",', ""])
def test_the_row_names_of_r_are_dropped(save, cells, first):
    table = read_table(save(f'{first}"a","count"\n"1",1,7\n"2",0,9\n'))
    assert cells(table) == [["a", "count"], ["1", "7"], ["0", "9"]]


_CELLS = st.text('abกřA1 ,;|\t"\n', min_size=1, max_size=6).map(lambda text: f"x{text}y")


@one_folder
@given(st.lists(st.lists(_CELLS, min_size=3, max_size=3), min_size=1), st.sampled_from(",;|\t"))
def test_whatever_the_csv_module_writes_is_read_back(save, read, cells, body, separator):
    rows = [["forename", "surname", "age"], *body]
    assert cells(read(save(rows, delimiter=separator))) == rows


@one_folder
@given(st.text('a1,;"\n\r \0ก', max_size=40), st.sampled_from(["", HEADER]))
def test_any_text_gives_rising_rows_or_a_refusal(save, text, header):
    try:
        rows = read_table(save(header + text)).frame.index
    except InputError as refusal:
        assert "list.csv" in str(refusal)
    else:
        assert rows.is_monotonic_increasing
        assert rows.is_unique


def test_a_stray_quote_in_the_title_does_not_swallow_the_header(save, read):
    found = read(save(f'"Report\n{HEADER}Ann,"Lee",31\n'))
    assert found.frame["surname"].to_dict() == {3: "Lee"}


def test_a_markdown_table_is_read(save, cells):
    table = read_table(save("| a | size |\n|---|---|\n| 1 | 5 |\n| 0 | 3 |\n"))
    assert cells(table) == [["a", "size"], ["1", "5"], ["0", "3"]]


@pytest.mark.parametrize("separator", [";", "\t", "|"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL])
@pytest.mark.parametrize("width", [3, 4])
@pytest.mark.parametrize("title", [[], [["Clients; forename; surname"]]])
def test_quoted_cells_without_a_comma_lose_no_row(save, read, separator, quoting, width, title):
    rows = [
        ["forename", "surname", "birth_date", "age"][:width],
        ["Jan", "Smit", "1980-03-19", 43][:width],
        ["Eva", "Bos", "1981-03-20", 42][:width],
    ]
    found = read(save(title + rows, delimiter=separator, quoting=quoting))
    assert found.frame[rows[0]].to_numpy().tolist() == [list(map(str, row)) for row in rows[1:]]
    assert list(found.frame.index) == [2 + len(title), 3 + len(title)]


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_file_saved_as_one_quoted_column_is_taken_apart(save, read, cells, separator, quoting):
    rows = [["forename", "surname"], ["Jan", "Smit, jr"], ["Eva", "Bos"]]
    lines = save(rows, delimiter=separator, quoting=quoting).read_text().splitlines()
    assert cells(read(save([[line] for line in lines], quoting=csv.QUOTE_ALL))) == rows
