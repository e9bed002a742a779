"""The one statement that an analysis ends in, and the doubts that travel with it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from estimation import METHODS, Estimate
from estimation.one_list.goodness_of_fit import ratios_rise
from linkage.result import Check
from notices import Notice, Severity
from uncounted.sensitivity.method_specs import CORRECTED

# The ratios beyond the third rest on few people.
_RATIOS_COMPARED = 2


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
    """The statement of an estimate that exists."""
    figures = (result.estimate, result.lower, result.upper)
    estimate, lower, upper = (value if math.isfinite(value) else None for value in figures)
    return Statement("estimate", estimate, lower, upper, _codes(_doubts(result), checks))


def no_figure(results: Iterable[Estimate], checks: Sequence[Check]) -> Statement:
    """The statement where none of these leads."""
    return Statement(doubts=_codes([doubt for one in results for doubt in _doubts(one)], checks))


def main_caveat(result: Estimate) -> Notice:
    """The gravest doubt as a sentence or, where there is none, what the method assumes."""
    if not (doubts := _doubts(result)):
        return METHODS[result.method.removesuffix(CORRECTED)].assumes
    caveat = min(doubts, key=lambda doubt: doubt.rank)
    others = [warning.bare for warning in result.warnings if warning.code == "comparison-models"]
    if others and caveat.code == "model-fits-badly":
        caveat = Notice("followed-by", notice=caveat, more=others[0])
    return Notice("as-sentence", notice=caveat)


def failed_checks(checks: Sequence[Check]) -> list[Notice]:
    return [Notice("linkage-check-failed", finding=one.message) for one in checks if not one.passed]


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
