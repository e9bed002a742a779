"""Pooling rare strata, so that every released combination holds at least k people."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.tables import NO_VALUE, POOLED, Counts, in_order

People = NDArray[np.int64]


def pool(counts: Counts, k: int) -> Counts:
    """The same people, with labels merged alike in every tier, draw and table.

    Each period is pooled on its own, and is taken to hold k people already.
    """
    cells = counts.cells
    version = cells.groupby(["tier", "draw"], sort=False).ngroup().to_numpy()
    people = np.where(cells["list"] == NO_VALUE, cells["count"], 0)
    strata = pool_labels(counts.strata, k, people, version, pd.factorize(cells["period"])[0])
    return Counts(cells, strata).merged()


def pool_labels(
    strata: pd.DataFrame,
    k: int,
    people: People,
    version: NDArray[np.integer],
    group: NDArray[np.integer],
) -> pd.DataFrame:
    """Labels such that each combination holds nobody or at least k people in every version.

    The first field is pooled, then the second within each label of the first, and so on, so an
    earlier field loses no detail for the sake of a later one.

    Args:
        strata: Each row's labels.
        k: The fewest people allowed.
        people: The people in each row.
        version: Each row's linkage (a tier or a draw), numbered from 0.
        group: Rows are pooled only with others of their group.
    """
    pooled = {}
    for name, column in strata.items():
        values, labels = pd.factorize(column)
        child, pairs = pd.factorize(group * len(labels) + values)
        parent, value = np.divmod(np.asarray(pairs), len(labels))
        sizes = np.zeros((len(pairs), version.max(initial=0) + 1), np.int64)
        np.add.at(sizes, (child, version), people)
        names = np.asarray(labels, dtype=object)[value]
        for short in np.unique(parent[too_few(sizes, k)]):
            siblings = parent == short
            names[siblings] = _pool_siblings(list(names[siblings]), sizes[siblings], k)
        pooled[name] = names[child]
        group = pd.factorize(parent * len(names) + pd.factorize(names)[0])[0][child]
    return pd.DataFrame(pooled, index=strata.index)


def rare_periods(counts: Counts, k: int) -> set[str]:
    """The periods in which some tier or draw has people, but fewer than k."""
    cells = counts.histories.cells
    people = cells[cells["period"] != NO_VALUE].groupby(["period", "tier", "draw"])["count"].sum()
    return set(people[people < k].index.get_level_values("period"))


def too_few(sizes: People, k: int) -> NDArray[np.bool_]:
    """Whether any size along the last axis is of some people, but fewer than k."""
    return np.asarray(((sizes > 0) & (sizes < k)).any(axis=-1))


def _pool_siblings(labels: Sequence[str], sizes: People, k: int) -> list[str]:
    """New labels. Rare ones are never named, since that would tell that somebody has them.

    If the rare ones are too few even together, they join the people with no value, who are in
    no stratum anyway, or else the smallest stratum.
    """
    rare = too_few(sizes, k)
    taken = rare.copy()
    places = {label: place for place, label in enumerate(in_order(labels))}
    helpers = sorted(
        np.flatnonzero(~rare).tolist(),
        key=lambda i: (labels[i] != NO_VALUE, sizes[i].sum(), places[labels[i]]),
    )
    for helper in helpers:
        total = sizes[taken].sum(axis=0)
        taken[helper] = sizes[helper, (total > 0) & (total < k)].any()
    joined = [labels[i] for i in np.flatnonzero(taken & ~rare).tolist()]
    if joined == [NO_VALUE]:
        name = NO_VALUE
    else:
        name = " + ".join([*in_order(set(joined) - {NO_VALUE}), POOLED])
    return [name if merged else label for label, merged in zip(labels, taken, strict=True)]
