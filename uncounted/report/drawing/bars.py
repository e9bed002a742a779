"""Panels of bars, side by side over the same rows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from uncounted.report.drawing.canvas import (
    BLUE,
    GREY,
    PALE,
    WIDTH,
    Canvas,
    shortened,
    text_width,
    wrapped,
)

_ROW = 21
_LONGEST_LABEL = 190
_NOTE_SIZE = 11


@dataclass(frozen=True)
class Panel:
    """A value and its printed form for each row. `most` fills a bar; by default, the largest."""

    title: str
    values: Sequence[float]
    notes: Sequence[str]
    most: float | None = None
    colour: str = BLUE


def bars(rows: Sequence[str], panels: Sequence[Panel], *, groups: Sequence[str] = ()) -> Canvas:
    """`groups` names each row's group, which is written above its first row."""
    canvas, labels = Canvas(), [shortened(row, _LONGEST_LABEL) for row in rows]
    names = [shortened(group, _LONGEST_LABEL, bold=True) for group in groups]
    left = 22 + max([*map(text_width, labels), *(text_width(name, bold=True) for name in names)])
    width = (WIDTH - left) / len(panels)
    titles = [wrapped(panel.title, width - 8, bold=True)[:3] for panel in panels]
    y = 15.0 * max(map(len, titles))
    for place, lines in enumerate(titles):
        for above, line in enumerate(reversed(lines)):
            canvas.text(left + width * place, y - 7 - 15 * above, line, bold=True)

    middles = []
    for row, label in enumerate(labels):
        if groups and (not row or groups[row] != groups[row - 1]):
            y += _ROW
            canvas.text(2, y - 5, names[row], colour=GREY, bold=True)
        y += _ROW
        middles.append(y - 5)
        canvas.text(left - 10, y - 5, label, anchor="end")
    for place, panel in enumerate(panels):
        _draw_panel(canvas, panel, middles, left + width * place, width)
    canvas.height = y + 8
    return canvas


def _draw_panel(
    canvas: Canvas, panel: Panel, middles: Sequence[float], left: float, width: float
) -> None:
    known = [value for value in panel.values if math.isfinite(value)]
    most = panel.most or max(known, default=0) or 1
    length = width - 14 - max(text_width(note, _NOTE_SIZE) for note in ["100%", *panel.notes])
    for y, value, note in zip(middles, panel.values, panel.notes, strict=True):
        canvas.box(left, y - 7, length, 14, PALE)
        if value > 0:
            canvas.box(left, y - 7, max(length * min(value / most, 1), 0.8), 14, panel.colour)
        canvas.text(left + length + 4, y, note, size=_NOTE_SIZE)
