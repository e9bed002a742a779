"""From the rows that were read to the people who were counted, and how complete the rows are."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from linkage.result import Linkage
from notices.notice import HIDDEN
from uncounted.disclosure.masking import Mask
from uncounted.outcome import Cleaned, Linked
from uncounted.report.chart import Chart
from uncounted.report.drawing.bars import Panel, bars
from uncounted.report.drawing.flow import Stage, flow
from uncounted.report.page import Block, Table
from uncounted.report.phrases import field_name, percent

_LISTS_A_CHART = 6
_MOST_PROBLEMS = 20
_FLOW_HEADERS = {
    "rows": "Rows read",
    "left_out": "Outside the case definition",
    "cases": "Cases",
    "set_aside": "Set aside",
    "persons": "People",
}


def records(result: Cleaned, by_list: pd.DataFrame, mask: Mask) -> Iterator[Block]:
    """`by_list` is the result's `flow()`."""
    linkage = result.linkage if isinstance(result, Linked) else None
    yield _flow_chart(by_list, linkage, mask)
    if len(by_list) > 1:
        shown = [name for name in _FLOW_HEADERS if name in by_list]
        rows = [
            [str(row["list"]), *(mask.count(row[name]) for name in shown)]
            for row in by_list.to_dict("records")
        ]
        headers = ["List", *(_FLOW_HEADERS[name] for name in shown)]
        yield Table("Rows and people on each list", headers, "l" + "r" * len(shown), rows)
    yield from _exclusions(result, linkage, mask)
    yield from _completeness(result, mask)
    yield from _problems(result, mask)


def _flow_chart(by_list: pd.DataFrame, linkage: Linkage | None, mask: Mask) -> Chart:
    rows, cases = int(by_list["rows"].sum()), int(by_list["cases"].sum())
    steps = [(cases, "rows that meet the case definition", "outside the case definition")]
    if linkage:
        matched = cases - int(by_list["set_aside"].sum())
        steps.append((matched, "records with enough identity to match", "set aside"))
        people, whole = int(by_list["persons"].sum()), f"people seen, at tier {linkage.accepted}"
        if len(by_list) > 1:
            steps.append((people, "people, counted once on each list", "repeats within a list"))
            seen = next(tier.persons for tier in linkage.tiers if tier.name == linkage.accepted)
            steps.append((seen, whole, "repeats across lists"))
        else:
            steps.append((people, whole, "further records of the same people"))
    lists = "one list" if len(by_list) == 1 else f"{len(by_list)} lists"
    stages, before = [Stage(mask.count(rows), f"rows read from {lists}")], rows
    for count, label, cause in steps:
        stages.append(Stage(mask.count(count), label, mask.count(before - count), cause))
        before = count
    reading = (
        "Read downwards: each box on the right is taken from the box above it. A row that is set "
        "aside could not be matched to any other, so it is not counted as a person seen once."
    )
    return Chart(
        "flow", "From rows to people" if linkage else "From rows to cases", reading, flow(stages)
    )


def _exclusions(result: Cleaned, linkage: Linkage | None, mask: Mask) -> Iterator[Table]:
    left_out = pd.concat([one.left_out.dropna().astype(str) for one in result.lists.values()])
    reasons = {"Outside the case definition": left_out}
    if linkage:
        reasons["Set aside"] = linkage.set_aside["reason"]
    rows = [
        [fate, reason, mask.count(count)]
        for fate, column in reasons.items()
        for reason, count in sorted((str(r), n) for r, n in column.value_counts().items() if n)
    ]
    if rows:
        yield Table("Rows that are not counted", ["Fate", "Reason", "Rows"], "ltr", rows)


def _completeness(result: Cleaned, mask: Mask) -> Iterator[Chart]:
    shares = result.completeness()
    fields = [field_name(str(field)) for field in shares.index]
    panels = [
        _panel(name, shares[name].tolist(), len(one.left_out), mask)
        for name, one in result.lists.items()
    ]
    reading = (
        "Each bar is the share of a list's rows with a usable value after cleaning; a dash means "
        "that the list lacks the field. Where an identifier is often missing, true matches are "
        "harder to find, and each one missed raises the estimate."
    )
    charts = math.ceil(len(panels) / _LISTS_A_CHART) if fields else 0
    for number in range(charts):
        own = panels[number * len(panels) // charts : (number + 1) * len(panels) // charts]
        name = f"completeness-{number + 1}" if number else "completeness"
        yield Chart(name, "Completeness of each field", reading, bars(fields, own))


def _panel(name: str, shares: Sequence[float], rows: int, mask: Mask) -> Panel:
    shown = [s if math.isnan(s) else mask.share(round(s * rows), rows) for s in shares]
    notes = [
        "–" if math.isnan(share) else percent(value) or HIDDEN
        for share, value in zip(shares, shown, strict=True)
    ]
    return Panel(name, shown, notes, most=1)


def _problems(result: Cleaned, mask: Mask) -> Iterator[Table]:
    kinds = ["field", "problem", "action"]
    found = pd.concat([one.cleaned.problems.value_counts(kinds) for one in result.lists.values()])
    totals = found[found > 0].groupby(level=kinds, observed=True).sum().reset_index(name="values")
    # Small counts are ordered as equals, or their order would tell them apart.
    kinds_found = sorted(
        totals.itertuples(index=False, name=None),
        key=lambda row: (0 if mask.hides(row[3]) else -mask.value(row[3]), row[:3]),
    )
    rows = [
        [field_name(field), problem, action, mask.count(count)]
        for field, problem, action, count in kinds_found[:_MOST_PROBLEMS]
    ]
    note = "Only the commonest are shown." if len(kinds_found) > _MOST_PROBLEMS else ""
    if rows:
        yield Table(
            "What cleaning found", ["Field", "Problem", "Action", "Values"], "lllr", rows, note
        )
