"""From files to the lists of a study."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from linkage.locales import LOCALES
from notices import Notice
from uncounted.errors import InputError
from uncounted.init.detect_fields import Recognised, recognise
from uncounted.init.guessing_locale import guess_locale
from uncounted.init.study_text import DraftList, questions, study_text
from uncounted.reading import ministry
from uncounted.reading.files import find_files, read_sheets
from uncounted.reading.options import ReadOptions
from uncounted.reading.table import notes_on
from uncounted.reading.workbooks import EVERY_SHEET

_Register = tuple[Path, Recognised]


@dataclass(frozen=True)
class Draft:
    """A study file that was written.

    Attributes:
        lists: For each list, the header of each field.
        notes: The guesses made, and what the user has yet to say.
    """

    path: Path
    locale: str
    lists: Mapping[str, Mapping[str, str]]
    notes: tuple[Notice, ...]


def write_study(
    files: Sequence[str | os.PathLike[str]],
    out: str | os.PathLike[str],
    *,
    locale: str | None = None,
    force: bool = False,
) -> Draft:
    """Write a study of these registers to `out`. It holds headers, and never a person's values."""
    out = Path(out)
    if locale is not None and locale not in LOCALES:
        raise InputError(f"There is no locale {locale!r}. Use one of {', '.join(LOCALES)}.")
    paths = find_files([os.fspath(file) for file in files], Path())
    _check_target(out, paths, force)
    registers = _look_at_all(paths, locale)
    reason = Notice("locale-given")
    if locale is None:
        locale, reason = guess_locale([found for _, found in registers])
        # The locale settles a near tie between code pages, as it will in a run.
        remarks = {remark.code for _, found in registers for remark in found.sheet.remarks}
        if remarks & {"encoding-guessed", "encoding-in-doubt"}:
            registers = _look_at_all(paths, locale)

    lists = _lists(registers, out.absolute().parent)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(study_text(lists, locale, reason), encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"{out} cannot be written: {error.strerror}. Choose another.") from None
    notes = [Notice("locale-chosen", locale=locale, reason=reason)]
    notes += [note for _, found in registers for note in notes_on(found.sheet)]
    notes += questions(lists)
    mapped = {
        one.name: {field: " + ".join(headers) for field, headers in one.columns(lists).items()}
        for one in lists
    }
    return Draft(out, locale, mapped, tuple(notes))


def _check_target(out: Path, paths: Sequence[Path], force: bool) -> None:
    if not paths:
        raise InputError("No register was named. Name one file or more.")
    if out.is_dir():
        raise InputError(f"{out} is a folder. Name the file to write, as {out / 'study.toml'}.")
    if out.exists() and any(path.exists() and out.samefile(path) for path in paths):
        raise InputError(f"{out} is one of the registers. Give --out another name.")
    if out.exists() and not force:
        raise InputError(f"{out} exists. Give --out another name, or --force to replace it.")


def _look_at_all(paths: Sequence[Path], locale: str | None) -> list[_Register]:
    """Every register, and the ministry's PERSON file beside a SERVICE file that was named alone."""
    registers = [register for path in paths for register in _look_at(path, locale)]
    if any(ministry.is_person(found.sheet) for _, found in registers):
        return registers
    services = [path for path, found in registers if ministry.is_service(found.sheet)]
    names = [path.with_name(re.sub("(?i)service", "PERSON", path.name)) for path in services]
    for path in find_files([str(name) for name in names if name not in services], Path()):
        registers += _look_at(path, locale) if path.is_file() else []
    return registers


def _look_at(path: Path, locale: str | None) -> list[_Register]:
    options = ReadOptions(sheet=(EVERY_SHEET,))
    sheets = read_sheets(path, options, where=path.name, expected=ministry.JOIN, locale=locale)
    if not any(len(sheet.rows) for sheet in sheets):
        raise InputError(f"{path} has no rows under its header. Export it again.")
    registers = [(path, recognise(sheet)) for sheet in sheets if len(sheet.rows)]
    for _, found in registers:
        if not found.fields and all(s.mostly(r"\d{1,7}\+?") for s in found.samples if s.values):
            raise InputError(
                f"{path} holds only numbers, and no identities to link. If it is a table of "
                "counts, use `uncounted estimate` on it."
            )
    return registers


def _lists(registers: Sequence[_Register], base: Path) -> list[DraftList]:
    """A list for each file or sheet. The ministry's files, however many, make one together."""
    services = [one for one in registers if ministry.is_service(one[1].sheet)]
    persons = [one for one in registers if services and ministry.is_person(one[1].sheet)]
    sheets_in = Counter(path for path, _ in registers)
    stems = Counter(path.stem for path in sheets_in)
    lists: list[DraftList] = []
    for register in registers:
        path, found = register
        is_joined = bool(persons) and register in services
        if register in persons or (is_joined and register is not services[0]):
            continue
        sheet = found.sheet.name if sheets_in[path] > 1 and not is_joined else ""
        stem = path.absolute().parent.name if stems[path.stem] > 1 and not is_joined else path.stem
        lists.append(
            DraftList(
                name=_list_name(sheet or stem, {one.name.casefold() for one in lists}),
                files=_relative([p for p, _ in (services if is_joined else [register])], base),
                found=found,
                sheet=sheet,
                persons=_relative([p for p, _ in persons], base) if is_joined else (),
                identities=persons[0][1] if is_joined else None,
            )
        )
    return lists


def _relative(paths: Sequence[Path], base: Path) -> tuple[str, ...]:
    texts = []
    for path in dict.fromkeys(paths):
        try:
            text = os.path.relpath(path.absolute().parent.resolve() / path.name, base.resolve())
        except ValueError:  # On another drive.
            text = str(path.absolute())
        texts.append(Path(text).as_posix())
    return tuple(texts)


def _list_name(stem: str, taken: set[str]) -> str:
    """One word, so that it can stand in a model's formula."""
    letters = unicodedata.normalize("NFC", stem).lower()
    word = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters)
    name = "_".join(word.split()) or "list"
    numbered = (name if number == 1 else f"{name}_{number}" for number in range(1, len(taken) + 2))
    return next(one for one in numbered if one.casefold() not in taken)
