"""Gather what the model and the controls say of a matching."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from linkage.arrays import Ints
from linkage.clustering.constrained import Persons
from linkage.evaluation.error_rates import draws_used, false_and_missed
from linkage.evaluation.imputed_links import stand_ins
from linkage.evaluation.linkage_draws import draw_linkages
from linkage.evaluation.negative_control import run_control
from linkage.evaluation.rule_gaps import count_holes
from linkage.evaluation.tier_figures import describe_tier, people_by_list
from linkage.fellegi_sunter.code_collisions import code_chance
from linkage.fellegi_sunter.scoring import Model
from linkage.ladders import LADDERS, PROBABILISTIC, Ladder
from linkage.matching import Matched
from linkage.plan import Setting
from linkage.records.encoding import Records
from linkage.result import SET_ASIDE, Draws, Tier

MIDDLE = PROBABILISTIC.tiers.index(PROBABILISTIC.accept)


class Assessment:
    """Records are in their own order here, not the order given.

    Attributes:
        draws: Plausible linkages, if there is a model: at least enough to judge the tiers by.
        shared_codes: Pairs of different people expected to share a code, across lists and
            within them; None unless the `code` ladder is used.
    """

    def __init__(
        self,
        everyone: Records,
        setting: Setting,
        matched: Matched,
        draws: int,
        seed: int,
        threads: int,
    ) -> None:
        self._everyone, self._setting, self._matched = everyone, setting, matched
        model = matched.model
        ladder = PROBABILISTIC if model else setting.accepted_ladder
        root = matched.climbs[ladder.name].roots[MIDDLE if model else setting.accepted_number]
        likeliest = Persons(matched.guards)
        likeliest.force(np.arange(len(root)), root)
        with ThreadPoolExecutor(min(threads, 2)) as pool:
            # Among crowded records the control would be slow, and would miss pairs itself.
            controls = (
                None
                if matched.crowded
                else pool.submit(run_control, matched.judge, model, likeliest)
            )
            count = max(draws, draws_used(len(everyone)))
            drawn = pool.submit(self._draw, model, likeliest, count, seed) if model else None
            self._controls = controls.result() if controls else {}
            self.draws = drawn.result() if drawn else None
        self.shared_codes: tuple[float, float] | None = None
        self._false_codes = 0.0, 0.0
        if LADDERS["code"] in setting.ladders:
            self._weigh_codes(LADDERS["code"])

    def tier(self, ladder: Ladder, number: int) -> tuple[Tier, Ints]:
        """A tier with its false and missed links, and its persons."""
        tier, persons = describe_tier(self._everyone, self._setting, self._matched, ladder, number)
        if self.draws:
            false, missed = false_and_missed(persons, self.draws)
            tier = replace(tier, false_links=false, missed_links=missed)
        elif ladder is LADDERS["code"]:
            same, similar = self._false_codes
            added = tier.links_added * number
            false = min(same, tier.links_within + tier.links_across - added) + min(similar, added)
            tier = replace(tier, false_links=false)
        rules = self._setting.rules.get(ladder.name)
        seen = rules is None or all(rules.needs_birth_date(n) for n in range(number + 1))
        if seen and (control := self._controls.get(ladder.name)):
            implied = control.links(number, self._setting.deduplicate_at(ladder))
            tier = replace(tier, control_links=implied)
        return tier, persons

    def holes(self) -> dict[str, int]:
        """Of the accepted ladder if it has rules, or else of the first that has."""
        matched, rules = self._matched, self._setting.rules
        own = rules.get(self._setting.accepted_ladder.name) or next(iter(rules.values()), None)
        if not (matched.model and own):
            return {}
        evidence, likely = matched.model.evidence, matched.model.graph.pair_probability >= 0.5
        return count_holes(
            matched.guards.records,
            matched.judge.comparisons,
            own,
            matched.climbs[own.ladder.name].roots[-1],
            (evidence.left[likely], evidence.right[likely]),
        )

    def _draw(self, model: Model, likeliest: Persons, count: int, seed: int) -> Draws:
        roster, matchable = self._matched.roster, self._setting.matchable[PROBABILISTIC.name]
        unseen = stand_ins(likeliest, model.evidence, model.fit.unseen, np.random.default_rng(seed))
        drawn = draw_linkages(model.graph, unseen, count, seed)
        leaders = roster.leaders(drawn.root, as_in=likeliest.root)
        slot = np.full(roster.size, -1, dtype=np.int32)
        slot[roster.compared[drawn.movable]] = np.arange(len(drawn.movable))
        slots = slot[leaders]
        moving = np.flatnonzero((slots >= 0) & matchable).astype(np.int32)
        settled = np.where((slots < 0) & matchable, leaders + 1, np.int32(SET_ASIDE))
        persons = np.empty((count, len(moving)), dtype=np.int32)
        for draw, roots in zip(persons, drawn.roots, strict=True):
            draw[:] = (roster.compared[roots] + 1)[slots[moving]]
        return Draws(settled, moving, persons)

    def _weigh_codes(self, ladder: Ladder) -> None:
        _, persons = describe_tier(self._everyone, self._setting, self._matched, ladder, 0)
        people, chance = people_by_list(self._everyone, persons), code_chance(self._everyone)
        within = float((people * (people - 1.0) / 2).sum())
        across = float(people.sum() * (people.sum() - 1.0) / 2) - within
        self.shared_codes = chance.same * across, chance.same * within
        similar = chance.similar * (across + within * (not self._setting.fixed_lists))
        self._false_codes = sum(self.shared_codes), similar
