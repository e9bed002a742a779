"""Look for the registers' identifying values in what is about to leave `private/`.

A lone word proves nothing, since people are called Chapman, May and Total. So two things count:

- anywhere in a file: a national ID, an anonymous code, a birth date, or a forename beside the
  same record's surname;
- in the label of a stratum or covariate: any identifying value of the people who have that label.

The files are small and the registers large, so the files' words are looked up in the registers.
"""

from __future__ import annotations

import ast
import html
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import resources
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.dates import BUDDHIST_OFFSET
from uncounted.errors import InputError

Lists = Mapping[str, pd.DataFrame]
Labels = Mapping[str, Collection[str]]

_NAMES = ("forename", "surname", "middle_name", "second_surname", "alias", "mother_forename")
_NUMBERS = ("national_id", "failed_id", "code")
_NOT_TEXT = re.compile(
    r'base64,[A-Za-z0-9+/=]+| (?:d|points|viewBox|transform)="[^"]*"|\b[0-9a-f]{64}\b|\\[nrt]'
)
_MARKUP = re.compile(r"<style>[^<]*</style>|</?[A-Za-z][^<>]*>")
_ATTRIBUTE = re.compile(r' [\w-]+="([^"]*)"')
_ACCENTS = "[\u0300-\u036f]"
_NOT_A_WORD = "[^0-9a-z\u00df-\u02af\u0370-\u1fff]+"
_THAI = re.compile("[\u0e01-\u0e4e]")
_WESTERN_DIGITS = str.maketrans("๐๑๒๓๔๕๖๗๘๙", "0123456789")
_FRACTION = re.compile(r"(?<![\d.])\d+\.\d*[1-9]\d*(?![\d.])")
_DIGIT_GROUPS = re.compile(r"\d+(?:[ ./-]\d+)*")
_CODE = re.compile(r"\b(?=\w*\d)(?=\w*[^\W\d])\w{7,40}\b")
_DAY = re.compile(r"(?<!\d)\d{4}-\d\d-\d\d(?!\d)")
_SHORTEST_ID = 9
_SHORTEST_OWN_NUMBER = 5
_LONGEST_NAME_IN_WORDS = 3
# Thai has no spaces between words, so a name may be the start or the end of a run of letters.
_SHORTEST_PART, _LONGEST_PART = 3, 30
_HOLDERS_TRIED = 40
# Mr Kent may live in Kent. A label that is the name of a tenth of its holders is no coincidence.
_TELLING_SHARE = 0.1
# Invented people, and the words by which input is recognised, are never printed.
_NOT_PRINTED = {"synthetic", "locales", "reading", "init"}
_JSON_WORDS = ("null", "true", "false")


@dataclass(frozen=True)
class _Find:
    what: str
    list_name: str
    row: object


def check_labels(lists: Lists, labels: Labels, harmless: Iterable[str] = ()) -> None:
    """Fail if a value of one of the user's fields, about to be shown, gives away a record.

    Args:
        lists: Cleaned records, indexed by row.
        labels: The values to be shown of each field.
        harmless: What the custodian has declared to identify nobody.
    """
    allowed = {_fold(text) for text in harmless}
    for field, values in labels.items():
        shown = sorted(label for label in values if _fold(label) not in allowed)
        if find := (
            _own_value(lists, field, shown)
            or _number(lists, "\n".join(shown).translate(_WESTERN_DIGITS), allowed)
            or _full_name(lists, shown, allowed)
        ):
            raise _refusal(f"A value of `{field}`", find)


def check_files(
    lists: Lists,
    files: Mapping[str, bytes],
    known: Iterable[str],
    harmless: Iterable[str] = (),
    given: Iterable[str] = (),
) -> None:
    """Fail if one of `files` gives away a record. Pictures are drawn from the same text.

    `known` is what the study itself puts there: checked labels, headings and dates. These may
    stand side by side in a table, and the dates may be somebody's birthday. `given` is text that
    the user wrote, in which a name is never taken for a phrase of the product's.
    """
    allowed, known = {_fold(text) for text in harmless}, list(known)
    known_days, given_text = set(_DAY.findall(" ".join(known))), " | ".join(map(_fold, given))
    texts = {name: _readable(name, data) for name, data in files.items() if name[-4:] != ".png"}

    # Few studies have a name to test, so the phrases are gathered only when one turns up.
    printed = cache(lambda: _made_of([*_quoted_texts(), *_JSON_WORDS, *known]))

    def is_printed(name: str) -> bool:
        return not _stands_in(name, given_text) and printed()(name)

    def search(text: str) -> _Find | None:
        return (
            _number(lists, text, allowed)
            or _birth_date(lists, set(_DAY.findall(text)) - known_days, allowed)
            or _full_name(lists, [text], allowed, is_printed)
        )

    if search("\n".join(texts.values())):
        for name, text in texts.items():
            if find := search(text):
                raise _refusal(name, find)


