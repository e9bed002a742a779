"""Finding the header among a sheet's first rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from notices import Notice
from uncounted.errors import InputError
from uncounted.reading.header_words import WORDS, header_key, is_common, meaning

Row = Sequence[str]
HEAD_ROWS = 200
_SEARCHED_ROWS = 60
_DIGIT = re.compile(r"\d")
_DATE = re.compile(r"\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}|\d\d? \S+ \d{4}")
_DATE_PART = re.compile(WORDS.date_part)
_MASK = f"(?:{WORDS.date_letter}){{1,4}}"
_UNIT = re.compile(
    rf"(?i)\(.*\)|\[.*\]|{_MASK}([-/. ]+{_MASK}){{2}}|%|-+|:?-{{3,}}:?|=+|{WORDS.unit}"
)


@dataclass(frozen=True)
class Layout:
    """Where a table starts.

    Attributes:
        headers: One for each column, "" where it has none.
        start: How many rows come before the data.
        quotable: The row is surely no person's, so that messages may quote it.
        remarks: What was guessed, for the note on the file.
    """

    headers: tuple[str, ...] = ()
    start: int = 0
    quotable: bool = False
    remarks: tuple[Notice, ...] = ()


def column_letter(position: int) -> str:
    """A column's name in a spreadsheet: 0 is A, 26 is AA."""
    before, last = divmod(position, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + last)


def known_headers(row: Row, expected: Collection[str]) -> int:
    """How many different cells are among the `expected` keys or name a field."""
    cells = {cell for cell in row if cell and len(cell) < 200}
    return sum(header_key(cell) in expected or meaning(cell) is not None for cell in cells)


def is_header(row: Row, expected: Collection[str]) -> bool:
    """Whether the words are surely headers. One short word is not enough: Age is also a name."""
    cells = {cell for cell in row if cell}
    known = {cell for cell in cells if known_headers([cell], expected)}
    common = set(filter(is_common, cells))
    if not known:
        return len(common) >= 2 and 2 * len(common) >= len(cells)
    is_sure = any(len(cell) > 5 or not cell.isascii() for cell in known)
    return is_sure or len(known | common) >= min(len(cells), 2)


def find_layout(
    head: Sequence[Row], where: str, expected: Collection[str], given_row: int | None
) -> Layout:
    """The layout of a sheet whose first rows, trimmed, are `head`."""
    used = [place for place, row in enumerate(head) if any(row)]
    if not used:
        raise InputError(f"{where} is empty. Export it again.")
    if given_row == 0:
        return Layout()
    if given_row is not None:
        if given_row - 1 not in used:
            raise InputError(
                f"{where}: `header_row` is {given_row}, and that row is empty. Give the number "
                "that a spreadsheet shows beside the headers, or leave the key out."
            )
        return _under(head, given_row - 1, expected)

    width = _usual_width([head[place] for place in used])
    wide = [place for place in used if 2 * _filled(head[place]) > width] or used
    ranks = {p: _rank(head[p], expected, width) for p in used[:_SEARCHED_ROWS]}
    place = max(ranks, key=lambda p: ranks[p])
    if not ranks[place][0]:
        place = _first_of_the_table(head, wide)
    like, unlike = _likeness(head[place], head[place + 1 :])
    known, stands_out = known_headers(head[place], expected), unlike > 0
    if like and known < 2 and (not unlike if known else like >= unlike):
        return Layout(start=wide[0], remarks=(Notice("no-header-row"),))
    for above in (p for p in wide if p < place and _filled(head[p]) >= max(width - 1, 3)):
        like, unlike = _likeness(head[above], head[place + 1 :])
        if like > unlike:
            raise InputError(
                f"{where}: row {place + 1} looks like the header, but row {above + 1} above it "
                f"looks like data. Move the header to the top, or give header_row = {place + 1} "
                "to leave out what is above it."
            )
    layout = _under(head, place, expected)
    if layout.quotable and place == 0:
        return layout
    is_doubtful = not (layout.quotable or stands_out)
    guess = Notice("header-in-doubt" if is_doubtful else "header-row", row=place + 1)
    return replace(layout, remarks=(guess, *layout.remarks))


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _usual_width(rows: Sequence[Row]) -> int:
    widths = sorted(map(_filled, rows))
    return widths[3 * len(widths) // 4]


def _rank(row: Row, expected: Collection[str], width: int) -> tuple[int, int]:
    # In a line of export details, "Name:" or a word before a date labels a value.
    pairs = zip_longest(row, row[1:], fillvalue="")
    words = [cell for cell, after in pairs if not _is_label(cell, after)]
    known = known_headers(words, expected)
    if known == 1:
        # One word proves little: it may be a title, or a value like "n".
        short = not known_headers([cell for cell in row if len(cell) > 2], expected)
        is_value = short and any(cell[:1].isdigit() for cell in row)
        if is_value or 2 * _filled(row) <= width:
            return 0, 0
    useful = sum(map(is_common, set(row))) if known else 0
    return known + useful, sum(bool(cell) and not cell[0].isdigit() for cell in row)


def _is_label(cell: str, after: str) -> bool:
    return bool(_DATE.match(after) or (cell.endswith(":") and after and not after.endswith(":")))


def _first_of_the_table(head: Sequence[Row], wide: Sequence[int]) -> int:
    """With no known word: the fullest of the rows of words that stand right above the data."""
    wordy: list[int] = []
    for place in wide[:_SEARCHED_ROWS]:
        if wordy and _is_explanation(head[place], (), ()):
            continue
        like, unlike = _likeness(head[place], head[place + 1 :])
        if like and like >= unlike:
            break
        if not unlike:
            return wordy[-1] if wordy else place
        wordy.append(place)
    return max(wordy, key=lambda place: (_filled(head[place]), place), default=wide[0])


def _shape(cell: str) -> str:
    digits = re.sub(r"\d{3,}", "##", cell[:40])
    return re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "#", digits))


