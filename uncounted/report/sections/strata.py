"""Estimates by stratum and period, and the figures derived from them."""

from __future__ import annotations

import math
from collections.abc import Iterator

from estimation import Estimate
from notices import Notice
from uncounted.counts.samples import ALL, SUM
from uncounted.disclosure.masking import Mask
from uncounted.report.chart import Chart
from uncounted.report.drawing.columns import columns
from uncounted.report.drawing.forest import forest
from uncounted.report.drawing.marks import Point, Series
from uncounted.report.findings import Findings
from uncounted.report.page import Block, Table
from uncounted.report.phrases import and_list, figure, interval
from uncounted.report.sections.answer import estimates_table, point_of, printed
from uncounted.sensitivity.result import is_widened

# What a printed page holds. The table has every row.
_ROWS_A_CHART = 36
_MOST_CHARTS = 3


def strata(findings: Findings) -> Iterator[Block]:
    periods = _periods(findings)
    yield from _period_chart(findings, periods)
    yield from _strata_charts(findings, [s for s in findings.strata if s not in periods.values()])
    if findings.strata:
        results = {label: findings.get(stratum=label) for label in [*findings.strata, ALL]}
        note = (
            "“sum” adds up the strata, and “all” ignores them. A gap between the two shows that "
            "the groups differ in their chance of being seen, or that some people have no stratum."
        )
        title = f"The estimate in each group, by {findings.method}{findings.at()}"
        yield from estimates_table(
            findings, title, "Group", results, note if SUM in results else ""
        )
    yield from _derived(findings)


def _periods(findings: Findings) -> dict[str, str]:
    """For each period, the label of the row that covers all its people."""
    groups = (findings.groups[label] for label in findings.strata)
    wholes = (group for group in groups if group.stratum in ("", ALL) and not group.list_name)
    return {group.period: group.label for group in wholes if group.period}


def _period_chart(findings: Findings, periods: dict[str, str]) -> Iterator[Chart]:
    results = [r for label in periods.values() if (r := findings.get(stratum=label))]
    if not any(result.exists for result in results):
        return
    estimated = [Point(r.estimate, r.lower, r.upper, printed(r)) for r in results]
    seen = [Point(findings.mask.value(result.observed), hollow=True) for result in results]
    reading = (
        f"Each period is estimated on its own, with its {findings.level} interval. One person can "
        "be in several periods, so do not add them up. If the number seen moves and the estimate "
        "does not, the lists' reach has changed and not the population."
    )
    series = [Series("Estimated", estimated, joined=True), Series("Seen", seen, joined=True)]
    kind = findings.analysis.tables.period or "period"
    canvas = columns(list(periods), series, x_title=kind.capitalize(), y_title="People")
    yield Chart("periods", f"The estimate in each {kind}{findings.at()}", reading, canvas)


def _strata_charts(findings: Findings, labels: list[str]) -> Iterator[Chart]:
    results = {label: findings.get(stratum=label) for label in labels}
    totals = {label for label in labels if findings.groups[label].stratum in (ALL, SUM)}
    points = [(label, point_of(result)) for label, result in results.items() if label not in totals]
    if len(points) < 2 or not any(math.isfinite(point.value) for _, point in points):
        return
    reading = (
        f"Each group is estimated on its own, with its {findings.level} interval. A wide interval "
        "means that few of its people were seen more than once."
    )
    charts = math.ceil(len(points) / _ROWS_A_CHART)
    by = and_list(findings.analysis.settings.by) or "group"
    for number in range(charts if charts <= _MOST_CHARTS else 0):
        own = points[number * len(points) // charts : (number + 1) * len(points) // charts]
        name = f"strata-{number + 1}" if number else "strata"
        canvas = forest(dict(own), x_title="Estimated population")
        yield Chart(name, f"The estimate by {by}{findings.at()}", reading, canvas)


def _derived(findings: Findings) -> Iterator[Table]:
    table, rows = findings.analysis.derived, []
    own = table[(table["tier"] == findings.tier) & (table["method"] == findings.method)]
    order = {name: place for place, name in enumerate(own["figure"].unique())}
    # The whole population's figures first, then each figure through the groups.
    for row in sorted(
        own.to_dict("records"), key=lambda r: (r["stratum"] != ALL, order[r["figure"]])
    ):
        key, unit = (findings.tier, findings.method, row["stratum"]), row["unit"]
        values = [row["estimate"], row["lower"], row["upper"]]
        if findings.mask:
            values = _masked(values, unit, findings.analysis.results[key], findings.mask)
        hidden = key in findings.withheld or (math.isnan(values[0]) and row["estimate"] > 0)
        pattern = _pattern(values[0], unit)
        cells = [figure(values[0], pattern) or "none", interval(values[1], values[2], pattern)]
        group = row["stratum"] if findings.strata else ""
        rows.append([row["figure"], group, *(["withheld", ""] if hidden else cells)])
    if rows:
        headers = ["Figure", "Group", "Estimate", f"{findings.level} interval"]
        lead = findings.analysis.headline
        note = Notice("derived-without-doubts") if lead and is_widened(lead) else ""
        yield Table(f"Derived figures{findings.at()}", headers, "llrr", rows, note)


def _masked(values: list[float], unit: str, whole: Estimate, mask: Mask) -> list[float]:
    """A derived figure as it follows from the rounded figures, or it would undo their rounding."""
    exact = [whole.estimate, whole.lower, whole.upper]
    sizes = [mask.size(size) or math.nan for size in exact]
    if unit == "share":
        people = mask.value(round(values[0] * whole.estimate, 6))
        return [people / sizes[0], people / sizes[2], people / sizes[1]]
    scaled = [
        value * shown / size if 0 < size < math.inf else value
        for value, shown, size in zip(values, sizes, exact, strict=True)
    ]
    if unit == "people" and mask.hides(values[0]):
        return [math.nan] * 3
    return [mask.size(value) for value in scaled] if unit == "people" else scaled


def _pattern(value: float, unit: str) -> str:
    """A rate has three significant digits."""
    magnitude = math.floor(math.log10(value)) if 0 < value < math.inf else 0
    return {"share": ".1%", "people": ",.0f"}.get(unit, f",.{max(2 - magnitude, 0)}f")
