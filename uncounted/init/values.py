"""What a sample of a column's values looks like."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from linkage.dates import western_year
from linkage.locales import LOCALES
from uncounted.reading.header_words import WORDS
from uncounted.reading.sheet import Sheet, trimmed

_SAMPLE = 1_000
_MOST = 0.7
_NO_VALUE = re.compile(rf"[-?.0x/ ]+|{WORDS.no_value}", re.IGNORECASE)
_YEAR = r"(?:19|20|24|25)\d\d"
_DATE = re.compile(
    rf"(?P<first>{_YEAR})(?:[-/.]\d\d?[-/.]\d\d?|[01]\d[0-3]\d)(?:[ T]\d\d?:.*)?"
    rf"|\d\d?(?:[-/. ]+\d\d?[-/. ]+|[-. ]*[^\d]{{3,20}})(?P<last>{_YEAR})(?: \d\d?:.*)?"
    r"|\d\d?([-/.])\d\d?\3\d\d"
)


@dataclass(frozen=True, repr=False)
class Sample:
    """Values from all through a column, without blanks and words for "unknown"."""

    values: Sequence[str]
    filled: float

    @classmethod
    def of(cls, sheet: Sheet, position: int) -> Sample:
        column = sheet.columns[position]
        # Rows at random and not at a fixed step, which could fall in with a pattern of the file.
        chosen = np.random.default_rng(0).random(len(column)) * len(column) < _SAMPLE
        cells = trimmed(column.filter(pa.array(chosen))).to_pylist()
        values = [_plain(cell) for cell in cells if cell and not _NO_VALUE.fullmatch(cell)]
        return cls(values, len(values) / max(len(cells), 1))

    def share(self, pattern: str) -> float:
        """The share of the values that match, in any case."""
        matches = re.compile(pattern, re.IGNORECASE).fullmatch
        return sum(bool(matches(value)) for value in self.values) / max(len(self.values), 1)

    def mostly(self, pattern: str) -> bool:
        return self.share(pattern) >= _MOST

    def numbers_within(self, least: int, most: int) -> bool:
        """Whether most values are whole numbers in this range."""
        numbers = [int(v) for v in self.values if v.isdecimal() and len(v) < 9]
        return sum(least <= n <= most for n in numbers) >= _MOST * max(len(self.values), 1)

    @cached_property
    def distinct(self) -> int:
        return len(set(self.values))

    @cached_property
    def is_dates(self) -> bool:
        return self.mostly(_DATE.pattern)

    @cached_property
    def years_ago(self) -> list[int]:
        """How long ago each date with a whole year is, rising."""
        dates = filter(None, map(_DATE.fullmatch, self.values))
        years = [int(year) for date in dates if (year := date["first"] or date["last"])]
        now = datetime.date.today().year
        return sorted(now - western_year(year) for year in years)

    @cached_property
    def id_locale(self) -> str | None:
        """The locale whose national ID's check most of the values pass."""
        if self.is_dates or not self.mostly(r"\d[\d /.-]{6,20}"):
            return None
        numbers = [re.sub(r"[^0-9]", "", value) for value in self.values]
        for code, locale in LOCALES.items():
            if (kind := locale.id_format) is None:
                continue
            fit = [n.zfill(kind.length) for n in numbers if kind.shortest <= len(n) <= kind.length]
            digits = np.frombuffer("".join(fit).encode(), np.uint8).reshape(-1, kind.length) - 48
            if fit and kind.is_valid(digits).sum() >= max(_MOST * len(numbers), 2):
                return code
        return None


def _plain(cell: str) -> str:
    """With Western digits, composed accents, and 12 for 12.0."""
    text = re.sub(r"\d", lambda digit: str(int(digit[0])), unicodedata.normalize("NFC", cell[:200]))
    return re.sub(r"^(\d+)\.0+$", r"\1", text)
