import datetime
import zipfile

import pytest
import xlsxwriter

from uncounted.errors import InputError
from uncounted.reading import read_table

HEADER = ["forename", "age", "birth_date", "national_id"]
TYPED = [
    HEADER,
    ["สมชาย", 32, datetime.date(1987, 1, 15), 3101704829155],
    ["Nan", "", datetime.date(2530, 1, 15), 18734029613],
]
TEXT = [
    HEADER,
    ["สมชาย", "32", "1987-01-15", "3101704829155"],
    ["Nan", "", "2530-01-15", "18734029613"],
]
COVER = [["Clinic register"], [], ["Name", "Clinic A"], ["Date", "2023-01-31"]]
workbooks = pytest.mark.parametrize("name", ["list.xlsx", "list.xls", "list.ods"])


@workbooks
def test_a_workbook_with_a_cover_gives_numbers_and_dates_as_typed(save, read, cells, name, said):
    found = read(save({"Cover": COVER, "Data": [["Title"], [], *TYPED], "Empty": []}, name))
    assert cells(found) == TEXT
    assert list(found.frame.index) == [4, 5]
    assert said(found)["sheet-chosen"] == {"sheet": "Data", "others": "'Cover'"}


def test_a_cover_is_passed_over_for_a_list_of_one_column(save, read):
    path = save({"Cover": COVER, "Data": [["code"], ["MAR12BRU06"], ["EVA01JAN02"]]}, "list.xlsx")
    assert len(read(path).frame) == 2


@workbooks
def test_two_sheets_that_could_be_meant_are_named(save, read, name):
    path = save({"Cover": COVER, "2022": TYPED, "2023": TYPED[:2]}, name)
    with pytest.raises(InputError, match="sheets '2022', '2023' could each be meant"):
        read(path)
    assert [len(read(path, sheet=sheet).frame) for sheet in ("2022", 2023, 2)] == [2, 1, 2]
    for both in ("*", ["2022", "2023"]):
        assert list(read(path, sheet=both).files) == [f"{name} [{y}]" for y in (2022, 2022, 2023)]
    with pytest.raises(InputError, match=r"no sheet 'Data'\. Choose from 'Cover', '2022', '2023'"):
        read(path, sheet="Data")


def test_a_table_away_from_the_corner_keeps_its_rows_and_letters(save, read):
    found = read(save([[], [], *[["", "", *row] for row in TYPED]], "a.xlsx"), columns={"x": "D"})
    assert found.frame["x"].dropna().to_dict() == {4: "32"}


def test_a_merged_name_belongs_to_each_of_its_visits(tmp_path, read):
    with xlsxwriter.Workbook(tmp_path / "list.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["forename", "date"])
        sheet.merge_range("A2:A3", "Ann")
        sheet.write_column("B2", ["2023-01-01", "2023-02-01", "2023-03-01"])
        old = book.add_worksheet()
        old.write_row("A1", ["forename", "date"])
        old.write_row("A2", ["Tom", "2020-01-01"])
        old.hide()
    assert list(read("list.xlsx").frame["forename"].fillna("")) == ["Ann", "Ann", ""]


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_loaded(tmp_path, read):
    with xlsxwriter.Workbook(tmp_path / "list.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "forename")
        sheet.write("CZ500000", "x")
    with pytest.raises(InputError, match="52,000,000 cells in a sheet"):
        read("list.xlsx")


def test_the_mapped_headers_choose_between_two_registers_in_one_workbook(save, read):
    path = save({"A": TYPED, "B": [["ชื่อ", "อายุ", "วันเกิด"], TYPED[1][:3]]}, "list.xlsx")
    with pytest.raises(InputError, match="could each be meant"):
        read(path)
    assert len(read(path, columns={"forename": "ชื่อ", "age": "อายุ", "x": "วันเกิด"}).frame) == 1


def test_two_count_tables_in_one_workbook_are_named(save):
    sheets = {"H": [["a", "b", "count"], [1, 0, 5]], "F": [["episodes", "count"], [1, 9]]}
    with pytest.raises(InputError, match="'H', 'F' could each be meant"):
        read_table(save(sheets, "counts.xlsx"), expected=["count", "episodes"])


def test_an_ods_file_that_repeats_cells_past_the_limit_is_refused(tmp_path, read):
    gap = '<table:table-row table:number-rows-repeated="999999"/>'
    cell = '<table:table-cell table:number-columns-repeated="60" office:value-type="string"/>'
    with zipfile.ZipFile(tmp_path / "list.ods", "w") as archive:
        row = f"<table:table-row>{cell}</table:table-row>"
        archive.writestr("content.xml", f"<table:table>{gap}{row}</table:table>")
    with pytest.raises(InputError, match="60,000,000 cells in a sheet"):
        read("list.ods")
