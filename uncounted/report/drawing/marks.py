"""What the charts of estimates are made of."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from uncounted.report.drawing.axes import Axis
from uncounted.report.drawing.canvas import COLOURS, VERMILION, WIDTH, Canvas, shortened, text_width

BAND_FILL = "#fae6d7"


@dataclass(frozen=True)
class Point:
    """A value with its limits. Any may be NaN; a lower limit alone is drawn as a bound.

    Attributes:
        note: Printed with the point, or in its place.
        hollow: Whether it is drawn open, as of less weight than its neighbours.
    """

    value: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    note: str = ""
    hollow: bool = False

    @property
    def top(self) -> float:
        return math.inf if math.isnan(self.upper) else self.upper


@dataclass(frozen=True)
class Series:
    label: str
    points: Sequence[Point]
    joined: bool = False


def axis_for(points: Iterable[Point], *, zero: bool = False, log: bool = True) -> Axis:
    points = list(points)
    values = [p.value if math.isfinite(p.value) else p.lower for p in points]
    return Axis.around(
        values, [end for p in points for end in (p.lower, p.upper)], zero=zero, log=log
    )


def draw_legend(
    canvas: Canvas, left: float, series: Sequence[Series], band: Series | None
) -> float:
    """Name the series and the band, if they have names; return the height taken."""
    named = {number: one for number, one in enumerate(series) if one.label and one.points}
    x, y, places = left, 9.0, []
    for one in filter(None, [*named.values(), band]):
        label = shortened(one.label, WIDTH - left - 30)
        if x > left and x + 26 + text_width(label) > WIDTH:
            x, y = left, y + 19
        canvas.text(x + 26, y, label)
        places.append((x + 10, y))
        x += 44 + text_width(label)
    for (number, one), (x, y) in zip(named.items(), places, strict=False):
        canvas.marker(x, y, colour_of(number), kind=number, hollow=one.points[0].hollow)
    if band:
        x, y = places[-1]
        canvas.box(x - 10, y - 6, 20, 12, BAND_FILL)
        canvas.line((x - 10, y), (x + 10, y), colour=VERMILION, width=1.5, dashed=True)
    return places[-1][1] + 14 if places else 0


def colour_of(series: int) -> str:
    return COLOURS[series % len(COLOURS)]
