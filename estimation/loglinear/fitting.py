"""Poisson fits of many log-linear models and tables at once, by Newton's method on arrays.

Empty cells can send coefficients to infinity. The fit follows them to the limit (the extended
maximum likelihood estimate) and then asks whether the cells that are left fix the hidden one.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from estimation.loglinear.design import Design, Flags, Floats, Indices
from estimation.numerics.laplace import LARGEST_RISE

MAX_ITERATIONS = 200
_BATCH_VALUES = 300_000
_NEGLIGIBLE_LOG_COUNT = -25.0
_RIDGE = 1e-13
_RANK_RIDGE = 1e-10
_SINGULAR = 1e6


class Status(IntEnum):
    """What became of a fit. The first two have an estimate."""

    REGULAR = 0
    EXTENDED = 1  # some coefficient is infinite or arbitrary, but the hidden cell is not
    COLLAPSED = 2  # the hidden cell goes to 0
    UNBOUNDED = 3
    UNIDENTIFIED = 4
    NOT_CONVERGED = 5


@dataclass(frozen=True)
class Fits:
    """A row a fit. A coefficient is −∞ where nobody is on all its lists, and 0 where unused."""

    coefficients: Floats
    used: Flags
    fitted: Floats
    variance: Floats  # of the intercept
    deviance: Floats
    status: NDArray[np.int8]

    @property
    def has_estimate(self) -> Flags:
        return self.status <= Status.EXTENDED

    @property
    def hidden(self) -> Floats:
        """The fitted hidden cell: 0 or ∞ at a boundary, NaN where the data do not fix it."""
        regular = np.exp(np.where(self.has_estimate, self.coefficients[:, 0], np.nan))
        at_boundary = [self.status == Status.COLLAPSED, self.status == Status.UNBOUNDED]
        return np.select(at_boundary, [0.0, np.inf], regular)

    @property
    def se(self) -> Floats:
        """The standard error of N̂: that of the fitted hidden cell, and its own Poisson noise."""
        hidden = np.where(self.has_estimate, self.hidden, np.nan)
        return np.asarray(np.sqrt(hidden + hidden**2 * self.variance))

    def take(self, rows: Indices | list[int]) -> Fits:
        return Fits(*(getattr(self, each.name)[rows] for each in fields(self)))

    def _put(self, rows: Indices, other: Fits) -> None:
        for each in fields(self):
            getattr(self, each.name)[rows] = getattr(other, each.name)


def fit(
    design: Design,
    counts: Floats,
    models: Flags,
    *,
    complete: bool = False,
    max_iterations: int = MAX_ITERATIONS,
) -> Fits:
    """Fit each row of `models` to that row of `counts`; a single row of either serves for all.

    With `complete`, the hidden cell's count is taken as known. Chao's coefficients that come
    out negative are dropped one at a time, the first first.
    """
    counts, models = np.atleast_2d(counts), np.atleast_2d(models)
    size = max(len(counts), len(models))
    counts = np.broadcast_to(counts, (size, counts.shape[1]))
    models = np.broadcast_to(models, (size, models.shape[1]))
    fits = _fit_freely(design, counts, models, complete, max_iterations)
    while (negative := (fits.coefficients < 0) & design.never_negative).any():
        rows = np.flatnonzero(negative.any(axis=1))
        smaller = fits.used[rows]
        smaller[np.arange(len(rows)), negative[rows].argmax(axis=1)] = False
        fits._put(rows, _fit_freely(design, counts[rows], smaller, complete, max_iterations))
    return fits


def _fit_freely(
    design: Design, counts: Floats, models: Flags, complete: bool, max_iterations: int
) -> Fits:
    """Fit in batches of models with equally many finite coefficients."""
    size, n_cells = counts.shape
    fits = Fits(
        coefficients=np.zeros(models.shape),
        used=models.copy(),
        fitted=np.zeros(counts.shape),
        variance=np.full(size, np.nan),
        deviance=np.zeros(size),
        status=np.full(size, Status.UNIDENTIFIED, np.int8),
    )
    finite = models & (counts @ design.matrix > 0)
    widths = finite.sum(axis=1)
    for width in np.unique(widths[widths > 0]).tolist():
        group = np.flatnonzero(widths == width)
        step = max(1, _BATCH_VALUES // (width**2 + n_cells))
        for rows in (group[start : start + step] for start in range(0, len(group), step)):
            batch = _Batch.of(design, counts[rows], models[rows], finite[rows], complete)
            fits._put(rows, _summarise(batch, models[rows], *_maximise(batch, max_iterations)))
    return fits


@dataclass(frozen=True)
class _Batch:
    """Fits of one width. `live` cells are those that no coefficient of −∞ forces to 0."""

    design: Design
    counts: Floats
    live: Flags
    columns: Indices
    products: Indices

    @classmethod
    def of(
        cls, design: Design, counts: Floats, models: Flags, finite: Flags, complete: bool
    ) -> _Batch:
        live = (models & ~finite) @ design.matrix.T == 0
        live[:, 0] = complete
        columns = np.nonzero(finite)[1].reshape(len(counts), -1)
        products = design.products[1][columns[:, :, None], columns[:, None, :]]
        return cls(design, counts, live, columns, products)

    def take(self, rows: Flags | Indices) -> _Batch:
        parts = (self.counts[rows], self.live[rows], self.columns[rows], self.products[rows])
        return _Batch(self.design, *parts)

    def information(self, weights: Floats) -> Floats:
        sums = weights @ self.design.products[0]
        offsets = np.arange(0, sums.size, sums.shape[1])
        return np.take(sums, self.products + offsets[:, None, None])

    def solve(self, weights: Floats, right: Floats, ridge: float = 0.0) -> Floats:
        """Solve X'WX b = right, with a trace added to the diagonal in case X'WX is singular."""
        information = self.information(weights)
        diagonal = np.einsum("bii->bi", information)
        diagonal += _RIDGE * diagonal + ridge + 1e-300
        return np.asarray(np.linalg.solve(information, right[:, :, None])[:, :, 0], np.float64)

    def totals(self, values: Floats) -> Floats:
        """X'v."""
        return (values @ self.design.matrix)[np.arange(len(values))[:, None], self.columns]

    def widen(self, coefficients: Floats) -> Floats:
        wide = np.zeros((len(coefficients), self.design.matrix.shape[1]))
        wide[np.arange(len(wide))[:, None], self.columns] = coefficients
        return wide

    def predict(self, coefficients: Floats) -> Floats:
        """Xb in the live cells, 0 elsewhere."""
        return (self.widen(coefficients) @ self.design.matrix.T) * self.live

    def intercept(self) -> Floats:
        unit = np.zeros(self.columns.shape)
        unit[:, 0] = 1
        return unit

    @property
    def tolerance(self) -> Floats:
        """The gain in log-likelihood that counts as none, above the rounding in large tables."""
        return np.asarray(np.maximum(1e-9, 1e-12 * self.counts.sum(axis=1)))


