"""The blocking rules of the model.

A pair is a candidate exactly when its levels meet the conditions of a pass. The model can
therefore work out how many matches are lost in blocking.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product
from math import prod

import numpy as np

from linkage import model_constants as constants
from linkage.arrays import Flags, Ints
from linkage.blocking import BlockingPass, widest
from linkage.comparison import NAME_ORDER, ROUGHLY_BORN
from linkage.comparison.base import Comparison
from linkage.comparison.levels import SAME, OrderLevel
from linkage.fellegi_sunter.fields import speak_together
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.records.encoding import BORN
from linkage.records.name_words import FAMILY, GIVEN, ROLES

_NON_MATCHES_A_RECORD = 0.6
_NON_MATCHES_AT_LEAST = 60_000
_MOST_PASSES = 16
_FEW_ENOUGH_FOR_ANY_ROLE = 200_000  # records; it doubles the time of a pass on a name
# The model's words are found by the passes on the names as written, which the rules run too.
_COLUMNS = {GIVEN.word: GIVEN.field, FAMILY.word: FAMILY.field}
_FIELDS = {column: name for name, column in _COLUMNS.items()}
_GRADED = (*_COLUMNS, GIVEN.sound, FAMILY.sound, BORN, "code")
_ESSENTIAL = ((*_COLUMNS,), (FAMILY.word, BORN), (GIVEN.word, BORN))


@dataclass(frozen=True, eq=False)
class BlockingRules:
    """The passes, and the test of whether a pair's levels in the `comparisons` meet one."""

    passes: tuple[BlockingPass, ...]
    comparisons: Mapping[str, Comparison]

    def cover(self, levels: Ints, *, without: str = "") -> Flags:
        """Whether each pair is found, by a pass that does not use the field `without`."""
        of = dict(zip(self.comparisons, levels, strict=True))
        straight = of[NAME_ORDER] != OrderLevel.EXCHANGED if NAME_ORDER in of else True

        @cache
        def meets(column: str, near: bool, any_role: bool) -> Flags:
            name = _FIELDS.get(column, column)
            level, similar = of[name], self.comparisons[name].having("same", "similar")
            agrees = similar[level] if near else level == SAME
            return np.asarray(agrees & straight if name in _COLUMNS and not any_role else agrees)

        covered = np.zeros(levels.shape[1], dtype=bool)
        for one in self.passes:
            if one.exchanged:
                if without in _COLUMNS:
                    continue
                covered |= (of[GIVEN.word] == SAME) & (of[FAMILY.word] == SAME) & ~straight
            elif _COLUMNS.get(without, without) not in one.same | one.near:
                conditions = [
                    meets(name, name in one.near, one.any_role) for name in one.same | one.near
                ]
                covered |= np.logical_and.reduce(conditions)
        return covered


def choose_blocking_rules(u_model: UProbabilities, size: int) -> BlockingRules:
    """The loosest passes on one, two or three fields that bring few non-matches together."""
    pairs = size * (size - 1) / 2
    budget = max(_NON_MATCHES_AT_LEAST, _NON_MATCHES_A_RECORD * size)
    comparisons, u = u_model.comparisons, dict(zip(u_model.fields, u_model.u, strict=True))

    def non_matches(one: BlockingPass) -> float:
        near = (u[name][comparisons[name].having("same", "similar")].sum() for name in one.near)
        return float(pairs * prod(u[name][SAME] for name in one.same) * prod(near))

    known = dict(zip(u_model.fields, u_model.known, strict=True))
    # A pass is not worth its time for the few pairs that have only an initial, say.
    keys = [name for name in known if known[name] > _seldom(name)]
    rarest = sorted(keys, key=lambda name: (u[name][SAME], name))
    chosen: list[BlockingPass] = []
    for count in (1, 2, 3):
        together = (names for names in combinations(rarest, count) if _speak_together(names))
        options = [one for names in together for one in _passes_on(names)]
        fitting = [one for one in options if non_matches(one) <= budget and one.same != {"sex"}]
        useful = [one for one in fitting if not any(wider.includes(one) for wider in chosen)]
        # A third field is a last resort, for lists whose fields are all coarse.
        if count < 3 or len(chosen) < 3:
            chosen += widest(useful)
    chosen = widest(_most_useful(chosen))
    for names in _ESSENTIAL:
        if set(names) <= set(keys):
            chosen.append(BlockingPass(same=frozenset(names)))
    if NAME_ORDER in u_model.fields:
        chosen.append(BlockingPass(exchanged=True))
    any_role = in_any_role(size)
    return BlockingRules(tuple(_on_columns(one, any_role) for one in widest(chosen)), comparisons)


def in_any_role(size: int) -> bool:
    """Whether a study of this size looks for each name among all the words of the others."""
    return size <= _FEW_ENOUGH_FOR_ANY_ROLE


def _seldom(name: str) -> float:
    """The share of pairs for which a field must speak, to be used in blocking."""
    if any(name in (role.initial, role.sound) for role in ROLES):
        return constants.TOO_RARE_TO_MATTER
    return {NAME_ORDER: 1.0, ROUGHLY_BORN: 0.5}.get(name, -1.0)


def _speak_together(names: Sequence[str]) -> bool:
    return all(speak_together(*two) for two in combinations(names, 2))


def _on_columns(one: BlockingPass, any_role: bool) -> BlockingPass:
    same, near = (frozenset(_COLUMNS.get(n, n) for n in names) for names in (one.same, one.near))
    return replace(
        one, same=same, near=near, any_role=any_role and bool((same | near) & {*_FIELDS})
    )


def _passes_on(names: Sequence[str]) -> list[BlockingPass]:
    ways = product(
        *([True, False] if name in _GRADED else [name == ROUGHLY_BORN] for name in names)
    )
    near = [
        frozenset(name for name, loose in zip(names, way, strict=True) if loose) for way in ways
    ]
    return [BlockingPass(frozenset(names) - loose, loose) for loose in near]


def _most_useful(passes: Sequence[BlockingPass]) -> list[BlockingPass]:
    def rank(one: BlockingPass) -> tuple[int, bool]:
        names = one.same | one.near
        return len(names), not names <= {*_GRADED, ROUGHLY_BORN}

    return sorted(passes, key=rank)[:_MOST_PASSES]
