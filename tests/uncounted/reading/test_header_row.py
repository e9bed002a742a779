import pytest

from uncounted.errors import InputError
from uncounted.reading import ReadOptions, read_table

HEADER = ["forename", "surname", "age", "birth_date"]
PEOPLE = [
    ["Ann", "Lee", "31", "1990-01-15"],
    ["Tom", "Fox", "50", "1971-03-02"],
    ["Eve", "Ray", "40", "1981-11-30"],
]
formats = pytest.mark.parametrize("name", ["list.csv", "list.xlsx"])


@formats
@pytest.mark.parametrize(
    "above",
    [
        [["Clinic register"], []],
        [[], [], ["", "Clients, 2023", "", ""]],
        [["Name:", "Clinic A"], ["Date", "2023-01-31"], []],
        [["Unit", "Clinic A", "Year", "2023"]],
        [["Client", "", "Details", ""]],
        [[f"Line {number}"] for number in range(40)],
    ],
)
def test_what_stands_above_the_header_is_passed_over_and_shown(
    save, read, cells, name, above, said
):
    found = read(save([*above, HEADER, *PEOPLE], name))
    assert cells(found) == [HEADER, *PEOPLE]
    assert found.frame.index[0] == len(above) + 2
    assert said(found)["header-row"] == {"row": len(above) + 1}


@formats
@pytest.mark.parametrize(
    "under",
    [["", "", "(years)", "yyyy-mm-dd"], ["", "", "-", ""], ["ชื่อ", "นามสกุล", "อายุ", "วันเกิด"]],
)
def test_units_or_a_translation_under_the_header_are_no_person(save, read, cells, name, under):
    assert cells(read(save([HEADER, under, *PEOPLE], name))) == [HEADER, *PEOPLE]


def test_a_header_in_two_rows_is_joined(save):
    rows = [
        ["ชื่อ", "นามสกุล", "วันเกิด", "", "", "เพศ"],
        ["", "", "วัน", "เดือน", "ปี", ""],
        ["มาลี", "ใจดี", "1", "2", "2530", "ญ"],
    ]
    frame = read_table(save(rows, "list.xlsx")).frame
    assert list(frame) == ["ชื่อ", "นามสกุล", "วันเกิด วัน", "วันเกิด เดือน", "วันเกิด ปี", "เพศ"]
    assert list(frame.index) == [3]


@formats
@pytest.mark.parametrize(
    "rows",
    [
        [["episodes", "count"], ["1", "5"], ["2", "3"], ["3+", "8"]],
        [["episodes", "count"], ["1", "5"], ["2", "3"], ["3", "8"]],
        [["A", "B"], ["1", "0"], ["0", "1"], ["1", "1"]],
        [["1", "2", "count"], ["1", "0", "7"], ["0", "1", "9"]],
        [["2019", "2020", "2021"], ["1", "0", "1"], ["0", "1", "1"]],
        [["x", "z", "Freq"], ["y", "n", "7"], ["n", "y", "9"]],
        [["c1", "c2", "size"], ["1", "0", "7"], ["0", "1", "9"]],
        [["sex", "episodes", "count"], ["M", "1", "4"], ["F", "1", "3"], ["total", "1", "7"]],
    ],
)
@pytest.mark.parametrize("title", [[], [["Table 2"], []]])
def test_small_count_tables_keep_every_row(save, cells, name, rows, title):
    assert cells(read_table(save(title + rows, name), expected=["count", "n", "episodes"])) == rows


@formats
def test_a_file_with_no_header_loses_nobody(save, read, name, said):
    found = read(save(PEOPLE, name), columns={"forename": "A", "birth_date": "D"})
    assert found.frame["forename"].to_dict() == {1: "Ann", 2: "Tom", 3: "Eve"}
    assert "no-header-row" in said(found)


@formats
@pytest.mark.parametrize("width", [2, 4])
@pytest.mark.parametrize("keys", [{}, {"columns": {"forename": "Anna"}}, {"header_row": 1}])
def test_a_first_row_that_may_be_a_person_is_never_quoted(save, read, name, width, keys):
    with pytest.raises(InputError, match="header_row") as refusal:
        read(save([row[:width] for row in PEOPLE], name), **keys)
    assert "Lee" not in str(refusal.value)
    assert "Ann'" not in str(refusal.value)


def test_people_above_the_header_are_not_dropped_unless_asked(save, read):
    path = save([PEOPLE[0], HEADER, *PEOPLE[1:]])
    with pytest.raises(InputError, match="row 1 above it looks like data"):
        read(path)
    assert len(read(path, header_row=2).frame) == 2


def test_a_header_row_past_the_end_is_refused(save):
    with pytest.raises(InputError, match="`header_row` is 9"):
        read_table(save([HEADER, *PEOPLE]), ReadOptions(header_row=9))


@pytest.mark.parametrize(("text", "cause"), [("", "is empty"), ("forename,age\n", "no rows")])
def test_a_failed_export_is_named(save, read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(save(text))


@formats
@pytest.mark.parametrize(
    "above",
    [["Datum", "31. 1. 2023"], ["Jméno:", "Sananim", "Datum:", "leden"], ["Export", "2023"]],
)
@pytest.mark.parametrize("width", [1, 2])
def test_export_details_are_not_the_header_of_a_narrow_list(save, read, name, above, width):
    rows = [["kód", "x"], ["MAR12BRU06", "a"], ["EVA01JAN02", "b"], ["EVA02JAN03", "b"]]
    found = read(save([above, *(row[:width] for row in rows)], name), columns={"code": "kód"})
    assert list(found.frame.index) == [3, 4, 5]


def test_a_header_that_nothing_tells_from_a_person_is_questioned(save, read, said):
    found = read(save([row[:2] for row in PEOPLE]), columns={"forename": "A"})
    assert "header-in-doubt" in said(found)


def test_a_first_person_called_like_a_header_is_not_quoted(save, read):
    with pytest.raises(InputError) as refusal:
        read(save([["Age", "Dijkstra"], ["Tom", "Fox"]]), columns={"surname": "Last"})
    assert "Dijkstra" not in str(refusal.value)
