"""Columns of names. Ordinary ones are cleaned in Arrow, and only the odd ones by the parser."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.cleaning.column import (
    Column,
    Mask,
    as_mask,
    is_filled,
    joined,
    kept,
    matches,
    replaced,
    texts_of,
)
from linkage.cleaning.name_parser import LONGEST_NAME, Name, NameParser, Part, any_of, name_parser
from linkage.cleaning.problems import Log, Problem
from linkage.cleaning.text import BLANKS_OR_NAMES
from linkage.locales import Locale, latin
from notices import Notice

_SEXES = ("", "M", "F")
_FURTHER_NAMES: Mapping[str, Part] = {
    "middle_name": "forename",
    "second_surname": "surname",
    "alias": "forename",
    "mother_forename": "forename",
}


@dataclass(frozen=True, repr=False)
class _Parsed:
    name: Column
    alias: Column
    other_surname: Column
    sex: Column


def clean_names(
    written: Mapping[str, Column], locale: Locale, log: Log
) -> tuple[dict[str, Column], Column | None]:
    """The list's name fields, and the sex that its titles tell."""
    parser = name_parser(locale)
    names: dict[str, Column] = {}
    given: list[_Parsed] = []
    family: list[_Parsed] = []
    if "forename" in written:
        given.append(_clean_part("forename", written["forename"], "forename", parser, log))
        names["forename"] = given[0].name
    if "surname" in written:
        surnames = _with_particles(written["surname"], written.get("surname_particle"), parser)
        family.append(_clean_part("surname", surnames, "surname", parser, log))
        names["surname"] = family[0].name
        if given:
            _strip_misplaced_titles(names, given[0], surnames, parser, log)
    if "full_name" in written:
        first, last = _split_full_names(written["full_name"], parser, log)
        given.append(first)
        for field, part in (("forename", first.name), ("surname", last)):
            names[field] = names[field].otherwise(part) if field in names else part
    if given and locale.names.one_word_forenames:
        _move_surnames(names, written.get("forename", names["forename"]), parser, log)
    for field, kind in _FURTHER_NAMES.items():
        if field in written:
            names[field] = _clean_part(field, written[field], kind, parser, log).name
    sex = None
    for parsed in given:
        sex = parsed.sex.otherwise(sex)
    asides = [("alias", parsed.alias) for parsed in given]
    asides += [("second_surname", parsed.other_surname) for parsed in (*family, *given)]
    for field, aside in asides:
        if aside.filled().any():
            names[field] = names.get(field, aside).otherwise(aside)
    return names, sex


def _clean_part(field: str, written: Column, part: Part, parser: NameParser, log: Log) -> _Parsed:
    blank = _exported_blanks(written)
    log.values(field, written, blank, Problem.PLACEHOLDER)
    texts = kept(written.values, ~blank)
    rest, sexes = _strip_everyday_titles(texts, parser, part)
    words = pc.split_pattern(rest, " ")
    capitalised, ordinary = _ordinary_words(words, parser, part)
    ordinary &= _is_short(texts)
    odd = ~ordinary & is_filled(texts)
    log.values(field, written, ordinary & (sexes > 0), Problem.TITLE)
    parse = cache(partial(parser.parse, part=part))
    parsed = [parse(text) for text in texts.filter(odd).to_pylist()]
    log.each(field, written, odd, (name.problems for name in parsed))
    return _gather(written, pc.binary_join(capitalised, " "), sexes, odd, parsed)


