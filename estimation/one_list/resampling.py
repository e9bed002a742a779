"""The two bootstraps for one list, and the interval that an estimate ends with."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.numerics.distributions import Floats, Whole
from estimation.numerics.intervals import (
    INTERVALS,
    check_choice,
    check_level,
    check_whole,
    percentile_interval,
)
from estimation.result import Estimate, Scalar, with_diagnostics
from estimation.tables.frequencies import Frequencies
from notices import Notice

_CELLS_AT_ONCE = 250_000
_MOST_CLASSES = 5_000
_MOST_REPLICATES = 1_000_000
_FEW_REPLICATES = 100
_LARGEST_POPULATION = 2**62


@dataclass(frozen=True)
class Uncertainty:
    """The options, common to all one-list methods, that say how the interval is made."""

    level: float = 0.95
    interval: str | None = None
    bootstrap: int = 0
    resampling: str = "parametric"
    seed: int = 1

    def __post_init__(self) -> None:
        check_level(self.level)
        check_whole("bootstrap", self.bootstrap, least=0)
        check_whole("seed", self.seed, least=0)
        check_choice("resampling", self.resampling, ("parametric", "multinomial"))
        if self.interval is not None:
            check_choice("interval", self.interval, (*INTERVALS, "percentile"))
        if self.bootstrap > _MOST_REPLICATES:
            raise EstimationError(f"bootstrap is over {_MOST_REPLICATES:,}; 1000 is usual")
        if self.interval == "percentile" and not self.bootstrap:
            raise EstimationError("a percentile interval needs replicates; set bootstrap to 1000")

    @property
    def parametric(self) -> bool:
        return self.resampling == "parametric"

    def tables(self, result: Estimate, cells: Floats | Whole) -> Iterator[Whole]:
        """Batches of resampled tables, a row each, with cells in proportion to `cells`.

        The parametric bootstrap (Böhning et al. 2004) first draws the number observed from
        Binomial(N̂, n/N̂). The multinomial one (the Thailand study) keeps it fixed.
        """
        random = np.random.default_rng(self.seed)
        sizes = np.full(self.bootstrap, result.observed)
        if self.parametric:
            population = min(round(result.estimate), _LARGEST_POPULATION)
            sizes = random.binomial(population, result.observed / population, self.bootstrap)
        step = max(1, _CELLS_AT_ONCE // len(cells))
        for start in range(0, self.bootstrap, step):
            yield random.multinomial(
                np.maximum(sizes[start : start + step], 1), cells / cells.sum()
            )

    def analytic(self, result: Estimate) -> Estimate:
        """The estimate with an interval from its own standard error."""
        kind = self.interval if self.interval in INTERVALS else "lognormal"
        lower, upper = INTERVALS[kind](result.estimate, result.se, result.observed, self.level)
        return replace(result, lower=lower, upper=upper, interval=kind, level=self.level)

    def resampled(self, result: Estimate, replicates: pd.DataFrame) -> Estimate:
        """The estimate with an interval from the column `estimate` of its replicates.

        A replicate with no bound is infinite, and one that failed is NaN. The interval is the
        papers' normal one unless a replicate is infinite: a standard deviation then means
        little, and percentiles are used.
        """
        values = replicates["estimate"].to_numpy()
        finite = values[np.isfinite(values)]
        at_boundary, failed = float(np.isinf(values).mean()), int(np.isnan(values).sum())
        se = float(finite.std(ddof=1)) if len(finite) > 1 else math.nan
        limits = {
            name: make(result.estimate, se, result.observed, self.level)
            for name, make in INTERVALS.items()
        }
        shares = (1 - self.level) / 2, (1 + self.level) / 2
        limits["percentile"] = percentile_interval(values, result.observed, shares)
        kind = self.interval or ("percentile" if at_boundary else "normal")
        details: dict[str, Scalar] = {
            "bootstrap": self.bootstrap,
            "resampling": self.resampling,
            "boundary_share": at_boundary,
            "analytic_se": result.se,
        }
        for name, (lower, upper) in limits.items():
            details |= {f"{name}_lower": lower, f"{name}_upper": upper}
        lower, upper = limits[kind]
        result = replace(result, se=se, lower=lower, upper=upper, interval=kind, level=self.level)
        result = with_diagnostics(result, details, replicates=replicates)
        return result.warn(*self._warnings(at_boundary, failed, kind))

    def _warnings(self, at_boundary: float, failed: int, kind: str) -> Iterator[Notice]:
        if at_boundary:
            unbounded = Notice("replicates-unbounded", share=at_boundary)
            left_out = Notice("left-out-of-interval", notice=unbounded, interval=kind)
            yield unbounded if kind == "percentile" else left_out
        if failed:
            yield Notice("replicates-failed", replicates=failed)
        if self.bootstrap < _FEW_REPLICATES:
            yield Notice("too-few-replicates", replicates=self.bootstrap)


def classes_to_draw(table: Frequencies, tail: Callable[[int], float]) -> Whole:
    """The classes 1, 2... of a parametric bootstrap. The last is open.

    It is the table's own open class, or else one that the fitted `tail` all but never reaches.
    """
    last = table.open_from or int(min(table.episodes[-1] + 1, _MOST_CLASSES))
    while not table.open_from and last < _MOST_CLASSES and tail(last) * table.observed > 1e-4:
        last += 1 + last // 4
    return np.arange(1, last + 1)
