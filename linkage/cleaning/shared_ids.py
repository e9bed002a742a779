"""IDs that pass every check and still identify nobody, such as a clerk's own on every stranger."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pandas.api.types import union_categoricals
from rapidfuzz.distance import OSA

from linkage.cleaning.cleaner import CleanList
from linkage.cleaning.column import Column, Mask, as_mask, is_filled, read_texts
from linkage.cleaning.problems import Log, Problem
from notices import Notice

_MOST_IDENTITIES = 5
_IDENTITY = ("forename", "surname", "birth_date")
_LONGEST_INTEGER = 18


def drop_shared_ids(lists: Mapping[str, CleanList]) -> dict[str, CleanList]:
    """Empty and list every ID that more than five unrelated people have, over all the lists.

    Five leave room for a person's aliases. Misspellings of one name count once.
    """
    result = dict(lists)
    for field in ("national_id", "failed_id"):
        frames = {name: one.records for name, one in result.items() if field in one.records}
        if not frames:
            continue
        ids = {name: read_texts(frame[field]) for name, frame in frames.items()}
        shared = _shared(pa.concat_arrays(list(ids.values())), list(frames.values()))
        for name in frames if len(shared) else ():
            rows = as_mask(pc.is_in(ids[name], shared))
            if rows.any():
                result[name] = _without(result[name], field, ids[name], rows)
    return result


def _shared(ids: pa.Array, frames: list[pd.DataFrame]) -> pa.Array:
    rows = _rows_of_frequent(ids)
    if not len(rows):
        return ids.slice(0, 0)
    holders = Column.encode(ids.take(rows))
    people = [_identity_field(frames, field, rows) for field in _IDENTITY]
    table = pd.DataFrame(
        {"id": holders.places} | {f: c.places for f, c in zip(_IDENTITY, people, strict=True)}
    )
    table = table.value_counts(sort=False).reset_index()
    table = table[np.bincount(table["id"])[table["id"]] > _MOST_IDENTITIES]
    texts = [
        c.values.take(table[f].to_numpy()).to_pylist()
        for f, c in zip(_IDENTITY, people, strict=True)
    ]
    identities: dict[int, list[tuple[str, str, str]]] = {}
    # The commonest spelling comes first, and stands for the person.
    for place, _, forename, surname, born in sorted(
        zip(table["id"], -table["count"], *texts, strict=True)
    ):
        identities.setdefault(place, []).append((forename, surname, born))
    places = [place for place, found in identities.items() if _too_many(found)]
    return holders.values.take(np.array(places, dtype=np.intp))


def _rows_of_frequent(ids: pa.Array) -> NDArray[np.intp]:
    rows = np.flatnonzero(is_filled(ids))
    filled = ids.take(rows)
    if (
        len(rows)
        and pc.all(pc.ascii_is_decimal(filled)).as_py()
        and pc.max(pc.binary_length(filled)).as_py() <= _LONGEST_INTEGER
    ):
        # Sorting numbers is several times faster than hashing a million distinct texts.
        numbers = filled.cast(pa.int64()).to_numpy()
        ordered = np.sort(numbers)
        later = ordered[_MOST_IDENTITIES:]
        frequent = later[later == ordered[: len(later)]]
        return rows[as_mask(pc.is_in(pa.array(numbers), pa.array(np.unique(frequent))))]
    column = Column.encode(filled)
    return np.extract(column.counts()[column.places] > _MOST_IDENTITIES, rows)


def _identity_field(frames: list[pd.DataFrame], field: str, rows: NDArray[np.intp]) -> Column:
    """A field on some rows of the lists laid end to end."""
    values: list[pa.Array] = []
    places = []
    for frame in frames:
        column = Column.read(frame[field]) if field in frame else Column.blank(len(frame))
        places.append(column.places + sum(map(len, values)))
        values.append(column.values)
    return Column(pa.concat_arrays(values), np.concatenate(places)[rows])


def _too_many(identities: Iterable[tuple[str, str, str]]) -> bool:
    unrelated: list[tuple[str, str, str]] = []
    for identity in identities:
        if not any(_related(identity, other) for other in unrelated) and any(identity):
            unrelated.append(identity)
            if len(unrelated) > _MOST_IDENTITIES:
                return True
    return False


def _related(one: tuple[str, str, str], other: tuple[str, str, str]) -> bool:
    """The first thing that both give is alike, and most of the rest; or the names are exchanged."""
    slips = (1 + (len(one[0]) > 6), 1 + (len(one[1]) > 6), 1)
    both = [(a, b, most) for a, b, most in zip(one, other, slips, strict=True) if a and b]
    alike = [OSA.distance(a, b) <= most for a, b, most in both]
    exchanged = all(one[:2]) and one[:2] == other[1::-1]
    return exchanged or (2 * sum(alike) > len(alike) and alike[0])


def _without(one: CleanList, field: str, ids: pa.Array, rows: Mask) -> CleanList:
    records = one.records.assign(**{field: one.records[field].mask(rows)})
    log = Log()
    count = log.rows("national_id", Column.by_row(ids), rows, Problem.SHARED_ID)
    both = [one.problems, log.to_frame(records.index)]
    problems = pd.concat(both, ignore_index=True) if len(one.problems) else both[1]
    for label in ("field", "problem", "action"):
        problems[label] = union_categoricals([frame[label] for frame in both])
    share = float(records["national_id"].notna().mean())
    return replace(
        one,
        records=records,
        problems=problems.sort_values("position", kind="stable", ignore_index=True),
        notes=(*one.notes, Notice("id-shared", count=count)),
        completeness={**one.completeness, "national_id": share},
    )
