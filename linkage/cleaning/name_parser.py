"""One name at a time: typing faults, aliases, titles, placeholders, particles and capitals."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from string import ascii_lowercase
from typing import Literal, get_args

from linkage.cleaning.problems import Problem
from linkage.cleaning.text import EXPORTED_BLANKS, fold, tidy, unknown_keys, unknown_words, word_key
from linkage.locales import Locale, latin

Part = Literal["forename", "surname"]

LONGEST_NAME = 300
_MOST_PASSES = 8
_BRACKETED = re.compile(r"""[(\[{]([^()\[\]{}]*)(?:[)\]}]|$)|"([^"]*)"|(?<= )'([^' ]{2,})'(?!\S)""")
_SYMBOLS = re.compile(r"""[!-&(-+/:-@\[-`{-~]+""")
_LOOSE_MARKS = re.compile(r"(?<!\S)[-']+(?!\S)|^-+|-+$|^'(?![ts][ -])|(?<!\S)'(?=\S+'(?!\S))|'$")
_MARKUP = re.compile(r"<[A-Za-z/][^>]*>|^[=+@-][A-Za-z]+[(|]")
_STRAY_STOP = re.compile(r"[^ .]{4}\.")
_HYPHEN = re.compile(r" ?-[ -]*")
_NOT_LETTERS_ALONE = re.compile(r"[ -@\[-`{-~]")
_LETTER = re.compile(r"[^\W\d_]")
_FILLER = "none|test|xx|" + "|".join(f"{letter}{{3,}}" for letter in ascii_lowercase)


@dataclass(slots=True, repr=False)
class Name:
    """A name in the course of cleaning, and what was learnt from it."""

    text: str
    alias: str = ""
    other_surname: str = ""
    sex: str = ""
    titled: bool = False
    problems: set[Problem] = field(default_factory=set)

    def repair(self, text: str, problem: Problem) -> None:
        """Take this text, and note the problem if it differs."""
        if text != self.text:
            self.text = text
            self.problems.add(problem)


