"""`ensemble` for three to ten lists."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from estimation.ensemble.extrapolation import RATIOS, extrapolated
from estimation.ensemble.priors import (
    EVERY_PAIR,
    HETEROGENEITY,
    Dependence,
    design,
    pairs_of,
    priors,
)
from estimation.ensemble.summary import summarised
from estimation.loglinear.design import MOST_LISTS, cell_counts
from estimation.loglinear.diagnostics import table_warnings
from estimation.loglinear.refitting import fit_with_influence
from estimation.numerics.averaging import normalised
from estimation.numerics.distributions import Floats, Whole, poisson_deviance
from estimation.numerics.laplace import Posteriors, posteriors
from estimation.result import Estimate, with_diagnostics
from estimation.several_lists.overlap import overlap_warnings, refusal, without_empty_lists
from estimation.tables.histories import Histories
from notices import Notice

# The search goes on from sets of pairs whose log weight is this near the best: about 7 to 1.
_NEAR_BEST = 2.0
# Each round can add one pair. A table that needs more is one in which every pair depends.
_MOST_ROUNDS = 8
_NEGLIGIBLE_WEIGHT = 1e-5
_BAD_FIT = 0.01
_PEOPLE = ("people alike", *(f"people differ {how}" for how in ("a little", "clearly", "widely")))


def from_histories(histories: Histories, level: float) -> Estimate:
    """The average over levels of heterogeneity and sets of dependent pairs."""
    if refused := refusal("ensemble", histories, level, most_lists=MOST_LISTS, needs_three=True):
        return refused
    filled = without_empty_lists(histories)
    counts, n_lists = cell_counts(filled), len(filled.lists)

    models = first = _search(counts[1:], n_lists)
    if first.p_value < _BAD_FIT:
        # Quasi-likelihood: the table counts for as many people as would explain its misfit.
        models = _search(counts[1:] / first.dispersion, n_lists)
    scale = histories.observed / models.counts.sum()
    average = extrapolated(models.fits, models.dependences, n_lists, scale)
    names = np.repeat(list(models.names(filled.lists)), len(RATIOS)).tolist()
    people_differ = float(models.weights[models.levels > 0].sum())
    result = summarised(average, names, people_differ, histories.observed, level)
    details = {
        "lists_depend": float(
            models.weights[[d != Dependence() for d in models.dependences]].sum()
        ),
        "p_value": first.p_value,
        "dispersion": scale,
    }
    influence = models.weights @ models.fits.covariances[:, 0] @ design(n_lists).T / scale
    fit = fit_with_influence(counts, scale * models.fitted, influence, filled.lists)
    result = with_diagnostics(result, details, fit=fit)
    return result.warn(*_warnings(first, filled), *overlap_warnings(filled))


@dataclass(frozen=True)
class _Models:
    """Those with some weight. `levels` are places in `HETEROGENEITY`."""

    counts: Floats
    n_lists: int
    fits: Posteriors
    dependences: Sequence[Dependence]
    levels: Whole

    @cached_property
    def weights(self) -> Floats:
        return normalised(self.fits.log_weight)

    @cached_property
    def fitted(self) -> Floats:
        return np.asarray(self.weights @ np.exp(self.fits.modes @ design(self.n_lists).T))

    @cached_property
    def df(self) -> float:
        return len(self.counts) - float(self.weights @ self.fits.parameters)

    @cached_property
    def dispersion(self) -> float:
        """Sparse cells can swell either the deviance or Pearson's χ², so the smaller counts."""
        counts, fitted = self.counts, np.maximum(self.fitted, 1e-12)
        deviance = poisson_deviance(counts, fitted)
        return float(min(deviance, ((counts - fitted) ** 2 / fitted).sum()) / max(self.df, 1))

    @cached_property
    def p_value(self) -> float:
        return float(chdtrc(self.df, self.df * self.dispersion)) if self.df >= 1 else np.nan

    def names(self, lists: Sequence[str]) -> Iterator[str]:
        for dependence, level in zip(self.dependences, self.levels.tolist(), strict=True):
            pairs = ", ".join(f"{lists[i]} & {lists[j]}" for i, j in sorted(dependence.strong))
            pairs = "all pairs" if dependence.spread else pairs
            yield f"{_PEOPLE[level]}; " + (f"{pairs} depend" if pairs else "lists independent")


def _search(counts: Floats, n_lists: int) -> _Models:
    """From no dependent pair, try one pair more or fewer around every set that does well."""

    def fitted(dependences: Sequence[Dependence]) -> Posteriors:
        return posteriors(design(n_lists), counts, priors(n_lists, dependences))

    def neighbours(of: Dependence) -> list[Dependence]:
        return [Dependence(of.strong ^ {pair}) for pair in pairs_of(n_lists)]

    tried = [*EVERY_PAIR, Dependence(), *neighbours(Dependence())]
    fits, searched = fitted(tried), {*EVERY_PAIR, Dependence()}
    for _ in range(_MOST_ROUNDS):
        scores = dict(zip(tried, fits.log_weight.reshape(len(tried), -1).max(axis=1), strict=True))
        best = max(score for each, score in scores.items() if not each.spread)
        start = max(
            (each for each in tried if each not in searched), key=scores.__getitem__, default=None
        )
        if start is None or scores[start] < best - _NEAR_BEST:
            break
        searched.add(start)
        if fresh := [each for each in neighbours(start) if each not in scores]:
            tried, fits = tried + fresh, fits.joined(fitted(fresh))
    kept = normalised(fits.log_weight) > _NEGLIGIBLE_WEIGHT
    dependence, levels = np.divmod(np.flatnonzero(kept), len(HETEROGENEITY))
    return _Models(counts, n_lists, fits.take(kept), [tried[i] for i in dependence], levels)


def _warnings(models: _Models, histories: Histories) -> Iterator[Notice]:
    if models.p_value < _BAD_FIT:
        yield Notice("no-model-fits", dispersion=models.dispersion)
    yield from table_warnings(histories)
    if len(histories.lists) == 2:
        yield Notice("only-two-lists-filled")
    if histories.observed in histories.list_sizes:
        yield Notice("one-list-holds-all")
