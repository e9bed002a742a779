"""A forest plot: labelled estimates in rows, each with its interval and its figures."""

from __future__ import annotations

import math
from collections.abc import Mapping

from uncounted.report.drawing.canvas import BLUE, VERMILION, WIDTH, Canvas, shortened, text_width
from uncounted.report.drawing.marks import BAND_FILL, Point, Series, axis_for, draw_legend

_ROW = 22
_LONGEST_LABEL = 230


def forest(rows: Mapping[str, Point], *, x_title: str, band: Series | None = None) -> Canvas:
    """Each point's `note` is printed on its right. `band` has one point."""
    across = band.points[0] if band else Point()
    canvas = Canvas()
    labels = [shortened(label, _LONGEST_LABEL) for label in rows]
    left = max(36, 16 + max(map(text_width, labels)))
    right = WIDTH - max(36, 20 + max(text_width(point.note) for point in rows.values()))
    top = 4 + draw_legend(canvas, left, [], band)
    bottom = top + _ROW * len(rows) + 4
    axis = axis_for([*rows.values(), across]).between(left, right)

    if not math.isnan(across.lower):
        low = axis.at(across.lower)
        canvas.box(low, top, axis.at(across.top) - low, bottom - top, BAND_FILL)
    axis.draw_as_x(canvas, x_title, top=top, bottom=bottom)
    if math.isfinite(across.value):
        x = axis.at(across.value)
        canvas.line((x, top), (x, bottom), colour=VERMILION, width=1.5, dashed=True)
    for row, (label, point) in enumerate(zip(labels, rows.values(), strict=True)):
        y = top + 2 + _ROW * (row + 0.5)
        canvas.text(left - 14, y, label, anchor="end")
        canvas.text(WIDTH - 2, y, point.note, anchor="end")
        if not math.isnan(point.lower):
            canvas.line((axis.at(point.lower), y), (axis.at(point.top), y), colour=BLUE, width=1.8)
            if point.top > axis.high:
                canvas.arrowhead(right, y, "right", BLUE)
            if point.lower < axis.ticks[0]:
                canvas.arrowhead(left, y, "left", BLUE)
        if math.isfinite(point.value):
            canvas.marker(axis.at(point.value), y, BLUE, hollow=point.hollow)
    return canvas