def _split_full_names(written: Column, parser: NameParser, log: Log) -> tuple[_Parsed, Column]:
    rest, sexes = _strip_everyday_titles(written.values, parser, "forename")
    words = pc.ascii_split_whitespace(rest, max_splits=1)
    two = np.asarray(pc.list_value_length(words).to_numpy() == 2)
    starts = words.offsets.to_numpy()[:-1]
    first, last = (Column.encode(words.values.take(at)) for at in (starts, starts + two))
    surname_first = _surnames_come_first(first, last, parser)
    if surname_first:
        log.notes.append(Notice("surname-first"))
        first, last = last, first
    forenames, plain_first = _ordinary_words(
        pc.split_pattern(first.values, " "), parser, "forename"
    )
    surnames, plain_last = _ordinary_words(pc.split_pattern(last.values, " "), parser, "surname")
    if not parser.customs.one_word_forenames:
        # A middle name, or a sign that the order is the other one, needs the parser.
        one_word = rf"(?i)^(?:{any_of(parser.customs.particles)} )*[^ ]+$"
        plain_last &= matches(last.values, r"^[^ ]+$" if surname_first else one_word)
        plain_first &= ~matches(first.values, f"(?i) |{any_of([parser.customs.surname_ending])}")
        plain_first &= ~matches(first.values, f"(?i)^{any_of(parser.customs.particles)}$")
        in_capitals = [as_mask(pc.utf8_is_upper(c.values))[c.places] for c in (first, last)]
        two &= in_capitals[0] == in_capitals[1]
    ordinary = two & _is_short(written.values) & plain_first[first.places] & plain_last[last.places]
    odd = ~ordinary & is_filled(written.values)
    log.values("full_name", written, ordinary & (sexes > 0), Problem.TITLE)
    split = cache(partial(parser.split, surname_first=surname_first))
    parsed = [split(text) for text in written.values.filter(odd).to_pylist()]
    log.each("full_name", written, odd, (name.problems for name, _ in parsed))
    forenames = first.with_values(pc.binary_join(forenames, " ")).texts()
    surnames = last.with_values(pc.binary_join(surnames, " ")).texts()
    return (
        _gather(written, forenames, sexes, odd, [name for name, _ in parsed]),
        written.with_values(replaced(surnames, odd, [surname for _, surname in parsed])),
    )


def _gather(
    written: Column, ordinary: pa.Array, sexes: NDArray[np.int32], odd: Mask, parsed: list[Name]
) -> _Parsed:
    sexes[odd] = [_SEXES.index(name.sex) for name in parsed]
    places = np.where(odd, np.cumsum(odd, dtype=np.int32), 0)[written.places]
    return _Parsed(
        written.with_values(replaced(ordinary, odd, [name.text for name in parsed])),
        Column(texts_of(["", *(name.alias for name in parsed)]), places),
        Column(texts_of(["", *(name.other_surname for name in parsed)]), places),
        Column(texts_of(_SEXES), sexes[written.places]),
    )


def _strip_everyday_titles(
    texts: pa.Array, parser: NameParser, part: Part
) -> tuple[pa.Array, NDArray[np.int32]]:
    """The texts without spaces around them or a common title, and the sex that it tells."""
    customs = parser.customs
    texts = pc.ascii_trim_whitespace(texts)
    sexes, untried = np.zeros(len(texts), np.int32), np.ones(len(texts), dtype=bool)
    for title, sex in customs.everyday_titles.items() if part == "forename" else ():
        titled = as_mask(pc.starts_with(texts, title)) & untried
        untried &= ~titled
        if not titled.any():
            continue
        whole = texts.filter(titled)
        rest = pc.binary_replace_slice(whole, 0, len(title.encode()), "")
        rest = pc.ascii_ltrim_whitespace(rest)
        # A title that is the start of a longer title or of a name is left to the parser.
        longer = [customs.not_titles, customs.longer_titles]
        sure = matches(rest, f"^(?:{customs.name_start})") & ~matches(whole, f"^{any_of(longer)}")
        titled[titled] = sure
        texts = replaced(texts, titled, rest.filter(sure))
        sexes[titled] = _SEXES.index(sex)
    return texts, sexes


