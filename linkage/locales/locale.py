"""The facts that a locale supplies. Patterns must mean the same to Python and to RE2."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from linkage.locales import latin
from linkage.locales.spelling import Stage, respell

Digits = NDArray[np.uint8]
"""IDs of one length, a row each."""

_WESTERN_CODE_PAGES = {"cp1252": 0, "cp850": -3, "mac-roman": -3}
_WESTERN_LETTERS = {"éë": 0.2, "èïöüçáí": 0.05, "äóñãâêôúàøåßæšž": 0.01, "îûòìùõýÿœ": 0.002}


def listed(words: str) -> frozenset[str]:
    """The words and phrases of a list with commas."""
    return frozenset(words.split(", "))


@dataclass(frozen=True)
class IdFormat:
    """A national ID made of digits.

    Attributes:
        length: Its digits, leading zeros included.
        shortest: Its fewest digits once a spreadsheet has dropped those zeros.
        is_valid: Which rows pass the check. It is given rows of any length.
        holder: The birth date (YYYYMMDD) and whether female, where valid IDs tell them.
    """

    length: int
    shortest: int
    is_valid: Callable[[Digits], NDArray[np.bool_]]
    holder: Callable[[Digits], tuple[NDArray[np.int64], NDArray[np.bool_]]] | None = None


@dataclass(frozen=True)
class NameCustoms:
    """How names are written. Titles are patterns in lower case, with the sex they imply or "".

    Attributes:
        titles: Never a name. A full stop, a space or the end must follow.
        joined_titles: May run into a forename without a space.
        doubtful_titles: Also names, so removed only where a whole name follows.
        not_titles: Names that begin like a joined title.
        suffixes: Degrees and the like that follow a name.
        name_start: What must follow a joined title.
        everyday_titles: The commonest titles exactly as written, longest first, for the
            vectorised path.
        longer_titles: Titles that begin like an everyday one.
        word: A word of the locale's letters alone, for the vectorised path.
        faults: Is found in every text of those letters that `repair` would change.
        needs_parser: Words, in lower case, that this path must leave alone all the same.
        unknown_phrase: Says, anywhere in a name, that this part of it is not known.
        alias_marker: Stands between a name and another that the person goes by.
        joined_alias_marker: One that needs no spaces. Only Python reads it.
        other_surname: Opens a surname that the person has had.
        particles: Words that open a surname and stay in lower case.
        particles_may_follow: Lists also write them after the surname, with no comma.
        surname_ending: Marks a word as a surname, where lists often put the surname first.
        one_word_forenames: All of a full name after its first word is the surname.
        repair: Mends the script's typing faults.
        capitalise: The normal form of one word.
    """

    titles: Mapping[str, str]
    word: str = latin.WORD
    capitalise: Callable[[str], str] = latin.capitalise
    joined_titles: Mapping[str, str] = field(default_factory=dict)
    doubtful_titles: Mapping[str, str] = field(default_factory=dict)
    not_titles: str = ""
    suffixes: str = latin.SUFFIXES
    name_start: str = ""
    everyday_titles: Mapping[str, str] = field(default_factory=dict)
    longer_titles: str = ""
    faults: str = ""
    needs_parser: str = "mc.*"
    unknown_phrase: str = ""
    alias_marker: str = latin.ALIAS_MARKER
    joined_alias_marker: str = ""
    other_surname: str = ""
    particles: frozenset[str] = frozenset()
    particles_may_follow: bool = False
    surname_ending: str = ""
    one_word_forenames: bool = False
    repair: Callable[[str], str] = str


class Words(NamedTuple):
    """Patterns of the words in registers. A file may mix languages, so every locale's are tried."""

    # In headers. But for the first, they meet a header without case, accents or punctuation.
    common_header: str = ""  # Columns that are seldom read, and only show that a row is a header
    owner: str = ""  # Says that the field is the person's own
    relative: str = ""  # Says that it is somebody else's
    form: str = ""  # Ends a header, and says how its values are written
    lone_surname: str = ""  # The word for "name", where by itself it means the surname
    id_header: str = ""  # Within the header of an ID
    birth_header: str = ""  # Within that of a birth date
    other_date: str = ""  # Within that of a date that is neither birth nor episode
    list_header: str = ""  # A column that tells which list a row is on
    site_header: str = ""  # Within the header of one that may tell it
    day: str = ""  # A day, by itself
    month: str = ""  # A month, by itself
    date_part: str = ""  # Any part of a date, under the header of a group
    # Around a table, in any case.
    unit: str = ""  # Stands under a header
    date_letter: str = ""  # Stands for a digit, as in dd/mm/yyyy
    total: str = ""  # Labels a row of totals
    total_opening: str = ""  # Opens a sentence that gives a total
    counted: str = ""  # What a total counts
    counted_sex: str = ""  # The same, in a total by sex
    footnote: str = ""  # Opens a remark under a table
    closing: str = ""  # Opens a signature or a block of notes
    # Among the values, in any case.
    no_value: str = ""  # Shows nothing of what a column holds
    sex: str = ""  # Shows that it holds the sex
    title: str = ""  # Shows that it holds titles
    joined_title: str = ""  # Shows, before a word, that it holds names
    name: str = ""  # A name that points to this locale
    code: str = ""  # An anonymous code that does
    about_age: str = ""  # Stands before an age
    other_sex: str = ""  # Neither male nor female; a plain list of words


