"""What an analysis gives back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from estimation import Estimate
from linkage.result import Check
from notices import Notice
from uncounted.counts.samples import ALL
from uncounted.counts.tables import CountTables
from uncounted.sensitivity.statement import Doubt, Statement, is_sound_bound, no_figure, state
from uncounted.study.estimate_settings import EstimateSettings

Key = tuple[str, str, str]


@dataclass(frozen=True)
class Headline:
    """The figure to believe.

    Attributes:
        reason: Why this tier leads, and the sum if it does; empty where there was no choice.
        caveat: The main doubt about the figure.
        sentence: The answer in plain words, with its interval.
        checks: The tests of the linkage model.
        stratum: `sum` where the strata's sum leads, and otherwise `all`.
        doubts: What else the counts allow, beside the estimate's own warnings.
    """

    tier: str
    method: str
    estimate: Estimate
    reason: str
    caveat: str
    sentence: str
    checks: tuple[Check, ...] = field(default=(), repr=False)
    stratum: str = ALL
    doubts: tuple[Doubt, ...] = field(default=(), repr=False)

    @property
    def statement(self) -> Statement:
        """The answer as data."""
        return state(self.estimate, self.checks, self.doubts)


def is_widened(headline: Headline) -> bool:
    """Whether its statement says less than its own row does."""
    said = headline.statement
    return said.verdict != "estimate" or (said.upper or 0) > headline.estimate.upper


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
    notes: tuple[Notice, ...] = ()

    @property
    def statement(self) -> Statement:
        """The headline's or, without one, a lower bound or the verdict `none`, with the reasons."""
        if self.headline:
            return self.headline.statement
        row = row_of_statement(self)
        bound = self.results[row] if row else None
        return no_figure([self.results[key] for key in _of_the_whole(self)], self.checks, bound)


def row_of_statement(analysis: Analysis) -> Key | None:
    """The row that the statement's figures come from."""
    if headline := analysis.headline:
        return headline.tier, headline.method, headline.stratum
    if analysis.accepted is None or analysis.tables.overlapping:
        return None
    return next(
        (key for key in _of_the_whole(analysis) if is_sound_bound(analysis.results[key])), None
    )


def _of_the_whole(analysis: Analysis) -> list[Key]:
    return [
        key for key in analysis.results if key[2] == ALL and analysis.accepted in (None, key[0])
    ]
