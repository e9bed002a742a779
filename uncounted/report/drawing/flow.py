"""A flow diagram: stages down the left, and on the right what changes between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from uncounted.report.drawing.canvas import BLUE, GREY, PALE, WIDTH, Canvas, shortened, text_width

_STAGE_WIDTH, _HEIGHT, _GAP = 370, 30, 32
_ARROW_X, _ASIDE_X = 150, 300
_STAGE_FILL = "#e5f1f7"


@dataclass(frozen=True)
class Stage:
    """A count and what it counts; and the `change`, with its `cause`, that led to it."""

    count: str
    label: str
    change: str = ""
    cause: str = ""


def flow(stages: Sequence[Stage]) -> Canvas:
    canvas, y = Canvas(), 1.0
    for place, stage in enumerate(stages):
        if place:
            middle = y + _GAP / 2 + 2
            canvas.line((_ARROW_X, y), (_ARROW_X, y + _GAP + 4))
            canvas.arrowhead(_ARROW_X, y + _GAP + 3, "down")
            canvas.line((_ARROW_X, middle), (_ASIDE_X, middle))
            canvas.box(_ASIDE_X, middle - 12, WIDTH - _ASIDE_X - 1, 24, PALE, edge=GREY)
            _write(canvas, _ASIDE_X, middle, WIDTH - _ASIDE_X, stage.change, stage.cause)
            y += _GAP + 4
        canvas.box(1, y, _STAGE_WIDTH, _HEIGHT, _STAGE_FILL, edge=BLUE)
        _write(canvas, 1, y + _HEIGHT / 2, _STAGE_WIDTH, stage.count, stage.label)
        y += _HEIGHT
    canvas.height = y + 2
    return canvas


def _write(canvas: Canvas, left: float, y: float, width: float, count: str, label: str) -> None:
    end = max(74, text_width(count, 13, bold=True) + 8)
    canvas.text(left + end, y, count, anchor="end", size=13, bold=True)
    canvas.text(left + end + 8, y, shortened(label, width - end - 12))
