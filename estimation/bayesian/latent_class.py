"""Manrique-Vallier's Bayesian latent class model."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from estimation.bayesian.hamiltonian import convergence, quantile_errors, trajectory
from estimation.bayesian.latent_class_posterior import LatentClasses, exchanged, rescaled_tail
from estimation.loglinear.design import MOST_LISTS, cell_counts, contains
from estimation.loglinear.refitting import fit_with_influence, refit_by_influence
from estimation.method_record import Method
from estimation.numerics.distributions import Floats
from estimation.numerics.intervals import check_whole
from estimation.result import Estimate
from estimation.several_lists.overlap import overlap_warnings, refusal, without_empty_lists
from estimation.tables.histories import Histories
from notices import Notice

_CHAINS = 32
_WARM_UP_SHARE = 0.2
# A path should cross the prior of a log odds, whose standard deviation is 1.8.
_PATH_LENGTH = 2.0
# In a very large table the paths are shorter than that, so that there are still enough of them.
_FEWEST_PATHS = 200
_ACCEPTANCE = 0.8
# The log density has a standard deviation of about 6 over the posterior. A chain this far under the
# others has not found it, and in the warm-up starts again from one of them.
_ASTRAY = 25
# Gelman et al. (2013) accept an R̂ up to 1.1, and Vehtari et al. (2021) ask for 400 draws.
_HIGHEST_R_HAT, _FEWEST_EFFECTIVE = 1.1, 400


def latent_class(
    histories: Histories | pd.DataFrame,
    *,
    level: float = 0.95,
    seed: int = 1,
    iterations: int = 24_000,
) -> Estimate:
    """The posterior median and limits of N, where P(x) = Σₖ πₖ·Πⱼ λₖⱼ^xⱼ·(1 − λₖⱼ)^(1 − xⱼ).

    x is a history on three to ten lists, which are independent within each of ten classes k. The
    priors are 1/N, uniform for λ, and stick-breaking for π. 32 chains each take `iterations` steps.
    `details` has `r_hat`, `effective_draws`, `converged`, and the `monte_carlo_error` of the
    median, with `monte_carlo_error_lower` and `monte_carlo_error_upper` for the limits.

    Assumes a closed population, perfect matching, and that the classes explain all dependence.
    Where people differ by degrees, it finds too few classes and its interval is too low.

    Source: Manrique-Vallier (2016), with the defaults of the R package LCMCR.

    >>> table = pd.DataFrame(
    ...     {
    ...         "a": [1, 0, 1, 0, 1, 0, 1],
    ...         "b": [0, 1, 1, 0, 0, 1, 1],
    ...         "c": [0, 0, 0, 1, 1, 1, 1],
    ...         "count": [50, 50, 50, 50, 50, 50, 50],
    ...     }
    ... )
    >>> round(latent_class(table, iterations=3000).estimate, -2)
    400.0
    """
    histories = Histories.of(histories)
    check_whole("seed", seed, least=0)
    check_whole("iterations", iterations, least=_FEWEST_PATHS)
    if refused := refusal(
        "latent-class", histories, level, most_lists=MOST_LISTS, needs_three=True
    ):
        return refused
    # In the order of their names, so that the order of the columns changes no draw.
    histories = without_empty_lists(histories)
    histories = histories.select(sorted(histories.lists))
    counts, observed = cell_counts(histories), histories.observed
    patterns = contains(len(histories.lists), (1 << i for i in range(len(histories.lists))))
    cells, random = np.flatnonzero(counts), np.random.default_rng(seed)
    model = LatentClasses(patterns[np.r_[0, cells]], counts[cells])
    every_cell = LatentClasses(patterns, counts[1:])
    draws = np.array([every_cell.chances(each) for each in _sample(model, iterations, random)])

    seen = draws[:, 1:].sum(axis=1)
    hidden = random.negative_binomial(observed, seen.clip(1e-9, 1))
    log_odds, shares = np.log(draws[:, 0] / seen + 1e-300), draws[:, 1:] / seen[:, None]
    quantiles = [0.5, (1 - level) / 2, (1 + level) / 2]
    estimate, lower, upper = observed + np.quantile(hidden, quantiles)
    errors = quantile_errors(hidden * 1.0, quantiles, random)
    r_hat, effective = convergence(log_odds)
    converged = r_hat <= _HIGHEST_R_HAT and effective >= _FEWEST_EFFECTIVE
    # A person's influence is the posterior covariance with their log-likelihood.
    centred = (log_odds - log_odds.mean())[:, None]
    influence = (centred * np.log(shares + 1e-300)).mean(axis=(0, 2))
    fit = fit_with_influence(
        counts, observed * shares.mean(axis=(0, 2)), influence, histories.lists
    )
    result = Estimate(
        method="latent-class",
        observed=observed,
        estimate=estimate,
        lower=lower,
        upper=upper,
        se=float(hidden.std()),
        level=level,
        interval="posterior",
        warnings=overlap_warnings(histories),
        details={
            "converged": converged,
            "r_hat": r_hat,
            "effective_draws": effective,
            "monte_carlo_error": errors[0],
            "monte_carlo_error_lower": errors[1],
            "monte_carlo_error_upper": errors[2],
        },
        tables={"fit": fit},
    )
    mixing = {"r_hat": r_hat, "effective": effective, "error": errors[0]}
    return result.warn(Notice("chains-converged" if converged else "chains-disagree", **mixing))


def _sample(model: LatentClasses, iterations: int, random: np.random.Generator) -> Iterator[Floats]:
    """The chains' positions after the warm-up, in which the data come in by degrees."""
    observed, position = float(model.counts.sum()), model.start(_CHAINS, random)
    steps = min(math.ceil(_PATH_LENGTH * math.sqrt(observed + 20)), iterations // _FEWEST_PATHS)
    paths, stride = iterations // steps, 1.0
    warm_up = round(_WARM_UP_SHARE * paths)
    for path in range(paths):
        share = observed ** min(2 * path / warm_up - 1, 0)
        target = LatentClasses(model.patterns, share * model.counts)
        # The narrowest direction has a spread of about 1/√n. Steps vary, so that no chain sticks.
        step = stride / math.sqrt(share * observed + 20) * random.uniform(0.5, 1.2, _CHAINS)
        position, chance = trajectory(target, position, step, steps, random)
        position = rescaled_tail(target, exchanged(position, random), random)
        if path < warm_up:
            stride *= math.exp((chance.mean() - _ACCEPTANCE) / 2)
            values = target.log_density(position)
            astray = values < np.median(values) - _ASTRAY
            position[:, astray] = position[:, random.choice(np.flatnonzero(~astray), astray.sum())]
        else:
            yield position


METHOD = Method(
    latent_class,
    "histories",
    label="a Bayesian latent class model",
    assumes=Notice("assumes-latent-classes"),
    source="Manrique-Vallier (2016)",
    refit=refit_by_influence,
)
