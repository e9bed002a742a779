"""The multiplier method: a known count, and a survey's share of people who are in it."""

from __future__ import annotations

import math
from dataclasses import replace
from numbers import Real

from estimation.errors import EstimationError
from estimation.method_record import Method
from estimation.numerics.intervals import check_level, check_whole, wilson_interval
from estimation.result import Estimate
from estimation.several_lists.overlap import FEW_MATCHES
from notices import Notice


def multiplier(
    count: int,
    share: float,
    *,
    sample_size: int | None = None,
    design_effect: float = 1.0,
    level: float = 0.95,
) -> Estimate:
    """N̂ = M/P, where M people are counted and a survey finds that a share P of all are among them.

    M may be a service's clients, the people who were given an object, or the deaths in a year.
    The limits are M over Wilson's limits of P, for a sample of `sample_size`/`design_effect`
    people. Without a `sample_size` there is no interval.

    Assumes that the count has each person once and nobody from outside the population, that the
    survey asks about the same place and time, and that those counted are no likelier than others
    to be surveyed.

    Sources: WHO and UNAIDS (2010); Fearon et al. (2017) for the design effect.

    >>> result = multiplier(1200, 48 / 400, sample_size=400)
    >>> round(result.estimate), round(result.lower), round(result.upper)
    (10000, 7716, 13084)
    """
    check_whole("count", count, least=1)
    check_level(level)
    if isinstance(share, bool) or not isinstance(share, Real) or not 0 <= float(share) <= 1:
        raise EstimationError(f"share is {share!r}; give one from 0 to 1, such as 0.12")
    if not isinstance(design_effect, Real) or not 0 < float(design_effect) < math.inf:
        raise EstimationError(f"design_effect is {design_effect!r}; give a number such as 2")
    result = Estimate(method="multiplier", observed=count, level=level)
    if sample_size is None:
        if not share or design_effect != 1:
            raise EstimationError("give the survey's numbers, such as 48/400, and not only a share")
        return replace(result, estimate=count / share).warn(Notice("share-taken-as-exact"))

    check_whole("sample_size", sample_size, least=1)
    effective, counted = sample_size / design_effect, round(share * sample_size)
    if counted > count:
        return result.warn(Notice("more-surveyed-than-counted", surveyed=counted, counted=count))
    low, high = wilson_interval(share, effective, level)
    details = {"share": share, "sample_size": sample_size, "design_effect": design_effect}
    # Those surveyed who are not in the count exist too.
    lower = max(count / high, count + sample_size - counted)
    result = replace(result, lower=lower, interval="wilson", details=details)
    if not share:
        return result.warn(Notice("nobody-surveyed-counted", bound=lower))
    se = count / share * math.sqrt((1 - share) / (share * effective))
    result = replace(result, estimate=count / share, upper=count / low, se=se)
    return (
        result.warn(Notice("few-surveyed-counted", people=counted))
        if counted < FEW_MATCHES
        else result
    )


METHOD = Method(
    multiplier,
    "none",
    label="the multiplier method",
    assumes=Notice("assumes-survey-representative"),
    source="WHO and UNAIDS (2010)",
)
