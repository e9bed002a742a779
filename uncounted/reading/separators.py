"""Telling which character parts the cells of a text file."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from uncounted.reading.header_row import known_headers
from uncounted.reading.sheet import BLANKS

ONE_COLUMN = "\x1f"
# The first wins a tie: a comma is the likeliest to stand within a cell.
_USUAL = "\t|;,"
_RARE = "~^: "


def records(lines: Sequence[str], separator: str) -> Iterator[tuple[list[str], int]]:
    """Each record's trimmed cells, and the number of lines up to its end."""
    done = 0
    while done < len(lines):
        rest = islice(lines, done, None)
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        try:
            cells, done = next(reader), done + reader.line_num
        except csv.Error:
            # A stray quote in a title must not swallow the header. A huge cell is refused later.
            line = lines[done][: csv.field_size_limit() - 1]
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            done += 1
        yield [cell.strip(BLANKS) for cell in cells], done


def find_separator(lines: Sequence[str], expected: Collection[str]) -> str:
    """The character that gives known headers, or failing that rows of one width."""
    text = "".join(lines)
    fits = {mark: _fit(lines, mark, expected) for mark in _USUAL if mark in text}
    best = max(fits, key=lambda mark: fits[mark], default=ONE_COLUMN)
    known, share = fits.get(best, (0, 0.0))
    if known > 1 or (known and share >= 0.5):
        return best
    whole_lines = [line.strip(BLANKS + '"') for line in lines[:10] if best not in line]
    if known_headers([line for line in whole_lines if line][:1], expected):
        return ONE_COLUMN
    for mark in (mark for mark in _RARE if mark in text):
        known, even = _fit(lines, mark, expected)
        is_only_reading = share < 0.5 and not known_headers(whole_lines, expected)
        if even > 0.8 and known >= (1 if is_only_reading else 2):
            return mark
    return best if share >= 0.5 else ONE_COLUMN


def _fit(lines: Sequence[str], mark: str, expected: Collection[str]) -> tuple[int, float]:
    """The most known headers in a row, and the share of rows that have the commonest width."""
    rows = [cells for cells, _ in records(lines, mark) if any(cells)]
    split = [cells for cells in rows if len(cells) > 1]
    if not split:
        return 0, 0.0
    known = max(known_headers(cells, expected) for cells in split[:40])
    commonest = max(Counter(map(len, split)).values())
    # Titles stand above the first row that is split, and do not count against it.
    titles = min(rows.index(split[0]), 8) if commonest > 1 else 0
    return known, commonest / (len(rows) - titles)
