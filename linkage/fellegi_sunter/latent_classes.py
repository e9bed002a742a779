"""The latent classes beside non-matches: one person, recorded well or badly, and relatives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage.arrays import Flags, Floats, Ints
from linkage.comparison import NAME_ORDER, ROUGHLY_BORN
from linkage.comparison.levels import SAME, UNKNOWN, IdLevel, TextLevel, WholeDateLevel
from linkage.fellegi_sunter.priors import prior_for
from linkage.records.encoding import BORN

# Faults come together, so a person's pairs are a mixture of clean, faulty and very faulty ones.
QUALITY_SHARES = np.array([0.55, 0.37, 0.08])
_FAULT_ODDS = np.array([0.1, 2.0, 6.0])
QUALITIES = len(QUALITY_SHARES)

_NEVER = 1e-30


@dataclass(frozen=True)
class Relatives:
    """People who resemble each other more than a random non-match does.

    Attributes:
        rate: Such pairs for each pair of one person's records, before the data are seen.
        levels: The chances of the levels of some fields, from `same`. On a name or birth date
            that is not here, they agree as one person's records do.
    """

    name: str
    rate: float
    levels: Mapping[str, tuple[float, ...]]
    family: bool = True


_UNLIKE = {"forename": (_NEVER, 1e-4, 1e-3, 0.02, 0.02, 0.96), "sex": (0.62, 0.38)}
_ALIKE = {"forename": (_NEVER, 0.05, 0.45, 0.45, 0.05, _NEVER), "sex": (0.9, 0.1)}
_YEARS_APART = {
    BORN: (1e-6, 2e-3, 6e-3, 1e-5, 0.02, 0.55, 0.42),
    ROUGHLY_BORN: (0.04, 0.1, 0.44, 0.42),
}
_FIRST_GAP = {BORN: WholeDateLevel.SAME_AGE - SAME, ROUGHLY_BORN: 0}
RELATIVES = (
    Relatives("twins", 0.003, _UNLIKE),
    Relatives("twins with like names", 0.001, _ALIKE),
    Relatives("siblings", 0.05, {**_UNLIKE, **_YEARS_APART}),
    Relatives("siblings with like names", 0.003, {**_ALIKE, **_YEARS_APART}),
    Relatives(
        "namesakes",
        0.002,
        {
            BORN: (1e-6, 2e-3, 5e-3, 4e-5, 0.03, 0.2, 0.76),
            ROUGHLY_BORN: (0.05, 0.05, 0.17, 0.73),
            "sex": (0.98, 0.02),
        },
        family=False,
    ),
)
_SHARED_BY_RELATIVES = ("forename", "surname", NAME_ORDER, BORN, ROUGHLY_BORN)


def prior_levels(name: str, checks_ids: bool) -> Floats:
    """For each quality of pair, the chance of each level from `same`."""
    prior = prior_for(name)
    odds = _FAULT_ODDS * prior.fault_rate / (1 - prior.fault_rate)
    faulty = odds / (1 + odds)
    levels = np.column_stack([1 - faulty, np.outer(faulty, prior.faults)])
    return keep_valid_ids_apart(name, levels, checks_ids)


def keep_valid_ids_apart(name: str, levels: Floats, checks_ids: bool) -> Floats:
    """One person never has two different valid IDs. Each row comes back summing to 1."""
    if name == "national_id" and checks_ids:
        levels[..., -1] = _NEVER
    return np.asarray(levels / levels.sum(axis=-1, keepdims=True))


def relatives_levels(
    name: str, one_person: Floats, non_matches: Floats, counts: Floats, worth: float
) -> Floats:
    """For each kind of relatives, the chance of each level from `same`.

    Two things are learnt from the `counts` for each kind, against a prior of that `worth`: how
    far apart siblings are born, and whether families share a field of the user's, as they do an
    address and not a client number.
    """
    usual = of_namesakes = one_person
    if name in ("national_id", "code"):
        usual = of_namesakes = non_matches
    elif name not in _SHARED_BY_RELATIVES:
        of_namesakes = (one_person + non_matches) / 2
        usual = counts[[kind.family for kind in RELATIVES]].sum(axis=0) + worth * of_namesakes
    levels = np.array(
        [kind.levels.get(name, usual if kind.family else of_namesakes) for kind in RELATIVES]
    )
    if name in _YEARS_APART:
        apart = np.array([name in kind.levels for kind in RELATIVES])
        levels[apart, 1:] = (levels[apart, 1:] + non_matches[1:]) / 2
        siblings, gaps = apart & [kind.family for kind in RELATIVES], slice(_FIRST_GAP[name], None)
        prior = levels[siblings][0, gaps]
        learnt = counts[siblings, gaps].sum(axis=0) + worth * prior / prior.sum()
        # Were there no limit, "siblings of one age" could explain every changed forename.
        learnt[0] = min(learnt[0], learnt[1:].sum())
        levels[siblings, gaps] = prior.sum() * learnt / learnt.sum()
    return np.asarray(levels / levels.sum(axis=1, keepdims=True))


def like_siblings(fields: Sequence[str], levels: Ints) -> Flags:
    """Pairs with different forenames, and neither a birth date nor an ID to say otherwise."""
    of = dict(zip(fields, levels, strict=True))
    if "forename" not in of:
        return np.zeros(levels.shape[1], dtype=bool)
    like = of["forename"] == TextLevel.DIFFERENT
    for name, last_agreeing in (
        (BORN, WholeDateLevel.EXCHANGED),
        ("national_id", IdLevel.ALIKE_BUT_INVALID),
    ):
        if name in of:
            like &= (of[name] == UNKNOWN) | (of[name] > last_agreeing)
    return np.asarray(like)
