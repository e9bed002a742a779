"""Numbers and lists in words."""

from __future__ import annotations

import math
from collections.abc import Iterable

from estimation import Estimate
from uncounted.sensitivity.headline import figure, interval
from uncounted.sensitivity.method_specs import CORRECTED, record_of

__all__ = [
    "and_list",
    "counted",
    "estimator",
    "field_name",
    "figure",
    "interval",
    "limits",
    "p_value",
    "percent",
    "sentence",
    "summary",
]

_FIELDS = {
    "birth_date": "birth date",
    "middle_name": "middle name",
    "second_surname": "second surname",
    "mother_forename": "mother's forename",
    "national_id": "national ID",
}


def limits(result: Estimate) -> str:
    return interval(result.lower, result.upper)


def summary(value: float, lower: float, upper: float) -> str:
    """An estimate with its limits in brackets, or whichever of them exists."""
    within = interval(lower, upper)
    if not math.isfinite(value):
        return within or "no estimate"
    return f"{value:,.0f} ({within})" if within else f"{value:,.0f}"


def percent(share: float) -> str:
    """A whole percentage that says none or all only when it is so.

    >>> [percent(share) for share in (0, 0.001, 0.25, 0.999, 1)]
    ['0%', '<1%', '25%', '>99%', '100%']
    """
    if math.isnan(share):
        return ""
    return "<1%" if 0 < share <= 0.005 else ">99%" if 0.995 <= share < 1 else f"{min(share, 1):.0%}"


def counted(number: float, one: str, many: str) -> str:
    return f"{number:,.0f} {one if round(number) == 1 else many}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}" if p < 0.1 else f"p = {p:.2f}"


def and_list(items: Iterable[str], word: str = "and") -> str:
    *first, last = [*items] or [""]
    return f"{', '.join(first)} {word} {last}" if first else last


def sentence(text: str) -> str:
    """With a capital and a full stop."""
    return f"{text[0].upper()}{text[1:].rstrip('.')}." if text else ""


def field_name(field: str) -> str:
    return _FIELDS.get(field, field)


def estimator(method: str) -> str:
    correction = method.endswith(CORRECTED)
    corrected = ", corrected by a survey for clients without a code" if correction else ""
    label = record_of(method).label or f"the method “{method.removesuffix(CORRECTED)}”"
    return label + corrected
