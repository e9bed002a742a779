"""Tests of the model. The adjusted estimate leads only if all of them pass."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from linkage.comparison.levels import UNKNOWN, IdLevel
from linkage.fellegi_sunter.scoring import Model
from linkage.result import Check, Tier
from notices import Notice

FEWEST_PAIRS = 30
_MOST_UNSEEN = 0.15
_MOST_IN_DOUBT = 0.35
_TOLERANCE = 0.05


def check_model(model: Model, middle: Tier, oversized: int) -> Iterator[Check]:
    """`middle` is the tier p50."""
    fit = model.fit
    enough = bool(fit.seen >= FEWEST_PAIRS)
    yield Check(
        "enough matches",
        enough,
        Notice(
            "matches-to-fit" if enough else "few-matches-to-fit", pairs=fit.seen, least=FEWEST_PAIRS
        ),
    )
    settled = Notice("fit-settled" if fit.converged else "fit-not-settled")
    yield Check("convergence", fit.converged, settled)
    if not enough:
        return
    unseen = fit.unseen.sum() / fit.matches.sum()
    yield Check(
        "unseen matches",
        bool(unseen <= _MOST_UNSEEN),
        Notice("unseen-matches", share=unseen, limit=_MOST_UNSEEN),
    )
    links = max(middle.links_within + middle.links_across, 1)
    in_doubt = (middle.false_links + middle.missed_links) / links
    yield Check(
        "strong identifiers",
        bool(in_doubt <= _MOST_IN_DOUBT),
        Notice("links-in-doubt", share=in_doubt, limit=_MOST_IN_DOUBT),
    )
    if not math.isnan(middle.control_links):
        excess = middle.control_links - middle.false_links
        yield Check(
            "shifted birth dates",
            bool(excess <= 3 * math.sqrt(middle.control_links + 1) + _TOLERANCE * links),
            Notice("negative-control", implied=middle.control_links, expected=middle.false_links),
        )
    yield from _against_ids(model)
    if oversized:
        yield Check("crowded blocks", False, Notice("not-compared-in-full", records=oversized))


def _against_ids(model: Model) -> Iterator[Check]:
    """Hide the IDs of pairs that have two, and see whether the model predicts how many agree."""
    if "national_id" not in model.u_model.fields:
        return
    number = model.u_model.fields.index("national_id")
    ids = model.patterns.levels[number]
    labelled = np.isin(ids, (IdLevel.SAME, IdLevel.ONE_EDIT, IdLevel.DIFFERENT))
    labelled &= model.blocking_rules.cover(model.patterns.levels, without="national_id")
    patterns, ids = model.patterns.take(np.flatnonzero(labelled)), ids[labelled]
    patterns.levels[number] = UNKNOWN
    patterns.log_u[number] = 0
    odds = model.fit.parameters.odds(patterns)
    probability = odds / (1 + odds)
    predicted, found = (
        patterns.counts @ probability,
        patterns.counts[ids != IdLevel.DIFFERENT].sum(),
    )
    if max(predicted, found) < FEWEST_PAIRS:
        return
    spread = math.sqrt(patterns.counts @ (probability * (1 - probability)) + 1)
    yield Check(
        "agreement with IDs",
        bool(abs(predicted - found) <= 3 * spread + _TOLERANCE * found),
        Notice("agreement-with-ids", expected=predicted, found=found),
    )
