"""Anonymous codes cut into parts, so that a slip in one part leaves the others to speak.

Nothing need be known of the scheme. Characters that go together, as the letters of a name do, show
it by agreeing together more often than chance allows, and stay in one part.
"""

from __future__ import annotations

import numpy as np
import pyarrow.compute as pc

from linkage import model_constants as constants
from linkage.arrays import MISSING, Ints, distinct, looked_up, scramble
from linkage.records.encoding import NAMES, Records
from linkage.records.sampling import thinned
from linkage.records.vocabulary import encode_array

_PART = "\ncode characters "
_LONGEST_PART = 4  # a day and month, or a year
_LONGEST_CODE = 24  # a longer one is a hash, in which a slip changes every character
_FEWEST_PARTS = 3  # with fewer, the rate of matches cannot be told from the rate of slips
_CODES = 20_000
_COST_OF_A_CUT = 0.05  # so that independent characters are cut as seldom as possible


def code_parts(records: Records) -> list[str]:
    """The columns that hold the parts, from left to right."""
    return [name for name in records.columns if is_code_part(name)]


def is_code_part(name: str) -> bool:
    return name.startswith(_PART)


def with_code_parts(records: Records) -> Records:
    """Where some list has codes and no names. Codes of an unusual length stay whole."""
    named = np.any([records.lists_with(name) for name in NAMES], axis=0)
    if named.all() or "code" not in records.columns:
        return records
    codes, column = records.vocabularies["code"], records["code"]
    used = distinct(column[thinned(records, np.flatnonzero(column != MISSING), _CODES)])
    length = int(np.bincount(codes.lengths[used]).argmax())
    usual = used[codes.lengths[used] == length]
    if length > _LONGEST_CODE or len(usual) < max(constants.FEWEST_TO_LEARN_FROM, len(used) / 2):
        return records
    text = "".join(codes.values.take(usual).to_pylist())
    characters = np.frombuffer(text.encode("utf-32-le"), "<u4").reshape(-1, length).T
    spans = _spans(characters)
    if len(spans) < _FEWEST_PARTS or _may_be_serial(characters, spans):
        return records

    columns, vocabularies = {}, {}
    column = np.where(looked_up(codes.lengths, column) == length, column, MISSING)
    for start, stop in spans:
        name = f"{_PART}{start + 1}–{stop}"
        vocabularies[name], part = encode_array(pc.utf8_slice_codeunits(codes.values, start, stop))
        columns[name] = looked_up(part, column)
    return records.with_columns(columns, vocabularies)


def _agreement(characters: Ints) -> float:
    """The chance that two codes agree on all these characters."""
    counts = np.unique(scramble(*characters), return_counts=True)[1]
    return float((counts @ (counts - 1.0) + 1) / (counts.sum() * (counts.sum() - 1.0) + 1))


def _spans(characters: Ints) -> list[tuple[int, int]]:
    """The cuts that part the least dependent neighbours. Parts that never vary are left out."""

    def cost(cut: int) -> float:
        before, after = characters[max(cut - 2, 0) : cut], characters[cut : cut + 1]
        lift = _agreement(np.vstack([before, after])) / _agreement(before) / _agreement(after)
        return max(float(np.log(lift)), 0) + _COST_OF_A_CUT

    # A part must be short enough to recur, or its frequency among people cannot be counted.
    least_agreement = 1 / characters.shape[1] / 2
    costs = [0.0, *map(cost, range(1, len(characters)))]
    best: list[tuple[float, list[tuple[int, int]]]] = [(0.0, [])]
    for stop in range(1, len(characters) + 1):
        options = [
            (best[start][0] + costs[start], [*best[start][1], (start, stop)])
            for start in range(max(stop - _LONGEST_PART, 0), stop)
            if stop - start <= 2 or _agreement(characters[start:stop]) > least_agreement
        ]
        best.append(min(options))
    return [(start, stop) for start, stop in best[-1][1] if np.ptp(characters[start:stop], 1).any()]


def _may_be_serial(characters: Ints, spans: list[tuple[int, int]]) -> bool:
    """Numbers given out in turn fill their range, and yet no two people share one."""
    varying = characters[np.ptp(characters, axis=1) > 0]
    digits = ((varying >= ord("0")) & (varying <= ord("9"))).mean(axis=1) > 0.5
    crowding = characters.shape[1] * np.prod([_agreement(characters[a:b]) for a, b in spans])
    # A site's letters may stand before the number. A year or a sex at the end has fewer values.
    ends_evenly = _agreement(varying[-2:]) < 1.5 / 100
    return bool(digits[-3:].all() and ends_evenly and crowding > constants.TOO_RARE_TO_MATTER)
