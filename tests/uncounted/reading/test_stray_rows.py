import pytest

from uncounted.reading import read_table

HEADER = ["forename", "surname", "age", "birth_date"]
PEOPLE = [
    ["Ann", "Lee", "31", "1990-01-15"],
    ["Tom", "Fox", "50", "1971-03-02"],
    ["Eve", "Ray", "40", "1981-11-30"],
]
formats = pytest.mark.parametrize("name", ["list.csv", "list.xlsx"])


@formats
@pytest.mark.parametrize(
    ("below", "reasons"),
    [
        ([["Total", "", "121", ""]], ["total"]),
        ([["", "", "121", ""]], ["total"]),
        ([["รวมทั้งสิ้น 3 ราย"]], ["total"]),
        ([["จำนวน 3 คน"]], ["total"]),
        ([["รวมผู้ป่วยทั้งหมด 3 ราย"]], ["total"]),
        ([["รวม", "3 คน", "ชาย 1 หญิง 2"]], ["total"]),
        ([["N = 3"]], ["total"]),
        ([["ลงชื่อ ........ ผู้รายงาน"], ["(นางสมใจ รักงาน)"], ["พยาบาล"]], 3 * ["footnote"]),
        ([["Prepared by", "Jo Bell"], ["Head", "Nurse"]], 2 * ["footnote"]),
        ([["Celkem:", "3"], ["Zdroj: evidence"]], ["total", "footnote"]),
        ([[], ["Totaal", "3", "121", "3"]], ["empty", "total"]),
        (
            [[], ["This list was made by the clinic"], ["(3 rows affected)"]],
            ["empty"] + 2 * ["footnote"],
        ),
    ],
)
def test_totals_and_footnotes_are_skipped_and_listed(save, read, cells, name, below, reasons):
    found = read(save([HEADER, *PEOPLE, *below], name))
    assert cells(found) == [HEADER, *PEOPLE]
    assert list(found.skipped["reason"]) == reasons
    assert list(found.skipped["row"]) == list(range(5, 5 + len(below)))
    assert len(found.notes) == 1


def test_subtotals_and_headers_between_pasted_pages_are_skipped(save, read, cells):
    page = [HEADER, *PEOPLE * 6, ["Subtotal", "", "726", ""]]
    assert cells(read(save(page * 3))) == [HEADER, *PEOPLE * 18]


@pytest.mark.parametrize(
    "last",
    [
        ["รวม", "ใจดี", "", ""],
        ["Sum", "", "33", "1988-02-01"],
        ["Bo", "", "", ""],
        ["รวม", "ชาย", "33", ""],
        ["Signe", "Berg", "", ""],
        ["sum 12 jan 06", "", "", ""],
        ["", "", "77", ""],
    ],
)
def test_a_last_person_who_resembles_a_total_stays(save, read, cells, last):
    assert cells(read(save([HEADER, *PEOPLE, last])))[-1] == last


@pytest.mark.parametrize("total", [["Total", "8"], ["", "8"]])
def test_a_count_tables_total_is_not_counted_again(save, cells, total):
    rows = [["episodes", "count"], ["1", "5"], ["2", "3"]]
    assert cells(read_table(save([*rows, total]), expected=["count"])) == rows


def test_a_summary_and_a_signature_under_the_total_are_no_people(save, read, cells):
    closing = [["รวม", "3"], ["ชาย", "1"], ["หญิง", "2"], ["", "", "(นายสมชาย ใจดี)"]]
    assert cells(read(save([HEADER, *PEOPLE, *closing], "list.xlsx"))) == [HEADER, *PEOPLE]


def test_lines_that_were_numbered_and_never_used_are_nobody(save, read, cells):
    rows = [["no", *HEADER], *([str(n), *row] for n, row in enumerate(PEOPLE, start=1))]
    found = read(save([*rows, *([str(n), "", "", "", ""] for n in range(4, 30))]))
    assert cells(found) == [HEADER, *PEOPLE]
    assert set(found.skipped["reason"]) == {"only a row number"}
