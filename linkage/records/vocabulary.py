"""The distinct values of a text field, and which of them resemble each other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from linkage.arrays import (
    MISSING,
    Flags,
    Hashes,
    Ints,
    distinct,
    group_by_hash,
    in_parallel,
    looked_up,
    pair_ends,
    run_heads,
    scramble,
    spread,
)
from linkage.hashing import first_places, hash_texts

_BASE = 0x100000001B3F5A7D
_INVERSE = np.uint64(pow(_BASE, -1, 1 << 64))
_BATCH = 16_384  # values whose letters fit the processor's cache
_ONE = np.uint64(1)


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """Values in lower case. A value's code is its first position; any later one is unused.

    Attributes:
        hashes: Depend on the text alone, and so give an order that rows cannot change.
        letters: A bit for each letter (for IDs, each two letters in a row) that a value has.
            Values whose bits differ much cannot be close, which spares most edit distances.
        sounds: Equal for names that sound alike. None for other text.
    """

    values: pa.Array = field(repr=False)
    lengths: Ints = field(repr=False)
    hashes: Hashes = field(repr=False)
    letters: Hashes = field(repr=False)
    bits_per_edit: int
    sounds: Hashes | None = field(repr=False)

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def initials(self) -> tuple[list[str], Ints]:
        """The letters that values begin with, and the position of each value's among them."""
        letters = pc.utf8_slice_codeunits(self.values, 0, 1).dictionary_encode()
        return letters.dictionary.to_pylist(), letters.indices.to_numpy()

    def including(
        self, texts: pa.Array, sound_keys: Callable[[pa.Array], pa.Array]
    ) -> tuple[Vocabulary, Ints]:
        """A vocabulary of names with these too, and their codes. The old codes stay valid."""
        added, codes = encode_array(texts, sound_keys)
        old = np.flatnonzero(pd.Index(self.hashes, copy=False).isin(added.hashes))
        first, numbers = first_places(np.concatenate([self.hashes[old], added.hashes]))
        places = np.concatenate([old, len(self) + np.arange(len(added))])[first[numbers]]
        assert self.sounds is not None
        whole = Vocabulary(
            pa.concat_arrays([self.values, added.values]),
            lengths=np.concatenate([self.lengths, added.lengths]),
            hashes=np.concatenate([self.hashes, added.hashes]),
            letters=np.concatenate([self.letters, added.letters]),
            bits_per_edit=self.bits_per_edit,
            sounds=np.append(self.sounds, np.asarray(added.sounds)),
        )
        return whole, looked_up(places[len(old) :], codes)

    def may_be_within(self, left: Ints, right: Ints, edits: Ints | int) -> Flags:
        """False where two values are certainly more than so many edits apart."""
        differing = np.bitwise_count(self.letters[left] ^ self.letters[right])
        return np.asarray(differing <= self.bits_per_edit * edits)

    def edits(self, left: Ints, right: Ints) -> Ints:
        """The edit distance: letters changed, added, dropped or exchanged with a neighbour."""
        if not len(left):
            return np.zeros(0, dtype=np.int32)
        texts = (self.values.take(side).to_pylist() for side in (left, right))
        return np.asarray(cpdist(*texts, scorer=OSA.distance, dtype=np.int32))

    def one_edit_apart(self, left: Ints, right: Ints) -> Flags:
        """Whether values differ by exactly one edit."""
        near: Flags = self.may_be_within(left, right, 1) & (left != right)
        near[near] = self.edits(left[near], right[near]) == 1
        return near

    def deletion_keys(self, codes: Ints, threads: int = 1) -> DeletionKeys:
        """Keys for the values in `codes`, such that any two equal or similar ones share a key.

        Values one edit apart become equal when a letter is dropped from one or both. Each set
        of values that meet so, or by sound, is named after its commonest member. A common name
        and all its misspellings then need just one key.
        """
        counts = np.bincount(codes[codes != MISSING], minlength=len(self))
        used = np.flatnonzero(counts)
        lengths = self.lengths[used]

        def meeting_at(length: int) -> Ints:
            """Values of this length, short of a letter, meet each other and the shorter ones."""
            longer, shorter = used[lengths == length], used[lengths == length - 1]
            hashes = [
                _Chunk(batch).hashes_without_a_letter()
                for batch in _batches(self.values.take(longer))
            ]
            owners = np.concatenate([np.repeat(longer, length), shorter])
            return self._named(np.concatenate([*hashes, self.hashes[shorter]]), owners, counts)

        found = in_parallel(meeting_at, np.flatnonzero(np.bincount(lengths)).tolist(), threads)
        if self.sounds is not None:
            found.append(self._named(self.sounds[used], used, counts))
        values, keys = pair_ends(distinct(np.concatenate([np.zeros(0, dtype=np.int64), *found])))
        sizes = np.bincount(values, minlength=len(self)).astype(np.int32)
        # A value that meets no other is its own key. If only one record has it, it needs none.
        alone = np.flatnonzero((sizes == 0) & (counts > 1))
        starts = np.cumsum(sizes, dtype=np.int32) - sizes
        starts[alone], sizes[alone] = len(keys) + np.arange(len(alone)), 1
        return DeletionKeys(starts, sizes, np.concatenate([keys, alone], dtype=np.int32))

    def _named(self, hashes: Hashes, owners: Ints, counts: Ints) -> Ints:
        """Each value that shares a hash, paired with the commonest of those that have it."""
        sets, members = group_by_hash(hashes, owners, len(self))
        heads = run_heads(sets)
        weights = counts[members] << 32 | (self.hashes[members] >> np.uint64(32)).view(np.int64)
        heaviest = np.maximum.reduceat(weights, np.flatnonzero(heads))
        of_set, names = np.cumsum(heads) - 1, np.empty(len(heaviest), dtype=np.int32)
        chosen = weights == heaviest[of_set]
        names[of_set[chosen]] = members[chosen]
        return np.asarray(members.astype(np.int64) << 32 | names[of_set])


