"""One file as a frame of text, with all its columns."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from notices.wording import some
from uncounted.errors import InputError
from uncounted.reading.delimited import is_row_counter
from uncounted.reading.files import read_sheets
from uncounted.reading.header_row import column_letter
from uncounted.reading.options import ReadOptions
from uncounted.reading.sheet import Sheet, as_frame
from uncounted.reading.stray_rows import without_stray_rows
from uncounted.reading.typed import read_frame


@dataclass(frozen=True, repr=False)
class Table:
    """A table as it was read.

    Attributes:
        frame: Trimmed text, missing for a blank, indexed by the row that a spreadsheet shows.
        notes: The guesses made, each naming the file.
        skipped: The `file`, `row` and `reason` of rows under the header that are no data.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...]
    skipped: pd.DataFrame


def read_table(
    source: str | os.PathLike[str] | pd.DataFrame,
    options: ReadOptions | None = None,
    *,
    expected: Collection[str] = (),
    locale: str | None = None,
) -> Table:
    """Read a file of any known format, or a DataFrame.

    Args:
        source: The file or frame.
        options: What is known of how it was saved.
        expected: Headers that it may have, which help to find the sheet and the header row.
        locale: Settles a near tie between code pages.
    """
    if isinstance(source, pd.DataFrame):
        sheet = without_stray_rows(read_frame(source, "The table"))
    else:
        path, options = Path(source), options or ReadOptions()
        sheet, *more = read_sheets(path, options, where=str(path), expected=expected, locale=locale)
        if more:
            raise InputError(f"{path}: only one sheet can be read here. Name it with `sheet`.")
    repeated = [h for h, count in Counter(sheet.headers).items() if h and count > 1]
    if repeated:
        first, second, *_ = sheet.find(repeated[0])
        raise InputError(
            f"{sheet.where}: columns {column_letter(first)} and {column_letter(second)} have the "
            "same header. Rename or remove one."
        )
    columns = {}
    for position, header in enumerate(sheet.headers):
        text, letter = sheet.text(position), column_letter(position)
        if header:
            columns[header] = text
        elif not any(sheet.headers):
            columns[letter] = text
        elif text.null_count < len(text) and (position or not is_row_counter(text)):
            columns[f"column {letter}"] = text
    return Table(as_frame(columns, sheet.rows), tuple(notes_on(sheet)), skipped_rows([sheet]))


def notes_on(sheet: Sheet) -> list[str]:
    """The guesses made and the rows skipped, in words."""
    notes = [f"read with {', '.join(sheet.remarks)}"] * bool(sheet.remarks)
    if sheet.uneven_rows and (uneven := np.intersect1d(sheet.uneven_rows, sheet.rows).tolist()):
        notes.append(
            f"row {some(uneven)} has more or fewer cells than the others; check that its values "
            "are in the right columns"
        )
    last = sheet.rows[-1] if len(sheet.rows) else 0
    # Empty rows under the last of the data are in most files, and are not worth a word.
    skipped = {r: rows[rows < last] if r == "empty" else rows for r, rows in sheet.skipped.items()}
    said = [f"row {some(rows.tolist(), 5)} ({r})" for r, rows in skipped.items() if len(rows)]
    notes += [f"skipped {'; '.join(said)}"] * bool(said)
    if len(sheet.columns) == 1 and len(skipped.get("empty", ())):
        notes.append("an empty row is nobody; to count a person with no value there, write -")
    return [f"{sheet.where}: {note}." for note in notes]


def skipped_rows(sheets: Sequence[Sheet]) -> pd.DataFrame:
    """The `file`, `row` and `reason` of each row skipped."""
    parts = [(s.where, reason, rows) for s in sheets for reason, rows in s.skipped.items()]
    sizes = [len(rows) for _, _, rows in parts]
    table = {
        "file": np.repeat(np.array([where for where, _, _ in parts], dtype=object), sizes),
        "row": np.concatenate([np.arange(0), *(rows for _, _, rows in parts)]),
        "reason": np.repeat(np.array([reason for _, reason, _ in parts], dtype=object), sizes),
    }
    return pd.DataFrame(table).sort_values(["file", "row"], ignore_index=True)
