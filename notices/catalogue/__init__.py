"""The severity and English words of every notice, by its code. See docs/notices.md."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from importlib.resources import files


class Severity(IntEnum):
    """How far a notice should shake trust in a figure."""

    NOTE = 0  # It says what was done.
    CAUTION = 1  # It may bear on the figure, and is worth a look.
    SERIOUS = 2  # The figure may be far off.
    CRITICAL = 3  # The input is suspect, or there is no figure.


@dataclass(frozen=True)
class Entry:
    """`one` takes the place of `text` where the value `count` is 1."""

    place: int
    severity: Severity
    text: str
    one: str | None = None


@cache
def catalogue() -> dict[str, Entry]:
    """Every entry of this folder's TOML files."""
    parts = sorted((p for p in files(__name__).iterdir() if p.name.endswith(".toml")), key=str)
    # Read as one text, so that a code which stands twice is an error.
    tables = tomllib.loads("\n".join(part.read_text("utf-8") for part in parts))
    return {
        code: Entry(place, Severity[table.pop("severity", "note").upper()], **table)
        for place, (code, table) in enumerate(tables.items())
    }
