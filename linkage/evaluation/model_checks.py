"""Tests of the model. The adjusted estimate leads only if all of them pass."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from linkage.comparison.base import SAME, UNKNOWN
from linkage.fellegi_sunter.scoring import Model
from linkage.result import Check, Tier

FEWEST_PAIRS = 30
_MOST_UNSEEN = 0.15
_MOST_IN_DOUBT = 0.35
_TOLERANCE = 0.05
_ID_SLIP, _ID_DIFFERENT = 2, 5


def check_model(model: Model, middle: Tier, crowded: int) -> tuple[Check, ...]:
    """`middle` is the tier p50."""
    return tuple(_checks(model, middle, crowded))


def _checks(model: Model, middle: Tier, crowded: int) -> Iterator[Check]:
    fit = model.fit
    enough = fit.seen >= FEWEST_PAIRS
    yield Check(
        "enough matches",
        bool(enough),
        f"Matching pairs to fit the model on: about {fit.seen:,.0f}"
        + ("." if enough else f", fewer than {FEWEST_PAIRS}, so it rests on its stated priors."),
    )
    yield Check(
        "convergence", fit.converged, f"The fit {'has' if fit.converged else 'has not'} settled."
    )
    if not enough:
        return
    unseen = fit.unseen.sum() / fit.matches.sum()
    yield Check(
        "unseen matches",
        bool(unseen <= _MOST_UNSEEN),
        f"{unseen:.1%} of the matching pairs leave too little trace to be found and are inferred "
        f"(limit {_MOST_UNSEEN:.0%}).",
    )
    links = max(middle.links_within + middle.links_across, 1)
    in_doubt = (middle.false_links + middle.missed_links) / links
    yield Check(
        "strong identifiers",
        bool(in_doubt <= _MOST_IN_DOUBT),
        f"False and missed links at p50 come to {in_doubt:.1%} of its links "
        f"(limit {_MOST_IN_DOUBT:.0%}).",
    )
    if not math.isnan(middle.control_links):
        excess = middle.control_links - middle.false_links
        yield Check(
            "shifted birth dates",
            bool(excess <= 3 * math.sqrt(middle.control_links + 1) + _TOLERANCE * links),
            f"Shifted birth dates imply {middle.control_links:,.0f} false links at p50; the model "
            f"expects {middle.false_links:,.0f}.",
        )
    yield from _against_ids(model)
    if crowded:
        yield Check("crowded blocks", False, f"{crowded:,} records were not compared in full.")


def _against_ids(model: Model) -> Iterator[Check]:
    """Hide the IDs of pairs that have two, and see whether the model predicts how many agree."""
    if "national_id" not in model.chance.fields:
        return
    number = model.chance.fields.index("national_id")
    ids = model.patterns.levels[number]
    labelled = np.isin(ids, (SAME, _ID_SLIP, _ID_DIFFERENT))
    labelled &= model.proposals.cover(model.patterns.levels, without="national_id")
    patterns, ids = model.patterns.take(np.flatnonzero(labelled)), ids[labelled]
    patterns.levels[number] = UNKNOWN
    log_chance = patterns.log_chance - np.log(model.chance.u[number][ids], dtype=np.float32)
    odds = model.fit.parameters.odds(replace(patterns, log_chance=log_chance))
    probability = odds / (1 + odds)
    predicted, found = patterns.counts @ probability, patterns.counts[ids != _ID_DIFFERENT].sum()
    if max(predicted, found) < FEWEST_PAIRS:
        return
    spread = math.sqrt(patterns.counts @ (probability * (1 - probability)) + 1)
    yield Check(
        "agreement with IDs",
        bool(abs(predicted - found) <= 3 * spread + _TOLERANCE * found),
        f"With their IDs hidden, the model expects {predicted:,.0f} pairs that have two IDs to be "
        f"one person; by the IDs, {found:,} are.",
    )
