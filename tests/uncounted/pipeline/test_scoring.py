"""Scores against a truth column."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uncounted
from linkage.evaluation.accuracy import compare_persons
from uncounted.synthetic import simulate


def pairs(persons, among):
    return {(a, b) for a, b in combinations(among, 2) if persons[a] == persons[b] >= 0}


@given(st.lists(st.tuples(st.integers(-1, 4), st.integers(-1, 4)), min_size=1, max_size=14))
def test_pair_scores_equal_a_count_of_every_pair(records):
    found, true = np.array(records).T
    known = np.flatnonzero(true >= 0)
    linked, real = pairs(found, known), pairs(true, known)
    right = len(linked & real)
    expected = [
        part / whole if whole else np.nan
        for part, whole in (
            (right, len(linked)),
            (right, len(real)),
            (2 * right, len(linked) + len(real)),
        )
    ]
    scores = compare_persons(found, true)
    assert [scores["precision"], scores["recall"], scores["f1"]] == pytest.approx(
        expected, nan_ok=True
    )


def test_a_person_cut_in_two_is_one_missed_link_and_four_missed_pairs():
    scores = compare_persons(np.array([1, 1, 2, 2]), np.array([7, 7, 7, 7]))
    assert (scores["missed_links"], scores["false_links"]) == (1, 0)
    assert scores["true_pairs"] - scores["pairs"] == 4


@pytest.fixture(scope="module")
def registers():
    return simulate(1_500, locale="en", seed=4)


def scored(lists, **options):
    study = {"locale": "en", "lists": {"a": {}, "b": {}}, "estimate": {"methods": ["petersen"]}}
    return uncounted.score(study, lists=lists, **options).set_index("tier")


def test_every_tier_is_held_against_the_estimate_from_the_true_links(registers, tmp_path):
    scores = uncounted.score(registers.write(tmp_path)).query("method == 'petersen'")
    a, b = (set(frame["entity"]) for frame in registers.lists.values())
    true = len(a) * len(b) / len(a & b)
    assert {"A", "F", "p50", "adjusted"} <= set(scores["tier"])
    assert scores["true_estimate"].to_numpy() == pytest.approx(true)
    assert scores["error"].to_numpy() == pytest.approx(scores["estimate"].to_numpy() / true - 1)


def test_the_truth_does_not_help_the_matching(registers):
    scrambled = {
        name: frame.assign(entity=frame["entity"].sample(frac=1, random_state=1).to_numpy())
        for name, frame in registers.lists.items()
    }
    honest, blind = scored(registers.lists), scored(scrambled)
    pd.testing.assert_series_equal(honest["estimate"], blind["estimate"])
    assert blind["f1"].max() < 0.05 < 0.8 < honest["f1"].max()


def test_a_partial_truth_scores_pairs_and_gives_no_true_estimate(registers):
    lists = {
        name: frame.assign(entity=frame["entity"].astype("string").where(frame["entity"] % 2 == 0))
        for name, frame in registers.lists.items()
    }
    scores = scored(lists)
    assert scores.loc["p50", "f1"] > 0.8
    assert scores["true_estimate"].isna().all()


def test_an_empty_truth_is_refused(registers):
    with pytest.raises(uncounted.InputError, match="empty"):
        scored({name: frame.assign(entity="") for name, frame in registers.lists.items()})
