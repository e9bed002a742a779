"""CSV and its relatives. Python reads the first rows to learn the layout, and Arrow the rest."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from notices import Notice
from uncounted.errors import InputError
from uncounted.reading import limits
from uncounted.reading.header_row import HEAD_ROWS, find_layout, known_headers
from uncounted.reading.options import SEPARATOR_NAMES, ReadOptions
from uncounted.reading.separators import ONE_COLUMN, find_separator, records
from uncounted.reading.sheet import BLANKS, TEXT, Sheet, laid_out, text_column, trimmed

_PREAMBLE = re.compile(rb'(?:\xef\xbb\xbf)*(?:"?sep=([ -~\t])"?[,;\t]*(?:\r\n|\r|\n))?', re.I)
_ONE_CELL = re.compile(r'(?:"(?:[^"]|"")*+"|[^",]*)\s*')
_HEAD_BYTES = 1 << 20
_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True, repr=False)
class _Body:
    """The rows under the header. `uneven` has the cells of those of another width, by position."""

    columns: list[pa.ChunkedArray]
    uneven: dict[int, list[str]]

    def __len__(self) -> int:
        return len(self.columns[0]) + len(self.uneven)


def read_delimited(
    content: bytes, where: str, options: ReadOptions, expected: Collection[str]
) -> Sheet:
    """The table in UTF-8 text."""
    preamble = _PREAMBLE.match(content)
    assert preamble is not None
    lines = _first_lines(content, preamble.end(), HEAD_ROWS + (options.header_row or 0))
    if unwrapped := _unwrapped(content, lines, expected):
        return read_delimited(unwrapped, where, options, expected)
    declared = options.separator or (preamble[1] or b"").decode()
    separator = declared or find_separator(lines, expected)
    head = list(records(lines, separator))
    limits.check_columns(where, max((len(cells) for cells, _ in head), default=0))
    for row, (cells, _) in enumerate(head, start=1):
        if max(map(len, cells), default=0) > limits.CELL_CHARACTERS:
            raise limits.long_cell(where, row)
    layout = find_layout([cells for cells, _ in head], where, expected, options.header_row)

    above = lines[: head[layout.start - 1][1]] if layout.start else []
    start = preamble.end() + sum(len(line.encode()) for line in above)
    text = pa.py_buffer(_without_padding(content, start, separator, lines))
    width = _commonest_width([cells for cells, _ in head[layout.start :]], len(layout.headers))
    first_row = layout.start + 1
    has_quotes = content.find(b'"', start) >= 0
    body, literal = _read_body(text, separator, width, has_quotes, where, first_row)

    if layout.headers and width == len(layout.headers) + 1 and is_row_counter(body.columns[0]):
        # R writes no header above its row names.
        layout = replace(layout, headers=("", *layout.headers))
    columns, uneven = _evened(body, len(layout.headers) or width, where, first_row, separator)
    remarks = []
    if not declared and separator not in (",", ONE_COLUMN):
        remarks.append(Notice("separator-guessed", name=SEPARATOR_NAMES.get(separator, separator)))
    remarks += [*layout.remarks] + [Notice("quotes-ordinary")] * literal
    sheet = laid_out(where, layout, columns)
    return replace(sheet, remarks=tuple(remarks), uneven_rows=tuple(first_row + p for p in uneven))


def is_row_counter(column: pa.ChunkedArray) -> bool:
    """Whether the column starts 0, 1, 2… or 1, 2, 3…, as the index of R or pandas does."""
    cells = trimmed(column[:50]).to_pylist()
    counters = ([str(n) for n in range(first, first + len(cells))] for first in (0, 1))
    return len(cells) > 1 and cells in counters


def _commonest_width(rows: Sequence[Sequence[str]], header_width: int) -> int:
    widths = Counter(len(cells) for cells in rows if any(cells))
    widths[header_width] += 2 * bool(header_width and widths[header_width])
    return max(widths, key=lambda width: (widths[width], width)) or 1


def _unwrapped(content: bytes, lines: Sequence[str], expected: Collection[str]) -> bytes | None:
    """A CSV that a spreadsheet opened as one column, and saved with each line in quotes."""
    if not all(map(_ONE_CELL.fullmatch, lines)):
        return None
    rows = (re.split("[,;|\t]", line.replace('"', "")) for line in lines[:10] if line[0] == '"')
    if not any(known_headers(row, expected) >= 2 for row in rows):
        return None
    outer_quotes = rb'(?<![^\r\n])(?:\xef\xbb\xbf)?"|"(?![^\r\n])'
    return re.sub(outer_quotes, b"", content).replace(b'""', b'"')


def _first_lines(content: bytes, start: int, count: int) -> list[str]:
    text = codecs.getincrementaldecoder("utf-8")().decode(content[start : start + _HEAD_BYTES])
    return list(islice(io.StringIO(text, newline=""), count))


def _without_padding(
    content: bytes, start: int, separator: str, lines: Sequence[str]
) -> bytes | memoryview:
    """The body, without the spaces that would hide an opening quote or make columns of nothing."""
    body = memoryview(content)[start:]
    if separator == " ":
        return re.sub(rb"(?m)^ +| +(?=\r?$)|(?<= ) +", b"", body)
    mark = re.escape(separator)
    if any(re.search(f'{mark} +"[^"{mark}\r\n]', line) for line in lines):
        return re.sub(f'(?<={mark}) +(?=")'.encode(), b"", body)
    return body


def _read_body(
    text: pa.Buffer, separator: str, width: int, has_quotes: bool, where: str, first_row: int
) -> tuple[_Body, bool]:
    """The rows, and whether quotes had to be taken as ordinary characters."""
    body = _parse(text, separator, width, quoted=has_quotes)
    if body is None:
        runaway = _first_bad_record(text, separator) or 0
    elif has_quotes and (found := _runaway_quote(body, text, separator)) is not None:
        runaway = found
    else:
        return body, False
    plain = _parse(text, separator, width, quoted=False) if has_quotes else None
    if plain is not None and not plain.uneven and not _quotes_whole_cells(plain):
        return plain, True
    if not has_quotes:
        raise limits.long_cell(where, first_row + runaway)
    raise InputError(
        f'{where}, row {first_row + runaway}: a quote (") opens a cell and is not closed, so the '
        "rows after it would be lost. Remove the quote or close it."
    )


def _parse(text: pa.Buffer, separator: str, width: int, *, quoted: bool) -> _Body | None:
    """None if a row is longer than a block."""
    if not text.size:
        return _Body([text_column([])] * width, {})
    uneven: dict[int, list[str]] = {}

    def keep_aside(row: pyarrow.csv.InvalidRow) -> str:
        cells = row.text.split(separator)
        if quoted and '"' in row.text and len(row.text) < csv.field_size_limit():
            cells = next(csv.reader([row.text], delimiter=separator))
        uneven[row.number - 1] = cells
        return "skip"

    names = [str(position) for position in range(width)]
    try:
        # On one thread Arrow knows each uneven row's number.
        table = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                quote_char='"' if quoted else False,
                newlines_in_values=quoted,
                ignore_empty_lines=False,
                invalid_row_handler=keep_aside,
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, TEXT),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return _Body(table.columns, uneven)


def _runaway_quote(body: _Body, text: pa.Buffer, separator: str) -> int | None:
    """The position of a row in which a stray quote has swallowed the rows after it."""
    data = np.frombuffer(text, np.uint8)
    blocks = [data[at : at + _BLOCK_BYTES] for at in range(0, len(data), _BLOCK_BYTES)]
    line_ends = max(sum(np.count_nonzero(block == end) for block in blocks) for end in b"\r\n")
    if not len(data) or line_ends + (data[-1] not in b"\r\n") <= len(body):
        return None
    if (bad := _first_bad_record(text, separator)) is not None:
        return bad
    # Two ditto marks, one under the other, make a well-formed cell of what lies between them.
    mark, others = re.escape(separator), len(body.columns) - 1
    swallowed = rf"^(?:{mark}[^\n]*)?\r?\n(?:[^\n]*\n)*(?:[^\n]*{mark})?$"
    for column in body.columns if others else ():
        whole_rows = pc.greater_equal(pc.count_substring(column, separator), others)
        found = pc.index(pc.and_(whole_rows, pc.match_substring_regex(column, swallowed)), True)
        if found.as_py() >= 0:
            return int(_even_positions(body)[found.as_py()])
    return None


def _first_bad_record(text: pa.Buffer, separator: str) -> int | None:
    """The position of the first record that is too long, or runs over lines and ends badly."""
    lines = io.TextIOWrapper(pa.BufferReader(text), encoding="utf-8", newline="")
    reader = csv.reader(lines, delimiter=separator, strict=True)
    position = 0
    while True:
        line = reader.line_num
        try:
            next(reader)
        except StopIteration:
            return None
        except csv.Error as error:
            if reader.line_num > line + 1 or "limit" in str(error):
                return position
        position += 1


def _quotes_whole_cells(body: _Body) -> bool:
    """Whether the file does use quotes as CSV means them."""
    return any(pc.any(pc.match_substring_regex(c, '^".*"$')).as_py() for c in body.columns)


def _even_positions(body: _Body) -> NDArray[np.int64]:
    return np.delete(np.arange(len(body)), list(body.uneven))


def _evened(
    body: _Body, width: int, where: str, first_row: int, separator: str
) -> tuple[list[pa.ChunkedArray], list[int]]:
    """As many columns as headers, and the rows for which blank cells were added or dropped."""
    even = _even_positions(body)
    long = [p for p, cells in body.uneven.items() if "".join(cells[width:]).strip(BLANKS)]
    for column in body.columns[width:]:
        long += even[pc.is_valid(trimmed(column)).to_numpy()][:1].tolist()
    if long:
        raise InputError(
            f"{where}, row {first_row + min(long)}: there are more cells than headers, so values "
            f"may be in the wrong columns. Put quotes around a cell that holds {separator!r}, "
            "add the missing header, or correct `separator` or `header_row`."
        )
    columns = body.columns[:width]
    columns += [pa.chunked_array([pa.nulls(len(even), TEXT)]) for _ in range(len(columns), width)]
    if not body.uneven:
        return columns, []

    usual = min(width, len(body.columns))
    short = [p for p, c in body.uneven.items() if len(c) < usual and "".join(c).strip(BLANKS)]
    _refuse_broken_rows(body, short, usual, where, first_row)
    order = pa.array(np.argsort(np.concatenate([even, list(body.uneven)]), kind="stable"))
    for place, column in enumerate(columns):
        cells = [row[place] if place < len(row) else None for row in body.uneven.values()]
        columns[place] = pa.chunked_array([*column.chunks, pa.array(cells, TEXT)]).take(order)
    # A blank too many may be a habit of the exporter, or a blank last cell pushed off the end.
    pushed = [p for p, cells in body.uneven.items() if len(cells) > width == len(body.columns)]
    return columns, sorted([*short, *pushed])


def _refuse_broken_rows(
    body: _Body, short: Sequence[int], width: int, where: str, first_row: int
) -> None:
    """Short rows that all pair up into whole ones were broken by a line end within a cell."""
    pairs = list(zip(short[::2], short[1::2], strict=False))
    if pairs and all(
        second == first + 1 and len(body.uneven[first]) + len(body.uneven[second]) == width + 1
        for first, second in pairs
    ):
        raise InputError(
            f"{where}, row {first_row + short[0]}: a line break within a cell has cut the row in "
            "two. Join it with the next, or put quotes around the cell."
        )