def _refusal(where: str, find: _Find) -> InputError:
    return InputError(
        f"{where} would give away the identifying {find.what} in list {find.list_name!r}, row "
        f"{find.row}, so the run was stopped. Take it out of the study's title, names, strata "
        "and covariates. If it is a coincidence, such as a place named like a person, add the "
        'text to not_identifying = ["..."] at the top of the study file.'
    )


def _readable(name: str, content: bytes) -> str:
    """The words as a reader sees them, and after them the values of any markup's attributes."""
    text = _NOT_TEXT.sub(" ", content.decode(errors="replace"))
    if name.endswith((".html", ".svg")):
        text = "\n".join([_MARKUP.sub(" ", text), *dict.fromkeys(_ATTRIBUTE.findall(text))])
    return html.unescape(text).translate(_WESTERN_DIGITS)


def _fold(text: str) -> str:
    """Words in lower case without accents, a space apart."""
    plain = re.sub(_ACCENTS, "", unicodedata.normalize("NFKD", text).lower())
    return re.sub(_NOT_A_WORD, " ", plain.translate(_WESTERN_DIGITS)).strip()


def _fold_all(values: pa.Array) -> pa.Array:
    plain = pc.utf8_lower(pc.utf8_normalize(values, "NFKD"))
    spaced = pc.replace_substring_regex(
        pc.replace_substring_regex(plain, _ACCENTS, ""), _NOT_A_WORD, " "
    )
    return pc.utf8_trim(spaced, " ")


def _folded_if_possible(values: pa.Array, wanted: Collection[str]) -> pa.Array:
    """Folding is slow, so a value whose initial rules it out is made null."""
    initials = pc.utf8_slice_codeunits(values, 0, 1).dictionary_encode()
    starts = {"", *(text[:1] for text in wanted)}
    possible = pa.array([_fold(c)[:1] in starts for c in initials.dictionary.to_pylist()], "bool")
    return _fold_all(pc.if_else(possible.take(initials.indices), values, None))


def _among(column: pd.Series[str], wanted: Collection[str], *, fold: bool) -> NDArray[np.bool_]:
    array = pa.chunked_array([pa.array(column, from_pandas=True)]).combine_chunks()
    coded = pa.types.is_dictionary(array.type)
    values = (array.dictionary if coded else array).cast(pa.string())
    values = _folded_if_possible(values, wanted) if fold else values
    found = pc.is_in(values, pa.array(list(wanted), pa.string()))
    found = found.take(array.indices) if coded else found
    return np.asarray(found.fill_null(False).to_numpy(zero_copy_only=False))


def _first(lists: Lists, field: str, wanted: Collection[str], *, fold: bool) -> _Find | None:
    for name, records in lists.items():
        if wanted and field in records and (hit := _among(records[field], wanted, fold=fold)).any():
            return _Find(field, name, records.index[int(hit.argmax())])
    return None


def _number(lists: Lists, text: str, allowed: Collection[str]) -> _Find | None:
    numbers = set()
    for run in set(_DIGIT_GROUPS.findall(_FRACTION.sub("\n", text))):
        groups = re.findall(r"\d+", run)
        numbers |= {digits for digits in (*groups, "".join(groups)) if len(digits) >= _SHORTEST_ID}
    # A round number is a population, or a placeholder for an ID.
    numbers = {digits for digits in numbers if not digits.endswith("00000")}
    numbers -= {text.replace(" ", "") for text in allowed}
    has_codes = any("code" in records for records in lists.values())
    codes = {_fold(code) for code in set(_CODE.findall(text))} if has_codes else set()
    return (
        _first(lists, "national_id", numbers, fold=False)
        or _first(lists, "failed_id", numbers, fold=False)
        or _first(lists, "code", (codes | numbers) - set(allowed), fold=True)
    )


def _birth_date(lists: Lists, days: Collection[str], allowed: Collection[str]) -> _Find | None:
    # The day of an episode is no secret, though a newborn may share it.
    unexplained = [
        day
        for day in days
        if _fold(day) not in allowed and not _first(lists, "date", [day], fold=False)
    ]
    return _first(lists, "birth_date", unexplained, fold=False)