@dataclass(frozen=True, eq=False)
class Locale:
    """One country's calendar, words, names, ID and files.

    Attributes:
        months: Each month's spellings, parted by spaces. These and other words are in lower case.
        date_fillers: The words of a date that say nothing.
        year_words, month_words, day_words: Patterns for the units of an age; days include weeks.
        language: Its name in English.
        headers: Each field's headers, parted by "|". Case, accents and punctuation do not count.
            `name` is either a forename or a full name. Other keys are the user's own fields.
        header_rewrites, key_rewrites: Patterns and their replacements: in a header as written,
            and in its key where that names no field.
        code_pages: The usual one first, each with the log of its rarity.
        letters: Latin letters beyond ASCII, by their rough share in names.
        script, script_word: The range of a script other than Latin, and a pattern of its words.
    """

    code: str
    names: NameCustoms = field(repr=False)
    sounds: Sequence[Stage] = field(repr=False)
    months: Sequence[str] = field(repr=False)
    date_fillers: str = field(repr=False)
    sexes: Mapping[str, str] = field(repr=False)
    unknown_words: frozenset[str] = field(repr=False)
    year_words: str = field(repr=False)
    month_words: str = field(repr=False)
    day_words: str = field(repr=False)
    id_format: IdFormat | None = field(default=None, repr=False)
    calendar_offsets: tuple[int, ...] = (0,)
    code_scheme: str | None = None
    language: str = field(default="", repr=False)
    words: Words = field(default=Words(), repr=False)
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    header_rewrites: Mapping[str, str] = field(default_factory=dict, repr=False)
    key_rewrites: Mapping[str, str] = field(default_factory=dict, repr=False)
    code_pages: Mapping[str, int] = field(default_factory=_WESTERN_CODE_PAGES.copy, repr=False)
    letters: Mapping[str, float] = field(default_factory=_WESTERN_LETTERS.copy, repr=False)
    script: str = field(default="", repr=False)
    script_word: str = field(default="", repr=False)

    @property
    def checks_ids(self) -> bool:
        """Whether the national ID has a check digit."""
        return self.id_format is not None

    @property
    def code_page(self) -> str:
        """The usual encoding of files that are not UTF-8."""
        return next(iter(self.code_pages))

    def sound_keys(self, names: pa.Array) -> pa.Array:
        """Keys that are equal for names which differ in spelling only. Missing stays missing.

        >>> from linkage.locales import get_locale
        >>> keys = get_locale("th").sound_keys(pa.array(["อุทัย", "อุไทย", "อุทิศ"]))
        >>> keys[0] == keys[1], keys[0] == keys[2]
        (True, False)
        """
        return respell(names, self.sounds)
