"""A bootstrap that repeats the choice of model in every replicate."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from estimation.loglinear.design import Floats, contains
from estimation.loglinear.search import Ranking, choose_again
from estimation.numerics.intervals import critical_value, percentile_interval
from estimation.result import Estimate, with_diagnostics
from notices import Notice

SHORTLIST = 120
BOOTSTRAP_INTERVALS = ("percentile", "bca")
_FEWEST_BEYOND_A_LIMIT = 2

Estimator = Callable[[Floats], Floats]
"""From tables, a row each, to their hidden numbers."""


def reselection(ranking: Ranking, *, averaged: bool) -> Estimator:
    """Choose again among the best models of the real table, which up to four lists are all."""
    shortlist = np.r_[ranking.order, ranking.left_out][:SHORTLIST]
    rows = np.union1d([0, ranking.best], shortlist)
    return lambda tables: choose_again(ranking, rows, tables, averaged=averaged)


@dataclass(frozen=True)
class Bootstrap:
    """Replicates of N̂: ∞ where it has no bound, NaN where a replicate does not fix it."""

    counts: Floats
    estimator: Estimator
    replicates: Floats

    @classmethod
    def run(
        cls,
        counts: Floats,
        hidden: float,
        estimator: Estimator,
        *,
        lists: Sequence[str],
        size: int,
        seed: int | None,
    ) -> Bootstrap:
        """Draw N̂ people from the table with its hidden cell filled, so n varies as well."""
        # Rounded, since a difference in the last digit can change what the generator draws.
        filled = np.r_[float(f"{hidden:.5g}"), counts[1:]]
        # Cells are drawn in the order of the lists' names, so column order changes nothing.
        by_name = sorted(range(len(lists)), key=lists.__getitem__)
        keys = contains(len(lists), (1 << i for i in by_name)) @ 2.0 ** np.arange(len(lists))
        cells = np.argsort(keys)
        tables = np.empty((size, len(counts)))
        tables[:, cells] = np.random.default_rng(seed).multinomial(
            round(filled.sum()), filled[cells] / filled.sum(), size
        )
        tables[:, 0] = 0
        return cls(counts, estimator, tables.sum(axis=1) + estimator(tables))

    def bca_shares(self, estimate: float, level: float) -> tuple[float, float]:
        """The percentiles that Efron's bias-corrected and accelerated interval takes."""
        values = self.replicates[~np.isnan(self.replicates)]
        tied = np.isclose(values, estimate, rtol=1e-9)
        below = np.sum(~tied & (values < estimate)) + np.sum(tied) / 2
        bias = ndtri((below + 0.5) / (len(values) + 1))
        shifted = bias + np.array([-1, 1]) * critical_value(level)
        stretch = np.maximum(1 - self._acceleration() * shifted, 1e-6)
        low, high = ndtr(bias + shifted / stretch)
        return low, high

    def limits(self, low: float, high: float) -> tuple[float, float]:
        """The replicates at these shares."""
        lower, upper = percentile_interval(self.replicates, 0, (low, high))
        return (0.0, np.inf) if np.isnan(lower) else (lower, upper)

    def _acceleration(self) -> float:
        """From the jackknife, in which all people of one history give the same table."""
        cells = np.flatnonzero(self.counts)
        tables = np.tile(self.counts, (len(cells), 1))
        tables[np.arange(len(cells)), cells] -= 1
        hidden = self.estimator(tables)
        finite = np.isfinite(hidden)
        if not finite.any():
            return 0.0
        people = self.counts[cells][finite]
        influence = np.average(hidden[finite], weights=people) - hidden[finite]
        squares = people @ influence**2
        return float(people @ influence**3 / (6 * squares**1.5)) if squares > 1e-12 else 0.0


def with_bootstrap(result: Estimate, draws: Bootstrap, interval: str) -> Estimate:
    """The result with the bootstrap's figures, and with its limits if `interval` asks for them."""
    shares = (1 - result.level) / 2, (1 + result.level) / 2
    lower, upper = draws.limits(*shares)
    finite = np.isfinite(draws.replicates)
    failed = float(np.mean(~finite))
    se = float(draws.replicates[finite].std(ddof=1)) if finite.sum() > 1 else np.nan
    details = {
        "bootstrap": len(draws.replicates),
        "bootstrap_se": se,
        "bootstrap_failed": failed,
        "percentile_lower": max(lower, result.observed),
        "percentile_upper": max(upper, result.observed),
    }
    result = with_diagnostics(result, details)
    if failed > 0.01:
        result = result.warn(Notice("replicates-without-estimate", share=failed))
    if interval == "normal" and np.isfinite(se):
        return replace(result, se=se)
    if interval not in BOOTSTRAP_INTERVALS:
        return result
    if interval == "bca":
        shares = draws.bca_shares(result.estimate, result.level)
        lower, upper = draws.limits(*shares)
    if min(shares[0], 1 - shares[1]) * len(draws.replicates) < _FEWEST_BEYOND_A_LIMIT:
        result = result.warn(Notice("limit-at-extreme-replicate"))
    return replace(
        result,
        lower=max(min(lower, result.estimate), result.observed),
        upper=max(upper, result.estimate),
        se=se if np.isfinite(se) else result.se,
        interval=interval,
    )
