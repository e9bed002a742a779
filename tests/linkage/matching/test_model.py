"""The model's figures against the truth of simulated registers."""

import numpy as np
import pandas as pd
import pytest

import linkage
from tests.linkage.matching.registers import cleaned, link, strangers
from uncounted.synthetic import Register, simulate
from uncounted.synthetic.design import USUAL_FIELDS


def distinct(*columns):
    return len(set(zip(*columns, strict=True)))


def linked_with_truth(population, design, **options):
    simulation = simulate(population, design, **options)
    lists, truth = cleaned(simulation)
    linked = linkage.link(lists, locale=simulation.locale, draws=15, threads=1)
    return linked, truth, linked.persons["p50"] != linkage.SET_ASIDE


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


def test_siblings_who_share_a_mother_and_a_district_are_not_one_person():
    fields = [field for field in USUAL_FIELDS if field != "national_id"]
    register = Register(capture=0.6, repeats=True, fields=[*fields, "mother_forename", "district"])
    linked, truth, kept = linked_with_truth(5_000, {"a": register}, siblings=0.5, twins=0, seed=3)
    persons = linked.persons["p50"][kept]
    assert distinct(persons, truth[kept]) - distinct(persons) < 0.02 * (
        kept.sum() - distinct(persons)
    )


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


def test_age_adds_nothing_to_birth_dates_that_agree():
    people = strangers(300, 1)
    again = [{**one, "forename": "มานะ"} if n < 6 else one for n, one in enumerate(people[:100])]
    linked = link(people, again, accept="D")
    pairs = linked.doubtful[linked.doubtful["birth_date_outcome"] == "same"]
    assert len(pairs) == 6
    assert (pairs["age_weight"] == 0).all()


def test_a_field_that_follows_from_another_is_not_counted_twice():
    rng = np.random.default_rng(1)
    people = pd.DataFrame(strangers(2_000, 1)).assign(district=rng.integers(60, size=2_000))
    people = people.assign(province=people["district"] // 3).astype(
        {"district": str, "province": str}
    )
    again = people[:300].assign(forename=lambda rows: rows["forename"].mask(rows.index < 9, "มานะ"))
    pairs = linkage.link({"a": people, "b": again}, locale="th", accept="D").doubtful
    pairs = pairs[pairs["district_outcome"] == "same"]
    assert pairs["district_weight"].min() > 4
    assert pairs["province_weight"].abs().max() < 0.2


@pytest.mark.parametrize("year", [1001, 1087, 1587, 1799, 2187, 3087, 9087])
def test_one_absurd_birth_year_moves_the_links_by_no_more_than_its_row(year):
    register = Register(faulty=0.3, fields=["forename", "surname", "sex", "birth_date"])
    written = simulate(4_000, {"a": register, "b": register}, locale="en", seed=2).lists
    a, b = (frame.drop(columns="entity") for frame in written.values())
    stray = pd.DataFrame({"forename": ["Zed"], "surname": ["Quorn"], "birth_date": f"{year}-03-14"})

    def middle_tier(**frames):
        lists = {name: linkage.clean(frame, locale="en").records for name, frame in frames.items()}
        tiers = linkage.link(lists, locale="en", draws=0, threads=1).tiers
        return next((tier.persons, tier.missed_links) for tier in tiers if tier.name == "p50")

    persons, missed = middle_tier(a=a, b=b)
    more, missed_now = middle_tier(a=pd.concat([a, stray], ignore_index=True), b=b)
    assert more == pytest.approx(persons + 1, abs=1)
    assert missed_now == pytest.approx(missed, rel=0.25)
