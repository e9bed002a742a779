"""How often two different people have the same anonymous code, or nearly."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
from rapidfuzz.distance import OSA
from rapidfuzz.process import cpdist

from linkage.arrays import MISSING, distinct
from linkage.records.encoding import Records

_CODES = 50_000
_PAIRS = 20_000
_PART = re.compile(r"\d+|\D+")


@dataclass(frozen=True)
class CodeCollisions:
    """For two people taken at random, the chance of equal codes, and of codes one edit apart."""

    same: float
    similar: float


def code_collisions(records: Records) -> CodeCollisions:
    """Multiply the chances of agreeing on each run of letters or digits.

    Whole codes recur mostly because people do, so their frequencies cannot be used. The parts of
    distinct codes (mother, day, forename, month) show how common each is among people.
    """
    words, column = records.vocabularies["code"], records["code"]
    used = distinct(column[column != MISSING])
    used = used[np.argsort(words.hashes[used])][:_CODES]
    split = [_PART.findall(code) for code in words.values.take(used).to_pylist()]
    shape, _ = Counter(map(len, split)).most_common(1)[0]
    parts = np.array([code for code in split if len(code) == shape], dtype=object).T
    count = parts.shape[1]
    if count < 2:
        return CodeCollisions(0.0, 0.0)
    # The codes are in order of hash, so those near each other are as good as random pairs.
    step, ours = np.divmod(np.arange(_PAIRS), count)
    theirs = (ours + 1 + step % (count - 1)) % count
    same, one_edit = np.empty((2, shape))
    for number, part in enumerate(parts):
        same[number] = sum(n * (n - 1) for n in Counter(part).values()) / (count * (count - 1))
        one_edit[number] = np.mean(cpdist(part[ours], part[theirs], scorer=OSA.distance) == 1)
    similar = sum(one_edit[number] * np.delete(same, number).prod() for number in range(shape))
    return CodeCollisions(float(same.prod()), float(similar))
