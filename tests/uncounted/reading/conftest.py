"""Ways to save a table and read it back."""

import csv
import io

import pytest

from uncounted.reading import ListSource, read_lists


@pytest.fixture
def save(tmp_path):
    """Write rows, text or bytes to a file, in the format of its name's ending."""

    def write(content, name="list.csv", *, encoding="utf-8", **dialect):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix in _WORKBOOKS and isinstance(content, list | dict):
            _WORKBOOKS[path.suffix](path, content if isinstance(content, dict) else {"S": content})
            return path
        if isinstance(content, list):
            text = io.StringIO()
            csv.writer(text, **dialect).writerows(content)
            content = text.getvalue()
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return write


@pytest.fixture
def read(tmp_path):
    """The one list of a study with these keys."""

    def one(file, *, locale=None, wanted=(), **keys):
        sources = {"a": ListSource(file=file, **keys)}
        (only,) = read_lists(sources, base=tmp_path, locale=locale, wanted=wanted)
        return only

    return one


@pytest.fixture(scope="session")
def cells():
    """A table's headers and rows as lists, with "" for a blank."""
    return lambda table: [list(table.frame), *table.frame.fillna("").to_numpy().tolist()]


@pytest.fixture(scope="session")
def said():
    """The values of each note by its code, and likewise of the remarks on how a file was read."""

    def by_code(result):
        remarks = [remark for note in result.notes for remark in note.values.get("remarks", ())]
        return {note.code: note.values for note in (*result.notes, *remarks)}

    return by_code


def _filled(rows):
    return ((r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v != "")


def _xlsx(path, sheets):
    import xlsxwriter

    options = {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, column, value in _filled(rows):
                sheet.write(row, column, value)


def _xls(path, sheets):
    import xlwt

    book, as_date = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for row, column, value in _filled(rows):
            sheet.write(row, column, value, *[as_date] * hasattr(value, "year"))
    book.save(path)


def _ods(path, sheets):
    from odf import opendocument, table, text

    def cell(value):
        if hasattr(value, "year"):
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        if not isinstance(value, str):
            return table.TableCell(valuetype="float", value=value)
        made = table.TableCell(**{"valuetype": "string"} if value else {})
        made.addElement(text.P(text=value))
        return made

    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for values in rows:
            sheet.addElement(row := table.TableRow())
            for value in values or [""]:
                row.addElement(cell(value))
    book.save(str(path))


_WORKBOOKS = {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}
