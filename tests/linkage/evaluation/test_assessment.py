"""The model's figures against the truth of simulated registers."""

import numpy as np
import pytest

import linkage
from tests.linkage.registers import cleaned, distinct, link, linked_with_truth, strangers
from uncounted.synthetic import Register, simulate


@pytest.fixture(scope="module")
def noisy():
    design = {"a": Register(faulty=0.3, ids=0.8), "b": Register(faulty=0.7, ids=0.1)}
    return linked_with_truth(20_000, design, seed=11)


def test_draws_have_about_the_true_number_of_links_where_rules_miss_many(noisy):
    linked, truth, kept = noisy
    true_links = kept.sum() - distinct(truth[kept])
    drawn = [kept.sum() - distinct(linked.draws.whole(n)[kept]) for n in range(15)]
    assert np.mean(drawn) == pytest.approx(true_links, rel=0.03)
    assert min(drawn) <= true_links <= max(drawn)
    assert kept.sum() - distinct(linked.persons["F"][kept]) < 0.7 * true_links
    assert all(check.passed for check in linked.checks)


def test_each_tiers_false_and_missed_links_are_near_the_facts(noisy):
    linked, truth, kept = noisy
    for tier in linked.tiers:
        persons = linked.persons[tier.name][kept]
        parts = distinct(persons, truth[kept])
        assert tier.false_links == pytest.approx(parts - distinct(persons), rel=0.3, abs=15)
        assert tier.missed_links == pytest.approx(parts - distinct(truth[kept]), rel=0.3, abs=15)


def test_doubtful_pairs_have_calibrated_probabilities_and_come_by_impact(noisy):
    linked, truth, _ = noisy
    pairs = linked.doubtful[linked.doubtful["reason"] == "uncertain"]
    true = truth[pairs["left"]] == truth[pairs["right"]]
    for half in (pairs["probability"] < 0.5, pairs["probability"] >= 0.5):
        assert half.sum() > 30
        assert true[half].mean() == pytest.approx(pairs["probability"][half].mean(), abs=0.12)
    assert linked.doubtful["impact"].is_monotonic_decreasing


def test_doubtful_links_rise_and_fall_together_since_the_model_itself_may_be_wrong():
    # Were links drawn independently, two halves of a list would be uncorrelated.
    register = Register(faulty=0.7, fields=["forename", "surname", "birth_date"])
    lists, truth = cleaned(simulate(10_000, {"a": register, "b": register}, seed=11))
    linked = linkage.link(lists, locale="th", draws=200, threads=1)
    draws = linked.draws
    first = draws.records < linked.sizes["a"]
    halves = [first & (truth[draws.records] % 2 == half) for half in (0, 1)]
    alone = [np.bincount(persons)[persons] == 1 for persons in draws.persons]
    totals = [[np.count_nonzero(draw & half) for draw in alone] for half in halves]
    assert np.corrcoef(totals)[0, 1] > 0.5


def test_no_person_of_a_draw_is_partly_settled(noisy):
    draws = noisy[0].draws
    assert (draws.settled[draws.records] == linkage.SET_ASIDE).all()
    assert not np.isin(draws.persons, draws.settled).any()


def test_the_control_counts_links_made_by_chance():
    def namesakes(seed):
        rng = np.random.default_rng(seed)
        names = [one["surname"] for one in strangers(12, 9)]
        people = strangers(1_500, seed)
        return [
            {**one, "forename": rng.choice(names[:4]), "surname": rng.choice(names[4:])}
            for one in people
        ]

    linked = link(namesakes(1), namesakes(2), rules=["mastro"], dedupe="each")
    tier = next(tier for tier in linked.tiers if tier.name == "C")
    assert tier.links_across + tier.links_within > 100
    assert tier.control_links == pytest.approx(tier.links_across + tier.links_within, rel=0.25)
    assert np.isnan(linked.tiers[-1].control_links)


def test_weak_identifiers_fail_a_check():
    register = Register(faulty=0.5, fields=["forename", "birth_date", "sex"])
    design = {"a": register, "b": register}
    lists, _ = cleaned(simulate(40_000, design, locale="en", name_skew=3, seed=1))
    linked = linkage.link(lists, locale="en", rules=["probabilistic"], draws=0, threads=1)
    assert not all(check.passed for check in linked.checks)
