"""Name a record by its content, so that a decision outlives a re-sorted or extended register."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from linkage.cleaning import IDENTIFYING_FIELDS
from linkage.records.encoding import FURTHER_NAMES

KEY_VERSION = 1
# Longer values are left out, so that a key fits a spreadsheet cell.
_LONGEST_VALUE = 200
_FEWEST_TELLING = 3


@dataclass(frozen=True)
class RecordKey:
    """A record's list and its cleaned values, blanks included."""

    list_name: str
    values: tuple[tuple[str, str], ...] = field(repr=False)

    def to_text(self) -> str:
        content = {"version": KEY_VERSION, "list": self.list_name, "record": dict(self.values)}
        return json.dumps(content, ensure_ascii=False)

    @classmethod
    def from_text(cls, text: str) -> RecordKey:
        """Read a key back. Raises ValueError, with the cause, if it is not one that we wrote."""
        try:
            content = json.loads(text)
            version = content["version"]
            if version == KEY_VERSION:
                values = sorted((name, str(value)) for name, value in content["record"].items())
                return cls(str(content["list"]), tuple(values))
        except (ValueError, KeyError, TypeError, AttributeError):
            raise ValueError("is blank or damaged. Copy the row back from the original") from None
        raise ValueError("is from a newer uncounted. Upgrade uncounted")


def keys_of(list_name: str, records: pd.DataFrame) -> list[RecordKey]:
    """The key of each of a few records."""
    fields = sorted(records.columns)
    return [
        RecordKey(
            list_name,
            tuple(item for item in zip(fields, row, strict=True) if len(item[1]) <= _LONGEST_VALUE),
        )
        for row in _as_text(records, fields).to_numpy().tolist()
    ]


def find_records(
    keys: Collection[RecordKey], lists: Mapping[str, pd.DataFrame]
) -> dict[RecordKey, list[int]]:
    """The numbers of the records that have each key's values, in the fields that both have.

    A later export may update an age or an address. So where no record has all the values, the key
    finds the one record, if there is just one, that has its identifying values.
    """
    found = _find_exactly(keys, lists)
    for loosen in (_without_further_names, _identity):
        lost = {key: loosen(key) for key, records in found.items() if not records}
        again = _find_exactly({key for key in lost.values() if key}, lists)
        found |= {key: again[part] for key, part in lost.items() if part and len(again[part]) == 1}
    return found


def _without_further_names(key: RecordKey) -> RecordKey:
    """Older keys hold a middle name or second surname as it was written, not as it is cleaned."""
    return RecordKey(key.list_name, tuple(one for one in key.values if one[0] not in FURTHER_NAMES))


def _identity(key: RecordKey) -> RecordKey | None:
    values = tuple(v for v in _without_further_names(key).values if v[0] in IDENTIFYING_FIELDS)
    filled = {name for name, value in values if value}
    is_telling = len(filled) >= _FEWEST_TELLING or filled & {"national_id", "code"}
    return RecordKey(key.list_name, values) if is_telling else None


def _find_exactly(
    keys: Collection[RecordKey], lists: Mapping[str, pd.DataFrame]
) -> dict[RecordKey, list[int]]:
    found: dict[RecordKey, list[int]] = {key: [] for key in keys}
    start = 0
    for name, records in lists.items():
        by_fields: dict[tuple[str, ...], list[RecordKey]] = defaultdict(list)
        for key in found:
            shared = tuple(column for column, _ in key.values if column in records)
            if key.list_name == name and shared:
                by_fields[shared].append(key)
        for fields, group in by_fields.items():
            wanted = {key: tuple(dict(key.values)[column] for column in fields) for key in group}
            positions = _positions(records, fields, set(wanted.values()))
            for key, values in wanted.items():
                found[key] = [start + position for position in positions[values]]
        start += len(records)
    return found


def _positions(
    records: pd.DataFrame, fields: Sequence[str], wanted: Collection[tuple[str, ...]]
) -> dict[tuple[str, ...], list[int]]:
    candidates = np.arange(len(records))
    for place, column in enumerate(fields):
        values = records[column].iloc[candidates]
        if not pd.api.types.is_numeric_dtype(values):
            possible = values.isin({row[place] for row in wanted}) | values.isna()
            candidates = candidates[possible.to_numpy(dtype=bool)]
    positions = defaultdict(list)
    rows = _as_text(records.iloc[candidates], fields).to_numpy().tolist()
    for position, row in zip(candidates.tolist(), rows, strict=True):
        positions[tuple(row)].append(position)
    return positions


def _as_text(records: pd.DataFrame, fields: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame({name: records[name].astype("string").fillna("").array for name in fields})
