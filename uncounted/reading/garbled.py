"""Text that was once opened as Western European and then saved: "Novák" as "NovÃ¡k"."""

from __future__ import annotations

import re
from functools import cache

from notices import Notice

THAI_WORD = re.compile("(?:[เแโใไ]{0,2}[ก-ฮ][ะ-ฺๅ็-๎]{0,4}|[ๆฯ])+|[๐-๙]+")
_BYTE_OF = {ord(bytes([b]).decode("cp1252", "ignore") or chr(b)): b for b in range(0x80, 0xA0)}
_RUN = re.compile(f"[\x80-\xff{''.join(map(chr, _BYTE_OF))}]+")
_LETTERS = re.compile("[À-ž\u0e01-\u0e5b\u00a0–—‘’“”\ufeff]+")
_SAMPLE_BYTES = 200_000


def ungarbled(content: bytes) -> tuple[bytes, Notice | None]:
    """UTF-8 as it was meant, and what to say if that is not as it was written."""
    start = content[:_SAMPLE_BYTES]
    if b"\xc3" not in start:
        return content, None
    runs = {run for run in _RUN.findall(start.decode(errors="ignore")) if run.strip("\u00a0–’")}
    if sum(_from_utf8(run) != run for run in runs) > 0.6 * len(runs):
        restore = cache(_from_utf8)
    elif sum(map(_is_thai, runs)) > 0.6 * len(runs):
        restore = cache(_from_thai)
    else:
        return content, None
    text = _RUN.sub(lambda run: restore(run[0]), content.decode())
    return text.encode(), Notice("letters-restored")


def _bytes(run: str) -> bytes:
    return run.translate(_BYTE_OF).encode("latin-1")


def _from_utf8(run: str) -> str:
    text = _bytes(run).decode(errors="replace")
    return text if _LETTERS.fullmatch(text) else run


def _from_thai(run: str) -> str:
    return _bytes(run).decode("cp874", "replace")


def _is_thai(run: str) -> bool:
    """Two accents in a row are common in Western names, so it takes three characters."""
    return len(run) > 2 and THAI_WORD.fullmatch(_from_thai(run)) is not None
