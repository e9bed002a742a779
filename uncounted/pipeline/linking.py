"""The stage that forms persons."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

import linkage
from linkage.matching import Stage
from notices.wording import some
from uncounted.output import private_files
from uncounted.pipeline.external_pairs import record_pairs
from uncounted.pipeline.job import Job
from uncounted.results import Cleaned, Linked
from uncounted.review.decisions import binding_pairs, locate, unused_workbooks

_DOUBTS = ("probability", "linked", "reason")


def link_lists(job: Job, cleaned: Cleaned, *, draws: bool) -> Linked:
    """Persons at every tier, with the plausible linkages if `draws`."""
    study, lists, records = job.study, cleaned.lists, cleaned.records
    pairs = {
        tier: record_pairs(tier, frame, lists, lambda message: job.note([message]))
        for tier, frame in job.match_files.pairs.items()
    }

    def progress(stage: str, share_done: float) -> None:
        job.observer.progress(stage, share_done)
        if stage is Stage.CLUSTERING:
            job.begin_writing()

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
        draws=study.match.draws if draws else 0,
        seed=study.seed,
        threads=job.threads,
        progress=progress,
    )
    job.note(found.notes)
    job.save_private("links.csv", private_files.links(lists, found))
    job.save_private("set_aside.csv", private_files.set_aside(lists, found))
    job.save_private("refused.csv", private_files.pairs(lists, found.refused, ["tier", "reason"]))
    job.save_private("doubtful.csv", private_files.pairs(lists, found.doubtful, _DOUBTS))
    job.begin_writing()
    return Linked(study, lists, job.notes, None, found)


def _decided(job: Job, records: Mapping[str, pd.DataFrame]) -> pd.DataFrame | None:
    if job.folder:
        named = map(job.study.resolve, job.study.match.decisions)
        for path in unused_workbooks(job.folder.private, named, job.match_files.decisions):
            job.observer.warn(
                f"{path} holds decisions that the study does not use. To apply them, name the "
                "file in `decisions` under [match]."
            )
    located = locate([each for each in job.match_files.decisions if each.binds], records)
    if not located:
        return None
    stale = [decision for decision, pairs in located.items() if not pairs]
    job.note([f"Review decisions applied to every tier: {len(located) - len(stale):,}."])
    for source in dict.fromkeys(decision.source for decision in stale):
        rows = [decision.row for decision in stale if decision.source == source]
        message = (
            f"{source.name}: decisions that no longer match two records were not applied "
            f"(row {some(rows)}). A record has changed, gone or left the case definition."
        )
        job.note([message])
    return binding_pairs(located)
