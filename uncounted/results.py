"""What the public functions give back: the plain data, with tables and charts for a notebook."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

import pandas as pd

from uncounted import outcome, report
from uncounted.outcome import StudyList as StudyList
from uncounted.sensitivity import result


class Analysis(result.Analysis):
    __doc__ = result.Analysis.__doc__

    def to_frame(self) -> pd.DataFrame:
        """The rows of sensitivity.csv."""
        return self.rows.copy()

    def charts(self, *, mask: int = 0) -> report.Charts:
        """The report's charts by name, with counts under `mask` hidden."""
        return report.charts(self, mask=mask)

    def _repr_html_(self) -> str:
        shown = self.rows.loc[:, :"warning"]
        return shown.to_html(index=False, na_rep="", float_format="{:,.0f}".format)


class Cleaned(outcome.Cleaned):
    """A study's lists, cleaned."""

    def to_frame(self) -> pd.DataFrame:
        """The flow of rows through each list."""
        return self.flow()

    def charts(self, *, mask: int = 0) -> report.Charts:
        """The report's charts by name, as far as this stage has them."""
        return report.charts(self, mask=mask)

    def _repr_html_(self) -> str:
        lines = [self.study.title, outcome.SYNTHETIC_NOTICE if self.study.synthetic else ""]
        heading = "".join(f"<p>{escape(line)}</p>" for line in lines if line)
        items = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        notes = f"<details><summary>Notes ({len(self.notes)})</summary><ul>{items}</ul></details>"
        return heading + self._table_html() + (notes if items else "")

    def _table_html(self) -> str:
        shares = self.completeness().to_html(na_rep="", float_format="{:.0%}".format)
        return self.flow().to_html(index=False) + shares


class Linked(outcome.Linked, Cleaned):
    """That, and the persons at every tier."""

    def to_frame(self) -> pd.DataFrame:
        """The tiers, with their persons and links."""
        return self.linkage.to_frame()

    def _table_html(self) -> str:
        return self.linkage._repr_html_()


@dataclass(frozen=True, repr=False)
class Run(outcome.Run, Linked):
    """A whole run: the `study`, its cleaned `lists`, the `linkage` and the `analysis`."""

    analysis: Analysis

    def to_frame(self) -> pd.DataFrame:
        """The rows of sensitivity.csv."""
        return self.analysis.to_frame()

    def _table_html(self) -> str:
        headline = self.analysis.headline
        answer = f"<p>{escape(headline.sentence)}</p>" if headline else ""
        return answer + self.analysis._repr_html_()
