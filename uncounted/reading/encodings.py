"""From a text file's bytes to UTF-8.

Nearly any bytes decode in nearly any code page, so each reading is scored by how likely its words
are in its language, and the study's locale settles near ties.
"""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import islice

import pyarrow as pa

from linkage.locales import LOCALES, Locale, all_scripts
from notices import Notice
from uncounted.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PUNCTUATION = "\u00a0–—‘’‚“”„…•€£°§´«»×·½²µ©®™"
_PUNCTUATION_SCORE, _SCRIPT_SCORE, _IMPOSSIBLE = -5.0, -3.0, -14.0
_LOCALE_BONUS, _CLEAR_LEAD, _WORST_MEAN = 6.0, 2.0, -8.0
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_CHUNK = 1 << 20
_SAMPLE_WORDS = 200
_BYTE_OF = {ord(bytes([b]).decode("cp1252", "ignore") or chr(b)): b for b in range(0x80, 0xA0)}
_RUN = re.compile(f"[\x80-\xff{''.join(map(chr, _BYTE_OF))}]+")
_LETTERS = re.compile(f"[À-ž{all_scripts()}\u00a0–—‘’“”\ufeff]+")
_SAMPLE_BYTES = 200_000


def to_utf8(
    content: bytes, where: str, encoding: str | None, locale: str | None
) -> tuple[bytes, Notice | None]:
    """The text as UTF-8, and what to say of its encoding: nothing where no guess was needed."""
    if marked := marked_encoding(content):
        return _recode(content, marked, where), None
    if not encoding and (wide := _unmarked_wide(content[:4096])):
        return _recode(content, wide, where), Notice("encoding-guessed", encoding=wide)
    if encoding and not encoding.startswith("utf-8"):
        if not encoding.startswith("utf") and _is_utf8(content) and _has_utf8_words(content):
            return content, Notice("encoding-overruled", given=encoding)
        return _recode(content, encoding, where), None
    if _is_utf8(content):
        return (content, None) if encoding else _ungarbled(content)
    if encoding or _has_utf8_words(content):
        raise InputError(
            f"{where}, line {_bad_line(content, 'utf-8')}: a character is not in the encoding "
            "UTF-8, which the rest of the file has or was said to have. Retype it, save the whole "
            "file in one encoding, or correct `encoding`."
        )
    best, said = _likeliest_code_page(content, where, locale)
    return _recode(content, best, where), said


