import datetime
import decimal
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from uncounted.errors import InputError
from uncounted.reading import ListSource, limits, read_lists, read_table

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


def typed_frame():
    return pd.DataFrame(TYPED[1:], columns=HEADER).assign(age=[32.0, np.nan])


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


def test_formats_go_by_content_and_not_by_ending(save, read, cells):
    assert cells(read(save(save(TYPED, "a.xlsx").read_bytes(), "a.csv"))) == TEXT
    assert cells(read(save(save(TEXT, delimiter="\t").read_bytes(), "a.xls"))) == TEXT


@pytest.mark.parametrize(
    ("start", "row", "cell"),
    [
        ("<html><body><h1>Title</h1><table>", "<tr>{}</tr>\n", "<td><b>{}</b>&nbsp;</td>"),
        ('<?xml version="1.0"?><Workbook><Table>', "<Row>{}</Row>", "<Cell><Data>{}</Data></Cell>"),
    ],
)
def test_markup_that_is_exported_as_xls_is_read(save, read, cells, start, row, cell):
    text = start + "".join(row.format("".join(map(cell.format, one))) for one in TEXT)
    assert cells(read(save(text, "list.xls", encoding="cp874"))) == TEXT


def test_parquet_and_a_dataframe_number_their_rows_as_a_csv_would(tmp_path, read, cells):
    frame = typed_frame().set_axis([70, 10])
    frame.to_parquet(tmp_path / "list.parquet")
    (given,) = read_lists({"a": ListSource()}, base=tmp_path, frames={"a": frame})
    for found in (read("list.parquet"), given):
        assert cells(found) == TEXT
        assert list(found.frame.index) == [2, 3]


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        (pd.Series([1, None], dtype="Int64"), ["1", ""]),
        (pd.Series([1.5, 3101704829155.0]), ["1.5", "3101704829155"]),
        (pd.Series([3101704829155, 12], dtype="float32"), [str(np.float32(3101704829155)), "12"]),
        (pd.Series([1e20, np.inf]), ["1e+20", "inf"]),
        (pd.Series([True, False]), ["true", "false"]),
        (pd.Series(["b", None], dtype="category"), ["b", ""]),
        (pd.Series([7.0, "Na"]), ["7", "Na"]),
        (pd.Series([decimal.Decimal("12.00"), pd.NaT]), ["12", ""]),
        (pd.Series([b"Ann", None]), ["Ann", ""]),
        (pd.to_datetime(["2020-03-01", None]), ["2020-03-01", ""]),
        (pd.to_datetime(["2020-03-01T00:30+07:00"] * 2), ["2020-03-01 00:30:00"] * 2),
        (pd.period_range("2020-03", periods=2, freq="M"), ["2020-03", "2020-04"]),
        (pd.cut([1, 7], [0, 5, 10]), ["(0, 5]", "(5, 10]"]),
    ],
)
def test_every_type_of_column_becomes_the_text_it_shows(values, texts):
    frame = read_table(pd.DataFrame({"key": ["a", "b"], "value": values})).frame
    assert list(frame["value"].fillna("")) == texts


def test_a_named_index_is_a_column():
    counts = pd.DataFrame({"count": [5, 3]}, index=pd.Index([1, 2], name="episodes"))
    assert list(read_table(counts).frame["episodes"]) == ["1", "2"]


@pytest.mark.parametrize("ending", ["sav", "dta"])
def test_spss_and_stata_give_their_value_labels(tmp_path, read, ending):
    pyreadstat = pytest.importorskip("pyreadstat")
    labels = {"sex": {1: "หญิง", 2: "ชาย"}, "age": {999: "unknown"}}
    frame = typed_frame().assign(sex=[2, 1], birth_date=[datetime.date(1987, 1, 15)] * 2)
    write = getattr(pyreadstat, f"write_{ending}")
    write(frame, str(tmp_path / f"list.{ending}"), variable_value_labels=labels)
    first = read(f"list.{ending}").frame.loc[2].to_dict()
    assert first == dict(zip(HEADER, TEXT[1], strict=True), sex="ชาย")


def test_without_the_extra_the_message_names_it(save, read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"uncounted\[spss\]"):
        read(save(b"$FL2@(#) SPSS", "list.sav"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"%PDF-1.7\n1 0 obj", "not a table"),
        (b'[{"forename": "Ann"}]', "not a table"),
        (b"PK\x03\x04broken", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged or has a password"),
        (b"PAR1\x15\x04broken", "damaged"),
        (b"\x1f\x8b\x08broken", "damaged"),
        (b"<html><p>Please log in</p></html>", "no table"),
    ],
)
def test_what_is_no_table_is_refused_with_its_cause(save, read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(save(content))


def test_an_archive_is_to_be_unpacked(tmp_path, read):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("PERSON.txt", "HOSPCODE|PID")
    with pytest.raises(InputError, match="Unpack it"):
        read("export.zip")


def test_the_limits_let_ten_million_wide_rows_pass():
    assert limits.FILE_BYTES >= 10_000_000 * 500
    assert limits.ROWS >= 10_000_000


@pytest.mark.parametrize(
    ("name", "limit", "cause"),
    [
        ("list.csv", "FILE_BYTES", "bytes, and the limit is 3"),
        ("list.csv", "COLUMNS", "4 columns, and the limit is 3"),
        ("list.xlsx", "COLUMNS", "4 columns, and the limit is 3"),
        ("list.xlsx", "UNPACKED_WORKBOOK_BYTES", "bytes when unpacked"),
        ("list.xls", "SHEET_CELLS", "12 cells in a sheet"),
        ("list.ods", "CELL_CHARACTERS", "row 2: a cell is longer"),
    ],
)
def test_a_file_past_a_limit_is_refused(save, read, monkeypatch, name, limit, cause):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match=cause):
        read(save(TEXT, name))


@pytest.mark.parametrize("length", [60_000, 200_000, 9_000_000])
def test_a_long_cell_is_refused_by_its_row(save, read, length):
    with pytest.raises(InputError, match="row 3: a cell is longer"):
        read(save(f"forename,age\nAnn,3\n{'x' * length},4\nTom,5\n"))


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


def test_parquet_text_that_is_not_utf8_is_refused(tmp_path, save, read):
    pd.DataFrame({"forename": ["Ann"]}).to_parquet(tmp_path / "a.parquet", compression=None)
    with pytest.raises(InputError, match="damaged"):
        read(save((tmp_path / "a.parquet").read_bytes().replace(b"Ann", b"A\xe8n"), "b.parquet"))
