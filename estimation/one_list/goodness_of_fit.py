"""What one list's frequencies say about a model: the fit, Neyman's χ² and the ratio plot."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from estimation.numerics.distributions import Floats, Whole
from estimation.numerics.intervals import critical_value
from estimation.result import Estimate, with_diagnostics
from estimation.tables.frequencies import Frequencies
from notices import Notice

_SMALLEST_CLASS = 5
_MOST_CLASSES_SHOWN = 100
_POOR_FIT = 0.01
_FEW_REPEATS = 10


def neyman_chi_square(observed: Whole, fitted: Floats, parameters: int) -> tuple[float, int, float]:
    """χ² = Σ (fₓ − f̂ₓ)²/fₓ, its degrees of freedom and its p-value (Böhning et al. 2004).

    The classes are 1, 2, 3... with the last one open. The tail is pooled from the first class
    of fewer than five people. The p-value is NaN where no degree of freedom is left.

    >>> statistic, df, _ = neyman_chi_square(
    ...     np.array([50, 20, 4, 1]), np.array([45.0, 24.0, 5.0, 1.0]), parameters=1
    ... )
    >>> round(statistic, 2), df
    (1.5, 1)
    """
    small = np.flatnonzero(observed < _SMALLEST_CLASS)
    starts = np.arange(small[0] + 1 if small.size else len(observed))
    people, expected = np.add.reduceat(observed, starts), np.add.reduceat(fitted, starts)
    statistic = float(((people - expected) ** 2 / people).sum())
    return _tested(statistic, len(starts) - 1 - parameters)


def ratio_plot(frequencies: Frequencies | pd.DataFrame, *, level: float = 0.95) -> pd.DataFrame:
    """The ratios rₓ = (x + 1)·fₓ₊₁/fₓ with their intervals, for a plot against x.

    They are level under a Poisson distribution and rise under any mixture of Poissons. A first
    ratio far below the line of the others points to one-inflation (Böhning et al. 2013). Ratios
    that need an empty or open class are left out.

    >>> table = pd.DataFrame({"episodes": [1, 2, 3], "count": [32, 16, 6]})
    >>> ratio_plot(table).ratio.tolist()
    [1.0, 1.125]
    """
    table = Frequencies.of(frequencies)
    episodes, counts = table.episodes, table.counts
    known = (np.diff(episodes) == 1) & ~table.is_open(episodes[1:])
    here, above = counts[:-1][known], counts[1:][known]
    ratio = episodes[1:][known] * above / here
    factor = np.exp(critical_value(level) * np.sqrt(1 / here + 1 / above))
    return pd.DataFrame(
        {
            "episodes": episodes[:-1][known],
            "ratio": ratio,
            "lower": ratio / factor,
            "upper": ratio * factor,
        }
    )


def ratios_rise(ratios: pd.DataFrame, points: int | None = None) -> bool:
    """Whether any of the next `points` of a ratio plot, or of all, is clearly above the first."""
    later = ratios["lower"].iloc[1:].iloc[:points]
    return not later.empty and bool(later.max() > ratios["upper"].iloc[0])


def with_fit(
    result: Estimate, table: Frequencies, expected: Callable[[Whole], Floats], parameters: int
) -> Estimate:
    """Add observed against fitted counts, Neyman's χ², and a warning if the fit is poor.

    `expected` gives the fitted people in exact classes. The last row takes the whole tail.
    """
    episodes = np.arange(1, min(table.episodes[-1], _MOST_CLASSES_SHOWN) + 1)
    classes = np.minimum(table.episodes, episodes[-1]) - 1
    observed = np.bincount(classes, table.counts, len(episodes)).astype(np.int64)
    head = expected(episodes[:-1])
    fitted = np.append(head, max(table.observed - head.sum(), 0.0))
    statistic, df, p_value = neyman_chi_square(observed, fitted, parameters)
    columns = {
        "episodes": episodes,
        "observed": observed,
        "fitted": fitted,
        "or_more": episodes == episodes[-1],
    }
    details = {"chi_square": statistic, "df": df, "p_value": p_value}
    result = with_diagnostics(result, details, fit=pd.DataFrame(columns))
    test = Notice("neyman-chi-square")
    if not df:
        # One thin class early on pools the whole table, which would hide any misfit.
        test = Notice("pearson-chi-square")
        statistic, df, p_value = _pearson_chi_square(observed, fitted, parameters)
    if p_value < _POOR_FIT:
        return result.warn(Notice("frequencies-fit-poorly", test=test, statistic=statistic, df=df))
    return result


def _pearson_chi_square(
    observed: Whole, fitted: Floats, parameters: int
) -> tuple[float, int, float]:
    """As Neyman's, over the fitted counts, with neighbours pooled until five are expected."""
    starts, pooled, left = [0], 0.0, float(fitted.sum())
    for position, people in enumerate(fitted, 1):
        pooled, left = pooled + people, left - people
        if min(pooled, left) >= _SMALLEST_CLASS:
            starts.append(position)
            pooled = 0.0
    seen, expected = np.add.reduceat(observed, starts), np.add.reduceat(fitted, starts)
    return _tested(float(((seen - expected) ** 2 / expected).sum()), len(starts) - 1 - parameters)


def _tested(statistic: float, df: int) -> tuple[float, int, float]:
    p_value = float(chdtrc(df, statistic)) if df > 0 else math.nan
    return statistic, max(df, 0), p_value


def with_table_checks(result: Estimate, table: Frequencies) -> Estimate:
    """Add what every one-list result carries: the table's notes and the ratio plot's data."""
    ratios = ratio_plot(table, level=result.level)
    return with_diagnostics(result, {}, ratio=ratios).warn(*table.notes)


def few_repeats(people: int, *, twice: bool = False) -> tuple[Notice, ...]:
    """A warning if the estimate hangs on a handful of people seen `twice`, or more than once."""
    if people >= _FEW_REPEATS:
        return ()
    how_often = Notice("seen-twice" if twice else "seen-more-than-once")
    if not people:
        return (Notice("rate-without-repeats", how_often=how_often),)
    return (Notice("few-repeats", count=people, how_often=how_often),)


def falling_ratios(table: Frequencies) -> tuple[Notice, ...]:
    """A warning if the second ratio is clearly under the first, as in no Poisson mixture."""
    once, twice, thrice = table.seen(1), table.seen(2), table.seen(3)
    if not (once and twice and thrice) or table.open_from == 3:
        return ()
    rise = math.log(3 * thrice / twice) - math.log(2 * twice / once)
    if rise > -3 * math.sqrt(1 / once + 4 / twice + 1 / thrice):
        return ()
    return (Notice("ratios-fall"),)
