"""Families of models, ranked by AIC or BIC. One rule chooses, in a table and in its replicates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from estimation.loglinear.design import (
    CHAO,
    EQUAL,
    Curve,
    Design,
    Flags,
    Floats,
    Indices,
    Model,
    design_for,
    independence,
    parents,
    up_to_order,
)
from estimation.loglinear.fitting import Fits, Status, fit
from estimation.loglinear.request import Criterion, Search

EQUALLY_GOOD = 2.0
_TIE = 1e-6
# The variance of the log hidden number at which its 95% limits are a quarter and four times it.
_UNSTABLE_VARIANCE = 0.5
_BATCH_CELLS = 2_000_000
_FAMILIES = (CHAO, Curve("Poisson", 2), Curve("Darroch"), Curve("Gamma", 3.5))


@dataclass(frozen=True)
class Ranking:
    """Models fitted to one table. The first is always the simplest."""

    design: Design
    models: Flags
    counts: Floats
    fits: Fits
    criterion: Criterion
    careful: bool = False

    @cached_property
    def parameters(self) -> Floats:
        """How many each model has. Those at −∞ count too, as they do in R."""
        if not self.design.curves:
            return np.asarray(self.fits.used.sum(axis=1), np.float64)
        matrices = (self.design.matrix[1:, used] for used in self.fits.used)
        return np.array([np.linalg.matrix_rank(matrix) for matrix in matrices], np.float64)

    @cached_property
    def _saturated_deviance(self) -> float:
        seen = self.counts[self.counts > 0].tolist()
        return 2 * sum(math.lgamma(count + 1) + count - count * math.log(count) for count in seen)

    def score(self, criterion: Criterion) -> Floats:
        """Each model's AIC or BIC, from the Poisson likelihood."""
        cost = penalty(criterion, self.counts) * self.parameters
        return self._saturated_deviance + self.fits.deviance + cost

    @cached_property
    def gaps(self) -> Floats:
        """How far each model is behind the best: ∞ if it has no estimate."""
        scores = np.where(self.fits.has_estimate, self.score(self.criterion), np.inf)
        return gaps_behind_best(scores)

    @cached_property
    def order(self) -> Indices:
        """The models with an estimate, best first. Ties go to the smaller estimate."""
        rows = np.flatnonzero(self.fits.has_estimate)
        return rows[np.lexsort((self.fits.hidden[rows], self.gaps[rows]))]

    @cached_property
    def best(self) -> int:
        """The chosen model, or the simplest if none has an estimate."""
        return int(choose(self.gaps, self.fits.hidden, self.fits.variance, careful=self.careful))

    @cached_property
    def tied(self) -> Indices:
        """The models that fit exactly as well as the chosen one, if their estimates differ."""
        rows: Indices = self.order[self.gaps[self.order] == self.gaps[self.best]]
        hidden = self.fits.hidden[rows]
        return rows if len(rows) and not np.allclose(hidden, hidden[0], rtol=1e-3) else rows[:0]

    @property
    def left_out(self) -> Indices:
        """The models with no estimate, simplest first."""
        rows = np.flatnonzero(~self.fits.has_estimate)
        return rows[np.argsort(self.parameters[rows], kind="stable")]

    def model(self, row: int) -> Model:
        return self.design.model(self.models[row])


def competing(gaps: Floats) -> Flags:
    """Which models, this far behind the best by AIC or BIC, fit about as well as it does."""
    return gaps <= EQUALLY_GOOD + _TIE


def gaps_behind_best(scores: Floats) -> Floats:
    """Along the last axis. A model with no estimate scores ∞, and its gap is ∞."""
    least = scores.min(axis=-1, keepdims=True)
    return np.asarray(np.round((scores - np.where(np.isinf(least), 0, least)) / _TIE) * _TIE)


def weights(gaps: Floats) -> Floats:
    """exp(−gap/2), scaled to add up to 1 along the last axis."""
    support = np.exp(-gaps / 2)
    return np.asarray(support / np.maximum(support.sum(axis=-1, keepdims=True), 1))


def choose(gaps: Floats, hidden: Floats, variance: Floats, *, careful: bool) -> Indices:
    """The best model along the last axis. Of several that tie, the smallest stands for all.

    In a sparse table the best fit often hangs on one or two people, and its estimate is wild.
    A `careful` choice then takes the best competing model that is not, if there is one.
    Where no model has an estimate, the first is taken.
    """
    if careful:
        steady = competing(gaps) & (variance < _UNSTABLE_VARIANCE)
        gaps = np.where(steady | ~steady.any(axis=-1, keepdims=True), gaps, np.inf)
    best = np.isfinite(gaps) & (gaps == gaps.min(axis=-1, keepdims=True))
    return np.asarray(np.where(best, hidden, np.inf).argmin(axis=-1))


def among_tied(hidden: Floats, tied: Flags) -> Floats:
    """The geometric mean along the last axis, since nothing chooses among models that tie."""
    logs = np.log(np.where(tied, hidden, 1)).sum(axis=-1)
    return np.asarray(np.exp(logs / np.maximum(tied.sum(axis=-1), 1)))


def penalty(criterion: Criterion, counts: Floats) -> Floats:
    """What a parameter costs in each table: 2, or for BIC the log of the number observed."""
    observed = np.maximum(counts.sum(axis=-1), 1)
    return np.asarray(np.log(observed) if criterion == "bic" else np.full_like(observed, 2.0))


