"""The figures of a tier that need no model."""

from __future__ import annotations

import numpy as np

from linkage.arrays import Ints
from linkage.clustering.constrained import TAKEN
from linkage.ladders import Ladder
from linkage.matching import Matching
from linkage.plan import Plan
from linkage.records.encoding import Records
from linkage.result import SET_ASIDE, Tier


def describe_tier(
    everyone: Records, plan: Plan, matching: Matching, ladder: Ladder, number: int
) -> Tier:
    """Its persons, links and refusals."""
    clustering, persons = matching.clusterings[ladder.name], matching.persons[ladder.tiers[number]]
    sizes = np.bincount(persons[persons != SET_ASIDE], minlength=1)
    people, entries = int(np.count_nonzero(sizes)), int(people_by_list(everyone, persons).sum())
    above, root = [clustering.start, *clustering.roots][number : number + 2]
    rules, refusals = plan.rules.get(ladder.name), clustering.refusals
    return Tier(
        name=ladder.tiers[number],
        ladder=ladder.name,
        description=rules.describe(number) if rules else ladder.types[number].description,
        persons=people,
        links_within=int(sizes.sum()) - entries,
        links_across=entries - people,
        links_added=matching.duplicates.links(root) - matching.duplicates.links(above),
        largest_person=max(int(sizes.max()), 1),
        refused=int(np.count_nonzero((refusals != TAKEN) & (clustering.links.types == number))),
    )


def people_by_list(everyone: Records, persons: Ints) -> Ints:
    """How many persons each list has."""
    # Those set aside fall into a spare last column.
    present = np.zeros((len(everyone.lists), persons.max(initial=0) + 2), dtype=bool)
    present[everyone.source, persons] = True
    return np.asarray(np.count_nonzero(present[:, :-1], axis=1))
