"""A list's anonymous codes: cleaned where they are given, and built where they are not."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pyarrow.compute as pc

from linkage.cleaning.column import Column, is_filled, matches, replaced
from linkage.cleaning.dates import birth_part
from linkage.cleaning.problems import Log, Problem
from linkage.cleaning.text import fold, is_placeholder, tidy
from linkage.codes import SCHEMES, CodeScheme, Reading
from linkage.locales import Locale, all_scripts
from notices import Notice

_FILLER = r"^(?:[X0]+|[X9]{4,})$"
_NOT_IN_A_CODE = f"[^0-9A-Z{all_scripts()}]"
_PROBLEMS = {
    Reading.MENDED: Problem.CODE_FORM,
    Reading.NO_SUCH_DAY: Problem.NO_SUCH_DAY,
    Reading.NO_CODE: Problem.PLACEHOLDER,
    Reading.MISSHAPEN: Problem.NOT_A_CODE,
}


def clean_codes(
    written: Mapping[str, Column],
    fields: Mapping[str, Column],
    chosen: CodeScheme | None,
    locale: Locale,
    log: Log,
) -> Column | None:
    """The field `code`, if the list has one or has what it is built from."""
    scheme = chosen or SCHEMES.get(locale.code_scheme or "")
    given = None
    if "code" in written:
        if scheme and not chosen and not _mostly_fits(written["code"], scheme, locale):
            log.notes.append(Notice("codes-not-usual", scheme=scheme.name))
            scheme = None
        given = _clean_given(written["code"], scheme, locale, log)
        if chosen and 2 * log.count("code", Problem.NOT_A_CODE) > written["code"].filled().sum():
            log.notes.append(Notice("codes-not-of-scheme", scheme=chosen.name))
    sources = {**fields, **_birthday(written, fields, scheme, locale)}
    lacking = [field for field in scheme.fields if field not in sources] if scheme else []
    if scheme is None or lacking:
        if chosen and given is None:
            log.notes.append(Notice("code-not-built", fields=lacking))
        return given
    pieces = [
        sources[part.field].with_values(part.write(sources[part.field].values, scheme)).texts()
        for part in scheme.parts
    ]
    built = Column.encode(scheme.join(pieces))
    if given is not None:
        log.rows("code", written["code"], built.filled() & ~given.filled(), Problem.CODE_BUILT)
        return given.otherwise(built)
    if count := log.rows("code", built, ~built.filled(), Problem.CODE_PARTS):
        log.notes.append(Notice("code-partly-built", scheme=scheme.name, count=count))
    else:
        log.notes.append(Notice("code-built", scheme=scheme.name))
    return built


def _clean_given(written: Column, scheme: CodeScheme | None, locale: Locale, log: Log) -> Column:
    values = written.values
    standard = scheme.standard if scheme and scheme.standard else r"[A-Z]*\d[A-Z\d]*"
    odd = is_filled(values) & (~matches(values, f"^(?:{standard})$") | matches(values, _FILLER))
    read = [_read(text, scheme, locale) for text in values.filter(odd).to_pylist()]
    log.each("code", written, odd, ([problem] if problem else [] for _, problem in read))
    return written.with_values(replaced(values, odd, [code for code, _ in read]))


def _read(written: str, scheme: CodeScheme | None, locale: Locale) -> tuple[str, Problem | None]:
    text = tidy(written)
    if not text:
        return "", None
    number = re.fullmatch(r"([0-9]+)\.0", text)
    bare = number[1] if number else re.sub(_NOT_IN_A_CODE, "", fold(text).upper())
    if is_placeholder(text, locale) or is_placeholder(bare, locale) or re.match(_FILLER, bare):
        return "", Problem.PLACEHOLDER
    code, reading = scheme.read(bare, scheme.padding) if scheme else (bare, Reading.SOUND)
    return code, _PROBLEMS.get(reading, None if code == written.strip() else Problem.CODE_FORM)


def _mostly_fits(written: Column, scheme: CodeScheme, locale: Locale) -> bool:
    """Whether a column is of the locale's usual scheme, and not a register's own numbering."""
    counts = written.counts() * is_filled(written.values)
    if 2 * counts[matches(written.values, f"^(?:{scheme.standard})$")].sum() >= counts.sum():
        return True
    problems = [_read(text, scheme, locale)[1] for text in written.values.to_pylist()]
    misfits = counts[[problem is Problem.NOT_A_CODE for problem in problems]].sum()
    coded = counts[[problem is not Problem.PLACEHOLDER for problem in problems]].sum()
    return bool(2 * misfits <= coded)


def _birthday(
    written: Mapping[str, Column],
    fields: Mapping[str, Column],
    scheme: CodeScheme | None,
    locale: Locale,
) -> dict[str, Column]:
    """A birth date for codes that need no year, from lists that give only day and month."""
    if scheme is None or not {"birth_day", "birth_month"} <= set(written):
        return {}
    month, day = (birth_part(written[f], f, locale).texts() for f in ("birth_month", "birth_day"))
    days = Column.encode(pc.binary_join_element_wise("0000", month, day, "-"))
    real = {f"0000-{day:%m-%d}" for day in np.arange("2000", "2001", dtype="M8[D]").tolist()}
    days = days.map(lambda text: text if text in real else "")
    return {"birth_date": fields.get("birth_date", days).otherwise(days)}
