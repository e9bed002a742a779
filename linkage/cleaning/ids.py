"""National IDs: separators, spreadsheet damage, placeholders and the check digit."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from linkage.cleaning.column import (
    Column,
    Mask,
    Numbers,
    as_mask,
    is_filled,
    kept,
    read_texts,
    replaced,
    texts_of,
    with_plain_digits,
)
from linkage.cleaning.problems import Log, Problem
from linkage.cleaning.text import is_placeholder, tidy, word_key
from linkage.locales import Locale
from linkage.locales.locale import Digits, IdFormat
from notices import Notice

_FIELD = "national_id"
_LONGEST = 40
_SHORTEST_PATTERN = 7
_ROUNDED_ZEROS = 7  # a spreadsheet shows a long number to six digits
_SHORTEST_ROUNDED = 12
_LENGTH_SLACK = 2
_FEWEST_TO_JUDGE = 8
_EXPONENT = re.compile(r"(\d)(?:[.,](\d+))?e\+?(\d\d?)", re.ASCII | re.IGNORECASE)
_DECIMAL = re.compile(r"(\d+|\d{1,3}(?:,\d{3})+)\.00?|(\d+),00?", re.ASCII)
_LOOKALIKES = str.maketrans("oil", "011")


def clean_ids(frame: pd.DataFrame, locale: Locale, log: Log) -> dict[str, pa.Array]:
    """The valid IDs, and as `failed_id` the digits of those that fail the check, now or earlier.

    Nearly all IDs are distinct, so this works on rows.
    """
    written = Column.by_row(read_texts(frame[_FIELD]))
    texts, repairs = _bare(written, locale, log)
    form = locale.id_format
    lengths = pc.binary_length(texts).to_numpy()
    valid = (lengths > 0) & (form is None)
    dummy, rounded, padded = (np.zeros(len(texts), dtype=bool) for _ in range(3))
    for rows, digits in _by_length(texts):
        dummy[rows] = _is_pattern(digits)
        if digits.shape[1] >= _SHORTEST_ROUNDED:
            rounded[rows] = ~digits[:, -_ROUNDED_ZEROS:].any(axis=1)
        if form:
            valid[rows] = form.is_valid(digits)
            padded[rows] = _lost_zeros(digits, valid[rows], form)
            if padded[rows].any():
                whole = np.pad(digits, ((0, 0), (form.length - digits.shape[1], 0)))
                dummy[rows] |= padded[rows] & _is_pattern(whole)
    rounded &= ~dummy
    refused = dummy | rounded
    valid, padded = (valid | padded) & ~refused, padded & ~refused
    failed = (lengths > 0) & ~valid & ~refused
    log.rows(_FIELD, written, dummy, Problem.PLACEHOLDER)
    log.rows(_FIELD, written, rounded, Problem.LOST_DIGITS)
    for problem, rows in repairs.items():
        log.rows(_FIELD, written, rows & valid, problem)
    if form:
        log.rows(_FIELD, written, padded, Problem.LOST_ZEROS)
        texts = replaced(texts, padded, pc.ascii_lpad(texts.filter(padded), form.length, "0"))
        log.rows(_FIELD, written, failed & (lengths == form.length), Problem.FAILED_CHECK)
        log.rows(_FIELD, written, failed & (lengths != form.length), Problem.WRONG_LENGTH)
        failed &= np.abs(lengths - form.length) <= _LENGTH_SLACK
    _advise(int(valid.sum()), log)
    failed_ids = kept(texts, failed)
    if "failed_id" in frame:
        earlier = kept(read_texts(frame["failed_id"]), ~valid)
        failed_ids = pc.if_else(pa.array(failed), failed_ids, earlier)
    return {_FIELD: kept(texts, valid), "failed_id": failed_ids}


def holders(ids: pa.Array, form: IdFormat | None) -> tuple[Numbers, Column] | None:
    """The birth date (YYYYMMDD, or 0) and sex that valid IDs tell, if this kind does."""
    if form is None or form.holder is None:
        return None
    born, sexes = np.zeros(len(ids), np.int64), np.zeros(len(ids), np.int32)
    for rows, digits in _by_length(ids):
        born[rows], female = form.holder(digits)
        sexes[rows] = 1 + female
    return born, Column(texts_of(["", "M", "F"]), sexes)


def _bare(written: Column, locale: Locale, log: Log) -> tuple[pa.Array, dict[Problem, Mask]]:
    """The IDs without separators, and the rows on which that took a repair."""
    texts = written.values
    odd = ~as_mask(pc.ascii_is_decimal(texts)) & is_filled(texts)
    if not odd.any():
        return texts, {}
    rest = with_plain_digits(texts.filter(odd))
    as_number = np.zeros(len(texts), dtype=bool)
    as_number[odd] = ends = as_mask(pc.ends_with(rest, ".0"))
    rest = replaced(rest, ends, pc.binary_replace_slice(rest.filter(ends), -2, 1 << 30, ""))
    negative = as_mask(pc.starts_with(rest, "-"))
    # One full stop may be a decimal point; more are separators.
    dotted = as_mask(pc.greater(pc.count_substring(rest, "."), 1))
    rest = replaced(rest, dotted, pc.replace_substring(rest.filter(dotted), ".", ""))
    for separator in "- /":
        rest = pc.replace_substring(rest, separator, "")
    plain = as_mask(pc.ascii_is_decimal(rest))
    if not locale.checks_ids:
        lettered = pc.match_substring_regex(rest, r"^[A-Za-z]*(?:\d+[A-DF-Za-df-z]*)+$")
        plain, rest = plain | as_mask(lettered), pc.ascii_upper(rest)
    plain &= ~negative
    simple = odd.copy()
    simple[odd] = plain
    odd &= ~simple
    hard = Column.encode(texts.filter(odd))
    read = [_read(text, locale) for text in hard.values.to_pylist()]
    texts = replaced(texts, simple, rest.filter(plain))
    texts = replaced(texts, odd, hard.with_values(texts_of([text for text, _ in read])).texts())
    repairs = {Problem.AS_NUMBER: as_number & simple, Problem.LOOKALIKE: np.zeros_like(odd)}
    for problem in filter({found for _, found in read}.__contains__, Problem):
        rows = odd.copy()
        rows[odd] = np.array([found is problem for _, found in read])[hard.places]
        if problem in repairs:
            repairs[problem] |= rows
        else:
            log.rows(_FIELD, written, rows, problem)
    return texts, repairs


def _read(written: str, locale: Locale) -> tuple[str, Problem | None]:
    text = tidy(written)
    if not text:
        return "", None
    if is_placeholder(text, locale) or re.fullmatch(r"-\d{1,4}(\.0)?", text):
        return "", Problem.PLACEHOLDER
    if (power := _EXPONENT.fullmatch(text)) and (power[2] or "+" in text):
        digits, length = power[1] + (power[2] or ""), int(power[3]) + 1
        if len(digits) == length or (locale.checks_ids and len(digits) == length - 1):
            return digits.ljust(length, "0"), Problem.AS_NUMBER
        return "", Problem.LOST_DIGITS
    if number := _DECIMAL.fullmatch(text):
        return word_key(number[1] or number[2]), Problem.AS_NUMBER
    key = word_key(text)
    if not locale.checks_ids:
        bare = re.sub(r"[\W_]", "", key.upper())
        return ("", Problem.PLACEHOLDER) if is_placeholder(bare, locale) else (bare, None)
    digits = key.translate(_LOOKALIKES)
    if not (digits.isascii() and digits.isdecimal()):
        return "", Problem.UNREADABLE
    return digits, None if digits == key else Problem.LOOKALIKE


def _by_length(texts: pa.Array) -> Iterator[tuple[Mask, Digits]]:
    """The rows that hold digits alone, one length at a time."""
    lengths = pc.binary_length(texts).to_numpy() * as_mask(pc.ascii_is_decimal(texts))
    for length in np.flatnonzero(np.bincount(lengths)[1:_LONGEST]) + 1:
        rows = lengths == length
        fixed = texts.filter(rows).cast(pa.binary(length))
        units = np.frombuffer(fixed.buffers()[1], np.uint8, len(fixed) * length)
        yield rows, (units - np.uint8(ord("0"))).reshape(-1, length)


def _is_pattern(digits: Digits) -> Mask:
    """Zeros, nines, or a run such as 111…, 123… or 1212…, whatever its check digit."""
    length = digits.shape[1]
    if length < _SHORTEST_PATTERN:
        return np.asarray(~digits.any(axis=1) | ((digits == 9).all(axis=1) & (length > 4)))
    # Among a million seven-digit numbers some runs are real; nine digits make them implausible.
    body = digits[:, :-1] if length > _SHORTEST_PATTERN + 1 else digits
    found = np.zeros(len(digits), dtype=bool)
    runs = [(1, 0), (2, 0), (1, 1), (1, 9)] if length > _SHORTEST_PATTERN + 1 else [(1, 0)]
    for gap, step in runs:
        rows = np.flatnonzero((body[:, 0] + step) % 10 == body[:, gap])
        some = body[rows]
        found[rows[((some[:, :-gap] + step) % 10 == some[:, gap:]).all(axis=1)]] = True
    return found


def _lost_zeros(digits: Digits, valid: Mask, form: IdFormat) -> Mask:
    """Short IDs that pass the check once zeros are put before them."""
    lost = form.length - digits.shape[1]
    if not 0 < lost <= form.length - form.shortest:
        return np.zeros_like(valid)
    passes = form.is_valid(np.pad(digits, ((0, 0), (lost, 0)))) & ~valid
    # An ID with a digit left out passes one time in ten. If few more do, that is what they are.
    short = int((~valid).sum())
    return passes & (short < _FEWEST_TO_JUDGE or passes.sum() > 0.3 * short)


def _advise(valid: int, log: Log) -> None:
    if lost := log.count(_FIELD, Problem.LOST_DIGITS):
        log.notes.append(Notice("ids-rounded", count=lost))
    bad = log.count(_FIELD, Problem.FAILED_CHECK, Problem.WRONG_LENGTH, Problem.UNREADABLE)
    if bad > valid:
        log.notes.append(Notice("ids-mostly-invalid", count=bad))
