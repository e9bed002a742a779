"""One file as a frame of text, with all its columns."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from notices import Notice, Severity
from notices.wording import some
from uncounted.errors import InputError
from uncounted.reading.delimited import is_row_counter
from uncounted.reading.files import read_sheets
from uncounted.reading.header_row import column_letter
from uncounted.reading.options import ReadOptions
from uncounted.reading.sheet import Sheet, as_frame
from uncounted.reading.stray_rows import EMPTY, without_stray_rows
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
    notes: tuple[Notice, ...]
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


def notes_on(sheet: Sheet) -> list[Notice]:
    """The guesses made and the rows skipped."""
    file, notes = sheet.where, []
    if how := sheet.remarks:
        doubt = any(remark.severity > Severity.NOTE for remark in how)
        notes.append(Notice("read-in-doubt" if doubt else "read-with", file=file, remarks=how))
    if sheet.uneven_rows and (uneven := np.intersect1d(sheet.uneven_rows, sheet.rows).tolist()):
        notes.append(Notice("rows-uneven", file=file, rows=some(uneven)))
    last = sheet.rows[-1] if len(sheet.rows) else 0
    # Empty rows under the last of the data are in most files, and are not worth a word.
    skipped = {r: (at[at < last] if r == EMPTY else at).tolist() for r, at in sheet.skipped.items()}
    if said := [
        Notice("skipped-as", rows=some(at, 5), reason=r) for r, at in skipped.items() if at
    ]:
        notes.append(Notice("rows-skipped", file=file, rows=said))
    if len(sheet.columns) == 1 and skipped.get(EMPTY):
        notes.append(Notice("empty-row-is-nobody", file=file))
    return notes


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
