"""Which figure to believe, and why."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

from estimation import Estimate
from linkage.result import Check
from linkage.tables import ADJUSTED
from uncounted.sensitivity.caveats import main_caveat
from uncounted.sensitivity.result import ALL, Headline, Key

_ADJUSTED_ALLOWS = (
    "The adjusted estimate allows for false and missed links, but cannot see a person who gives "
    "a wholly false identity."
)


def choose_headline(
    results: Mapping[Key, Estimate],
    methods: Sequence[str],
    *,
    accepted: str | None,
    pinned: bool,
    checks: Sequence[Check],
) -> Headline | None:
    """The first method that gives a figure with a usable interval, at the tier that leads.

    That is `adjusted`, unless the user chose a tier, a check of the linkage model failed, or the
    method gives no adjusted figure.
    """
    failed = [check.message.rstrip(".") for check in checks if not check.passed]
    headlines = []
    for method in methods:
        adjusted, plain = (results.get((tier or "", method, ALL)) for tier in (ADJUSTED, accepted))
        if adjusted and adjusted.exists and (accepted == ADJUSTED or not (failed or pinned)):
            doubt = f"The linkage model fails a check: {failed[0]}." if failed else ""
            reasons = (_ADJUSTED_ALLOWS, uncertainty_shares(adjusted), doubt)
            headlines.append(_headline(ADJUSTED, adjusted, reasons))
        elif accepted is not None and plain is not None and plain.exists:
            why = _why_not(adjusted, accepted, pinned, failed)
            headlines.append(_headline(accepted, plain, why))
    return min(headlines, key=lambda each: _is_impossible(each.estimate), default=None)


def _is_impossible(result: Estimate) -> bool:
    """Whether the interval allows fewer people than were seen, or claims no doubt at all."""
    return result.lower < result.observed or result.lower == result.upper


def _why_not(
    adjusted: Estimate | None, accepted: str, pinned: bool, failed: Sequence[str]
) -> Iterator[str]:
    """Why the accepted tier leads, and what `adjusted` says."""
    if pinned:
        yield f"Tier {accepted} leads because it was chosen."
    if failed:
        yield f"The linkage model fails a check, so `adjusted` cannot lead: {failed[0]}."
    elif adjusted and adjusted.exists:
        yield f"Allowing for false and missed links gives {in_words(adjusted)}."
        yield uncertainty_shares(adjusted)
    elif adjusted:
        yield f"There is no adjusted estimate: {adjusted.warnings[0]}."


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


def uncertainty_shares(adjusted: Estimate) -> str:
    """How much of the adjusted estimate's variance is from sampling and from linking."""
    share = adjusted.details.get("linkage_share")
    if not isinstance(share, float):
        return ""
    return f"Sampling gives {1 - share:.0%} of its uncertainty and linking {share:.0%}."


def in_words(result: Estimate) -> str:
    limits = interval(result.lower, result.upper)
    if limits and not math.isfinite(result.upper):
        limits = f"from {result.lower:,.0f}, with no upper limit"
    within = f"{result.level * 100:g}% interval {limits}" if limits else "no interval"
    people = "person" if round(result.estimate) == 1 else "people"
    return f"{result.estimate:,.0f} {people} ({within})"


def _headline(tier: str, result: Estimate, reasons: Iterable[str]) -> Headline:
    reason = " ".join(filter(None, reasons))
    how = {ADJUSTED: ", adjusted for linkage error", "": ""}.get(tier, f" at tier {tier}")
    sentence = (
        f"The population is estimated at {in_words(result)}, of whom {result.observed:,} were "
        f"seen, by {result.method}{how}."
    )
    return Headline(tier, result.method, result, reason, main_caveat(result), sentence)
