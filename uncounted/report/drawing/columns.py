"""Points with intervals over a row of categories, and a band across them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from uncounted.report.drawing.axes import Axis
from uncounted.report.drawing.canvas import (
    GREY,
    RULE,
    VERMILION,
    WIDTH,
    Canvas,
    shortened,
    text_width,
    wrapped,
)
from uncounted.report.drawing.marks import (
    BAND_FILL,
    Point,
    Series,
    axis_for,
    colour_of,
    draw_legend,
)

_PLOT_HEIGHT = 270
_RIGHT = WIDTH - 4
_NOTE_SIZE = 10.5


def columns(
    categories: Sequence[str],
    series: Sequence[Series],
    *,
    x_title: str,
    y_title: str,
    groups: Sequence[str] = (),
    band: Series | None = None,
    log: bool = True,
) -> Canvas:
    """`groups` names each category's group; lines break between groups. `band` has one point.

    The scale is logarithmic only if `log` allows it and the points differ widely.
    """
    points = [point for one in [*series, *filter(None, [band])] for point in one.points]
    axis, canvas = axis_for(points, zero=True, log=log), Canvas()
    left = 32 + axis.label_width
    top = 18 + draw_legend(canvas, left, series, band)
    bottom, slot = top + _PLOT_HEIGHT, (_RIGHT - left) / len(categories)
    groups = groups or [""] * len(categories)
    axis = axis.between(bottom, top)

    across = band.points[0] if band else Point()
    if not math.isnan(across.lower):
        high = axis.at(across.top)
        canvas.box(left, high, _RIGHT - left, axis.at(across.lower) - high, BAND_FILL)
    axis.draw_as_y(canvas, y_title, left=left, right=_RIGHT)
    if math.isfinite(across.value):
        y = axis.at(across.value)
        canvas.line((left, y), (_RIGHT, y), colour=VERMILION, width=1.5, dashed=True)

    gap = min(9.0, slot * 0.7 / len(series))
    for number, one in enumerate(series):
        shift = gap * (number - (len(series) - 1) / 2)
        xs = [left + slot * (place + 0.5) + shift for place in range(len(categories))]
        if one.joined:
            _join(canvas, xs, one.points, groups, axis, colour_of(number))
        for x, point in zip(xs, one.points, strict=True):
            _draw_point(canvas, x, point, number, axis, room=slot)

    canvas.height = _label_categories(canvas, categories, left, slot, bottom)
    if any(groups):
        _label_groups(canvas, groups, left, slot, top)
    canvas.text((left + _RIGHT) / 2, canvas.height + 12, x_title, anchor="middle", colour=GREY)
    canvas.height += 24
    return canvas


def _join(
    canvas: Canvas,
    xs: Sequence[float],
    points: Sequence[Point],
    groups: Sequence[str],
    axis: Axis,
    colour: str,
) -> None:
    runs = groupby(range(len(xs)), key=lambda i: (groups[i], math.isfinite(points[i].value)))
    for (_, drawn), places in runs:
        if drawn:
            canvas.line(
                *((xs[i], axis.at(points[i].value)) for i in places), colour=colour, width=0.8
            )


def _draw_point(
    canvas: Canvas, x: float, point: Point, number: int, axis: Axis, *, room: float
) -> None:
    colour, high = colour_of(number), axis.at(0)
    if not math.isnan(point.lower):
        low, high = axis.at(point.lower), axis.at(point.top)
        canvas.line((x, low), (x, high), colour=colour, width=1.8)
        if point.top > axis.high:
            canvas.arrowhead(x, high, "up", colour)
        if point.lower < axis.ticks[0]:
            canvas.arrowhead(x, low, "down", colour)
    if math.isfinite(point.value):
        high = min(high, axis.at(point.value) - 4)
        canvas.marker(x, axis.at(point.value), colour, kind=number, hollow=point.hollow)
    width = text_width(point.note, _NOTE_SIZE)
    if point.note and width <= room - 3:
        # A white ground keeps the figure legible where a line crosses it.
        canvas.box(x - width / 2, high - 14, width, 10, "#fff")
        canvas.text(x, high - 9, point.note, anchor="middle", size=_NOTE_SIZE)
    elif point.note and not math.isfinite(point.value) and math.isnan(point.lower):
        canvas.text(x, high - 6, point.note, size=_NOTE_SIZE, turn=-90)


def _label_categories(
    canvas: Canvas, categories: Sequence[str], left: float, slot: float, top: float
) -> float:
    """Write them level if they fit, and otherwise upright; return where they end."""
    lines = [wrapped(label, slot - 6) for label in categories]
    level = all(len(own) <= 3 and not any("…" in line for line in own) for own in lines)
    bottom = top
    for place in range(0, len(categories), 1 if level else math.ceil(14 / slot)):
        x = left + slot * (place + 0.5)
        if level:
            for row, line in enumerate(lines[place]):
                canvas.text(x, top + 13 + 14 * row, line, anchor="middle")
            bottom = max(bottom, top + 8 + 14 * len(lines[place]))
        else:
            label = shortened(categories[place], 130)
            canvas.text(x, top + 6, label, anchor="end", turn=-90)
            bottom = max(bottom, top + 8 + text_width(label))
    return bottom


def _label_groups(
    canvas: Canvas, groups: Sequence[str], left: float, slot: float, top: float
) -> None:
    start, y = left, canvas.height + 2
    for name, members in groupby(groups):
        end = start + slot * len(list(members))
        if start > left:
            canvas.line((start, top), (start, top + _PLOT_HEIGHT), colour=RULE)
        canvas.line((start + 6, y), (end - 6, y))
        label = shortened(name, end - start - 6)
        canvas.text((start + end) / 2, y + 11, label, anchor="middle", colour=GREY)
        start = end
    canvas.height += 22
