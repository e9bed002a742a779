"""A study's lists: their files read, joined or split, and cut down to the mapped columns."""

from __future__ import annotations

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.cleaning import FIELDS
from notices import Notice
from notices.wording import some
from uncounted.errors import InputError
from uncounted.reading import limits, ministry
from uncounted.reading.columns import (
    describe_headers,
    field_name,
    map_columns,
    overlooked,
    require_column,
)
from uncounted.reading.files import find_files, read_sheets
from uncounted.reading.joining import person_of_each_episode
from uncounted.reading.options import ListSource
from uncounted.reading.sheet import TEXT, Sheet, as_frame
from uncounted.reading.stray_rows import without_stray_rows
from uncounted.reading.table import notes_on, skipped_rows
from uncounted.reading.typed import read_frame

Columns = dict[str, pa.ChunkedArray]
# Values of these would put a person into the name of a list, which every output shows.
_PERSONAL = (
    *("forename", "surname", "full_name", "middle_name", "second_surname"),
    *("alias", "mother_forename", "national_id", "code"),
)


@dataclass(frozen=True, repr=False)
class RawList:
    """One list as it was read.

    Attributes:
        frame: A column of trimmed text for each field, indexed by the row that a spreadsheet shows.
        files: Each row's file, where the list has several and row numbers therefore repeat.
        notes: The guesses made, each naming its file.
        skipped: The `file`, `row` and `reason` of rows under a header that are no records.
        paths: The files that were read.
        origin: The list's key in the study, which is not its name if the file was split.
    """

    name: str
    frame: pd.DataFrame
    files: pd.Categorical | None
    notes: tuple[Notice, ...]
    skipped: pd.DataFrame
    paths: tuple[Path, ...]
    origin: str

    def __repr__(self) -> str:
        return f"RawList({self.name!r}, {len(self.frame):,} rows, {list(self.frame.columns)})"


def read_lists(
    sources: Mapping[str, ListSource],
    *,
    base: Path,
    locale: str | None = None,
    frames: Mapping[str, pd.DataFrame] | None = None,
    wanted: Collection[str] = (),
) -> list[RawList]:
    """Read every list.

    Args:
        sources: By the name of the list.
        base: The folder that paths are relative to.
        locale: Settles a near tie between code pages.
        frames: Tables to take in place of the files of the lists so named.
        wanted: The user's own fields that are read wherever a header has their name.
    """
    lists = []
    for name, source in sources.items():
        reader = _ListReader(name, source, base, locale, tuple(wanted))
        lists += reader.read((frames or {}).get(name))
    for name, count in Counter(one.name for one in lists).items():
        if count > 1:
            raise InputError(f"`split` makes a second list called {name!r}. Rename the other.")
    pa.default_memory_pool().release_unused()
    return lists


