"""Rows among the data that are none: empty ones, the header again, totals and footnotes."""

from __future__ import annotations

import math
import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from uncounted.reading import limits
from uncounted.reading.header_words import WORDS, header_key
from uncounted.reading.sheet import BLANKS, Sheet, trimmed

EMPTY, HEADER, TOTAL, FOOTNOTE = "empty", "repeated header", "total", "footnote"
UNUSED = "only a row number"
Positions = NDArray[np.int64]

_COUNTED, _SEX = WORDS.counted, WORDS.counted_sex
# No name has a number in it, so with one any words may follow.
_TOTAL_PHRASE = rf"(?:{WORDS.total_opening})\D{{0,40}}\d.*"
_TOTAL_LABEL = (
    rf"(?i)^(?:(?:(?:{_COUNTED}) )?(?:{WORDS.total})(?:[\s:=().,0-9๐-๙]|{_COUNTED})*"
    rf"|{_TOTAL_PHRASE})$"
)
_AMOUNT = re.compile(
    rf"[-+\d\s.,'%eE]+(?:{_COUNTED}|{_SEX})?|{_COUNTED}"
    rf"|(?:(?:{_SEX})[\s:=]*\d+(?: ?(?:{_COUNTED}))?[\s,;/]*)+",
    re.IGNORECASE,
)
_DATE = re.compile(r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}")
_FOOTNOTE = re.compile(rf"```|~~~|[*#]+ ?\w|{WORDS.footnote}", re.IGNORECASE)
_CLOSING = re.compile(rf"\(?(?:{WORDS.closing})", re.IGNORECASE)
_TAIL = 12


def without_stray_rows(sheet: Sheet) -> Sheet:
    """The sheet's data alone, with the other rows listed in `skipped`."""
    if not sheet.columns or not len(sheet.rows):
        return sheet
    filled = _filled_cells(sheet)
    empty = _empty(sheet)
    filled[empty] = 0
    headers = _repeated_headers(sheet)
    filled[headers] = 0
    unused = _numbered_ahead(sheet, filled)
    filled[unused] = 0
    totals = _labelled_totals(sheet, filled)
    filled[totals] = 0
    closing = np.union1d(_under_the_total(filled, totals), _signed_off(sheet, filled))
    footnotes = np.union1d(_footnotes(sheet, filled), closing)
    filled[footnotes] = 0
    totals = np.union1d(totals, _unlabelled_total(sheet, filled))
    return sheet.without(
        {EMPTY: empty, HEADER: headers, UNUSED: unused, TOTAL: totals, FOOTNOTE: footnotes}
    )


def _filled_cells(sheet: Sheet) -> NDArray[np.int16]:
    """How many cells each row fills. On the way, a cell past the limit is refused."""
    filled = np.zeros(len(sheet.rows), np.int16)
    for column in sheet.columns:
        start = 0
        for chunk in column.chunks:
            sizes = pc.binary_length(chunk).fill_null(0).to_numpy()
            filled[start : start + len(chunk)] += sizes > 0
            for place in np.flatnonzero(sizes > limits.CELL_CHARACTERS).tolist():
                if len(chunk[place].as_py()) > limits.CELL_CHARACTERS:
                    raise limits.long_cell(sheet.where, sheet.rows[start + place])
            start += len(chunk)
    return filled


def _at(column: pa.ChunkedArray, places: Positions) -> pa.ChunkedArray:
    """The trimmed cells at rising positions. `take` would first copy the whole column."""
    if len(places) < len(column):
        chosen = np.zeros(len(column), bool)
        chosen[places] = True
        column = pa.chunked_array([column.filter(pa.array(chosen)).combine_chunks()])
    return trimmed(column)


def _cells(sheet: Sheet, place: int) -> list[str]:
    return [(column[int(place)].as_py() or "").strip(BLANKS) for column in sheet.columns]


def _empty(sheet: Sheet) -> Positions:
    places = np.arange(len(sheet.rows))
    for column in sorted(sheet.columns, key=lambda column: column.null_count):
        places = places[pc.is_null(_at(column, places)).to_numpy()]
        if not len(places):
            break
    return places


def _repeated_headers(sheet: Sheet) -> Positions:
    """As where exports were pasted together, or each printed page has its own."""
    named = [position for position, header in enumerate(sheet.headers) if header]
    if not named or not (sheet.quotable or len(named) > 2):
        return np.arange(0)
    first = sheet.headers[named[0]]
    spellings = {first, first.lower(), first.upper(), first.title(), f"{first} "}
    spellings |= {f"\ufeff{first}", f'\ufeff"{first}"'}
    found = pc.is_in(sheet.columns[named[0]], pa.array(list(spellings), pa.large_string()))
    places = np.flatnonzero(found.to_numpy())
    same = [[header_key(cell) for cell in _cells(sheet, p)] == sheet.keys for p in places[:10_000]]
    return np.compress(same, places[:10_000])


