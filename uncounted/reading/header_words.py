"""What registers call their columns, in the language of any locale."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from linkage.cleaning import FIELDS
from linkage.locales import LOCALES, all_words

WORDS = all_words()

_ASIDE = re.compile(r"\(.*?\)|\[.*?\]")
_REWRITES = [pair for locale in LOCALES.values() for pair in locale.header_rewrites.items()]
_KEY_REWRITES = [pair for locale in LOCALES.values() for pair in locale.key_rewrites.items()]


@lru_cache(maxsize=8192)
def header_key(header: str) -> str:
    """What two spellings of one header share."""
    letters = unicodedata.normalize("NFKD", header.casefold().replace("เเ", "แ"))
    key = "".join(c for c in letters if c.isalnum() or "\u0e01" <= c <= "\u0e4e")
    return key or header.strip()


def _keys(words: str) -> list[str]:
    return [header_key(word) for word in words.split("|")]


def _by_key(*, built_in: bool) -> dict[str, tuple[str, list[str]]]:
    """Each header's field, and the locales that use it. A field's own name is English."""
    found: dict[str, tuple[str, list[str]]] = {}
    headers = [(code, *pair) for code, one in LOCALES.items() for pair in one.headers.items()]
    for code, field, words in (*headers, *(("en", field, field) for _, field, _ in headers)):
        for key in _keys(words) if (field in (*FIELDS, "name")) == built_in else ():
            found.setdefault(key, (field, []))[1].append(code)
    return found


_MEANINGS, _OWN = _by_key(built_in=True), _by_key(built_in=False)
_COMMON = frozenset(_keys(WORDS.common_header))


def meaning(header: str) -> tuple[str, list[str]] | None:
    """The field that a header names, or "name" where it may be either, and its locales."""
    if len(header) > 80:
        return None
    for pattern, replacement in _REWRITES:
        header = re.sub(pattern, replacement, header)
    whole = header_key(header)
    if whole in _MEANINGS:
        return _MEANINGS[whole]
    if is_about_a_relative(whole):
        return None
    bare = re.sub(f"(?:{WORDS.form})$", "", header_key(_ASIDE.sub("", header)))
    spellings = (bare, re.sub(WORDS.owner, "", bare), *(re.sub(*p, bare) for p in _KEY_REWRITES))
    return next((_MEANINGS[key] for key in spellings if key in _MEANINGS), None)


def own_field(header: str) -> str | None:
    """The usual name of a useful column that is no built-in field."""
    return _OWN.get(header_key(_ASIDE.sub("", header[:80])), (None,))[0]


def is_common(header: str) -> bool:
    """Whether registers often have this header, for something that is no built-in field."""
    return header_key(header[:80]) in _COMMON or own_field(header) is not None


def is_about_a_relative(key: str) -> bool:
    """Whether the column with this `header_key` describes somebody other than the row's person."""
    return bool(re.search(WORDS.relative, key))
