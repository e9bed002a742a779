"""Chapman's estimate from each pair of lists."""

from __future__ import annotations

from itertools import combinations

import pandas as pd

from estimation.method_record import Method
from estimation.result import Estimate
from estimation.several_lists.chapman import chapman
from estimation.several_lists.overlap import matches, refusal
from estimation.tables.histories import Histories
from notices import Notice

_FIGURES = ("observed", "estimate", "lower", "upper", "se")


def pairwise(histories: Histories | pd.DataFrame, *, level: float = 0.95) -> Estimate:
    """N̂ᵢⱼ = (cᵢ + 1)(cⱼ + 1)/(mᵢⱼ + 1) − 1 for every pair of lists, in `tables["pairs"]`.

    It is a diagnostic, and gives no figure of its own. Each pair's estimate assumes that the two
    lists are independent. One far under the others points to referrals between them, and one far
    over the others to avoidance or missed links. Where people differ, all are too low.

    Source: Wittes, Colton and Sidel (1974).

    >>> table = pd.DataFrame(
    ...     {"a": [1, 1, 0, 1], "b": [1, 0, 1, 0], "c": [0, 1, 1, 0], "count": [19, 9, 9, 71]}
    ... )
    >>> pairwise(table).tables["pairs"][["lists", "estimate"]].to_numpy().tolist()
    [['a & b', 144.0], ['a & c', 189.0], ['b & c', 54.1]]
    """
    histories = Histories.of(histories)
    if refused := refusal("pairwise", histories, level, most_lists=len(histories.lists)):
        return refused
    rows = []
    for pair in combinations(histories.lists, 2):
        table = histories.select(pair)
        result = chapman(table, level=level)
        rows.append([" & ".join(pair), matches(table), *(getattr(result, f) for f in _FIGURES)])
    pairs = pd.DataFrame(rows, columns=["lists", "matches", *_FIGURES])
    span = Notice("pairs-give", least=pairs["estimate"].min(), most=pairs["estimate"].max())
    return Estimate(
        method="pairwise",
        observed=histories.observed,
        level=level,
        warnings=(span, *histories.notes),
        tables={"pairs": pairs},
    )


METHOD = Method(
    pairwise,
    "histories",
    label="Chapman's estimator for each pair of lists",
    assumes=Notice("assumes-independent-lists"),
    source="Wittes et al. (1974)",
)
