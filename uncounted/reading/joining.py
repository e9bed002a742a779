"""Giving episodes the identities that a table of persons holds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from notices import Notice
from uncounted.errors import InputError
from uncounted.reading import ministry
from uncounted.reading.columns import require_column
from uncounted.reading.sheet import TEXT, Sheet


def person_of_each_episode(
    episodes: Sequence[Sheet],
    persons: Sequence[Sheet],
    identities: Sequence[pa.ChunkedArray],
    join: Sequence[str],
) -> tuple[pa.Array, list[Notice]]:
    """For each episode its person's position, null where there is none, and notes.

    `identities` are the columns read from `persons`. Rows of one key must agree in them, unless
    the ministry's D_UPDATE tells which is the latest.
    """
    own, asked = _keys(persons, join), _keys(episodes, join)
    codes = pc.index_in(own, pc.unique(own.drop_null()), skip_nulls=True).fill_null(-1).to_numpy()
    updated = _ranks_of_update(persons)
    order = np.lexsort((-updated, codes))
    order = order[codes[order] >= 0]
    is_first = np.diff(codes[order], prepend=-1) > 0
    chosen, repeats = order[is_first], order[~is_first]

    differs = np.zeros(len(repeats), bool)
    standing = chosen[codes[repeats]]
    for column in identities if len(repeats) else ():
        text = column.fill_null("")
        differs |= pc.not_equal(text.take(repeats), text.take(standing)).to_numpy()
    if (tied := differs & (updated[repeats] == updated[standing])).any():
        first, second = (_row(persons, places[tied.argmax()]) for places in (standing, repeats))
        raise InputError(
            f"{first} and {second} have the same {' and '.join(join)} and different identities. "
            "Remove one, or add to `join` the column that tells them apart."
        )

    found = pa.array(chosen).take(pc.index_in(asked, own.take(chosen), skip_nulls=True))
    found = found.combine_chunks() if isinstance(found, pa.ChunkedArray) else found
    where, people, keys = episodes[0].where, persons[0].where, " and ".join(join)
    if len(found) and found.null_count == len(found):
        raise InputError(
            f"{where}: no row has the {keys} of a row of {people}. Check that the "
            "files belong together, and `join`."
        )
    notes = [Notice("files-joined", file=where, persons=people, keys=join)]
    if found.null_count:
        first = _row(episodes, pc.index(found.is_null(), True).as_py())
        notes.append(Notice("episodes-without-person", first=first, count=found.null_count))
    if unseen := len(chosen) - pc.count_distinct(found).as_py():
        notes.append(Notice("persons-without-episode", file=people, count=unseen))
    if older := int(differs.sum()):
        notes.append(Notice("latest-row-used", file=people, header=ministry.UPDATED, count=older))
    return found, notes


def _keys(sheets: Sequence[Sheet], join: Sequence[str]) -> pa.ChunkedArray:
    """Null where a part is blank. Leading zeros do not count, since spreadsheets drop them."""
    chunks = []
    for sheet in sheets:
        parts = [pc.utf8_ltrim(sheet.text(require_column(sheet, h, "join")), "0") for h in join]
        chunks += pc.binary_join_element_wise(*parts, pa.scalar("\x1f", TEXT)).chunks
    return pa.chunked_array(chunks, TEXT)


def _ranks_of_update(persons: Sequence[Sheet]) -> NDArray[np.int64]:
    if not all(sheet.find(ministry.UPDATED) for sheet in persons):
        return np.zeros(sum(len(sheet.rows) for sheet in persons), np.int64)
    times = [c for sheet in persons for c in sheet.text(sheet.find(ministry.UPDATED)[0]).chunks]
    text = pd.arrays.ArrowStringArray(pa.chunked_array(times, TEXT))
    return np.asarray(pd.factorize(pd.Series(text), sort=True)[0], np.int64)


def _row(sheets: Sequence[Sheet], position: int) -> Notice:
    for sheet in sheets:
        if position < len(sheet.rows):
            break
        position -= len(sheet.rows)
    return Notice("row-of-file", file=sheet.where, row=int(sheet.rows[position]))
