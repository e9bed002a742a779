"""All that an analysis knows: count tables, and figures on the tiers behind them."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from linkage.tables import ADJUSTED, NO_VALUE, Counts, history_bits
from notices import Notice


@dataclass(frozen=True)
class TierSummary:
    """A tier's name and its links, as `linkage.result.Tier` defines them; None where unknown."""

    name: str
    ladder: str = ""
    description: str = ""
    links_added: int | None = None
    false_links: float | None = None
    missed_links: float | None = None


@dataclass(frozen=True)
class CountTables:
    """Capture histories and episode frequencies at every tier and in every plausible linkage.

    Attributes:
        counts: The cells.
        captures: What the bits of a history stand for: the lists, or one list's periods.
        tiers: The tiers in order, without `adjusted`. A table with no tiers has one without a name.
        period: The kind of period that the cells are also counted by, if any.
        notes: What the user must be told, disclosure warnings included.
        caveats: Doubts about the table itself, which every estimate from it repeats.
        overlapping: A stratum in which one person can have several labels, such as a year.
    """

    counts: Counts = field(repr=False)
    captures: tuple[str, ...]
    tiers: tuple[TierSummary, ...]
    period: str | None = None
    notes: tuple[Notice, ...] = ()
    caveats: tuple[Notice, ...] = ()
    overlapping: str | None = None

    @property
    def lists(self) -> tuple[str, ...]:
        """The lists that have episode frequencies."""
        return tuple(name for name in self.counts.cells["list"].unique() if name != NO_VALUE)

    @property
    def draws(self) -> int:
        """The number of plausible linkages behind the tier `adjusted`."""
        cells = self.counts.cells
        return int(cells.loc[(cells["tier"] == ADJUSTED) & (cells["draw"] > 0), "draw"].nunique())

    def overlaps(self, tier: str) -> pd.Series[float]:
        """People by history over the whole study; for `adjusted`, the mean over the draws.

        The index has a 0/1 level for each capture.
        """
        cells = self.counts.histories.cells
        cells = cells[(cells["tier"] == tier) & (cells["period"] == NO_VALUE)]
        people = cells.groupby("seen")["count"].sum() / max(cells["draw"].nunique(), 1)
        bits = history_bits(people.index.to_numpy(), len(self.captures))
        return people.set_axis(pd.MultiIndex.from_arrays(list(bits.T), names=self.captures))
