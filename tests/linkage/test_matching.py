"""Situations that break linkage tools. All people are invented."""

from itertools import product

import numpy as np
import pytest

from tests.linkage.registers import (
    COMPLETE,
    IDS,
    groups,
    link,
    person,
    strangers,
    thai_id,
    together,
)
from tests.notices.reading import codes, values_of

ALL = ["mastro", "id-first", "probabilistic"]
OTHER = {"forename": "บุญเลิศ", "surname": "แก้วมณี", "birth_date": "1958-10-02", "age": 33}


def among_others(*records):
    """One list in which the model has 60 ordinary duplicates to learn from."""
    return [*records, *strangers(300, 1), *strangers(300, 1)[:60], COMPLETE]


def test_blank_ids_link_nobody():
    linked = link([*strangers(2_000, 1), COMPLETE], [*strangers(2_000, 2), COMPLETE], rules=ALL)
    assert {tier.links_across + tier.links_within for tier in linked.tiers} == {1}


def test_a_record_that_fits_two_valid_ids_keeps_them_apart_and_is_doubtful():
    trio = person(national_id=IDS[0]), person(), person(national_id=IDS[1])
    linked = link(among_others(*trio), rules=ALL, draws=40)
    assert not any(together(linked, tier, 0, 2) for tier in linked.persons)
    assert 1 in {*linked.doubtful["left"], *linked.doubtful["right"]}
    assert "two valid IDs that differ" in set(linked.refused["reason"])
    drawn = np.array([linked.draws.whole(n)[:3] for n in range(40)])
    assert (drawn[:, 0] != drawn[:, 2]).all()
    assert 10 <= (drawn[:, 0] == drawn[:, 1]).sum() == 40 - (drawn[:, 2] == drawn[:, 1]).sum() <= 30


def test_valid_ids_one_digit_apart_are_one_person():
    ids = thai_id(310120345678), thai_id(317120345678)
    assert sum(map(str.__ne__, *ids)) == 1
    linked = link([person(national_id=ids[0])], [person(national_id=ids[1])], rules=ALL)
    assert all(together(linked, tier, 0, 1) for tier in ("B", "id-or-name", "p99"))
    assert not together(linked, "A", 0, 1)


def test_twins_with_their_own_ids_are_two_persons():
    linked = link(
        [person("สมชาย", national_id=IDS[0])], [person("สมชัย", national_id=IDS[1])], rules=ALL
    )
    assert {tier.persons for tier in linked.tiers} == {2}
    assert list(linked.refused["tier"]) == ["D"]


@pytest.mark.parametrize("lists", [1, 2])
def test_a_chain_of_names_makes_no_giant_person(lists):
    rng, name, chain = np.random.default_rng(1), list("กมลพรรณวดี"), []
    for step in range(500):
        name[step % 10] = rng.choice([c for c in "กงจชดตนบมยลวส" if c != name[step % 10]])
        chain.append(person("".join(name)))
    linked = link(*(chain[start::lists] for start in range(lists)), dedupe="each")
    for tier in linked.tiers:
        assert tier.largest_person == np.bincount(linked.persons[tier.name]).max() <= 8
    assert "a chain of weak links" in set(linked.refused["reason"])
    assert values_of("chains-refused", linked.notes)["records"] == 8


def test_a_frequent_client_with_many_misspellings_stays_one_person():
    name = "ประเสริฐศักดิ์"
    slips = [person(name[:at] + name[at + 1 :]) for at in range(len(name))]
    linked = link([person(name)] * 300 + slips)
    assert len(groups(linked.persons["D"])) == len(groups(linked.persons["p50"])) == 1


@pytest.mark.parametrize("lists", [[[0, 1, 2]], [[0], [1], [2]], [[0, 2], [1]]])
def test_an_id_and_a_name_join_three_records_through_the_middle_one(lists):
    trio = person(**OTHER, national_id=IDS[0]), person(national_id=IDS[0]), person()
    made = [[trio[n] for n in own] + [COMPLETE] for own in lists]
    at = [n for n, row in enumerate(row for own in made for row in own) if row is not COMPLETE]
    linked = link(*made, rules=["id-first", "probabilistic"])
    assert together(linked, "id-or-name", *at)
    assert together(linked, "p50", *at)


def test_a_row_without_an_id_finds_the_third_alias_of_one():
    aliases = [
        person(name, last, national_id=IDS[0]) for name, last in [("ชูชาติ", "มั่นคง"), ("เอก", "แซ่ลิ้ม")]
    ]
    clinic = among_others(*aliases, person(national_id=IDS[0]))
    linked = link([person(), COMPLETE], clinic, rules=["id-first", "probabilistic"])
    assert together(linked, "id-or-name", 0, 2, 3, 4)
    assert together(linked, "p50", 0, 2, 3, 4)


