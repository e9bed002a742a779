"""An average over models that let people differ and lists depend on each other."""

from __future__ import annotations

import pandas as pd

from estimation.ensemble.one_list import from_frequencies
from estimation.ensemble.several_lists import from_histories
from estimation.loglinear.refitting import refit_by_influence
from estimation.method_record import Method
from estimation.numerics.intervals import check_level
from estimation.result import Estimate
from estimation.tables.frequencies import Frequencies
from estimation.tables.histories import Histories
from notices import Notice


def ensemble(table: Histories | Frequencies | pd.DataFrame, *, level: float = 0.95) -> Estimate:
    """The median and limits of P(N | data) = Σₘ P(m | data)·P(N | data, m), over models m.

    For three to ten lists the models are log-linear. They cross four levels of heterogeneity with
    the sets of pairs of lists that depend on each other. Their terms have normal priors, which
    keep a sparse table from running wild. For one list the models are Poisson mixtures, with
    about a thousand shapes for the people's rates. Where those set no upper limit, `upper` is
    infinite. `tables["weights"]` has the models that count most.

    Assumes a closed population, perfect matching, and no large group that is all but never seen.

    Sources: Hoeting et al. (1999) for the averaging; King and Brooks (2001) for priors on
    log-linear terms; Link (2003) for why no one model of heterogeneity can be chosen.

    >>> table = pd.DataFrame({"episodes": [1, 2, 3, 4, 5], "count": [368, 184, 61, 15, 4]})
    >>> result = ensemble(table)
    >>> result.lower < 1000 < result.upper < 1500
    True
    """
    check_level(level)
    if isinstance(table, Frequencies) or "episodes" in getattr(table, "columns", ()):
        return from_frequencies(Frequencies.of(table), level)  # type: ignore[arg-type]
    return from_histories(Histories.of(table), level)


def _refit(result: Estimate, table: Histories | Frequencies) -> Estimate:
    if isinstance(table, Frequencies):
        return from_frequencies(table, result.level)
    return refit_by_influence(result, table)


METHOD = Method(
    ensemble,
    "either",
    label="an average of models in which people may differ",
    assumes=Notice("assumes-no-unseen-kind"),
    source="Hoeting et al. (1999); King and Brooks (2001)",
    refit=_refit,
)
