"""Models of a person's number of episodes, in the form that `regression` fits."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import expit

from estimation.numerics.distributions import POISSON, Curve, Family, Flags, Floats, Whole


class Surface(NamedTuple):
    """Each cell's log-likelihood, with its gradient and Hessian in the linear predictors."""

    value: Floats
    gradient: Floats
    hessian: Floats

    @classmethod
    def of(cls, curve: Curve) -> Surface:
        return cls(curve.value, curve.slope[None], curve.curvature[None, None])


class CountModel(ABC):
    """A likelihood and the people whom each observed person stands for.

    `predictors` has a row for each linear predictor and a column a cell.
    """

    # Whether the model describes every class, so that it has fitted counts and can be drawn from.
    complete: ClassVar[bool] = True
    # Whether it takes the people seen once at face value, as Chao's bound does.
    trusts_ones: ClassVar[bool] = True
    # People with fewer episodes are left out of the fit.
    fewest: ClassVar[int] = 1
    # What each linear predictor stands for.
    parts: ClassVar[tuple[str, ...]] = ("rate", "inflation")

    @abstractmethod
    def likelihood(self, predictors: Floats, episodes: Whole, is_open: Flags) -> Surface: ...

    @abstractmethod
    def hidden(self, predictors: Floats) -> Floats:
        """The unseen people for each seen one."""

    def fitted_to(self, episodes: Whole) -> Flags:
        """The classes in the likelihood."""
        return episodes >= self.fewest

    def projected_from(self, episodes: Whole) -> Flags:
        """The classes whose people stand for unseen ones."""
        return self.fitted_to(episodes)

    def sampling_variance(self, predictors: Floats) -> Floats:
        """Each person's share of the variance that is left when the coefficients are known."""
        hidden = self.hidden(predictors)
        return hidden * (1 + hidden)

    def rate(self, predictor: float) -> float:
        """The mean number of episodes, the unseen included."""
        return float(np.exp(predictor))

    def start(self, mean: float) -> list[float]:
        """Intercepts to start from, given the mean number of episodes in the fit."""
        return [float(np.log(max(mean - 1, 1e-3)))]


def _odds_of_zero(family: Family, log_mean: Floats) -> Floats:
    return np.exp(family.exactly(log_mean, 0).value - family.at_least(log_mean, 1).value)


@dataclass(frozen=True)
class Truncated(CountModel):
    """A family without its zero class."""

    family: Family

    def likelihood(self, predictors: Floats, episodes: Whole, is_open: Flags) -> Surface:
        whole = self.family.of_class(predictors[0], episodes, is_open)
        return Surface.of(whole.minus(self.family.at_least(predictors[0], self.fewest)))

    def hidden(self, predictors: Floats) -> Floats:
        return _odds_of_zero(self.family, predictors[0])


@dataclass(frozen=True)
class Repeats(Truncated):
    """A Poisson distribution fitted to the people seen at least twice."""

    family: Family = POISSON
    complete = False
    trusts_ones = False
    fewest = 2

    def hidden(self, predictors: Floats) -> Floats:
        twice = POISSON.at_least(predictors[0], 2).value
        return np.asarray(np.exp(-np.exp(predictors[0]) - twice))

    def sampling_variance(self, predictors: Floats) -> Floats:
        missed = -np.expm1(POISSON.at_least(predictors[0], 2).value)
        return np.asarray(missed * (1 + self.hidden(predictors)) ** 2)


class OnesAndTwos(CountModel):
    """Logistic regression of being seen twice, not once. The Poisson rate is twice the odds."""

    complete = False

    def fitted_to(self, episodes: Whole) -> Flags:
        return episodes <= 2

    def rate(self, predictor: float) -> float:
        return 2 * float(np.exp(predictor))

    def likelihood(self, predictors: Floats, episodes: Whole, is_open: Flags) -> Surface:
        sign = np.where(episodes == 2, 1.0, -1.0)
        other = expit(-sign * predictors[0])
        value = -np.logaddexp(0, -sign * predictors[0])
        return Surface.of(Curve(value, sign * other, -other * expit(sign * predictors[0])))


@dataclass(frozen=True)
class OneInflated(CountModel):
    """A family with extra ones, whose share is the second predictor on the logit scale.

    The share is of the whole population if `of_population`, and else of those observed.
    """

    family: Family
    of_population: bool
    trusts_ones = False

    def likelihood(self, predictors: Floats, episodes: Whole, is_open: Flags) -> Surface:
        log_mean, log_odds = predictors
        whole = self.family.of_class(log_mean, episodes, is_open)
        seen = self.family.at_least(log_mean, 1)
        if not self.of_population:
            whole, seen = whole.minus(seen), seen.minus(seen)
        above = _plus_odds(whole, np.where(episodes == 1, log_odds, -np.inf))
        below = _plus_odds(seen, log_odds)
        return Surface(*(top - bottom for top, bottom in zip(above, below, strict=True)))

    def hidden(self, predictors: Floats) -> Floats:
        log_mean, log_odds = predictors
        if not self.of_population:
            return _odds_of_zero(self.family, log_mean)
        seen = np.logaddexp(self.family.at_least(log_mean, 1).value, log_odds)
        return np.asarray(np.exp(self.family.exactly(log_mean, 0).value - seen))

    def start(self, mean: float) -> list[float]:
        return [float(np.log(mean)), -1.0]


def _plus_odds(curve: Curve, log_odds: Floats) -> Surface:
    """log(exp(curve) + odds), as a function of the log mean and the log odds."""
    extra, own = expit(log_odds - curve.value), expit(curve.value - log_odds)
    both = extra * own
    across = -both * curve.slope
    return Surface(
        np.logaddexp(curve.value, log_odds),
        np.array([own * curve.slope, extra]),
        np.array([[own * curve.curvature + both * curve.slope**2, across], [across, both]]),
    )
