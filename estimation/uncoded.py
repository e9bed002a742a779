"""Prague's correction for clients who give no code, and so cannot be matched."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.methods import METHODS, estimate
from estimation.numerics.distributions import Floats
from estimation.numerics.intervals import critical_value
from estimation.result import Estimate, with_diagnostics
from estimation.tables.histories import Histories
from notices import Notice

Survey = pd.DataFrame | Mapping[str, tuple[int, int] | float]
"""Columns `list`, `clients` and `coded` (or `share`); or list → (clients, coded) or a share."""

_NUDGE = 0.01
_FINE_TOTAL = 1e7


def add_uncoded(histories: Histories | pd.DataFrame, survey: Survey) -> Histories:
    """The histories of all clients, if those without a code overlap as the coded do.

    List i, with NTᵢ coded clients, has Pᵢ = round(NTᵢ × clientsᵢ/codedᵢ) in all. A history's
    count n becomes round(n × ΣPᵢ/ΣNTᵢ), with sums over the history's lists.

    >>> coded = pd.DataFrame({"a": [1, 0, 1], "b": [0, 1, 1], "count": [80, 80, 20]})
    >>> add_uncoded(coded, {"a": (100, 50), "b": (100, 100)}).to_frame()
       a  b  count
    0  0  1     80
    1  1  0    160
    2  1  1     30
    """
    histories = Histories.of(histories)
    shares, _ = _read_survey(survey, histories.lists)
    return _scaled(histories, np.round(histories.list_sizes / shares))


def correct_for_uncoded(
    histories: Histories | pd.DataFrame,
    survey: Survey,
    *,
    method: str = "loglinear",
    **options: Any,
) -> Estimate:
    """N̂ with the clients who have no code, from the coded histories and a survey of clients.

    The estimate is `method`'s on the table of `add_uncoded`; `options` go to that method. The
    added clients are no evidence, so the model is chosen, its fit judged and the sampling error
    measured on the coded table, and `observed` is the number of coded clients. On the log scale
    the interval adds to that error the survey's binomial error, by the delta method, and the
    chance in who has a code. The source's interval, which takes the corrected table as observed,
    is in `details` as `naive_lower` and `naive_upper`.

    Assumes that a client who gives no code gives none at any service, that such clients use the
    services as the coded do, and that the survey is a random sample of each list's clients. If
    codes are withheld at each service independently, the coded table needs no correction.

    Source: Sopko et al. (2016); the formula is the one that gives their Table 6.

    >>> coded = pd.DataFrame({"a": [1, 0, 1], "b": [0, 1, 1], "count": [800, 800, 200]})
    >>> result = correct_for_uncoded(coded, {"a": (100, 80), "b": (100, 80)}, method="petersen")
    >>> result.observed, round(result.details["coded_estimate"]), round(result.estimate)
    (1800, 5000, 6250)
    """
    histories = Histories.of(histories)
    if method in METHODS and METHODS[method].table == "frequencies":
        raise EstimationError(
            f"the correction for clients without a code needs several lists, and {method} is a "
            "one-list method; use petersen, chapman, loglinear or ensemble"
        )
    shares, sampled = _read_survey(survey, histories.lists)
    coded = estimate(histories, method, **options)
    if not coded.exists:
        return with_diagnostics(coded, {"uncoded_ratio": math.nan})

    def point(table: Histories) -> float:
        refit = METHODS[method].refit
        return (refit(coded, table) if refit else estimate(table, method, **options)).estimate

    corrected = add_uncoded(histories, survey)
    same_model = {name: coded.details[name] for name in METHODS[method].chooses}
    naive = estimate(corrected, method, level=coded.level, **same_model)
    total = point(corrected)
    survey_variance = _survey_variance(histories, shares, sampled, point)
    added_variance = survey_variance + max(1 / coded.estimate - 1 / total, 0.0)
    variance = (coded.se / coded.estimate) ** 2 + added_variance
    lower, upper = _limits(coded, total, added_variance)
    details = {
        "coded_estimate": coded.estimate,
        "coded_lower": coded.lower,
        "coded_upper": coded.upper,
        "uncoded_ratio": total / coded.estimate,
        "added_clients": corrected.observed - coded.observed,
        "naive_lower": naive.lower,
        "naive_upper": naive.upper,
        "naive_estimate_multinomial": naive.details.get("estimate_multinomial", math.nan),
        "survey_se": total * math.sqrt(survey_variance),
        "survey_share": survey_variance / variance if variance else 0.0,
    }
    added = details["added_clients"]
    warnings = (
        Notice("includes-uncoded", added=added, lower=naive.lower, upper=naive.upper),
        *_survey_warnings(histories.lists, shares, sampled),
        *(Notice("among-coded-clients", notice=warning) for warning in coded.warnings),
    )
    result = with_diagnostics(coded, details, corrected=corrected.to_frame())
    result = replace(result, estimate=total, lower=lower, upper=upper, interval="survey")
    return replace(result, se=total * math.sqrt(variance), warnings=warnings)


def _scaled(histories: Histories, clients: Floats, scale: float = 1.0) -> Histories:
    patterns = histories.patterns
    coded = np.maximum(patterns @ histories.list_sizes, 1)
    counts = scale * histories.counts * (patterns @ clients) / coded
    return histories.with_counts(np.round(counts).astype(np.int64))


def _survey_variance(
    histories: Histories, shares: Floats, sampled: Floats, point: Callable[[Histories], float]
) -> float:
    """The variance of log N̂ that comes from the survey: Σ slope² × (1 − share)/coded."""
    # Counts are whole numbers, so slopes are taken on an enlarged table where rounding is lost.
    scale = max(1.0, _FINE_TOTAL / histories.observed)
    clients = histories.list_sizes / shares
    variance = 0.0
    for position in np.flatnonzero((sampled > 0) & (shares < 1)).tolist():
        nudge = np.exp(_NUDGE * (np.arange(len(shares)) == position))
        up, down = (point(_scaled(histories, clients * by, scale)) for by in (nudge, 1 / nudge))
        slope = math.log(up / down) / (2 * _NUDGE)
        variance += slope**2 * (1 - shares[position]) / (shares[position] * sampled[position])
    return variance


def _limits(coded: Estimate, total: float, added_variance: float) -> tuple[float, float]:
    """Each side of the coded interval, lengthened on the log scale by an independent error."""
    added = critical_value(coded.level) * math.sqrt(added_variance)
    below = math.hypot(math.log(coded.estimate / max(coded.lower, coded.observed)), added)
    above = math.hypot(math.log(coded.upper / coded.estimate), added)
    return max(total * math.exp(-below), coded.observed), total * math.exp(above)


def _survey_warnings(lists: tuple[str, ...], shares: Floats, sampled: Floats) -> Iterator[Notice]:
    if absent := [name for name, size in zip(lists, sampled, strict=True) if math.isnan(size)]:
        yield Notice("survey-lacks-lists", lists=absent)
    if bare := [lists[i] for i in np.flatnonzero((sampled == 0) & (shares < 1)).tolist()]:
        yield Notice("coded-share-exact", lists=bare)


def _read_survey(survey: Survey, lists: tuple[str, ...]) -> tuple[Floats, Floats]:
    """Each list's coded share, and the clients asked: 0 if not given, NaN if not surveyed."""
    shares, sampled = np.ones(len(lists)), np.full(len(lists), np.nan)
    entries = _entries(survey) if isinstance(survey, pd.DataFrame) else survey
    if not isinstance(entries, Mapping) or not entries:
        raise EstimationError("the survey is empty; give each list's numbers of clients and coded")
    for name, entry in entries.items():
        if name not in lists:
            raise EstimationError(
                f"the survey names the list {name!r}, but the lists are {', '.join(lists)}"
            )
        position = lists.index(name)
        shares[position], sampled[position] = _read_entry(name, entry)
    return shares, sampled


def _read_entry(name: str, entry: object) -> tuple[float, float]:
    match entry:
        case Real() if 0 < float(entry) <= 1:
            return float(entry), 0.0
        case (Real() as clients, Real() as coded) if 1 <= float(coded) <= float(clients) < math.inf:
            return float(coded) / float(clients), float(clients)
    raise EstimationError(
        f"the survey of {name!r} is {entry!r}; give clients and coded, with coded from 1 to the "
        "number of clients, or a coded share above 0 and at most 1"
    )


def _entries(survey: pd.DataFrame) -> dict[str, Any]:
    survey = survey.rename(columns=lambda name: str(name).strip().lower())
    columns = ["clients", "coded"] if "clients" in survey else ["share"]
    if not {"list", *columns} <= set(survey.columns):
        raise EstimationError("the survey needs the columns list, clients and coded")
    names = [str(name).strip() for name in survey["list"]]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise EstimationError(f"the survey has two rows for {repeated[0]!r}; add them up")
    numbers = [
        pd.to_numeric(survey[column].astype("string"), errors="coerce").astype(float).tolist()
        for column in columns
    ]
    values = numbers[0] if len(numbers) == 1 else zip(*numbers, strict=True)
    return dict(zip(names, values, strict=True))
