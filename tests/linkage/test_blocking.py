"""Blocking loses no pair that a comparison of all pairs would find."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linkage
from linkage.blocking import find_candidates, prepare
from linkage.classification import PairClassifier
from linkage.comparison import comparisons_for, model_comparisons
from linkage.fellegi_sunter.blocking_rules import choose_blocking_rules
from linkage.fellegi_sunter.fields import model_fields
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.ladders.rules import Rules
from linkage.locales import get_locale
from linkage.records.encoding import NAMES, encode
from linkage.records.name_words import with_name_words
from tests.linkage import plain
from tests.linkage.registers import COMPLETE, cleaned, rows
from uncounted.synthetic import Register, simulate


def blocked_pairs(frame):
    records, order = encode({"a": frame}, get_locale("th"))
    rules = Rules(linkage.LADDERS["mastro"], records, ())
    classifier = PairClassifier(comparisons_for(rules.fields), {"mastro": rules})
    prepare(records, [classifier.comparisons[name] for name in NAMES], 1)
    pairs = find_candidates(records, classifier.comparisons, rules.passes, 1).pairs
    links = classifier.compare_all(records, pairs, 1).links["mastro"]
    ends = np.sort([order.given[links.left], order.given[links.right]], axis=0).T.tolist()
    return {tuple(pair): "ABCDEF"[kind] for pair, kind in zip(ends, links.types, strict=True)}


@settings(max_examples=60)
@given(st.lists(rows(), max_size=30))
def test_blocking_finds_the_pairs_and_types_of_an_all_pairs_reading(some):
    some = [*some, COMPLETE]
    assert blocked_pairs(pd.DataFrame(some)) == plain.typed_pairs(some)


def test_blocking_loses_no_pair_in_faulty_registers():
    faults = {"partial_date": 0}
    register = Register(capture=0.8, repeats=True, faulty=0.8, faults=faults)
    frame = cleaned(simulate(170, {"a": register}, name_skew=3, seed=4))[0]["a"]
    frame = frame[list(COMPLETE)].astype(object)
    expected = plain.typed_pairs(frame.to_dict("records"))
    assert set(expected.values()) >= set("ABCDF")
    assert blocked_pairs(frame) == expected


@pytest.mark.parametrize("locale", ["th", "en"])
def test_every_pair_that_the_model_counts_as_a_candidate_is_found(locale):
    register = Register(capture=0.7, repeats=True, faulty=0.9, together=0.6)
    lists, _ = cleaned(simulate(500, {"a": register}, locale=locale, seed=5))
    records, _ = encode(lists, get_locale(locale))
    records = with_name_words(records)
    fields = model_fields(records, ())
    comparisons = model_comparisons(records, [*NAMES, *fields])
    prepare(records, [comparisons[name] for name in NAMES], 1, any_role=True)
    u_model = UProbabilities(records, comparisons, fields, 1)
    left, right = np.triu_indices(len(records), 1)
    levels = u_model.levels(records, left, right)
    for pretended_size in (1_000, 30_000, 10_000_000):
        blocking_rules = choose_blocking_rules(u_model, pretended_size)
        near = {name for one in blocking_rules.passes for name in one.near} - {*NAMES}
        prepare(records, [comparisons[name] for name in near], 1)
        found = find_candidates(records, comparisons, blocking_rules.passes, 1).pairs
        covered = (left << 32 | right)[blocking_rules.cover(levels)]
        assert len(covered) > 100
        assert np.isin(covered, found).all()
