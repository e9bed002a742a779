"""The size of a zipped workbook, found before it is loaded.

Calamine allots the whole rectangle of a sheet, so one stray cell far from the table could take
all the memory, and end the process with no message.
"""

from __future__ import annotations

import re
import zipfile
from pathlib import Path
from typing import IO
from xml.parsers import expat

from uncounted.errors import InputError
from uncounted.reading import limits

_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>/]*><[vif]')
_FAR_CELL = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*><[vif]')
_WORKBOOK_PARTS = ("xl/", "xl\\", "content.xml", "theme/")
_STRAY_CELLS = "Delete stray cells far from the table, or save the sheet as CSV"


def check_extent(where: str, rows: int, columns: int) -> None:
    """Refuse a sheet whose far corner is past the limits."""
    limits.check(where, "columns", columns, limits.COLUMNS, _STRAY_CELLS)
    limits.check(where, "cells in a sheet", rows * columns, limits.SHEET_CELLS, _STRAY_CELLS)


def check_packed(path: Path, where: str) -> None:
    """Refuse a zip file that is no workbook, or is past the limits."""
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        if not any(part.filename.startswith(_WORKBOOK_PARTS) for part in parts):
            raise InputError(
                f"{where} is a zip archive or a document, and no workbook. Unpack it and name the "
                "files in it, or save the table as a workbook."
            )
        size, limit = sum(part.file_size for part in parts), limits.UNPACKED_WORKBOOK_BYTES
        limits.check(where, "bytes when unpacked", size, limit, "Save the sheet as CSV")
        for part in parts:
            if part.filename == "content.xml":
                measure = _ods_extent
            elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename):
                measure = _xlsx_extent
            else:
                continue
            with archive.open(part) as xml:
                check_extent(where, *measure(xml))


def _xlsx_extent(xml: IO[bytes]) -> tuple[int, int]:
    """Columns up to Z are not looked at: a sheet's million rows of them are within the limit."""
    rows, letters, tail = 0, {b"A"}, b""
    while chunk := xml.read(1 << 20):
        chunk, tail = tail + chunk, chunk[-100:]
        letters.update(_FAR_CELL.findall(chunk))
        last_value = max(chunk.rfind(b"<v>"), chunk.rfind(b"<is>"))
        if cell := _FILLED_CELL.match(chunk, chunk.rfind(b"<c ", 0, last_value + 1)):
            rows = max(rows, int(cell[2]))
    return rows, max(map(_column_number, letters))


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _ods_extent(xml: IO[bytes]) -> tuple[int, int]:
    """Of the sheet with the most cells. Runs of rows and cells are stored as one, with a count."""
    extents: list[list[int]] = [[0, 0]]
    row = column = 0

    def visit(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        if tag.endswith("table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                extents[-1] = [row, max(extents[-1][1], column)]
        elif tag == "table:table-row":
            row, column = row + int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag == "table:table":
            row = 0
            extents.append([0, 0])

    parser = expat.ParserCreate()
    parser.StartElementHandler = visit
    parser.ParseFile(xml)
    rows, columns = max(extents, key=lambda extent: extent[0] * extent[1])
    return rows, columns
