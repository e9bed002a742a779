"""Workbooks (xlsx, xlsb, xls, ods): which sheet is meant, and its cells as text."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

from notices import Notice
from notices.wording import some
from uncounted.errors import InputError
from uncounted.reading.extent import check_extent, check_packed
from uncounted.reading.header_row import HEAD_ROWS, Layout, find_layout, known_headers
from uncounted.reading.header_words import header_key
from uncounted.reading.options import ReadOptions
from uncounted.reading.sheet import BLANKS, Sheet, laid_out, text_column
from uncounted.reading.typed import cell_text

EVERY_SHEET = "*"
_COVER_ROWS = 15
# So many known headers make a sheet a register.
_SURE = 3


@dataclass(frozen=True, repr=False)
class Grid:
    """A sheet's cells from A1 on, and the corners of its merged cells."""

    name: str
    cells: list[list[Any]]
    hidden: bool = False
    merged: Sequence[tuple[tuple[int, int], tuple[int, int]]] = ()


def load_grids(path: Path, where: str) -> list[Grid]:
    """The worksheets that have anything in them."""
    import python_calamine as calamine

    try:
        if zipfile.is_zipfile(path):
            check_packed(path, where)
        grids = []
        # From an open file, calamine goes by the content and not by the file's ending.
        with path.open("rb") as file, calamine.CalamineWorkbook.from_filelike(file) as book:
            for about in book.sheets_metadata:
                if about.typ != calamine.SheetTypeEnum.WorkSheet:
                    continue
                sheet = book.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (-1, -1)
                check_extent(where, last_row + 1, last_column + 1)
                hidden = about.visible != calamine.SheetVisibleEnum.Visible
                cells = sheet.to_python(skip_empty_area=False) if sheet.end else []
                grids.append(Grid(about.name, cells, hidden, sheet.merged_cell_ranges or ()))
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # A panic in calamine is no Exception, and its words may quote a cell.
        raise InputError(
            f"{where} cannot be opened as a workbook: it is damaged or has a password. Open it in "
            "a spreadsheet and save it again, with no password."
        ) from None
    return grids


def choose_sheets(
    grids: Sequence[Grid], where: str, options: ReadOptions, expected: Collection[str]
) -> list[Sheet]:
    """The sheets named in `options`, or else the one that holds a table."""
    others: list[Grid] = []
    if options.sheet and options.sheet != (EVERY_SHEET,):
        named = (_named(grids, name, where) for name in options.sheet)
        chosen = list({grid.name: grid for grid in named}.values())
    elif filled := [grid for grid in grids if grid.cells]:
        chosen = _likely(filled, where, options, expected) if len(filled) > 1 else filled
        others = [grid for grid in filled if grid is not chosen[0]]
    else:
        raise InputError(f"{where} is empty. Export it again.")
    if len(chosen) > 1 and not options.sheet:
        raise InputError(
            f"{where}: the sheets {_names(chosen)} could each be meant. Choose one, as in "
            f'sheet = "{chosen[0].name}", or read them as one list with sheet = "*".'
        )
    if len(chosen) > 1:
        return [_sheet(grid, f"{where} [{grid.name}]", options, expected) for grid in chosen]
    sheet = _sheet(chosen[0], where, options, expected)
    remarks = [Notice("sheet-chosen", sheet=sheet.name, others=_names(others))] if others else []
    return [replace(sheet, remarks=(*remarks, *sheet.remarks))]


def _names(grids: Sequence[Grid]) -> Notice:
    return some([repr(grid.name) for grid in grids], 12)


def _named(grids: Sequence[Grid], name: str, where: str) -> Grid:
    same = [grid for grid in grids if grid.name == name]
    same = same or [grid for grid in grids if header_key(grid.name) == header_key(name)]
    if not same and name.isdecimal() and 1 <= int(name) <= len(grids):
        return grids[int(name) - 1]
    if not same:
        raise InputError(f"{where} has no sheet {name!r}. Choose from {_names(grids)}.")
    return same[0]


def _likely(
    grids: Sequence[Grid], where: str, options: ReadOptions, expected: Collection[str]
) -> list[Grid]:
    """The sheets that may hold the table: not covers, notes, summaries or lists of choices."""
    known, asked = {}, {}
    for grid in grids:
        try:
            layout = _layout(grid, where, options, expected)
        except InputError:
            # A table that cannot be read as it is must not let another be taken in its place.
            if len(grid.cells) > _COVER_ROWS:
                known[grid.name], asked[grid.name] = _SURE, 0
            continue
        if len(grid.cells) > layout.start:
            known[grid.name] = known_headers(layout.headers, expected)
            asked[grid.name] = sum(header_key(header) in expected for header in layout.headers)
    tables = [grid for grid in grids if grid.name in known]
    tables = [grid for grid in tables if not grid.hidden] or tables
    if not tables:
        return [max(grids, key=lambda grid: len(grid.cells))]
    if (most := max(asked[grid.name] for grid in tables)) >= _SURE:
        return [grid for grid in tables if asked[grid.name] == most]
    tables = [grid for grid in tables if known[grid.name] > 1 or not _is_cover(grid)] or tables
    best = max(known[grid.name] for grid in tables)
    if best >= _SURE:
        return [grid for grid in tables if known[grid.name] >= min(_SURE, best / 2)]
    # With so little to go by, a far longer sheet of unknown headers may be the one.
    rows = max(len(grid.cells) for grid in tables if known[grid.name] == best)
    return [grid for grid in tables if known[grid.name] or not best or len(grid.cells) > 5 * rows]


def _is_cover(grid: Grid) -> bool:
    """A few lines of words, or of labels and values."""
    rows = [[cell for cell in row if cell != ""] for row in grid.cells[:HEAD_ROWS]]
    rows = [row for row in rows if row]
    wordy = all(len(row) <= 2 for row in rows) and 2 * sum(
        isinstance(row[0], str) and not re.fullmatch(r"\S*\d\S*", row[0]) for row in rows
    ) > len(rows)
    return wordy and len(rows) <= _COVER_ROWS


def _layout(grid: Grid, where: str, options: ReadOptions, expected: Collection[str]) -> Layout:
    rows = grid.cells[: HEAD_ROWS + (options.header_row or 0)]
    head = [[cell_text(cell).strip(BLANKS) for cell in row] for row in rows]
    return find_layout(head, where, expected, options.header_row)


def _sheet(grid: Grid, where: str, options: ReadOptions, expected: Collection[str]) -> Sheet:
    layout = _layout(grid, where, options, expected)
    tall = [(a, b) for a, b in grid.merged if layout.start <= a[0] < b[0] and a[1] == b[1]]
    for (top, column), (bottom, _) in tall:
        for row in grid.cells[top + 1 : bottom + 1]:
            if column < len(row):
                row[column] = grid.cells[top][column]
    remarks = layout.remarks + (Notice("merged-cells-filled"),) * bool(tall)
    body = grid.cells[layout.start :]
    columns = [
        text_column([(cell if type(cell) is str else cell_text(cell)) or None for cell in cells])
        for cells in zip_longest(*body, fillvalue="")
    ]
    columns += [text_column([None] * len(body))] * (len(layout.headers) - len(columns))
    return replace(laid_out(where, layout, columns), remarks=remarks, name=grid.name)
