"""Warnings for the custodian, on what a release could give away although it is pooled to k."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from linkage.tables import NO_VALUE, Counts, history_bits, in_order
from notices import Notice
from notices.wording import some
from uncounted.disclosure.pooling import too_few

_NAMED = 4


def disclosure_warnings(counts: Counts, captures: Sequence[str], k: int) -> Iterator[Notice]:
    """What someone who knows that a person is in the data, and their stratum, could learn.

    The warnings name only labels that are released.
    """
    counts = counts.where(counts.cells["draw"] == 0)
    cells = counts.cells.assign(stratum=describe(counts.strata))
    cells["group"] = describe(cells[["period", "stratum"]], blank="")
    histories = cells[cells["list"] == NO_VALUE]
    whole = histories[histories["period"] == NO_VALUE]
    if (whole.groupby("tier")["count"].sum() < k).any():
        yield Notice("study-too-small", k=k)
    if len(captures) > 1 and (groups := _shared_lists(histories, captures)):
        yield Notice("stratum-tells-lists", groups=_some(groups))
    if len(captures) == 1 and (groups := _shared_episodes(cells[cells["list"] != NO_VALUE])):
        yield Notice("stratum-tells-episodes", groups=_some(groups))
    if groups := _between_tiers(histories, k):
        yield Notice("tiers-differ-by-few", k=k, groups=_some(groups))
    if groups := _between_periods(histories, k):
        yield Notice("periods-differ-by-few", k=k, groups=_some(groups))


def between_files(counts: Counts, strata: pd.DataFrame, k: int) -> Iterator[Notice]:
    """A warning if subtracting the file of persons from one tier's table isolates a few people.

    Where the two label a field alike, each pools in its own way; where they band it differently,
    the people between two cut points can be counted.
    """
    for name in counts.strata.columns.intersection(strata.columns):
        in_table = counts.cells["count"].groupby(counts.strata[name]).sum()
        in_file = strata[name].value_counts()
        running = [
            sizes.reindex(in_order(sizes.index)).cumsum().to_numpy()
            for sizes in (in_table, in_file)
        ]
        gaps = np.abs(np.subtract.outer(*running)).ravel()
        if too_few(np.append(gaps, (in_table - in_file).dropna().abs()), k):
            yield Notice("files-differ-by-few", field=name, k=k)


def describe(strata: pd.DataFrame, blank: str = "no value") -> pd.Series[str]:
    """Each row's labels as one text."""
    rows = strata.to_numpy(dtype=object).tolist()
    texts = [" / ".join(filter(None, (label or blank for label in row))) for row in rows]
    return pd.Series(texts, index=strata.index, dtype=object)


def _some(groups: Iterable[str]) -> Notice:
    return some(list(dict.fromkeys(groups)), _NAMED)


def _shared_lists(histories: pd.DataFrame, captures: Sequence[str]) -> list[str]:
    groups = histories[histories["group"] != ""].groupby(["group", "tier"], sort=False)["seen"]
    found = {}
    for (group, _), seen in groups:
        always = np.array(captures, dtype=object)[history_bits(seen, len(captures)).all(axis=0)]
        if len(always):
            only = seen.nunique() == 1
            found[group] = Notice(
                "all-on-only" if only else "all-on", group=group, lists=list(always)
            )
    return list(found.values())


def _shared_episodes(frequencies: pd.DataFrame) -> list[str]:
    groups = frequencies[frequencies["group"] != ""].groupby(["group", "tier"], sort=False)["seen"]
    least, most = groups.min(), groups.max()
    return list(least[(least == most) | (least > 1)].index.get_level_values("group"))


def _between_tiers(histories: pd.DataFrame, k: int) -> list[str]:
    grouped = histories[histories["group"] != ""]
    sizes = grouped.groupby(["group", "tier"], sort=False)["count"].sum().unstack(fill_value=0)
    return list(sizes.index[too_few(np.diff(np.sort(sizes.to_numpy(), axis=1), axis=1), k)])


def _between_periods(histories: pd.DataFrame, k: int) -> list[str]:
    sizes = histories.groupby(["stratum", "tier", "period"], sort=False)["count"].sum()
    table = sizes.unstack(fill_value=0)
    if len(table.columns) < 2:
        return []
    whole = table.pop(NO_VALUE).to_numpy()[:, None]
    periods = table.to_numpy()
    gaps = np.abs(whole - np.column_stack([periods, periods.sum(axis=1)]))
    close = table.index[too_few(gaps, k) & (whole[:, 0] > 0)].get_level_values("stratum")
    return [name or Notice("the-total") for name in close]
