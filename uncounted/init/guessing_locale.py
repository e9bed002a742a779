"""The locale that registers point to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from notices import Notice
from uncounted.init.detect_fields import CZECH_CODE, THAI_TEXT, Recognised
from uncounted.reading import ministry
from uncounted.reading.header_words import meaning

_NAMES = {"forename", "surname", "full_name", "mother_forename"}
_CZECH_NAME = r".*(?:[řěůňťď]|ov[áa]\b|[čž]|[cnkl]ý\b).*"
_DUTCH_NAME = r"(?:.* )?(?:van|de|den|der|ter|ten)\b.*|.*(?:ij|stra\b).*"
_LANGUAGES = {"th": "Thai", "cs": "Czech", "nl": "Dutch", "en": "English"}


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
        yield "th", 20, Notice("sign-ministry")
    for header in found.sheet.headers:
        # Systems everywhere export English headers, which therefore say nothing.
        if (language := (meaning(header) or ("", ""))[1]) not in ("", "en"):
            # "Datum" is both Czech and Dutch.
            yield (
                language,
                int(header.lower() != "datum"),
                Notice("sign-headers", language=_LANGUAGES[language]),
            )
    if any(sample.mostly(THAI_TEXT) for sample in found.samples):
        yield "th", 10, Notice("sign-text", language="Thai")
    for name, places in found.fields.items():
        sample = found.samples[places[-1]]
        if name == "national_id" and sample.id_locale:
            yield sample.id_locale, 10, Notice("sign-ids", language=_LANGUAGES[sample.id_locale])
        if name == "code" and sample.mostly(CZECH_CODE):
            yield "cs", 10, Notice("sign-codes", language="Czech")
        if name in _NAMES and sample.share(_CZECH_NAME) > 0.15:
            yield "cs", 4, Notice("sign-names", language="Czech")
        if name in _NAMES and sample.share(_DUTCH_NAME) > 0.15:
            yield "nl", 4, Notice("sign-names", language="Dutch")
        if sample.is_dates and sample.share(r".*\b25\d\d\b.*") > 0.5:
            yield "th", 10, Notice("sign-years")
