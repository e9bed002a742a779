"""A table as every format hands it over: headers, columns of text and row numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from notices import Notice
from uncounted.reading.header_row import Layout, column_letter
from uncounted.reading.header_words import header_key

TEXT = pa.large_string()
BLANKS = " \t\r\n\v\f\0\x1a\u00a0\u2007\u200b\u202f\u3000\ufeff"
_LEAD_BYTES = {mark.encode()[0] for mark in f"={BLANKS}" if mark > " "}
_GUARDED = r'^="([^"]*)"$'


@dataclass(frozen=True, repr=False)
class Sheet:
    """One table.

    Attributes:
        where: Its name in messages: the file's, with the sheet's if it is one of several.
        headers: One for each column, "" where it has none.
        columns: Text as written, null or "" for a blank.
        rows: The number that a spreadsheet shows beside each row.
        quotable: The headers are surely no person's values, so that messages may quote them.
        remarks: The guesses made to read it.
        uneven_rows: Rows of a text file with more or fewer cells than the others.
        skipped: Rows that are no data, by reason.
        name: The sheet's own name, in a workbook.
    """

    where: str
    headers: tuple[str, ...]
    columns: tuple[pa.ChunkedArray, ...]
    rows: NDArray[np.int64]
    quotable: bool
    remarks: tuple[Notice, ...] = ()
    uneven_rows: tuple[int, ...] = ()
    skipped: dict[str, NDArray[np.int64]] = field(default_factory=dict)
    name: str = ""

    @cached_property
    def keys(self) -> list[str]:
        return [header_key(header) for header in self.headers]

    def text(self, position: int) -> pa.ChunkedArray:
        """A column, trimmed, with null for a blank."""
        return trimmed(self.columns[position])

    def joined_text(self, positions: Sequence[int]) -> pa.ChunkedArray:
        """Several columns as one, with a space between their cells."""
        if len(positions) == 1:
            return self.text(positions[0])
        parts = [self.text(position).fill_null("") for position in positions]
        return trimmed(pc.binary_join_element_wise(*parts, pa.scalar(" ", TEXT)))

    def label(self, position: int) -> str:
        """A column's name in a message."""
        header = self.headers[position]
        return repr(header) if header and self.quotable else column_letter(position)

    def find(self, header: str) -> list[int]:
        """The columns with this header: as spelt, or else in any case and spacing."""
        exact = [place for place, own in enumerate(self.headers) if own == header.strip()]
        key = header_key(header)
        return exact or [place for place, own in enumerate(self.keys) if own == key]

    def without(self, skipped: dict[str, NDArray[np.int64]]) -> Sheet:
        """This sheet without the rows at these positions."""
        skipped = {reason: places for reason, places in skipped.items() if len(places)}
        if not skipped:
            return self
        kept = np.ones(len(self.rows), dtype=bool)
        kept[np.concatenate(list(skipped.values()))] = False
        count = int(kept.sum())
        # Most rows that go are at the end, and a slice copies nothing.
        mask = None if kept[:count].all() else pa.array(kept)
        return replace(
            self,
            columns=tuple(c[:count] if mask is None else c.filter(mask) for c in self.columns),
            rows=self.rows[kept],
            skipped={reason: self.rows[places] for reason, places in skipped.items()},
        )


def laid_out(where: str, layout: Layout, columns: Sequence[pa.ChunkedArray]) -> Sheet:
    """The sheet whose rows under the header are `columns`, at least one for each header."""
    headers = (*layout.headers, *[""] * (len(columns) - len(layout.headers)))
    rows = np.arange(layout.start + 1, layout.start + 1 + len(columns[0]))
    return Sheet(where, headers, tuple(columns), rows, layout.quotable, layout.remarks)


def text_column(cells: Sequence[str | None]) -> pa.ChunkedArray:
    return pa.chunked_array([pa.array(cells, TEXT)])


def trimmed(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without outer blanks or the ="…" that guards leading zeros. Clean chunks are not copied."""
    return pa.chunked_array([_trimmed(chunk) for chunk in column.chunks], TEXT)


def _trimmed(chunk: pa.Array) -> pa.Array:
    text = chunk
    if _may_need_trimming(chunk):
        text = pc.utf8_trim(chunk, BLANKS)
        if pc.any(pc.starts_with(text, '="')).as_py():
            text = pc.replace_substring_regex(text, _GUARDED, r"\1")
    lengths = pc.binary_length(text)
    if pc.min(lengths).as_py() == 0:
        return pc.if_else(pc.equal(lengths, 0), None, text)
    return chunk if text is chunk or lengths.equals(pc.binary_length(chunk)) else text


def _may_need_trimming(chunk: pa.Array) -> bool:
    """A look at the bytes alone, which is several times quicker than trimming."""
    data = chunk.buffers()[2]
    if not data:
        return False
    raw = data.to_pybytes()
    return np.frombuffer(raw, np.uint8).min() <= ord(" ") or any(b in raw for b in _LEAD_BYTES)


def as_frame(columns: dict[str, pa.ChunkedArray], rows: NDArray[np.int64]) -> pd.DataFrame:
    """The columns, not copied, indexed by row number."""
    arrays = {name: pd.arrays.ArrowStringArray(column) for name, column in columns.items()}
    return pd.DataFrame(arrays, index=pd.Index(rows, name="row"), copy=False)
