"""The stage that counts and estimates, and the files that show what it found."""

from __future__ import annotations

from collections.abc import Callable

from uncounted.counts.tables import CountTables
from uncounted.disclosure.screening import screen_labels
from uncounted.pipeline.counting import count
from uncounted.pipeline.job import Job
from uncounted.release import release_files
from uncounted.report.formats import render
from uncounted.results import Linked, Run
from uncounted.sensitivity.grid import analyse
from uncounted.sensitivity.result import Analysis


def estimate_population(job: Job, linked: Linked) -> Run:
    """Every method at every tier."""
    job.observer.progress("counting", 0)
    tables = _count(linked, job.threads)
    job.labels = screen_labels(linked, tables)
    analysis = _analyse(linked, tables, job.observer.progress)
    job.note(analysis.notes)
    return Run(linked.study, linked.lists, job.notes, None, linked.linkage, analysis)


def analyse_linked(linked: Linked) -> Analysis:
    """The study's estimates from these persons."""
    return _analyse(linked, _count(linked), None)


def _count(linked: Linked, threads: int = 1) -> CountTables:
    return count(
        linked.records, linked.linkage, linked.study.estimate, linked.study.release, threads
    )


def _analyse(
    linked: Linked, tables: CountTables, progress: Callable[[str, float], None] | None
) -> Analysis:
    study, linkage = linked.study, linked.linkage
    return analyse(
        tables,
        study.estimate,
        seed=study.seed,
        accepted=linkage.accepted,
        pinned=study.match.accept is not None,
        checks=linkage.checks,
        progress=progress,
    )


def public_files(job: Job, run: Run) -> dict[str, bytes]:
    """All that a run writes outside `private/`, but for the manifest."""
    if job.folder is None:
        return {}
    from uncounted.report import report_files

    job.observer.progress("drawing the report", 0)
    study = run.study
    release = release_files(
        run.analysis,
        study.release,
        title=study.title,
        synthetic=study.synthetic,
        lists=run.records,
        linkage=run.linkage,
        secret=job.folder.secret() if study.release.persons else None,
    )
    return {
        "sensitivity.csv": render(run.analysis, "csv").encode(),
        **{f"release/{name}": content for name, content in release.items()},
        **report_files(run, mask=study.mask, formats=study.report.charts),
    }
