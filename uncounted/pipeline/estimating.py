"""The stages that count a study's persons and estimate from the counts."""

from __future__ import annotations

from collections.abc import Callable

from uncounted.analysis import Analysis, CountTables, analyse
from uncounted.outcome import Linked
from uncounted.pipeline.counting import count


def count_linked(linked: Linked, threads: int = 1) -> CountTables:
    """The tables that may be released."""
    study = linked.study
    return count(linked.records, linked.linkage, study.estimate, study.release, threads)


def analyse_linked(
    linked: Linked,
    tables: CountTables | None = None,
    progress: Callable[[str, float], None] | None = None,
) -> Analysis:
    """The study's estimates from these persons, who are counted unless `tables` is given."""
    study, linkage = linked.study, linked.linkage
    return analyse(
        tables or count_linked(linked),
        study.estimate,
        seed=study.seed,
        accepted=linkage.accepted,
        pinned=study.match.accept is not None,
        checks=linkage.checks,
        progress=progress,
    )
