"""The links of each type, how many are likely to be wrong, and what the rules cannot take."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from linkage.model_constants import TOLERANCE
from linkage.result import Check, Linkage, Tier
from uncounted.counts.tables import TierSummary
from uncounted.disclosure.masking import Mask
from uncounted.report.chart import Chart
from uncounted.report.drawing.bars import Panel, bars
from uncounted.report.drawing.canvas import GREY, VERMILION
from uncounted.report.page import Block, Table, Text
from uncounted.report.phrases import field_name, sentence

_ERRORS = {
    "false_links": ("False links (model)", VERMILION),
    "control_links": ("False links (control)", VERMILION),
    "missed_links": ("Missed links (model)", GREY),
}


def links(linkage: Linkage, mask: Mask) -> Iterator[Block]:
    yield _tier_table(linkage, mask)
    yield from links_chart(linkage.tiers, mask)
    yield from checks_table(linkage.checks, mask)
    yield from _holes(linkage, mask)
    yield from _guards(linkage, mask)
    yield from _weights(linkage, mask)


def links_chart(tiers: Sequence[Tier | TierSummary], mask: Mask) -> Iterator[Chart]:
    """A release knows less of its tiers than a run does, and a bare table nothing."""

    def column(name: str) -> list[float]:
        values = [getattr(tier, name, None) for tier in tiers]
        return [math.nan if value is None else float(value) for value in values]

    def drawn(counts: Sequence[float]) -> list[float]:
        return [mask.value(count) for count in counts]

    added = column("links_added")
    if all(map(math.isnan, added)):
        return
    errors = {name: column(name) for name in _ERRORS if not all(map(math.isnan, column(name)))}
    most = max((n for counts in errors.values() for n in drawn(counts) if n > 0), default=1)
    panels = [Panel("Links added", drawn(added), [mask.count(n) or "–" for n in added])]
    for name, counts in errors.items():
        title, colour = _ERRORS[name]
        panels.append(
            Panel(title, drawn(counts), [mask.expected(n) or "–" for n in counts], most, colour)
        )
    reading = ["The first panel gives the links that each tier adds to the one above it."]
    if errors.keys() - {"control_links"}:
        reading.append(
            "False and missed links are for the whole tier, as a probability model expects them; "
            "nobody checked them by eye. A tier where the two are about equal gives the least "
            "biased estimate."
        )
    if "control_links" in errors:
        reading.append(
            "The control counts matches found after birth dates are shifted, "
            "so that none can be true. It sees only strangers who agree by chance, so it may be "
            "under the model's figure; if it is far above, doubt the model."
        )
    reading.append(
        "The error panels share a scale." if errors else "Errors could not be estimated."
    )
    ladders = [tier.ladder for tier in tiers]
    canvas = bars([tier.name for tier in tiers], panels, groups=ladders if all(ladders) else ())
    yield Chart("links", "Links by type, and their errors", " ".join(reading), canvas)


def checks_table(checks: Sequence[Check], mask: Mask) -> Iterator[Table]:
    rows = [
        # Without its numbers, the finding of a check that passed says nothing.
        [check.name, "passed", "" if mask else sentence(check.message), ""]
        if check.passed
        else [check.name, "FAILED", sentence(mask.message(check.message)), _reach(check)]
        for check in checks
    ]
    if rows:
        note = (
            f"Where failed checks could move the estimate by over {TOLERANCE:.0%}, it is a range."
        )
        headers = ["Check", "Result", "Finding", "Could move the estimate"]
        yield Table("Checks of the linkage", headers, "lltl", rows, note)


def _reach(check: Check) -> str:
    if check.lower == 0:
        return "without limit"
    return (
        f"{check.lower - 1:+.0%} to {check.upper - 1:+.0%}" if check.lower and check.upper else ""
    )


def _tier_table(linkage: Linkage, mask: Mask) -> Table:
    rows = [
        [
            tier.name + (" (accepted)" if tier.name == linkage.accepted else ""),
            tier.description,
            mask.count(tier.links_within),
            mask.count(tier.links_across) if len(linkage.sizes) > 1 else "",
            mask.count(tier.persons),
            mask.count(tier.largest_person),
            mask.count(tier.refused),
        ]
        for tier in linkage.tiers
    ]
    headers = ["Tier", "Also links records with", "Links within lists", "Links across lists"]
    note = (
        "The largest person is the most records joined as one; a sudden rise points to a chain of "
        "false links. A refused link met the rule but was barred, as by two different valid IDs."
    )
    return Table(
        "The tiers of matching",
        [*headers, "People", "Largest person", "Links refused"],
        "ltrrrrr",
        rows,
        note,
    )


def _holes(linkage: Linkage, mask: Mask) -> Iterator[Table]:
    rows = [[cause, mask.count(pairs)] for cause, pairs in linkage.holes.items()]
    note = (
        "These pairs are probably one person, yet meet no type of the rule ladder. Its tiers all "
        "miss them, which raises their estimates."
    )
    if rows:
        yield Table(
            "Likely matches that fall through the rules", ["Cause", "Pairs"], "tr", rows, note
        )


def _guards(linkage: Linkage, mask: Mask) -> Iterator[Text]:
    if linkage.chance_matches is not None:
        yield Text(
            "Different people can have the same code. The number of such pairs expected among "
            f"these records is {mask.expected(linkage.chance_matches)}. Each is a false link, and "
            "lowers the estimate.",
            lead="Matches by chance.",
        )
    if len(linkage.doubtful):
        yield Text(
            f"Pairs that could go either way: {mask.count(len(linkage.doubtful))}. The custodian "
            "can decide them with “uncounted review”.",
            lead="Doubtful pairs.",
        )


def _weights(linkage: Linkage, mask: Mask) -> Iterator[Table]:
    # The share of matches with a rare outcome is a small count in disguise.
    if mask or linkage.weights.empty:
        return
    rows = [
        [
            field_name(str(field)),
            "; ".join(
                f"{outcome} {weight:+.1f}".replace(" -", " −")
                for outcome, weight in zip(own["outcome"], own["weight"], strict=True)
            ),
        ]
        for field, own in linkage.weights.groupby("field", sort=False, observed=True)
    ]
    note = "Each bit doubles the odds that two records are one person, or if negative halves them."
    yield Table(
        "Match weights of the probability model",
        ["Field", "Weight of each outcome, in bits"],
        "lt",
        rows,
        note,
    )
