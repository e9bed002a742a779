"""The pairs worth a person's time, and the evidence on each."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linkage.arrays import Floats, Ints, is_first, pair_keys
from linkage.clustering.constrained import REASONS, REVIEWED, TAKEN, Constraints
from linkage.comparison import ROUGHLY_BORN, compare
from linkage.comparison.levels import UNKNOWN
from linkage.fellegi_sunter.scoring import Model
from linkage.matching import Matching
from linkage.plan import Plan
from linkage.records.encoding import BORN

MOST_PAIRS = 5_000
_IN_DOUBT = (0.05, 0.99)
_UNWEIGHED = 0.5
_WITHIN_ONE_OF_SEVERAL = 0.2  # a duplicate moves a list's size; a match moves the overlap


def doubtful_pairs(plan: Plan, matching: Matching) -> pd.DataFrame:
    """Pairs of compared records for the accepted tier, those that matter most first."""
    model, graph, constraints = matching.model, matching.graph, matching.constraints
    ladder = plan.accepted_ladder
    clustering, tier = matching.clusterings[ladder.name], ladder.tiers.index(plan.accepted)
    root, links = clustering.roots[tier], clustering.links
    found = []

    def add(left: Ints, right: Ints, probability: Floats | float, reason: Ints | str) -> None:
        columns = {"left": left, "right": right, "probability": probability, "reason": reason}
        frame = pd.DataFrame(columns, index=range(len(left))).head(20 * MOST_PAIRS)
        found.append(frame.astype({"probability": float, "reason": object}))

    refused = (
        (clustering.refusals != TAKEN)
        & (clustering.refusals != REVIEWED)
        & (links.types <= tier + 1)
    )
    reasons = np.array([f"refused: {REASONS.get(n)}" for n in range(max(REASONS) + 1)], object)
    if model and graph:
        scored = model.scored
        at = np.flatnonzero((graph.probability > _IN_DOUBT[0]) & (graph.probability < _IN_DOUBT[1]))
        at = at[np.argsort(np.abs(graph.probability[at] - 0.5), kind="stable")]
        contested = np.isin(
            at, graph.links[(graph.odds[graph.competitors] > 1) & (graph.fit < 0.5)]
        )
        best = graph.best_pair[at]
        why = np.where(contested, "fits more than one person", "uncertain")
        add(scored.left[best], scored.right[best], graph.probability[at], why)
        at = (graph.pair_probability >= 0.5) & (root[scored.left] != root[scored.right])
        add(scored.left[at], scored.right[at], graph.pair_probability[at], "likely, not linked")
    add(links.left[refused], links.right[refused], np.nan, reasons[clustering.refusals[refused]])
    if graph:
        clusters = graph.clusters.root
        at = (links.types <= tier) & ~refused & (root[links.left] == root[links.right])
        at &= clusters[links.left] != clusters[links.right]
        at[at] = ~np.isin(
            pair_keys(clusters[links.left[at]], clusters[links.right[at]]),
            pair_keys(graph.left, graph.right)[graph.probability > _IN_DOUBT[0]],
        )
        add(links.left[at], links.right[at], 0.0, "linked, but unlikely")
    else:
        at = (links.types == tier + 1) & (root[links.left] != root[links.right])
        add(links.left[at], links.right[at], np.nan, "linked by the next tier")

    pairs = pd.concat([frame for frame in found if len(frame)] or found[:1], ignore_index=True)
    pairs = _ranked(pairs, constraints, root, graph.clusters.root if graph else root)
    return pd.concat([pairs, _field_weights(matching, pairs)], axis=1)


def _ranked(pairs: pd.DataFrame, constraints: Constraints, root: Ints, units: Ints) -> pd.DataFrame:
    """Impact is the chance that the tier is wrong, times what that would do to the counts."""
    left, right = pairs["left"].to_numpy(), pairs["right"].to_numpy()
    source, linked = constraints.records.source, root[left] == root[right]
    probability = pairs["probability"].fillna(_UNWEIGHED / 2).to_numpy()
    if len(constraints.records.lists) > 1:
        effect = np.where(source[left] == source[right], _WITHIN_ONE_OF_SEVERAL, 1.0)
    else:
        # One-list estimates turn on the people seen once and twice.
        sizes = np.bincount(units, constraints.repeats, len(units))
        effect = (1 / sizes[units[left]] + 1 / sizes[units[right]]) / 2
    impact = np.where(linked, 1 - probability, probability) * effect
    keys = pair_keys(units[left], units[right])
    wanted = is_first(keys) & ~np.isin(keys, pair_keys(*units[constraints.cannot_link]))
    ranked = pairs.assign(linked=linked, impact=impact)[wanted]
    ranked = ranked.sort_values("impact", ascending=False, kind="stable", ignore_index=True)
    return ranked[["left", "right", "probability", "linked", "reason", "impact"]].head(MOST_PAIRS)


def _field_weights(matching: Matching, pairs: pd.DataFrame) -> pd.DataFrame:
    records, classifier, model = matching.constraints.records, matching.classifier, matching.model
    left, right = pairs["left"].to_numpy(), pairs["right"].to_numpy()
    if model:
        stacked = model.u_model.levels(records, left, right)
        log_u = model.u_model.log_u(records, stacked, left, right)
        levels = dict(zip(model.u_model.fields, stacked, strict=True))
    else:
        levels = compare(records, classifier.comparisons, left, right)
    # Several comparisons may speak of one field: of a code, one for each part.
    outcomes: dict[str, list[Ints]] = {}
    weights: dict[str, Floats] = {}
    for number, (name, level) in enumerate(levels.items()):
        comparison = classifier.comparisons[name]
        words = np.array(["", *list(comparison.levels)[1:]], object)
        if comparison.form:
            words[1:] = f"{comparison.form}: " + words[1:]
        outcomes.setdefault(comparison.label, []).append(words[level])
        weight = np.full(len(level), np.nan)
        if model:
            log_m = np.log(np.maximum([1.0, *model.fit.parameters.m[number]], 1e-12))[level]
            weight = (log_m - log_u[number]) / np.log(2)
        weights[comparison.label] = weights.get(comparison.label, 0) + weight
    columns: dict[str, Ints | Floats] = {}
    for label, parts in outcomes.items():
        joined = ["; ".join(filter(None, own)) or "missing" for own in zip(*parts, strict=True)]
        columns |= {f"{label}_outcome": np.array(joined, object), f"{label}_weight": weights[label]}
    if model and BORN in levels and ROUGHLY_BORN in levels:
        # The two never both speak, and neither is missing where the other does.
        for silent, speaking in ((BORN, ROUGHLY_BORN), (ROUGHLY_BORN, BORN)):
            label, other = (classifier.comparisons[name].label for name in (silent, speaking))
            columns[f"{label}_outcome"][levels[speaking] != UNKNOWN] = f"see {other}"
    return pd.DataFrame(columns, index=pairs.index)


def weights_table(model: Model | None) -> pd.DataFrame:
    """The fitted chances of each level in a match (m) and a non-match (u), and its bits."""
    rows = []
    if model:
        fields = model.u_model.comparisons.values()
        for field, m, u in zip(fields, model.fit.parameters.m, model.u_model.u, strict=True):
            for level, one, other in zip(list(field.levels)[1:], m, u[1:], strict=True):
                if max(one, other) > 1e-6:
                    rows.append((field.title, level, one, other, np.log2(max(one, 1e-12) / other)))
    return pd.DataFrame(rows, columns=["field", "outcome", "m", "u", "weight"])
