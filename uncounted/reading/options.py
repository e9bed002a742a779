"""The keys that say where a list is and override the reader's guesses."""

from __future__ import annotations

import codecs
import os
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from linkage.locales import LOCALES

SEPARATOR_NAMES = {",": "comma", ";": "semicolon", "\t": "tab", "|": "pipe", " ": "space"}
_SEPARATORS = {name: mark for mark, name in SEPARATOR_NAMES.items()} | {"\\t": "\t"}
# Files that claim TIS-620 hold Windows' dashes and spaces too.
_ENCODINGS = dict.fromkeys(("windows-874", "tis-620", "tis620", "iso-8859-11"), "cp874")


def _text(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return str(value) if type(value) is int else value


def _texts(value: Any) -> Any:
    if value is None:
        return ()
    return tuple(map(_text, value if isinstance(value, list | tuple) else [value]))


def _headers(value: Any) -> Any:
    return () if value is False else tuple(header for header in _texts(value) if header != "")


def _known_encoding(name: str) -> str:
    name = _ENCODINGS.get(name.strip().lower(), name.strip())
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        usual = ", ".join(f"{one.code_page} ({one.language})" for one in LOCALES.values())
        raise ValueError(
            f"there is no encoding {name!r}. Usual ones are utf-8, utf-16, {usual}"
        ) from None
    return codecs.lookup(name).name


def _one_character(mark: str) -> str:
    mark = _SEPARATORS.get(mark.lower(), mark)
    if len(mark) != 1 or not mark.isascii() or mark.isalnum() or mark in '"\r\n\0':
        raise ValueError('give one character such as ";", or comma, tab, pipe or space')
    return mark


Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]


class ReadOptions(BaseModel):
    """How to read a file. Whatever is not given is guessed, and the guess is shown.

    Attributes:
        sheet: A sheet's name or number. A list may have several, or "*" for all that hold it.
        header_row: As a spreadsheet numbers it; 0 if there is none, and columns go by letter.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None
    separator: Annotated[str, AfterValidator(_one_character)] | None = None
    sheet: Texts = ()
    header_row: int | None = Field(default=None, ge=0)


class ListSource(ReadOptions):
    """Where a list is, and which of its columns are read.

    Attributes:
        file: Paths or patterns, relative to the study file. Empty where a DataFrame is given.
        columns: For each field its header; several, to join their cells with a space; or none, to
            leave out a column that has the field's name.
        split: The header of a column whose every value is a list of its own.
        persons: Files with a row a person, where `file` has episodes and no identities.
        join: The headers that `file` and `persons` share; by default HOSPCODE and PID.
    """

    file: Texts = ()
    columns: Mapping[str, Annotated[tuple[str, ...], BeforeValidator(_headers)]] = {}
    split: Annotated[str, BeforeValidator(_text)] | None = None
    persons: Texts = ()
    join: Texts = ()
