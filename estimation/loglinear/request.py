"""What the option `model` asks for: one model, or a search among many."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from estimation.errors import EstimationError
from estimation.loglinear.design import EQUAL, Model, independence, up_to_order
from estimation.loglinear.formula import read_curve, read_formula, squeezed

Criterion = Literal["aic", "bic", "p"]
Scope = Literal["hierarchical", "two-way", "stepwise", "heterogeneity"]

_MOST_LISTS: dict[Scope, int] = {"hierarchical": 5, "two-way": 6, "stepwise": 10}
_SCOPES: dict[str, Scope] = {
    "hierarchical": "hierarchical",
    "twoway": "two-way",
    "2way": "two-way",
    "order<2": "two-way",
    "stepwise": "stepwise",
    "heterogeneity": "heterogeneity",
}
_SEARCH_WORD = re.compile(
    "|".join(["aic", "bic", "averaged?", "best", "search", "select", "model", "by", *_SCOPES])
)
_HIGHEST_ORDER = {
    **dict.fromkeys(("mt", "independence", "independent", "main", "maineffects"), 1),
    **dict.fromkeys(("twoway", "2way", "pairwise", "pairs"), 2),
    **dict.fromkeys(("threeway", "3way"), 3),
}


@dataclass(frozen=True)
class Search:
    """How to choose a model. The criterion `p` adds pairs by their p-values."""

    criterion: Criterion
    scope: Scope
    averaged: bool = False
    by_default: bool = False


def read_request(model: str | None, lists: Sequence[str]) -> Model | Search:
    """The model or the search that a formula or a name stands for."""
    if model is not None and not isinstance(model, str):
        raise EstimationError(f"model is {model!r}; give a formula or a name, as text")
    name = squeezed(model or "")
    if model is None or name in {"auto", "default"}:
        return Search("aic", _widest_scope(len(lists)), by_default=True)
    return (
        _named_model(name, len(lists))
        or _named_search(name, len(lists))
        or read_formula(model, lists)
    )


def read_model(model: str, lists: Sequence[str]) -> Model:
    """The one model that a formula or a name stands for."""
    return _named_model(squeezed(model), len(lists)) or read_formula(model, lists)


def _named_model(name: str, n_lists: int) -> Model | None:
    if name in {"m0", "mo"}:
        return Model(curves=(EQUAL,))
    orders = {**_HIGHEST_ORDER, "saturated": n_lists - 1}
    if order := orders.get(name.removeprefix("all")):
        return up_to_order(n_lists, order)
    if name in {"mb", "mbh", "mtb"}:
        raise EstimationError(
            "behavioural models depend on the order of the captures, which lists do not have; "
            "use Mt, Mth Chao or a formula"
        )
    found = re.fullmatch(r"m(t?)h(.*)", name)
    if not found or not (curve := read_curve(found[2] or "chao")):
        return None
    if found[1]:
        return Model(independence(n_lists).terms, (curve,))
    return Model(curves=(EQUAL, curve))


def _named_search(name: str, n_lists: int) -> Search | None:
    if name in {"stepwise", "sparse", "sparsemse", "sparsestepwise"}:
        return Search("p", "stepwise")
    words = _SEARCH_WORD.findall(name)
    if not name or "".join(words) != name:
        return None
    scopes = {_SCOPES[word] for word in words if word in _SCOPES}
    if len(scopes) > 1 or {"aic", "bic"} <= set(words):
        raise EstimationError("the model names two searches at once; keep one")
    scope = scopes.pop() if scopes else _widest_scope(n_lists)
    if n_lists > _MOST_LISTS.get(scope, n_lists):
        raise EstimationError(
            f"{n_lists} lists have too many {scope} models to fit them all; "
            "use 'aic' or 'bic', which search as widely as is feasible"
        )
    criterion: Criterion = "bic" if "bic" in words else "aic"
    return Search(criterion, scope, averaged="average" in name)


def _widest_scope(n_lists: int) -> Scope:
    return next(scope for scope, most in _MOST_LISTS.items() if n_lists <= most)
