"""The one statement that an analysis ends in, and the doubts that travel with it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from estimation import Estimate
from linkage.model_constants import TOLERANCE
from linkage.result import Check
from notices import Notice, Severity
from uncounted.sensitivity.method_specs import record_of

_ENDS = ("lower", "upper")
# With limits this many times apart, any one figure could be more than twice too high or too low.
_WIDEST_FOR_A_FIGURE = 5
_UNBOUNDED = {
    *("rate-goes-to-zero", "group-rate-goes-to-zero", "boundary-problem"),
    "nobody-surveyed-counted",
}


@dataclass(frozen=True)
class Statement:
    """What the data bear out about the size of the population.

    Attributes:
        verdict: `estimate` is a figure and its interval, `range` only limits, `at-least` only a
            lower limit, and `none` nothing.
        estimate, lower, upper: None where the verdict, or an interval with no end, gives none.
        doubts: The codes of the notices that bear on it, gravest first.
    """

    verdict: Literal["estimate", "range", "at-least", "none"] = "none"
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Doubt:
    """A doubt about the estimate that leads, and what the population is if it is well founded.

    The statement takes in those limits. They are NaN where the data cannot weigh the doubt.
    """

    notice: Notice
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


def state(result: Estimate, checks: Sequence[Check], doubts: Sequence[Doubt] = ()) -> Statement:
    """The statement of an estimate that exists, widened by the doubts and the failed checks."""
    wide = widened(result, checks, doubts)
    figures = (wide.estimate, wide.lower, wide.upper)
    estimate, lower, upper = (value if math.isfinite(value) else None for value in figures)
    codes = _codes([*_warnings(result), *(doubt.notice for doubt in doubts)], checks)
    moves = (abs(doubt.estimate - result.estimate) for doubt in doubts)
    only_limits = (
        math.isinf(wide.upper)
        or leave_a_range(checks)
        or any(move > TOLERANCE * result.estimate for move in moves)
        or _is_wide(result)
        or "no-model-fits" in codes
    )
    if only_limits:
        return Statement("range" if upper else "at-least", None, lower, upper, codes)
    return Statement("estimate", estimate, lower, upper, codes)


def leave_a_range(checks: Sequence[Check]) -> bool:
    """Whether the failed checks together could move the estimate too far for it to be given."""
    lower, upper = _factors(checks)
    return max(1 - lower, upper - 1) > TOLERANCE


def widened(result: Estimate, checks: Sequence[Check], doubts: Sequence[Doubt] = ()) -> Estimate:
    """With limits that allow for the doubts and the failed checks."""
    lower, upper = _factors(checks)
    # NaN comes last in these, so it is never taken unless the result itself has no interval.
    low = min([max(result.lower, result.observed), *(doubt.lower for doubt in doubts)])
    high = max([result.upper, *(doubt.upper for doubt in doubts)])
    low = low if math.isfinite(low) or lower == upper else result.estimate
    return replace(result, lower=min(low * lower, low), upper=high * upper)


def _factors(checks: Sequence[Check]) -> tuple[float, float]:
    lower, upper = (math.prod(getattr(one, end) or 1.0 for one in checks) for end in _ENDS)
    return lower, upper


def barring(checks: Sequence[Check]) -> list[Notice]:
    """The failed checks after which no figure means anything."""
    return failed_checks([one for one in checks if one.lower == 0])


def no_figure(
    results: Sequence[Estimate], checks: Sequence[Check], bound: Estimate | None
) -> Statement:
    """The statement where none of these leads. `bound` is one with a sound lower limit."""
    codes = _codes([each for one in results for each in _warnings(one)], checks)
    if bound is None:
        return Statement(doubts=codes)
    return Statement("at-least", lower=widened(bound, checks).lower, doubts=codes)


def is_sound_bound(result: Estimate) -> bool:
    """Whether a result with no estimate has a lower limit that no failure to link explains."""
    reasons = {warning.code for warning in result.warnings}
    return not result.exists and result.lower > result.observed and bool(reasons & _UNBOUNDED)


def main_caveat(result: Estimate, checks: Sequence[Check], doubts: Sequence[Doubt]) -> Notice:
    """The gravest warning and every doubt or, where there is none, what the method assumes."""
    parts = [Notice("as-sentence", notice=doubt.notice) for doubt in doubts]
    if leave_a_range(checks):
        parts.insert(0, failed_checks(checks)[0])
    elif warnings := _warnings(result):
        gravest = min(warnings, key=lambda warning: warning.rank)
        others = [each.bare for each in result.warnings if each.code == "comparison-models"]
        if others and gravest.code == "model-fits-badly":
            gravest = Notice("followed-by", notice=gravest, more=others[0])
        parts.insert(0, Notice("as-sentence", notice=gravest))
    if not parts:
        return record_of(result.method).assumes
    first, *more = parts
    return Notice("and-also", notice=first, more=more) if more else first


def failed_checks(checks: Sequence[Check]) -> list[Notice]:
    """As doubts, those that could move the estimate furthest first."""
    failed = [one for one in checks if not one.passed]
    failed.sort(key=lambda one: (1.0 if one.lower is None else one.lower) / (one.upper or 1.0))
    return [Notice("linkage-check-failed", finding=one.message) for one in failed]


def _is_wide(result: Estimate) -> bool:
    return result.upper > _WIDEST_FOR_A_FIGURE * max(result.lower, result.observed)


def _warnings(result: Estimate) -> list[Notice]:
    warnings = [warning.without("in-middle-linkage") for warning in result.warnings]
    if _is_wide(result) and math.isfinite(result.upper):
        warnings.append(
            Notice("wide-interval", width=result.upper / max(result.lower, result.observed))
        )
    return [warning for warning in warnings if warning.severity > Severity.NOTE]


def _codes(notices: Sequence[Notice], checks: Sequence[Check]) -> tuple[str, ...]:
    ranked = sorted([*notices, *failed_checks(checks)], key=lambda notice: notice.rank)
    return tuple(dict.fromkeys(notice.code for notice in ranked))