def _maximise(batch: _Batch, max_iterations: int) -> tuple[Floats, Floats, Flags]:
    """The coefficients, the intercept's last step, and whether each fit converged."""
    smoothed = (batch.counts + 0.1) * batch.live
    working = smoothed * np.log(batch.counts + 0.1) + batch.counts - smoothed
    coefficients = batch.solve(smoothed, batch.totals(working))
    drift = np.zeros(len(coefficients))
    converged = np.zeros(len(coefficients), np.bool_)
    rows, tolerance = np.arange(len(coefficients)), batch.tolerance
    log_fitted = batch.predict(coefficients)
    for _ in range(max_iterations):
        fitted = np.exp(log_fitted) * batch.live
        score = batch.totals(batch.counts - fitted)
        step = batch.solve(fitted, score)
        change = batch.predict(step)
        allowed = np.maximum(LARGEST_RISE, _NEGLIGIBLE_LOG_COUNT - log_fitted)
        damping = np.maximum((change / allowed).max(axis=1), 1.0)[:, None]
        coefficients[rows] += step / damping
        log_fitted += change / damping
        done = np.abs((score * step).sum(axis=1)) < tolerance[rows]
        if done.any():
            converged[rows[done]], drift[rows[done]] = True, step[done, 0]
            if done.all():
                break
            batch, rows, log_fitted = batch.take(~done), rows[~done], log_fitted[~done]
    return coefficients, drift, converged


def _summarise(
    batch: _Batch, models: Flags, coefficients: Floats, drift: Floats, converged: Flags
) -> Fits:
    counts = batch.counts
    log_fitted = batch.predict(coefficients)
    fitted = np.exp(log_fitted) * batch.live
    log_ratio = np.log(np.where(counts > 0, counts, 1.0)) - log_fitted
    wide = batch.widen(coefficients)
    wide[models & (batch.widen(np.ones_like(coefficients)) == 0)] = -np.inf
    status = _classify(batch, fitted, drift)
    status[~converged] = Status.NOT_CONVERGED
    variance = batch.solve(fitted, batch.intercept())[:, 0]
    return Fits(
        coefficients=wide,
        used=models,
        fitted=fitted,
        variance=np.where(status <= Status.EXTENDED, variance, np.nan),
        deviance=np.maximum(2 * (counts * log_ratio - counts + fitted).sum(axis=1), 0.0),
        status=status,
    )


def _classify(batch: _Batch, fitted: Floats, drift: Floats) -> NDArray[np.int8]:
    """The estimate exists if the design has full rank on the cells whose fit stays above 0."""
    status = np.full(len(fitted), Status.REGULAR, np.int8)
    support: Flags = (batch.counts > 0) | (fitted > 100 * batch.tolerance[:, None])
    # Distinct terms have full rank on a full table, unless they are all the terms there are.
    surely_regular = support[:, 1:].all(axis=1) & (batch.columns.shape[1] < fitted.shape[1])
    rows = np.flatnonzero(~surely_regular | bool(batch.design.curves))
    if not len(rows):
        return status
    batch, support = batch.take(rows), support[rows]
    # An arbitrary combination of the coefficients is fixed only if all of them are.
    arbitrary = np.random.default_rng(0).standard_normal(len(batch.design.scales))
    deficient = ~_determined(batch, support, arbitrary[batch.columns])
    if not deficient.any():
        return status
    batch, support, rows = batch.take(deficient), support[deficient], rows[deficient]
    status[rows] = np.select(
        [
            _determined(batch, support, batch.intercept()),
            ~_determined(batch, batch.live, batch.intercept()),
            drift[rows] > 1e-3,
            drift[rows] < -1e-3,
        ],
        [Status.EXTENDED, Status.UNIDENTIFIED, Status.UNBOUNDED, Status.COLLAPSED],
        Status.UNIDENTIFIED,
    )
    return status


def _determined(batch: _Batch, cells: Flags, combination: Floats) -> Flags:
    """Whether these cells fix that combination of the coefficients."""
    solution = batch.solve(cells.astype(np.float64), combination, _RANK_RIDGE)
    return np.asarray(np.abs(solution).max(axis=1) < _SINGULAR)