def rank(
    models: Sequence[Model], counts: Floats, criterion: Criterion, max_iterations: int
) -> Ranking:
    """Fit these models to a table."""
    design, flags = design_for(len(counts).bit_length() - 1, models)
    fits = fit(design, counts, flags, max_iterations=max_iterations)
    return Ranking(design, flags, counts, fits, criterion)


def search(request: Search, counts: Floats, max_iterations: int) -> Ranking:
    """Fit all the models that a search covers."""
    return replace(_fit_scope(request, counts, max_iterations), careful=request.by_default)


def _fit_scope(request: Search, counts: Floats, max_iterations: int) -> Ranking:
    n_lists = len(counts).bit_length() - 1
    if request.scope == "heterogeneity":
        return rank(_named_models(n_lists), counts, request.criterion, max_iterations)
    seen_on = int(np.bitwise_or.reduce(np.flatnonzero(counts)))
    empty = (len(counts) - 1) & ~seen_on
    if request.scope == "stepwise":
        models = _stepwise(counts, empty, request.criterion, max_iterations)
        return rank(models, counts, request.criterion, max_iterations)
    highest = n_lists - 1 if request.scope == "hierarchical" else min(2, n_lists - 1)
    design, flags = hierarchical_models(n_lists, highest)
    idle = [term.bit_count() > 1 and bool(term & empty) for term in design.terms]
    flags = flags[~flags[:, idle].any(axis=1)]
    fits = fit(design, counts, flags, max_iterations=max_iterations)
    return Ranking(design, flags, counts, fits, request.criterion)


@cache
def hierarchical_models(n_lists: int, highest: int) -> tuple[Design, Flags]:
    """All hierarchical models with every main effect and no term above that order.

    >>> [len(hierarchical_models(lists, lists - 1)[1]) for lists in (2, 3, 4, 5)]
    [1, 8, 113, 6893]
    """
    design, _ = design_for(n_lists, [up_to_order(n_lists, highest)])
    flags = design.flags(independence(n_lists))[None]
    for column, term in enumerate(design.terms):
        if term.bit_count() > 1:
            needed = [design.terms.index(parent) for parent in parents(term)]
            extended = flags[flags[:, needed].all(axis=1)]
            extended[:, column] = True
            flags = np.vstack([flags, extended])
    flags.flags.writeable = False
    return design, flags


def _named_models(n_lists: int) -> list[Model]:
    plain = [Model(curves=(EQUAL,)), independence(n_lists)]
    families = _FAMILIES if n_lists > 2 else ()
    return plain + [
        Model(base.terms, (*base.curves, curve)) for base in plain for curve in families
    ]


def _stepwise(counts: Floats, empty: int, criterion: Criterion, max_iterations: int) -> list[Model]:
    """From independence, add or drop the best term until none helps. Gives every model tried."""
    n_lists = len(counts).bit_length() - 1
    current = independence(n_lists)
    tried = {current: None}
    while True:
        fresh = [each for each in _neighbours(current, n_lists, empty) if each not in tried]
        tried.update(dict.fromkeys(fresh))
        best = rank([current, *fresh], counts, criterion, max_iterations).best
        if best == 0:
            return list(tried)
        current = fresh[best - 1]


def _neighbours(model: Model, n_lists: int, empty: int) -> Iterator[Model]:
    """The hierarchical models with one interaction more or fewer."""
    terms = model.terms
    needed = {parent for term in terms for parent in parents(term)}
    for term in sorted(terms - needed):
        if term.bit_count() > 1:
            yield Model(terms - {term})
    grown = {term | 1 << position for term in terms for position in range(n_lists)}
    for term in sorted(grown - terms):
        if term.bit_count() < n_lists and not term & empty and terms.issuperset(parents(term)):
            yield Model(terms | {term})


def choose_again(ranking: Ranking, rows: Indices, tables: Floats, *, averaged: bool) -> Floats:
    """Each table's hidden number, by the ranking's own rule among the models in these rows."""
    models = ranking.models[rows]
    per_batch = max(1, _BATCH_CELLS // (len(models) * tables.shape[1]))
    found = []
    for start in range(0, len(tables), per_batch):
        batch = tables[start : start + per_batch]
        every_pair = np.repeat(batch, len(models), axis=0), np.tile(models, (len(batch), 1))
        fits, shape = fit(ranking.design, *every_pair), (len(batch), len(models))
        cost = penalty(ranking.criterion, batch)[:, None] * fits.used.sum(axis=1).reshape(shape)
        deviance = np.where(fits.has_estimate, fits.deviance, np.inf).reshape(shape)
        gaps, hidden = gaps_behind_best(deviance + cost), fits.hidden.reshape(shape)
        best = choose(gaps, hidden, fits.variance.reshape(shape), careful=ranking.careful)
        tied = np.isfinite(gaps) & (gaps == gaps[np.arange(len(batch)), best, None])
        # Where no model has an estimate, the first says whether the limit is 0 or infinity.
        chosen = np.where(tied.any(axis=1), among_tied(hidden, tied), hidden[:, 0])
        if averaged:
            average = (weights(gaps) * np.where(np.isfinite(gaps), hidden, 0)).sum(axis=1)
            chosen = np.where(np.isfinite(gaps).any(axis=1), average, chosen)
        found.append(chosen)
    return np.concatenate(found)


def finds_nobody_hidden(ranking: Ranking) -> bool:
    """Whether the lists themselves, and no interaction, put the hidden cell at 0."""
    collapsed = ranking.fits.status[ranking.best] == Status.COLLAPSED
    return bool(collapsed) and not ranking.model(ranking.best).has_interactions
