"""What a study can expect before it has any data, by simulation."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.loglinear.design import MOST_LISTS, contains
from estimation.methods import estimate
from estimation.numerics.distributions import POISSON, Floats
from estimation.numerics.intervals import check_level, check_whole
from estimation.tables.frequencies import Frequencies
from estimation.tables.histories import Histories

USUAL_MISSED_LINKS = (0.0, 0.05, 0.1)
# By the number of lists. A share of 200 studies is known to about 3 points; more lists take longer.
_STUDIES = {1: 200, 2: 2000, 3: 200, 4: 200, 5: 100, 6: 100}
_FEWEST_STUDIES = 20
_LARGEST_SIZE = 10**10
# A chance of capture under 1 leaves next to nobody with more episodes than this.
_MOST_EPISODES = 80


def plan(
    size: int,
    captures: Sequence[float],
    *,
    missed_links: Sequence[float] = USUAL_MISSED_LINKS,
    level: float = 0.95,
    seed: int = 1,
) -> pd.DataFrame:
    """A row for each share of links that matching misses: the overlap, bias and interval to expect.

    `captures` has the share of the `size` people whom each list would see. Studies are drawn from
    that design and estimated by `chapman` for two lists, and otherwise by `ensemble`. A missed
    link makes one of a person's records into another person. `observed` and `overlap`, the people
    seen more than once, are exact expectations. `estimate`, `lower` and `upper` are medians, and
    `bias` is the estimate's. `coverage` is the share of intervals that hold `size`, and
    `no_estimate` the share of studies without a figure.

    Assumes independent lists and people who are alike. Real studies do worse.

    Source: Robson and Regier (1964), for two lists.

    >>> expected = plan(20_000, [0.1, 0.05], missed_links=[0, 0.2])
    >>> expected["overlap"].round().tolist(), expected["bias"].round(1).abs().tolist()
    ([100.0, 80.0], [0.0, 0.2])
    """
    check_whole("size", size, least=1)
    check_whole("seed", seed, least=0)
    check_level(level)
    if size > _LARGEST_SIZE:
        raise EstimationError(
            f"size is {size:,}, which is more than all people; give a smaller one"
        )
    if not 1 <= len(captures) <= MOST_LISTS:
        raise EstimationError(f"give the share that each of 1 to {MOST_LISTS} lists would see")
    for share in captures:
        if not isinstance(share, Real) or not 0 < float(share) < 1:
            raise EstimationError(f"a capture is {share!r}; give a share such as 0.1 for 10%")
    for share in missed_links:
        if not isinstance(share, Real) or not 0 <= float(share) < 1:
            raise EstimationError(f"missed links are {share!r}; give a share such as 0.05 for 5%")
    return pd.DataFrame([_simulated(size, captures, each, level, seed) for each in missed_links])


def _simulated(
    size: int, captures: Sequence[float], missed: float, level: float, seed: int
) -> dict[str, float | str]:
    n_lists, random = len(captures), np.random.default_rng(seed)
    method = "chapman" if n_lists == 2 else "ensemble"
    if n_lists == 1:
        chances, records, without_one = _one_list(captures[0])
    else:
        chances, records, without_one = _several_lists(captures)
    people = random.multinomial(size, chances, _STUDIES.get(n_lists, _FEWEST_STUDIES))
    # Each record but a person's last may come away, so the classes are taken largest first.
    expected = size * chances
    for cell in np.flatnonzero(records > 1)[::-1].tolist():
        ways = without_one[cell]
        shares = np.r_[np.full(len(ways), 1 - (1 - missed) ** (records[cell] - 1)) / len(ways), 0]
        split = random.multinomial(people[:, cell], shares)
        for counts, moved in ((people.T, split.T), (expected, expected[cell] * shares)):
            for (stray, rest), number in zip(ways, moved, strict=False):
                counts[cell] -= number
                counts[stray] += number
                counts[rest] += number
    results = [estimate(_table(counts, n_lists), method, level=level) for counts in people]
    figures = np.array([[each.estimate, each.lower, each.upper] for each in results])
    figures = np.where(np.isnan(figures), [math.inf, 0, math.inf], figures)
    middle, lower, upper = np.quantile(figures, 0.5, axis=0, method="lower").tolist()
    return {
        "missed_links": missed,
        "method": method,
        "observed": round(float(expected[1:].sum()), 6),
        "overlap": round(float(expected[records > 1].sum()), 6),
        "estimate": middle if math.isfinite(middle) else math.nan,
        "bias": middle / size - 1 if math.isfinite(middle) else math.nan,
        "lower": lower,
        "upper": upper,
        "coverage": float(np.mean((figures[:, 1] <= size) & (size <= figures[:, 2]))),
        "no_estimate": float(np.isinf(figures[:, 0]).mean()),
    }


# The chance of each cell, a person's records in it, and the pairs of cells that it can split into.
_Cells = tuple[Floats, Floats, list[list[tuple[int, int]]]]


def _one_list(capture: float) -> _Cells:
    episodes = np.arange(_MOST_EPISODES + 1)
    chances = np.exp(POISSON.exactly(np.log([-math.log1p(-capture)]), episodes).value)
    return (
        chances / chances.sum(),
        episodes.astype(float),
        [[(1, each - 1)] for each in episodes.tolist()],
    )


def _several_lists(captures: Sequence[float]) -> _Cells:
    lists = [1 << position for position in range(len(captures))]
    on_list = contains(len(lists), lists)
    chances = np.where(on_list, captures, 1 - np.array(captures)).prod(axis=1)
    ways = [[(one, cell ^ one) for one in lists if cell & one] for cell in range(len(chances))]
    return chances, on_list.sum(axis=1), ways


def _table(counts: Floats, n_lists: int) -> Histories | Frequencies:
    if n_lists == 1:
        episodes = np.arange(1, len(counts))
        return Frequencies.from_frame(pd.DataFrame({"episodes": episodes, "count": counts[1:]}))
    patterns = contains(n_lists, (1 << position for position in range(n_lists)))[1:] > 0
    return Histories(tuple(map(str, range(n_lists))), patterns, counts[1:].astype(np.int64))
