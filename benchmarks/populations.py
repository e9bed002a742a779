"""Invented populations of known size, for the benchmarks of coverage.

Every table draws its own capture chances and its own strength of heterogeneity. The `OTHER`
shapes go beyond those that the targets name. docs/methods.md says which of them had no part in
setting the priors of `ensemble`.
"""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from estimation import Frequencies, Histories

SIZES = (400, 2_000, 10_000)


def _seen(rng, size, lists, log_odds=0.0):
    chances = rng.uniform(0.04, 0.25, lists)
    return rng.random((size, lists)) < expit(logit(chances) + log_odds)


def _referred(rng, seen, pairs):
    for _ in range(pairs):
        source, target = rng.choice(seen.shape[1], 2, replace=False)
        seen[:, target] |= seen[:, source] & (rng.random(len(seen)) < rng.uniform(0.1, 0.35))
    return seen


def logit_normal(rng, size, lists, spreads=(0.3, 1.2)):
    return _seen(rng, size, lists, rng.normal(0, rng.uniform(*spreads), (size, 1)))


def two_classes(rng, size, lists):
    easy = rng.random((size, 1)) < rng.uniform(0.15, 0.6)
    return _seen(rng, size, lists, rng.uniform(0.7, 2) * (easy - easy.mean()))


def core_group(rng, size, lists):
    """A few people are far easier to catch than the rest."""
    easy = rng.random((size, 1)) < rng.uniform(0.02, 0.12)
    return _seen(rng, size, lists, rng.uniform(2, 3.5) * easy)


def referrals(rng, size, lists):
    return _referred(rng, _seen(rng, size, lists), rng.integers(1, 3))


def three_classes(rng, size, lists):
    kind = rng.choice([-1, 0, 1], (size, 1), p=rng.dirichlet([5, 5, 5]))
    return _seen(rng, size, lists, rng.uniform(0.6, 1.4) * kind)


def gamma_exposure(rng, size, lists):
    shape = rng.uniform(1, 4)
    exposure = rng.gamma(shape, 1 / shape, (size, 1))
    return rng.random((size, lists)) < -np.expm1(-exposure * rng.uniform(0.05, 0.3, lists))


def heavy_tails(rng, size, lists):
    return _seen(rng, size, lists, rng.uniform(0.4, 0.8) * rng.standard_t(3, (size, 1)))


def unequal_with_referrals(rng, size, lists):
    return _referred(rng, logit_normal(rng, size, lists), rng.integers(1, 3))


def two_traits(rng, size, lists):
    """Each list draws on two hidden traits in its own measure."""
    return _seen(rng, size, lists, rng.normal(size=(size, 2)) @ rng.uniform(-0.3, 0.9, (2, lists)))


def avoidance(rng, size, lists):
    """People differ, and those on the first list keep away from the second."""
    seen = logit_normal(rng, size, lists)
    seen[:, 1] &= ~(seen[:, 0] & (rng.random(size) < rng.uniform(0.3, 0.7)))
    return seen


SEVERAL_LISTS = {
    "alike": _seen,
    "logit-normal": logit_normal,
    "two classes": two_classes,
    "referrals": referrals,
}
OTHER_SEVERAL_LISTS = {
    "core group": core_group,
    "very unequal": lambda rng, size, lists: logit_normal(rng, size, lists, (1.2, 2)),
    "three classes": three_classes,
    "gamma exposure": gamma_exposure,
    "heavy tails": heavy_tails,
    "unequal, with referrals": unequal_with_referrals,
    "two traits": two_traits,
    "avoidance": avoidance,
}


def _classes(rng, size, shares, rates):
    return rng.choice(rates, size, p=np.divide(shares, np.sum(shares)))


def _two_rates(rng, size):
    easy = rng.uniform(0.15, 0.6)
    return _classes(rng, size, [1 - easy, easy], [1, rng.uniform(2, 6)])


def _three_rates(rng, size):
    return _classes(rng, size, rng.dirichlet([6, 5, 3]), rng.uniform(2, 5) ** np.arange(3))


# Each gives the people's relative rates.
ONE_LIST = {
    "alike": lambda rng, size: np.ones(size),
    "gamma": lambda rng, size: rng.gamma(rng.uniform(0.6, 2) ** 2, 1, size),
    "log-normal": lambda rng, size: rng.lognormal(0, rng.uniform(0.3, 1.3), size),
    "two classes": _two_rates,
    "three classes": _three_rates,
}
OTHER_ONE_LIST = {
    "uniform": lambda rng, size: rng.uniform(rng.uniform(0, 0.3), 1, size),
    "Pareto": lambda rng, size: 1 + rng.pareto(rng.uniform(1.8, 4), size),
    "Weibull": lambda rng, size: rng.weibull(rng.uniform(0.8, 2), size),
    "inverse Gaussian": lambda rng, size: rng.wald(1, rng.uniform(0.7, 4), size),
    "U-shaped": lambda rng, size: 0.1 + rng.beta(0.5, 0.5, size),
}


def histories(rng, shape, size, lists):
    seen = shape(rng, size, lists)
    return Histories.from_frame(
        pd.DataFrame(seen[seen.any(axis=1)], columns=list("abcdef")[:lists])
    )


def frequencies(rng, shape, size):
    """People have 0.4 to 2.5 episodes on average."""
    rates = shape(rng, size)
    episodes = rng.poisson(np.exp(rng.uniform(*np.log([0.4, 2.5]))) * rates / rates.mean())
    return Frequencies.from_frame(pd.DataFrame({"episodes": episodes[episodes > 0]}))
