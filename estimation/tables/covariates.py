"""Capture histories counted apart for each set of covariates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.errors import EstimationError
from estimation.tables.histories import Histories
from notices import Notice


@dataclass(frozen=True, eq=False)
class HistoriesByCovariates:
    """`strata` has a row for each distinct set of covariates, and `tables` its histories."""

    strata: pd.DataFrame
    tables: tuple[Histories, ...]

    @classmethod
    def of(cls, table: object, covariates: Sequence[str]) -> HistoriesByCovariates:
        """From a frame of 0/1 columns, covariates and perhaps `count`, if not read already."""
        if isinstance(table, HistoriesByCovariates):
            return table
        names = [covariates] if isinstance(covariates, str) else list(dict.fromkeys(covariates))
        if not isinstance(table, pd.DataFrame) or not set(names) <= set(table.columns):
            raise EstimationError(f"covariates need a DataFrame with columns {', '.join(names)}")
        whole = Histories.from_frame(table.drop(columns=names))
        groups = [rows for _, rows in table.groupby(names, dropna=False, observed=True)]
        tables = [Histories.from_frame(rows.drop(columns=names)) for rows in groups]
        filled = [place for place, each in enumerate(tables) if each.observed]
        if not filled:
            return cls(table[names].iloc[:1], (whole,))
        strata = pd.concat([groups[place][names].iloc[:1] for place in filled], ignore_index=True)
        return cls(strata, tuple(tables[place] for place in filled))

    @property
    def lists(self) -> tuple[str, ...]:
        return self.tables[0].lists

    @property
    def covariates(self) -> tuple[str, ...]:
        return tuple(map(str, self.strata.columns))

    def pooled(self, *notes: Notice) -> Histories:
        """Everybody in one table."""
        patterns = np.vstack([table.patterns for table in self.tables])
        counts = np.concatenate([table.counts for table in self.tables])
        return replace(Histories(self.lists, patterns, counts).with_counts(counts), notes=notes)


def pooled(table: Histories | HistoriesByCovariates | pd.DataFrame) -> Histories:
    """Any table of histories, without its covariates."""
    return table.pooled() if isinstance(table, HistoriesByCovariates) else Histories.of(table)