def _likeness(row: Row, below: Sequence[Row]) -> tuple[int, int]:
    """In how many columns the row resembles the rows below, and in how many it stands out."""
    like = unlike = 0
    body = [other for other in below if any(other) and other != row][:40]
    for position, cell in enumerate(row[:60]):
        column = [other[position] for other in body if position < len(other) and other[position]]
        if not cell:
            continue
        if not column:
            like += not body and bool(re.search(r"\d{4}", cell))
        elif 2 * sum(bool(_DIGIT.search(value)) for value in column) >= len(column):
            same = bool(_DIGIT.search(cell)) and _shape(cell) in set(map(_shape, column))
            like, unlike = like + same, unlike + (not same)
        else:
            like += cell in column
    return like, unlike


def _under(head: Sequence[Row], place: int, expected: Collection[str]) -> Layout:
    """The layout with the header at `place`, joined with a second row of headers if it has one."""
    headers, start = list(head[place]), place + 1
    below = head[start] if start < len(head) else ()
    if _is_lower_header(headers, below, expected):
        headers, start = _joined(headers, below), start + 1
    elif place and _filled(head[place - 1]) >= 2 and not _DIGIT.search("".join(head[place - 1])):
        headers = _joined(head[place - 1], headers)
    if start < len(head) and _is_explanation(head[start], head[start + 1 :], expected):
        start += 1
    tidy = tuple(" ".join(header.split()) for header in headers)
    remarks = (Notice("data-from-row", row=start + 1),) if start > place + 1 else ()
    return Layout(tidy, start, is_header(tidy, expected), remarks)


def _is_lower_header(upper: Row, lower: Row, expected: Collection[str]) -> bool:
    if _DIGIT.search("".join(lower)):
        return False
    fills_a_gap = any(cell and not above for above, cell in zip(upper, lower, strict=False))
    parts = sum(bool(_DATE_PART.fullmatch(header_key(cell))) for cell in lower)
    return fills_a_gap and parts + known_headers(lower, expected) >= 2


def _joined(upper: Row, lower: Row) -> list[str]:
    """Lower headers, with their group's name where they would be unclear without it."""
    repeats = Counter(lower)
    headers, group = [], ""
    for position in range(len(lower)):
        above, cell = upper[position] if position < len(upper) else "", lower[position]
        group = above or group
        is_part = _DATE_PART.fullmatch(header_key(cell)) and meaning(group)
        unclear = cell and (repeats[cell] > 1 or is_part)
        headers.append(f"{group} {cell}" if unclear else cell or above)
    return headers


def _is_explanation(row: Row, below: Sequence[Row], expected: Collection[str]) -> bool:
    """Units, a rule, or the headers again in another language."""
    cells = [cell for cell in row if cell]
    if not cells:
        return False
    if all(_UNIT.fullmatch(cell) for cell in cells):
        return len(row) > 2 or len("".join(cells)) > 1
    known = known_headers(row, expected)
    return known >= 2 and 2 * known >= len(cells) and not _likeness(row, below)[0]
