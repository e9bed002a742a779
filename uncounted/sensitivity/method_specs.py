"""Which methods to run, and running one on a sample."""

from __future__ import annotations

import difflib
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import estimation
from estimation import METHODS, Estimate, Frequencies, Histories
from linkage.tables import history_bits
from uncounted.counts.samples import Sample
from uncounted.counts.tables import CountTables
from uncounted.errors import InputError
from uncounted.study.estimate_settings import EstimateSettings

CORRECTED = "+uncoded"

_FOR_ONE_LIST = ("chao", "zelterman", "poisson", "mixture")
_FOR_TWO_LISTS = ("petersen", "chapman")
_FOR_MORE_LISTS = ("loglinear",)
_OPTIONS = (
    *("model", "threshold", "components", "penalised", "occasions", "variance", "inflation"),
    *("covariates", "inflation_covariates", "interval", "bootstrap", "resampling", "reselect"),
)
# What a method chooses for itself, and reports in its details under the option's own name.
_CHOICES = ("model", "components")


def check_methods(names: Iterable[str]) -> None:
    """Refuse a method that does not exist."""
    for name in names:
        if name not in METHODS:
            nearest = difflib.get_close_matches(name.lower(), METHODS, n=1)
            hint = f"Did you mean {nearest[0]!r}? " if nearest else ""
            raise InputError(
                f"methods: there is no method {name!r}. {hint}Choose from {', '.join(METHODS)}."
            )


def given_options(settings: EstimateSettings) -> dict[str, Any]:
    """The settings that are handed on to the methods that take them."""
    values = {name: getattr(settings, name) for name in _OPTIONS}
    return {name: value for name, value in values.items() if value not in (None, ())}


def default_methods(tables: CountTables, settings: EstimateSettings) -> tuple[str, ...]:
    """The usual methods for the number of lists, after any that the settings call for."""
    captures = len(tables.captures)
    usual: tuple[str, ...]
    usual = _FOR_ONE_LIST if captures < 2 else _FOR_TWO_LISTS if captures == 2 else _FOR_MORE_LISTS
    if settings.covariates:
        usual = tuple(
            name for name in usual if captures > 1 or "covariates" in METHODS[name].options
        )
    called_for = {
        "loglinear": settings.model,
        "mixture": settings.components or settings.penalised,
        "chao-binomial": settings.occasions,
        "poisson-inflated": settings.inflation or settings.inflation_covariates,
        "chao": settings.covariates,
    }
    return tuple(dict.fromkeys([*(name for name, asked in called_for.items() if asked), *usual]))


@dataclass(frozen=True)
class Recipe:
    """A method with its options; `corrected` if it is also to allow for clients without a code."""

    method: str
    options: tuple[tuple[str, Any], ...]
    corrected: bool = False

    @property
    def name(self) -> str:
        return self.method + CORRECTED * self.corrected

    @property
    def reads_histories(self) -> bool:
        return METHODS[self.method].table == "histories"

    @property
    def counts_occasions(self) -> bool:
        """Whether it is a one-list method that takes the captures as its occasions."""
        return "occasions" in METHODS[self.method].options - dict(self.options).keys()

    @property
    def carries_over(self) -> bool:
        """Whether `Fitter.carry_over` can repeat its results."""
        return self.method in ("loglinear", "mixture")

    def settled(self, result: Estimate) -> Recipe:
        """The quick recipe that repeats `result`: its own model, and no bootstrap."""
        options = dict(self.options)
        for name in ("bootstrap", "reselect", "resampling", "interval"):
            options.pop(name, None)
        for name in METHODS[self.method].options.intersection(_CHOICES):
            if result.details.get(name):
                options[name] = result.details[name]
        return replace(self, options=tuple(sorted(options.items())))


def recipes(settings: EstimateSettings, seed: int) -> list[Recipe]:
    """One for each method in order; with a survey, its corrected form comes first."""
    offered = {**given_options(settings), "level": settings.level, "seed": seed}
    chosen = []
    for method in settings.methods:
        options = {
            name: value for name, value in offered.items() if name in METHODS[method].options
        }
        recipe = Recipe(method, tuple(sorted(options.items())))
        if settings.survey and recipe.reads_histories:
            chosen.append(replace(recipe, corrected=True))
        chosen.append(recipe)
    return chosen


