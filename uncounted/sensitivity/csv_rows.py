"""The rows of sensitivity.csv, and the figures that follow from each estimate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

import estimation
from estimation import Estimate, Figure, Frequencies, Histories
from uncounted.counts.tables import TierSummary
from uncounted.sensitivity.result import Key
from uncounted.study.estimate_settings import EstimateSettings

_DERIVED = ["tier", "method", "stratum", "figure", "unit", "estimate", "lower", "upper"]


@dataclass(frozen=True)
class Derived:
    """A figure, with its column in sensitivity.csv, its name in words and its unit."""

    column: str
    name: str
    unit: str
    figure: Figure


def derive(
    result: Estimate,
    settings: EstimateSettings,
    population: float | None,
    table: Histories | Frequencies | None,
) -> Iterator[Derived]:
    """The rates, groups and shares that the settings ask for."""
    per = f"per {settings.per:,.10g}"
    if population:
        rate = estimation.rate(result, population=population, per=settings.per)
        yield Derived("rate", f"rate {per}", "rate", rate)
    groups: dict[str, Figure] = {}
    for name, group in settings.multipliers.items():
        groups[name] = estimation.derived_group(
            result if group.of is None else groups[group.of],
            share=group.share,
            name=name,
            sample_size=group.sample,
            share_interval=group.interval,
        )
        yield Derived(f"group_{name}", name, "people", groups[name])
        if population:
            rate = estimation.rate(groups[name], population=population, per=settings.per)
            yield Derived(f"rate_of_{name}", f"{name} {per}", "rate", rate)
    if table is not None:
        for times in settings.at_least:
            share = estimation.seen_at_least(result, table, times)
            yield Derived(f"seen_{times}", share.name, "share", share)


def sensitivity_rows(
    results: Mapping[Key, Estimate],
    derived: Mapping[Key, Sequence[Derived]],
    tiers: Sequence[TierSummary],
) -> pd.DataFrame:
    """The columns that the design of the file fixes, then the others."""
    known = {tier.name: tier for tier in tiers}
    rows = []
    for key, result in results.items():
        tier = known.get(key[0], TierSummary(key[0]))
        further = [warning for each in derived.get(key, ()) for warning in each.figure.warnings]
        row: dict[str, Any] = {
            **dict(zip(("tier", "method", "stratum"), key, strict=True)),
            "observed": result.observed,
            "estimate": result.estimate,
            "lower": result.lower,
            "upper": result.upper,
            "warning": "; ".join(dict.fromkeys([*result.warnings, *further])),
            "links_added": tier.links_added,
            "se": result.se,
            **_with_limits("hidden", estimation.hidden(result)),
            **_with_limits("completeness", estimation.completeness(result)),
            "false_links": tier.false_links,
            "missed_links": tier.missed_links,
            "linkage_share": result.details.get("linkage_share"),
            "sampling_share": result.details.get("sampling_share"),
            "model": _model(result),
        }
        for each in derived.get(key, ()):
            row |= _with_limits(each.column, each.figure)
        rows.append(row)
    shares = ("false_links", "missed_links", "linkage_share", "sampling_share")
    return pd.DataFrame(rows).astype({"links_added": "Int64", **dict.fromkeys(shares, float)})


def derived_rows(derived: Mapping[Key, Sequence[Derived]]) -> pd.DataFrame:
    """A row for each derived figure."""
    rows = [
        (*key, each.name, each.unit, each.figure.value, each.figure.lower, each.figure.upper)
        for key, figures in derived.items()
        for each in figures
    ]
    return pd.DataFrame(rows, columns=_DERIVED)


def _with_limits(column: str, figure: Figure) -> dict[str, float]:
    return {column: figure.value, f"{column}_lower": figure.lower, f"{column}_upper": figure.upper}


def _model(result: Estimate) -> str:
    if components := result.details.get("components"):
        return f"k = {components}"
    return str(result.details.get("model") or "")
