"""From registers to estimates. Each command goes one stage further than the one before."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Unpack

import pandas as pd

from uncounted.disclosure.screening import screen_labels
from uncounted.output import private_files
from uncounted.pipeline import scoring
from uncounted.pipeline.estimating import analyse_linked, count_linked
from uncounted.pipeline.job import Folder, Job, Options, start
from uncounted.pipeline.linking import link_lists
from uncounted.pipeline.preparing import prepare_lists
from uncounted.pipeline.writing import Writer
from uncounted.report import check_formats
from uncounted.results import Cleaned, Linked, Run
from uncounted.study import StudySource


def clean(study: StudySource, out: Folder = None, **options: Unpack[Options]) -> Cleaned:
    """Read and clean the lists. Without `out`, this and the later stages write nothing."""
    with start(study, out, options) as job:
        writer = Writer(job, "clean")
        cleaned, inputs, _ = prepare_lists(job)
        writer.add_private(private_files.of_cleaning(cleaned.lists))
        writer.add_private({"set_aside.csv": private_files.set_aside(cleaned.lists, None)})
        return writer.finish(cleaned, inputs)


def link(study: StudySource, out: Folder = None, **options: Unpack[Options]) -> Linked:
    """That, and form persons at every tier."""
    with start(study, out, options) as job:
        writer = Writer(job, "link")
        cleaned, inputs, _ = prepare_lists(job)
        return writer.finish(_link_and_write(job, cleaned, writer, draws=0), inputs)


def run(study: StudySource, out: Folder = None, **options: Unpack[Options]) -> Run:
    """That, and estimate the population, with the release and the report."""
    with start(study, out, options, survey=True) as job:
        writer, journal = Writer(job, "run", ["report.html", "sensitivity.csv"]), job.journal
        check_formats(job.study.report.charts if job.folder else ())
        cleaned, inputs, _ = prepare_lists(job)
        linked = _link_and_write(job, cleaned, writer, draws=job.study.match.draws)
        journal.progress("counting", 0)
        tables = count_linked(linked, job.threads)
        labels = screen_labels(linked, tables)
        analysis = analyse_linked(linked, tables, journal.progress)
        journal.note(*analysis.notes)
        result = Run(job.study, linked.lists, journal.notes, None, linked.linkage, analysis)
        return writer.finish(result, inputs, labels)


def review(study: StudySource, out: Folder, **options: Unpack[Options]) -> Path:
    """Add a workbook of doubtful pairs to `out/private`, and give its path."""
    from uncounted.pipeline.reviewing import write_review

    with start(study, out, options) as job:
        return write_review(job, link_lists(job, prepare_lists(job).cleaned, job.study.match.draws))


def score(study: StudySource, truth: str = "entity", **options: Unpack[Options]) -> pd.DataFrame:
    """Hold every tier's links and estimate against a column that tells who is who."""
    with start(study, None, options, survey=True) as job:
        cleaned, _, known = prepare_lists(job, truth)
        linked = link_lists(job, cleaned, job.study.match.draws)
        return scoring.score(
            linked.linkage, known, lambda persons: analyse_linked(replace(linked, linkage=persons))
        )


def _link_and_write(job: Job, cleaned: Cleaned, writer: Writer, *, draws: int) -> Linked:
    writer.add_private(private_files.of_cleaning(cleaned.lists))
    linked = link_lists(job, cleaned, draws, when_idle=writer.begin)
    writer.add_private(private_files.of_linking(linked.lists, linked.linkage))
    writer.begin()
    return linked
