"""From records to persons: block, compare and classify, score, cluster."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from linkage.arrays import Ints, distinct, in_parallel, pair_ends, pair_keys
from linkage.blocking import find_candidates, prepare, widest
from linkage.classification import Classified, Links, PairClassifier
from linkage.clustering.by_tier import Clustering, cluster_by_tier, likely_links, number_persons
from linkage.clustering.competing_links import LinkGraph, build_graph
from linkage.clustering.constrained import Constraints
from linkage.comparison import comparisons_for, model_comparisons
from linkage.fellegi_sunter.blocking_rules import choose_blocking_rules, in_any_role
from linkage.fellegi_sunter.scoring import Model, fit_and_score
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.ladders import PROBABILISTIC, Ladder
from linkage.plan import Plan
from linkage.records.encoding import FURTHER_NAMES, NAMES, Records
from linkage.records.exact_duplicates import ExactDuplicates, collapse_duplicates

Progress = Callable[[str, float], None]


class Stage(StrEnum):
    """What `link` is doing. Clustering mostly keeps only one core busy."""

    ENCODING = "Indexing"
    BLOCKING = "Finding candidates"
    COMPARING = "Comparing"
    CLUSTERING = "Forming persons"
    EVALUATING = "Estimating linkage error"


@dataclass(frozen=True, eq=False)
class Matching:
    """The persons, and how they came about.

    Attributes:
        persons: By tier, each sorted record's person.
        clusterings: By ladder; the probabilistic one whenever there is a `model` and its `graph`.
        oversized: How many records were in blocks too large to compare in full.
    """

    persons: Mapping[str, Ints]
    duplicates: ExactDuplicates
    constraints: Constraints
    classifier: PairClassifier
    model: Model | None
    graph: LinkGraph | None
    clusterings: Mapping[str, Clustering]
    blocking: tuple[str, ...]
    compared: int
    oversized: int


def match(everyone: Records, plan: Plan, threads: int, progress: Progress) -> Matching:
    """Every tier's persons."""
    progress(Stage.BLOCKING, 0.0)
    duplicates, constraints = _collapse(everyone, plan)
    records = constraints.records
    classifier = _make_classifier(records, plan, threads)
    passes = classifier.passes
    near = {name for one in passes for name in one.near} - {*(NAMES if plan.weighed else ())}
    prepare(records, [classifier.comparisons[name] for name in near], threads)
    progress(Stage.BLOCKING, 0.5)
    candidates = find_candidates(records, classifier.comparisons, passes, threads)
    counts = len(candidates.pairs), len(candidates.oversized)
    classified = classifier.compare_all(
        records, candidates.pairs, threads, lambda share: progress(Stage.COMPARING, share)
    )
    del candidates

    progress(Stage.CLUSTERING, 0.0)
    model, graph, clusterings = _cluster(
        plan, duplicates, constraints, classifier, classified, threads
    )

    def number(tier: tuple[Ladder, int]) -> tuple[str, Ints]:
        ladder, place = tier
        representatives = duplicates.representatives(clusterings[ladder.name].roots[place])
        return ladder.tiers[place], number_persons(representatives, plan.matchable[ladder.name])

    persons = dict(in_parallel(number, plan.tiers, threads))
    blocking = tuple(one.in_words(classifier.comparisons) for one in widest(passes))
    return Matching(
        persons, duplicates, constraints, classifier, model, graph, clusterings, blocking, *counts
    )


def _collapse(everyone: Records, plan: Plan) -> tuple[ExactDuplicates, Constraints]:
    named = [plan.must_link, plan.cannot_link, *plan.outside.values()]
    duplicates = collapse_duplicates(
        everyone,
        plan.tested,
        matchable=np.logical_or.reduce(list(plan.matchable.values())),
        always=np.concatenate([pairs.ravel() for pairs in named]),
        unique=plan.unique,
    )
    compared = duplicates.compared
    records = everyone.take(compared) if len(compared) < len(everyone) else everyone
    if not records.counted.any():
        records = replace(records, counted=~records.counted)
    own = [name for name in plan.tested if name in (*records.own_fields, *FURTHER_NAMES)]
    return duplicates, Constraints(
        records,
        spellings=records.hashes([*NAMES, "birth_date", "code", *own]),
        repeats=duplicates.repeats,
        unique=sum(1 << number for number in np.flatnonzero(plan.unique).tolist()),
        must_link=duplicates.as_compared(plan.must_link),
        cannot_link=duplicates.as_compared(plan.cannot_link),
    )


def _make_classifier(records: Records, plan: Plan, threads: int) -> PairClassifier:
    if not plan.weighed:
        return PairClassifier(comparisons_for(plan.tested), plan.rules)
    comparisons = model_comparisons(records, [*NAMES, *plan.tested, *plan.weighed])
    names = [comparisons[name] for name in NAMES if name in records.vocabularies]
    prepare(records, names, threads, any_role=in_any_role(len(records)))
    u_model = UProbabilities(records, comparisons, plan.weighed, threads)
    blocking_rules = choose_blocking_rules(u_model, len(records))
    return PairClassifier(comparisons, plan.rules, u_model, blocking_rules)


def _cluster(
    plan: Plan,
    duplicates: ExactDuplicates,
    constraints: Constraints,
    classifier: PairClassifier,
    classified: Classified,
    threads: int,
) -> tuple[Model | None, LinkGraph | None, dict[str, Clustering]]:
    """The ladders of rules are clustered while the model is fitted."""
    links = {**classified.links}
    for name, pairs in plan.outside.items():
        left, right = pair_ends(distinct(pair_keys(*duplicates.as_compared(pairs))))
        links[name] = Links(left, right, np.zeros(len(left), dtype=np.uint8))
    u_model, rules, vectors = classifier.u_model, classifier.blocking_rules, classified.vectors

    def cluster(ladder: Ladder) -> tuple[Model | None, LinkGraph | None, Clustering]:
        model = graph = None
        if ladder is PROBABILISTIC and u_model and rules and vectors:
            matchable = plan.matchable[ladder.name][duplicates.compared]
            model = fit_and_score(
                constraints.records, u_model, rules, vectors, plan.unique, matchable
            )
            graph = build_graph(constraints, model)
            links[ladder.name] = likely_links(model.scored, graph.pair_probability)
        own = links[ladder.name]
        return model, graph, cluster_by_tier(ladder, own, constraints, plan.deduplicate_at(ladder))

    ladders = list(dict.fromkeys([PROBABILISTIC] * bool(vectors) + [*plan.ladders]))
    models, graphs, clusterings = zip(*in_parallel(cluster, ladders, threads), strict=True)
    return models[0], graphs[0], dict(zip((one.name for one in ladders), clusterings, strict=True))
