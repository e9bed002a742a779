"""Madigan and York's average over decomposable graphs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import gammaln

from estimation.errors import EstimationError
from estimation.loglinear.design import cell_counts, contains
from estimation.method_record import Method
from estimation.numerics.distributions import Flags, Floats
from estimation.result import Estimate
from estimation.several_lists.overlap import overlap_warnings, refusal, without_empty_lists
from estimation.tables.histories import Histories
from notices import Notice

# Six lists have 18,154 such graphs, and seven have 617,675.
_MOST_LISTS = 6
# The hidden numbers that are summed over reach this many times the number observed.
_FURTHEST = 1000
_GRAPHS_AT_ONCE = 500
_GRAPHS_SHOWN = 8
# A share of the posterior this large in the last tenfold of the range means that it has no end.
_MASS_AT_THE_END = 0.001


def graphical(
    histories: Histories | pd.DataFrame, *, prior_count: float | None = None, level: float = 0.95
) -> Estimate:
    """The median and limits of P(N | data) ∝ (1/N)·N!/(N − n)!·Σ_G P(table with N − n hidden | G).

    G runs over the decomposable graphs on three to six lists, but for the complete one, all
    equally likely. The chances of the cells are hyper-Dirichlet, with `prior_count` people in each
    cell of the full table: by default 2⁻ᵗ for t lists. The result depends much on that number.
    The sums are exact, so there is no seed, and `details["monte_carlo_error"]` is 0.

    Assumes a closed population, perfect matching, and that some pair of lists is independent
    given the others. Where people differ, no pair is, and the interval is too low.

    Source: Madigan and York (1997), as in the R package dga.

    >>> table = pd.DataFrame(
    ...     {
    ...         "a": [1, 0, 1, 0, 1, 0, 1],
    ...         "b": [0, 1, 1, 0, 0, 1, 1],
    ...         "c": [0, 0, 0, 1, 1, 1, 1],
    ...         "count": [300, 200, 200, 250, 75, 50, 50],
    ...     }
    ... )
    >>> graphical(table).tables["weights"]["model"][0]
    'a & b depend'
    """
    histories = Histories.of(histories)
    if prior_count is not None and not (isinstance(prior_count, Real) and 0 < prior_count < 1e6):
        raise EstimationError(f"prior_count is {prior_count!r}; give a number above 0, such as 1")
    if refused := refusal("graphical", histories, level, most_lists=_MOST_LISTS, needs_three=True):
        return refused
    histories = without_empty_lists(histories)
    n_lists, observed = len(histories.lists), histories.observed
    prior_count = prior_count or 2.0**-n_lists
    hidden = _hidden_numbers(observed)
    by_graph, by_hidden, log_means = _posterior(cell_counts(histories), hidden, prior_count)

    # A number on the grid stands for all that are nearer to it than to its neighbours.
    edges = np.r_[-0.5, (hidden[1:] + hidden[:-1]) / 2, hidden[-1]]
    shares = [0.5, (1 - level) / 2, (1 + level) / 2]
    median, fewest, most = np.round(np.interp(shares, np.r_[0, by_hidden.cumsum()], edges))
    converged = by_hidden[hidden > hidden[-1] / 10].sum() < _MASS_AT_THE_END
    best = np.argsort(-by_graph, kind="stable")[:_GRAPHS_SHOWN]
    best = best[by_graph[best] >= min(0.01, by_graph.max())]
    weights = {
        "model": [_in_words(pairs, histories.lists) for pairs in _graphs(n_lists)[0][best]],
        "weight": by_graph[best],
        "estimate": observed + np.expm1(log_means[best]),
    }
    result = Estimate(
        method="graphical",
        observed=observed,
        estimate=observed + median,
        lower=observed + max(fewest, 0),
        upper=observed + most if converged else math.inf,
        se=math.sqrt(by_hidden @ (hidden - by_hidden @ hidden) ** 2),
        level=level,
        interval="posterior",
        warnings=overlap_warnings(histories),
        details={
            "graphs": len(by_graph),
            "prior_count": prior_count,
            "converged": converged,
            "monte_carlo_error": 0.0,
        },
        tables={"weights": pd.DataFrame(weights)},
    )
    return result if converged else result.warn(Notice("no-upper-limit"))


def _hidden_numbers(observed: int) -> Floats:
    """Every small number, and then steps that are well within the posterior's least spread."""
    step, end = min(0.005, 0.5 / math.sqrt(observed)), math.log(_FURTHEST * observed)
    return np.unique(np.round(np.exp(np.arange(-1, end, step))))


