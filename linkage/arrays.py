"""Array idioms that every stage of matching uses."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# The names say what an array holds. Widths vary, to save memory on large registers.
Ints = NDArray[Any]
Floats = NDArray[Any]
Flags = NDArray[Any]
Hashes = NDArray[Any]

MISSING = -1

_In = TypeVar("_In")
_Out = TypeVar("_Out")
_IN_CACHE = 1 << 16
_WORTH_SIFTING = 1_000
_ODD = np.uint64(0x9E3779B97F4A7C15)


def scramble(*columns: Ints) -> Hashes:
    """A 64-bit hash of each row of these columns."""
    hashes = np.zeros(len(columns[0]), dtype=np.uint64)
    for start in range(0, len(hashes), _IN_CACHE):
        part = hashes[start : start + _IN_CACHE]
        for column in columns:
            part += column[start : start + _IN_CACHE].astype(np.uint64, copy=False)
            part += _ODD
            part *= _ODD
            part ^= part >> np.uint64(29)
            part *= _ODD
            part ^= part >> np.uint64(32)
    return hashes


def uniforms(*columns: Ints) -> Floats:
    """A number from 0 to 1 for each row of these columns, as if drawn at random."""
    return np.asarray((scramble(*columns) >> np.uint64(11)) * 2.0**-53)


def looked_up(table: Ints, codes: Ints) -> Ints:
    """Each code's entry in the table. What is missing stays missing."""
    return np.append(table.astype(np.int32, copy=False), np.int32(MISSING))[codes]


def numbered(keys: Ints) -> Ints:
    """Number the distinct keys from 0, in order of appearance."""
    return pd.factorize(keys)[0]


def is_first(keys: Ints) -> Flags:
    """Whether each key appears here for the first time."""
    return ~pd.Index(keys, copy=False).duplicated()


def run_heads(ordered: Ints) -> Flags:
    """Where each run of equal values begins."""
    heads = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=heads[1:])
    return heads


def distinct(keys: Ints) -> Ints:
    """The distinct keys, in order. Sorting is several times faster than `np.unique`'s hashing."""
    ordered = np.sort(keys)
    return ordered[run_heads(ordered)]


def spread(counts: Ints) -> tuple[Ints, Ints]:
    """Each position as often as its count says, and 0, 1, 2 ... within each position."""
    positions = np.repeat(np.arange(len(counts)), counts)
    return positions, np.arange(len(positions)) - (np.cumsum(counts) - counts)[positions]


def runs(ordered: Ints) -> tuple[Ints, Ints, Ints]:
    """The length of each run of equal values; and each value's run, and its place in it."""
    lengths = np.diff(np.flatnonzero(run_heads(ordered)), append=len(ordered))
    return lengths, *spread(lengths)


def group_by_hash(hashes: Hashes, members: Ints, bound: int) -> tuple[Hashes, Ints]:
    """Sort members, all below `bound`, by hash, and drop those alone under theirs.

    The hash's low bits make room for the member, since sorting one array is far faster than
    sorting by one. Groups may therefore merge, very rarely, but never split.
    """
    hashes, members = _without_most_loners(hashes, members)
    bits = np.uint64(max(bound, 1).bit_length())
    packed = hashes >> bits << bits
    packed |= members.astype(np.uint64)
    packed = distinct(packed)
    heads = run_heads(packed >> bits)
    packed = packed[~(heads & np.append(heads[1:], True)[: len(heads)])]
    return packed >> bits, (packed & ((np.uint64(1) << bits) - np.uint64(1))).astype(np.int32)


def _without_most_loners(hashes: Hashes, members: Ints) -> tuple[Hashes, Ints]:
    """Most hashes occur once, and dropping them into slots finds that out faster than sorting."""
    for shift in (0, 30, 15):
        before = len(hashes)
        if before < _WORTH_SIFTING:
            break
        size = 1 << (3 * before // 2).bit_length()
        slots = (hashes >> np.uint64(shift)).view(np.int64)
        slots &= size - 1
        # Whoever is overwritten has company. Unlike counting, this lets other threads run.
        last, places = np.empty(size, dtype=np.int32), np.arange(before, dtype=np.int32)
        last[slots] = places
        winners = last.take(slots)
        shared = winners != places
        shared[winners[shared]] = True
        kept = np.flatnonzero(shared)
        hashes, members = hashes[kept], members[kept]
        if len(kept) > 0.7 * before:
            break
    return hashes, members


def components(size: int, left: Ints, right: Ints) -> Ints:
    """For each of `size` nodes, the lowest node that these edges connect it to."""
    roots = np.arange(size, dtype=np.int32)
    while len(left):
        low, high = np.minimum(left, right), np.maximum(left, right)
        np.minimum.at(roots, high, low.astype(np.int32, copy=False))
        while not np.array_equal(above := roots[roots], roots):
            roots = above
        left, right = roots[low], roots[high]
        apart = left != right
        left, right = left[apart], right[apart]
    return roots


def pair_keys(left: Ints, right: Ints) -> Ints:
    """One number for each pair, whichever way round it is given."""
    return np.asarray(np.minimum(left, right).astype(np.int64) << 32 | np.maximum(left, right))


def pair_ends(keys: Ints) -> tuple[Ints, Ints]:
    """The pairs that `pair_keys` numbered, the lower end first."""
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)


def in_parallel(work: Callable[[_In], _Out], tasks: Iterable[_In], threads: int) -> list[_Out]:
    """The results in the tasks' order, so that the number of threads changes nothing."""
    if threads == 1:
        return [work(task) for task in tasks]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)
