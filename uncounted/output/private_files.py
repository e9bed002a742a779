"""The tables under `private/`: cleaned lists, their problems, and each row's person."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from linkage.result import SET_ASIDE, Linkage
from uncounted.outcome import StudyList
from uncounted.output.file_names import file_stems
from uncounted.output.spreadsheet_csv import csv_chunks

Lists = Mapping[str, StudyList]
Chunks = Iterator[bytes | memoryview]

# Evidence for the matcher. The cleaned field is empty, and problems.csv has the value.
_UNWRITTEN = ("failed_id", "failed_birth_date")


def of_cleaning(lists: Lists) -> dict[str, Chunks]:
    """The files of that stage by name. Each is made only as it is written."""
    cleaned = {
        f"clean/{stem}.csv": clean_list(lists[name]) for name, stem in file_stems(lists).items()
    }
    return cleaned | {"problems.csv": problems(lists)}


def of_linking(lists: Lists, linkage: Linkage) -> dict[str, Chunks]:
    """Likewise."""
    return {
        "links.csv": links(lists, linkage),
        "set_aside.csv": set_aside(lists, linkage),
        "refused.csv": pairs(lists, linkage.refused, ["tier", "reason"]),
        "doubtful.csv": pairs(lists, linkage.doubtful, ["probability", "linked", "reason"]),
    }


def clean_list(one: StudyList) -> Chunks:
    """`row`, then the cleaned fields of every row that was read."""
    records = one.cleaned.records
    fields = [(name, records[name]) for name in records.columns if name not in _UNWRITTEN]
    origin = [] if one.source.files is None else [("file", one.source.files)]
    yield from csv_chunks(_distinct([("row", records.index.to_numpy()), *fields, *origin]))


def problems(lists: Lists) -> Chunks:
    """Each repair or refusal, list by list."""
    tables = [one.cleaned.problems for one in lists.values()]
    columns = [
        ("list", _list_names(lists, [len(table) for table in tables])),
        ("row", np.concatenate([table["row"].to_numpy(dtype=np.int64) for table in tables])),
    ]
    for name in ("field", "value", "problem", "action"):
        columns.append((name, _end_to_end([table[name] for table in tables])))
    if (files := _files(lists)) is not None:
        starts = np.cumsum([0, *(len(one.left_out) for one in lists.values())])
        places = [
            t["position"].to_numpy(np.int64) + n for t, n in zip(tables, starts, strict=False)
        ]
        columns.append(("file", files.take(np.concatenate(places))))
    yield from csv_chunks(columns)


def links(lists: Lists, linkage: Linkage) -> Chunks:
    """Every row's person at the accepted tier and then at each tier; empty if it has none."""
    is_case = np.concatenate([one.is_case for one in lists.values()])

    def for_every_row(persons: NDArray[np.int32]) -> pa.Array:
        column = np.full(len(is_case), SET_ASIDE, np.int32)
        column[is_case] = persons
        return pa.array(column, mask=column == SET_ASIDE)

    tiers = {tier.name: for_every_row(linkage.persons[tier.name]) for tier in linkage.tiers}
    columns = [
        ("list", _list_names(lists, [len(one.left_out) for one in lists.values()])),
        ("row", np.concatenate([one.left_out.index.to_numpy() for one in lists.values()])),
        ("person", tiers[linkage.accepted]),
        *tiers.items(),
    ]
    if (files := _files(lists)) is not None:
        columns.append(("file", files))
    yield from csv_chunks(_distinct(columns))


def set_aside(lists: Lists, linkage: Linkage | None) -> Chunks:
    """Each row that is in no person: skipped in its file, not a case, or without identity."""
    parts = []
    for name, one in lists.items():
        left_out = one.places(np.flatnonzero(~one.is_case))
        reasons = one.left_out.dropna().to_numpy(dtype=object)
        parts.append(one.source.skipped.assign(list=name, stage="reading"))
        parts.append(left_out.assign(stage="case definition", reason=reasons))
    if linkage is not None:
        places = record_places(lists, linkage.set_aside["record"].to_numpy())
        reasons = linkage.set_aside["reason"].to_numpy(dtype=object)
        parts.append(places.assign(stage="linking", reason=reasons))
    names = ("list", "row", "stage", "reason", *["file"] * _has_files(lists))
    yield from csv_chunks([(name, _end_to_end([part[name] for part in parts])) for name in names])


def pairs(lists: Lists, table: pd.DataFrame, facts: Sequence[str]) -> Chunks:
    """Pairs of records by their places, with these columns of `table`."""
    columns: list[tuple[str, Any]] = []
    for side in ("left", "right"):
        places = record_places(lists, table[side].to_numpy())
        columns += [(f"{side}_{name}", _end_to_end([places[name]])) for name in places.columns]
    yield from csv_chunks([*columns, *((name, table[name]) for name in facts)])


def record_places(lists: Lists, records: NDArray[np.integer]) -> pd.DataFrame:
    """The `list`, `row` and, where some list has several, `file` of each of these records."""
    start, parts = 0, []
    for one in lists.values():
        here = np.flatnonzero((records >= start) & (records < start + len(one.records)))
        positions = np.flatnonzero(one.is_case)[records[here].astype(np.int64) - start]
        parts.append(one.places(positions).set_axis(here))
        start += len(one.records)
    places = pd.concat(parts).sort_index()
    return places if _has_files(lists) else places.drop(columns="file")


def _has_files(lists: Lists) -> bool:
    return any(one.source.files is not None for one in lists.values())


def _list_names(lists: Lists, sizes: Sequence[int]) -> pa.Array:
    codes = np.repeat(np.arange(len(lists), dtype=np.int32), sizes)
    return pa.DictionaryArray.from_arrays(codes, pa.array(list(lists), pa.string()))


def _files(lists: Lists) -> pa.Array | None:
    """Each row's file, where some list has several, since `row` alone is then ambiguous."""
    if not _has_files(lists):
        return None
    return _end_to_end(
        [
            pa.nulls(len(one.left_out)) if one.source.files is None else one.source.files
            for one in lists.values()
        ]
    )


def _end_to_end(columns: Sequence[Any]) -> pa.Array:
    arrays = [pa.chunked_array([pa.array(column, from_pandas=True)]) for column in columns]
    return pa.concat_arrays([array.cast(pa.string()).combine_chunks() for array in arrays])


def _distinct(columns: Sequence[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """A field or tier named like an earlier column, such as `row`, gets an underscore."""
    named: dict[str, Any] = {}
    for name, values in columns:
        while name in named:
            name += "_"
        named[name] = values
    return list(named.items())
