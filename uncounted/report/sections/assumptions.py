"""What the estimate assumes, and what these data say of each assumption."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from estimation import one_inflation_test
from estimation.one_list.goodness_of_fit import ratios_rise
from linkage.tables import ADJUSTED
from uncounted.counts.samples import SUM
from uncounted.report.findings import Findings
from uncounted.report.page import Block, Table
from uncounted.report.phrases import and_list, p_value, percent
from uncounted.report.sections.fit import ratios

_SIGNIFICANT = 0.05
_LONGEST_FORMULA = 80


def assumptions(
    findings: Findings, span: str = "", set_aside: int | None = None
) -> Iterator[Block]:
    """`span` is the months that the records cover. A count table has no span or `set_aside`."""
    several = len(findings.captures) > 1
    rows = [
        (
            "Records are matched without error.",
            _linkage(findings),
            "Missed links raise it; false links lower it.",
        ),
        (
            "The lists are independent, or depend on each other only as the model says.",
            _independence(findings),
            "Referral between lists lowers it; avoidance raises it.",
        )
        if several
        else (
            "Being seen once does not change the chance of being seen again.",
            _repeats(findings),
            "Deterrence raises it; planned return visits lower it.",
        ),
        (
            "People are alike in their chance of being seen, or differ only as the model allows.",
            _likeness(findings),
            "Differences usually lower it.",
        ),
        (
            "Nobody joins or leaves the population during the study.",
            _closure(span),
            "It is too high for any one moment.",
        ),
        (
            "Everybody in the population could have been listed, and nobody outside it is.",
            _coverage(findings, set_aside),
            "People whom no list could reach are not in it.",
        ),
        (
            "Enough people were seen more than once.",
            _enough(findings),
            "It is unstable and biased.",
        ),
    ]
    headers = ["Assumption", "What these data say", "Effect on the estimate if it fails"]
    cells = [[assumed, " ".join(said), effect] for assumed, said, effect in rows]
    yield Table("The assumptions, and the evidence on each", headers, "ttt", cells)


def _linkage(findings: Findings) -> Iterator[str]:
    mask, analysis = findings.mask, findings.analysis
    known = {t: r.estimate for t in findings.tiers if (r := findings.get(tier=t)) and r.exists}
    tier = next((tier for tier in analysis.tables.tiers if tier.name == findings.counted), None)
    if len(known) > 1:
        low, *_, high = sorted(known, key=known.__getitem__)
        ends = (f"{known[name]:,.0f} at tier {name}" for name in (low, high))
        yield f"The estimate runs from {' to '.join(ends)}."
    if tier and tier.false_links is not None and tier.missed_links is not None:
        false, missed = mask.expected(tier.false_links), mask.expected(tier.missed_links)
        yield f"At tier {tier.name} the model expects {false} false and {missed} missed links."
    elif len(known) < 2:
        yield "Nothing: there are no estimates from other rules for matching to compare."
    adjusted = findings.get(tier=ADJUSTED)
    if not all(check.passed for check in analysis.checks):
        yield "The probability model fails a check, so its figures are in doubt."
    elif adjusted and isinstance(share := adjusted.details.get("linkage_share"), float):
        yield f"Linkage makes up {percent(share)} of the adjusted estimate's variance."


def _independence(findings: Findings) -> Iterator[str]:
    if len(findings.captures) == 2:
        yield "Nothing: two lists cannot test it. Judge by how people come to be on each."
        return
    results = (findings.get(method=method) for method in findings.methods)
    result = next((r for r in results if r and r.exists and "deviance" in r.details), None)
    average = findings.get(method="ensemble")
    if average and isinstance(weight := average.details.get("lists_depend"), float):
        yield f"Models in which lists depend on each other have {percent(weight)} of the weight."
    elif result is None:
        yield "No log-linear model is shown, so it is untested."
    if result is None:
        return
    formula = str(result.details["model"])
    if len(formula) <= _LONGEST_FORMULA:
        yield f"The log-linear model is {formula}."
    else:
        yield f"The model has {result.details['parameters']} parameters."
    p = result.details.get("p_value")
    if isinstance(p, float) and not math.isnan(p):
        yield f"It fits {'badly' if p < _SIGNIFICANT else 'adequately'} ({p_value(p)})."
    if isinstance(spread := result.details.get("spread"), float) and spread >= 1.05:
        yield f"Models that fit about as well differ {spread:.1f}-fold."
    yield "Dependence among all the lists at once can never be tested."


def _repeats(findings: Findings) -> Iterator[str]:
    classes = next(iter(findings.frequencies.values()), None)
    p, extra = math.nan, math.nan
    if classes is not None and not classes["open"].iloc[:-1].any():
        episodes = classes["seen"].astype(str) + classes["open"].map({True: "+", False: ""})
        test = one_inflation_test(pd.DataFrame({"episodes": episodes, "count": classes["count"]}))
        p, extra = test.p_value, test.extra_ones
    if math.isnan(p):
        yield "Too few people were seen three times or more to test it."
    elif p < _SIGNIFICANT:
        yield (
            f"About {findings.mask.count(extra)} more people were seen once than a {test.family} "
            f"model explains ({p_value(p)}). A change of behaviour would do that, and so would "
            "missed links or widely differing rates."
        )
    else:
        yield f"A test finds no excess of people seen once ({p_value(p)})."


def _likeness(findings: Findings) -> Iterator[str]:
    said = []
    whole, added = findings.get(), findings.get(stratum=SUM)
    if whole and added and whole.exists and added.exists:
        by = and_list(findings.analysis.settings.strata)
        said.append(
            f"Strata of {by} add up to {added.estimate:,.0f}, "
            f"against {whole.estimate:,.0f} without them."
        )
    average = findings.get(method="ensemble")
    if average and isinstance(weight := average.details.get("people_differ"), float):
        said.append(f"Models in which people differ have {percent(weight)} of the weight.")
    if tables := {name: table for name, table in ratios(findings).items() if len(table) > 1}:
        rising = [name for name, table in tables.items() if ratios_rise(table)]
        where = f" for {and_list(rising)}" if len(findings.frequencies) > 1 else ""
        said.append(
            f"The ratio plot rises{where}, so rates differ."
            if rising
            else "The ratio plot shows no clear rise."
        )
    yield from said or ["Little. Estimating within strata, such as age and sex, would show more."]


def _closure(span: str) -> Iterator[str]:
    yield f"The data have episodes {span}." if span else "These counts carry no dates."
    yield "They cannot show who came or went; the longer the study, the less it holds."


def _coverage(findings: Findings, set_aside: int | None) -> Iterator[str]:
    yield "The data cannot test it."
    if set_aside:
        yield f"Rows set aside for lack of identity: {findings.mask.count(set_aside)}."


def _enough(findings: Findings) -> Iterator[str]:
    mask, at = findings.mask, findings.at(findings.counted)
    if len(findings.captures) > 1:
        again = sum(people for flags, people in findings.overlaps.items() if sum(flags) > 1)
        everyone, who = sum(findings.overlaps.values()), "on more than one list"
    else:
        tables = findings.frequencies.values()
        again = sum(classes.loc[classes["seen"] > 1, "count"].sum() for classes in tables)
        everyone, who = sum(classes["count"].sum() for classes in tables), "seen more than once"
    yield f"People {who}{at}: {mask.count(again)} of {mask.count(everyone)}."