@pytest.mark.parametrize(
    "changed",
    [
        person("ใจดี", "สมชาย", "1966-03-11"),
        person(birth_date="1966-11-03"),
        person("ใจดี", "สมชาย", "1966-11-03"),
        person(birth_date="1966"),
        person(birth_date=None, failed_birth_date="1966-03-41"),
    ],
)
def test_the_model_finds_exchanged_names_and_damaged_dates(changed):
    linked = link(
        [person(birth_date="1966-03-11"), *strangers(200, 1)], [changed, *strangers(200, 1)[:50]]
    )
    assert together(linked, "p50", 0, 201)
    assert not together(linked, "F", 0, 201)
    assert sum(linked.holes.values()) == 1


def test_the_first_of_january_counts_as_a_year_only():
    people = strangers(1_000, 1)
    for one in people[:150]:
        one["birth_date"] = one["birth_date"][:4] + "-01-01"
    heaped = [person("มานะ", birth_date="1966-01-01"), person("วิชัย", birth_date="1966-01-01")]
    known = [
        person("นภา", "สุขสันต์", "1960-01-01", age=31),
        person("นภา", "สุขสันต์", "1960-08-19", age=31),
    ]
    linked = link([*heaped, *known, *people, *people[100:300]])
    (pair,) = linked.doubtful.query("left + right == 1").itertuples()
    assert (pair.birth_date_outcome, pair.age_outcome) == ("see age", "same")
    assert not together(linked, "p90", 0, 1)
    assert together(linked, "p90", 2, 3)


def test_a_row_equally_close_to_two_goes_to_the_same_one_in_any_order():
    two = [person(birth_date="1966-03-16"), person(birth_date="1966-04-15")]
    chosen = set()
    for own in (two, two[::-1]):
        persons = link(own, [person()], rules=["mastro"]).persons["C"]
        (partner,) = np.flatnonzero(persons[:2] == persons[2])
        chosen.add(own[partner]["birth_date"])
    assert len(chosen) == 1


def test_names_of_one_sound_are_similar_and_odd_ones_are_harmless():
    names = ["อุทัย", "อุไทย", "ฤทธิ์", "ก"]
    linked = link([person(name) for name in names])
    assert groups(linked.persons["D"]) == {frozenset([0, 1]), frozenset([2]), frozenset([3])}


def test_many_identical_rows_are_one_person_after_a_few_comparisons():
    linked = link([person()] * 15_000, [person()] * 15_000)
    assert linked.compared < 100
    assert [tier.largest_person for tier in linked.tiers if tier.name in ("D", "p10")] == [
        30_000
    ] * 2


def test_a_crowd_with_one_name_is_compared_in_part_and_said_to_be():
    ids = [thai_id(n) for n in np.random.default_rng(1).integers(10**11, 9 * 10**11, 2_000)]
    crowd = [person(national_id=number) for number in ids]
    linked = link(crowd, crowd[:500])
    assert linked.compared < 40 * 2_500
    assert {tier.persons for tier in linked.tiers} == {2_000}
    assert values_of("oversized-blocks", linked.notes)["records"] == 2_500


def test_chance_matches_of_codes_are_as_many_as_a_count_of_strangers_shows():
    rng = np.random.default_rng(1)
    names, shares = ["MAR", "JAN", "EVA", "PET", "JIR", "HAN"], [0.4, 0.25, 0.15, 0.1, 0.05, 0.05]
    names += ["".join(letters) for letters in product("BDKLZ", "AEO", "MNRT")]
    shares = np.array(shares + [0.02] * 60) / 2.2

    def codes():
        parts = (rng.choice(names, 3_000, p=shares), rng.integers(1, 29, 3_000))
        parts += (rng.choice(names, 3_000, p=shares), rng.integers(1, 13, 3_000))
        return [{"code": "{}{:02}{}{:02}".format(*code)} for code in zip(*parts, strict=True)]

    linked = link(codes(), codes(), locale="cs")
    by_chance = linked.tiers[0].links_across + linked.tiers[0].links_within
    assert by_chance > 100
    assert linked.chance_matches == pytest.approx(by_chance, rel=0.3)
    exact, similar = linked.tiers[:2]
    assert (
        0.7 * similar.links_added < similar.false_links - exact.false_links <= similar.links_added
    )


@pytest.mark.parametrize("size", [1, 50])
def test_disjoint_lists_get_no_links_and_a_warning(size):
    linked = link(strangers(size, 1), strangers(size, 2), draws=5)
    assert {tier.persons for tier in linked.tiers} == {2 * size}
    assert len(set(linked.draws.whole(0))) == 2 * size
    assert "model-rests-on-priors" in codes(linked.notes)
    assert not linked.checks[0].passed


def test_two_identical_lists_of_three_have_three_links():
    linked = link(strangers(3, 1), strangers(3, 1))
    assert {tier.links_across for tier in linked.tiers} == {3}


def test_one_sex_and_a_nearly_empty_field_give_finite_weights():
    people = [
        {**one, "phone": f"08{n}" if n < 4 else None} for n, one in enumerate(strangers(200, 1))
    ]
    linked = link(people, people[:2] + people[100:150])
    assert np.isfinite(linked.weights[["m", "u", "weight"]]).all(axis=None)
    assert linked.to_frame().set_index("tier").loc["p50", "links_across"] == 52
