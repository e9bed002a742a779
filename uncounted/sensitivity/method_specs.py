"""Which methods to run, and the names of their rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from estimation import METHODS, Estimate
from estimation.method_record import Method
from estimation.multiplier import METHOD as MULTIPLIER
from notices.wording import nearest
from uncounted.errors import InputError
from uncounted.study.estimate_settings import EstimateSettings

CORRECTED = "+uncoded"

_OPTIONS = (
    *("model", "threshold", "components", "penalised", "occasions", "variance", "inflation"),
    *("covariates", "inflation_covariates", "interval", "bootstrap", "resampling", "reselect"),
    *("iterations", "prior_count"),
)
_NAME = re.compile("[a-z-]*")


def record_of(name: str) -> Method:
    """What is known of the method behind a row, whatever follows its name there."""
    method = _NAME.findall(name)[0]
    return MULTIPLIER if method == "multiplier" else METHODS[method]


def check_methods(names: Iterable[str]) -> None:
    """Refuse a method that does not exist."""
    for name in names:
        if name not in METHODS:
            raise InputError(
                f"methods: there is no method {name!r}. {nearest(name.lower(), METHODS)}"
            )


def given_options(settings: EstimateSettings) -> dict[str, Any]:
    """The settings that are handed on to the methods that take them."""
    values = {name: getattr(settings, name) for name in _OPTIONS}
    return {name: value for name, value in values.items() if value not in (None, ())}


@dataclass(frozen=True)
class MethodSpec:
    """A method with its options.

    Attributes:
        corrected: Whether it is also to allow for clients without a code.
        pair: For a row of `pairwise`, its two lists.
    """

    method: str
    options: tuple[tuple[str, Any], ...]
    corrected: bool = False
    pair: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        if self.pair:
            return f"{self.method}: {' & '.join(self.pair)}"
        ratio = dict(self.options).get("odds_ratio")
        return self.method + (f"={ratio:.12g}" if ratio else "") + CORRECTED * self.corrected

    @property
    def has_covariates(self) -> bool:
        return "covariates" in dict(self.options)

    @property
    def reads_histories(self) -> bool:
        return METHODS[self.method].table != "frequencies"

    @property
    def counts_occasions(self) -> bool:
        """Whether it is a one-list method that takes the captures as its occasions."""
        return "occasions" in METHODS[self.method].options - dict(self.options).keys()

    def settled(self, result: Estimate) -> MethodSpec:
        """The quick spec that repeats `result`: its own model, and no bootstrap."""
        options = dict(self.options)
        for name in ("bootstrap", "reselect", "resampling", "interval"):
            options.pop(name, None)
        for name in METHODS[self.method].chooses:
            if result.details.get(name):
                options[name] = result.details[name]
        return replace(self, options=tuple(sorted(options.items())))


def method_specs(
    settings: EstimateSettings, captures: Sequence[str], seed: int
) -> list[MethodSpec]:
    """Those of each method in order; with a survey, a corrected form comes first."""
    offered = {**given_options(settings), "level": settings.level, "seed": seed}
    chosen = []
    for method in settings.methods:
        options = {
            name: value for name, value in offered.items() if name in METHODS[method].options
        }
        for spec in _rows_of(
            MethodSpec(method, tuple(sorted(options.items()))), settings, captures
        ):
            if (
                settings.survey
                and len(captures) > 1
                and spec.reads_histories
                and method != "pairwise"
            ):
                chosen.append(replace(spec, corrected=True))
            chosen.append(spec)
    return chosen


def _rows_of(
    spec: MethodSpec, settings: EstimateSettings, captures: Sequence[str]
) -> Iterator[MethodSpec]:
    """Two methods have several rows: one for each odds ratio, or for each pair of lists."""
    if spec.method == "odds-ratio":
        if not settings.odds_ratio:
            raise InputError("The method odds-ratio needs a ratio. Add one, as in --odds-ratio 2.")
        for ratio in dict.fromkeys(settings.odds_ratio):
            yield replace(spec, options=(*spec.options, ("odds_ratio", ratio)))
        return
    yield spec
    if spec.method == "pairwise":
        yield from (replace(spec, pair=pair) for pair in combinations(captures, 2))
