"""One estimate from many plausible linkages of the same registers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from estimation.combining.strata import common_terms
from estimation.numerics.distributions import Floats
from estimation.numerics.intervals import INTERVALS, critical_value, log_variance, spread_factor
from estimation.result import Estimate
from notices import Notice

# Keeps the logarithm finite for a draw in which nobody is hidden.
_HALF_A_PERSON = 0.5


def pool_draws(estimates: Iterable[Estimate]) -> Estimate:
    """Combine one estimate for each plausible linkage, with both kinds of uncertainty.

    The figure is the harmonic mean. N̂ goes as 1/overlap, so that is the estimate at the mean
    overlap; the plain mean would be pushed up by the draws with few links. The interval is by
    Rubin's (1987) rules on the logarithm of the hidden number: T = W + (1 + 1/M)·B for M draws
    with mean variance W and variance B between them, and a t quantile. Where a draw's interval is
    not made from its SE, each of its limits gives W on that side. `details` has the
    `sampling_share` W/T and the `linkage_share`, which is the rest.

    A draw with no estimate mostly has too few links, so it counts as the largest of the others,
    not as absent. If such draws would fill the interval's upper tail there is no upper limit;
    if they are half or more there is no estimate. For strata, sum within each draw, then pool.

    >>> draws = [
    ...     Estimate(method="petersen", observed=500 - m, estimate=60000 / m, se=90)
    ...     for m in (40, 50, 60)
    ... ]
    >>> pooled = pool_draws(draws)
    >>> round(pooled.estimate), round(pooled.details["linkage_share"], 1)
    (1200, 0.9)
    """
    draws = list(estimates)
    method, level = common_terms(draws, "pool")
    known = sorted((each for each in draws if each.exists), key=lambda each: each.estimate)
    lacking = [each for each in draws if not each.exists]
    figures = ("observed", "estimate", "lower", "upper", "se")
    frame = pd.DataFrame({name: [getattr(each, name) for each in draws] for name in figures})
    pooled = Estimate(
        method=method,
        observed=round(frame["observed"].mean()),
        level=level,
        details={"draws": len(draws), "draws_without_estimate": len(lacking)},
        tables={"draws": frame},
    )
    if len(lacking) >= len(known):
        lower = float(frame["lower"].fillna(frame["observed"]).min())
        pooled = replace(pooled, lower=lower if lower > pooled.observed else math.nan)
        return pooled.warn(
            Notice("linkages-without-estimate", lacking=len(lacking), draws=len(draws)),
            *(Notice("in-one-linkage", notice=why) for why in lacking[0].warnings[:1]),
        )

    pooled = _by_rubins_rules(pooled, known + [known[-1]] * len(lacking))
    if lacking:
        pooled = pooled.warn(
            Notice("some-linkages-without-estimate", lacking=len(lacking), draws=len(draws))
        )
    open_ended = len(lacking) + sum(math.isinf(each.upper) for each in known)
    if open_ended > len(draws) * (1 - level) / 2 + 1e-9:
        pooled = replace(pooled, upper=math.inf).warn(Notice("pooled-interval-unbounded"))
    if len(draws) == 1:
        pooled = pooled.warn(Notice("only-one-linkage"))
    middle = known[len(known) // 2]
    return pooled.warn(*(Notice("in-middle-linkage", notice=each) for each in middle.warnings))


def rescale_interval(draw: Estimate, full: Estimate, quick: Estimate) -> Estimate:
    """A quick fit of one draw, with the error and limits that a full analysis would give it.

    `full` and `quick` are of one typical draw, with and without a bootstrap or a model search.
    """
    limits = (quick.lower, full.lower), (quick.upper, full.upper)
    alike = all(math.isclose(*pair, rel_tol=1e-4) for pair in limits)
    if alike or not (draw.se > 0 and quick.se > 0 and full.exists):
        return draw
    scale = draw.se / quick.se
    lower = max(draw.estimate - (full.estimate - full.lower) * scale, draw.observed)
    upper = draw.estimate + (full.upper - full.estimate) * scale
    return replace(draw, se=full.se * scale, lower=lower, upper=upper, interval=full.interval)


def _by_rubins_rules(pooled: Estimate, draws: Sequence[Estimate]) -> Estimate:
    sizes = np.array([each.estimate for each in draws])
    estimate = float(len(sizes) / (1 / sizes).sum()) if sizes.min() > 0 else float(sizes.mean())
    estimate = max(estimate, float(pooled.observed))
    # Measured from one floor, so that doubt about the number observed is counted too.
    floor = min(min(each.observed for each in draws), sizes.min() - _HALF_A_PERSON)
    within = _sampling_variances(draws, floor)
    if not within.size:
        return replace(pooled, estimate=estimate).warn(Notice("no-interval-to-pool"))

    between = float(np.log(sizes - floor).var(ddof=1)) if len(draws) > 1 else 0.0
    linkage = (1 + 1 / len(draws)) * between
    total = float(within.mean()) + linkage
    share = linkage / total if total else 0.0
    df = (len(draws) - 1) / share**2 if share > 1e-6 else math.inf
    quantile = float(stdtrit(df, (1 + pooled.level) / 2))
    below, above = (spread_factor(quantile, side + linkage) for side in within.mean(axis=0))
    hidden = estimate - floor
    return replace(
        pooled,
        estimate=estimate,
        lower=max(floor + hidden / below, float(pooled.observed)),
        upper=floor + hidden * above,
        se=hidden * math.sqrt(math.expm1(min(total, 700.0))),
        interval="pooled",
        details={**pooled.details, "linkage_share": share, "sampling_share": 1 - share},
    )


def _sampling_variances(draws: Sequence[Estimate], floor: float) -> Floats:
    """Each draw's variance on the log scale, as its lower and its upper limit would have it."""
    variances = []
    for each in draws:
        hidden = each.estimate - floor
        from_se = log_variance(hidden, each.se)
        # An interval that was not made from the SE knows of skew, or of doubts that the SE omits.
        own_limits = each.interval not in INTERVALS or math.isnan(from_se)
        sides = [
            (math.log((limit - floor) / hidden) / critical_value(each.level)) ** 2
            if own_limits and floor + _HALF_A_PERSON < limit < math.inf
            else from_se
            for limit in (each.lower, each.upper)
        ]
        if usable := [side for side in sides if math.isfinite(side)]:
            variances.append([usable[0], usable[-1]])
    return np.array(variances)
