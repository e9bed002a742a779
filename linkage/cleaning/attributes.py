"""Sex, age and the user's own fields."""

from __future__ import annotations

import re
from collections import Counter
from functools import cache

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.cleaning.column import Column, as_mask, matches, replaced, texts_of
from linkage.cleaning.name_parser import any_of
from linkage.cleaning.problems import Log, Problem
from linkage.cleaning.text import (
    BLANKS_OR_NAMES,
    EXPORTED_BLANKS,
    is_placeholder,
    tidy,
    whole_number,
    word_key,
)
from linkage.locales import Locale, all_words, get_locale, latin
from notices import Notice

NO_AGE = -1
OTHER_SEX = "X"

_OLDEST = 120
_MOST_LABELS = 200
_SEX_CODES = {"1": "M", "01": "M", "2": "F", "02": "F", "3": OTHER_SEX}
_UNKNOWN_SEXES = {"0", "8", "9", "99", "u", "n", "o"}

_BLANKS = EXPORTED_BLANKS - {"None"} | set(BLANKS_OR_NAMES)


def clean_sex(written: Column, locale: Locale, log: Log) -> Column:
    """`M`, `F`, `OTHER_SEX` or nothing."""
    texts = written.values.to_pylist()
    read = [read_sex(text, locale) for text in texts]
    plain = np.array([whole_number(tidy(text)) for text in texts], dtype=object)
    zeros, ones, twos = (written.counts()[plain == code].sum() for code in "012")
    if ones and not twos and zeros >= max(2, ones / 20):
        log.notes.append(Notice("sex-coding-unclear"))
        unknown = ("", Problem.UNREADABLE)
        read = [
            unknown if code in ("0", "1") else one for code, one in zip(plain, read, strict=True)
        ]
    log.each("sex", written, np.ones(len(read), bool), ([p] if p else [] for _, p in read))
    return written.with_values(texts_of([sex for sex, _ in read]))


def read_sex(written: str, locale: Locale) -> tuple[str, Problem | None]:
    """One value's sex, and what was wrong with it.

    >>> [read_sex(text, get_locale("cs"))[0] for text in ("muž", "Ž", "2 - žena", "9")]
    ['M', 'F', 'F', '']
    """
    text = whole_number(tidy(locale.names.repair(tidy(written))))
    if not text:
        return "", None
    words, key = _sex_words(locale), word_key(text)
    # A label beside its code, or in two languages: the words decide, if they agree.
    named = {words.get(word_key(word), "") for word in re.split(r"[\d ()/=:-]+", text) if word}
    sex = words.get(key) or (named.pop() if len(named) == 1 else "")
    if sex and not text.startswith("-"):
        return sex, Problem.OTHER_SEX if sex == OTHER_SEX else None
    unknown = key in _UNKNOWN_SEXES or is_placeholder(text, locale)
    return "", Problem.PLACEHOLDER if unknown else Problem.UNREADABLE


def clean_age(written: Column, locale: Locale, log: Log) -> NDArray[np.int16]:
    """Each row's completed years, or `NO_AGE`."""
    texts = written.values.to_pylist()
    read = [_read_age(text, locale) for text in texts]
    ages = np.array([age for age, _ in read], np.int16)
    counts = written.counts()
    log.each("age", written, np.ones(len(read), bool), ([p] if p else [] for _, p in read))
    # 0 and 99 are ages, but not on several rows of a list with hardly anybody near them.
    for code, near in ((0, range(1, 10)), (99, range(90, 99))):
        coded = ages == code
        others = counts[~coded & (ages != NO_AGE)].sum()
        if others and counts[coded].sum() > 2 * counts[np.isin(ages, near)].sum() + 2:
            log.values("age", written, coded, Problem.PLACEHOLDER)
            ages[coded] = NO_AGE
    if (unread := log.count("age", Problem.UNREADABLE)) > counts[ages != NO_AGE].sum():
        log.notes.append(Notice("ages-not-years", count=unread))
    return np.take(ages, written.places)


