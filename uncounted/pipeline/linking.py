"""The stage that forms persons."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import pandas as pd

import linkage
from linkage.matching import Stage
from notices import Notice
from notices.wording import some
from uncounted.pipeline.external_pairs import record_pairs
from uncounted.pipeline.job import Job
from uncounted.results import Cleaned, Linked
from uncounted.review.decisions import binding_pairs, locate, unused_workbooks


def link_lists(
    job: Job, cleaned: Cleaned, draws: int, when_idle: Callable[[], None] = lambda: None
) -> Linked:
    """Persons at every tier, and so many plausible linkages. `when_idle` is told of a free core."""
    study, lists, records = job.study, cleaned.lists, cleaned.records
    pairs = {
        tier: record_pairs(tier, frame, lists, job.journal.note)
        for tier, frame in job.match_files.pairs.items()
    }

    def progress(stage: str, share_done: float) -> None:
        job.journal.progress(stage, share_done)
        if stage is Stage.CLUSTERING:
            when_idle()

    found = linkage.link(
        records,
        locale=study.locale,
        rules=job.match_files.rules,
        accept=study.match.accept,
        dedupe=study.match.dedupe,
        unique=[name for name, one in lists.items() if study.lists[one.source.origin].unique],
        keywords=study.match.keywords,
        ignore=study.match.ignore,
        decisions=_decided(job, records),
        pairs=pairs or None,
        draws=draws,
        seed=study.seed,
        threads=job.threads,
        progress=progress,
    )
    job.journal.note(*found.notes)
    return Linked(study, lists, job.journal.notes, None, found)


def _decided(job: Job, records: Mapping[str, pd.DataFrame]) -> pd.DataFrame | None:
    if job.folder:
        named = map(job.study.resolve, job.study.match.decisions)
        for path in unused_workbooks(job.folder.private, named, job.match_files.decisions):
            job.journal.warn(Notice("decisions-unused", file=str(path)))
    located = locate([each for each in job.match_files.decisions if each.binds], records)
    if not located:
        return None
    stale = [decision for decision, pairs in located.items() if not pairs]
    job.journal.note(Notice("decisions-applied", decisions=len(located) - len(stale)))
    for source in dict.fromkeys(decision.source for decision in stale):
        rows = [decision.row for decision in stale if decision.source == source]
        job.journal.note(Notice("decisions-stale", file=source.name, rows=some(rows)))
    return binding_pairs(located)
