"""The likely matches that a ladder of rules lets fall, counted by cause."""

from __future__ import annotations

import numpy as np

from linkage.arrays import Flags, is_first, pair_keys
from linkage.comparison import NAME_ORDER, compare
from linkage.comparison.levels import OrderLevel
from linkage.ladders.rules import NO_TYPE
from linkage.matching import Matching
from linkage.plan import Plan

_USUAL = ("forename", "surname", "sex", "age", "birth_date")


def count_rule_gaps(plan: Plan, matching: Matching) -> dict[str, int]:
    """Of the accepted ladder if it has rules, or else of the first that has.

    Each two persons count once, under the first cause that fits.
    """
    rules = plan.rules.get(plan.accepted_ladder.name) or next(iter(plan.rules.values()), None)
    if not (matching.model and matching.graph and rules):
        return {}
    records, comparisons = matching.constraints.records, matching.classifier.comparisons
    loosest, scored = matching.clusterings[rules.ladder.name].roots[-1], matching.model.scored
    likely = [end[matching.graph.pair_probability >= 0.5] for end in (scored.left, scored.right)]
    left, right = (end[loosest[likely[0]] != loosest[likely[1]]] for end in likely)
    left, right = (end[is_first(pair_keys(loosest[left], loosest[right]))] for end in (left, right))
    levels = compare(records, comparisons, left, right)
    sources = records.source[left], records.source[right]
    unexplained = rules.classify(comparisons, levels, *sources)[0] == NO_TYPE
    nowhere = np.zeros(len(left), dtype=bool)

    def has(name: str, *outcomes: str) -> Flags:
        if name not in rules.fields:
            return nowhere
        tested = records.lists_with(name)[sources[0]] & records.lists_with(name)[sources[1]]
        return np.asarray(comparisons[name].having(*outcomes)[levels[name]] & tested)

    renamed = has("forename", "different") | has("surname", "different")
    causes = {
        "forename and surname exchanged": levels.get(NAME_ORDER, nowhere) == OrderLevel.EXCHANGED,
        "one ID under a new name": has("national_id", "same") & renamed,
        "a missing birth date": has("birth_date", "missing"),
        "a missing name, sex or age": np.any(
            [has(name, "missing") for name in ("forename", "surname", "sex", "age")], axis=0
        ),
        "a different name": renamed,
        "a birthday between two captures": has("birth_date", "same") & has("age", "similar"),
        "a different age": has("birth_date", "same", "similar")
        & has("age", "similar", "different"),
        "a different birth date": has("birth_date", "similar", "different"),
        "a different sex": has("sex", "different"),
        "a missing or different ID, code or field of your own": np.any(
            [has(name, "missing", "different") for name in rules.fields if name not in _USUAL]
            or [nowhere],
            axis=0,
        ),
        "another cause": ~nowhere,
    }
    counts = {}
    for cause, fits in causes.items():
        if count := int((fits & unexplained).sum()):
            counts[cause] = count
        unexplained &= ~fits
    return counts
