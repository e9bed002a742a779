"""A run's plain data, stage by stage. Printing one of these shows aggregates, never a record."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.result import SET_ASIDE
from notices import Notice

if TYPE_CHECKING:
    from linkage.cleaning import CleanList
    from linkage.result import Linkage
    from uncounted.reading import RawList
    from uncounted.sensitivity.result import Analysis
    from uncounted.study import Study

SYNTHETIC_NOTICE = Notice("synthetic-records")


@dataclass(frozen=True, repr=False)
class StudyList:
    """One list, from its files to the records that are linked.

    Attributes:
        source: Where its rows came from, and the rows skipped. The raw values are not kept.
        cleaned: Every row that was read, cleaned.
        left_out: For each of those rows, why the case definition leaves it out; missing if not.
        records: The cleaned rows that meet the case definition, indexed by row number.
    """

    source: RawList
    cleaned: CleanList
    left_out: pd.Series[str]
    records: pd.DataFrame

    @property
    def is_case(self) -> NDArray[np.bool_]:
        """Which of the rows read are among `records`."""
        return self.left_out.isna().to_numpy(dtype=bool)

    def places(self, positions: NDArray[np.integer]) -> pd.DataFrame:
        """The `list`, `row` and `file` of some of the rows read; no file if there is only one."""
        files = self.source.files
        return pd.DataFrame(
            {
                "list": self.source.name,
                "row": self.left_out.index[positions],
                "file": None if files is None else np.asarray(files[positions], dtype=object),
            }
        )

    def __repr__(self) -> str:
        return f"StudyList({self.source.name!r}, {len(self.records):,} records)"


@dataclass(frozen=True, repr=False)
class Cleaned:
    """A study's lists, cleaned.

    Attributes:
        notes: Guesses made and warnings, from every stage so far.
        out: The folder written, if any.
    """

    study: Study
    lists: Mapping[str, StudyList]
    notes: tuple[Notice, ...]
    out: Path | None

    @property
    def records(self) -> dict[str, pd.DataFrame]:
        """Each list's cleaned cases, indexed by row number. These hold identities."""
        return {name: one.records for name, one in self.lists.items()}

    def flow(self) -> pd.DataFrame:
        """For each list: `rows` read, those `left_out` by the case definition, and `cases`."""
        rows = [
            (name, len(one.left_out), len(one.left_out) - len(one.records), len(one.records))
            for name, one in self.lists.items()
        ]
        return pd.DataFrame(rows, columns=["list", "rows", "left_out", "cases"])

    def completeness(self) -> pd.DataFrame:
        """The share of rows that have each field (rows), by list (columns)."""
        shares = {name: dict(one.cleaned.completeness) for name, one in self.lists.items()}
        return pd.DataFrame(shares).rename_axis("field")

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.study.title!r}, lists={list(self.lists)})"


@dataclass(frozen=True, repr=False)
class Linked(Cleaned):
    """That, and the persons at every tier."""

    linkage: Linkage

    def flow(self) -> pd.DataFrame:
        """As for cleaned lists, with the cases `set_aside` and the accepted tier's `persons`."""
        persons = self.linkage.persons[self.linkage.accepted]
        by_list = np.split(persons, np.cumsum(list(self.linkage.sizes.values()))[:-1])
        set_aside = [int((own == SET_ASIDE).sum()) for own in by_list]
        distinct = [int(np.count_nonzero(np.bincount(own[own != SET_ASIDE]))) for own in by_list]
        return super().flow().assign(set_aside=set_aside, persons=distinct)


@dataclass(frozen=True, repr=False)
class Run(Linked):
    """A whole run: the `study`, its cleaned `lists`, the `linkage` and the `analysis`."""

    analysis: Analysis
