"""How the lists overlap."""

from __future__ import annotations

from collections.abc import Iterator

from uncounted.report.chart import Chart
from uncounted.report.drawing.marks import Point
from uncounted.report.drawing.upset import upset
from uncounted.report.findings import Findings
from uncounted.report.page import Block, Table
from uncounted.report.phrases import percent
from uncounted.sensitivity.method_specs import CORRECTED

_MOST_COMBINATIONS = 32


def overlaps(findings: Findings) -> Iterator[Block]:
    people, mask, lists = findings.overlaps, findings.mask, findings.captures
    if not people:
        return

    def largest_first(flags: tuple[int, ...]) -> tuple[float, int, list[int]]:
        # Small counts are ordered as equals, or their order would tell them apart.
        size = 0 if mask.hides(people[flags]) else mask.value(people[flags])
        return -size, sum(flags), [-flag for flag in flags]

    order = sorted(people, key=largest_first)
    shown, rest = order[:_MOST_COMBINATIONS], order[_MOST_COMBINATIONS:]
    sizes = [sum(n for flags, n in people.items() if flags[i]) for i in range(len(lists))]
    reading = (
        "Each bar counts the people who are on exactly the lists with dark dots beneath it. The "
        "number beside a list is its size. The estimate rests on the bars with joined dots: the "
        "smaller they are beside the others, the more people are on no list."
    )
    if rest:
        left = mask.count(sum(people[flags] for flags in rest))
        reading += f" The smallest combinations, with {left} people in all, are not drawn."
    points = {
        flags: Point(mask.value(people[flags]), note=mask.count(people[flags])) for flags in shown
    }
    canvas = upset(lists, [mask.count(size) for size in sizes], points)
    yield Chart(
        "overlaps",
        f"People by the lists they are on{findings.at(findings.counted)}",
        reading,
        canvas,
    )
    if len(lists) > 2:
        yield _by_list(findings, sizes)


def _by_list(findings: Findings, sizes: list[float]) -> Table:
    mask, result = findings.mask, findings.leading(tier=findings.counted)
    population = result.estimate if result and CORRECTED not in result.method else float("nan")
    rows = []
    for place, (name, size) in enumerate(zip(findings.captures, sizes, strict=True)):
        shared = sum(n for flags, n in findings.overlaps.items() if flags[place] and sum(flags) > 1)
        shares = [percent(mask.share(shared, size)), percent(mask.value(size) / population)]
        rows.append([name, mask.count(size), mask.count(shared), *shares])
    headers = ["List", "People", "Also on another", "As a share", "Share of the population"]
    return Table(f"What each list holds{findings.at(findings.counted)}", headers, "lrrrr", rows)
