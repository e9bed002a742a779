"""Columns and paragraphs for a terminal, with no control character in them."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

Column = list[str]

GAP = "  "
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def wrap(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(
        _CONTROL.sub(" ", text),
        width,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _printable(cells: Sequence[str]) -> list[tuple[str, str]]:
    """Each cell without control characters, and the spaces that bring it to the widest."""
    texts = [_CONTROL.sub(" ", cell) for cell in cells]
    widest = max(map(cell_len, texts))
    return [(text, " " * (widest - cell_len(text))) for text in texts]


def flush_left(cells: Sequence[str]) -> Column:
    return [text + padding for text, padding in _printable(cells)]


def flush_right(cells: Sequence[str]) -> Column:
    return [padding + text for text, padding in _printable(cells)]


def as_lines(columns: Sequence[Column]) -> list[str]:
    return [GAP.join(cells) for cells in zip(*columns, strict=True)]
