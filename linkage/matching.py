"""From records to every ladder's persons."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from linkage.arrays import Ints, distinct, in_parallel, pair_ends, pair_keys
from linkage.blocking import find_candidates, prepare, widest
from linkage.classification import Judge
from linkage.clustering.by_tier import Climb, Links, climb
from linkage.clustering.constrained import Guards
from linkage.comparison import comparisons_for
from linkage.fellegi_sunter.blocking_rules import choose_proposals
from linkage.fellegi_sunter.scoring import Model, weigh
from linkage.fellegi_sunter.u_probabilities import Chance
from linkage.ladders import PROBABILISTIC, Ladder
from linkage.plan import Setting
from linkage.records.encoding import NAMES, Records
from linkage.records.exact_duplicates import Roster, make_roster

Progress = Callable[[str, float], None]

FORMING_PERSONS = "Forming persons"
"""The stage that mostly keeps one core busy."""


@dataclass(frozen=True, eq=False)
class Matched:
    """Records are numbered among the roster's compared ones.

    Attributes:
        climbs: By ladder; the probabilistic one whenever there is a model.
        crowded: How many records were in blocks too large to compare in full.
    """

    roster: Roster
    guards: Guards
    judge: Judge
    model: Model | None
    climbs: Mapping[str, Climb]
    blocking: tuple[str, ...]
    compared: int
    crowded: int


def match(everyone: Records, setting: Setting, threads: int, progress: Progress) -> Matched:
    """Find candidates, compare them, weigh them, and form persons."""
    progress("Finding candidates", 0.0)
    roster, guards = _enrol(everyone, setting)
    records = guards.records
    judge = _appoint_judge(records, setting, threads)
    passes = [one for rules in setting.rules.values() for one in rules.passes]
    passes += judge.proposals.passes if judge.proposals else ()
    prepare(records, judge.comparisons, passes, threads)
    progress("Finding candidates", 0.5)
    candidates = find_candidates(records, judge.comparisons, passes, threads)
    count, crowded = len(candidates.pairs), len(candidates.crowded)
    compared = judge.compare_all(
        records, candidates.pairs, threads, lambda share: progress("Comparing", share)
    )
    del candidates

    progress(FORMING_PERSONS, 0.0)
    links = {**compared.links}
    for name, pairs in setting.outside.items():
        left, right = pair_ends(distinct(pair_keys(*np.searchsorted(roster.compared, pairs))))
        links[name] = Links(left, right, np.zeros(len(left), dtype=np.uint8))

    def go_down(ladder: Ladder) -> tuple[Climb, Model | None] | None:
        model = None
        if ladder is PROBABILISTIC:
            if not (judge.chance and judge.proposals and compared.proposed):
                return None
            matchable = setting.matchable[ladder.name][roster.compared]
            model = weigh(
                guards, judge.chance, judge.proposals, compared.proposed, setting.unique, matchable
            )
        own = model.links() if model else links[ladder.name]
        return climb(ladder, own, guards, setting.deduplicate_at(ladder)), model

    ladders = [PROBABILISTIC, *(ladder for ladder in setting.ladders if ladder != PROBABILISTIC)]
    results = in_parallel(go_down, ladders, threads)
    climbs = {one.name: result[0] for one, result in zip(ladders, results, strict=True) if result}
    blocking = tuple(one.in_words(judge.comparisons) for one in widest(passes))
    model = results[0][1] if results[0] else None
    return Matched(roster, guards, judge, model, climbs, blocking, count, crowded)


def _enrol(everyone: Records, setting: Setting) -> tuple[Roster, Guards]:
    named: list[Ints] = [setting.together, setting.apart, *setting.outside.values()]
    roster = make_roster(
        everyone,
        setting.tested,
        matchable=np.logical_or.reduce(list(setting.matchable.values())),
        always=np.concatenate([pairs.ravel() for pairs in named]),
        unique=setting.unique,
    )
    records = everyone.take(roster.compared) if len(roster.compared) < len(everyone) else everyone
    if not records.counted.any():
        records = replace(records, counted=~records.counted)
    own = [name for name in setting.tested if name in records.own_fields]
    return roster, Guards(
        records,
        spellings=records.hashes([*NAMES, "birth_date", "code", *own]),
        repeats=roster.repeats,
        unique=sum(1 << number for number in np.flatnonzero(setting.unique).tolist()),
        together=np.searchsorted(roster.compared, setting.together),
        apart=np.searchsorted(roster.compared, setting.apart),
    )


def _appoint_judge(records: Records, setting: Setting, threads: int) -> Judge:
    comparisons = comparisons_for([*setting.tested, *setting.weighed])
    if not setting.weighed:
        return Judge(comparisons, setting.rules)
    chance = Chance(records, comparisons, setting.weighed, threads)
    return Judge(
        comparisons, setting.rules, chance, choose_proposals(chance, comparisons, len(records))
    )
