"""Tables for the tests, and plain implementations to hold the fast ones against."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import linprog, minimize

PUBLISHED = Path(__file__).parents[1] / "data" / "published"


def table(lists="abc", **counts):
    """`table(a=5, ab=2)`: five people on a alone and two on both a and b."""
    rows = [[*(int(name in on) for name in lists), count] for on, count in counts.items()]
    return pd.DataFrame(rows, columns=[*lists, "count"])


def full_table(counts, lists="abcdefghij"):
    """A table from the counts of all histories but the empty one, in binary order."""
    n_lists = len(counts).bit_length()
    frame = pd.DataFrame(list(product((0, 1), repeat=n_lists))[1:], columns=list(lists[:n_lists]))
    return frame.assign(count=counts)


def independent_lists(chances, population, seed):
    """A sample in which list i sees everybody with chance i."""
    cells = np.array(list(product((0, 1), repeat=len(chances))))
    shares = np.where(cells, chances, 1 - np.array(chances)).prod(axis=1)
    return full_table(np.random.default_rng(seed).multinomial(population, shares)[1:])


def design_matrix(frame, terms):
    """The intercept, then a column for each term, which is a string of one-letter lists."""
    columns = [frame[list(term)].prod(axis=1) for term in terms]
    return np.column_stack([np.ones(len(frame)), *columns])


def cells_fitted_above_zero(matrix, counts):
    """The cells that some table with the same margins fills, by one linear programme."""
    cells, width = matrix.shape
    # Variables: a table, each of its cells cut off at 1, and the scale of the margins.
    margins = np.hstack([matrix.T, np.zeros((width, cells)), -(matrix.T @ counts)[:, None]])
    cut_off = np.hstack([-np.eye(cells), np.eye(cells), np.zeros((cells, 1))])
    found = linprog(
        np.r_[np.zeros(cells), -np.ones(cells), 0],
        A_ub=cut_off,
        b_ub=np.zeros(cells),
        A_eq=margins,
        b_eq=np.zeros(width),
        bounds=[(0, None)] * cells + [(0, 1)] * cells + [(0, None)],
    )
    return found.x[cells:-1] > 0.5


def plain_hidden(frame, terms):
    """The hidden number by a general optimiser, or None where the data do not fix it."""
    matrix, counts = design_matrix(frame, terms), frame["count"].to_numpy(float)
    kept = cells_fitted_above_zero(matrix, counts)
    matrix, counts = matrix[kept], counts[kept]
    hidden_row = np.eye(matrix.shape[1])[0]
    rank = np.linalg.matrix_rank(matrix) if kept.any() else 0
    if np.linalg.matrix_rank(np.vstack([matrix, hidden_row])) > rank:
        return None
    basis = np.linalg.svd(matrix)[2][:rank].T
    columns = matrix @ basis
    found = minimize(
        lambda b: np.exp(columns @ b).sum() - counts @ columns @ b,
        np.linalg.lstsq(columns, np.log(counts + 0.5))[0],
        jac=lambda b: columns.T @ (np.exp(columns @ b) - counts),
        hess=lambda b: (columns.T * np.exp(columns @ b)) @ columns,
        method="trust-exact",
        options={"gtol": 1e-9},
    )
    return float(np.exp(basis[0] @ found.x))


def warned(result, code, **values):
    """Whether the result has a warning with this code, and with these among its values."""
    return any(
        warning.code == code and all(warning.values[name] == values[name] for name in values)
        for warning in result.warnings
    )


def why_no_estimate(result):
    """The code of the reason why a log-linear model has no estimate."""
    return None if result.exists else result.warnings[0].values["reason"].code


def expected_table(classes, chances):
    """The expected counts where each class is (people, a factor on their odds of being seen)."""
    cells = np.array(list(product((0, 1), repeat=len(chances))))[1:]
    counts = 0
    for people, factor in classes:
        odds = factor * np.array(chances) / (1 - np.array(chances))
        counts += people * (odds**cells / (1 + odds)).prod(axis=1)
    return full_table(np.round(counts).astype(int))
