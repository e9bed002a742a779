"""Put a matching into the user's terms, with the records in the order given."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from linkage.arrays import in_parallel
from linkage.clustering.constrained import REASONS
from linkage.evaluation.assessment import Evaluation
from linkage.matching import Matching
from linkage.numbering import ComparedRows, GivenRows, Order
from linkage.plan import Plan
from linkage.result import Draws, Linkage


def assemble(
    sizes: Mapping[str, int],
    order: Order,
    plan: Plan,
    matching: Matching,
    evaluation: Evaluation,
    threads: int,
) -> Linkage:
    """Records get the caller's numbers, and those set aside or refused a link get the reason."""

    def as_given(rows: ComparedRows) -> GivenRows:
        return order.as_given(matching.duplicates.as_sorted(rows))

    persons = in_parallel(lambda own: own[order.sorted], matching.persons.values(), threads)
    pairs, draws = evaluation.doubtful, evaluation.draws
    if draws:
        moving = order.given[draws.records].astype(np.int32)
        draws = Draws(draws.settled[order.sorted], moving, draws.persons)
    return Linkage(
        sizes=dict(sizes),
        persons=dict(zip(matching.persons, persons, strict=True)),
        tiers=evaluation.tiers,
        accepted=plan.accepted,
        set_aside=_set_aside(plan, order),
        refused=_refused(plan, matching, as_given),
        doubtful=pairs.assign(
            **{end: as_given(pairs[end].to_numpy()) for end in ("left", "right")}
        ),
        holes=evaluation.rule_gaps,
        chance_matches=evaluation.chance_matches,
        weights=evaluation.weights,
        draws=draws,
        checks=evaluation.checks,
        notes=(*plan.notes, *evaluation.notes),
        blocking=matching.blocking,
        compared=matching.compared,
    )


def _set_aside(plan: Plan, order: Order) -> pd.DataFrame:
    ladder = plan.accepted_ladder
    rules, reason = plan.rules.get(ladder.name), "too little identity to be matched"
    if rules and rules.fields == ["code"]:
        reason = "no code"
    elif rules and not ladder.keep_unmatchable:
        reason = f"lacks a field that {ladder.name} needs"
    records = np.sort(order.given[~plan.matchable[ladder.name]])
    return pd.DataFrame({"record": records, "reason": reason}, index=range(len(records)))


def _refused(
    plan: Plan, matching: Matching, as_given: Callable[[ComparedRows], GivenRows]
) -> pd.DataFrame:
    tiers = [tier for ladder in plan.ladders for tier in ladder.tiers]
    parts = []
    for ladder in plan.ladders:
        clustering = matching.clusterings[ladder.name]
        at, links = np.flatnonzero(clustering.refusals), clustering.links
        numbers = links.types[at].astype(np.int16) + tiers.index(ladder.tiers[0])
        parts.append(
            (as_given(links.left[at]), as_given(links.right[at]), numbers, clustering.refusals[at])
        )
    left, right, numbers, reasons = (np.concatenate(part) for part in zip(*parts, strict=True))
    return pd.DataFrame(
        {
            "left": left,
            "right": right,
            "tier": pd.Categorical.from_codes(numbers, pd.Index(tiers)),
            "reason": pd.Categorical.from_codes(reasons - 1, pd.Index(REASONS.values())),
        }
    )
