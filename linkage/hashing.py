"""Tell many texts apart by 64-bit hashes, several times faster than by comparing them.

Among ten million distinct texts, two share a hash about once in 400,000 runs.
"""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from linkage.arrays import Hashes, Ints, numbered, scramble

_WORD = 8
_BATCH = 1 << 15
_FIRST_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD + 1)], dtype=np.uint64)


def hash_texts(texts: pa.Array) -> Hashes:
    """Each text's hash. None may be missing."""
    batches = (_hash_batch(texts.slice(at, _BATCH)) for at in range(0, len(texts), _BATCH))
    return np.concatenate([np.zeros(0, dtype=np.uint64), *batches])


def first_places(hashes: Hashes) -> tuple[Ints, Ints]:
    """Where each distinct hash or other key first stands, and each one's number among those."""
    numbers = numbered(hashes)
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1)), numbers


def _hash_batch(texts: pa.Array) -> Hashes:
    """Eight bytes at a time, until the longest text is used up."""
    texts = texts.cast(pa.large_binary())
    ends = np.frombuffer(texts.buffers()[1], np.int64)[texts.offset :][: len(texts) + 1]
    content = texts.buffers()[2][ends[0] : ends[-1]].to_pybytes() + bytes(_WORD)
    words = np.ndarray(len(content) - _WORD + 1, "<u8", content, strides=(1,))
    left, at, rows = np.diff(ends), ends[:-1] - ends[0], np.arange(len(texts))
    hashes = running = scramble(left)
    while len(rows):
        running = scramble(running ^ words[at] & _FIRST_BYTES[np.minimum(left, _WORD)])
        hashes[rows] = running
        more = np.flatnonzero(left > _WORD)
        left, at, rows, running = left[more] - _WORD, at[more] + _WORD, rows[more], running[more]
    return hashes
