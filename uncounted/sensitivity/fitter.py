"""Running one method on one sample."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import estimation
from estimation import METHODS, Estimate, Frequencies, Histories
from estimation.tables.covariates import HistoriesByCovariates
from linkage.tables import history_bits
from notices import Notice
from uncounted.counts.samples import Sample
from uncounted.counts.tables import CountTables
from uncounted.sensitivity.method_specs import MethodSpec
from uncounted.study.estimate_settings import EstimateSettings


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
            again = refit(result, self._read_by(spec, sample))
            self._done[result, sample] = replace(again, method=spec.name)
        return self._done[result, sample]

    def refuse(self, spec: MethodSpec, sample: Sample, reason: Notice) -> Estimate:
        level = self._settings.level
        return Estimate(method=spec.name, observed=sample.people, level=level, warnings=(reason,))

    def table(self, sample: Sample) -> Histories | Frequencies:
        """The sample as `estimation` holds it."""
        return self._histories(sample) if sample.of_histories else self._frequencies(sample)

    def _fit(self, spec: MethodSpec, sample: Sample) -> Estimate:
        options: dict[str, Any] = dict(spec.options)
        if not sample.cells:
            return self.refuse(spec, sample, Notice("nobody-observed"))
        if _reads_episodes(spec, sample):
            return self._fit_to_frequencies(spec, sample)
        if not sample.of_histories or len(self._captures) < 2:
            return self.refuse(spec, sample, Notice("needs-histories", method=spec.method))
        if spec.pair:
            return estimation.chapman(self._histories(sample).select(spec.pair), **options)
        if not spec.corrected:
            return estimation.estimate(self._read_by(spec, sample), spec.method, **options)
        unused = options.pop("covariates", ())
        result = estimation.correct_for_uncoded(
            self._histories(sample),
            _survey_frame(self._settings.survey),
            method=spec.method,
            **options,
        )
        return result.warn(Notice("survey-without-covariates")) if unused else result

    def _read_by(
        self, spec: MethodSpec, sample: Sample
    ) -> Histories | HistoriesByCovariates | Frequencies:
        if _reads_episodes(spec, sample):
            return self._frequencies(sample)
        if spec.has_covariates and not spec.corrected:
            return self._by_covariates(sample)
        return self._histories(sample)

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
        columns |= self._covariates([covariates for _, _, covariates in cells])
        return Frequencies.from_frame(pd.DataFrame(columns), episodes="\nepisodes", count="\ncount")

    def _by_covariates(self, sample: Sample) -> HistoriesByCovariates:
        strata = sample.by_covariates(len(self._settings.covariates))
        tables = tuple(map(self._histories, strata.values()))
        return HistoriesByCovariates(pd.DataFrame(self._covariates(list(strata))), tables)

    def _covariates(self, rows: Sequence[tuple[str, ...]]) -> dict[str, list[Any]]:
        """Labels as columns: of numbers where all in the table are, and with None for no label."""
        return {
            name: [_number(label) if name in self._numeric else label or None for label in labels]
            for name, labels in zip(
                self._settings.regressors, zip(*rows, strict=True), strict=False
            )
        }


def _reads_episodes(spec: MethodSpec, sample: Sample) -> bool:
    kind = METHODS[spec.method].table
    return kind == "frequencies" or (
        kind == "either" and not (sample.of_histories or spec.corrected)
    )


def _number(label: str) -> float:
    return float(label.replace(",", ".")) if label else math.nan


def _all_numbers(labels: pd.Series[str]) -> bool:
    return bool(labels.drop_duplicates().str.fullmatch(r"(-?\d+([.,]\d+)?)?").all())


def _survey_frame(survey: Any) -> pd.DataFrame:
    rows = [(name, share.clients, share.coded) for name, share in survey.items()]
    return pd.DataFrame(rows, columns=["list", "clients", "coded"])
