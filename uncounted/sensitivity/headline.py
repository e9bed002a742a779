"""Which figure to believe, and why."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from estimation import Estimate
from linkage.result import Check
from linkage.tables import ADJUSTED
from notices import Notice
from uncounted.counts.samples import ALL, SUM
from uncounted.sensitivity.doubts import doubts_about, sum_leads
from uncounted.sensitivity.grid import Grid
from uncounted.sensitivity.result import Headline
from uncounted.sensitivity.statement import (
    Doubt,
    failed_checks,
    leave_a_range,
    main_caveat,
    state,
    widened,
)


def choose_headline(
    grid: Grid,
    methods: Sequence[str],
    *,
    accepted: str | None,
    pinned: bool = False,
    checks: Sequence[Check] = (),
    odds_ratios: Sequence[float] = (),
) -> Headline | None:
    """The first of the methods that gives a figure with a usable interval, at the tier that leads.

    That is `adjusted`, unless the user chose a tier or the method gives no adjusted figure. A
    failed check of the linkage widens the statement: no other tier is any safer. The strata's sum
    leads where they clearly differ.
    """
    results, leads = grid.results, []
    for method in methods:
        adjusted, plain = (results.get((tier or "", method, ALL)) for tier in (ADJUSTED, accepted))
        if adjusted and adjusted.exists and (accepted == ADJUSTED or not pinned):
            leads.append((ADJUSTED, method, ALL))
        elif accepted is not None and plain is not None and plain.exists:
            leads.append((accepted, method, ALL))
    if not leads:
        return None
    tier, method, _ = min(leads, key=lambda lead: _is_impossible(results[lead]))
    stratum = SUM if sum_leads(grid, tier, method) else ALL
    result = results[tier, method, stratum]
    if tier == ADJUSTED:
        reasons = [Notice("adjusted-allows"), *_uncertainty_shares(result)]
    else:
        reasons = list(_why_not(results.get((ADJUSTED, method, stratum)), tier, pinned))
    if stratum == SUM:
        reasons.insert(0, Notice("sum-leads", estimate=results[tier, method, ALL].estimate))
    tiers = [one for key, one in results.items() if key[1:] == (method, stratum) and one.exists]
    checks = tuple(_weighed(checks, result, tiers))
    if not leave_a_range(checks):
        reasons += failed_checks(checks)[:1]
    doubts = tuple(doubts_about(grid, tier, method, stratum, odds_ratios))
    reason, caveat = Notice("sentences", parts=reasons), main_caveat(result, checks, doubts)
    sentence = _sentence(tier, stratum, result, checks, doubts)
    return Headline(tier, method, result, reason, caveat, sentence, checks, stratum, doubts)


def _weighed(checks: Sequence[Check], lead: Estimate, tiers: Sequence[Estimate]) -> list[Check]:
    """Checks that were stored without a weight get the span of the tiers' estimates, once."""
    ratios = [one.estimate / lead.estimate for one in tiers if lead.estimate > 0] or [1.0]
    first = next((one for one in checks if not one.passed and one.lower is None), None)
    return [
        replace(one, lower=min(ratios), upper=max(ratios)) if one is first else one
        for one in checks
    ]


def _is_impossible(result: Estimate) -> bool:
    """Whether the interval allows fewer people than were seen."""
    return result.lower < result.observed


def _why_not(adjusted: Estimate | None, accepted: str, pinned: bool) -> Iterator[Notice]:
    """Why the accepted tier leads, and what `adjusted` says."""
    if pinned:
        yield Notice("tier-chosen", tier=accepted)
    if adjusted and adjusted.exists:
        yield Notice("adjusted-gives", size=_size(adjusted))
        yield from _uncertainty_shares(adjusted)
    elif adjusted:
        yield Notice("no-adjusted-estimate", notice=adjusted.warnings[0])


def figure(value: float, pattern: str = ",.0f") -> str:
    """A number for people to read."""
    return "" if math.isnan(value) else "no limit" if math.isinf(value) else format(value, pattern)


def interval(lower: float, upper: float, pattern: str = ",.0f") -> str:
    """Two limits for people to read; empty if there are none.

    >>> interval(65946.2, 103204.8), interval(120, math.nan), interval(-40, 900)
    ('65,946–103,205', 'at least 120', '-40 to 900')
    """
    if math.isnan(lower):
        return ""
    if not math.isfinite(upper):
        return f"at least {lower:{pattern}}"
    return f"{lower:{pattern}}{' to ' if lower < 0 else '–'}{upper:{pattern}}"


def at_tier(tier: str) -> str:
    """Words to end a phrase with; none for a table without tiers."""
    return tier and Notice("with-adjustment" if tier == ADJUSTED else "at-tier", tier=tier)


def limits_in_words(result: Estimate) -> Notice:
    """Its interval, with the level of confidence."""
    lower, upper, percent = result.lower, result.upper, 100 * result.level
    if not math.isfinite(lower):
        return Notice("no-interval")
    if not math.isfinite(upper):
        return Notice("open-interval", percent=percent, lower=lower)
    return Notice(
        "interval-below-zero" if lower < 0 else "interval",
        percent=percent,
        lower=lower,
        upper=upper,
    )


def range_in_words(result: Estimate) -> Notice:
    """Its limits, where they are all that can be said."""
    if math.isfinite(result.upper):
        return Notice("between", lower=max(result.lower, 0), upper=result.upper)
    return Notice("at-least", lower=max(result.lower, 0))


def _uncertainty_shares(adjusted: Estimate) -> Iterator[Notice]:
    if isinstance(share := adjusted.details.get("linkage_share"), float):
        yield Notice("uncertainty-shares", sampling=1 - share, linking=share)


def _size(result: Estimate) -> Notice:
    return Notice("size", count=result.estimate, limits=limits_in_words(result))


def _sentence(
    tier: str, stratum: str, result: Estimate, checks: Sequence[Check], doubts: Sequence[Doubt]
) -> Notice:
    wide, method = widened(result, checks, doubts), result.method
    by = Notice("summed-over-strata", method=method) if stratum == SUM else method
    about = {"seen": result.observed, "method": by, "tier": at_tier(tier)}
    if state(result, checks, doubts).verdict == "estimate":
        return Notice("answer", size=_size(wide), **about)
    doubtful = leave_a_range(checks)
    return Notice(
        "answer-in-limits" if doubtful else "answer-without-figure",
        limits=range_in_words(wide),
        **about,
    )
