"""Which methods to run, and running one on a sample."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import estimation
from estimation import METHODS, Estimate, Frequencies, Histories
from linkage.tables import history_bits
from notices import Notice
from notices.wording import nearest
from uncounted.counts.samples import Sample
from uncounted.counts.tables import CountTables
from uncounted.errors import InputError
from uncounted.study.estimate_settings import EstimateSettings

CORRECTED = "+uncoded"

_OPTIONS = (
    *("model", "threshold", "components", "penalised", "occasions", "variance", "inflation"),
    *("covariates", "inflation_covariates", "interval", "bootstrap", "resampling", "reselect"),
)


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

    def settled(self, result: Estimate) -> MethodSpec:
        """The quick spec that repeats `result`: its own model, and no bootstrap."""
        options = dict(self.options)
        for name in ("bootstrap", "reselect", "resampling", "interval"):
            options.pop(name, None)
        for name in METHODS[self.method].chooses:
            if result.details.get(name):
                options[name] = result.details[name]
        return replace(self, options=tuple(sorted(options.items())))


def method_specs(settings: EstimateSettings, seed: int) -> list[MethodSpec]:
    """One for each method in order; with a survey, its corrected form comes first."""
    offered = {**given_options(settings), "level": settings.level, "seed": seed}
    chosen = []
    for method in settings.methods:
        options = {
            name: value for name, value in offered.items() if name in METHODS[method].options
        }
        spec = MethodSpec(method, tuple(sorted(options.items())))
        if settings.survey and spec.reads_histories:
            chosen.append(replace(spec, corrected=True))
        chosen.append(spec)
    return chosen


class Fitter:
    """Runs specs on samples. Tiers and draws often share a sample, which is fitted once."""

    def __init__(self, tables: CountTables, settings: EstimateSettings) -> None:
        self._captures = tables.captures
        self._settings = settings
        self._done: dict[tuple[MethodSpec | Estimate, Sample], Estimate] = {}
        self._numeric = {
            name for name in settings.regressors if _all_numbers(tables.counts.strata[name])
        }

    def fit(self, spec: MethodSpec, sample: Sample) -> Estimate:
        if (spec, sample) not in self._done:
            self._done[spec, sample] = replace(self._fit(spec, sample), method=spec.name)
        return self._done[spec, sample]

    def refit(self, spec: MethodSpec, result: Estimate, sample: Sample) -> Estimate | None:
        """A result's own model, fitted to a sample much like its own, if the method can."""
        refit = METHODS[spec.method].refit
        if not (refit and result.exists and sample.cells):
            return None
        if (result, sample) not in self._done:
            table = self._histories if spec.reads_histories else self._frequencies
            again = refit(result, table(sample))
            self._done[result, sample] = replace(again, method=spec.name)
        return self._done[result, sample]

    def refuse(self, spec: MethodSpec, sample: Sample, reason: Notice) -> Estimate:
        level = self._settings.level
        return Estimate(method=spec.name, observed=sample.people, level=level, warnings=(reason,))

    def table(self, sample: Sample) -> Histories | Frequencies:
        """The sample as `estimation` holds it."""
        return self._histories(sample) if sample.of_histories else self._frequencies(sample)

    def _fit(self, spec: MethodSpec, sample: Sample) -> Estimate:
        options = dict(spec.options)
        if not sample.cells:
            return self.refuse(spec, sample, Notice("nobody-observed"))
        if not spec.reads_histories:
            return self._fit_to_frequencies(spec, sample)
        if not sample.of_histories or len(self._captures) < 2:
            return self.refuse(spec, sample, Notice("needs-histories", method=spec.method))
        if spec.corrected:
            survey = _survey_frame(self._settings.survey)
            return estimation.correct_for_uncoded(
                self._histories(sample), survey, method=spec.method, **options
            )
        return estimation.estimate(self._histories(sample), spec.method, **options)

    def _fit_to_frequencies(self, spec: MethodSpec, sample: Sample) -> Estimate:
        options = dict(spec.options)
        warnings = []
        if sample.of_histories and spec.counts_occasions:
            options["occasions"] = max(len(self._captures), 2)
        elif sample.of_histories:
            warnings.append(Notice("lists-as-episodes", lists=len(self._captures)))
        result = estimation.estimate(self._frequencies(sample), spec.method, **options)
        return result.warn(*warnings)

    def _histories(self, sample: Sample) -> Histories:
        people = sample.by_seen()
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
