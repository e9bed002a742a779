"""The one statement that an analysis ends in, and the doubts that travel with it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from estimation import METHODS, Estimate
from estimation.one_list.goodness_of_fit import ratios_rise
from linkage.model_constants import TOLERANCE
from linkage.result import Check
from notices import Notice, Severity
from uncounted.sensitivity.method_specs import CORRECTED

# The ratios beyond the third rest on few people.
_RATIOS_COMPARED = 2
_ENDS = ("lower", "upper")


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


def state(result: Estimate, checks: Sequence[Check]) -> Statement:
    """The statement of an estimate that exists. Failed checks widen it, or leave only a range."""
    wide = widened(result, checks)
    figures = (wide.estimate, wide.lower, wide.upper)
    estimate, lower, upper = (value if math.isfinite(value) else None for value in figures)
    doubts = _codes(_doubts(result), checks)
    if not leave_a_range(checks):
        return Statement("estimate", estimate, lower, upper, doubts)
    return Statement("range" if upper else "at-least", None, lower, upper, doubts)


def leave_a_range(checks: Sequence[Check]) -> bool:
    """Whether the failed checks together could move the estimate too far for it to be given."""
    lower, upper = _factors(checks)
    return max(1 - lower, upper - 1) > TOLERANCE


def widened(result: Estimate, checks: Sequence[Check]) -> Estimate:
    """With limits that allow for the failed checks."""
    lower, upper = _factors(checks)
    low = result.lower if math.isfinite(result.lower) or lower == upper else result.estimate
    return replace(result, lower=min(low * lower, low), upper=result.upper * upper)


def _factors(checks: Sequence[Check]) -> tuple[float, float]:
    lower, upper = (math.prod(getattr(one, end) or 1.0 for one in checks) for end in _ENDS)
    return lower, upper


def barring(checks: Sequence[Check]) -> list[Notice]:
    """The failed checks after which no figure means anything."""
    return failed_checks([one for one in checks if one.lower == 0])


def no_figure(results: Iterable[Estimate], checks: Sequence[Check]) -> Statement:
    """The statement where none of these leads."""
    return Statement(doubts=_codes([doubt for one in results for doubt in _doubts(one)], checks))


def main_caveat(result: Estimate, checks: Sequence[Check] = ()) -> Notice:
    """The gravest doubt as a sentence or, where there is none, what the method assumes."""
    if leave_a_range(checks):
        return failed_checks(checks)[0]
    if not (doubts := _doubts(result)):
        return METHODS[result.method.removesuffix(CORRECTED)].assumes
    caveat = min(doubts, key=lambda doubt: doubt.rank)
    others = [warning.bare for warning in result.warnings if warning.code == "comparison-models"]
    if others and caveat.code == "model-fits-badly":
        caveat = Notice("followed-by", notice=caveat, more=others[0])
    return Notice("as-sentence", notice=caveat)


def failed_checks(checks: Sequence[Check]) -> list[Notice]:
    """As doubts, those that could move the estimate furthest first."""
    failed = [one for one in checks if not one.passed]
    failed.sort(key=lambda one: (1.0 if one.lower is None else one.lower) / (one.upper or 1.0))
    return [Notice("linkage-check-failed", finding=one.message) for one in failed]


def _doubts(result: Estimate) -> list[Notice]:
    warnings = (warning.without("in-middle-linkage") for warning in result.warnings)
    doubts = [warning for warning in warnings if warning.severity > Severity.NOTE]
    method, ratios = METHODS[result.method.removesuffix(CORRECTED)], result.tables.get("ratio")
    if method.is_lower_bound and ratios is not None and ratios_rise(ratios, _RATIOS_COMPARED):
        doubts.append(Notice("lower-bound-only"))
    return doubts


def _codes(doubts: Sequence[Notice], checks: Sequence[Check]) -> tuple[str, ...]:
    ranked = sorted([*doubts, *failed_checks(checks)], key=lambda doubt: doubt.rank)
    return tuple(dict.fromkeys(doubt.code for doubt in ranked))
