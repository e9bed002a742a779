"""A sound key that a name shares with its spelling in Latin letters.

Romanisations differ most in their vowels, so the key is mainly the name's consonants, with those
merged that one spelling or another confuses.
"""

from __future__ import annotations

import unicodedata
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc
from anyascii import anyascii

from linkage.locales import th
from linkage.locales.spelling import Fold, Rule, Undouble, plain_letters, respell

LATIN, THAI = "LATIN", "THAI"
WITH_SOUND_KEY = frozenset(
    {LATIN, THAI, "CYRILLIC", "GREEK", "ARMENIAN", "GEORGIAN", "ARABIC", "HEBREW", "DEVANAGARI"}
)
"""Scripts whose consonants are spelt out. In Chinese or Khmer the letters do not give the sound."""

_ALPHABET = "abcdefghijklmnopqrstuvwxyz"
_ANY_SCRIPT = (
    (
        Rule("ph", "f"),
        Rule("kh", "h"),
        Rule("sch", "s"),
        Rule("t", "", after="[csz]"),
        Rule("c", "k", after="[aoukqlrt#]"),
        Rule("ff", "v", after="#"),
    ),
    # Ukrainian has h for the letter that Russian has as g, and j may be a vowel.
    (Fold({"aeiouyjhg": "", "czx": "s", "q": "k", "w": "v"}),),
    (Undouble(_ALPHABET),),
)

_THAI_LETTERS = (
    (
        Rule("ว", "u", before=th.CONSONANT, after="[กงดนบมย]"),
        Rule("ย", "", before="\u0e35", after=th.NO_VOWEL),
        Rule("ย", "i", before="[^#]", after=th.NO_VOWEL),
        Rule("อ", "", before="#", after="[\u0e34\u0e35\u0e36\u0e37\u0e38\u0e39]"),
        Rule("ทร", "s", before="#"),
        Rule("ห", "", after="[งนมยรลว]"),
    ),
    (
        Fold(
            {"กค": "k", "ง": "G", "จช": "c", "ส": "s", "ดตท": "t", "น": "n", "บปพฟ": "p", "มำ": "m"}
            | {"ย": "y", "ร": "r", "ฤ": "R", "ล": "l", "ว": "w", "ห": "h", "อ": "a", "ไเแโ": ""}
            | {"\u0e34\u0e35": "i", "\u0e36\u0e37\u0e38\u0e39": "u", "\u0e30\u0e31า": "a"}
        ),
    ),
)
# At the end of a Thai syllable s, ch and t are one sound, and so are l, r and n. Some spellings
# follow the letter and some the sound, so only a name's first consonant can be told exactly.
_BESIDE_THAI = (
    (Rule("ck", "k"), Rule("sh", "c"), Rule("sr", "s")),
    (Rule("ee", "i"), Rule("oo", "u"), Rule("y", "i", before="[^#]", after="[^aeiou]")),
    (Fold({"gq": "k", "j": "c", "zx": "s", "d": "t", "bf": "p", "v": "w", "eo": "a"}),),
    (Rule("[cs]", "t", before="[^#]"), Rule("[lr]", "n", before="[^#]")),
    (Rule("[ahwy]", "", before="[^#]"),),
    (Undouble(_ALPHABET),),
)


def script_of(letter: str) -> str:
    """As Unicode names it. Whatever is no letter goes with Latin.

    >>> [script_of(letter) for letter in "éЖก7"]
    ['LATIN', 'CYRILLIC', 'THAI', 'LATIN']
    """
    is_letter = unicodedata.category(letter)[0] in "LM"
    return unicodedata.name(letter, LATIN).split()[0] if is_letter else LATIN


@cache
def plain_words() -> dict[int, str]:
    """A table for `str.translate`: no Latin diacritics, and a space between any two words."""
    letters = {**plain_letters(), "ß": "ss", "-": " ", ".": " ", "'": "", "’": ""}
    return {ord(letter): plain for letter, plain in letters.items()}


def _in_ascii(names: pa.Array) -> pa.Array:
    """Letter for letter, in lower case."""
    return pa.array([anyascii(name).lower() for name in names.to_pylist()], pa.string())


def shared_sound_keys(names: pa.Array, *, beside_thai: bool) -> pa.Array:
    """Keys for names in any script. Those made `beside_thai` allow for Thai ways of spelling.

    >>> keys = shared_sound_keys(pa.array(["สมศักดิ์", "Somsak", "Somchai"]), beside_thai=True)
    >>> keys.to_pylist()
    ['smtk', 'smtk', 'smti']
    >>> shared_sound_keys(pa.array(["Олексій", "Oleksiy"]), beside_thai=False).to_pylist()
    ['lks', 'lks']
    """
    if not beside_thai:
        return respell(pc.replace_substring(_in_ascii(names), "x", "ks"), _ANY_SCRIPT)
    names = respell(names, (*th.LOCALE.sounds, *_THAI_LETTERS))
    names = pc.replace_substring(pc.replace_substring(names, "G", "ng"), "R", "ri")
    return respell(_in_ascii(names), _BESIDE_THAI)
