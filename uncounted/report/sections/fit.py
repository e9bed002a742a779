"""Observed against fitted counts, and the ratio plot."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from estimation import Estimate, Histories, heterogeneity_plot, ratio_plot
from linkage.tables import ADJUSTED
from uncounted.report.chart import Chart
from uncounted.report.drawing.agreement import agreement
from uncounted.report.drawing.columns import columns
from uncounted.report.drawing.marks import Point, Series
from uncounted.report.findings import Findings
from uncounted.report.page import Block, Table, Text
from uncounted.report.phrases import p_value

_MOST_CLASSES = 12
_MOST_SERIES = 5
_FEWEST_FOR_A_RATIO = 5
_LARGE_RESIDUAL = 2
_WORST_SHOWN = 6
_LEAST_DRAWN = 0.5


def fit(findings: Findings) -> Iterator[Block]:
    results = [findings.get(method=method) for method in findings.methods]
    results.sort(key=lambda result: not result or result.method != findings.method)
    fitted = [result for result in results if result and "fit" in result.tables]
    if len(findings.captures) == 2 and any(result and result.exists for result in results):
        yield Text(
            "Two lists give three counts, and the model has three unknowns. It fits them exactly "
            "whether or not it is true, so there is no fit to show and no model to compare it with."
        )
    elif of_histories := [result for result in fitted if "history" in result.tables["fit"]]:
        yield from _histories(findings, of_histories[0])
    if of_episodes := [result for result in fitted if "episodes" in result.tables["fit"]]:
        yield from _episodes(findings, of_episodes[:_MOST_SERIES])
    yield from _heterogeneity(findings)
    yield from _ratios(findings)


def of_which_linkage(findings: Findings) -> str:
    """Where a fit comes from: the adjusted estimate has one for each plausible linkage."""
    return ", in the middle plausible linkage" if findings.tier == ADJUSTED else findings.at()


def ratios(findings: Findings) -> dict[str, pd.DataFrame]:
    """Each list's ratios, from the counts as shown and only where they are large enough."""
    found, mask = {}, findings.mask
    for name, classes in findings.frequencies.items():
        enough = classes["count"] >= max(_FEWEST_FOR_A_RATIO, mask.limit)
        kept = classes[enough & ~classes["open"] & (classes["seen"] <= _MOST_CLASSES)]
        if len(kept) > 1:
            table = pd.DataFrame({"episodes": kept["seen"], "count": kept["count"].map(mask.value)})
            found[name] = ratio_plot(table, level=findings.analysis.settings.level)
    return {name: table for name, table in found.items() if len(table)}


def _histories(findings: Findings, result: Estimate) -> Iterator[Block]:
    mask, table = findings.mask, result.tables["fit"]
    shown = table[~table["observed"].map(mask.hides) & ~table["fitted"].map(mask.hides)]
    far = shown["residual"].abs() > _LARGE_RESIDUAL

    def pairs(cells: pd.DataFrame) -> list[tuple[float, float]]:
        both = zip(cells["observed"], cells["fitted"], strict=True)
        return [(mask.value(observed), mask.value(expected)) for observed, expected in both]

    reading = (
        "Each point is one combination of lists. On the dashed line the model is exactly right; "
        "above it, more people were found than expected. About one point in twenty is far from "
        "it by chance. A good fit is needed but proves little about those on no list."
    )
    if (shown["observed"] == 0).any():
        reading += " Points on the bottom edge had nobody."
    if mask:
        reading += " Combinations with small counts are left out."
    if len(shown):
        sets = {
            "Near the model": pairs(shown[~far]),
            "Far from it (residual beyond ±2)": pairs(shown[far]),
        }
        title = f"Observed against fitted counts{of_which_linkage(findings)}"
        yield Chart("fit", title, reading, agreement(sets))
    worst = shown[far].sort_values("residual", key=abs, ascending=False).head(_WORST_SHOWN)
    rows = [
        [history, mask.count(observed), mask.expected(expected)]
        for history, observed, expected in worst[["history", "observed", "fitted"]].to_numpy()
    ]
    if rows:
        yield Table(
            "Where the model fits worst",
            ["On exactly these lists", "Observed", "Fitted"],
            "trr",
            rows,
        )


