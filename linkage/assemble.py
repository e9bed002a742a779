"""Put a matching into the user's terms, with the records in the order given."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from linkage.arrays import Ints, in_parallel, inverse
from linkage.blocking import NEIGHBOURS
from linkage.clustering.constrained import CHAIN, REASONS
from linkage.evaluation.assessment import MIDDLE, Assessment
from linkage.evaluation.clerical_review import doubtful_pairs, weights_table
from linkage.evaluation.model_checks import FEWEST_PAIRS, check_model
from linkage.ladders import PROBABILISTIC, Ladder
from linkage.matching import Matched
from linkage.plan import Setting
from linkage.result import Draws, Linkage, Tier


def summarise(
    sizes: Mapping[str, int],
    position: Ints,
    setting: Setting,
    matched: Matched,
    assessment: Assessment,
    draws: int,
    threads: int,
) -> Linkage:
    """`position` has each record's place in the lists as given."""
    place = inverse(position)
    given = position[matched.roster.compared]

    def describe(rung: tuple[Ladder, int]) -> tuple[Tier, Ints]:
        tier, persons = assessment.tier(*rung)
        return tier, persons[place]

    rungs = [(ladder, number) for ladder in setting.ladders for number in range(len(ladder.types))]
    described = dict(zip(rungs, in_parallel(describe, rungs, threads), strict=True))
    model, middle = matched.model, described.get((PROBABILISTIC, MIDDLE))
    accepted = matched.climbs[setting.accepted_ladder.name]
    pairs = doubtful_pairs(matched.guards, matched.judge, model, accepted, setting.accepted_number)
    tiers = tuple(tier for tier, _ in described.values())
    refused = _refused(setting, matched, given)
    drawn = assessment.draws if middle and draws else None
    return Linkage(
        sizes=dict(sizes),
        persons={tier.name: persons for tier, persons in described.values()},
        tiers=tiers,
        accepted=setting.accepted,
        set_aside=_set_aside(setting, position),
        refused=refused,
        doubtful=pairs.assign(left=given[pairs["left"]], right=given[pairs["right"]]),
        holes=assessment.holes(),
        chance_matches=sum(assessment.shared_codes) if assessment.shared_codes else None,
        weights=weights_table(matched.judge, model),
        draws=_as_given(drawn, position, place, draws) if drawn else None,
        checks=check_model(model, middle[0], matched.crowded) if model and middle else (),
        notes=(*setting.notes, *_notes(setting, matched, assessment), *_chains(tiers, refused)),
        blocking=matched.blocking,
        compared=matched.compared,
    )


def _as_given(draws: Draws, position: Ints, place: Ints, count: int) -> Draws:
    records = position[draws.records].astype(np.int32)
    return Draws(draws.settled[place], records, draws.persons[:count])


def _set_aside(setting: Setting, position: Ints) -> pd.DataFrame:
    ladder = setting.accepted_ladder
    rules, reason = setting.rules.get(ladder.name), "too little identity to be matched"
    if rules and rules.fields == ["code"]:
        reason = "no code"
    elif rules and not ladder.keep_unmatchable:
        reason = f"lacks a field that {ladder.name} needs"
    records = np.sort(position[~setting.matchable[ladder.name]])
    return pd.DataFrame({"record": records, "reason": reason}, index=range(len(records)))


def _refused(setting: Setting, matched: Matched, given: Ints) -> pd.DataFrame:
    tiers = [tier for ladder in setting.ladders for tier in ladder.tiers]
    parts = []
    for ladder in setting.ladders:
        climb = matched.climbs[ladder.name]
        at, links = np.flatnonzero(climb.refusals), climb.links
        numbers = links.types[at].astype(np.int16) + tiers.index(ladder.tiers[0])
        parts.append((given[links.left[at]], given[links.right[at]], numbers, climb.refusals[at]))
    left, right, numbers, reasons = (np.concatenate(part) for part in zip(*parts, strict=True))
    return pd.DataFrame(
        {
            "left": left,
            "right": right,
            "tier": pd.Categorical.from_codes(numbers, pd.Index(tiers)),
            "reason": pd.Categorical.from_codes(reasons - 1, pd.Index(REASONS.values())),
        }
    )


def _chains(tiers: Sequence[Tier], refused: pd.DataFrame) -> Iterator[str]:
    if count := int((refused["reason"] == REASONS[CHAIN]).sum()):
        largest = max(tiers, key=lambda tier: tier.largest_person)
        yield (
            f"Links that would chain many spellings into one person were refused ({count:,}). "
            f"The largest person has {largest.largest_person:,} records, at tier {largest.name}."
        )


def _notes(setting: Setting, matched: Matched, assessment: Assessment) -> Iterator[str]:
    if matched.crowded:
        yield (
            f"{matched.crowded:,} records agree with so many others that not all their pairs were "
            f"compared: each met only its {2 * NEIGHBOURS} nearest by birth date, so links may be "
            "missed. Look for a placeholder among the commonest names and dates."
        )
    if matched.model and PROBABILISTIC in setting.ladders:
        if matched.model.fit.seen < FEWEST_PAIRS:
            yield (
                "Too few matches to fit the probability model: it falls back on its stated "
                "priors, so its probabilities are rough."
            )
        if not matched.model.fit.converged:
            yield "The probability model has not converged, so its probabilities are rough."
    if assessment.shared_codes:
        across, within = assessment.shared_codes
        where = f"{across:,.1f} across lists and " * (len(setting.unique) > 1)
        yield (
            "Pairs of different people expected to share a code by chance: "
            f"{where}{within:,.1f} within a list."
        )
