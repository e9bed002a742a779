"""The locale that registers point to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from linkage.dates import BUDDHIST_OFFSET
from linkage.locales import LOCALES
from notices import Notice
from uncounted.init.detect_fields import Recognised
from uncounted.reading import ministry
from uncounted.reading.header_words import meaning

_NAMES = {"forename", "surname", "full_name", "mother_forename"}


def guess_locale(registers: Sequence[Recognised]) -> tuple[str, Notice]:
    """The locale, and the reason for it. Values count for more than headers."""
    signs = [sign for found in registers for sign in _signs(found)]
    weights: Counter[str] = Counter()
    for locale, weight, _ in signs:
        weights[locale] += weight
    if not weights:
        return "en", Notice("locale-by-default")
    locale = weights.most_common(1)[0][0]
    reasons = dict.fromkeys(reason for code, _, reason in signs if code == locale)
    return locale, Notice("all-of", shown=[*reasons])


def _signs(found: Recognised) -> Iterator[tuple[str, int, Notice]]:
    if ministry.standard_columns(found.sheet):
        yield ministry.LOCALE, 20, Notice("sign-ministry")
    for _, codes in filter(None, map(meaning, found.sheet.headers)):
        # Systems everywhere export English headers, which therefore say nothing.
        if "en" not in codes:
            # "Datum" is both Czech and Dutch.
            weight = int(len(set(codes)) == 1)
            yield codes[0], weight, Notice("sign-headers", language=LOCALES[codes[0]].language)
    for code, locale in LOCALES.items():
        if locale.script and any(one.mostly(f".*[{locale.script}].*") for one in found.samples):
            yield code, 10, Notice("sign-text", language=locale.language)
    for (name, places), (code, locale) in product(found.fields.items(), LOCALES.items()):
        sample, buddhist = found.samples[places[-1]], BUDDHIST_OFFSET in locale.calendar_offsets
        if name == "national_id" and sample.id_locale == code:
            yield code, 10, Notice("sign-ids", language=locale.language)
        if name == "code" and sample.mostly(locale.words.code):
            yield code, 10, Notice("sign-codes", language=locale.language)
        if name in _NAMES and sample.share(locale.words.name) > 0.15:
            yield code, 4, Notice("sign-names", language=locale.language)
        if buddhist and sample.is_dates and sample.share(r".*\b25\d\d\b.*") > 0.5:
            yield code, 10, Notice("sign-years")
