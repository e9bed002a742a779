"""Shapes and text on a sheet of fixed width, in colours that the colour-blind can tell apart."""

from __future__ import annotations

import re

from uncounted.report.fonts import letter_width
from uncounted.report.markup import Content, Markup, element

WIDTH = 720
SIZE = 12

# Okabe and Ito's palette. Colour is never the only sign: each series has its own marker too.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = (
    *("#0072b2", "#d55e00", "#009e73"),
    *("#cc79a7", "#e69f00", "#56b4e9"),
)
INK, GREY, RULE, PALE = "#1a1a1a", "#595959", "#e0e0e0", "#f3f3f3"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)

_MARKERS = (
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "m-3.5-3.5h7v7h-7z",
    "m0-4.5l4.5 8h-9z",
    "m0-5l5 5l-5 5l-5-5z",
    "m0 4.5l4.5-8h-9z",
    "m-4.5 0l8-4.5v9z",
)
_ARROWS = {
    "up": "m-4 6l4-6l4 6",
    "down": "m-4-6l4 6l4-6",
    "right": "m-6-4l6 4l-6 4",
    "left": "m6-4l-6 4l6 4",
}


def text_width(text: str, size: float = SIZE, bold: bool = False) -> float:
    """The room that `Canvas.text` gives the text, in whatever font it is shown."""
    return size * sum(letter_width(letter, bold) for letter in text)


def shortened(text: str, width: float, size: float = SIZE, bold: bool = False) -> str:
    """The text, or its two ends: labels that begin alike mostly differ at the end."""
    if text_width(text, size, bold) <= width:
        return text
    letters = _with_their_marks(text)
    for kept in range(min(len(letters), int(width)) - 1, 0, -1):
        tail = kept // 3
        short = "".join([*letters[: kept - tail], "…", *letters[len(letters) - tail :]])
        if text_width(short, size, bold) <= width:
            return short
    return "…"


def _with_their_marks(text: str) -> list[str]:
    letters: list[str] = []
    for letter in text:
        if letters and not letter_width(letter):
            letters[-1] += letter
        else:
            letters.append(letter)
    return letters


def wrapped(text: str, width: float, size: float = SIZE, bold: bool = False) -> list[str]:
    """Lines broken at spaces and after hyphens."""
    lines: list[str] = []
    for word in re.findall(r"[^\s-]+-*\s*|-+\s*", text):
        if lines and text_width((lines[-1] + word).rstrip(), size, bold) <= width:
            lines[-1] += word
        else:
            lines.append(word)
    return [shortened(line.rstrip(), width, size, bold) for line in lines]


class Canvas:
    """A drawing in the making. y runs downwards, and text is centred on its y."""

    def __init__(self, height: float = 0) -> None:
        self.height = height
        self.shapes: list[Markup] = []

    def text(
        self,
        x: float,
        y: float,
        text: str,
        *,
        anchor: str | None = None,
        size: float = SIZE,
        colour: str = INK,
        bold: bool = False,
        turn: float = 0,
    ) -> None:
        # SVG drops spare spaces, and would stretch the letters over their room.
        text = re.sub(r"[ \t\r\n]+", " ", text).strip()
        self._add(
            "text",
            text,
            x=x,
            y=y + 0.35 * size,
            textLength=text_width(text, size, bold) or None,
            lengthAdjust="spacingAndGlyphs",
            text_anchor=anchor,
            font_size=size,
            fill=colour,
            font_weight="bold" if bold else None,
            transform=f"rotate({turn:g} {x:.1f} {y:.1f})" if turn else None,
        )

    def line(
        self,
        *points: tuple[float, float],
        colour: str = GREY,
        width: float = 1,
        dashed: bool = False,
    ) -> None:
        path = "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points)
        dashes = "6 4" if dashed else None
        self._add(
            "path", d=path, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes
        )

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, *, edge: str | None = None
    ) -> None:
        self._add("rect", x=x, y=y, width=width, height=height, fill=fill, stroke=edge)

    def marker(
        self, x: float, y: float, colour: str, *, kind: int = 0, hollow: bool = False
    ) -> None:
        path = f"M{x:.1f} {y:.1f}{_MARKERS[kind % len(_MARKERS)]}"
        fill = "#fff" if hollow else colour
        self._add("path", d=path, fill=fill, stroke=colour, stroke_width=1.5)

    def arrowhead(self, x: float, y: float, direction: str, colour: str = GREY) -> None:
        path = f"M{x:.1f} {y:.1f}{_ARROWS[direction]}"
        self._add("path", d=path, fill="none", stroke=colour, stroke_width=1.5)

    def place(self, other: Canvas, *, top: float) -> None:
        self._add("g", other.shapes, transform=f"translate(0 {top:g})")
        self.height = top + other.height

    def _add(self, tag: str, *content: Content, **attributes: str | float | None) -> None:
        self.shapes.append(element(tag, *content, **attributes))
