"""Names that stand for each other: nicknames from a table, and any that the lists show."""

from __future__ import annotations

from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from linkage import model_constants as constants
from linkage.arrays import (
    MISSING,
    Ints,
    distinct,
    group_by_hash,
    is_first,
    pair_ends,
    pair_keys,
    scramble,
)
from linkage.locales.scripts import LATIN
from linkage.records.encoding import ANY_ID, BORN, BORN_SPAN, Records
from linkage.records.name_words import FAMILY, GIVEN, OTHER, NameColumns, script_numbers
from linkage.records.vocabulary import Vocabulary


def find_substitutes(records: Records, role: NameColumns) -> Ints:
    """Pairs of words, as `pair_keys` in order."""
    found = [np.zeros(0, dtype=np.int64)]
    if role is not OTHER:
        found.append(_learnt(records, role.word, (FAMILY if role is GIVEN else GIVEN).word))
    if role is not FAMILY and LATIN in script_numbers(records.vocabularies[role.word])[0]:
        found.append(_from_table(records.vocabularies[role.word]))
    return distinct(np.concatenate(found))


@cache
def _nicknames() -> tuple[pa.Array, pa.Array]:
    from nicknames import NickNamer

    lookup = NickNamer().nickname_lookup
    pairs = [(name, short) for name, shorts in lookup.items() for short in shorts]
    names, shorts = (pa.array(side, pa.large_string()) for side in zip(*pairs, strict=True))
    return names, shorts


def _from_table(words: Vocabulary) -> Ints:
    listed = pc.is_in(words.values, pa.concat_arrays(_nicknames()))
    at = np.flatnonzero(listed.to_numpy(zero_copy_only=False))
    names, shorts = (
        pc.index_in(side, words.values.take(at)).fill_null(MISSING).to_numpy()
        for side in _nicknames()
    )
    both = (names != MISSING) & (shorts != MISSING)
    return pair_keys(at[names[both]], at[shorts[both]])


def _learnt(records: Records, name: str, other_name: str) -> Ints:
    """Two names that meet, in records which other fields link, more often than chance allows."""
    born = np.where(records.known(BORN), records[BORN], records[BORN_SPAN[0]] // 12)
    keys = [(records[ANY_ID],), (records[other_name], born)]
    pairs = np.concatenate([_meeting(records, name, columns) for columns in keys])
    met, times = np.unique(pairs, return_counts=True)
    ours, theirs = pair_ends(met)
    holders = np.bincount(np.concatenate(pair_ends(pairs)))
    expected = holders[ours] * (holders[theirs] / max(2 * len(pairs), 1))
    # The Poisson chance of so many further meetings, to its first term and without e^-expected.
    further = times - 1
    log_factorials = np.cumsum(np.log(np.maximum(np.arange(times.max(initial=1)), 1)))
    log_chance = further * np.log(expected) - log_factorials[further]
    return np.asarray(met[log_chance < np.log(constants.CHANCE_OF_A_SUBSTITUTE)])


def _meeting(records: Records, name: str, columns: tuple[Ints, ...]) -> Ints:
    """Pairs of different names in records that agree on these columns, once for each such group."""
    rows = np.flatnonzero(np.all([one != MISSING for one in (records[name], *columns)], axis=0))
    groups, rows = group_by_hash(scramble(*(one[rows] for one in columns)), rows, len(records))
    names = records[name][rows]
    new = is_first(scramble(groups, names))
    groups, names = groups[new], names[new]
    at = np.flatnonzero(groups[1:] == groups[:-1])
    return pair_keys(names[at], names[at + 1])
