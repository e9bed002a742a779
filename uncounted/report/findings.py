"""An analysis as the report may show it."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import pandas as pd

from estimation import Estimate
from linkage.tables import ADJUSTED, NO_VALUE
from notices import Notice
from uncounted.counts.samples import ALL, Group, groups_by_label, split
from uncounted.disclosure.masking import Mask
from uncounted.disclosure.withholding import withheld
from uncounted.sensitivity.grid import stratified_by
from uncounted.sensitivity.headline import at_tier
from uncounted.sensitivity.result import Analysis

WITHHELD = Notice("estimate-withheld")


class Findings:
    """The estimates through a mask, and the tier and method that the report follows.

    Attributes:
        tiers: The tiers in order, without `adjusted`.
        tier: The tier of the headline; without one, the accepted or else the first.
        stratum: The headline's: `all`, or `sum`.
        counted: The tier whose counts are shown. Those of `adjusted` are not whole numbers.
    """

    def __init__(self, analysis: Analysis, mask: Mask) -> None:
        self.analysis, self.mask = analysis, mask
        self.captures = analysis.tables.captures
        self.tiers = [tier.name for tier in analysis.tables.tiers]
        self.methods = list(dict.fromkeys(method for _, method, _ in analysis.results))
        self.level = f"{analysis.settings.level * 100:g}%"
        self.withheld = withheld(analysis, mask)
        headline = analysis.headline
        accepted = analysis.accepted if analysis.accepted in self.tiers else None
        fallback = accepted or next(iter(self.tiers), ADJUSTED)
        self.tier = headline.tier if headline else fallback
        self.counted = self.tier if self.tier in self.tiers else fallback
        giving = (method for (_, method, _), one in analysis.results.items() if one.exists)
        giving = (method for method in giving if not method.startswith("pairwise"))
        self.method = next(giving, next(iter(self.methods), ""))
        self.stratum = headline.stratum if headline else ALL
        # Which method leads can hang on a small count, so a withheld headline does not tell.
        if headline and (headline.tier, headline.method, self.stratum) not in self.withheld:
            self.method = headline.method

    def get(
        self, *, tier: str | None = None, method: str | None = None, stratum: str = ALL
    ) -> Estimate | None:
        """One estimate, by default of the whole at the headline's tier and by its method.

        Its `observed` and `tables` are not masked.
        """
        key = (self.tier if tier is None else tier, method or self.method, stratum)
        result = self.analysis.results.get(key)
        if result is None or not self.mask:
            return result
        if key in self.withheld:
            return Estimate(method=result.method, observed=result.observed, warnings=(WITHHELD,))
        return replace(
            result,
            estimate=self.mask.size(result.estimate),
            lower=self.mask.size(result.lower),
            upper=self.mask.size(result.upper),
            se=math.nan,
            warnings=tuple(map(self.mask.message, result.warnings)),
        )

    def leading(self, *, tier: str | None = None, method: str | None = None) -> Estimate | None:
        """The same, but of the strata's sum where that gives the answer."""
        return self.get(tier=tier, method=method, stratum=self.stratum)

    def at(self, tier: str | None = None) -> str:
        """Words to end a phrase with; none for a table without tiers."""
        return at_tier(self.tier if tier is None else tier)

    @cached_property
    def strata(self) -> list[str]:
        """The labels of the leading method's other rows: strata, periods and single lists."""
        leading = (self.tier, self.method)
        return [key[2] for key in self.analysis.results if key[:2] == leading and key[2] != ALL]

    @cached_property
    def groups(self) -> dict[str, Group]:
        """What each of those labels stands for."""
        tables = self.analysis.tables
        return groups_by_label(split(tables, stratified_by(tables, self.analysis.settings), ()))

    @cached_property
    def frequencies(self) -> dict[str, pd.DataFrame]:
        """For each list, people by episodes: `seen`, `open`, `count`. They are not masked."""
        cells = self.analysis.tables.counts.cells
        own = (cells["tier"] == self.counted) & (cells["period"] == NO_VALUE)
        return {
            str(name): rows.groupby(["seen", "open"])["count"].sum().reset_index()
            for name, rows in cells[own & (cells["list"] != NO_VALUE)].groupby("list", sort=False)
        }

    @cached_property
    def overlaps(self) -> dict[tuple[int, ...], float]:
        """People by capture history, not masked; empty for one list."""
        if len(self.captures) < 2:
            return {}
        people = self.analysis.tables.overlaps(self.counted)
        return {history: count for history, count in people.to_dict().items() if count}  # type: ignore[misc]
