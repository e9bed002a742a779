"""What an analysis gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from linkage.result import Check
from uncounted.counts.tables import CountTables
from uncounted.study.estimate_settings import EstimateSettings

if TYPE_CHECKING:
    from estimation import Estimate
    from uncounted.report import Charts

ALL = "all"
SUM = "sum"

Key = tuple[str, str, str]


@dataclass(frozen=True)
class Headline:
    """The figure to believe.

    Attributes:
        reason: Why this tier leads; empty where there was no choice.
        caveat: The main doubt about the figure.
        sentence: The answer in plain words, with its interval.
    """

    tier: str
    method: str
    estimate: Estimate
    reason: str
    caveat: str
    sentence: str


@dataclass(frozen=True)
class Analysis:
    """Estimates at every tier, by every method, in every stratum.

    Attributes:
        rows: The frame of sensitivity.csv.
        results: The estimate behind each row, by (tier, method, stratum).
        headline: None where no method gives a figure for the whole population, or where a table
            has several tiers and names none as accepted.
        derived: Rates, groups by multiplier and shares seen: `tier`, `method`, `stratum`,
            `figure`, `unit` (people, rate or share), `estimate`, `lower`, `upper`.
        tables: The counts that were analysed.
        settings: The settings, with the default methods filled in.
        seed: The seed of any bootstrap.
        accepted: The accepted tier, if one is known.
        pinned: Whether the user chose that tier, so that it leads even beside `adjusted`.
        checks: The tests of the linkage model.
        notes: What the user must be told, beginning with the notes of `tables`.
    """

    rows: pd.DataFrame = field(repr=False)
    results: Mapping[Key, Estimate] = field(repr=False)
    headline: Headline | None
    derived: pd.DataFrame = field(repr=False)
    tables: CountTables = field(repr=False)
    settings: EstimateSettings = field(repr=False)
    seed: int = 1
    accepted: str | None = None
    pinned: bool = False
    checks: tuple[Check, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = ()

    def to_frame(self) -> pd.DataFrame:
        """The rows of sensitivity.csv."""
        return self.rows.copy()

    def charts(self, *, mask: int = 0) -> Charts:
        """The report's charts by name, with counts under `mask` hidden."""
        from uncounted.report import charts

        return charts(self, mask=mask)

    def _repr_html_(self) -> str:
        shown = self.rows.loc[:, :"warning"]
        return shown.to_html(index=False, na_rep="", float_format="{:,.0f}".format)