def _numbered_ahead(sheet: Sheet, filled: NDArray[np.int16]) -> Positions:
    """The lines of a form that were numbered and never used, under a wide table."""
    wide = np.flatnonzero(filled > 1)
    if len(wide) < 2 or np.median(filled[wide]) < 3 or not (filled[wide[0] :] == 1).any():
        return np.arange(0)
    counter = sheet.text(next(p for p, cell in enumerate(_cells(sheet, wide[0])) if cell))
    if [counter[int(place)].as_py() for place in wide[:2]] != ["1", "2"]:
        return np.arange(0)
    is_numbered = pc.utf8_is_decimal(counter).fill_null(False).to_numpy()
    last_used = wide[is_numbered[wide]][-1]
    alone = np.flatnonzero(is_numbered & (filled == 1))
    return np.asarray(alone[alone > last_used], dtype=np.int64)


def _labelled_totals(sheet: Sheet, filled: NDArray[np.int16]) -> Positions:
    """Rows with a word for "total" and otherwise only amounts. รวม is also a forename."""
    data = np.flatnonzero(filled)
    if len(data) < 2:
        return np.arange(0)
    usual = int(np.median(filled[data]))
    places = np.union1d(data[filled[data] <= max(usual - 2, usual // 2)], data[-_TAIL:])
    labelled = np.zeros(len(places), bool)
    for column in sheet.columns[:8]:
        found = pc.match_substring_regex(_at(column, places), _TOTAL_LABEL)
        labelled |= found.fill_null(False).to_numpy()
    totals = [p for p in places[labelled] if _is_total(sheet, p, data, filled[p] < usual)]
    return np.array(totals, dtype=np.int64)


def _is_total(sheet: Sheet, place: int, data: Positions, is_sparse: bool) -> bool:
    cells = _cells(sheet, place)
    labels = [p for p, cell in enumerate(cells) if re.match(_TOTAL_LABEL, cell)]
    others = {p: cell for p, cell in enumerate(cells) if cell and p not in labels}
    if not labels or any(_DATE.match(c) or not _AMOUNT.fullmatch(c) for c in others.values()):
        return False
    if is_sparse or not others:
        return True
    # A full row may be a stratum called "total", which is for the analysis to judge.
    above = data[data < place]
    among_numbers = not math.isnan(_sum(sheet, labels[0], above[:1]))
    return among_numbers or all(
        cell == str(len(above)) or _is_sum(sheet, p, above, cell) for p, cell in others.items()
    )


def _sum(sheet: Sheet, position: int, places: Positions) -> float:
    try:
        return float(pc.sum(_at(sheet.columns[position], places).cast(pa.float64())).as_py())
    except (pa.ArrowInvalid, TypeError):
        return math.nan


def _is_sum(sheet: Sheet, position: int, above: Positions, cell: str) -> bool:
    digits = re.sub(r"[\s,']", "", cell)
    is_number = re.fullmatch(r"\d+(?:\.\d+)?", digits)
    return bool(is_number) and math.isclose(_sum(sheet, position, above), float(digits))


def _unlabelled_total(sheet: Sheet, filled: NDArray[np.int16]) -> Positions:
    """A last row that is emptier than all others, and whose every cell is its column's sum."""
    data = np.flatnonzero(filled)
    if len(data) < 3 or filled[data[-1]] >= filled[data[:-1]].min():
        return np.arange(0)
    cells = enumerate(_cells(sheet, data[-1]))
    sums = all(_is_sum(sheet, position, data[:-1], cell) for position, cell in cells if cell)
    return data[-1:] if sums else np.arange(0)


def _under_the_total(filled: NDArray[np.int16], totals: Positions) -> Positions:
    """The few thin rows that close a report: a summary by sex, a signature."""
    data = np.flatnonzero(filled)
    after = data[data > totals[-1]] if len(totals) else data[:0]
    if not 0 < len(after) <= min(_TAIL, len(data) - 1):
        return data[:0]
    is_thin = 2 * filled[after].max() <= np.median(filled[data[: -len(after)]])
    return after if is_thin else data[:0]


def _signed_off(sheet: Sheet, filled: NDArray[np.int16]) -> Positions:
    """A signature or a heading of notes, with the thin rows under it: they name staff."""
    data = np.flatnonzero(filled)
    for start in range(max(len(data) - _TAIL, 1), len(data)):
        first = next(cell for cell in _cells(sheet, data[start]) if cell)
        if _CLOSING.match(first) and 2 * filled[data[start:]].max() <= np.median(
            filled[data[:start]]
        ):
            return data[start:]
    return data[:0]


def _footnotes(sheet: Sheet, filled: NDArray[np.int16]) -> Positions:
    """Last rows of one cell that read as a remark, or that stand apart under a wide table."""
    data = np.flatnonzero(filled)
    is_wide = len(data) > 0 and np.median(filled[data]) >= 3
    found: list[int] = []
    for place in data[:0:-1][:_TAIL].tolist():
        cells = [cell for cell in _cells(sheet, place) if cell]
        is_remark = _FOOTNOTE.match(cells[0]) and len(cells) <= 1 + is_wide
        is_apart = not filled[place - 1] or filled[place - 1] == 1
        is_sentence = len(cells) == 1 and len(cells[0].split()) > 3
        if not (is_remark or (is_wide and is_apart and is_sentence)):
            break
        found.append(place)
    return np.array(found[::-1], dtype=np.int64)
