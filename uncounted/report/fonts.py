"""The type face that files carry: Arimo, which has Arial's widths, joined to Noto Sans Thai."""

from __future__ import annotations

import base64
import json
import unicodedata
from functools import cache
from pathlib import Path

ASSETS = Path(__file__).with_name("assets")
_WEIGHTS = {"Regular": 400, "Bold": 700}
FONT_FILES = [str(ASSETS / f"UncountedSans-{weight}.ttf") for weight in _WEIGHTS]
# Prose is sharper in a hinted font of the reader's own. Charts need the one that was measured.
FAMILIES = "Arial, Helvetica, 'Liberation Sans', 'Uncounted Sans', 'Noto Sans Thai', sans-serif"
CHART_FAMILIES = f"'Uncounted Sans', {FAMILIES}"

_LETTERS = json.loads((ASSETS / "letters.json").read_bytes())
_BEYOND_BASIC = frozenset(_LETTERS["Regular"]) - frozenset(_LETTERS["basic"])
# In ems. Noto's Hebrew, Lao, Devanagari, Khmer and Burmese letters average 0.5 to 0.7.
_OTHER_LETTER = 0.6


def letter_width(letter: str, bold: bool = False) -> float:
    """In ems: measured for a letter that is carried, and a guess for any other."""
    widths: dict[str, float] = _LETTERS["Bold" if bold else "Regular"]
    if letter in widths:
        return widths[letter]
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0.0
    return 1.0 if unicodedata.east_asian_width(letter) in "WF" else _OTHER_LETTER


def font_css(text: str) -> str:
    """The style rules that carry the face: only its basic letters, if `text` needs no more."""
    part = "basic" if _BEYOND_BASIC.isdisjoint(text) else "full"
    return "".join(_face(weight, part) for weight in _WEIGHTS)


@cache
def _face(weight: str, part: str) -> str:
    data = base64.b64encode((ASSETS / f"UncountedSans-{weight}-{part}.woff2").read_bytes()).decode()
    return (
        f"@font-face{{font-family:'Uncounted Sans';font-weight:{_WEIGHTS[weight]};"
        f"src:url(data:font/woff2;base64,{data})}}"
    )
