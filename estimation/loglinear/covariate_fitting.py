"""One log-linear model of the histories in all strata of some covariates.

A term is a bit mask over the lists and then the covariates.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import chdtrc, gammaln, xlogy

from estimation.errors import EstimationError
from estimation.loglinear.design import (
    CHAO,
    Floats,
    Model,
    cell_counts,
    contains,
    in_order,
    members,
)
from estimation.loglinear.formula import write_term
from estimation.loglinear.request import Criterion
from estimation.loglinear.search import penalty
from estimation.numerics.collinearity import independent_columns
from estimation.numerics.distributions import poisson_deviance
from estimation.numerics.laplace import Priors, posteriors
from estimation.tables.covariates import HistoriesByCovariates

# A prior so wide that the fit is the maximum likelihood, yet ends where that is at infinity.
_FLAT = 1e-10
# A standard error of 10 for the log hidden number says that the data do not bound it.
_NO_BOUND = 100
# The deviance follows χ² only where most cells expect some people.
_ENOUGH_EXPECTED = 2


@dataclass(frozen=True)
class CovariateFit:
    """`fitted` is strata by cells, the hidden one first. `variance` is of the log hidden number."""

    model: Model
    counts: Floats
    fitted: Floats
    variance: float
    coefficients: pd.DataFrame

    @property
    def hidden(self) -> float:
        return float(self.fitted[:, 0].sum())

    @property
    def has_estimate(self) -> bool:
        return self.variance < _NO_BOUND

    @property
    def bends_down(self) -> bool:
        """Whether its curve has a negative coefficient, as no differences between people give."""
        return bool((self.coefficients.query("term == 'tau'")["coefficient"] < 0).any())

    @property
    def se(self) -> float:
        return math.sqrt(self.hidden + self.hidden**2 * self.variance)

    @property
    def df(self) -> int:
        return self.counts[:, 1:].size - len(self.coefficients)

    @cached_property
    def deviance(self) -> float:
        return poisson_deviance(self.counts[:, 1:], self.fitted[:, 1:])

    @property
    def p_value(self) -> float:
        testable = self.df > 0 and np.median(self.fitted[:, 1:]) >= _ENOUGH_EXPECTED
        return float(chdtrc(self.df, self.deviance)) if testable else math.nan

    def score(self, criterion: Criterion) -> float:
        """AIC or BIC, from the Poisson likelihood."""
        counts = self.counts[:, 1:]
        saturated = 2 * float((gammaln(counts + 1) + counts - xlogy(counts, counts)).sum())
        cost = float(penalty(criterion, counts.ravel()))
        return saturated + self.deviance + cost * len(self.coefficients)


def fit_with_covariates(table: HistoriesByCovariates, model: Model) -> CovariateFit:
    """By maximum likelihood. Columns that earlier ones determine are left out."""
    counts = np.array([cell_counts(each) for each in table.tables])
    names, columns = zip(*_columns(table, model), strict=True)
    design = np.stack(columns, axis=2)
    kept = independent_columns(design.reshape(-1, len(names)))
    design, width = design[:, :, kept], len(kept)
    flat = Priors(np.zeros((1, width)), _FLAT * np.eye(width)[None], np.zeros(1))
    seen = design[:, 1:].reshape(-1, width)
    if len(independent_columns(seen)) < width:
        return CovariateFit(model, counts, np.full(counts.shape, np.nan), math.inf, pd.DataFrame())
    fit = posteriors(seen, counts[:, 1:].ravel(), flat)
    coefficients, covariance = fit.modes[0], fit.covariances[0]
    fitted = np.exp((design @ coefficients).clip(-600, 600))
    slope = fitted[:, 0] @ design[:, 0] / fitted[:, 0].sum()
    terms = {
        "term": [names[place] for place in kept],
        "coefficient": coefficients,
        "se": np.sqrt(np.abs(covariance.diagonal())),
    }
    return CovariateFit(model, counts, fitted, abs(slope @ covariance @ slope), pd.DataFrame(terms))


def _columns(table: HistoriesByCovariates, model: Model) -> Iterator[tuple[str, Floats]]:
    """Each one's name, and its value by stratum and cell."""
    n_lists, n_strata = len(table.lists), len(table.tables)
    coded = [list(_coded(table.strata[name])) for name in table.strata.columns]
    own_effects = {1 << n_lists + place for place in range(len(coded))}
    every_cell = np.ones(1 << n_lists)
    for term in in_order({0, *own_effects, *model.terms}):
        lists = term & (1 << n_lists) - 1
        cells = contains(n_lists, [lists])[:, 0]
        for parts in product(*(coded[place] for place in members(term >> n_lists))):
            name = ":".join(filter(None, [write_term(lists, table.lists), *(n for n, _ in parts)]))
            strata = np.prod([np.ones(n_strata), *(values for _, values in parts)], axis=0)
            yield name or "intercept", np.outer(strata, cells)
    lists_on = np.bitwise_count(np.arange(1 << n_lists))
    for curve in model.curves:
        if curve == CHAO:
            raise EstimationError("Chao's model takes no covariates; use Darroch, Poisson or Gamma")
        for name, values in curve.columns(n_lists).items():
            yield name, np.outer(np.ones(n_strata), values[lists_on])
    if any(pd.api.types.is_numeric_dtype(column) for _, column in table.strata.items()):
        # A slope on the chance of capture must not force a line on the strata's sizes too.
        for place, row in enumerate(np.eye(n_strata)):
            yield f"stratum {place + 1}", np.outer(row, every_cell)


def _coded(column: pd.Series) -> Iterator[tuple[str, Floats]]:
    """A number's slope or a label's levels, the first last so that it is the one left out."""
    missing = column.isna().to_numpy()
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(np.float64, na_value=np.nan)
        if np.isinf(values).any():
            raise EstimationError(f"the covariate {column.name!r} has an infinite value; mend it")
        if not missing.all():
            known = values[~missing]
            standard = (values - known.mean()) / (known.std() or 1)
            yield f"{column.name} (standardised)", np.where(missing, 0, standard)
    else:
        labels = column.astype("string").fillna("").to_numpy(str)
        for level in np.roll(np.unique(labels[~missing]), -1):
            yield f"{column.name}={level}", (labels == level) * 1.0
    if missing.any():
        yield f"{column.name} missing", missing.astype(float)
