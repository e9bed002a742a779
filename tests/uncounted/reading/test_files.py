import datetime
import zipfile

import pytest

from uncounted.errors import InputError
from uncounted.reading import limits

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


def test_formats_go_by_content_and_not_by_ending(save, read, cells):
    assert cells(read(save(save(TYPED, "a.xlsx").read_bytes(), "a.csv"))) == TEXT
    assert cells(read(save(save(TEXT, delimiter="\t").read_bytes(), "a.xls"))) == TEXT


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
