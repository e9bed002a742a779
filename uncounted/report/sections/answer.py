"""The answer, how it hangs on the matching, and what other methods give."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from estimation import Estimate
from linkage.tables import ADJUSTED
from notices import Notice
from uncounted.counts.samples import ALL, SUM
from uncounted.report.chart import Chart
from uncounted.report.drawing.columns import columns
from uncounted.report.drawing.marks import Point, Series, axis_for
from uncounted.report.findings import WITHHELD, Findings
from uncounted.report.page import Block, Bullets, Table, Text
from uncounted.report.phrases import counted, estimator, figure, limits, percent, sentence, summary
from uncounted.sensitivity.headline import limits_in_words, range_in_words
from uncounted.sensitivity.method_specs import CORRECTED
from uncounted.sensitivity.result import Headline
from uncounted.sensitivity.statement import leave_a_range, widened

_TIER_NOTE = (
    "A link joins two records, or groups of records, as one person. Each tier keeps the links of "
    "the tiers above it in its ladder."
)


def answer(findings: Findings) -> Iterator[Block]:
    yield from _in_words(findings)
    if len(findings.tiers) > 1 or findings.get(tier=ADJUSTED):
        yield from _strictness(findings)


def by_tier_and_method(findings: Findings) -> Iterator[Block]:
    """The figures behind the chart of strictness, and the other methods at the leading tier."""
    adjusted, get = [ADJUSTED] if findings.get(tier=ADJUSTED) else [], findings.leading
    tiers = {tier: get(tier=tier) for tier in [*findings.tiers, *adjusted]}
    methods = {method: get(method=method) for method in findings.methods}
    if len(tiers) > 1:
        title = f"The estimate at each tier, by {findings.method}"
        yield from estimates_table(findings, title, "Tier", tiers, note=_TIER_NOTE)
    if len(methods) > 1 or len(tiers) == 1:
        title = f"The estimate by each method{findings.at()}"
        yield from estimates_table(findings, title, "Method", methods)


def estimates_table(
    findings: Findings, title: str, header: str, results: dict[str, Estimate | None], note: str = ""
) -> Iterator[Block]:
    """A row an estimate. Warnings, which rows often share, are lettered and listed once."""
    marks: dict[Notice, str] = {}
    rows = []
    for label, result in results.items():
        if result is None:
            continue
        for warning in result.warnings:
            marks.setdefault(warning, _letters(len(marks)))
        row = [label, findings.mask.count(result.observed), printed(result)]
        seen = percent(findings.mask.value(result.observed) / (result.estimate or math.nan))
        rows.append([*row, limits(result), seen, ", ".join(marks[w] for w in result.warnings)])
    headers = [header, "Seen", "Estimate", f"{findings.level} interval", "Share seen", "Warnings"]
    if rows:
        yield Table(title, headers, "lrrrrl", rows, note)
    for warning, mark in marks.items():
        yield Text(f"{warning.rstrip('.')}.", lead=f"({mark})", kind="note")


def printed(result: Estimate) -> str:
    """The figure, or a word in its place."""
    return figure(result.estimate) or ("withheld" if _is_withheld(result) else "none")


def point_of(result: Estimate | None, *, hollow: bool = False) -> Point:
    """An estimate for a row of a forest plot."""
    figures = (result.estimate, result.lower, result.upper) if result else (math.nan,) * 3
    note = "withheld" if result and _is_withheld(result) else summary(*figures)
    return Point(*figures, note, hollow)


def _is_withheld(result: Estimate) -> bool:
    return any(warning.code == WITHHELD.code for warning in result.warnings)


def _letters(number: int) -> str:
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("a") + number % 26)


def _in_words(findings: Findings) -> Iterator[Block]:
    headline, result = findings.analysis.headline, findings.leading()
    if headline and result and result.exists and result.method == headline.method:
        yield Text(_plain_sentence(findings, result, headline), kind="answer")
        yield Text(findings.mask.message(headline.caveat), lead="Main caveat.", kind="caveat")
        yield Text(" ".join(_provenance(findings, result)))
        return
    known = {t: r for t in findings.tiers if (r := findings.get(tier=t)) and r.exists}
    if len(known) > 1 and findings.analysis.accepted is None:
        low, *_, high = sorted(known, key=lambda tier: known[tier].estimate)
        yield Text(
            f"The population is estimated at {known[low].estimate:,.0f} people at tier {low} and "
            f"{known[high].estimate:,.0f} at tier {high}, by how strictly records are matched.",
            kind="answer",
        )
        caveat = (
            f"No tier is named as the one to believe. The sections below follow {findings.tier}."
        )
        yield Text(caveat, lead="Main caveat.", kind="caveat")
    elif result is None:
        yield Text(
            "There is an estimate for each group below, and none for the whole.", kind="answer"
        )
    else:
        yield from _refusal(findings, result)


def _plain_sentence(findings: Findings, result: Estimate, headline: Headline) -> str:
    wide = widened(headline.estimate, headline.checks, headline.doubts)
    result = replace(
        result, lower=findings.mask.size(wide.lower), upper=findings.mask.size(wide.upper)
    )
    within, seen = limits_in_words(result), findings.mask.value(result.observed)
    if leave_a_range(headline.checks):
        return (
            "The links are too doubtful for one figure. "
            f"The population is {range_in_words(result)} people. "
            f"If the links are right, about {counted(seen, 'was seen', 'were seen')}."
        )
    if headline.statement.verdict != "estimate":
        return (
            f"These data do not bear out one figure. The population is {range_in_words(result)} "
            f"people. Of them, {counted(seen, 'was seen', 'were seen')}."
        )
    unseen = round(findings.mask.size(result.estimate - seen))
    parts = counted(seen, "was seen", "were seen")
    # Clients without a code are in a corrected estimate: unseen here, yet on a list.
    if unseen > 0 and CORRECTED not in result.method:
        parts += f" and about {counted(unseen, 'is', 'are')} on no list"
    people = counted(result.estimate, "person", "people")
    return f"The population is estimated at {people} ({within}). Of them, {parts}."


def _provenance(findings: Findings, result: Estimate) -> Iterator[str]:
    analysis = findings.analysis
    summed = ", summed over the strata" if findings.stratum == SUM else ""
    yield f"The method is {estimator(result.method)}{summed}{findings.at()}."
    if analysis.headline and not findings.mask:
        yield analysis.headline.reason
    elif not all(check.passed for check in analysis.checks):
        yield "The linkage fails a check, and the limits allow for that."
    if findings.tier != findings.counted:
        yield f"The number seen is adjusted too; later counts are those of tier {findings.counted}."
    if len(result.warnings) > 1:
        yield "Its other warnings are under the tables of estimates."


def _refusal(findings: Findings, result: Estimate) -> Iterator[Block]:
    if findings.analysis.headline or (findings.tier, findings.method, ALL) in findings.withheld:
        yield Text("The estimate is withheld, since it rests on a small count.", kind="answer")
        return
    bound = "" if math.isnan(result.lower) else f" It is at least {result.lower:,.0f}."
    seen = findings.mask.count(result.observed)
    yield Text(
        f"These data give no estimate of the population.{bound} People seen: {seen}.", kind="answer"
    )
    yield Text(sentence(next(iter(result.warnings), "")), lead="Why.", kind="caveat")
    if len(result.warnings) > 1:
        yield Bullets([sentence(warning) for warning in result.warnings[1:]])


def _strictness(findings: Findings) -> Iterator[Chart]:
    results = [findings.leading(tier=tier) for tier in findings.tiers]
    if not any(result and (result.exists or result.lower > 0) for result in results):
        return
    accepted = findings.analysis.accepted
    points = [
        _column(result, hollow=accepted in findings.tiers and tier != accepted)
        for tier, result in zip(findings.tiers, results, strict=True)
    ]
    adjusted, band = findings.leading(tier=ADJUSTED), None
    if adjusted and adjusted.exists:
        trusted = all(check.passed for check in findings.analysis.checks)
        name = "Adjusted for linkage error" + ("" if trusted else " (a check fails)")
        band = Series(f"{name}: {point_of(adjusted).note}", [point_of(adjusted)])
    ladders = [tier.ladder for tier in findings.analysis.tables.tiers]
    known_order = all(ladders)
    canvas = columns(
        findings.tiers,
        [Series("", points, joined=known_order)],
        x_title="Tier: stricter to the left, looser to the right" if known_order else "Tier",
        y_title="Estimated population",
        groups=ladders,
        band=band,
    )
    title = f"Estimated population by strictness of matching ({findings.method})"
    yield Chart("strictness", title, " ".join(_how_to_read(findings, points, band)), canvas)


def _column(result: Estimate | None, *, hollow: bool) -> Point:
    if result is None:
        return Point(note="none")
    note = printed(result) if result.exists or math.isnan(result.lower) else "no estimate"
    return Point(result.estimate, result.lower, result.upper, note, hollow)


def _how_to_read(findings: Findings, points: Sequence[Point], band: Series | None) -> Iterator[str]:
    yield f"Each point is the estimate under one matching rule, with its {findings.level} interval."
    if any(point.hollow for point in points):
        yield f"The filled point is the accepted tier, {findings.analysis.accepted}."
    yield (
        "A strict rule misses true matches and gives too high an estimate; a loose rule joins "
        "different people and gives too low a one. The closer the points, the less it matters."
    )
    if band:
        yield "The dashed line and its band allow for both kinds of error."
    if any(point.top > axis_for(points).high and point.lower > 0 for point in points):
        yield "An arrow marks an interval that runs off the scale."