def _full_name(
    lists: Lists,
    texts: Iterable[str],
    allowed: Collection[str],
    is_printed: Callable[[str], bool] = lambda name: False,
) -> _Find | None:
    """A record whose two names stand side by side, unless the product prints them so."""
    text = " | ".join(map(_fold, texts))
    phrases = set(_phrases(text.split()))
    for list_name, records in lists.items():
        if not phrases or "forename" not in records or "surname" not in records:
            continue
        named = records.loc[
            _among(records["forename"], phrases, fold=True), ["forename", "surname"]
        ]
        surnames = named["surname"].astype("string")
        named = named[_among(surnames, phrases, fold=True)].drop_duplicates()
        for row, first, last in zip(named.index, named["forename"], named["surname"], strict=True):
            first, last = _fold(first), _fold(last)
            spellings = {name: name for name in (f"{first} {last}", f"{last} {first}")}
            if _THAI.match(first):
                spellings[first + last] = f"{first} {last}"
            if spellings.keys() & set(allowed) or min(len(first), len(last)) < 2:
                continue
            if any(
                _stands_in(one, text) and not is_printed(name) for one, name in spellings.items()
            ):
                return _Find("forename and surname", list_name, row)
    return None


def _phrases(words: list[str]) -> Iterator[str]:
    for length in range(1, _LONGEST_NAME_IN_WORDS + 1):
        yield from map(" ".join, set(zip(*(words[n:] for n in range(length)), strict=False)))
    for word in set(filter(_THAI.match, words)):
        for start in range(len(word)):
            stop = min(start + _LONGEST_PART, len(word))
            yield from (word[start:end] for end in range(start + _SHORTEST_PART, stop + 1))


def _stands_in(name: str, text: str) -> bool:
    runs_on = _THAI.match(name) and min(map(len, name.split())) >= _SHORTEST_PART
    return name in text if runs_on else f" {name} " in f" {text} "


def _quoted_texts() -> Iterator[str]:
    """What the code may print, since somebody may be called Per Person. Docstrings are left out."""
    for package in ("uncounted", "estimation", "linkage", "notices"):
        for path in Path(str(resources.files(package))).rglob("*"):
            if path.suffix == ".toml" and path.parent.name not in _NOT_PRINTED:
                for text in path.read_text(encoding="utf-8").split('"')[1::2]:
                    yield from re.split(r"\{.*?\}", text)
            elif path.suffix == ".py" and path.parent.name not in _NOT_PRINTED:
                nodes = list(ast.walk(ast.parse(path.read_bytes())))
                docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
                texts = (
                    n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings
                )
                yield from (text for text in texts if isinstance(text, str))


def _made_of(texts: Iterable[str]) -> Callable[[str], bool]:
    """A test of whether each word of a name follows the last within a text, or where two meet."""
    phrases = [_fold(text).split() for text in set(texts)]
    firsts, lasts = ({words[end] for words in phrases if words} for end in (0, -1))
    within = {pair for words in phrases for pair in pairwise(words)}
    return lambda name: all(
        (a, b) in within or (a in lasts and b in firsts) for a, b in pairwise(name.split())
    )


def _own_value(lists: Lists, field: str, labels: Collection[str]) -> _Find | None:
    """A label that spells an identifying value of the records that have it."""
    finds: dict[str, list[_Find | None]] = {}
    for name, records in lists.items():
        if field not in records or not labels:
            continue
        fields = [f for f in (*_NAMES, *_NUMBERS, "birth_date") if f in records]
        holders = np.flatnonzero(_among(records[field], labels, fold=False))
        shuffled = np.random.default_rng(0).permutation(holders)
        codes = pd.Series(pd.factorize(records[field])[0][shuffled])
        tried = records.iloc[np.sort(shuffled[codes.groupby(codes).cumcount() < _HOLDERS_TRIED])]
        # One person's many visits count once.
        for row, label, *values in tried[[field, *fields]].drop_duplicates().itertuples(name=None):
            text = _fold(label)
            own = (f for f, v in zip(fields, values, strict=True) if _spells(text, f, v))
            finds.setdefault(label, []).append(next((_Find(f, name, row) for f in own), None))
    for outcomes in finds.values():
        found = [find for find in outcomes if find]
        if found and len(found) >= _TELLING_SHARE * len(outcomes):
            return found[0]
    return None


def _spells(label: str, field: str, value: object) -> bool:
    if not isinstance(value, str):
        return False
    if field == "birth_date":
        return _spells_day(label, value)
    folded = _fold(value)
    if field in _NAMES:
        return len(folded) > 1 and _stands_in(folded, label)
    number = folded.replace(" ", "").lstrip("0")
    return len(number) >= _SHORTEST_OWN_NUMBER and number in label.replace(" ", "")


def _spells_day(label: str, iso: str) -> bool:
    """Whether the label has the day and the year, in any order and either calendar."""
    if not _DAY.fullmatch(iso):
        return False
    year, month, day = iso.split("-")
    years = [year, str(int(year) + BUDDHIST_OFFSET)]
    parts = re.findall(r"\d+|\D{2,}", label)
    numbers = {part.zfill(2) for part in parts}
    joined = {digits for y in years for digits in (y + month + day, day + month + y)}
    has_year = numbers & {*years, *(y[2:] for y in years)}
    return bool(numbers & joined or (len(parts) > 2 and day in numbers and has_year))
