"""The work of `uncounted multiplier`."""

from __future__ import annotations

import re

from estimation import multiplier
from linkage.tables import Counts
from uncounted.counts.samples import ALL
from uncounted.counts.tables import CountTables, TierSummary
from uncounted.errors import InputError
from uncounted.results import Analysis
from uncounted.sensitivity.csv_rows import derived_rows, sensitivity_rows
from uncounted.sensitivity.grid import Grid
from uncounted.sensitivity.headline import choose_headline
from uncounted.study.estimate_settings import EstimateSettings

_FRACTION = re.compile(r"\s*(\d+)\s*/\s*(\d+)\s*")
_DECIMAL = re.compile(r"\s*(\d*[.,]?\d+)\s*(%?)\s*")


def by_multiplier(count: int, share: str, *, design_effect: float, level: float) -> Analysis:
    """An analysis of one row. `share` is written as `48/400`, `0.12` or `12%`."""
    fraction, sample_size = _read_share(share)
    result = multiplier(
        count, fraction, sample_size=sample_size, design_effect=design_effect, level=level
    )
    results, tiers = {("", result.method, ALL): result}, (TierSummary(""),)
    grid = Grid(methods=[result.method], results=results)
    return Analysis(
        rows=sensitivity_rows(results, {}, tiers),
        results=results,
        headline=choose_headline(grid, grid.methods, accepted=""),
        derived=derived_rows({}),
        tables=CountTables(Counts.none(), (), tiers),
        settings=EstimateSettings(level=level),
        accepted="",
    )


def _read_share(text: str) -> tuple[float, int | None]:
    if (found := _FRACTION.fullmatch(text)) and 0 < int(found[2]) >= int(found[1]):
        return int(found[1]) / int(found[2]), int(found[2])
    if found := _DECIMAL.fullmatch(text):
        share = float(found[1].replace(",", ".")) / (100 if found[2] else 1)
        if share <= 1:
            return share, None
    raise InputError(
        f"--share is {text!r}. Give how many in the survey were among those counted, and how many "
        "were asked, such as 48/400."
    )