def _ordinary_words(words: pa.Array, parser: NameParser, part: Part) -> tuple[pa.Array, Mask]:
    """Names, given as lists of words, capitalised; and which of them need nothing more."""
    customs = parser.customs
    flat, offsets = words.values, words.offsets.to_numpy()
    is_latin = as_mask(pc.less(flat, "\u0250"))
    lower = replaced(flat, is_latin, pc.utf8_lower(flat.filter(is_latin)))
    plain = matches(flat, f"^(?:{customs.word}|{latin.WORD})$")
    plain &= ~matches(lower, f"^{parser.special[part]}$|{any_of([customs.faults])}")
    if is_latin.any():
        flat = replaced(flat, is_latin, pc.utf8_title(flat.filter(is_latin)))
    several = np.diff(offsets) > 1
    if part == "surname" and customs.particles and several.any():
        particle = as_mask(pc.is_in(lower, texts_of(sorted(customs.particles))))
        ends = offsets[1:] - 1
        plain[ends[several]] &= ~particle[ends[several]]
        particle[ends] = False
        flat = pc.if_else(pa.array(particle), lower, flat)
    ordinary = np.logical_and.reduceat(plain, offsets[:-1]) if len(words) else plain
    if several.any():
        phrases = pc.utf8_lower(pc.binary_join(words.filter(several), " "))
        marked = any_of(
            [
                f"^{parser.unknown_pattern}$",
                customs.alias_marker,
                customs.other_surname,
                f"^{any_of(customs.titles)} ",
            ]
        )
        ordinary[several] &= ~matches(phrases, marked)
    return pa.ListArray.from_arrays(words.offsets, flat), ordinary


def _is_short(texts: pa.Array) -> Mask:
    return as_mask(pc.less_equal(pc.binary_length(texts), LONGEST_NAME))


def _exported_blanks(written: Column) -> Mask:
    """`NA` and `nan` are names only where they are few and the column is typed in their case."""
    blank = np.zeros(len(written.values), dtype=bool)
    for word in BLANKS_OR_NAMES:
        same = as_mask(pc.equal(written.values, word))
        if same.any():
            counts = written.counts() * is_filled(written.values)
            in_case = pc.utf8_is_upper if word.isupper() else pc.utf8_is_lower
            alike = counts[as_mask(in_case(written.values))].sum()
            if 2 * alike <= counts.sum() or counts[same].sum() > max(4, counts.sum() / 200):
                blank |= same
    return blank


def _surnames_come_first(first: Column, last: Column, parser: NameParser) -> bool:
    ending = parser.customs.surname_ending
    if not ending:
        return False
    marked = [c.counts()[matches(c.values, f"(?i)^[^,]*{ending}")].sum() for c in (first, last)]
    return bool(marked[0] > 2 * marked[1])


def _with_particles(surnames: Column, particles: Column | None, parser: NameParser) -> Column:
    if particles is None:
        return surnames

    def known(text: str) -> str:
        return text.strip() if parser.parse(text, "surname").text and text != "NA" else ""

    particles = particles.map(known)
    return joined([particles, surnames], " ").where(
        particles.filled() & surnames.filled(), surnames
    )


def _strip_misplaced_titles(
    names: dict[str, Column], forenames: _Parsed, written: Column, parser: NameParser, log: Log
) -> None:
    """Where most forenames have a title, one without may have changed places with the surname."""
    titled, surnames = forenames.sex.filled(), names["surname"]
    if 2 * titled.sum() <= len(titled):
        return
    rows = np.flatnonzero(~titled)
    rest, sexes = _strip_everyday_titles(
        surnames.values.take(surnames.places[rows]), parser, "forename"
    )
    misplaced = np.zeros_like(titled)
    misplaced[rows[sexes > 0]] = True
    if log.rows("surname", written, misplaced, Problem.TITLE):
        bare = [parser.parse(text, "surname").text for text in rest.filter(sexes > 0).to_pylist()]
        found = Column(texts_of(bare), np.maximum(np.cumsum(misplaced) - 1, 0))
        names["surname"] = found.where(misplaced, surnames)


def _move_surnames(names: dict[str, Column], written: Column, parser: NameParser, log: Log) -> None:
    """Where forenames are one word, more words with no surname beside them are the surname."""
    forenames = names["forename"]
    several = as_mask(pc.match_substring(forenames.values, " "))
    rows = several[forenames.places]
    if "surname" in names:
        rows &= ~names["surname"].filled()
    elif 2 * rows.sum() <= forenames.filled().sum():
        return
    if not rows.any():
        return
    blank = Column.blank(len(rows))
    first, last = _split_full_names(forenames.where(rows, blank).compact(), parser, Log())
    if "surname" in names:
        log.rows("forename", written, rows, Problem.WHOLE_NAME)
    else:
        log.notes.append(Notice("whole-names-split", count=int(rows.sum())))
    names["forename"] = first.name.where(rows, forenames)
    names["surname"] = last.where(rows, names.get("surname", blank))
