import pandas as pd
import pytest

import linkage
from linkage import LinkageError, parse_ladder
from tests.linkage.registers import (
    COMPLETE,
    IDS,
    groups,
    link,
    person,
    strangers,
    together,
)
from tests.notices.reading import values_of

# A ladder as users store it. Every later release must read it.
VERSION_1 = """
version = 1
accept = "phone"
transitive = true
keep_unmatchable = true

[[types]]
name = "phone"
description = "Same telephone and a like forename"
when = { phone = "same", forename = ["same", "similar"] }

[[types]]
name = "either"
when = [
  { surname = "same or similar", birth_date = "same" },
  { forename = "same", birth_date = "same", phone = "missing" },
]
"""


def first_tier(linked, *records):
    return next((tier for tier in linked.persons if together(linked, tier, *records)), None)


@pytest.mark.parametrize(
    ("other", "tier"),
    [
        (person(national_id=IDS[0]), "A"),
        (person(), "B"),
        (person(birth_date="1966-03-16"), "C"),
        (person("สมชาน", "ไจดี"), "D"),
        (person("สมชาน", birth_date="1966-08-15"), "D"),
        (person("มานะ", birth_date="1966-03-16"), "E"),
        (person("สมชาน", "ใจมี", "1959-12-01", age=32), "F"),
        (person(birth_date="1965-12-01", age=26), "F"),
        (person(sex="F"), None),
        (person(sex=None), None),
        (person(birth_date=None), None),
        (person(birth_date="1966"), None),
        (person(age=26), None),
        (person("มานะ"), None),
        (person("มานะ", "แก้วมณี", national_id=IDS[0]), None),
    ],
)
def test_mastro_is_the_papers_table_holes_included(other, tier):
    linked = link([person(national_id=IDS[0]), COMPLETE], [other, COMPLETE], rules=["mastro"])
    assert first_tier(linked, 0, 2) == tier


@pytest.mark.parametrize(("locale", "tier"), [("th", "C"), ("en", None)])
def test_a_year_one_digit_off_in_the_buddhist_era_is_similar_only_in_thailand(locale, tier):
    lists = [person(birth_date="1969-03-15")], [person(birth_date="1970-03-15")]
    assert first_tier(link(*lists, rules=["mastro"], locale=locale), 0, 1) == tier


def test_holes_are_counted_by_cause():
    people = strangers(60, 1)
    people[0]["national_id"] = IDS[0]
    again = [dict(one) for one in people]
    again[0] |= {"forename": "มานะ"}
    again[1] |= {"birth_date": None}
    again[2] |= {"age": again[2]["age"] + 1}
    assert link(people, again).holes == {
        "one ID under a new name": 1,
        "a missing birth date": 1,
        "a birthday between two captures": 1,
    }


def test_age_is_derived_for_a_list_that_has_none():
    clinic = [person(date="1991-06-01")]
    police = [{**person(date="1991-07-20"), "age": None}]
    linked = link(clinic, police, rules=["mastro"])
    assert together(linked, "B", 0, 1)
    assert values_of("age-derived-for-rules", linked.notes) == {"lists": ["b"]}


def test_no_birthday_falls_between_two_derived_ages():
    visits = [{**person(date=day), "age": None} for day in ("1991-01-10", "1991-07-20")]
    visits.append({**person("มานะ", birth_date="1966-03-16", date="1993-05-05"), "age": None})
    linked = link(visits, [person(date="1991-06-01")], rules=["mastro"], dedupe="each")
    assert together(linked, "B", 0, 1, 3)
    assert first_tier(linked, 0, 2) == "E"


def test_a_condition_is_dropped_only_for_the_list_that_lacks_the_field():
    lists = [person(sex="M")], [person(sex="F")], [person("มานะ", sex=None)], [person("มานะ")]
    linked = link(*lists, rules=["mastro"])
    assert groups(linked.persons["D"]) == {frozenset([0]), frozenset([1]), frozenset([2, 3])}
    assert {"field": "sex", "lists": ["c"], "ladder": "mastro"} in [n.values for n in linked.notes]
    assert linked.tiers[0].description.endswith("has none: sex, national_id)")


def test_a_type_left_with_no_identifier_is_skipped():
    lists = [person(national_id=IDS[0])], [person("มานะ", "แก้วมณี")]
    assert {tier.persons for tier in link(*lists, rules=["id-first"]).tiers} == {2}


def test_lists_keep_their_sizes_unless_dedupe_is_each():
    lists = [person(), person("สมชาน"), person(birth_date="1950-01-02", age=41)], [COMPLETE]
    within = {
        dedupe: [tier.links_within for tier in link(*lists, rules=["mastro"], dedupe=dedupe).tiers]
        for dedupe in ("accepted", "each")
    }
    assert within == {"accepted": [1] * 6, "each": [0, 0, 0, 1, 1, 2]}


def test_a_unique_list_never_has_a_person_twice():
    linked = link([person(), person()], [person()], unique=["a"], dedupe="each")
    assert not any(together(linked, tier, 0, 1) for tier in linked.persons)
    assert linked.to_frame().set_index("tier").loc["B", "links_across"] == 1
    assert "two people of one list" in set(linked.refused["reason"])


