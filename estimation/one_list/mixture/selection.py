"""Fit mixtures of one, two, three... components to many tables at once, and choose among them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from estimation.numerics.distributions import Flags, Floats, Whole
from estimation.one_list.chao import corrected_hidden
from estimation.one_list.mixture.newton import (
    RATE_FLOOR,
    Classes,
    Maximum,
    Mixtures,
    log_fitted,
    maximise,
)

MOST_COMPONENTS = 25
GRADIENT_TOLERANCE = 1e-6
# Half the 95% point of χ² on one degree of freedom.
BOUNDARY_REJECTED = 1.92
_RUNAWAY = 10.0
_NO_GAIN = 1e-6
_NUMBERS_AT_ONCE = 400_000


@dataclass(frozen=True)
class Stage:
    """The best mixtures of k components, for those `rows` of a batch that gain by the k-th.

    `gradient` is the gradient function's maximum, which is 1 at the NPMLE and more elsewhere.
    `boundary_gap` is the log-likelihood lost by forcing one rate to 0. `estimate` is infinite
    at the boundary.
    """

    components: int
    rows: Whole
    mixtures: Mixtures
    log_likelihood: Floats
    bic: Floats
    gradient: Floats
    boundary_gap: Floats
    estimate: Floats
    converged: Flags
    penalised: bool = False


def most_components(classes: Classes) -> int:
    """The most components whose 2k − 1 parameters the classes can tell."""
    return max(1, min((int(classes.episodes[-1]) + (not classes.open_last)) // 2, MOST_COMPONENTS))


def chao_odds(classes: Classes, counts: Floats) -> Floats:
    """The unseen for each seen person, by Chao's bias-corrected bound; at least one in all."""
    once, twice = (counts[:, classes.episodes == times].sum(axis=1) for times in (1, 2))
    return np.asarray(np.maximum(corrected_hidden(once, twice), 1) / counts.sum(axis=1))


def search(
    classes: Classes, counts: Floats, most: int, *, penalised: bool, until_bic_wins: bool = False
) -> Iterator[Stage]:
    """Add components until each table has its NPMLE, or `most` of them.

    With `until_bic_wins` a table also stops once no further component can lower its BIC, or
    two in a row have not.
    """
    grid = _grid(classes)
    log_grid = classes.log_chances(grid).value
    people = counts.sum(axis=1)
    saturated = (counts * np.log(np.maximum(counts, 1) / people[:, None])).sum(axis=1)
    best_bic, best_k = np.full(len(counts), np.inf), np.ones(len(counts))
    rows = np.arange(len(counts))
    mean = counts @ classes.episodes / people
    start = Mixtures(np.minimum(2 * (mean - 1), mean)[:, None], people[:, None])
    maximum, gap = maximise(classes, counts, start), np.full(len(counts), np.inf)

    for k in range(1, most + 1):
        gradients = _gradients(classes, counts[rows], maximum.mixtures, log_grid)
        stage = _stage(classes, counts[rows], rows, maximum, gap, gradients.max(axis=1))
        shown = _with_penalty(classes, counts[rows], stage) if penalised else stage
        yield shown

        going = stage.gradient > 1 + GRADIENT_TOLERANCE
        if until_bic_wins:
            best_k[rows[shown.bic < best_bic[rows]]] = k
            best_bic[rows] = np.minimum(best_bic[rows], shown.bic)
            # No mixture beats the table's own shares, nor gains more than n·log(gradient).
            limit = maximum.value + people[rows] * np.log(stage.gradient)
            hope = (2 * k + 1) * np.log(people[rows]) - 2 * np.minimum(limit, saturated[rows])
            going &= (hope < best_bic[rows]) & (k < best_k[rows] + 2)
        if k == most or not going.any():
            return
        rows, before = rows[going], maximum.value[going]
        starts = _starts(
            classes, counts[rows], maximum.mixtures.take(going), grid, gradients[going]
        )
        maximum, gap = _best_of(classes, counts[rows], starts, first_pinned=True)
        gained = maximum.value > before + _NO_GAIN + 1e-12 * np.abs(before)
        if not gained.any():
            return
        rows, gap = rows[gained], gap[gained]
        maximum = Maximum(
            maximum.mixtures.take(gained), maximum.value[gained], maximum.converged[gained]
        )