class Fitter:
    """Runs recipes on samples. Tiers and draws often share a sample, which is fitted once."""

    def __init__(self, tables: CountTables, settings: EstimateSettings) -> None:
        self._captures = tables.captures
        self._settings = settings
        self._done: dict[tuple[Recipe | Estimate, Sample], Estimate] = {}
        self._numeric = {
            name for name in settings.regressors if _all_numbers(tables.counts.strata[name])
        }

    def fit(self, recipe: Recipe, sample: Sample) -> Estimate:
        if (recipe, sample) not in self._done:
            self._done[recipe, sample] = replace(self._fit(recipe, sample), method=recipe.name)
        return self._done[recipe, sample]

    def carry_over(self, recipe: Recipe, result: Estimate, sample: Sample) -> Estimate:
        """A result's own model, fitted to a sample much like its own."""
        if (result, sample) not in self._done:
            if recipe.reads_histories:
                again = estimation.refit_loglinear(result, self._histories(sample))
            else:
                again = estimation.refit_mixture(result, self._frequencies(sample))
            self._done[result, sample] = replace(again, method=recipe.name)
        return self._done[result, sample]

    def refuse(self, recipe: Recipe, sample: Sample, reason: str) -> Estimate:
        level = self._settings.level
        return Estimate(method=recipe.name, observed=sample.people, level=level, warnings=(reason,))

    def table(self, sample: Sample) -> Histories | Frequencies:
        """The sample as `estimation` holds it."""
        return self._histories(sample) if sample.of_histories else self._frequencies(sample)

    def _fit(self, recipe: Recipe, sample: Sample) -> Estimate:
        options = dict(recipe.options)
        if not sample.cells:
            return self.refuse(recipe, sample, "nobody was observed")
        if not recipe.reads_histories:
            return self._fit_to_frequencies(recipe, sample)
        if not sample.of_histories or len(self._captures) < 2:
            reason = f"{recipe.method} needs capture histories of two or more lists"
            return self.refuse(recipe, sample, reason)
        if recipe.corrected:
            survey = _survey_frame(self._settings.survey)
            return estimation.correct_for_uncoded(
                self._histories(sample), survey, method=recipe.method, **options
            )
        return estimation.estimate(self._histories(sample), recipe.method, **options)

    def _fit_to_frequencies(self, recipe: Recipe, sample: Sample) -> Estimate:
        options = dict(recipe.options)
        warnings = []
        if sample.of_histories and recipe.counts_occasions:
            options["occasions"] = max(len(self._captures), 2)
        elif sample.of_histories:
            warnings.append(
                f"each of the {len(self._captures)} lists is taken as one episode, which "
                "overstates the population where lists are few or unequal"
            )
        result = estimation.estimate(self._frequencies(sample), recipe.method, **options)
        return result.warn(*warnings)

    def _histories(self, sample: Sample) -> Histories:
        people: Counter[int] = Counter()
        for (seen, _, _), count in sample.cells:
            people[seen] += count
        patterns = history_bits(np.array(list(people)), len(self._captures)).astype(bool)
        return Histories(self._captures, patterns, np.array(list(people.values()), np.int64))

    def _frequencies(self, sample: Sample) -> Frequencies:
        cells = [cell for cell, _ in sample.cells]
        classes = [
            seen.bit_count() if sample.of_histories else f"{seen}+" if is_open else seen
            for seen, is_open, _ in cells
        ]
        # Headers that no covariate can have. The third says that equal classes are no mistake.
        columns: dict[str, Any] = {
            "\nepisodes": classes,
            "\ncount": [count for _, count in sample.cells],
            "\nrow": range(len(cells)),
        }
        for place, name in enumerate(self._settings.regressors):
            values = [covariates[place] for _, _, covariates in cells]
            numeric = name in self._numeric
            columns[name] = [_number(v) if numeric else v or None for v in values]
        return Frequencies.from_frame(pd.DataFrame(columns), episodes="\nepisodes", count="\ncount")


def _number(label: str) -> float:
    return float(label.replace(",", ".")) if label else math.nan


def _all_numbers(labels: pd.Series[str]) -> bool:
    return bool(labels.drop_duplicates().str.fullmatch(r"(-?\d+([.,]\d+)?)?").all())


def _survey_frame(survey: Any) -> pd.DataFrame:
    rows = [(name, share.clients, share.coded) for name, share in survey.items()]
    return pd.DataFrame(rows, columns=["list", "clients", "coded"])
