"""Pairs from another linker, given by list and row, as a tier."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from notices import Notice
from uncounted.errors import InputError
from uncounted.outcome import StudyList
from uncounted.reading import read_table

_SIDES = ("left", "right")
_REQUIRED = ("left_list", "left_row", "right_list", "right_row")
_UNKNOWN, _LEFT_OUT = -1, -2


def read_pairs(tier: str, source: Path | pd.DataFrame) -> pd.DataFrame:
    """The table of pairs, as text."""
    if isinstance(source, pd.DataFrame) and source.empty:
        frame = source
    else:
        frame = read_table(source, expected=_REQUIRED).frame
    frame = frame.rename(columns=lambda header: str(header).strip().lower())
    if missing := [name for name in _REQUIRED if name not in frame]:
        raise InputError(
            f"The pairs of tier {tier!r} have no column `{missing[0]}`. "
            f"They need {', '.join(_REQUIRED)}, with rows numbered as in links.csv."
        )
    return frame


def record_pairs(
    tier: str, pairs: pd.DataFrame, lists: Mapping[str, StudyList], note: Callable[[Notice], None]
) -> pd.DataFrame:
    """The pairs as record numbers, without those that the case definition breaks."""
    numbers = {side: _record_numbers(tier, pairs, side, lists) for side in _SIDES}
    kept = (numbers["left"] >= 0) & (numbers["right"] >= 0)
    if not kept.all():
        note(Notice("pairs-dropped", tier=tier, pairs=(~kept).sum()))
    kept &= numbers["left"] != numbers["right"]
    return pd.DataFrame({side: records[kept] for side, records in numbers.items()})


def _record_numbers(
    tier: str, pairs: pd.DataFrame, side: str, lists: Mapping[str, StudyList]
) -> NDArray[np.int64]:
    numbers = np.full(len(pairs), _UNKNOWN)
    rows = pd.to_numeric(pairs[f"{side}_row"].astype("string"), errors="coerce")
    start = 0
    for name, one in lists.items():
        here = pairs[f"{side}_list"].isin([name]).to_numpy(dtype=bool)
        known = [one.cleaned.records.index.to_numpy(dtype=float)]
        asked = [rows[here].to_numpy(dtype=float, na_value=np.nan)]
        if one.source.files is not None and here.any():
            if f"{side}_file" not in pairs:
                raise InputError(
                    f"The pairs of tier {tier!r} need a column `{side}_file`, as in links.csv, "
                    f"since list {name!r} has several files."
                )
            known.append(np.asarray(one.source.files, dtype=object))
            asked.append(pairs[f"{side}_file"][here].to_numpy(dtype=object))
        positions = pd.MultiIndex.from_arrays(known).get_indexer(pd.MultiIndex.from_arrays(asked))
        record = np.where(one.is_case, start + np.cumsum(one.is_case) - 1, _LEFT_OUT)
        numbers[here] = np.where(positions >= 0, record[positions], _UNKNOWN)
        start += len(one.records)
    if len(unknown := pairs.index[numbers == _UNKNOWN]):
        raise InputError(
            f"The pairs of tier {tier!r}, row {unknown[0]}: "
            f"`{side}_list` and `{side}_row` name no record. The lists are {', '.join(lists)}; "
            "rows are numbered as a spreadsheet shows them, so the first under a header is 2."
        )
    return numbers