def choose(
    classes: Classes, counts: Floats, most: int, *, by_bic: bool, penalised: bool
) -> tuple[Floats, Whole]:
    """Each table's N̂ and number of components: by BIC, or else the most that gain anything.

    N̂ is infinite at the boundary, and NaN where the fit has not converged.
    """
    estimates, components = np.full(len(counts), np.nan), np.zeros(len(counts), np.int64)
    bic = np.full(len(counts), np.inf)
    for stage in search(classes, counts, most, penalised=penalised, until_bic_wins=by_bic):
        wins = stage.bic < bic[stage.rows] if by_bic else np.ones(len(stage.rows), bool)
        rows = stage.rows[wins]
        estimates[rows] = np.where(stage.converged, stage.estimate, np.nan)[wins]
        components[rows], bic[rows] = stage.components, stage.bic[wins]
    return estimates, components


def resume(classes: Classes, counts: Floats, start: Mixtures, *, penalised: bool) -> Stage:
    """The maximum nearest to `start`, with the check on the boundary but no search for others."""
    if start.rates.shape[1] == 1:
        maximum, gap = maximise(classes, counts, start), np.full(len(counts), np.inf)
    else:
        at_zero = Mixtures(start.rates.copy(), start.sizes)
        at_zero.rates[:, 0] = RATE_FLOOR
        maximum, gap = _best_of(classes, counts, [at_zero, start], first_pinned=True)
    rows = np.arange(len(counts))
    stage = _stage(classes, counts, rows, maximum, gap, np.full(len(counts), np.nan))
    return _with_penalty(classes, counts, stage) if penalised else stage


def _grid(classes: Classes) -> Floats:
    """Rates to try a new component at: even in the square root, and dense near 0."""
    top = classes.rate_ceiling
    even = np.linspace(0.2, top**0.5, int(np.clip(25 * top**0.5, 60, 300))) ** 2
    sparse_classes = classes.episodes[classes.episodes > 100]
    return np.unique(
        np.concatenate([[RATE_FLOOR], np.geomspace(1e-3, 0.03, 8), even, sparse_classes])
    )


def _gradients(classes: Classes, counts: Floats, mixtures: Mixtures, log_grid: Floats) -> Floats:
    """d(λ) = Σₓ fₓ·p(x | λ)/f̂ₓ: above 1 wherever a new component would raise the likelihood."""
    ratios = counts * np.exp(np.minimum(-log_fitted(classes, mixtures), 600))
    return np.asarray(ratios @ np.exp(log_grid).T)


def _stage(
    classes: Classes, counts: Floats, rows: Whole, maximum: Maximum, gap: Floats, gradient: Floats
) -> Stage:
    k, people = maximum.mixtures.rates.shape[1], counts.sum(axis=1)
    estimate = maximum.mixtures.populations.sum(axis=1)
    # A rate that stops just short of 0 gives as absurd a figure as one that gets there.
    far_out = estimate / people - 1 > _RUNAWAY * chao_odds(classes, counts)
    at_zero = maximum.mixtures.rates[:, 0] <= RATE_FLOOR
    unbounded = at_zero | (far_out & (gap < BOUNDARY_REJECTED))
    return Stage(
        components=k,
        rows=rows,
        mixtures=maximum.mixtures,
        log_likelihood=maximum.value,
        bic=(2 * k - 1) * np.log(people) - 2 * maximum.value,
        gradient=gradient,
        boundary_gap=gap,
        estimate=np.where(unbounded, np.inf, estimate),
        converged=maximum.converged,
    )


