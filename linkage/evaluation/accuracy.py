"""Which records linked and, where the true persons are known, precision and recall."""

import numpy as np
from numpy.typing import NDArray

from linkage.result import SET_ASIDE, Linkage


def compare_persons(found: NDArray[np.integer], true: NDArray[np.integer]) -> dict[str, float]:
    """How two numberings of the same records agree. In both, a negative number is no person.

    `precision`, `recall` and `f1` are over pairs of records. `false_links` and `missed_links`
    count joins, as a tier's own estimates do: the cuts and the joins that would turn the found
    persons into the true ones. A record that was set aside is linked to nothing.

    >>> scores = compare_persons(np.array([1, 1, 1, 2]), np.array([1, 1, 2, 2]))
    >>> [round(scores[name], 2) for name in ("precision", "recall", "false_links", "missed_links")]
    [0.33, 0.5, 1.0, 1.0]
    """
    found, true = found[true >= 0].astype(np.int64), true[true >= 0].astype(np.int64)
    alone = found < 0
    found[alone] = found.max(initial=0) + 1 + np.arange(alone.sum())
    sizes = [
        np.unique(persons, return_counts=True)[1]
        for persons in (found, true, found * (true.max(initial=0) + 1) + true)
    ]
    pairs, true_pairs, right = (int((size * (size - 1) // 2).sum()) for size in sizes)
    return {
        "pairs": float(pairs),
        "true_pairs": float(true_pairs),
        "precision": _share(right, pairs),
        "recall": _share(right, true_pairs),
        "f1": _share(2 * right, pairs + true_pairs),
        "false_links": float(len(sizes[2]) - len(sizes[0])),
        "missed_links": float(len(sizes[2]) - len(sizes[1])),
    }


def _share(part: int, whole: int) -> float:
    return part / whole if whole else float("nan")


def linked_records(linkage: Linkage) -> NDArray[np.bool_]:
    """Whether each record has a partner at the accepted tier: on another list, if there is one."""
    counted = linkage.persons[linkage.accepted] != SET_ASIDE
    persons = np.where(counted, linkage.persons[linkage.accepted], 0)
    size = int(persons.max(initial=0)) + 1
    lists = np.split(persons, np.cumsum(list(linkage.sizes.values()))[:-1])
    records = [np.bincount(own, minlength=size) for own in lists]
    times = records[0] if len(lists) == 1 else np.count_nonzero(records, axis=0)
    return np.asarray(counted & (times[persons] > 1))
