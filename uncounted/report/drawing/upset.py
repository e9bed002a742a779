"""An UpSet plot: a bar for each combination of lists, over a grid of dots that spells it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from uncounted.report.drawing.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    VERMILION,
    WIDTH,
    Canvas,
    shortened,
    text_width,
)
from uncounted.report.drawing.marks import Point

_BARS_HEIGHT = 160
_ROW = 20
_ABSENT = "#d4d4d4"


def upset(
    lists: Sequence[str], sizes: Sequence[str], combinations: Mapping[tuple[int, ...], Point]
) -> Canvas:
    """A combination is a 0 or 1 for each list. Its point's `note` is printed over the bar."""
    canvas, labels = Canvas(), [shortened(name, 170) for name in lists]
    left = 26 + max(map(text_width, labels)) + max(map(text_width, [*sizes, "People"]))
    slot = min((WIDTH - left) / len(combinations), 150)
    longest = max(text_width(point.note, 11) for point in combinations.values())
    upright = longest > slot - 4
    base = _BARS_HEIGHT + (longest + 8 if upright else 20)
    most = max((p.value for p in combinations.values() if math.isfinite(p.value)), default=1) or 1
    rows = [base + 6 + _ROW * (row + 0.5) for row in range(len(lists))]
    right = left + slot * len(combinations)

    canvas.text(left - 8, base - 6, "People", anchor="end", colour=GREY)
    for row, (y, label, size) in enumerate(zip(rows, labels, sizes, strict=True)):
        if row % 2 == 0:
            canvas.box(0, y - _ROW / 2, right, _ROW, PALE)
        canvas.text(4, y, label)
        canvas.text(left - 8, y, size, anchor="end", colour=GREY)
    for place, (flags, point) in enumerate(combinations.items()):
        x, width = left + slot * (place + 0.5), min(slot * 0.72, 70)
        height = max(_BARS_HEIGHT * point.value / most, 0.8) if point.value > 0 else 0
        canvas.box(
            x - width / 2, base - height, width, height, VERMILION if sum(flags) > 1 else BLUE
        )
        if upright:
            canvas.text(x, base - height - 4, point.note, size=11, turn=-90)
        else:
            canvas.text(x, base - height - 9, point.note, size=11, anchor="middle")
        on = [y for y, flag in zip(rows, flags, strict=True) if flag]
        for y in rows:
            canvas.marker(x, y, INK if y in on else _ABSENT)
        canvas.line((x, on[0]), (x, on[-1]), colour=INK, width=2)
    canvas.line((left, base), (right, base))
    canvas.height = rows[-1] + _ROW / 2 + 4
    return canvas
