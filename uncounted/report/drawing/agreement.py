"""Observed against fitted counts, around the line where they agree."""

from __future__ import annotations

from collections.abc import Mapping

from uncounted.report.drawing.axes import Axis
from uncounted.report.drawing.canvas import BLUE, VERMILION, Canvas
from uncounted.report.drawing.marks import Point, Series, draw_legend

_LEFT, _WIDTH, _HEIGHT = 150, 460, 280
# Below this a fitted count is as good as none, and a log scale need go no lower.
_LEAST = 0.5


def agreement(series: Mapping[str, list[tuple[float, float]]]) -> Canvas:
    """Two named sets of (observed, fitted): those that fit, then those that do not."""
    values = [max(value, _LEAST) for pairs in series.values() for pair in pairs for value in pair]
    axis, canvas = Axis.around(values, zero=True), Canvas()
    names = [Series(name, [Point()] * len(pairs)) for name, pairs in series.items()]
    top = 8 + draw_legend(canvas, _LEFT, names, None)
    bottom = top + _HEIGHT
    across, up = axis.between(_LEFT, _LEFT + _WIDTH), axis.between(bottom, top)
    up.draw_as_y(canvas, "People observed", left=_LEFT, right=_LEFT + _WIDTH)
    across.draw_as_x(canvas, "People expected by the model", top=top, bottom=bottom)
    canvas.line((_LEFT, bottom), (_LEFT + _WIDTH, top), dashed=True)
    for kind, (pairs, colour) in enumerate(zip(series.values(), (BLUE, VERMILION), strict=True)):
        for observed, fitted in pairs:
            canvas.marker(across.at(fitted), up.at(observed), colour, kind=kind)
    return canvas
