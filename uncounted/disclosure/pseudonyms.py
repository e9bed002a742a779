"""The pseudonymised file with one row a person."""

from __future__ import annotations

import hmac
from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.result import SET_ASIDE
from linkage.tables import first_values, read_field
from uncounted.disclosure.coarsening import coarse_fields
from uncounted.disclosure.pooling import pool_labels
from uncounted.study.estimate_settings import EstimateSettings
from uncounted.study.release_settings import ReleaseSettings

Lists = Mapping[str, pd.DataFrame]

_IDENTITY = ("forename", "surname", "birth_date", "code")
_PSEUDONYM_BYTES = 12
# Letters only: a spreadsheet cannot take one for a number, nor can it spell an ID or a date.
_LETTERS = str.maketrans("0123456789abcdef", "bcdfghjkmnpqrstv")


def numbered(persons: NDArray[np.int32]) -> NDArray[np.int64]:
    """The same persons, numbered from 0 without gaps."""
    counted = persons != SET_ASIDE
    numbers = np.full(len(persons), SET_ASIDE, np.int64)
    numbers[counted] = np.unique(persons[counted], return_inverse=True)[1]
    return numbers


def person_covariates(
    lists: Lists, persons: NDArray[np.int32], estimate: EstimateSettings, release: ReleaseSettings
) -> pd.DataFrame:
    """Each person's chosen covariates, banded and pooled to k, in the order of `numbered`."""
    fields, _ = coarse_fields(
        lists,
        persons,
        release.covariates,
        key="[release] covariates",
        bands={**estimate.bands, **release.bands},
        age_at=estimate.age_at,
    )
    numbers = numbered(persons)
    labels = pd.DataFrame(
        {name: coded.decode(first_values(lists, numbers, coded)) for name, coded in fields.items()},
        index=range(numbers.max() + 1),
    )
    alike = np.zeros(len(labels), np.intp)
    return pool_labels(labels, release.k, np.ones(len(labels), np.int64), alike, alike)


def pseudonyms(lists: Lists, persons: NDArray[np.int32], secret: bytes) -> list[str]:
    """A keyed hash (HMAC-SHA-256) of each person's identity, in the order of `numbered`.

    The identity is that of the person's earliest record, so later records leave it as it is:
    the national ID, or else names, birth date and code, or else all fields but the date. Where
    two persons have one identity, the later one's is extended until they differ.
    """
    numbers = numbered(persons)
    records = _identities(lists).assign(person=numbers)[numbers != SET_ASIDE]
    records = records.sort_values(["undated", "date", "no_id", "short", "long", "person"])
    taken: Counter[str] = Counter()
    names = [""] * (numbers.max() + 1)
    first = records.drop_duplicates("person")
    for person, short, long in zip(first["person"], first["short"], first["long"], strict=True):
        identity = f"{short}\n{long}" if taken[short] else short
        taken[identity] += 1
        digest = hmac.digest(secret, f"{identity}\n{taken[identity]}".encode(), "sha256")
        names[person] = digest[:_PSEUDONYM_BYTES].hex().translate(_LETTERS)
    return names


def _identities(lists: Lists) -> pd.DataFrame:
    parts = []
    for frame in lists.values():
        own_id = _joined(frame, ["national_id"])
        named = _joined(frame, list(_IDENTITY))
        everything = _joined(frame, sorted(set(frame.columns) - {"date"}))
        short = own_id.where(own_id != "", named.where(named != "", everything))
        parts.append(pd.DataFrame({"no_id": own_id == "", "short": short, "long": everything}))
    dates = read_field(lists, "date")
    return pd.concat(parts, ignore_index=True).assign(undated=~dates.known, date=dates.codes)


def _joined(frame: pd.DataFrame, fields: list[str]) -> pd.Series[str]:
    """`field=value` for each value that a record has, so an empty column changes nothing."""
    text = pd.Series("", index=frame.index, dtype="string[pyarrow]")
    for name in fields:
        if name in frame:
            text += (f"{name}=" + frame[name].astype("string[pyarrow]") + "\t").fillna("")
    return text
