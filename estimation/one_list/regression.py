"""Fit a count model, with or without covariates, and project the population from it.

N̂ is the Horvitz–Thompson sum over the observed people. Its variance is the delta method's on
the observed information, plus that of who happened to be seen (van der Heijden et al. 2003).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
import pandas as pd

from estimation.numerics.distributions import Flags, Floats, Whole
from estimation.one_list.bounds import only_a_bound, refusal, under_the_bound, without_repeats
from estimation.one_list.count_models import CountModel
from estimation.one_list.design_matrix import Cells, Design, tabulate
from estimation.one_list.goodness_of_fit import few_repeats, with_fit, with_table_checks
from estimation.one_list.resampling import Uncertainty, classes_to_draw
from estimation.result import Estimate
from estimation.tables.frequencies import Frequencies
from notices import Notice

MOST_STEPS = 200
_GAIN_LEFT = 1e-10
_LONGEST_STEP = 3.0
_PREDICTOR_RANGE = 60.0
_STILL_MOVING = 0.01
_FRAGILE = 1.0


@dataclass(frozen=True)
class Fit:
    """A maximum of the likelihood. `hidden` is infinite where it grows without bound."""

    coefficients: Floats
    covariance: Floats
    log_likelihood: float
    hidden: float
    converged: bool


@dataclass(frozen=True)
class Regression:
    """A model with a design for each of its linear predictors, and the people to fit it to."""

    model: CountModel
    designs: Sequence[Design]
    cells: Cells

    def predictors(self, coefficients: Floats, group: Whole) -> Floats:
        rows, start = [], 0
        for design in self.designs:
            rows.append(design.matrix @ coefficients[start : start + len(design.terms)])
            start += len(design.terms)
        return np.array(rows)[:, group].clip(-_PREDICTOR_RANGE, _PREDICTOR_RANGE)

    def fit(self, start: Floats | None = None) -> Fit:
        """Newton's method, with steps halved until the likelihood rises."""
        used = self.cells.where(self.model.fitted_to(self.cells.episodes))
        coefficients = self._start(used) if start is None else start
        value, gradient, information = self._likelihood(coefficients, used)
        converged = False
        for _ in range(MOST_STEPS):
            step = _inverse(information) @ gradient
            converged = bool(gradient @ step < _GAIN_LEFT)
            step /= max(1.0, np.abs(self.predictors(step, used.group)).max() / _LONGEST_STEP)
            for _ in range(30):
                trial = self._likelihood(coefficients + step, used)
                if trial[0] >= value - 1e-12 * (abs(value) + used.counts.sum()):
                    coefficients, (value, gradient, information) = coefficients + step, trial
                    break
                step /= 2
            if converged:
                break
        covariance = _inverse(information)
        hidden = self.hidden(coefficients)
        # At a true maximum a further step changes nothing. Where a rate runs off to 0 the
        # likelihood is as flat, but every step multiplies the hidden number.
        further = self.hidden(coefficients + covariance @ gradient)
        if converged and further - hidden > _STILL_MOVING * (hidden + 1):
            hidden = math.inf
        return Fit(coefficients, covariance, value, hidden, converged)

    def hidden(self, coefficients: Floats) -> float:
        cells = self.cells.where(self.model.projected_from(self.cells.episodes))
        return float(cells.counts @ self.model.hidden(self.predictors(coefficients, cells.group)))

    def variance(self, fit: Fit) -> float:
        cells = self.cells.where(self.model.projected_from(self.cells.episodes))
        predictors = self.predictors(fit.coefficients, cells.group)
        slopes = []
        for design, nudge in zip(self.designs, 1e-5 * np.eye(len(self.designs)), strict=True):
            above, below = (self.model.hidden(predictors + s * nudge[:, None]) for s in (1, -1))
            slopes.append(cells.counts * (above - below) / 2e-5 @ design.matrix[cells.group])
        slope = np.concatenate(slopes)
        sampling = cells.counts @ self.model.sampling_variance(predictors)
        return float(slope @ fit.covariance @ slope + sampling)

    def expected(self, fit: Fit, episodes: Whole, open_from: float) -> Cells:
        """The fitted people of every set of covariates in each of these classes."""
        people = np.bincount(self.cells.group, self.cells.counts).astype(float)
        group = np.repeat(np.arange(len(people)), len(episodes))
        classes = np.tile(episodes, len(people))
        is_open = classes >= open_from
        chance = self.model.likelihood(self.predictors(fit.coefficients, group), classes, is_open)
        return Cells(group, classes, is_open, people[group] * np.exp(chance.value))

    def expected_table(self, fit: Fit, table: Frequencies) -> Cells:
        """The fitted people in every class that the model gives a chance worth counting."""

        def tail(last: int) -> float:
            people = self.expected(fit, np.array([last]), last).counts.sum()
            return float(people / table.observed)

        classes = classes_to_draw(table, tail)
        return self.expected(fit, classes, classes[-1])

    def on_expected_information(self, fit: Fit, table: Frequencies) -> Fit:
        """The fit with the covariance that the fitted counts give, in place of the observed."""
        _, _, information = self._likelihood(fit.coefficients, self.expected_table(fit, table))
        return replace(fit, covariance=_inverse(information))

    def coefficient_table(self, fit: Fit) -> pd.DataFrame:
        change, start = np.zeros(fit.covariance.shape), 0
        for design in self.designs:
            block = slice(start, start := start + len(design.terms))
            change[block, block] = design.to_own_units()
        parts = zip(self.model.parts, self.designs, strict=False)
        part, term = zip(*((name, term) for name, d in parts for term in d.terms), strict=True)
        se = np.sqrt(np.abs(np.diag(change @ fit.covariance @ change.T)))
        return pd.DataFrame(
            {"part": part, "term": term, "coefficient": change @ fit.coefficients, "se": se}
        )

    def _start(self, cells: Cells) -> Floats:
        intercepts = self.model.start(float(np.average(cells.episodes, weights=cells.counts)))
        pairs = zip(intercepts, self.designs, strict=True)
        return np.concatenate([value * np.eye(len(design.terms))[0] for value, design in pairs])

    def _likelihood(self, coefficients: Floats, cells: Cells) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient and the observed information."""
        predictors = self.predictors(coefficients, cells.group)
        surface = self.model.likelihood(predictors, cells.episodes, cells.is_open)
        matrices = list(enumerate(design.matrix[cells.group] for design in self.designs))
        slopes, bends = surface.gradient * cells.counts, surface.hessian * cells.counts
        gradient = np.concatenate([slopes[i] @ left for i, left in matrices])
        hessian = np.vstack(
            [
                np.hstack([left.T * bends[i, j] @ right for j, right in matrices])
                for i, left in matrices
            ]
        )
        return float(cells.counts @ surface.value), gradient, -hessian


def _inverse(information: Floats) -> Floats:
    """The inverse, with eigenvalues made positive so that a step always goes uphill."""
    values, vectors = np.linalg.eigh(information)
    values = np.maximum(np.abs(values), max(1e-15 * np.abs(values).max(), 1e-14))
    return np.asarray(vectors / values @ vectors.T)


def regress(
    method: str,
    table: Frequencies,
    model: CountModel,
    covariates: Sequence[Sequence[str]],
    uncertainty: Uncertainty,
) -> Estimate:
    """The estimate of `model`, given the covariates of each of its linear predictors."""
    level = uncertainty.level
    if answer := without_repeats(method, table, level):
        return answer
    cells, asked = tabulate(table, covariates)
    designs = [_estimable(design, cells, model.fitted_to(cells.episodes)) for design in asked]
    needed = [_estimable(design, cells, model.projected_from(cells.episodes)) for design in asked]
    if unknown := _lost_terms(needed, designs):
        return refusal(method, table, Notice("effect-not-estimable", terms=unknown), level)

    regression = Regression(model, designs, cells)
    fit = regression.fit()
    if not fit.converged:
        return refusal(method, table, Notice("regression-not-converged", steps=MOST_STEPS), level)
    if math.isinf(fit.hidden):
        grouped = len(designs[0].terms) > 1
        reason = Notice("group-rate-goes-to-zero" if grouped else "rate-goes-to-zero")
        return (only_a_bound if model.trusts_ones else refusal)(method, table, reason, level)

    if any(len(design.terms) > 1 for design in designs[1:]):
        # Either information is valid; this is the one behind singleRcapture's figures here.
        fit = regression.on_expected_information(fit, table)
    result = _estimate(method, table, regression, fit)
    if dropped := _lost_terms(asked, designs):
        result = result.warn(Notice("terms-left-out", terms=dropped))
    result = uncertainty.analytic(result)
    if uncertainty.bootstrap:
        replicates = list(_replicates(table, regression, fit, result, uncertainty))
        result = uncertainty.resampled(result, pd.DataFrame({"estimate": replicates}))
    return with_table_checks(result, table)


def _estimable(design: Design, cells: Cells, used: Flags) -> Design:
    return design.independent_on(np.isin(np.arange(len(design.matrix)), cells.group[used]))


def _lost_terms(before: Sequence[Design], after: Sequence[Design]) -> list[str]:
    pairs = zip(before, after, strict=True)
    return [term for old, new in pairs for term in old.terms if term not in new.terms]


def _estimate(method: str, table: Frequencies, regression: Regression, fit: Fit) -> Estimate:
    parameters = len(fit.coefficients)
    se = math.sqrt(regression.variance(fit))
    repeats = table.counts[regression.model.fitted_to(table.episodes) & (table.episodes > 1)]
    warnings = few_repeats(int(repeats.sum()))
    if not warnings and se > _FRAGILE * (table.observed + fit.hidden):
        warnings = (Notice("large-standard-error"),)
    result = Estimate(
        method=method,
        observed=table.observed,
        estimate=table.observed + fit.hidden,
        se=se,
        warnings=warnings,
        details={
            "log_likelihood": fit.log_likelihood,
            "parameters": parameters,
            "aic": 2 * parameters - 2 * fit.log_likelihood,
            "bic": parameters * math.log(table.observed) - 2 * fit.log_likelihood,
        },
        tables={"coefficients": regression.coefficient_table(fit)},
    )
    if len(regression.designs[0].terms) == 1:
        rate = regression.model.rate(fit.coefficients[0])
        result = replace(result, details={"rate": rate, **result.details})
    if not regression.model.complete:
        return result
    if regression.model.trusts_ones:
        result = result.warn(*under_the_bound(result, table))

    def expected(episodes: Whole) -> Floats:
        fitted = regression.expected(fit, episodes, math.inf)
        return np.bincount(fitted.episodes - 1, fitted.counts, len(episodes)).astype(float)

    # Slopes are told by the covariates, not by the classes that the χ² compares.
    return with_fit(result, table, expected, len(regression.designs))


def _replicates(
    table: Frequencies, regression: Regression, fit: Fit, result: Estimate, uncertainty: Uncertainty
) -> Iterator[float]:
    source = regression.cells
    if uncertainty.parametric and regression.model.complete:
        source = regression.expected_table(fit, table)
    # From a coefficient far out on a plateau Newton's method would never come back.
    start = fit.coefficients if np.abs(fit.coefficients).max() < 10 else None
    for counts in chain.from_iterable(uncertainty.tables(result, source.counts)):
        cells = replace(source, counts=counts * 1.0).where(counts > 0)
        if regression.model.fitted_to(cells.episodes).any():
            again = replace(regression, cells=cells).fit(start)
            yield float(cells.counts.sum() + again.hidden) if again.converged else math.nan
        else:
            yield math.nan
