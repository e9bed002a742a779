"""The table of methods, and estimation by a method's name."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from estimation.errors import EstimationError
from estimation.loglinear import loglinear
from estimation.one_list.chao import chao, chao_binomial, chao_corrected
from estimation.one_list.geometric import geometric
from estimation.one_list.mixture import mixture
from estimation.one_list.one_inflation import geometric_inflated, poisson_inflated, poisson_repeats
from estimation.one_list.poisson import poisson
from estimation.one_list.zelterman import zelterman
from estimation.result import Estimate
from estimation.several_lists.chapman import chapman
from estimation.several_lists.petersen import petersen


@dataclass(frozen=True)
class Method:
    """An estimator and the kind of table it reads."""

    function: Callable[..., Estimate]
    table: Literal["histories", "frequencies"]

    @property
    def options(self) -> frozenset[str]:
        """The names of the keyword options that the estimator takes."""
        parameters = inspect.signature(self.function).parameters.values()
        return frozenset(each.name for each in parameters if each.kind is each.KEYWORD_ONLY)


METHODS: Mapping[str, Method] = {
    "petersen": Method(petersen, "histories"),
    "chapman": Method(chapman, "histories"),
    "loglinear": Method(loglinear, "histories"),
    "poisson": Method(poisson, "frequencies"),
    "mixture": Method(mixture, "frequencies"),
    "chao": Method(chao, "frequencies"),
    "zelterman": Method(zelterman, "frequencies"),
    "chao-binomial": Method(chao_binomial, "frequencies"),
    "chao-corrected": Method(chao_corrected, "frequencies"),
    "geometric": Method(geometric, "frequencies"),
    "poisson-inflated": Method(poisson_inflated, "frequencies"),
    "geometric-inflated": Method(geometric_inflated, "frequencies"),
    "poisson-repeats": Method(poisson_repeats, "frequencies"),
}


def estimate(table: object, method: str, **options: object) -> Estimate:
    """Estimate the population size from a count table, by the method of that name."""
    if method not in METHODS:
        nearest = difflib.get_close_matches(str(method).lower(), METHODS, n=1)
        hint = f"did you mean {nearest[0]!r}? " if nearest else ""
        raise EstimationError(
            f"there is no method {method!r}; {hint}the methods are {', '.join(METHODS)}"
        )
    chosen = METHODS[method]
    if unknown := sorted(options.keys() - chosen.options):
        raise EstimationError(
            f"{method} has no option {unknown[0]!r}; "
            f"its options are {', '.join(sorted(chosen.options))}"
        )
    return chosen.function(table, **options)
