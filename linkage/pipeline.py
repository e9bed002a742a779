"""Link cleaned lists at every tier: encode, plan, match, evaluate, assemble."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence

import pandas as pd

from linkage.assemble import assemble
from linkage.errors import LinkageError
from linkage.evaluation.assessment import evaluate
from linkage.ladders import Ladder
from linkage.locales import get_locale
from linkage.matching import Progress, Stage, match
from linkage.plan import make_plan
from linkage.records.code_parts import with_code_parts
from linkage.records.encoding import encode
from linkage.records.name_words import with_name_words
from linkage.result import Linkage

_MOST_THREADS = 8


def link(
    lists: Mapping[str, pd.DataFrame],
    *,
    locale: str,
    rules: Sequence[str | Ladder] | None = None,
    accept: str | None = None,
    dedupe: str = "accepted",
    unique: Sequence[str] = (),
    keywords: Sequence[str] = (),
    ignore: Sequence[str] = (),
    decisions: pd.DataFrame | None = None,
    pairs: Mapping[str, pd.DataFrame] | None = None,
    draws: int = 40,
    seed: int = 1,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Linkage:
    """Persons at every tier. The order of rows or lists and the threads change nothing.

    Args:
        lists: Each list's records as `clean` gives them. A record is addressed by its position
            in the lists laid end to end.
        locale: The one that they were cleaned in.
        rules: Names from `LADDERS`, or ladders from `parse_ladder`. By default, what the fields
            allow: `mastro` and `probabilistic` where there are names.
        accept: The tier behind the headline.
        dedupe: "accepted" keeps each of several lists at one size in all tiers; "each" does not.
        unique: Lists that have no person twice.
        keywords: The fields of the `keywords` ladder.
        ignore: Fields that the probability model is not to weigh.
        decisions: Reviewed pairs, which bind every tier: `left`, `right` and `same`.
        pairs: Further tiers by name, each with another linker's pairs: `left` and `right`.
        draws: How many plausible linkages to return.
        seed: For those draws. No tier's persons depend on it.
        threads: By default, one a core.
        progress: Is told each stage's name and the share of it that is done.

    >>> clinic = pd.DataFrame({"code": ["MAR12BRU06", "EVA03JAN11"]})
    >>> outreach = pd.DataFrame({"code": ["MAR12BRU06"]})
    >>> linked = link({"clinic": clinic, "outreach": outreach}, locale="cs")
    >>> [(tier.name, tier.persons) for tier in linked.tiers]
    [('code', 2), ('code-similar', 2)]
    """
    for name, frame in lists.items():
        if not len(frame):
            raise LinkageError(f"The list {name!r} has no records. Remove it, or give it some.")
    tell = progress or (lambda stage, share: None)
    threads = threads or min(os.cpu_count() or 1, _MOST_THREADS)
    tell(Stage.ENCODING, 0.0)
    records, order = encode(lists, get_locale(locale), threads)
    records = with_code_parts(with_name_words(records))
    plan = make_plan(
        records,
        order,
        rules=rules,
        accept=accept,
        dedupe=dedupe,
        unique=unique,
        keywords=keywords,
        ignore=ignore,
        decisions=decisions,
        pairs=pairs or {},
    )
    matching = match(records, plan, threads, tell)
    tell(Stage.EVALUATING, 0.0)
    evaluation = evaluate(records, plan, matching, draws, seed, threads)
    sizes = {name: len(frame) for name, frame in lists.items()}
    return assemble(sizes, order, plan, matching, evaluation, threads)
