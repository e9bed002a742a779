"""The estimate that an average of models gives, and the table of their weights."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation.numerics.averaging import Average
from estimation.result import Estimate
from notices import Notice

_SHOWN, _LEAST_WEIGHT_SHOWN = 8, 0.01
# In simulations where people seem to differ, 95% limits that are closer than this miss twice as
# often as wider ones: chance no longer covers the error of the models.
_NARROW = 1.6


def summarised(
    average: Average, names: Sequence[str], people_differ: float, observed: int, level: float
) -> Estimate:
    """The median and limits.

    `names` has one for each row of the average, and many are alike. `people_differ` is the weight
    of the models in which they do.
    """
    tail = (1 - level) / 2
    hidden, fewest, most, low, high = average.quantiles(0.5, tail, 1 - tail, 0.025, 0.975)
    se = average.se(hidden)
    # What the models disagree about would be much the same in another stratum.
    shared = math.sqrt(max(se**2 - hidden**2 * float(average.weights @ average.variances), 0.0))
    result = Estimate(
        method="ensemble",
        observed=observed,
        estimate=observed + hidden,
        # Under one hidden person means that there may be none.
        lower=observed + (fewest if fewest >= 1 else 0),
        upper=observed + most,
        se=se,
        level=level,
        interval="ensemble",
        details={"people_differ": people_differ, "shared_se": shared},
        tables={"weights": _weights_table(average, np.array(names), observed)},
    )
    if people_differ > 0.5 and hidden >= 1 and observed + high < _NARROW * (observed + low):
        return result.warn(Notice("limits-rest-on-shape"))
    return result


def _weights_table(
    average: Average, names: np.typing.NDArray[np.str_], observed: int
) -> pd.DataFrame:
    distinct, model = np.unique(names, return_inverse=True)
    weights = np.bincount(model, average.weights)
    best = np.argsort(-weights, kind="stable")[:_SHOWN]
    best = best[weights[best] >= min(_LEAST_WEIGHT_SHOWN, weights.max())]
    medians = [average.among(model == each).quantiles(0.5)[0] for each in best]
    columns = {"weight": weights[best], "estimate": observed + np.array(medians)}
    return pd.DataFrame({"model": distinct[best].tolist(), **columns})
