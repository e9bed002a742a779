from itertools import pairwise

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import linkage
from tests.linkage.registers import COMPLETE, cleaned, groups, link, rows
from uncounted.synthetic import Register, simulate

two_lists = st.lists(st.lists(rows(), min_size=1, max_size=14), min_size=2, max_size=2)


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