def _with_penalty(classes: Classes, counts: Floats, stage: Stage) -> Stage:
    """The same stage refitted under the penalty, from rates that are clear of 0."""
    odds, people = chao_odds(classes, counts), counts.sum(axis=1)
    rates, sizes = stage.mixtures
    # The rate at which the lowest component alone would hide Chao's number, and a multiple.
    lowest = np.log1p(sizes[:, :1] / (people * odds)[:, None])
    lifted = [
        np.hstack([np.maximum(rates[:, :1], lowest * part), rates[:, 1:]]) for part in (0.5, 1)
    ]
    maximum, _ = _best_of(classes, counts, [Mixtures(each, sizes) for each in lifted], odds=odds)
    fitted = log_fitted(classes, maximum.mixtures) - np.log(people)[:, None]
    no_repeats = counts[:, classes.episodes > 1].sum(axis=1) == 0
    return replace(
        stage,
        mixtures=maximum.mixtures,
        log_likelihood=(counts * fitted).sum(axis=1),
        bic=(2 * stage.components - 1) * np.log(people) - 2 * maximum.value,
        estimate=np.where(no_repeats, np.inf, maximum.mixtures.populations.sum(axis=1)),
        converged=maximum.converged,
        penalised=True,
    )


def _starts(
    classes: Classes, counts: Floats, mixtures: Mixtures, grid: Floats, gradients: Floats
) -> list[Mixtures]:
    """Ways to add a component: at rate 0, at the gradient function's peaks, or by a split."""
    rows, (rates, sizes) = np.arange(len(counts)), mixtures
    people, fitted = counts.sum(axis=1), log_fitted(classes, mixtures)

    def added(rate: Floats) -> Mixtures:
        # A few EM steps on the newcomer's share alone.
        own = classes.log_chances(rate).value + np.log(people)[:, None]
        ratio, share = np.exp(np.clip(own - fitted, -300, 300)), np.full((len(rows), 1), 0.02)
        for _ in range(3):
            posterior = share * ratio / (share * ratio + 1 - share)
            share = ((counts * posterior).sum(axis=1) / people).clip(1e-9, 0.9)[:, None]
        newcomer = share * people[:, None]
        return Mixtures(np.column_stack([rate, rates]), np.hstack([newcomer, sizes * (1 - share)]))

    def split(which: Whole) -> Mixtures:
        rate, half = rates[rows, which], sizes[rows, which] / 2
        spread = np.minimum(0.6 * np.sqrt(rate + 0.01), 0.6 * rate + 0.01)
        moved, halved = rates.copy(), sizes.copy()
        moved[rows, which], halved[rows, which] = rate + spread, half
        return Mixtures(np.column_stack([rate - spread, moved]), np.column_stack([half, halved]))

    padded = np.pad(gradients, ((0, 0), (1, 1)))
    peaks = np.where((gradients >= padded[:, :-2]) & (gradients > padded[:, 2:]), gradients, 0)
    k = rates.shape[1]
    highest = np.argsort(-peaks, axis=1)[:, : min(k + 1, 3)]
    highest = np.where(np.take_along_axis(peaks, highest, axis=1) > 1, highest, highest[:, :1])
    largest = np.argsort(-sizes, axis=1)[:, :3]
    return [
        added(np.full(len(rows), RATE_FLOOR)),
        *(added(grid[peak]) for peak in highest.T),
        *(split(which) for which in largest.T),
    ]


def _best_of(
    classes: Classes,
    counts: Floats,
    starts: list[Mixtures],
    *,
    first_pinned: bool = False,
    odds: Floats | None = None,
) -> tuple[Maximum, Floats]:
    """Each table's highest maximum, and how far the first start's falls short of it."""
    tables, k = starts[0].rates.shape
    start = Mixtures(*(np.concatenate(part) for part in zip(*starts, strict=True)))
    table = np.tile(np.arange(tables), len(starts))
    pinned = (np.arange(len(table)) < tables) & first_pinned
    batches = -(-len(table) * k * counts.shape[1] // _NUMBERS_AT_ONCE)
    maxima = [
        maximise(
            classes,
            counts[table[batch]],
            start.take(batch),
            pinned=pinned[batch],
            prior_odds=None if odds is None else odds[table[batch]],
        )
        for batch in np.array_split(np.arange(len(table)), min(batches, len(table)))
    ]
    found, value, converged = zip(*maxima, strict=True)
    mixtures = Mixtures(*(np.concatenate(part) for part in zip(*found, strict=True)))
    values, settled = np.concatenate(value), np.concatenate(converged)
    # Among maxima of the same height, one that has converged.
    winner = (values + _NO_GAIN * settled).reshape(-1, tables).argmax(axis=0)
    best = winner * tables + np.arange(tables)
    return Maximum(mixtures.take(best), values[best], settled[best]), values[best] - values[:tables]
