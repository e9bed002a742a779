"""The fields that the model weighs, and what it assumes of each before it sees the data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage.arrays import Ints
from linkage.comparison import NAME_ORDER, ROUGHLY_BORN, Levels
from linkage.comparison.levels import UNKNOWN
from linkage.records.encoding import ANY_ID, BORN, NAMES, Records


@dataclass(frozen=True)
class Prior:
    """Round figures for one kind of field. They matter only where the data say little.

    Attributes:
        fault_rate: How often two records of one person disagree.
        faults: The levels that such disagreements have, from the one after `same`.
        u: The levels that a non-match has, from `same`.
        values: For text, the effective number of values in a list too small to show it.
    """

    fault_rate: float
    faults: tuple[float, ...]
    u: tuple[float, ...]
    values: int = 0


_TEXT_FAULTS = (0.2, 0.35, 0.12, 0.1, 0.23)
_OWN = Prior(0.3, (1e-6, 0.1, 0.05, 0.05, 0.8), (0.1, 1e-9, 1e-4, 1e-3, 1e-3, 0.9), values=4)
_FORENAME = Prior(0.15, _TEXT_FAULTS, (2e-3, 1e-4, 1e-3, 5e-3, 5e-3, 0.987), values=200)
_PRIORS: Mapping[str, Prior] = {
    "forename": _FORENAME,
    "mother_forename": _FORENAME,
    "surname": Prior(0.15, _TEXT_FAULTS, (5e-4, 1e-5, 1e-4, 5e-4, 5e-4, 0.998), values=500),
    NAME_ORDER: Prior(0.01, (1.0,), (0.95, 0.05)),
    "sex": Prior(0.01, (1.0,), (0.5, 0.5)),
    BORN: Prior(
        0.12,
        (0.48, 0.12, 0.1, 0.12, 0.1, 0.08),
        (1e-4, 2e-3, 5e-3, 4e-5, 0.04, 0.25, 0.7),
    ),
    ROUGHLY_BORN: Prior(0.12, (0.55, 0.3, 0.15), (0.06, 0.06, 0.2, 0.68)),
    "national_id": Prior(0.05, (0.15, 0.6, 0.15, 0.1), (1e-13, 1e-8, 1e-7, 0.02, 0.98)),
    "code": Prior(0.1, (1e-6, 0.5, 0.2, 0.02, 0.28), (1e-6, 1e-9, 1e-5, 1e-4, 1e-6, 1.0)),
}
_COLUMNS = {"national_id": ANY_ID}
_IGNORED_WITH = {BORN: "birth_date", ROUGHLY_BORN: "birth_date"}

IDENTITY = (*NAMES, BORN, ROUGHLY_BORN, "national_id")


def prior_for(name: str) -> Prior:
    """The assumptions for a field. Any field of the user's has the same."""
    return _PRIORS.get(name, _OWN)


def model_fields(records: Records, ignore: Sequence[str]) -> tuple[str, ...]:
    """The comparisons that the model reads. Age and birth date are one fact, compared once."""
    names = [
        name
        for name in (*_PRIORS, *records.own_fields)
        if _COLUMNS.get(name, name) in records.columns
        and _IGNORED_WITH.get(name, name) not in ignore
    ]
    if all(name in names for name in NAMES):
        names.append(NAME_ORDER)
    return tuple(names)


def stack_levels(fields: Sequence[str], levels: Levels) -> Ints:
    """The model's levels, a row for each field."""
    stacked = np.stack([levels[name] for name in fields])
    if "code" in fields and "forename" in fields:
        # A code is usually made from the name and birth date, and must not count twice.
        stacked[fields.index("code"), levels["forename"] != UNKNOWN] = UNKNOWN
    return stacked