@dataclass(frozen=True, eq=False)
class DeletionKeys:
    """Each value's deletion-neighbourhood keys, laid end to end."""

    starts: Ints
    sizes: Ints
    keys: Ints

    def of(self, codes: Ints) -> tuple[Ints, Ints]:
        """Positions in `codes`, repeated as needed, and their keys."""
        at, within = spread(self.sizes[codes])
        return at, self.keys[self.starts[codes][at] + within]


def encode_texts(
    columns: Sequence[pd.Series[str]],
    *,
    sound_keys: Callable[[pa.Array], pa.Array] | None = None,
    digits: bool = False,
    threads: int = 1,
) -> tuple[Vocabulary, list[Ints]]:
    """One vocabulary for all these columns, and each column as its codes."""
    parts = [values_and_codes(column) for column in columns]
    texts = pa.concat_arrays([values for values, _ in parts])
    filled = np.flatnonzero(pc.binary_length(texts).fill_null(0).to_numpy())
    texts = texts if len(filled) == len(texts) else texts.take(filled)

    def describe(batch: pa.Array) -> tuple[pa.Array, Hashes, Hashes, Hashes]:
        batch = pc.utf8_lower(batch)
        chunk = _Chunk(batch)
        sounds = hash_texts(sound_keys(batch) if sound_keys else batch[:0])
        return batch, chunk.hashes(), chunk.letter_bits(in_twos=digits), sounds

    described = in_parallel(describe, _batches(texts), threads)
    values = pa.concat_arrays([texts[:0], *(batch[0] for batch in described)])
    hashes, letters, sounds = (
        np.concatenate([np.zeros(0, dtype=np.uint64), *(batch[n] for batch in described)])
        for n in (1, 2, 3)
    )
    shared = np.full(sum(len(values) for values, _ in parts), MISSING, dtype=np.int32)
    first, numbers = first_places(hashes)
    shared[filled] = first[numbers]
    vocabulary = Vocabulary(
        values,
        lengths=pc.utf8_length(values).to_numpy().astype(np.int32),
        hashes=hashes,
        letters=letters,
        bits_per_edit=6 if digits else 2,
        sounds=sounds if sound_keys else None,
    )
    own = np.split(shared, np.cumsum([len(values) for values, _ in parts])[:-1])
    return vocabulary, [
        mine if codes is None else looked_up(mine, codes)
        for mine, (_, codes) in zip(own, parts, strict=True)
    ]


def encode_array(
    texts: pa.Array, sound_keys: Callable[[pa.Array], pa.Array] | None = None
) -> tuple[Vocabulary, Ints]:
    """The vocabulary of these texts alone, and their codes."""
    column: Any = pd.Series(pd.arrays.ArrowExtensionArray(texts))
    vocabulary, (codes,) = encode_texts([column], sound_keys=sound_keys)
    return vocabulary, codes


def values_and_codes(column: pd.Series[str]) -> tuple[pa.Array, Ints | None]:
    """A column's text; for a categorical one, its categories and each row's."""
    held: Any = column.array
    texts, codes = (held.categories.array, held.codes) if hasattr(held, "codes") else (held, None)
    if not isinstance(texts.dtype, pd.StringDtype | pd.ArrowDtype):
        texts = texts.astype("string")
    values = pa.array(texts, from_pandas=True).cast(pa.large_string())
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values, codes


class _Chunk:
    """Some values as one array of letters, with the terms of a polynomial hash."""

    def __init__(self, values: pa.Array) -> None:
        self.lengths = pc.utf8_length(values).to_numpy()
        ends = np.frombuffer(values.buffers()[1], dtype=np.int64)[values.offset :]
        text = values.buffers()[2][ends[0] : ends[len(values)]].to_pybytes().decode()
        self.points = np.frombuffer(text.encode("utf-32-le"), dtype="<u4")
        self.starts = np.cumsum(self.lengths) - self.lengths
        places = np.arange(len(self.points)) - np.repeat(self.starts, self.lengths)
        self.terms = np.cumprod(np.full(self.lengths.max(), _BASE, dtype=np.uint64)).take(places)
        self.terms *= self.points + np.uint32(1)

    def hashes(self) -> Hashes:
        return scramble(np.add.reduceat(self.terms, self.starts))

    def letter_bits(self, *, in_twos: bool) -> Hashes:
        marks = self.points
        if in_twos:
            marks = np.roll(marks, 1) * np.uint32(10)
            marks[self.starts] = 0
            marks += self.points
        return np.asarray(np.bitwise_or.reduceat(_ONE << (marks & np.uint32(63)), self.starts))

    def hashes_without_a_letter(self) -> Hashes:
        """The values must be of one length."""
        terms = self.terms.reshape(len(self.starts), -1)
        through = np.cumsum(terms, axis=1)
        return scramble((through - terms + (through[:, -1:] - through) * _INVERSE).ravel())


def _batches(values: pa.Array) -> list[pa.Array]:
    return [values.slice(offset, _BATCH) for offset in range(0, len(values), _BATCH)]
