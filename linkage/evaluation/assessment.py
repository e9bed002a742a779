"""Each tier's figures, with what the model and the negative control say of them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from linkage import model_constants as constants
from linkage.arrays import Ints, in_parallel
from linkage.blocking import NEIGHBOURS
from linkage.clustering.constrained import CHAIN, TAKEN, Persons
from linkage.evaluation.clerical_review import doubtful_pairs, weights_table
from linkage.evaluation.error_rates import draws_used, false_and_missed, spread_of_links
from linkage.evaluation.leverage import Leverage, people_by_list
from linkage.evaluation.linkage_draws import draw_linkages
from linkage.evaluation.model_checks import ModelChecks, check_links_exist
from linkage.evaluation.negative_control import run_negative_control
from linkage.evaluation.rule_gaps import count_rule_gaps
from linkage.fellegi_sunter.code_collisions import code_collisions
from linkage.ladders import LADDERS, PROBABILISTIC, Ladder
from linkage.matching import Matching
from linkage.plan import Plan
from linkage.records.encoding import Records
from linkage.result import SET_ASIDE, Check, Draws, Tier
from notices import Notice


@dataclass(frozen=True, eq=False)
class Evaluation:
    """As in `Linkage`, but `draws` are of sorted records and `doubtful` of compared ones."""

    tiers: tuple[Tier, ...]
    draws: Draws | None
    checks: tuple[Check, ...]
    doubtful: pd.DataFrame
    weights: pd.DataFrame
    rule_gaps: Mapping[str, int]
    chance_matches: float | None
    notes: tuple[Notice, ...]


def evaluate(
    everyone: Records, plan: Plan, matching: Matching, wanted: int, seed: int, threads: int
) -> Evaluation:
    """Each tier's false and missed links, `wanted` plausible linkages, and the checks."""
    model, likeliest = matching.model, _likeliest(plan, matching)
    with ThreadPoolExecutor(min(threads, 2)) as pool:
        controlling = pool.submit(run_negative_control, plan, matching, likeliest)
        count = max(wanted, draws_used(len(everyone)))
        draws = pool.submit(draw_linkages, plan, matching, likeliest, count, seed).result()
    controls, codes = controlling.result(), _shared_codes(everyone, plan, matching)

    def assess(place: tuple[Ladder, int]) -> Tier:
        ladder, number = place
        tier = _describe_tier(everyone, plan, matching, ladder, number)
        if draws:
            false, missed = false_and_missed(matching.persons[tier.name], draws)
            tier = replace(tier, false_links=false, missed_links=missed)
        elif codes and ladder is LADDERS["code"]:
            across, within, similar = codes
            added = tier.links_added * number
            same = min(across + within, tier.links_within + tier.links_across - added)
            tier = replace(tier, false_links=same + min(similar, added))
        return replace(tier, control_links=controls.get(tier.name, tier.control_links))

    tiers = tuple(in_parallel(assess, plan.tiers, threads))
    probabilistic = (tier for tier in tiers if tier.ladder == PROBABILISTIC.name)
    middle = next((tier for tier in probabilistic if tier.name == PROBABILISTIC.accept), None)
    judged = {plan.accepted, *([middle.name] if middle else [])}
    counts = {name: Leverage.of(everyone, matching.persons[name]) for name in judged}
    checks = list(check_links_exist(list(counts.values())))
    if model and middle and draws:
        spread, crowded = spread_of_links(draws), matching.oversized
        checks += ModelChecks(model, middle, likeliest, counts[middle.name], spread, crowded).run()
    return Evaluation(
        tiers=tiers,
        draws=replace(draws, persons=draws.persons[:wanted])
        if draws and middle and wanted
        else None,
        checks=tuple(checks),
        doubtful=doubtful_pairs(plan, matching),
        weights=weights_table(model),
        rule_gaps=count_rule_gaps(plan, matching),
        chance_matches=codes[0] + codes[1] if codes else None,
        notes=tuple(_notes(plan, matching, tiers, codes)),
    )


def _describe_tier(
    everyone: Records, plan: Plan, matching: Matching, ladder: Ladder, number: int
) -> Tier:
    """The figures that need no model: its persons, links and refusals."""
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


def _likeliest(plan: Plan, matching: Matching) -> Persons:
    """The persons of p50 or, without a model, of the accepted tier."""
    ladder = PROBABILISTIC if matching.model else plan.accepted_ladder
    number = ladder.tiers.index(ladder.accept if matching.model else plan.accepted)
    root, persons = matching.clusterings[ladder.name].roots[number], Persons(matching.constraints)
    rows: Ints = np.arange(len(root))
    persons.force(rows, root)
    return persons


def _shared_codes(
    everyone: Records, plan: Plan, matching: Matching
) -> tuple[float, float, float] | None:
    """Pairs of different people expected to share a code across lists, within them, and nearly."""
    if LADDERS["code"] not in plan.ladders:
        return None
    people = people_by_list(everyone, matching.persons[LADDERS["code"].tiers[0]])
    within = float((people * (people - 1.0) / 2).sum())
    across = float(people.sum() * (people.sum() - 1.0) / 2) - within
    chance = code_collisions(everyone)
    similar = chance.similar * (across + within * (not plan.fixed_lists))
    return chance.same * across, chance.same * within, similar


def _notes(
    plan: Plan, matching: Matching, tiers: Sequence[Tier], codes: Sequence[float] | None
) -> Iterator[Notice]:
    if matching.oversized:
        yield Notice("oversized-blocks", records=matching.oversized, neighbours=2 * NEIGHBOURS)
    if matching.model and PROBABILISTIC in plan.ladders:
        if matching.model.fit.seen < constants.FEWEST_TO_LEARN_FROM:
            yield Notice("model-rests-on-priors")
        if not matching.model.fit.converged:
            yield Notice("model-not-converged")
    if codes:
        across, within, _ = codes
        several = len(plan.unique) > 1
        yield Notice(
            "codes-shared-across" if several else "codes-shared", across=across, within=within
        )
    refusals = (matching.clusterings[ladder.name].refusals for ladder in plan.ladders)
    if chained := sum(np.count_nonzero(each == CHAIN) for each in refusals):
        largest = max(tiers, key=lambda tier: tier.largest_person)
        yield Notice(
            "chains-refused", links=chained, records=largest.largest_person, tier=largest.name
        )