@dataclass(frozen=True, repr=False)
class _ListReader:
    name: str
    source: ListSource
    base: Path
    locale: str | None
    wanted: tuple[str, ...]

    @property
    def key(self) -> str:
        return f"lists.{self.name}"

    def read(self, frame: pd.DataFrame | None) -> list[RawList]:
        paths = find_files(self.source.file, self.base) if frame is None else []
        person_paths = find_files(self.source.persons, self.base)
        sheets = self._sheets(paths) if frame is None else [self._frame_sheet(frame)]
        if not sheets:
            raise InputError(f'`{self.key}.file` is missing. Add it, as in file = "clinics.csv".')
        persons = self._sheets(person_paths)
        if not persons and any(map(ministry.is_service, sheets)):
            persons = [sheet for sheet in sheets if ministry.is_person(sheet)]
            sheets = [sheet for sheet in sheets if not ministry.is_person(sheet)]
        notes = [note for sheet in (*sheets, *persons) for note in notes_on(sheet)]
        columns = self._columns(sheets, persons, notes)

        sizes = [len(sheet.rows) for sheet in sheets]
        if not sum(sizes):
            raise InputError(f"{sheets[0].where} has no rows under its header. Export it again.")
        files: pd.Categorical[Any] | None = None
        if len(sheets) > 1:
            names = [sheet.where for sheet in sheets]
            codes = np.repeat(np.arange(len(sheets)), sizes)
            files = pd.Categorical.from_codes(codes, pd.Index(names))
            notes += [Notice("list-of-files", list=self.name, files=some(names)), *_copies(sheets)]
        whole = RawList(
            self.name,
            as_frame(columns, np.concatenate([sheet.rows for sheet in sheets])),
            files,
            tuple(notes),
            skipped_rows(sheets),
            (*paths, *person_paths),
            self.name,
        )
        return self._split(whole, sheets, columns) if self.source.split else [whole]

    def _frame_sheet(self, frame: pd.DataFrame) -> Sheet:
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"List {self.name!r} is no pandas DataFrame. Convert it to one.")
        return without_stray_rows(read_frame(frame, f"DataFrame {self.name!r}"))

    def _sheets(self, paths: Sequence[Path]) -> list[Sheet]:
        source = self.source
        named = [*chain(*source.columns.values()), *self.wanted, *source.join, source.split]
        # A column's letter is no word to look for: a cell "F" is a person's sex.
        expected = [h for h in named if h and not (len(h) == 1 and h.isupper())]
        expected += ministry.JOIN
        folder = os.path.commonpath([path.absolute().parent for path in paths]) if paths else ""
        sheets = []
        for path in paths:
            where = path.absolute().relative_to(folder).as_posix()
            sheets += read_sheets(path, source, where=where, expected=expected, locale=self.locale)
        return sheets

    def _columns(
        self, sheets: Sequence[Sheet], persons: Sequence[Sheet], notes: list[Notice]
    ) -> Columns:
        columns = self._stacked(sheets, notes)
        identities = self._stacked(persons, notes)
        for field, headers in self.source.columns.items():
            if field_name(field) not in columns | identities:
                self._require(sheets[0], field, headers)
        if persons:
            join = self.source.join or ministry.JOIN
            # Where both tables have a field, who somebody is comes from the persons.
            identities = {
                field: column
                for field, column in identities.items()
                if field not in columns or (field in FIELDS and field not in ("date", "age"))
            }
            found, said = person_of_each_episode(sheets, persons, [*identities.values()], join)
            notes += said
            columns |= {field: column.take(found) for field, column in identities.items()}
        elif self.source.join:
            raise InputError(f"`{self.key}.join` needs `persons`, the file to join. Add it.")
        elif ministry.is_service(sheets[0]) and set(columns) <= {"date"}:
            raise InputError(
                f"{sheets[0].where} is a SERVICE file, which has no names. Add the PERSON file "
                f'to [{self.key}], as in persons = "PERSON.txt".'
            )
        if not columns:
            raise InputError(
                f"{sheets[0].where}: no header is the name of a field. Map the columns under "
                f"`{self.key}.columns`, or let `uncounted init` do so. "
                f"{describe_headers(sheets[0])}"
            )
        return columns

    def _require(self, sheet: Sheet, field: str, headers: Sequence[str]) -> None:
        for header in headers:
            require_column(sheet, header, f"{self.key}.columns.{field}")

    def _stacked(self, sheets: Sequence[Sheet], notes: list[Notice]) -> Columns:
        """Each field's column, through all the sheets."""
        given = {field_name(field): header for field, header in self.source.columns.items()}
        mapped = [map_columns(sheet, given, self.wanted) for sheet in sheets]
        chunks: dict[str, list[pa.Array]] = {field: [] for own in mapped for field in own}
        for sheet, positions in zip(sheets, mapped, strict=True):
            notes += overlooked(sheet, positions, given)
            if chunks and not positions and len(sheet.rows):
                raise InputError(
                    f"{sheet.where} has none of the columns of list {self.name!r}. Take it out "
                    f"of `{self.key}.file`, or give it the headers of the other files."
                )
            for field, parts in chunks.items():
                if field in positions:
                    parts += sheet.joined_text(positions[field]).chunks
                else:
                    self._require(sheet, field, given.get(field, ()))
                    notes.append(Notice("file-lacks-field", file=sheet.where, field=field))
                    parts.append(pa.nulls(len(sheet.rows), TEXT))
        return {field: pa.chunked_array(parts, TEXT) for field, parts in chunks.items()}

    def _split(self, whole: RawList, sheets: Sequence[Sheet], columns: Columns) -> list[RawList]:
        key, header = f"{self.key}.split", self.source.split or ""
        header = (self.source.columns.get(header) or [header])[0]
        parts = [sheet.text(require_column(sheet, header, key)) for sheet in sheets]
        column = pa.chunked_array([chunk for part in parts for chunk in part.chunks], TEXT)
        groups = _split_positions(column, columns, key)
        split = Notice("file-split", file=sheets[0].where, lists=some([*groups], 30))
        notes, unlisted = [*whole.notes, split], []
        for sheet, part in zip(sheets, parts, strict=True):
            rows = sheet.rows[part.is_null().to_numpy()]
            unlisted.append(replace(sheet, skipped={**sheet.skipped, "on no list": rows}))
            if len(rows):
                shown = some(rows.tolist())
                notes.append(Notice("rows-on-no-list", file=sheet.where, rows=shown, header=header))
        # What concerns the file is told once, with the first of its lists.
        return [
            replace(
                whole,
                name=name,
                frame=whole.frame.take(places),
                files=None if whole.files is None else whole.files[places],
                notes=() if number else tuple(notes),
                skipped=skipped_rows([] if number else unlisted),
            )
            for number, (name, places) in enumerate(groups.items())
        ]


def _split_positions(
    column: pa.ChunkedArray, fields: Columns, key: str
) -> dict[str, NDArray[np.int64]]:
    """The positions of each list's rows, by name. Case and spacing do not part two lists."""
    if any(column.equals(fields[name]) for name in (*_PERSONAL, "birth_date") if name in fields):
        raise InputError(f"`{key}` names a column of identities. Name the one that tells the list.")
    counts = pc.value_counts(column.drop_null())
    mend = "Name the column that tells which list a row is on"
    limits.check(f"The column of `{key}`", "values", len(counts), 5 * limits.SPLIT_LISTS, mend)
    spellings: dict[str, list[str]] = {}
    for entry in sorted(counts.to_pylist(), key=lambda entry: (-entry["counts"], entry["values"])):
        spellings.setdefault(_tidy(entry["values"]).casefold(), []).append(entry["values"])
    limits.check(f"The column of `{key}`", "values", len(spellings), limits.SPLIT_LISTS, mend)
    if not spellings:
        raise InputError(f"The column of `{key}` is empty. {mend}.")
    return {
        _tidy(texts[0]): np.flatnonzero(pc.is_in(column, pa.array(texts, column.type)).to_numpy())
        for _, texts in sorted(spellings.items())
    }


def _tidy(value: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", value).split())
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


def _copies(sheets: Sequence[Sheet]) -> list[Notice]:
    """A copy that a pattern picks up would make everybody in it seen twice."""
    return [
        Notice("file-copied", file=second.where, original=first.where)
        for first, second in combinations(sheets, 2)
        if len(first.rows) == len(second.rows) > 0 and first.columns == second.columns
    ]
