"""The sum of estimates over strata."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from estimation.errors import EstimationError
from estimation.numerics.distributions import Floats
from estimation.numerics.intervals import INTERVALS
from estimation.result import Estimate
from notices import Notice, Severity

_MOST_NAMED = 5
_SHARED_ERRORS = ("survey_se", "shared_se")
# The usual least expected count for a χ² test.
_LEAST_EXPECTED = 5


def sum_strata(estimates: Mapping[Any, Estimate] | Iterable[Estimate]) -> Estimate:
    """Add up the estimates, and the variances, of strata that share nobody.

    The interval is normal if all the strata's are (Mastro et al. 1994, Böhning et al. 2004), and
    log-normal if all theirs are. Otherwise the distances to their limits are added in squares,
    which keeps their skew (Zou and Donner 2008). If a stratum with people in it has no
    estimate, the sum has none: it names the stratum and gives a lower bound. The error of a survey
    that corrects all strata alike (`details["survey_se"]`) does not average out, so it is added
    in full. So is an ensemble's doubt about the model (`details["shared_se"]`). The sum repeats
    each kind of warning that a stratum has.

    >>> young = Estimate(method="petersen", observed=50, estimate=100, se=3, interval="normal")
    >>> old = Estimate(method="petersen", observed=80, estimate=200, se=4, interval="normal")
    >>> total = sum_strata({"young": young, "old": old})
    >>> total.estimate, total.se, round(total.upper)
    (300.0, 5.0, 310)
    """
    labelled = estimates.items() if isinstance(estimates, Mapping) else enumerate(estimates, 1)
    strata = [(str(label), each) for label, each in labelled]
    method, level = common_terms([each for _, each in strata], "sum")
    known = [each for _, each in strata if each.exists]
    lacking = [(label, each) for label, each in strata if each.observed and not each.exists]
    empty = [label for label, each in strata if not each.observed and not each.exists]
    figures = ("observed", "estimate", "lower", "upper", "se")
    rows = [(label, *(getattr(each, name) for name in figures)) for label, each in strata]
    total = Estimate(
        method=method,
        observed=sum(each.observed for _, each in strata),
        level=level,
        details={"strata": len(strata)},
        tables={"strata": pd.DataFrame(rows, columns=["stratum", *figures])},
    )
    if lacking:
        bound = _added(total, known).lower if known else 0.0
        bound = np.fmax(bound, sum(each.observed for each in known))
        bound += sum(np.fmax(each.lower, each.observed) for _, each in lacking)
        names = _named([label for label, _ in lacking])
        reason = Notice("strata-without-estimate", strata=names, bound=bound)
        return replace(total, lower=bound).warn(reason)
    if not known:
        return total.warn(Notice("nobody-observed"))
    total = _added(total, known)
    if empty:
        total = total.warn(Notice("empty-strata", strata=_named(empty)))
    if warned := [label for label, each in strata if each.exists and each.warnings]:
        total = total.warn(Notice("strata-have-warnings", strata=_named(warned)))
    kinds: dict[str, Notice] = {}
    for label, each in strata:
        for warning in each.warnings if each.exists else ():
            if warning.severity > Severity.NOTE:
                kinds.setdefault(warning.code, Notice("in-stratum", label=label, notice=warning))
    return total.warn(*kinds.values())


def homogeneity(people: Floats) -> float:
    """The p-value of Pearson's test that strata, a row each, are seen alike.

    A column is a capture history or a number of episodes. The rare columns are pooled, and the
    strata that are too small to tell are left out.

    >>> homogeneity(np.array([[480, 480, 720], [720, 720, 80]])) < 0.001
    True
    """
    people = people[people.sum(axis=1) >= 2 * _LEAST_EXPECTED]
    common = people.sum(axis=0) >= _LEAST_EXPECTED * len(people)
    people = np.c_[people[:, common], people[:, ~common].sum(axis=1)]
    people = people[:, people.any(axis=0)]
    if min(people.shape) < 2:
        return math.nan
    expected = np.outer(people.sum(axis=1), people.sum(axis=0)) / people.sum()
    df = (people.shape[0] - 1) * (people.shape[1] - 1)
    return float(chdtrc(df, ((people - expected) ** 2 / expected).sum()))


def common_terms(estimates: Sequence[Estimate], purpose: str) -> tuple[str, float]:
    """The method's name and the level of estimates that are to be combined."""
    if not estimates or not all(isinstance(each, Estimate) for each in estimates):
        raise EstimationError(f"Give one or more Estimate objects to {purpose}.")
    if len({each.level for each in estimates if each.exists}) > 1:
        raise EstimationError(f"The estimates to {purpose} differ in level. Give them all one.")
    level = next((each for each in estimates if each.exists), estimates[0]).level
    return "+".join(dict.fromkeys(each.method for each in estimates)), level


def _added(total: Estimate, parts: Sequence[Estimate]) -> Estimate:
    estimate = math.fsum(each.estimate for each in parts)
    observed = sum(each.observed for each in parts)
    apart = math.hypot(*(each.se for each in parts))
    shared = [
        min(math.hypot(*(float(each.details.get(name) or 0) for name in _SHARED_ERRORS)), each.se)
        for each in parts
    ]
    se = math.sqrt(apart**2 + math.fsum(shared) ** 2 - math.fsum(part**2 for part in shared))
    stretch = se / apart if 0 < apart < math.inf else 1.0
    kind = parts[0].interval if len({each.interval for each in parts}) == 1 else ""
    if kind in INTERVALS and math.isfinite(se) and not any(math.isinf(p.upper) for p in parts):
        lower, upper = INTERVALS[kind](estimate, se, observed, total.level)
    else:
        kind = "combined"
        lower = estimate - stretch * math.hypot(*(each.estimate - each.lower for each in parts))
        upper = estimate + stretch * math.hypot(*(each.upper - each.estimate for each in parts))
        lower = max(lower, float(observed))
    return replace(total, estimate=estimate, lower=lower, upper=upper, se=se, interval=kind)


def _named(labels: list[str]) -> Notice:
    if (more := len(labels) - _MOST_NAMED) > 0:
        return Notice("named-strata-and-more", names=labels[:_MOST_NAMED], more=more)
    return Notice("named-strata", names=labels, count=len(labels))
