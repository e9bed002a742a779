"""Maximise the likelihood of many mixtures of truncated Poissons at once.

A truncated Poisson tends to a point mass at 1 as its rate goes to 0, so the likelihood is smooth
right up to the boundary. Newton's method on the rate itself, held above a floor, therefore
arrives there in a few steps, where EM would creep towards it for ever.

The likelihood is that of independent Poisson counts in the classes. It has the multinomial
one's maximum, and frees the components' sizes from having to add up.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from estimation.numerics.distributions import POISSON, Curve, Flags, Floats, Whole

RATE_FLOOR = 1e-7
MOST_STEPS = 500
_GAIN_LEFT = 1e-9
_LONGEST_STEP = 2.0


@dataclass
class Classes:
    """The classes of a batch of tables. The last means "or more" if `open_last`."""

    episodes: Whole
    open_last: bool

    @property
    def rate_ceiling(self) -> float:
        top = float(self.episodes[-1])
        return float(top + (8 * top**0.5 + 20 if self.open_last else 1))

    def log_chances(self, rates: Floats) -> Curve:
        """Each class's truncated log-probability, on a new last axis, as a curve in the rate."""
        rates = rates[..., None]
        seen, log_rates = -np.expm1(-rates), np.log(rates)
        log_seen, odds = np.log(seen), np.exp(-rates) / seen
        value = self.episodes * log_rates - (rates + log_seen) - gammaln(self.episodes + 1)
        per_rate = self.episodes / rates
        slope = per_rate - 1 / seen
        curvature = odds / seen - per_rate / rates
        if self.open_last:
            tail = POISSON.at_least(log_rates, int(self.episodes[-1]))
            value[..., -1:] = tail.value - log_seen
            slope[..., -1:] = tail.slope / rates - odds
            curvature[..., -1:] = (tail.curvature - tail.slope) / rates**2 + odds / seen
        return Curve(value, slope, curvature)


class Mixtures(NamedTuple):
    """A mixture a row: its components' rates, and the observed people in each component."""

    rates: Floats
    sizes: Floats

    @property
    def populations(self) -> Floats:
        """The people of each component, seen or not."""
        return self.sizes / -np.expm1(-self.rates)

    def take(self, rows: Whole | Flags) -> Mixtures:
        return Mixtures(self.rates[rows], self.sizes[rows])


class Surface(NamedTuple):
    """The objective, its gradient and its curvature, in the log sizes and then the rates."""

    value: Floats
    gradient: Floats
    information: Floats
    scale: Floats


class Maximum(NamedTuple):
    """Where the steps from each start ended. `value` is the log-likelihood, less any penalty."""

    mixtures: Mixtures
    value: Floats
    converged: Flags


def log_fitted(classes: Classes, mixtures: Mixtures) -> Floats:
    """The logarithm of the fitted people in each class."""
    joint = classes.log_chances(mixtures.rates).value + np.log(mixtures.sizes)[..., None]
    return np.asarray(np.logaddexp.reduce(joint, axis=1))


def surface(classes: Classes, counts: Floats, point: Floats, prior_odds: Floats | None) -> Surface:
    """The objective at each row of `point`, for the table in the same row of `counts`."""
    k = point.shape[1] // 2
    log_sizes, rates = point[:, :k], point[:, k:]
    sizes = np.exp(log_sizes)
    chance = classes.log_chances(rates)
    joint = chance.value + log_sizes[..., None]
    peak = joint.max(axis=1, keepdims=True)
    parts = np.exp(joint - peak)
    whole = parts.sum(axis=1, keepdims=True)
    posterior = parts / whole
    value = (counts * (peak + np.log(whole))[:, 0]).sum(axis=1) - sizes.sum(axis=1)

    scores = np.concatenate([posterior, posterior * chance.slope], axis=1)
    weighted = scores * counts[:, None]
    gradient = weighted.sum(axis=2)
    information = weighted @ scores.transpose(0, 2, 1)
    by_size, by_rate = np.arange(k), np.arange(k, 2 * k)
    gradient[:, :k] -= sizes
    information[:, by_size, by_size] -= gradient[:, :k]
    information[:, by_size, by_rate] -= gradient[:, k:]
    information[:, by_rate, by_size] -= gradient[:, k:]
    bend = (weighted[:, :k] * (chance.slope**2 + chance.curvature)).sum(axis=2)
    information[:, by_rate, by_rate] -= bend
    # Roughly each parameter's standard error if the components' members were known.
    scale = np.sqrt(np.concatenate([np.ones_like(rates), rates + 0.3], axis=1) / np.tile(sizes, 2))
    result = Surface(value, gradient, information, scale)
    return result if prior_odds is None else _penalised(result, rates, sizes, prior_odds)


