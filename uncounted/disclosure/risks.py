"""Warnings for the custodian, on what a release could give away although it is pooled to k."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from linkage.tables import NO_VALUE, Counts, history_bits, in_order
from uncounted.disclosure.pooling import too_few

_NAMED = 4
_MEND = "Widen the bands, drop a field or raise [release] k"


def disclosure_warnings(counts: Counts, captures: Sequence[str], k: int) -> list[str]:
    """What someone who knows that a person is in the data, and their stratum, could learn.

    The warnings name only labels that are released.
    """
    counts = counts.where(counts.cells["draw"] == 0)
    cells = counts.cells.assign(stratum=describe(counts.strata))
    cells["group"] = describe(cells[["period", "stratum"]], blank="")
    histories = cells[cells["list"] == NO_VALUE]
    warnings = [
        _too_small(histories, k),
        _shared_lists(histories, captures),
        _shared_episodes(cells[cells["list"] != NO_VALUE]) if len(captures) == 1 else "",
        _between_tiers(histories, k),
        _between_periods(histories, k),
    ]
    return [f"Disclosure: {warning}" for warning in warnings if warning]


def between_files(counts: Counts, strata: pd.DataFrame, k: int) -> list[str]:
    """A warning if subtracting the file of persons from one tier's table isolates a few people.

    Where the two label a field alike, each pools in its own way; where they band it differently,
    the people between two cut points can be counted.
    """
    warnings = []
    for name in counts.strata.columns.intersection(strata.columns):
        in_table = counts.cells["count"].groupby(counts.strata[name]).sum()
        in_file = strata[name].value_counts()
        running = [
            sizes.reindex(in_order(sizes.index)).cumsum().to_numpy()
            for sizes in (in_table, in_file)
        ]
        gaps = np.abs(np.subtract.outer(*running)).ravel()
        if too_few(np.append(gaps, (in_table - in_file).dropna().abs()), k):
            warnings.append(
                f"Disclosure: persons.csv and the tables group {name} differently, and subtracting "
                f"one from the other may isolate fewer than {k} people. Give both the same bands, "
                "and put the fields in the same order."
            )
    return warnings


def describe(strata: pd.DataFrame, blank: str = "no value") -> pd.Series[str]:
    """Each row's labels as one text."""
    rows = strata.to_numpy(dtype=object).tolist()
    texts = [" / ".join(filter(None, (label or blank for label in row))) for row in rows]
    return pd.Series(texts, index=strata.index, dtype=object)


def _some(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _NAMED} more" if len(distinct) > _NAMED else ""
    return "; ".join(distinct[:_NAMED]) + more


def _too_small(histories: pd.DataFrame, k: int) -> str:
    whole = histories[histories["period"] == NO_VALUE]
    if (whole.groupby("tier")["count"].sum() >= k).all():
        return ""
    return f"the whole study holds fewer than {k} people, so pooling cannot hide anybody."


def _shared_lists(histories: pd.DataFrame, captures: Sequence[str]) -> str:
    groups = histories[histories["group"] != ""].groupby(["group", "tier"], sort=False)["seen"]
    found = {}
    for (group, _), seen in groups if len(captures) > 1 else ():
        always = np.array(captures, dtype=object)[history_bits(seen, len(captures)).all(axis=0)]
        if len(always):
            only = " only" if seen.nunique() == 1 else ""
            found[group] = f"{group} (all on {' and '.join(always)}{only})"
    if not found:
        return ""
    return f"being in one of these strata gives away a history: {_some(found.values())}. {_MEND}."


def _shared_episodes(frequencies: pd.DataFrame) -> str:
    groups = frequencies[frequencies["group"] != ""].groupby(["group", "tier"], sort=False)["seen"]
    least, most = groups.min(), groups.max()
    found = least[(least == most) | (least > 1)].index.get_level_values("group")
    if found.empty:
        return ""
    return (
        "being in one of these strata gives away a history, since all members were seen equally "
        f"often or all more than once: {_some(found)}. {_MEND}."
    )


def _between_tiers(histories: pd.DataFrame, k: int) -> str:
    grouped = histories[histories["group"] != ""]
    sizes = grouped.groupby(["group", "tier"], sort=False)["count"].sum().unstack(fill_value=0)
    close = too_few(np.diff(np.sort(sizes.to_numpy(), axis=1), axis=1), k)
    if not close.any():
        return ""
    return (
        f"the difference between two tiers is fewer than {k} people in "
        f"{_some(sizes.index[close])}. It shows the lists of the few whose records nearly match; "
        "fewer strata or tiers hide more."
    )


def _between_periods(histories: pd.DataFrame, k: int) -> str:
    sizes = histories.groupby(["stratum", "tier", "period"], sort=False)["count"].sum()
    table = sizes.unstack(fill_value=0)
    if len(table.columns) < 2:
        return ""
    whole = table.pop(NO_VALUE).to_numpy()[:, None]
    periods = table.to_numpy()
    gaps = np.abs(whole - np.column_stack([periods, periods.sum(axis=1)]))
    close = table.index[too_few(gaps, k) & (whole[:, 0] > 0)].get_level_values("stratum")
    if close.empty:
        return ""
    return (
        f"the difference between the tables for the whole study and by period is fewer than {k} "
        f"people in {_some(name or 'the total' for name in close)}. Take longer periods or fewer "
        "strata."
    )
