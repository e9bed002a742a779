from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import linkage
from linkage.arrays import components
from linkage.blocking import find_candidates, prepare
from linkage.classification import PairClassifier
from linkage.comparison import comparisons_for
from linkage.fellegi_sunter.blocking_rules import choose_blocking_rules
from linkage.fellegi_sunter.priors import model_fields
from linkage.fellegi_sunter.u_probabilities import UProbabilities
from linkage.hashing import first_places, hash_texts
from linkage.ladders.rules import Rules
from linkage.locales import get_locale
from linkage.records.encoding import encode
from linkage.records.vocabulary import encode_texts
from tests.linkage.matching import plain
from tests.linkage.matching.registers import COMPLETE, IDS, cleaned, groups, link, rows
from uncounted.synthetic import Register, simulate

two_lists = st.lists(st.lists(rows(), min_size=1, max_size=14), min_size=2, max_size=2)


def blocked_pairs(frame):
    records, order = encode({"a": frame}, get_locale("th"))
    rules = Rules(linkage.LADDERS["mastro"], records, ())
    classifier = PairClassifier(comparisons_for(rules.fields), {"mastro": rules})
    prepare(records, classifier.comparisons, rules.passes, 1)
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


@settings(max_examples=40)
@given(st.lists(rows(IDS[:1]), max_size=16))
def test_where_no_guard_objects_persons_are_what_the_pairs_connect(some):
    some = [*some, {**COMPLETE, "national_id": IDS[0]}]
    linked = link(some, rules=["mastro"], ignore=list(COMPLETE))
    assume(linked.refused.empty)
    pairs, aside = plain.typed_pairs(some), {frozenset([n]) for n in linked.set_aside["record"]}
    for tier in "ABCDEF":
        taken = [pair for pair, kind in pairs.items() if kind <= tier]
        assert groups(linked.persons[tier]) == plain.joined(len(some), taken) - aside


@settings(max_examples=20)
@given(two_lists, st.sampled_from(["accepted", "each"]))
def test_tiers_nest_and_nobody_is_lost_or_given_two_ids(lists, dedupe):
    lists = [[*own, COMPLETE] for own in lists]
    everyone = [row for own in lists for row in own]
    linked = link(*lists, dedupe=dedupe)
    for ladder in ("mastro", "probabilistic"):
        tiers = [groups(linked.persons[tier]) for tier in linkage.LADDERS[ladder].tiers]
        for stricter, looser in pairwise(tiers):
            assert all(any(members <= wider for wider in looser) for members in stricter)
        for members in tiers[-1]:
            assert len({everyone[n]["national_id"] for n in members} - {None}) <= 1
    for persons in linked.persons.values():
        assert list(np.flatnonzero(persons < 1)) == list(linked.set_aside["record"])
    assert linked.set_aside["reason"].str.len().gt(0).all()


@settings(max_examples=15)
@given(two_lists, st.randoms(use_true_random=False), st.sampled_from([(), ("a",)]))
def test_shuffling_rows_and_lists_changes_nothing(lists, random, unique):
    lists = dict(zip("ab", ([*own, COMPLETE] for own in lists), strict=True))
    shuffled = {name: random.sample(lists[name], len(lists[name])) for name in "ba"}

    def outcome(given):
        frames = {name: pd.DataFrame(own) for name, own in given.items()}
        linked = linkage.link(frames, locale="th", unique=unique, draws=0, threads=1)
        texts = [(name, str(row)) for name, own in given.items() for row in own]
        numbered = {
            t: sorted(zip(texts, p.tolist(), strict=True)) for t, p in linked.persons.items()
        }
        return numbered, linked.to_frame().to_csv()

    assert outcome(lists) == outcome(shuffled)


def test_order_and_threads_change_no_person_figure_or_draw():
    design = {"a": Register(faulty=0.6, repeats=True), "b": Register(faulty=0.4)}
    lists, _ = cleaned(simulate(4_000, design, seed=2))
    mixed = {name: lists[name].sample(frac=1, random_state=3) for name in "ba"}

    def outcome(given, threads):
        linked = linkage.link(given, locale="th", threads=threads, draws=3)
        columns = {**linked.persons, **{n: linked.draws.whole(n) for n in range(3)}}
        return pd.DataFrame(columns, pd.concat(given).index).sort_index(), linked.to_frame()

    for ours, theirs in zip(outcome(lists, 1), outcome(mixed, 2), strict=True):
        pd.testing.assert_frame_equal(ours, theirs)


@pytest.mark.parametrize("locale", ["th", "en"])
def test_every_pair_that_the_model_counts_as_proposed_is_found(locale):
    register = Register(capture=0.7, repeats=True, faulty=0.9, together=0.6)
    lists, _ = cleaned(simulate(500, {"a": register}, locale=locale, seed=5))
    records, _ = encode(lists, get_locale(locale))
    fields = model_fields(records, ())
    comparisons = comparisons_for(fields)
    u_model = UProbabilities(records, comparisons, fields, 1)
    left, right = np.triu_indices(len(records), 1)
    levels = u_model.levels(records, left, right)
    for pretended_size in (1_000, 30_000, 10_000_000):
        blocking_rules = choose_blocking_rules(u_model, comparisons, pretended_size)
        prepare(records, comparisons, blocking_rules.passes, 1)
        found = find_candidates(records, comparisons, blocking_rules.passes, 1).pairs
        vectors = (left << 32 | right)[blocking_rules.cover(levels)]
        assert len(vectors) > 100
        assert np.isin(vectors, found).all()


@given(st.lists(st.text("abกข😀", min_size=1, max_size=5), min_size=1, max_size=25))
def test_values_one_slip_apart_share_a_key(words):
    vocabulary, (codes,) = encode_texts([pd.Series(words)])
    at, keys = vocabulary.deletion_keys(codes).of(codes)
    for i, j in combinations(range(len(words)), 2):
        near = plain.one_slip(words[i], words[j])
        assert vocabulary.one_edit_apart(codes[[i]], codes[[j]])[0] == near
        if near or words[i] == words[j]:
            assert set(keys[at == i]) & set(keys[at == j])


@given(st.lists(st.text("a\0ก", max_size=19), max_size=40), st.integers(0, 3))
def test_texts_have_equal_hashes_exactly_when_they_are_equal(words, skipped):
    first, numbers = first_places(hash_texts(pa.array(words, pa.string())[skipped:]))
    words = words[skipped:]
    assert first[numbers].tolist() == [words.index(word) for word in words]


@given(st.lists(st.tuples(st.integers(0, 19), st.integers(0, 19)), max_size=30))
def test_components_are_those_of_a_plain_search(pairs):
    left, right = np.array(pairs, dtype=int).reshape(-1, 2).T
    assert groups(components(20, left, right)) == plain.joined(20, pairs)
