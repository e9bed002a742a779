"""Charts as files and in Jupyter."""

from __future__ import annotations

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from html import unescape
from importlib.util import find_spec
from pathlib import Path

from uncounted.errors import InputError
from uncounted.report.drawing.canvas import GREY, WIDTH, Canvas, text_width, wrapped
from uncounted.report.fonts import CHART_FAMILIES, FONT_FILES, font_css
from uncounted.report.markup import Markup, element

FORMATS = ("svg", "png")

_MARGIN = 16
# 300 dots an inch across two columns of a journal.
_PNG_ZOOM = 3


def check_formats(formats: Iterable[str]) -> None:
    """Refuse a kind of chart file that cannot be made here."""
    for name in formats:
        if name not in FORMATS:
            raise InputError(f"Charts cannot be saved as {name!r}. Choose svg or png.")
        if name == "png" and find_spec("resvg_py") is None:
            raise InputError('PNG charts need an extra: pip install "uncounted[png]". Or use svg.')


def _length_for_resvg(found: re.Match[str]) -> str:
    """resvg measures text without the vowels that join a letter, and would stretch it too far."""
    text = unescape(found[3])
    counted = "".join(c for c in text if c not in "ำຳ" and unicodedata.category(c) != "Mc")
    return f"{float(found[1]) * text_width(counted) / text_width(text):.2f}{found[2]}"


@dataclass(frozen=True)
class Chart:
    """One chart of the report.

    Attributes:
        name: Its key in `Charts`, and the stem of its file.
        reading: How to read it.
        notice: What must travel with it: that the records are synthetic, or the counts masked.
    """

    name: str
    title: str
    reading: str = field(repr=False)
    _canvas: Canvas = field(repr=False)
    notice: str = field(default="", repr=False)

    @property
    def svg(self) -> str:
        """The text of an SVG file, with the title and any notice."""
        sheet = Canvas()
        lines = wrapped(self.title, WIDTH, size=15, bold=True)
        for line in lines:
            sheet.height += 20
            sheet.text(0, sheet.height - 12, line, size=15, bold=True)
        sheet.place(self._canvas, top=sheet.height + 8)
        for line in wrapped(self.notice, WIDTH, size=11):
            sheet.height += 16
            sheet.text(0, sheet.height - 4, line, size=11, colour=GREY)
        width, height = WIDTH + 2 * _MARGIN, sheet.height + 2 * _MARGIN
        return element(
            "svg",
            element("title", self.title),
            element("desc", self.reading),
            element("style", Markup(font_css("".join(sheet.shapes)))),
            element("rect", width=width, height=height, fill="#fff"),
            element("g", sheet.shapes, transform=f"translate({_MARGIN} {_MARGIN})"),
            xmlns="http://www.w3.org/2000/svg",
            width=width,
            height=height,
            viewBox=f"0 0 {width} {height:g}",
            font_family=CHART_FAMILIES,
            text_rendering="geometricPrecision",
            role="img",
        )

    @property
    def png(self) -> bytes:
        """The bytes of a PNG file. It needs the extra `png`."""
        check_formats(["png"])
        from resvg_py import svg_to_bytes

        svg = re.sub(r'(?<= textLength=")([^"]+)("[^>]*>([^<]*))', _length_for_resvg, self.svg)
        return bytes(svg_to_bytes(svg, zoom=_PNG_ZOOM, font_files=FONT_FILES))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the chart to a file whose name ends in .svg or .png."""
        Path(path).write_bytes(self._file(Path(path).suffix.lower().removeprefix(".")))

    def _file(self, kind: str) -> bytes:
        check_formats([kind])
        return self.png if kind == "png" else self.svg.encode()

    def _inline(self) -> Markup:
        """The drawing alone, for a page that gives it a caption."""
        box = f"0 0 {WIDTH} {self._canvas.height:g}"
        return element("svg", self._canvas.shapes, viewBox=box, role="img", aria_label=self.title)

    def _repr_svg_(self) -> str:
        return str(self.svg)


class Charts(Mapping[str, Chart]):
    """A result's charts by name. In Jupyter it shows them all."""

    def __init__(self, charts: Iterable[Chart]) -> None:
        self._charts = {chart.name: chart for chart in charts}

    def __getitem__(self, name: str) -> Chart:
        if name not in self._charts:
            raise KeyError(f"this result has no chart {name!r}; it has {', '.join(self) or 'none'}")
        return self._charts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._charts)

    def __len__(self) -> int:
        return len(self._charts)

    def __repr__(self) -> str:
        return f"Charts({list(self)})"

    def _repr_html_(self) -> str:
        return "".join(
            element("figure", Markup(c.svg), element("p", c.reading)) for c in self.values()
        )
