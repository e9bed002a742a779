"""Find every pair that meets a set of conditions, without comparing all pairs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from linkage.arrays import (
    MISSING,
    Ints,
    distinct,
    group_by_hash,
    in_parallel,
    pair_ends,
    pair_keys,
    run_heads,
    runs,
    scramble,
    spread,
)
from linkage.comparison.base import Comparison
from linkage.records.encoding import NAMES, Records
from linkage.records.name_words import ROLES

NEIGHBOURS = 12
"""In a block too large to compare in full, each record meets so many on either side."""

_PAIRS_A_RECORD = 12
_PAIRS_AT_LEAST = 2_000_000
_LARGEST_BLOCK = 1_500
_BATCH = 1_000_000
_MOST_SELECTIVE_FIRST = ("national_id", "code", "surname", "forename")


@dataclass(frozen=True)
class BlockingPass:
    """Pairs that agree on the `same` columns and are at least similar on the `near` ones.

    Attributes:
        lists: The lists to search, by number; None for all.
        exchanged: Find instead the pairs with each one's forename as the other's surname.
        any_role: A name may agree with any word of the other's name.
    """

    same: frozenset[str] = frozenset()
    near: frozenset[str] = frozenset()
    lists: frozenset[int] | None = None
    exchanged: bool = False
    any_role: bool = False

    def includes(self, other: BlockingPass) -> bool:
        """Whether it finds all the pairs that the other finds."""
        everywhere = self.lists is None or (other.lists is not None and other.lists <= self.lists)
        weaker = self.same <= other.same and self.near <= other.same | other.near
        weaker &= self.any_role >= other.any_role
        return everywhere and weaker and self.exchanged == other.exchanged

    def in_words(self, comparisons: Mapping[str, Comparison]) -> str:
        """The conditions, for a report."""
        if self.exchanged:
            return "forename and surname exchanged"
        return " and ".join(
            f"{'same' if name in self.same else 'similar'} {comparisons[name].title}"
            for name in sorted(self.same | self.near, key=_selectivity)
        )


@dataclass(frozen=True)
class Candidates:
    """Pairs as `pair_keys`, in order, and the records of blocks that were not compared in full."""

    pairs: Ints
    oversized: Ints


def widest(passes: Iterable[BlockingPass]) -> list[BlockingPass]:
    """The passes that no other includes."""
    unique = list(dict.fromkeys(passes))
    return [one for one in unique if not any(o is not one and o.includes(one) for o in unique)]


def prepare(
    records: Records, comparisons: Iterable[Comparison], threads: int, *, any_role: bool = False
) -> None:
    """Index the values of these columns, so that passes can look for similar ones."""
    records, _, _ = _with_readings(records, any_role)
    for comparison in comparisons:
        comparison.prepare(records, threads)


def find_candidates(
    records: Records,
    comparisons: Mapping[str, Comparison],
    passes: Sequence[BlockingPass],
    threads: int,
) -> Candidates:
    """The pairs of all passes, and a few more.

    Where a pass meets an oversized block, the stricter passes that it stood for are run too, so
    that only the loosest matches can be lost.
    """
    size = len(records)
    records, owners, in_role = _with_readings(records, any(one.any_role for one in passes))
    pairs, oversized = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int32)]
    waiting = [(one, np.arange(len(records), dtype=np.int32)) for one in widest(passes)]

    def run(task: tuple[BlockingPass, Ints]) -> Candidates:
        one, rows = task
        result = _run(records, comparisons, one, rows if one.any_role else rows[rows < in_role])
        if len(records) > size:
            left, right = (owners[end] for end in pair_ends(result.pairs))
            result = Candidates(pair_keys(left, right)[left != right], result.oversized)
        return result

    while waiting:
        found = in_parallel(run, waiting, threads)
        ran = [one for one, _ in waiting]
        pairs = [distinct(np.concatenate(pairs + [result.pairs for result in found]))]
        oversized += [result.oversized for result in found]
        waiting = [
            (stricter, result.oversized)
            for one, result in zip(ran, found, strict=True)
            if len(result.oversized)
            for stricter in widest(p for p in passes if p != one and one.includes(p))
        ]
    return Candidates(pairs[0], distinct(owners[np.concatenate(oversized)]))


def _with_readings(records: Records, any_role: bool) -> tuple[Records, Ints, int]:
    """The records, and then again with other words for forename and surname.

    First come the words as the model reads them, so that one pass on a name serves it and the
    rules alike. For `any_role`, words in other roles follow. Also gives whose each row is,
    and the number of rows before those last.
    """
    given, family, other = (records[role.word] for role in ROLES)
    written = [records[name] for name in NAMES]
    otherwise = (given != MISSING) & (given != written[0])
    otherwise |= (family != MISSING) & (family != written[1])
    readings = [(np.flatnonzero(otherwise), given, family)]
    if any_role:
        longer = np.flatnonzero(other != MISSING)
        readings += [(np.arange(len(records)), family, given)]
        readings += [(longer, other, family), (longer, given, other)]
    owners = np.concatenate(
        [np.arange(len(records)), *(one[0] for one in readings)], dtype=np.int32
    )
    in_role = len(records) + len(readings[0][0])
    if len(owners) > len(records):
        names = {
            name: np.concatenate([records[name], *(words[at][rows] for rows, *words in readings)])
            for at, name in enumerate(NAMES)
        }
        records = records.take(owners).with_columns(names, {})
    return records, owners, in_role


def _selectivity(name: str) -> tuple[int, str]:
    order = _MOST_SELECTIVE_FIRST
    return (order.index(name) if name in order else len(order)), name


def _run(
    records: Records, comparisons: Mapping[str, Comparison], one: BlockingPass, rows: Ints
) -> Candidates:
    wanted = np.ones(len(records), dtype=bool)
    if one.lists is not None:
        wanted = np.isin(records.source, sorted(one.lists))
    for name in NAMES if one.exchanged else one.same | one.near:
        wanted &= records[name] != MISSING
    rows = rows[wanted[rows]]
    if one.exchanged:
        return _pairs_in(records, *_exchanged_blocks(records, rows))

    same = sorted(one.same)
    if not one.near:
        blocks = scramble(*(records[name][rows] for name in same))
        return _pairs_in(records, *group_by_hash(blocks, rows, len(records)))
    first, *others = sorted(one.near, key=_selectivity)
    at, keys = comparisons[first].near_keys(records, records[first][rows])
    rows = rows[at]
    blocks = scramble(keys, *(records[name][rows] for name in same))
    blocks, rows = group_by_hash(blocks, rows, len(records))
    # Each column splits the blocks further, and records left alone drop out before the next.
    for name in others:
        at, keys = comparisons[name].near_keys(records, records[name][rows])
        blocks, rows = group_by_hash(scramble(blocks[at], keys), rows[at], len(records))
    return _pairs_in(records, blocks, rows)


def _exchanged_blocks(records: Records, rows: Ints) -> tuple[Ints, Ints]:
    first, last = (records[name] for name in NAMES)
    either_way = scramble(pair_keys(first[rows], last[rows]))
    blocks, rows = group_by_hash(either_way, rows, len(records))
    heads = run_heads(blocks)
    block = np.cumsum(heads) - 1
    mixed = np.bincount(block, weights=first[rows] != first[rows[heads]][block]) > 0
    return blocks[mixed[block]], rows[mixed[block]]


def _pairs_in(records: Records, blocks: Ints, rows: Ints) -> Candidates:
    sizes, block, within = runs(blocks)
    later = sizes[block] - 1 - within
    limit = _largest_affordable(sizes, max(_PAIRS_AT_LEAST, _PAIRS_A_RECORD * len(records)))
    oversized = np.flatnonzero((sizes > limit)[block])
    if len(oversized):
        members = rows[oversized]
        order = np.lexsort((members, records["birth_date"][members], block[oversized]))
        rows[oversized] = members[order]
        later[oversized] = np.minimum(later[oversized], NEIGHBOURS)

    found = [np.zeros(0, dtype=np.int64)]
    total = np.cumsum(later)
    cuts = np.searchsorted(total, np.arange(0, total[-1] if len(total) else 0, _BATCH))
    for start, stop in zip(cuts, [*cuts[1:], len(rows)], strict=False):
        at, step = spread(later[start:stop])
        found.append(distinct(pair_keys(rows[start + at], rows[start + at + step + 1])))
    return Candidates(np.concatenate(found), distinct(rows[oversized]))


def _largest_affordable(sizes: Ints, budget: int) -> int:
    """The size up to which all blocks can be compared in full within the budget of pairs."""
    blocks = np.bincount(sizes[sizes <= _LARGEST_BLOCK], minlength=_LARGEST_BLOCK + 1)
    size = np.arange(len(blocks))
    affordable = np.cumsum(blocks * size * (size - 1) // 2) <= budget
    return max(int(affordable.sum()) - 1, 2 * NEIGHBOURS + 1)
