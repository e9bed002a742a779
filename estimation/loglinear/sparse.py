"""Forward selection of pairs of lists by exact Poisson p-values, as in the R package SparseMSE.

AIC and BIC rest on large counts. This test does not, so it suits tables in which many pairs of
lists have few people in common, or none.
"""

from __future__ import annotations

import numpy as np
from scipy.special import pdtr, pdtrc

from estimation.loglinear.design import Design, Flags, Floats, design_for, independence, up_to_order
from estimation.loglinear.fitting import Fits, Status, fit


def select_pairs(tables: Floats, threshold: float) -> tuple[Design, Flags, Fits]:
    """The model for each table, and its fit.

    Each round adds the pair whose overlap is least likely under the model so far, if that
    chance is under `threshold` and the larger model has a regular estimate.
    """
    n_lists = tables.shape[1].bit_length() - 1
    design, _ = design_for(n_lists, [up_to_order(n_lists, 2)])
    models = np.tile(design.flags(independence(n_lists)), (len(tables), 1))
    fitted = fit(design, tables, models).fitted
    overlaps = tables @ design.matrix
    refused = np.zeros_like(models)
    rows = np.arange(len(tables))
    while True:
        chance, residual = _tail_chances(overlaps[rows], fitted[rows] @ design.matrix)
        chance[models[rows] | refused[rows]] = 1.0
        # Chances that underflow to 0 are told apart by their residuals, not by column order.
        pair = np.lexsort((-residual, chance))[:, 0]
        wanted = chance.min(axis=1) < threshold
        rows, pair = rows[wanted], pair[wanted]
        if not len(rows):
            return design, models, fit(design, tables, models)
        larger = models[rows]
        larger[np.arange(len(rows)), pair] = True
        trial = fit(design, tables[rows], larger)
        regular = trial.status == Status.REGULAR
        models[rows[regular]], fitted[rows[regular]] = larger[regular], trial.fitted[regular]
        refused[rows[regular]] = False
        refused[rows[~regular], pair[~regular]] = True


def _tail_chances(observed: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """The smaller Poisson tail at each observed count, and the size of its Pearson residual."""
    at_least = np.where(observed > 0, pdtrc(np.maximum(observed - 1, 0), expected), 1.0)
    chance = np.minimum(pdtr(observed, expected), at_least)
    return chance, np.abs(observed - expected) / np.sqrt(expected + 1e-12)
