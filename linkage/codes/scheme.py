"""A code scheme is a template, such as `{surname:2,3,5}{birth_date:DDMMYYYY}{sex}`."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from functools import cached_property, reduce

import pyarrow as pa
import pyarrow.compute as pc

from linkage.codes.soundex import soundex
from linkage.errors import LinkageError
from linkage.locales.spelling import respell

NAMES = ("forename", "surname", "mother_forename", "alias")

_DATE_PIECES = {"YYYY": (0, 4), "YY": (2, 4), "MM": (5, 7), "DD": (8, 10)}
_DATE_PIECE = "|".join(_DATE_PIECES)
_SHORTHAND = {"birth_day": "DD", "birth_month": "MM", "birth_year": "YYYY"}
_UNUSABLE = ("full_name", "surname_particle", "national_id", "code", "age")
_BRACED = re.compile(r"\{([^{}]*)\}")
_POSITIONS = r"[1-9]\d?(?:-[1-9]\d?)?"


class Reading(Enum):
    """What a given code turned out to be."""

    SOUND = auto()
    MENDED = auto()
    NO_CODE = auto()
    NO_SUCH_DAY = auto()
    MISSHAPEN = auto()


def _as_given(code: str, padding: str) -> tuple[str, Reading]:
    return code, Reading.SOUND


@dataclass(frozen=True)
class Part:
    """One `{field:form}` of a template."""

    field: str
    form: str

    def write(self, values: pa.Array, scheme: CodeScheme) -> pa.Array:
        """This part for each of a field's cleaned values; empty where it cannot be told."""
        if self.field in ("birth_date", "date"):
            return self._from_dates(values)
        if self.field == "sex":
            signs = dict(zip(("M", "F", "X", ""), self.form or "MF", strict=False))
            return pa.array([signs.get(sex, "") for sex in values.to_pylist()], pa.string())
        unwanted = r"\PL" if self.field in NAMES else r"[^\pL\pN]"
        letters = pc.utf8_upper(pc.replace_substring_regex(respell(values, ()), unwanted, ""))
        if self.form == "soundex":
            return soundex(values, letters)
        if not self.form:
            return letters
        places = self._places()
        padded = pc.utf8_rpad(letters, max(places), scheme.padding)
        chosen = [pc.utf8_slice_codeunits(padded, place - 1, place) for place in places]
        unknown = scheme.unknown_name * len(places)
        return pc.if_else(pc.equal(letters, ""), unknown, pc.binary_join_element_wise(*chosen, ""))

    def _places(self) -> list[int]:
        ranges = [[int(end) for end in span.split("-")] for span in self.form.split(",")]
        return [place for ends in ranges for place in range(min(ends), max(ends) + 1)]

    def _from_dates(self, values: pa.Array) -> pa.Array:
        spans = [_DATE_PIECES[piece] for piece in re.findall(_DATE_PIECE, self.form)]
        pieces = [pc.utf8_slice_codeunits(values, *span) for span in spans]
        known = pc.greater_equal(pc.binary_length(values), max(end for _, end in spans))
        if "Y" in self.form:
            known = pc.and_not(known, pc.starts_with(values, "0000"))
        return pc.if_else(known, pc.binary_join_element_wise(*pieces, ""), "")


@dataclass(frozen=True)
class CodeScheme:
    """How an anonymous code is built, and how one that is given is checked.

    Attributes:
        padding: Stands for each letter that a short name lacks.
        unknown_name: Stands for each letter of a missing name. If empty, there is then no code.
        standard: A pattern of the codes that need no closer look.
        read: Checks and mends any other code, given in capitals and digits, with the padding.
    """

    name: str
    template: str
    padding: str = "X"
    unknown_name: str = ""
    standard: str = ""
    read: Callable[[str, str], tuple[str, Reading]] = _as_given

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The template, taken apart."""
        pieces = _BRACED.split(self.template)
        if len(pieces) == 1 or re.search("[{}]", "".join(pieces[::2])):
            raise LinkageError(
                f"The code template {self.template!r} needs fields in matched braces, as in "
                '"{surname:1-3}{birth_date:DDMMYYYY}{sex}".'
            )
        return tuple(map(_parse_part, pieces[1::2]))

    @property
    def fields(self) -> tuple[str, ...]:
        """The cleaned fields that the code is built from."""
        return tuple(dict.fromkeys(part.field for part in self.parts))

    def join(self, pieces: Sequence[pa.Array]) -> pa.Array:
        """Each row's code from its parts; empty where one is missing, or every name is."""
        missing = [pc.equal(piece, "") for piece in pieces]
        if self.unknown_name:
            names = [p for p, part in zip(pieces, self.parts, strict=True) if part.field in NAMES]
            unknown = [pc.starts_with(piece, self.unknown_name) for piece in names]
            missing.append(reduce(pc.and_, unknown))
        # Given codes lose their separators in cleaning, so built ones have none either.
        texts = [re.sub(r"[\W_]", "", text).upper() for text in _BRACED.split(self.template)]
        texts[1::2] = pieces
        return pc.if_else(reduce(pc.or_, missing), "", pc.binary_join_element_wise(*texts, ""))


def is_day(day: str, month: str, year: str = "2000") -> bool:
    """Whether these digits are a day of the calendar; without a year, of any year."""
    try:
        date(int(year), int(month), int(day))
    except ValueError:
        return False
    return True


def _parse_part(text: str) -> Part:
    field, _, form = (piece.strip() for piece in text.partition(":"))
    if field in _SHORTHAND and not form:
        field, form = "birth_date", _SHORTHAND[field]
    if field in ("birth_date", "date"):
        form = re.sub("[-/.]", "", form.upper()) or "DDMMYYYY"
        allowed, mend = f"(?:{_DATE_PIECE})+", "a row of DD, MM, YY and YYYY"
    elif field == "sex":
        form = form.upper()
        allowed, mend = "(?:[A-Z0-9]{2,4})?", "the signs for male and female, as in MF or 12"
    elif field and field not in (*_UNUSABLE, *_SHORTHAND):
        allowed = f"(?:soundex|{_POSITIONS}(?:,{_POSITIONS})*)?"
        mend = "letter positions, as in 1-3 or 2,3,5, or soundex"
    else:
        raise LinkageError(
            f"The code template cannot use {{{text}}}. Use {', '.join(NAMES)}, sex, birth_date, "
            "birth_day, birth_month, birth_year or a field of your own."
        )
    form = form.replace(" ", "")
    if not re.fullmatch(allowed, form, re.ASCII):
        raise LinkageError(f"The code template has {{{text}}}. After the colon write {mend}.")
    return Part(field, form)