def marked_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, where a byte-order mark says so."""
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _is_utf8(content: bytes) -> bool:
    ends = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        text = pa.Array.from_buffers(pa.large_string(), 1, [None, ends, pa.py_buffer(content)])
        text.validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _unmarked_wide(start: bytes) -> str | None:
    """UTF-16 shows in the high bytes, which are 0 for Latin and 14 for Thai."""
    if b"\0" not in start:
        return None
    for name, high, low in (("le", start[1::2], start[::2]), ("be", start[::2], start[1::2])):
        if high.count(0) + high.count(14) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return f"utf-16-{name}"
    return None


def _recode(content: bytes, encoding: str, where: str) -> bytes:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        return b"".join(
            decoder.decode(content[start : start + _CHUNK], start + _CHUNK >= len(content)).encode()
            for start in range(0, len(content), _CHUNK)
        )
    except UnicodeError:
        pass
    raise InputError(
        f"{where}, line {_bad_line(content, encoding)}: a character is not in the encoding "
        f"{encoding}. Give the right `encoding`, or save the file as UTF-8."
    )


def _bad_line(content: bytes, encoding: str) -> int:
    try:
        content.decode(encoding)
    except UnicodeDecodeError as error:
        return 1 + max(content.count(end, 0, error.start) for end in (b"\n", b"\r"))
    except UnicodeError:
        pass
    return 1


def _words(content: bytes) -> list[bytes]:
    """Distinct words with a byte beyond ASCII, from all through the file."""

    size = max(2_000, 100_000 // (1 + len(content) // _CHUNK))

    def pieces() -> Iterator[bytes]:
        for start in range(0, len(content), _CHUNK):
            chunk = content[start : start + _CHUNK]
            if not chunk.isascii() and (first := _HIGH_BYTE.search(chunk)):
                at = start + first.start()
                piece = content[max(at - 20, 0) : at + size]
                # A piece that starts within a word would start within a character.
                yield from _WORD.findall(piece)[bool(start and first.start() < 4) :]

    words = list(dict.fromkeys(islice(pieces(), 200_000)))
    return words[:: 1 + len(words) // _SAMPLE_WORDS]


def _has_utf8_words(content: bytes) -> bool:
    """Whether some words are UTF-8 beyond chance: in a code page a few pairs of bytes are too."""
    if content.startswith(codecs.BOM_UTF8):
        return True
    words = _words(content)
    texts = [word.decode("utf-8", "replace") for word in words]
    sound = re.compile(f"[A-Za-zÀ-ž\u0300-\u030c{all_scripts()}]+")
    return sum(bool(sound.fullmatch(text)) for text in texts) > 0.05 * len(words)


def _likeliest_code_page(content: bytes, where: str, locale: str | None) -> tuple[str, Notice]:
    """The best reading. It is in doubt if another gives other letters and is about as good."""
    words = _words(content)
    size = max(sum(byte > 127 for word in words for byte in word), 1)
    readings = []
    pages = [(rarity, p, one) for one in LOCALES.values() for p, rarity in one.code_pages.items()]
    # A tie goes to the commoner, then to Windows and DOS, and not by the order of the locales.
    pages.sort(key=lambda page: (page[0], page[1].startswith("cp"), page[1]), reverse=True)
    for rarity, encoding, one in pages:
        texts = [word.decode(encoding, "replace") for word in words]
        fit = sum(_score(text, one) for text in texts)
        if fit / size > _WORST_MEAN:
            readings.append((fit + rarity + _LOCALE_BONUS * (locale == one.code), encoding, texts))
    if not readings:
        *others, last = (one.language for one in LOCALES.values())
        raise InputError(
            f"{where}: the encoding is not UTF-8, nor a usual one for {', '.join(others)} or "
            f'{last}. Name it, as in encoding = "cp1251", or save the file as UTF-8.'
        )
    top, best, read = max(readings, key=lambda reading: reading[0])
    rivals = (name for fit, name, texts in readings if texts != read and top - fit < _CLEAR_LEAD)
    if rival := next(rivals, None):
        return best, Notice("encoding-in-doubt", encoding=best, rival=rival)
    return best, Notice("encoding-guessed", encoding=best)


def _score(word: str, locale: Locale) -> float:
    """The log-likelihood of the word's characters beyond ASCII."""
    total = 0.0
    if locale.script:
        for run in re.finditer(f"[{locale.script}]+", word):
            beside = word[max(run.start() - 1, 0) : run.start()] + word[run.end() : run.end() + 1]
            among_latin = len(run[0]) < 3 and re.search("[A-Za-z]", beside)
            sound = re.fullmatch(locale.script_word or ".*", run[0]) and not among_latin
            total += len(run[0]) * (_SCRIPT_SCORE if sound else _IMPOSSIBLE)
        word = re.sub(f"[{locale.script}]+", " ", word)
    run_length = 0
    for place, letter in enumerate(word):
        run_length = 0 if letter.isascii() else run_length + 1
        before, after = word[place - 1 : place], word[place + 1 : place + 2]
        if letter in _PUNCTUATION:
            within = before.isalpha() and after.isalpha() and letter not in "\u00a0’´–"
            total += _IMPOSSIBLE if within else _PUNCTUATION_SCORE
        elif run_length:
            odd_case = (letter.isupper() and before.islower()) or (
                letter.islower() and after.isupper()
            )
            share = next((s for some, s in locale.letters.items() if letter.lower() in some), 0)
            total += math.log(share) if share and run_length <= 4 and not odd_case else _IMPOSSIBLE
    return total


def _ungarbled(content: bytes) -> tuple[bytes, Notice | None]:
    """Restore text that was once opened as Western European and saved: "Novák" as "NovÃ¡k"."""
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
