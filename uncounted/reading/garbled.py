"""Text that was once opened as Western European and then saved: "Novák" as "NovÃ¡k"."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial

from linkage.locales import LOCALES, Locale, all_scripts
from notices import Notice

_BYTE_OF = {ord(bytes([b]).decode("cp1252", "ignore") or chr(b)): b for b in range(0x80, 0xA0)}
_RUN = re.compile(f"[\x80-\xff{''.join(map(chr, _BYTE_OF))}]+")
_LETTERS = re.compile(f"[À-ž{all_scripts()}\u00a0–—‘’“”\ufeff]+")
_SAMPLE_BYTES = 200_000


def ungarbled(content: bytes) -> tuple[bytes, Notice | None]:
    """UTF-8 as it was meant, and what to say if that is not as it was written."""
    start = content[:_SAMPLE_BYTES]
    if b"\xc3" not in start:
        return content, None
    runs = {run for run in _RUN.findall(start.decode(errors="ignore")) if run.strip("\u00a0–’")}
    fits: dict[Callable[[str], str], int] = {
        _from_utf8: sum(_from_utf8(run) != run for run in runs)
    }
    for one in LOCALES.values():
        if one.script_word:
            fits[partial(_in_code_page, one)] = sum(_is_word(one, run) for run in runs)
    restore = next((cache(way) for way, fit in fits.items() if fit > 0.6 * len(runs)), None)
    if restore is None:
        return content, None
    text = _RUN.sub(lambda run: restore(run[0]), content.decode())
    return text.encode(), Notice("letters-restored")


def _bytes(run: str) -> bytes:
    return run.translate(_BYTE_OF).encode("latin-1")


def _from_utf8(run: str) -> str:
    text = _bytes(run).decode(errors="replace")
    return text if _LETTERS.fullmatch(text) else run


def _in_code_page(locale: Locale, run: str) -> str:
    return _bytes(run).decode(locale.code_page, "replace")


def _is_word(locale: Locale, run: str) -> bool:
    """Two accents in a row are common in Western names, so it takes three characters."""
    return len(run) > 2 and bool(re.fullmatch(locale.script_word, _in_code_page(locale, run)))
