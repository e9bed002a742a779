"""What the locales share for names in Latin letters. Registers everywhere hold some English."""

import re

LETTER = "[A-Za-zÀ-ÖØ-Þà-öø-ÿĀ-įĹ-ľŁ-ňŌ-ž]"
WORD = LETTER + "{2,}"
CONSONANTS = "bcdfghjklmnpqrstvwxz"

TITLES = {"mr|mister|mstr": "M", "mrs|ms|miss": "F", "mx|dr|prof|professor": ""}
SUFFIXES = r"jr|sr|jnr|snr|ph\.? ?d|msc|bsc|esq"
ALIAS_MARKER = r" (?:alias|a\.?k\.?a\.?|a/k/a|also known as|known as) "
OTHER_SURNAME = "(?:née|nee|formerly) "
PARTICLES = "van, von, de, der, den, ten, ter, da, das, di, do, dos, du, del, della, la, le, zu"

_LETTERS = re.compile(r"[^\W\d_]+")


def capitalise(word: str) -> str:
    """One capitalisation for a word, however it was typed.

    >>> [capitalise(word) for word in ("ŠÁRKA", "o'brien", "MCDONALD-smith")]
    ['Šárka', "O'Brien", 'McDonald-Smith']
    """
    if word.lower() == word.upper():
        return word
    return _LETTERS.sub(lambda letters: _capitalise_letters(letters[0]), word)


def _capitalise_letters(letters: str) -> str:
    if letters.lower().startswith("mc") and len(letters) > 3:
        return "Mc" + _capitalise_letters(letters[2:])
    capital = letters[0].upper()
    # Neither ß nor İ has one letter in the other case.
    return (capital if len(capital) == 1 else letters[0]) + letters[1:].replace("İ", "i").lower()
