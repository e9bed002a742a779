"""A tier's persons, numbered, and its figures."""

from __future__ import annotations

import numpy as np

from linkage.arrays import Ints, distinct
from linkage.clustering.constrained import TAKEN
from linkage.ladders import Ladder
from linkage.matching import Matched
from linkage.plan import Setting
from linkage.records.encoding import Records
from linkage.result import SET_ASIDE, Tier


def describe_tier(
    everyone: Records, setting: Setting, matched: Matched, ladder: Ladder, number: int
) -> tuple[Tier, Ints]:
    """The figures that need no model, and each record's person: from 1, or `SET_ASIDE`."""
    climb, matchable = matched.climbs[ladder.name], setting.matchable[ladder.name]
    roster, root = matched.roster, climb.roots[number]
    leaders = roster.leaders(root)
    leads = (leaders == np.arange(len(everyone), dtype=np.int32)) & matchable
    persons = np.cumsum(leads, dtype=np.int32)[leaders]
    persons[~matchable] = SET_ASIDE
    led = np.flatnonzero(matchable & ~leads)
    elsewhere = led[everyone.source[led] != everyone.source[leaders[led]]]
    across = len(distinct(leaders[elsewhere].astype(np.int64) << 6 | everyone.source[elsewhere]))
    above = climb.roots[number - 1] if number else climb.start
    rules = setting.rules.get(ladder.name)
    tier = Tier(
        name=ladder.types[number].name,
        ladder=ladder.name,
        description=rules.describe(number) if rules else ladder.types[number].description,
        persons=int(np.count_nonzero(leads)),
        links_within=len(led) - across,
        links_across=across,
        links_added=roster.links(root) - roster.links(above),
        largest_person=int(np.bincount(leaders[led], minlength=1).max()) + 1,
        refused=int(np.count_nonzero((climb.refusals != TAKEN) & (climb.links.types == number))),
    )
    return tier, persons


def people_by_list(everyone: Records, persons: Ints) -> Ints:
    """How many persons each list has."""
    # Those set aside fall into a spare last column.
    present = np.zeros((len(everyone.lists), persons.max(initial=0) + 2), dtype=bool)
    present[everyone.source, persons] = True
    return np.asarray(np.count_nonzero(present[:, :-1], axis=1))
