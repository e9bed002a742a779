"""Choose the pairs for a review workbook."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from notices import Notice
from uncounted.errors import InputError
from uncounted.output.private_files import record_places
from uncounted.pipeline.job import Job
from uncounted.results import Linked
from uncounted.review.decisions import WORKBOOK, locate
from uncounted.review.keys import RecordKey, keys_of
from uncounted.review.workbook import ReviewRow, workbook_bytes


def write_review(job: Job, linked: Linked) -> Path:
    """Write the undecided pairs, and below them the study's decisions so far.

    The newest workbook therefore holds every decision, and no earlier one is touched.
    """
    if job.folder is None:
        raise InputError("A review workbook names people, so it needs an output folder.")
    job.journal.progress("writing the workbook", 0)
    earlier = locate(job.match_files.decisions, linked.records)
    seen = {pair for pairs in earlier.values() for pair in pairs}
    doubtful = linked.linkage.doubtful
    ends = np.sort(doubtful[["left", "right"]].to_numpy(dtype=np.int64), axis=1)
    is_new = np.array([(left, right) not in seen for left, right in ends.tolist()], dtype=bool)
    most = job.study.review.pairs
    rows = _rows(linked, doubtful[is_new].head(most))
    if not rows:
        job.journal.warn(Notice("nothing-to-review"))
    if is_new.sum() > most:
        job.journal.warn(Notice("review-limited", doubtful=is_new.sum(), shown=most))
    for decision, pairs in earlier.items():
        reason = "reviewed earlier" if pairs else "reviewed earlier; a record has changed or gone"
        facts = {"reason": reason}
        rows.append(
            ReviewRow(decision.left, decision.right, facts, decision.verdict, decision.note)
        )
    return job.folder.add_private(WORKBOOK, workbook_bytes(rows, synthetic=job.study.synthetic))


def _rows(linked: Linked, pairs: pd.DataFrame) -> list[ReviewRow]:
    facts = pairs.drop(columns=["left", "right"]).reset_index(drop=True)
    keys = []
    for side in ("left", "right"):
        records = pairs[side].to_numpy(dtype=np.int64)
        facts = facts.join(record_places(linked.lists, records).add_prefix(f"{side}_"))
        keys.append(_keys(linked, records))
    # Rows that are alike in every field are one question, since a decision binds them all.
    rows: dict[frozenset[RecordKey], ReviewRow] = {}
    known: list[dict[Any, Any]] = facts.to_dict("records")
    for left, right, fact in zip(*keys, known, strict=True):
        rows.setdefault(frozenset((left, right)), ReviewRow(left, right, fact))
    return list(rows.values())


def _keys(linked: Linked, records: NDArray[np.int64]) -> list[RecordKey]:
    found: dict[int, RecordKey] = {}
    start = 0
    for name, frame in linked.records.items():
        own = records[(records >= start) & (records < start + len(frame))]
        found |= zip(own.tolist(), keys_of(name, frame.iloc[own - start]), strict=True)
        start += len(frame)
    return [found[record] for record in records.tolist()]
