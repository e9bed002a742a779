"""Which figure to believe, and why."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from estimation import Estimate
from linkage.result import Check
from linkage.tables import ADJUSTED
from notices import Notice
from uncounted.counts.samples import ALL
from uncounted.sensitivity.result import Headline, Key
from uncounted.sensitivity.statement import failed_checks, leave_a_range, main_caveat, widened


def choose_headline(
    results: Mapping[Key, Estimate],
    methods: Sequence[str],
    *,
    accepted: str | None,
    pinned: bool,
    checks: Sequence[Check],
) -> Headline | None:
    """The first method that gives a figure with a usable interval, at the tier that leads.

    That is `adjusted`, unless the user chose a tier or the method gives no adjusted figure. A
    failed check of the linkage widens the statement: no other tier is any safer.
    """
    headlines = []
    for method in methods:
        adjusted, plain = (results.get((tier or "", method, ALL)) for tier in (ADJUSTED, accepted))
        tiers = [one for key, one in results.items() if key[1:] == (method, ALL) and one.exists]
        if adjusted and adjusted.exists and (accepted == ADJUSTED or not pinned):
            reasons = [Notice("adjusted-allows"), *_uncertainty_shares(adjusted)]
            headlines.append(
                _headline(ADJUSTED, adjusted, reasons, _weighed(checks, adjusted, tiers))
            )
        elif accepted is not None and plain is not None and plain.exists:
            why = list(_why_not(adjusted, accepted, pinned))
            headlines.append(_headline(accepted, plain, why, _weighed(checks, plain, tiers)))
    return min(headlines, key=lambda each: _is_impossible(each.estimate), default=None)


def _weighed(checks: Sequence[Check], lead: Estimate, tiers: Sequence[Estimate]) -> list[Check]:
    """Checks that were stored without a weight get the span of the tiers' estimates, once."""
    ratios = [one.estimate / lead.estimate for one in tiers if lead.estimate > 0] or [1.0]
    first = next((one for one in checks if not one.passed and one.lower is None), None)
    return [
        replace(one, lower=min(ratios), upper=max(ratios)) if one is first else one
        for one in checks
    ]


def _is_impossible(result: Estimate) -> bool:
    """Whether the interval allows fewer people than were seen, or claims no doubt at all."""
    return result.lower < result.observed or result.lower == result.upper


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


def _headline(
    tier: str, result: Estimate, reasons: Sequence[Notice], checks: Sequence[Check]
) -> Headline:
    method, wide = result.method, widened(result, checks)
    about = {"seen": result.observed, "method": method, "tier": at_tier(tier)}
    if leave_a_range(checks):
        sentence = Notice("answer-in-limits", limits=range_in_words(wide), **about)
    else:
        sentence = Notice("answer", size=_size(wide), **about)
        reasons = [*reasons, *failed_checks(checks)[:1]]
    reason, caveat = Notice("sentences", parts=reasons), main_caveat(result, checks)
    return Headline(tier, method, result, reason, caveat, sentence, tuple(checks))