class NameParser:
    """A locale's customs, compiled."""

    def __init__(self, locale: Locale) -> None:
        self.customs = customs = locale.names
        self._unknown = unknown_keys(locale)
        self.unknown_pattern = any_of(_spellings(word) for word in sorted(unknown_words(locale)))
        self._apart = _patterns(customs.titles, r"(?:(?<=\.)|[. ,]|$)")
        self._joined = _patterns(customs.joined_titles, rf"(?:[. ,]|$|(?={customs.name_start}))")
        self._doubtful = _patterns(customs.doubtful_titles, "[. ]")
        titles = [*customs.titles, *customs.doubtful_titles, *customs.joined_titles]
        self._may_be_titled = re.compile(any_of(titles), re.I)
        self._not_title = re.compile(f"{any_of([customs.not_titles])}(?![^ ])")
        self._suffix = re.compile(rf"[, ]+{any_of([customs.suffixes])}\.?$", re.I)
        self._unknown_part = re.compile(any_of([customs.unknown_phrase]))
        self.special = {part: self._special_words(part) for part in get_args(Part)}
        self._ordinary = {
            part: re.compile(f"(?!{special}$)(?:{customs.word}|{latin.WORD})", re.I)
            for part, special in self.special.items()
        }
        other_surname = rf",? \(?{any_of([customs.other_surname])}(?P<name>[^,]+)"
        self._other_surname = re.compile(other_surname, re.I)
        self._alias_marker = re.compile(
            any_of([customs.alias_marker, customs.joined_alias_marker, "/"]), re.I
        )

    def parse(self, written: str, part: Part) -> Name:
        """Clean a forename or a surname.

        >>> from linkage.locales import get_locale
        >>> name = name_parser(get_locale("th")).parse("ว่าที่ ร.ต.หญิง มาลี (เเดง)", "forename")
        >>> name.text, name.alias, name.sex
        ('มาลี', 'แดง', 'F')
        """
        name = Name(" ".join(written.split()))
        self._mend_typing(name)
        if _MARKUP.search(name.text):
            name.problems.add(Problem.NOT_A_NAME)
            return name
        # One repair can uncover another, and cleaning again must change nothing.
        for _ in range(_MOST_PASSES):
            if self._ordinary[part].fullmatch(name.text):
                name.text = self.customs.capitalise(name.text)
                break
            before = name.text
            self.strip(name, part, words_after_doubtful=1 if part == "forename" else 2)
            self._finish(name, part)
            if name.text == before or not name.text:
                break
        else:
            name.repair("", Problem.UNREADABLE)
        if name.alias:
            name.alias = self.parse(name.alias, part).text
        if not name.text:
            self._fall_back_on_alias(name)
        if part == "surname":
            name.other_surname = name.other_surname or name.alias
        return name

    def split(self, written: str, *, surname_first: bool) -> tuple[Name, str]:
        """A full name's forename, with all that was learnt, and its surname.

        >>> from linkage.locales import get_locale
        >>> parser = name_parser(get_locale("nl"))
        >>> name, surname = parser.split("Berg, dhr. Jan v.d.", surname_first=False)
        >>> name.text, surname, name.sex
        ('Jan', 'van de Berg', 'M')
        """
        if _MARKUP.search(written.strip()):
            return self.parse(written, "forename"), ""
        name = Name(written)
        self.strip(name, "forename", words_after_doubtful=2)
        before, comma, after = name.text.partition(",")
        if comma and self.customs.one_word_forenames and not name.text.isascii():
            before, after = after, before
        if comma:
            name.text = after.strip(" ,")
            self._strip_titles(name, "forename", words_after_doubtful=1)
            words = self.customs.repair(f"{name.text} name").split()[:-1]
            start = self._start_of_last_particles(words)
            forenames, surnames = words[:start], words[start:] + before.split()
        else:
            forenames, surnames = self._divide(name, surname_first)
        first = self.parse(" ".join(forenames), "forename")
        last = self.parse(" ".join(surnames), "surname")
        name.text, name.sex = first.text, name.sex or first.sex
        if name.alias:
            forename = self.parse(name.alias, "forename").text.partition(" ")[0]
            name.alias = self.parse(forename, "forename").text
        name.problems |= first.problems | last.problems
        if bool(name.text) != bool(last.text):
            name.problems.add(Problem.ONE_NAME)
        elif not name.text:
            self._fall_back_on_alias(name)
        return name, last.text

    def strip(self, name: Name, part: Part, *, words_after_doubtful: int) -> None:
        """Remove all that is not the name itself."""
        name.text = " ".join(name.text.split())
        self._mend_typing(name)
        if self._is_placeholder(name.text):
            name.repair("", Problem.PLACEHOLDER)
        if not name.text:
            return
        self._split_off_alias(name, part)
        if self._unknown_part.search(name.text):
            known = " ".join(self._unknown_part.sub(" ", name.text).split())
            name.repair(known, Problem.PARTLY_UNKNOWN if known else Problem.PLACEHOLDER)
        self._strip_titles(name, part, words_after_doubtful=words_after_doubtful)

    def _special_words(self, part: Part) -> str:
        """A pattern of the words, in lower case, that look ordinary and may not be."""
        joined = any_of(self.customs.joined_titles) + ".*" if part == "forename" else ""
        return any_of(
            [
                any_of([*self.customs.titles, *self.customs.doubtful_titles]),
                joined,
                self.customs.suffixes,
                self.customs.needs_parser,
                self.unknown_pattern,
                f"null|nan|nat|{_FILLER}",
            ]
        )

    def _mend_typing(self, name: Name) -> None:
        if len(name.text) > LONGEST_NAME:
            name.repair("", Problem.UNREADABLE)
        name.repair(tidy(self.customs.repair(tidy(name.text))), Problem.TYPING)

    def _is_placeholder(self, text: str) -> bool:
        if text in EXPORTED_BLANKS or not _LETTER.search(text):
            return True
        return word_key(text) in self._unknown or bool(re.fullmatch(_FILLER, text.lower()))

    def _split_off_alias(self, name: Name, part: Part) -> None:
        if other_surname := self._other_surname.search(name.text):
            name.other_surname = self.parse(other_surname["name"].strip(" )"), "surname").text
            name.repair(self._other_surname.sub("", name.text), Problem.OTHER_SURNAME)
        others = ["".join(groups) for groups in _BRACKETED.findall(name.text)]
        text = _BRACKETED.sub(" ", name.text) if others else name.text
        text, *rest = self._alias_marker.split(text)
        if len(rest) == 1 and len(rest[0].split()) > len(text.split()) == 1:
            # "สมชาย หรือแดง ใจดี": the surname follows both forenames.
            rest[0], _, surname = rest[0].strip().partition(" ")
            text = f"{text} {surname}"
        for other in others + rest:
            aside = Name(self._alias_marker.sub(" ", f" {other}").strip())
            self._strip_titles(aside, part, words_after_doubtful=1)
            name.sex, name.alias = name.sex or aside.sex, name.alias or aside.text
        name.repair(
            " ".join(text.split()), Problem.ALIAS if part == "forename" else Problem.OTHER_SURNAME
        )

    def _strip_titles(self, name: Name, part: Part, *, words_after_doubtful: int) -> None:
        while self._may_be_titled.match(name.text):
            titles = self._apart + (self._joined if part == "forename" else [])
            end, sex = (0, "") if self._not_title.match(name.text) else _longest(titles, name)
            if not end:
                end, sex = _longest(self._doubtful, name)
                if len(name.text[end:].split()) < words_after_doubtful:
                    break
            rest = name.text[end:].lstrip(". ,")
            if not end or (part == "surname" and not rest):
                break
            name.repair(rest, Problem.TITLE)
            name.sex, name.titled = name.sex or sex, True
        while suffix := self._suffix.search(name.text):
            name.repair(name.text[: suffix.start()], Problem.TITLE)
        if "," in name.text:
            before, _, after = name.text.rpartition(",")
            last = Name(after.strip())
            self._strip_titles(last, "forename", words_after_doubtful=1)
            if not last.text:
                name.repair(before.strip(), Problem.TITLE if last.titled else Problem.TYPING)
                name.sex, name.titled = name.sex or last.sex, name.titled or last.titled

    def _finish(self, name: Name, part: Part) -> None:
        comma = "," in name.text
        if _NOT_LETTERS_ALONE.search(name.text):
            if _STRAY_STOP.search(name.text):
                name.problems.add(Problem.TYPING)
            name.text = " ".join(name.text.replace(".", " ").replace(",", " ").split())
            text = _HYPHEN.sub("-", _LOOSE_MARKS.sub("", _SYMBOLS.sub(" ", name.text).strip()))
            name.repair(" ".join(text.split()), Problem.TYPING)
        words = name.text.split()
        if part == "surname" and (comma or self.customs.particles_may_follow):
            start = self._start_of_last_particles(words)
            if start and words[0].lower() not in self.customs.particles:
                words = words[start:] + words[:start]
                name.repair(" ".join(words), Problem.PARTICLE)
        particles = self.customs.particles if part == "surname" else ()
        name.text = " ".join(
            word.lower()
            if at < len(words) and word.lower() in particles
            else self.customs.capitalise(word)
            for at, word in enumerate(words, start=1)
        )

    def _start_of_last_particles(self, words: list[str]) -> int:
        start = len(words)
        while start > 1 and words[start - 1].lower() in self.customs.particles:
            start -= 1
        return start

    def _divide(self, name: Name, surname_first: bool) -> tuple[list[str], list[str]]:
        words = re.sub(r"\.(?=[^ .]{2})", ". ", name.text).split()
        if self.customs.one_word_forenames or not words:
            return words[:1], words[1:]
        particles = [word.lower() in self.customs.particles for word in words]
        if len(words) == 1:
            return ([], words) if name.titled else (words, [])
        if particles[0] and words[0].islower() and not name.text.islower():
            end = particles.index(False) + 1 if not all(particles) else len(words)
            return words[end:], words[:end]
        first, last = (self._is_marked_surname(words[at], name.text) for at in (0, -1))
        if first > last or (first == last and (surname_first or _is_initials(words[-1]))):
            start = max(self._start_of_last_particles(words), 2)
            return words[1:start], words[start:] + words[:1]
        start = particles.index(True, 1) if any(particles[1:]) else len(words) - 1
        return words[:start], words[start:]

    def _is_marked_surname(self, word: str, whole: str) -> bool:
        """By its ending, or by capitals in a name that is otherwise in lower case."""
        ending = self.customs.surname_ending
        in_capitals = word.isupper() and word.isalpha() and len(word) > 3 and not whole.isupper()
        return in_capitals or bool(ending and re.search(ending, word.lower()))

    def _fall_back_on_alias(self, name: Name) -> None:
        name.text, name.alias = name.alias, ""
        if not name.text and name.problems:
            unreadable = Problem.UNREADABLE in name.problems
            cause = Problem.UNREADABLE if unreadable else Problem.PLACEHOLDER
            name.problems = {Problem.TITLE_ALONE if name.titled else cause}
        elif name.text:
            name.problems -= {Problem.PLACEHOLDER, Problem.UNREADABLE}


@cache
def name_parser(locale: Locale) -> NameParser:
    """The locale's parser."""
    return NameParser(locale)


def any_of(patterns: Iterable[str]) -> str:
    """A pattern that matches what one of these does; with none, it matches nothing."""
    return "(?:" + ("|".join(filter(None, patterns)) or r"[^\s\S]") + ")"


def _patterns(titles: Mapping[str, str], follows: str) -> list[tuple[re.Pattern[str], str]]:
    return [(re.compile(f"(?:{title}){follows}", re.I), sex) for title, sex in titles.items()]


def _longest(patterns: list[tuple[re.Pattern[str], str]], name: Name) -> tuple[int, str]:
    found = [(match.end(), sex) for pattern, sex in patterns if (match := pattern.match(name.text))]
    return max(found, default=(0, ""))


def _is_initials(word: str) -> bool:
    return bool(re.fullmatch(r"(?:[^\W\d_]\.)+", word))


def _spellings(word: str) -> str:
    """A pattern for a word with or without its diacritics and spaces."""
    letters = (letter for letter in word if word_key(letter))
    return " ?".join(f"[{letter}{fold(letter)}]" for letter in letters)
