"""Figures that follow from an estimate: the hidden, completeness, rates and derived groups."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

import pandas as pd

from estimation.errors import EstimationError
from estimation.numerics.intervals import check_whole, wilson_interval
from estimation.result import WARNINGS, Estimate, Warnings
from estimation.tables.frequencies import Frequencies
from estimation.tables.histories import Histories
from notices import Notice


@dataclass(frozen=True)
class Figure:
    """A number with its interval. It is NaN where the estimate behind it does not exist."""

    name: str
    value: float
    lower: float
    upper: float
    warnings: Warnings = WARNINGS
    level: float = 0.95

    def to_frame(self) -> pd.DataFrame:
        """One row: the figure and its warnings."""
        row = {"name": self.name, "value": self.value, "lower": self.lower, "upper": self.upper}
        return pd.DataFrame([{**row, "warning": "; ".join(self.warnings)}])

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, na_rep="")


def hidden(estimate: Estimate) -> Figure:
    """The people on no list, N̂ − n.

    >>> result = Estimate(method="chao", observed=60, estimate=80, lower=70, upper=100)
    >>> hidden(result).lower, hidden(result).upper
    (10.0, 40.0)
    """
    size, seen = _population(estimate), estimate.observed
    limits = size.lower - seen, size.upper - seen
    return Figure("hidden", size.value - seen, *limits, size.warnings, size.level)


def completeness(estimate: Estimate) -> Figure:
    """The share of the population that was observed, n/N̂; for a programme, its coverage.

    >>> result = Estimate(method="chao", observed=60, estimate=80, lower=70, upper=100)
    >>> completeness(result).value, completeness(result).lower
    (0.75, 0.6)
    """
    return _share_of(estimate, estimate.observed, "completeness")


def seen_at_least(
    estimate: Estimate, table: Frequencies | Histories | pd.DataFrame, times: int = 2
) -> Figure:
    """The share of the population with at least that many episodes, or on that many lists.

    Those people were all counted, so only N̂ is uncertain. Van Hest et al. (2008) call the share
    seen twice the intended coverage.

    >>> result = Estimate(method="chao", observed=60, estimate=100, lower=80, upper=200)
    >>> table = pd.DataFrame({"episodes": [1, 2], "count": [40, 20]})
    >>> seen_at_least(result, table, 2).value
    0.2
    """
    check_whole("times", times, least=1)
    name = f"seen at least {times} times"
    if isinstance(table, pd.DataFrame) and "episodes" in table.columns:
        table = Frequencies.from_frame(table)
    if not isinstance(table, Frequencies):
        histories = Histories.of(table)
        people = histories.counts[histories.patterns.sum(axis=1) >= times].sum()
        return _share_of(estimate, int(people), name)
    if table.open_from is not None and times > table.open_from:
        reason = Notice("open-class-hides-count", open_from=table.open_from, times=times)
        return Figure(name, math.nan, math.nan, math.nan, (reason,), estimate.level)
    return _share_of(estimate, table.seen_at_least(times), name)


def rate(source: Estimate | Figure, *, population: float, per: float = 1000) -> Figure:
    """The people of an estimate or derived group for every `per` of a known population.

    >>> result = Estimate(method="chao", observed=60, estimate=80, lower=70, upper=100)
    >>> rate(result, population=20_000).value
    4.0
    """
    for name, number in (("population", population), ("per", per)):
        if not isinstance(number, Real) or not 0 < float(number) < math.inf:
            raise EstimationError(f"{name} is {number!r}; give a number above 0")
    size = _population(source)
    warnings = size.warnings
    if size.value > population:
        warnings += (Notice("exceeds-population", population=population),)
    value, lower, upper = (each * per / population for each in (size.value, size.lower, size.upper))
    return Figure(f"{size.name} per {per:,.10g}", value, lower, upper, warnings, size.level)


def derived_group(
    source: Estimate | Figure,
    *,
    share: float,
    name: str = "group",
    sample_size: int | None = None,
    share_interval: tuple[float, float] | None = None,
) -> Figure:
    """A share of the population, or of another group: those who inject, those with HIV.

    It assumes that the share holds among the unseen too. The share is taken as exact unless it
    has a `share_interval` (at the estimate's level) or the `sample_size` of its survey, which
    gives Wilson's interval. The two independent errors are then added in squares on the log
    scale, each side on its own (Zou and Donner 2008).

    >>> users = Estimate(method="petersen", observed=5433, estimate=36600, lower=31538, upper=41662)
    >>> round(derived_group(users, share=0.89, name="inject").value)
    32574
    """
    if isinstance(share, bool) or not isinstance(share, Real) or not 0 < float(share) <= 1:
        raise EstimationError(f"the share of {name} is {share!r}; give one like 0.89 for 89%")
    size = _population(source)
    low, high = _share_limits(name, share, sample_size, share_interval, size.level)
    value = size.value * share
    if not value > 0:
        return Figure(name, value, size.lower * low, size.upper * high, size.warnings, size.level)
    below = math.hypot(_log_ratio(size.value, size.lower), _log_ratio(share, low))
    above = math.hypot(_log_ratio(size.upper, size.value), _log_ratio(high, share))
    limits = value * math.exp(-below), value * math.exp(above)
    return Figure(name, value, *limits, size.warnings, size.level)


def _population(source: Estimate | Figure) -> Figure:
    if isinstance(source, Figure):
        return source
    # The 1991 Wald interval is kept as printed, and can reach below the people who were seen.
    lower = max(source.lower, float(source.observed))
    return Figure("population", source.estimate, lower, source.upper, source.warnings, source.level)


def _share_of(estimate: Estimate, people: int, name: str) -> Figure:
    size = _population(estimate)
    sizes = size.value, size.upper, size.lower
    value, lower, upper = (people / each if each > 0 else math.nan for each in sizes)
    return Figure(name, value, lower, upper, size.warnings, size.level)


def _log_ratio(larger: float, smaller: float) -> float:
    return math.log(larger / smaller) if smaller else math.inf


def _share_limits(
    name: str,
    share: float,
    sample_size: int | None,
    given: tuple[float, float] | None,
    level: float,
) -> tuple[float, float]:
    if given is not None:
        if sample_size is not None:
            raise EstimationError(f"give {name} a sample_size or a share_interval, not both")
        if len(given) != 2 or not 0 <= given[0] <= share <= given[1] <= 1:
            raise EstimationError(
                f"the share_interval of {name} is {given!r}; give two shares around {share}"
            )
        return given[0], given[1]
    if sample_size is None:
        return share, share
    check_whole("sample_size", sample_size, least=1)
    return wilson_interval(share, sample_size, level)
