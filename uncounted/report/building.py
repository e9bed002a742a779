"""The report from top to bottom."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain

import pandas as pd

from linkage.dates import MONTHS
from notices.notice import HIDDEN
from uncounted._version import __version__
from uncounted.disclosure.masking import Mask
from uncounted.outcome import SYNTHETIC_NOTICE, Cleaned, Linked, Run
from uncounted.report.chart import Chart, Charts, check_formats
from uncounted.report.findings import Findings
from uncounted.report.page import Block, Bullets, Section, page
from uncounted.report.sections.answer import answer, by_tier_and_method
from uncounted.report.sections.assumptions import assumptions
from uncounted.report.sections.fit import fit
from uncounted.report.sections.linked import who_linked
from uncounted.report.sections.links import checks_table, links, links_chart
from uncounted.report.sections.methods import methods_of_analysis, methods_of_run
from uncounted.report.sections.models import models
from uncounted.report.sections.overlaps import overlaps
from uncounted.report.sections.records import records
from uncounted.report.sections.strata import strata
from uncounted.sensitivity.result import Analysis

_UNTITLED = "Estimate of a hidden population"
_TITLES = {
    "answer": "The answer",
    "estimates": "Estimates by tier and method",
    "records": "The records",
    "linkage": "The linkage",
    "overlaps": "Overlap of the lists",
    "fit": "Fit and competing models",
    "groups": "Groups and derived figures",
    "assumptions": "Assumptions",
    "methods": "Methods, for a paper",
    "notes": "Notes from the run",
}

Parts = dict[str, Iterable[Block]]


def render_report(run: Run, *, mask: int = 0) -> str:
    """The text of report.html. Counts under `mask` are hidden, and all others then rounded."""
    return report_files(run, mask=mask, formats=())["report.html"].decode()


def render_estimates(
    analysis: Analysis, *, mask: int = 0, title: str = "", synthetic: bool = False
) -> str:
    """The half of the report that needs no register."""
    masking = Mask.of(mask)
    return _page(title, _sections(analysis, masking), masking, synthetic)


def report_files(run: Run, *, mask: int = 0, formats: Sequence[str] = ("svg",)) -> dict[str, bytes]:
    """report.html and its charts in each of `formats`, by their paths in the output folder."""
    check_formats(formats)
    masking, study = Mask.of(mask), run.study
    sections = _sections(run, masking)
    files = {"report.html": _page(study.title, sections, masking, study.synthetic).encode()}
    for name, chart in _charts(sections, masking, study.synthetic).items():
        files |= {f"charts/{name}.{kind}": chart._file(kind) for kind in formats}
    return files


def charts(result: Cleaned | Analysis, *, mask: int = 0, synthetic: bool = False) -> Charts:
    """The report's charts, as far as the result goes: cleaned lists, a linkage or estimates."""
    masking = Mask.of(mask)
    synthetic = synthetic or (isinstance(result, Cleaned) and result.study.synthetic)
    return _charts(_sections(result, masking), masking, synthetic)


def _sections(result: Cleaned | Analysis, mask: Mask) -> list[Section]:
    parts = (
        _of_analysis(Findings(result, mask))
        if isinstance(result, Analysis)
        else _of_study(result, mask)
    )
    # Notes quote counts, rows and rare strata in free words, which no mask can be sure of.
    if result.notes and not mask:
        parts["notes"] = [Bullets(list(dict.fromkeys(result.notes)))]
    sections = (Section(name, title, list(parts.get(name, ()))) for name, title in _TITLES.items())
    return [section for section in sections if section.blocks]


def _of_analysis(findings: Findings) -> Parts:
    analysis, mask = findings.analysis, findings.mask
    return {
        "answer": answer(findings),
        "estimates": by_tier_and_method(findings),
        "linkage": chain(
            links_chart(analysis.tables.tiers, mask), checks_table(analysis.checks, mask)
        ),
        "overlaps": overlaps(findings),
        "fit": chain(fit(findings), models(findings)),
        "groups": strata(findings),
        "assumptions": assumptions(findings),
        "methods": methods_of_analysis(findings),
    }


def _of_study(result: Cleaned, mask: Mask) -> Parts:
    by_list, parts = result.flow(), {}
    if isinstance(result, Run):
        findings, span = Findings(result.analysis, mask), _span(result)
        parts = _of_analysis(findings)
        parts["assumptions"] = assumptions(findings, span, len(result.linkage.set_aside))
        parts["methods"] = methods_of_run(result, findings, by_list, span)
    if isinstance(result, Linked):
        parts["linkage"] = chain(links(result.linkage, mask), who_linked(result, mask))
    return parts | {"records": records(result, by_list, mask)}


def _span(result: Cleaned) -> str:
    """The months of the first and last episodes. A whole date could be one person's."""
    dated = [one.records["date"] for one in result.lists.values() if "date" in one.records]
    months = {str(day)[:7] for dates in dated for day in pd.unique(dates.dropna())}
    ends = [_in_words(month) for month in (min(months), max(months))] if months else []
    return f"from {' to '.join(ends)}" if len(months) > 1 else f"in {ends[0]}" if ends else ""


def _in_words(month: str) -> str:
    year, _, number = month.partition("-")
    return f"{MONTHS[int(number) - 1]} {year}" if number else year


def _page(title: str, sections: Sequence[Section], mask: Mask, synthetic: bool) -> str:
    notices: list[str] = [SYNTHETIC_NOTICE] * synthetic
    if mask:
        notices.append(
            f"{_masked(mask)} Parts may not add up to their total. Estimates are rounded too, and "
            f"withheld where they rest on a small count; {HIDDEN} stands for a number left out."
        )
        care = "Small counts are masked."
    else:
        care = "Small counts are not masked: make a masked report before publishing."
    footer = f"Made by uncounted {__version__}. It holds no person's record. {care}"
    return page(title or _UNTITLED, notices, sections, footer)


def _masked(mask: Mask) -> str:
    return f"Counts under {mask.limit} are hidden, and others rounded to the nearest {mask.step}."


def _charts(sections: Sequence[Section], mask: Mask, synthetic: bool) -> Charts:
    notice = " ".join([SYNTHETIC_NOTICE] * synthetic + ([_masked(mask)] if mask else []))
    blocks = (block for section in sections for block in section.blocks)
    return Charts(replace(block, notice=notice) for block in blocks if isinstance(block, Chart))
