"""The table of methods, and estimation by a method's name."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping

from estimation.errors import EstimationError
from estimation.method_record import Method as Method
from estimation.result import Estimate
from notices.wording import nearest

# Where each method's record stands. A new estimator needs its own file and a line here.
_RECORDS = {
    "petersen": "several_lists.petersen:METHOD",
    "chapman": "several_lists.chapman:METHOD",
    "loglinear": "loglinear.estimator:METHOD",
    "poisson": "one_list.poisson:METHOD",
    "mixture": "one_list.mixture:METHOD",
    "chao": "one_list.chao:CHAO",
    "zelterman": "one_list.zelterman:METHOD",
    "chao-binomial": "one_list.chao:CHAO_BINOMIAL",
    "chao-corrected": "one_list.chao:CHAO_CORRECTED",
    "geometric": "one_list.geometric:METHOD",
    "poisson-inflated": "one_list.one_inflation:POISSON_INFLATED",
    "geometric-inflated": "one_list.one_inflation:GEOMETRIC_INFLATED",
    "poisson-repeats": "one_list.one_inflation:POISSON_REPEATS",
    "ensemble": "ensemble:METHOD",
    "negative-binomial": "one_list.negative_binomial:METHOD",
    "latent-class": "bayesian.latent_class:METHOD",
    "graphical": "bayesian.graphical:METHOD",
    "pairwise": "several_lists.pairwise:METHOD",
    "odds-ratio": "several_lists.odds_ratio:METHOD",
}
METHODS: Mapping[str, Method] = {
    name: pkgutil.resolve_name(f"estimation.{record}") for name, record in _RECORDS.items()
}
_CALLED_FOR_BY = {
    "loglinear": {"model"},
    "mixture": {"components", "penalised"},
    "chao-binomial": {"occasions"},
    "poisson-inflated": {"inflation", "inflation_covariates"},
    "chao": {"covariates"},
}


def usual_methods(captures: int, options: Mapping[str, object]) -> tuple[str, ...]:
    """The methods for that many lists and these options, in the order of their rows."""
    given = {name for name, value in options.items() if value}
    usual = ["petersen", "chapman"] if captures == 2 else ["loglinear"]
    if captures < 2:
        usual = ["chao", "zelterman", "poisson", "mixture"]
        usual = [name for name in usual if given & {"covariates"} <= METHODS[name].options]
    called_for = [name for name, by in _CALLED_FOR_BY.items() if by & given]
    return tuple(dict.fromkeys([*called_for, *usual, usual_lead(captures, options)]))


def usual_lead(captures: int, options: Mapping[str, object]) -> str:
    """The one among them that gives the answer."""
    given = {name for name, value in options.items() if value}
    if captures > 1 and "covariates" in given:
        return "loglinear"
    called_for = (name for name, by in _CALLED_FOR_BY.items() if by & given)
    return next(called_for, "petersen" if captures == 2 else "ensemble")


def estimate(table: object, method: str, **options: object) -> Estimate:
    """Estimate the population size from a count table, by the method of that name."""
    if method not in METHODS:
        hint = nearest(str(method).lower(), METHODS)
        raise EstimationError(f"there is no method {method!r}. {hint}")
    chosen = METHODS[method]
    if unknown := sorted(options.keys() - chosen.options):
        raise EstimationError(
            f"{method} has no option {unknown[0]!r}; "
            f"its options are {', '.join(sorted(chosen.options))}"
        )
    return chosen.function(table, **options)
