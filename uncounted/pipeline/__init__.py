"""From registers to estimates. Each command goes one stage further than the one before."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Unpack

import pandas as pd

from uncounted.pipeline import scoring
from uncounted.pipeline.estimating import analyse_linked, estimate_population, public_files
from uncounted.pipeline.job import Folder, Options, start
from uncounted.pipeline.linking import link_lists
from uncounted.pipeline.preparing import prepare_lists
from uncounted.results import Cleaned, Linked, Run
from uncounted.study import StudySource


def clean(study: StudySource, out: Folder = None, **options: Unpack[Options]) -> Cleaned:
    """Read and clean the lists. Without `out`, this and the later stages write nothing."""
    with start("clean", study, out, options) as job:
        return job.finish(prepare_lists(job))


def link(study: StudySource, out: Folder = None, **options: Unpack[Options]) -> Linked:
    """That, and form persons at every tier."""
    with start("link", study, out, options) as job:
        return job.finish(link_lists(job, prepare_lists(job), draws=False))


def run(study: StudySource, out: Folder = None, **options: Unpack[Options]) -> Run:
    """That, and estimate the population, with the release and the report."""
    with start("run", study, out, options) as job:
        cleaned = prepare_lists(job)
        linked = link_lists(job, cleaned, draws=True)
        result = estimate_population(job, linked)
        return job.finish(result, public_files(job, result))


def review(study: StudySource, out: Folder, **options: Unpack[Options]) -> Path:
    """Add a workbook of doubtful pairs to `out/private`, and give its path."""
    from uncounted.pipeline.reviewing import write_review

    with start("review", study, out, options) as job:
        return write_review(job, link_lists(job, prepare_lists(job), draws=True))


def score(study: StudySource, truth: str = "entity", **options: Unpack[Options]) -> pd.DataFrame:
    """Hold every tier's links and estimate against a column that tells who is who."""
    with start("score", study, None, options) as job:
        job.truth_column = truth
        linked = link_lists(job, prepare_lists(job), draws=True)
        known = pd.concat([job.truth[name] for name in linked.lists], ignore_index=True)
        return scoring.score(
            linked.linkage, known, lambda persons: analyse_linked(replace(linked, linkage=persons))
        )