def _posterior(counts: Floats, hidden: Floats, prior_count: float) -> tuple[Floats, Floats, Floats]:
    """The chances of each graph and each hidden number, and each graph's mean log(1 + hidden)."""
    cells, total = np.arange(len(counts)), counts.sum() + hidden
    of_margins = np.empty((len(cells), len(hidden)))
    for lists in cells.tolist():
        margin = np.bincount(cells & lists, counts)[np.unique(cells & lists)]
        prior = prior_count * len(cells) / len(margin)
        of_margins[lists] = gammaln(prior + margin[0] + hidden) - len(margin) * gammaln(prior)
        of_margins[lists] += gammaln(prior + margin[1:]).sum()
    # The margin over no list is the Dirichlet's normalising term, which every margin has.
    of_margins -= of_margins[0]
    common = gammaln(total) - gammaln(hidden + 1) + np.log(np.gradient(hidden))

    powers = _graphs(len(cells).bit_length() - 1)[1]
    peaks, by_graph, log_means, by_hidden = [], [], [], []
    for start in range(0, len(powers), _GRAPHS_AT_ONCE):
        logs = powers[start : start + _GRAPHS_AT_ONCE] @ of_margins + common
        peaks.append(logs.max())
        chances = np.exp(np.maximum(logs - peaks[-1], -600))
        by_graph.append(chances.sum(axis=1))
        log_means.append(chances @ np.log1p(hidden) / by_graph[-1])
        by_hidden.append(chances.sum(axis=0))
    scales = np.exp(np.array(peaks) - max(peaks))
    graphs = np.concatenate([scale * part for scale, part in zip(scales, by_graph, strict=True)])
    return graphs / graphs.sum(), scales @ by_hidden / graphs.sum(), np.concatenate(log_means)


@cache
def _graphs(n_lists: int) -> tuple[Flags, Floats]:
    """Each decomposable graph's edges, and the power of each margin in its likelihood.

    Those are +1 for a clique and −1 for a separator, by Möbius inversion of the complete sets.

    >>> [len(_graphs(lists)[0]) + 1 for lists in (3, 4, 5)]
    [8, 61, 822]
    """
    pairs = [1 << first | 1 << second for first, second in combinations(range(n_lists), 2)]
    edges = (np.arange((1 << len(pairs)) - 1)[:, None] >> np.arange(len(pairs)) & 1).astype(bool)
    complete = ~edges @ contains(n_lists, pairs).T == 0
    # A graph is decomposable if its lists can be taken away in turn, each when its neighbours
    # are all joined.
    rows, left = np.arange(len(edges)), np.full(len(edges), (1 << n_lists) - 1)
    for position in list(range(n_lists)) * n_lists:
        neighbours = edges @ [pair ^ 1 << position if pair >> position & 1 else 0 for pair in pairs]
        left[complete[rows, neighbours & left]] &= ~(1 << position)
    sets = np.arange(1 << n_lists)
    signs = (-1.0) ** np.bitwise_count(sets[:, None] ^ sets) * contains(n_lists, sets.tolist())
    return edges[left == 0], complete[left == 0] @ signs


def _in_words(edges: Flags, lists: Sequence[str]) -> str:
    pairs = [" & ".join(pair) for pair, on in zip(combinations(lists, 2), edges, strict=True) if on]
    return f"{', '.join(pairs)} depend" if pairs else "lists independent"


METHOD = Method(
    graphical,
    "histories",
    label="a Bayesian average over decomposable graphs",
    assumes=Notice("assumes-modelled-dependence"),
    source="Madigan and York (1997)",
)
