"""Small helpers for notices and errors."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence

from notices.notice import Notice


def some(items: Sequence[object], most: int = 8) -> Notice:
    """The first few items, and how many more there are."""
    if len(items) > most:
        return Notice("and-more", shown=list(items[:most]), more=len(items) - most)
    return Notice("all-of", shown=list(items))


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the choice most like `word`, or else all of them."""
    names = list(choices)
    near = difflib.get_close_matches(word, names, n=1)
    return f"Did you mean {near[0]!r}?" if near else f"Choose from {', '.join(names)}."