def _episodes(findings: Findings, results: list[Estimate]) -> Iterator[Block]:
    mask, seen = findings.mask, results[0].tables["fit"]["observed"]
    # Under a mask the tail is pooled early, or its end would give one person's episodes.
    few = np.flatnonzero(seen < mask.limit)
    classes = min(*(len(one.tables["fit"]) for one in results), _MOST_CLASSES, *(few[:1] + 1))
    labels = [*map(str, range(1, classes)), f"{classes}+"]

    def pooled(counts: pd.Series[float]) -> list[float]:
        return [*counts.iloc[: classes - 1], counts.iloc[classes - 1 :].sum()]

    observed = pooled(seen)
    fitted = {f"Fitted by {one.method}": pooled(one.tables["fit"]["fitted"]) for one in results}
    series = [Series("Observed", [Point(mask.value(count) or math.nan) for count in observed])]
    for name, counts in fitted.items():
        # A tiny expectation would stretch a log scale over empty decades.
        values = [mask.value(count) if count >= _LEAST_DRAWN else math.nan for count in counts]
        series.append(Series(name, [Point(value, hollow=True) for value in values], joined=True))
    reading = (
        "Filled points count the people seen once, twice and so on; the lines are what each model "
        "expects. A model that falls short in the tail has missed that some people are seen far "
        "more often than others, and its estimate is too low."
    )
    x_title = "Episodes" if len(findings.captures) < 2 else "Lists a person is on"
    title = f"Observed against fitted counts{of_which_linkage(findings)}"
    canvas = columns(labels, series, x_title=x_title, y_title="People")
    yield Chart("frequencies", title, reading, canvas)

    rows = [
        [label, mask.count(count), *map(mask.expected, expected)]
        for label, count, *expected in zip(labels, observed, *fitted.values(), strict=True)
    ]
    rows.append(["Neyman's test", "", *(_goodness(result, bool(mask)) for result in results)])
    note = "A small p-value means that the model does not describe these counts."
    headers = [x_title, "Observed", *fitted]
    yield Table("The counts in the chart", headers, "lr" + "r" * len(fitted), rows, note)


def _goodness(result: Estimate, masked: bool) -> str:
    statistic, df, p = (
        float(result.details.get(key) or 0) for key in ("chi_square", "df", "p_value")
    )
    if not df:
        return "too few classes" if "chi_square" in result.details else ""
    return p_value(p) if masked else f"χ² {statistic:,.1f}, {df:.0f} df, {p_value(p)}"


def _heterogeneity(findings: Findings) -> Iterator[Chart]:
    mask, lists = findings.mask, findings.captures
    people: Counter[int] = Counter()
    for flags, count in findings.overlaps.items():
        people[sum(flags)] += round(count)
    # One history stands for all on that many lists, with their number as it may be shown.
    shown = {k: round(mask.value(count)) for k, count in people.items() if not mask.hides(count)}
    if len(lists) < 3 or len(shown) < 3:
        return
    patterns = np.arange(len(lists)) < np.array(list(shown))[:, None]
    histories = Histories(lists, patterns, np.array(list(shown.values())))
    table = heterogeneity_plot(histories, level=findings.analysis.settings.level).set_index("lists")
    numbers = range(1, table.index.max() + 1)
    rows = np.exp(table.reindex(numbers)[["value", "lower", "upper"]].to_numpy())
    series = [Series("Observed", [Point(*row) for row in rows.tolist()], joined=True)]
    if np.isfinite(rows[:2, 0]).all():
        line = rows[0, 0] * (rows[1, 0] / rows[0, 0]) ** np.arange(len(rows))
        points = [
            Point(value if value >= _LEAST_DRAWN / 10 else math.nan, hollow=True) for value in line
        ]
        series.append(Series("If people were alike", points, joined=True))
    reading = (
        "Each point is the mean number of people in a combination of that many lists, with its "
        f"{findings.level} interval. If people are alike and the lists independent, the points "
        "fall by the same factor at each step, or a little faster. Points above that line mean "
        "that people differ or that the lists depend on each other."
    )
    labels = [str(number) for number in numbers]
    canvas = columns(labels, series, x_title="Lists a person is on", y_title="People a combination")
    yield Chart(
        "heterogeneity", f"Heterogeneity plot{findings.at(findings.counted)}", reading, canvas
    )


def _ratios(findings: Findings) -> Iterator[Chart]:
    # One ratio has no slope, and beside other lists it is only a list's duplicates.
    fewest = 1 if len(findings.captures) < 2 else 2
    tables = {name: table for name, table in ratios(findings).items() if len(table) >= fewest}
    if not tables:
        return
    episodes = range(1, max(int(table["episodes"].max()) for table in tables.values()) + 1)
    series = []
    for name, table in tables.items():
        rows = table.set_index("episodes").reindex(episodes)[["ratio", "lower", "upper"]]
        points = [Point(*row) for row in rows.to_numpy().tolist()]
        series.append(Series(name if len(findings.frequencies) > 1 else "", points, joined=True))
    reading = (
        "With f(x) people seen x times, each point is (x + 1)·f(x + 1)/f(x), with its "
        f"{findings.level} interval. A level line means that everybody is seen at the same rate. A "
        "rising line means that rates differ, so a plain Poisson estimate is too low. A first "
        "point far under the line of the others means too many people seen once, as from missed "
        "links, and then estimates are too high. Classes of very few people are left out."
    )
    canvas = columns(
        [str(x) for x in episodes], series, x_title="Episodes, x", y_title="Ratio", log=False
    )
    yield Chart("ratio", f"Ratio plot{findings.at(findings.counted)}", reading, canvas)
