"""From the heterogeneity that the lists show to that among the people whom they all missed.

The curvature at k = 1 multiplies the hidden number, and no table shows it. Each of the `shapes`
gives it some ratio to the curvature at k = 2: about 1 for a bell curve, less for a small core
group, and more for a large group that is hard to reach. The shapes that are like the table at
k = 2 and 3 give the weight of each ratio.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import factorial

from estimation.ensemble.priors import Dependence, columns
from estimation.ensemble.shapes import shapes
from estimation.numerics.averaging import Average, normalised, own_noise
from estimation.numerics.distributions import Floats
from estimation.numerics.laplace import Posteriors

RATIOS = np.linspace(0, 3, 16)
# The curvature at k = 1 exceeds that at k = 2 by no more than this share of it, or this much where
# that is more. Beyond lie large groups that are all but never seen. No table can rule them out, so
# without such an assumption there is no upper limit (Link 2003).
_MOST_SHARE, _MOST_EXCESS = 0.6, 0.4
# The mean number of lists that a person is on.
_MEANS = (0.25, 0.5, 1.0)
# Real people follow none of the shapes exactly. These spreads are shares of the curvature: of the
# table's around a shape's, and of that at k = 1 around its ratio.
_LIKENESS, _RATIO_SPREAD = 0.15, 0.12
_NO_CURVATURE = 0.02
# Where all pairs of lists depend, so may larger sets. Their effect on the log hidden number has
# this share of the pairs' spread.
_HIGHER_ORDERS = 0.2


def extrapolated(
    models: Posteriors, dependences: Sequence[Dependence], n_lists: int, scale: float
) -> Average:
    """Each model in turn at each of the `RATIOS`. A fitted person stands for `scale` people."""
    weights = normalised(models.log_weight)
    of_most_pairs = np.array([each.of_most_pairs(n_lists) for each in dependences])
    spreads = np.array([each.spread for each in dependences])
    pairs, curvatures = columns(n_lists)
    shown = 1 if n_lists < 4 else 2
    contrasts = np.zeros((len(weights), shown, models.modes.shape[1]))
    contrasts[:, range(shown), range(curvatures.start, curvatures.start + shown)] = 1
    # What all pairs have in common is curvature too.
    contrasts[of_most_pairs, :, pairs] = 1 / (pairs.stop - pairs.start)
    seen = np.maximum(contrasts @ models.modes[:, :, None], 0)[:, :, 0]
    likeness = (_LIKENESS * seen[:, :1, None] + _NO_CURVATURE) ** 2 * np.eye(shown)
    covariances = contrasts @ models.covariances @ contrasts.transpose(0, 2, 1) + likeness

    of_shapes, chances_by_ratio = _curvatures_of_shapes()
    gaps = of_shapes[:, :shown] - seen[:, None]
    distances = (gaps @ np.linalg.inv(covariances) * gaps).sum(axis=2)
    of_ratios = np.exp((distances.min(axis=1, keepdims=True) - distances) / 2) @ chances_by_ratio
    of_ratios *= (weights / of_ratios.sum(axis=1))[:, None]

    most = np.maximum(_MOST_SHARE * seen[:, :1], _MOST_EXCESS)
    centres = models.modes[:, :1] + np.log(scale) + np.minimum((RATIOS - 1) * seen[:, :1], most)
    unseen = (_RATIO_SPREAD * seen[:, 0]) ** 2 + (_HIGHER_ORDERS * spreads) ** 2
    variances = (models.covariances[:, 0, 0] + unseen)[:, None] + own_noise(centres)
    return Average(of_ratios.ravel() / of_ratios.sum(), centres.ravel(), variances.ravel())


@cache
def _curvatures_of_shapes() -> tuple[Floats, Floats]:
    """Each shape's curvatures at k = 2 and 3, and its prior chance in the column of its ratio."""
    classes = shapes().classes(np.log(_MEANS), last=5)[:, :, :5] * factorial(range(5))
    curvatures = np.diff(np.log(classes), 2).reshape(-1, 3)
    curved = curvatures[:, 1] > _NO_CURVATURE / 2
    curvatures, chances = curvatures[curved], np.repeat(shapes().chances, len(_MEANS))[curved]
    nearest = np.abs(curvatures[:, :1] / curvatures[:, 1:2] - RATIOS).argmin(axis=1)
    return curvatures[:, 1:], chances[:, None] * np.eye(len(RATIOS))[nearest]
