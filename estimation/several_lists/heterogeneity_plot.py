"""The plot that shows whether people differ in their chance of being on a list."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.special import comb

from estimation.numerics.intervals import critical_value
from estimation.tables.histories import Histories


def heterogeneity_plot(histories: Histories | pd.DataFrame, *, level: float = 0.95) -> pd.DataFrame:
    """log(fₖ/C(t, k)) against k, where fₖ people are on exactly k of t lists.

    `value` lies on a line if everybody is equally likely to be on every list, and bends upward
    where people differ or lists depend on each other. Lists of unequal size bend it a little
    downward. The limits take fₖ as Poisson. A k with nobody is left out.

    Source: Baillargeon and Rivest (2007), as in Figure 2 of Sopko et al. (2016).

    >>> table = pd.DataFrame({"a": [1, 0, 1], "b": [0, 1, 1], "count": [90, 110, 10]})
    >>> heterogeneity_plot(table)["value"].round(2).tolist()
    [4.61, 2.3]
    """
    histories = Histories.of(histories)
    people = np.bincount(histories.patterns.sum(axis=1), histories.counts)
    lists_on = np.flatnonzero(people)
    value = np.log(people[lists_on] / comb(len(histories.lists), lists_on))
    margin = critical_value(level) / np.sqrt(people[lists_on])
    columns = {"lists": lists_on, "people": people[lists_on].astype(np.int64), "value": value}
    return pd.DataFrame({**columns, "lower": value - margin, "upper": value + margin})