def test_the_closer_of_two_candidates_of_one_type_wins():
    linked = link(
        [person("สมชาน", "ใจมี"), person("สมชาน")], [person()], rules=["mastro"], unique=["a"]
    )
    assert together(linked, "D", 1, 2)


def test_rows_with_too_little_identity_are_set_aside():
    some = [person(None, None, None), person("มานะ", None, None), person(birth_date=None), COMPLETE]
    linked = link(some)
    assert list(linked.set_aside["record"]) == [0, 1]
    assert linked.tiers[0].persons == 2


def test_rows_without_a_code_are_set_aside_as_such():
    linked = link([{"code": "MAR12BRU06"}, {"code": None}], [{"code": "MAR13BRU06"}], locale="cs")
    assert linked.set_aside.to_dict("list") == {"record": [1], "reason": ["no code"]}
    assert first_tier(linked, 0, 2) == "code-similar"


def test_keywords_are_the_shared_fields_unless_named():
    row = {"birth_date": "1970-05-05", "district": "บางรัก", "hospital": "10001"}
    some = [row, row, {**row, "hospital": "10002"}, {**row, "district": "ดุสิต"}]
    linked = link(some)
    assert [first_tier(linked, 0, n) for n in (1, 2, 3)] == ["keywords", "keywords-similar", None]
    assert together(link(some, keywords=["birth_date", "hospital"]), "keywords", 0, 3)


def test_a_stored_ladder_of_the_users_own_runs():
    some = [
        person(phone="0812"),
        person("สมชาน", "แก้วมณี", phone="0812"),
        person(surname="ทอง", phone=None),
    ]
    linked = link(some, rules=[parse_ladder(VERSION_1, name="own")])
    assert linked.accepted == "phone"
    assert [first_tier(linked, 0, n) for n in (1, 2)] == ["phone", "either"]


def test_decisions_bind_every_tier_and_draw():
    people = strangers(80, 1)
    decisions = pd.DataFrame({"left": [0, 1], "right": [80, 79], "same": [False, True]})
    linked = link(people, [*people[:40], people[0]], decisions=decisions, draws=5)
    for persons in (*linked.persons.values(), *map(linked.draws.whole, range(5))):
        assert persons[0] != persons[80]
        assert persons[1] == persons[79]


def test_contradictory_decisions_are_refused():
    decisions = pd.DataFrame({"left": [0, 1, 0], "right": [1, 2, 2], "same": [True, True, False]})
    with pytest.raises(LinkageError, match="contradict"):
        link(strangers(3, 1), decisions=decisions)


def test_decisions_without_an_answer_are_refused():
    with pytest.raises(LinkageError, match="`same`"):
        link(strangers(3, 1), decisions=pd.DataFrame({"left": [0], "right": [1]}))


def test_another_linkers_pairs_are_a_tier_under_the_guards():
    lists = [person(national_id=IDS[0]), COMPLETE], [person("มานะ"), person(national_id=IDS[1])]
    pairs = {"theirs": pd.DataFrame({"left": [0, 1], "right": [2, 3]})}
    linked = link(*lists, pairs=pairs, accept="theirs")
    assert groups(linked.persons["theirs"]) == {frozenset([0, 2]), frozenset([1]), frozenset([3])}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("types = 3", "no types"),
        ("[[types]", "not valid TOML"),
        ("version = 2", "Upgrade"),
        ('acept = "x"', "Did you mean 'accept'"),
        ('[[types]]\nwhen = { surname = "same" }', "no name"),
        ('[[types]]\nname = "x"', "needs conditions"),
        ('[[types]]\nname = "x"\nwhen = { surname = "simlar" }', "Did you mean 'similar'"),
        ('[[types]]\nname = "x"\nwhen = { sex = "same", age = "different" }', "nearly everyone"),
        ('[[types]]\nname = "adjusted"\nwhen = { surname = "same" }', "Rename"),
        ('[[types]]\nname = "x"\nwhen = { surnam = "same" }', "Did you mean 'surname'"),
        ('[[types]]\nname = "D"\nwhen = { surname = "same" }', "both have a tier 'D'"),
    ],
)
def test_a_faulty_ladder_is_refused_with_the_mend(text, message):
    with pytest.raises(LinkageError, match=message):
        link([person()], rules=["mastro", parse_ladder(text, name="own")])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"rules": ["mastor"]}, "Did you mean 'mastro'"),
        ({"accept": "p5"}, "Did you mean 'p50'"),
        ({"rules": ["code"]}, "for want of code"),
        ({"keywords": ["birthdate"]}, "Did you mean 'birth_date'"),
        ({"unique": ["c"]}, "Choose from a, b"),
    ],
)
def test_a_wrong_setting_is_refused_with_the_mend(settings, message):
    with pytest.raises(LinkageError, match=message):
        link([person()], [person()], **settings)


def test_lists_with_nothing_to_match_on_are_refused():
    with pytest.raises(LinkageError, match="nothing to match on"):
        link([{"sex": "M", "age": 30}], [{"sex": "M", "age": 30}])


def test_names_and_dates_can_be_compared_for_another_linker():
    assert list(linkage.compare_names(["Novák", "Eva"], ["NOVAK", "Jana"], locale="cs")) == [0.5, 0]
    assert list(linkage.compare_dates(["๑๕ ม.ค. ๒๕๓๐"], ["1987-01-15"])) == [1]
