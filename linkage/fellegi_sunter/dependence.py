"""Fields that agree together among non-matches: a postcode with a street, a sex with a forename.

Once the finer of two such fields agrees, the coarser adds only what is left. So all the fields that
describe one place, or one event, are one piece of evidence.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Floats, Ints
from linkage.comparison.levels import SAME, UNKNOWN
from linkage.fellegi_sunter.fields import role_of, speak_together
from linkage.fellegi_sunter.non_matches import Sharing, Witnesses
from linkage.model_constants import Role
from linkage.records.code_parts import is_code_part

_MAY_FOLLOW = (Role.OWN, Role.FURTHER_NAME, Role.BIRTH, Role.SEX)
_PRIOR = 2.0  # pairs that are taken to agree only by chance


@dataclass(frozen=True, eq=False)
class Dependence:
    """A field's u, a row for each level of the finer field. A row of zeros means the usual u."""

    finer: int
    u: Floats


def find_dependence(
    fields: Sequence[str],
    u: Sequence[Floats],
    samples: Mapping[str, Sharing],
    witnesses: Witnesses,
) -> dict[int, list[Dependence]]:
    """By the number of the coarser field."""
    found: dict[int, list[Dependence]] = {}
    for coarser, finer in _candidates(fields, u):
        names = fields[coarser], fields[finer]
        table = np.zeros((len(u[finer]), len(u[coarser])))
        if sample := samples.get(fields[finer]):
            levels = sample.levels[coarser, witnesses.clear(sample.levels, *names)]
            table[SAME] = _given_agreement(levels, u[coarser])
        if sample := samples.get(fields[coarser]):
            clear = witnesses.clear(sample.levels, *names)
            near = sample.levels[finer, clear], sample.holders[clear]
            table[SAME + 1 : -1] = _given_resemblance(*near, u[finer], u[coarser])[SAME + 1 : -1]
        if table.any():
            found.setdefault(coarser, []).append(Dependence(finer, table.astype(np.float32)))
    return found


def _candidates(fields: Sequence[str], u: Sequence[Floats]) -> Iterator[tuple[int, int]]:
    """What goes with a surname is left to the latent class of households."""
    finest_first = sorted(range(len(fields)), key=lambda number: u[number][SAME])
    for place, coarser in enumerate(finest_first):
        role = role_of(fields[coarser])
        if role not in _MAY_FOLLOW and not is_code_part(fields[coarser]):
            continue
        for finer in finest_first[:place]:
            if speak_together(fields[coarser], fields[finer]) and (
                role is Role.SEX or role_of(fields[finer]) is not Role.SURNAME
            ):
                yield coarser, finer


def _is_raised(chance: Floats, usual: float, error: Floats) -> Flags:
    """Whether a chance with this standard error is clearly above the usual one."""
    least = min(constants.LEAST_LIFT * usual, (1 + usual) / 2)
    large = chance > max(least, constants.LEAST_DEPENDENT_AGREEMENT)
    return np.asarray(large & (chance - usual > constants.STANDARD_ERRORS * error))


def _given_agreement(levels: Ints, u: Floats) -> Floats:
    counts = np.bincount(levels[levels != UNKNOWN], minlength=len(u))
    chances = (counts + _PRIOR * u) / (counts.sum() + _PRIOR)
    chances[UNKNOWN] = 1
    share = (counts[SAME] + 1) / (counts.sum() + 2)
    error = np.sqrt(share * (1 - share) / (counts.sum() + 1))
    return np.asarray(chances * _is_raised(chances[SAME], u[SAME], error))


def _given_resemblance(levels: Ints, holders: Ints, of_finer: Floats, u: Floats) -> Floats:
    """By Bayes' rule, from pairs that share the coarser field: few would resemble at random."""
    known = levels != UNKNOWN
    # The sample has a pair for each record, and a value's pairs grow with its holders.
    shares = np.bincount(levels[known], holders[known], len(of_finer)) / max(
        holders[known].sum(), 1
    )
    counts = np.bincount(levels[known], minlength=len(of_finer))
    agreeing = np.minimum(shares * u[SAME] / of_finer, counts / (counts + _PRIOR))
    table = np.outer((1 - agreeing) / max(1 - u[SAME], 1e-9), u)
    table[:, UNKNOWN], table[:, SAME] = 1, agreeing
    error = agreeing * np.sqrt(2 / (counts + 1))
    return np.asarray(table * _is_raised(agreeing, u[SAME], error)[:, None])