def clean_own_field(field: str, written: Column, locale: Locale, log: Log) -> Column:
    """Tidy text, with whole numbers as such and one spelling of each label."""
    values = written.values
    if len(values) <= _MOST_LABELS:
        odd = np.ones(len(values), dtype=bool)
    else:
        word = f"(?:[!-~]|{latin.LETTER}|{locale.names.word})+"
        odd = ~matches(values, f"^{word}(?: {word})*$") | matches(
            values, any_of([r"\.0$|[eE]\+|_x000|&nbsp;", locale.names.faults])
        )
        odd |= as_mask(pc.is_in(values, texts_of(sorted(_BLANKS))))
    texts = values.filter(odd).to_pylist()
    read = [_read_own(text, locale) for text in texts]
    if odd.all():
        read = _one_spelling(read, written.counts().tolist())
    log.each(field, written, odd, ([problem] if problem else [] for _, problem in read))
    return written.with_values(replaced(values, odd, [text for text, _ in read]))


def _read_own(written: str, locale: Locale) -> tuple[str, Problem | None]:
    text = tidy(written)
    in_script = locale.script and re.search(f"[{locale.script}]", text)
    mended = tidy(locale.names.repair(text)) if in_script else text
    if mended in _BLANKS:
        return "", Problem.PLACEHOLDER
    return whole_number(mended), Problem.TYPING if mended != text else None


def _one_spelling(
    read: list[tuple[str, Problem | None]], counts: list[int]
) -> list[tuple[str, Problem | None]]:
    rows: Counter[str] = Counter()
    for (text, _), count in zip(read, counts, strict=True):
        rows[text] += count
    usual = {text.lower(): text for text in sorted(rows, key=lambda text: (rows[text], text))}
    return [
        (text, problem) if usual[text.lower()] == text else (usual[text.lower()], Problem.SPELLING)
        for text, problem in read
    ]


def _read_age(written: str, locale: Locale) -> tuple[int, Problem | None]:
    text = whole_number(tidy(written)).lower()
    if not text:
        return NO_AGE, None
    found = _age_pattern(locale).fullmatch(text)
    if not found:
        unknown = is_placeholder(text, locale) or re.fullmatch(r"-[19]+(\.0)?", text)
        return NO_AGE, Problem.PLACEHOLDER if unknown else Problem.UNREADABLE
    if found["infant"]:
        return int(found["infant"]) // 12, None
    if found["newborn"]:
        return 0, None
    if int(found["years"]) > _OLDEST:
        dummy = found["years"] in ("888", "998", "999", "9999")
        return NO_AGE, Problem.PLACEHOLDER if dummy else Problem.IMPOSSIBLE_AGE
    return int(found["years"]), None


@cache
def _age_pattern(locale: Locale) -> re.Pattern[str]:
    english = get_locale("en")
    years = rf" ?(?:{locale.year_words}|{english.year_words})\.?"
    months = rf" ?(?:{locale.month_words}|{english.month_words})\.?"
    days = rf" ?(?:{locale.day_words}|{english.day_words})\.?"
    return re.compile(
        rf"(?:(?:{all_words().about_age})\.? ?)*(?P<years>[0-9]{{1,4}})(?:[.,][0-9]+)?"
        rf"(?:{years}(?:,? ?[0-9]{{1,2}}(?:{months}|{days}|[md]))*)?"
        rf"|(?P<infant>[0-9]{{1,2}}){months}|(?P<newborn>[0-4]?[0-9]){days}"
    )


@cache
def _sex_words(locale: Locale) -> dict[str, str]:
    others = all_words().other_sex.replace("|", " ")
    groups = {others: OTHER_SEX, **get_locale("en").sexes, **locale.sexes}
    return _SEX_CODES | {word_key(w): sex for words, sex in groups.items() for w in words.split()}
