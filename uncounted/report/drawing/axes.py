"""Scales with round ticks, and the axes that show them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from uncounted.report.drawing.canvas import GREY, RULE, Canvas, text_width

# Beyond this ratio of largest to smallest, a plain scale would flatten most of the points.
_LOG_FROM = 8
# An interval that reaches further than this many times the largest estimate ends in an arrow.
_FURTHEST_LIMIT = 4
_HEADROOM = 1.05


@dataclass(frozen=True)
class Axis:
    """A range from its first tick to `high`, which on a canvas runs from `start` to `end`."""

    ticks: tuple[float, ...]
    high: float
    log: bool = False
    start: float = 0
    end: float = 1

    @classmethod
    def around(
        cls,
        values: Iterable[float],
        limits: Iterable[float] = (),
        *,
        zero: bool = False,
        log: bool = True,
    ) -> Axis:
        """An axis for these points and most of their limits; logarithmic if they differ widely."""
        points = [value for value in values if math.isfinite(value)]
        furthest = _FURTHEST_LIMIT * max(points) if points else math.inf
        ends = [min(limit, furthest) for limit in limits if math.isfinite(limit)]
        positive = [value for value in points if value > 0]
        if log and positive and max(positive) > _LOG_FROM * min(positive):
            least = max(min(positive) / _FURTHEST_LIMIT, min(positive + ends))
            # The next round number could be twice the highest point, and waste much of the room.
            high = _HEADROOM * max(positive + ends)
            return cls(_log_ticks(least, high), high, log=True)
        everything = [max(value, 0.0) for value in points + ends] or [0.0]
        ticks = _plain_ticks(0.0 if zero else min(everything), max(everything))
        return cls(ticks, ticks[-1])

    def between(self, start: float, end: float) -> Axis:
        return replace(self, start=start, end=end)

    def at(self, value: float) -> float:
        """Where a value lies; one outside the range is put at its end."""
        low, high = self.ticks[0], self.high
        value = min(max(value, low), high)
        if self.log:
            share = math.log(value / low) / math.log(high / low)
        else:
            share = (value - low) / (high - low)
        return self.start + (self.end - self.start) * share

    @property
    def label_width(self) -> float:
        return max(text_width(_label(tick)) for tick in self.ticks)

    def draw_as_x(self, canvas: Canvas, title: str, *, top: float, bottom: float) -> None:
        """Grid, ticks and title, which end the drawing. A label that would collide is skipped."""
        free = -math.inf
        for tick in self.ticks:
            x, half = self.at(tick), text_width(_label(tick)) / 2
            canvas.line((x, top), (x, bottom), colour=RULE)
            if x - half >= free:
                canvas.text(x, bottom + 12, _label(tick), anchor="middle", colour=GREY)
                free = x + half + 6
        canvas.line((self.start, bottom), (self.end, bottom))
        middle = (self.start + self.end) / 2
        canvas.text(middle, bottom + 32, self._titled(title), anchor="middle", colour=GREY)
        canvas.height = bottom + 44

    def draw_as_y(self, canvas: Canvas, title: str, *, left: float, right: float) -> None:
        for tick in self.ticks:
            y = self.at(tick)
            canvas.line((left, y), (right, y), colour=GREY if tick == self.ticks[0] else RULE)
            canvas.text(left - 6, y, _label(tick), anchor="end", colour=GREY)
        x, middle = left - 24 - self.label_width, (self.start + self.end) / 2
        canvas.text(x, middle, self._titled(title), anchor="middle", colour=GREY, turn=-90)

    def _titled(self, title: str) -> str:
        return f"{title} (log scale)" if self.log else title


def _label(tick: float) -> str:
    return f"{tick:,.10g}"


def _plain_ticks(low: float, high: float) -> tuple[float, ...]:
    if high - low <= 1e-6 * high:
        low, high = 0.9 * low, 1.1 * high or 1.0
    least = (high - low) / 7
    unit = 10.0 ** math.floor(math.log10(least))
    step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= least)
    return tuple(i * step for i in range(math.floor(low / step), math.ceil(high / step) + 1))


def _log_ticks(low: float, high: float) -> tuple[float, ...]:
    decades = math.log10(high / low)
    steps = (1, 2, 5) if decades < 2 else (1, 3) if decades < 3.5 else (1,)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    ticks = [step * 10.0**power for power in powers for step in steps]
    first = max(tick for tick in ticks if tick <= low)
    return tuple(tick for tick in ticks if first <= tick <= high)