def _penalised(plain: Surface, rates: Floats, sizes: Floats, prior_odds: Floats) -> Surface:
    """Less (θ − μ)²/2μ where the odds θ of being unseen exceed the prior odds μ."""
    k = rates.shape[1]
    shares = sizes / sizes.sum(axis=1, keepdims=True)
    own = np.exp(-rates) / -np.expm1(-rates)
    own_slope = -own * (1 + own)
    odds = (shares * own).sum(axis=1)
    slope = np.concatenate([shares * (own - odds[:, None]), shares * own_slope], axis=1)
    across = np.concatenate([shares, np.zeros_like(shares)], axis=1)[:, :, None] * slope[:, None]
    bend = -across - across.transpose(0, 2, 1)
    by_size, by_rate = np.arange(k), np.arange(k, 2 * k)
    bend[:, by_size, by_size] += slope[:, :k]
    bend[:, by_size, by_rate] += slope[:, k:]
    bend[:, by_rate, by_size] += slope[:, k:]
    bend[:, by_rate, by_rate] -= slope[:, k:] * (1 + 2 * own)

    excess = np.maximum(odds - prior_odds, 0)
    pull, stiffness = excess / prior_odds, (excess > 0) / prior_odds
    outer = slope[:, :, None] * slope[:, None]
    return Surface(
        plain.value - excess * pull / 2,
        plain.gradient - pull[:, None] * slope,
        plain.information + stiffness[:, None, None] * outer + pull[:, None, None] * bend,
        plain.scale,
    )


def maximise(
    classes: Classes,
    counts: Floats,
    start: Mixtures,
    *,
    pinned: Flags | None = None,
    prior_odds: Floats | None = None,
) -> Maximum:
    """Damped Newton steps from each start, until no gain is left.

    In `pinned` rows the first component's rate stays where it starts.
    """
    rows, k = start.rates.shape
    point = np.concatenate([np.log(start.sizes), start.rates], axis=1)
    lowest = np.repeat([-30.0, RATE_FLOOR], k)
    highest = np.repeat([np.inf, classes.rate_ceiling], k)
    point = point.clip(lowest, highest)
    held = np.zeros(point.shape, bool)
    held[:, k] = False if pinned is None else pinned
    ended, values, converged = point.copy(), np.empty(rows), np.zeros(rows, bool)
    people = counts.sum(axis=1)

    active, damping = np.arange(rows), np.full(rows, 1e-2)
    here = surface(classes, counts, point, prior_odds)
    for _ in range(MOST_STEPS):
        blocked = np.where(here.gradient < 0, point <= lowest, point >= highest)
        step, gain_left = _step(here, ~(blocked | held), damping)
        reach = np.concatenate([np.ones((len(point), k)), 1 + point[:, k:] / 2], axis=1)
        step /= np.maximum(np.abs(step / reach).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
        trial = (point + step).clip(lowest, highest)
        there = surface(classes, counts, trial, prior_odds)
        noise = 1e-14 * (np.abs(here.value) + people[active])
        better = there.value >= here.value - noise
        damping = np.where(better, damping / 5, np.maximum(damping * 8, 1e-9))
        point[better] = trial[better]
        for old, new in zip(here, there, strict=True):
            old[better] = new[better]

        done = gain_left < _GAIN_LEFT + noise
        ended[active], values[active], converged[active] = point, here.value, done
        if done.all():
            break
        if done.any():
            going = ~done
            active, point, damping = active[going], point[going], damping[going]
            counts, held = counts[going], held[going]
            prior_odds = None if prior_odds is None else prior_odds[going]
            here = Surface(*(part[going] for part in here))

    order = np.argsort(ended[:, k:], axis=1)
    sizes = np.exp(np.take_along_axis(ended[:, :k], order, axis=1))
    sizes *= (people / sizes.sum(axis=1))[:, None]
    mixtures = Mixtures(np.take_along_axis(ended[:, k:], order, axis=1), sizes)
    return Maximum(mixtures, values + people - people * np.log(people), converged)


def _step(here: Surface, free: Flags, damping: Floats) -> tuple[Floats, Floats]:
    """The damped step in the free parameters, and twice the gain of the undamped one."""
    scale = here.scale * free
    curvatures, axes = np.linalg.eigh(here.information * scale[:, :, None] * scale[:, None])
    slopes = ((here.gradient * scale)[:, None] @ axes)[:, 0]
    curvatures = np.abs(curvatures) + 1e-13
    along = slopes / (curvatures + damping[:, None])
    return (axes @ along[:, :, None])[:, :, 0] * scale, (slopes**2 / curvatures).sum(axis=1)


def variance(
    classes: Classes, counts: Floats, mixture: Mixtures, prior_odds: Floats | None
) -> float:
    """The delta method's variance of N̂ − N, for a batch of one."""
    point = np.concatenate([np.log(mixture.sizes), mixture.rates], axis=1)
    here = surface(classes, counts, point, prior_odds)
    people, rates, scale = mixture.populations[0], mixture.rates[0], here.scale[0]
    slope = np.concatenate([people, people * np.exp(-rates) / np.expm1(-rates)]) * scale
    curvatures, axes = np.linalg.eigh(here.information[0] * np.outer(scale, scale))
    # Poisson counts make the population itself Poisson, whose variance is no error of N̂.
    total = ((slope @ axes) ** 2 / (np.abs(curvatures) + 1e-13)).sum()
    return max(float(total - people.sum()), 0.0)
