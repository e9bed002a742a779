"""What differs from country to country. A new locale is one file and one entry of `_CODES`."""

from importlib import import_module

from linkage.errors import LinkageError
from linkage.locales.locale import Locale, Words

__all__ = ["LOCALES", "Locale", "get_locale"]

_CODES = ("th", "cs", "nl", "en")
LOCALES: dict[str, Locale] = {code: import_module(f"{__name__}.{code}").LOCALE for code in _CODES}


def get_locale(code: str) -> Locale:
    """The locale of that code.

    >>> get_locale("th").calendar_offsets
    (0, 543)
    """
    if code not in LOCALES:
        raise LinkageError(f"There is no locale {code!r}. Use one of {', '.join(LOCALES)}.")
    return LOCALES[code]


def all_words() -> Words:
    """For each kind of word, a pattern that matches those of any locale."""
    kinds = zip(*(locale.words for locale in LOCALES.values()), strict=True)
    return Words(*("|".join(filter(None, patterns)) for patterns in kinds))


def all_scripts() -> str:
    """The ranges of the letters other than Latin, to stand between a pattern's square brackets."""
    return "".join(locale.script for locale in LOCALES.values())
