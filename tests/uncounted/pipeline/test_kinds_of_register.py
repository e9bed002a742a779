"""Ways of writing people down that must not hide a match or make one. All people are invented."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from anyascii import anyascii
from pythainlp.transliterate import romanize

from tests.uncounted.pipeline.two_lists import caught, chapman, people, run, some, with_slips

NICKNAMES = {"William": "Bill", "Robert": "Bob", "Margaret": "Peggy", "Elizabeth": "Betty"}
# No table has these.
PET_NAMES = {"Aleksandr": "Shura", "Evgeny": "Zhenya", "Anastasia": "Nastya", "Maria": "Mura"}
CYRILLIC = str.maketrans("abvgdezijklmnoprstufhcywxq", "абвгдезийклмнопрстуфхкывсч")


@pytest.fixture(scope="module")
def everyone():
    return people()


def assert_right(a, b, within=0.03, **settings):
    said = run(a, b, **settings).analysis.statement
    assert said.verdict == "estimate"
    assert said.estimate == pytest.approx(chapman(a, b), rel=within)


def further_names(frame, field="forename"):
    return np.random.default_rng(5).permutation(frame[field])


def by_age(frame):
    return frame.assign(birth_year=frame["birth_date"].str[:4]).drop(columns="birth_date")


@pytest.mark.parametrize(
    "layout",
    [
        "{forename} {middle} {surname}",
        "{surname} {forename}",
        "{surname} {forename} {middle}",
        "{surname}, {forename} {middle}",
        "{middle} {forename} {surname}",
        "{forename} {surname} {second}",
        "{forename} {surname}-{second}",
    ],
)
def test_a_whole_name_in_any_order_finds_its_parts(everyone, layout):
    a, b = caught(by_age(everyone))
    words = b.assign(middle=further_names(b), second=further_names(b, "surname"))
    b["full_name"] = [layout.format(**row) for row in words.to_dict("records")]
    assert_right(a, b.drop(columns=["forename", "surname"]))


def test_columns_that_are_exchanged_in_a_whole_list(everyone):
    a, b = caught(everyone)
    assert_right(a, b.rename(columns={"forename": "surname", "surname": "forename"}))


@pytest.mark.parametrize("fields", [[], ["birth_year"]], ids=["names alone", "and a year"])
def test_lists_that_agree_letter_for_letter_keep_their_order_of_names(everyone, fields):
    a, b = caught(by_age(everyone)[["forename", "surname", *fields]], chance=0.9)
    persons = run(a, b).linkage.persons["p50"]
    in_a, in_b = pd.Series(persons[: len(a)], a.index), pd.Series(persons[len(a) :], b.index)
    assert (in_a - in_b).dropna().eq(0).mean() > 0.9


def test_one_list_in_which_most_records_are_faulty(everyone):
    times = np.random.default_rng(1).poisson(0.8, len(everyone))
    visits = everyone.loc[everyone.index.repeat(times)]
    visits = with_slips(with_slips(visits, "forename", 0.4, seed=1), "surname", 0.4, seed=2)
    visits["birth_date"] = visits["birth_date"].mask(some(visits, 0.2, 3))
    said = run(visits, estimate={"methods": ["chao"]}).analysis.statement
    chao = (times > 0).sum() + (times == 1).sum() ** 2 / (2 * (times == 2).sum())
    assert said.estimate == pytest.approx(chao, rel=0.05)


def test_a_patronymic_in_half_of_one_list(everyone):
    a, b = caught(by_age(everyone))
    b["forename"] += np.where(some(b, 0.5), " " + further_names(b) + "ovich", "")
    assert_right(a, b)


@pytest.mark.parametrize("marker", [None, " née "], ids=["in its own column", "beside the new"])
def test_a_former_surname(everyone, marker):
    a, b = caught(by_age(everyone))
    married = some(b, 0.3)
    b["second_surname"] = b["surname"].where(married)
    b["surname"] = b["surname"].mask(married, further_names(b, "surname"))
    if marker:
        b["surname"] += (marker + b.pop("second_surname")).fillna("")
    assert_right(a, b)


def test_new_surnames_with_no_trace_of_the_old(everyone):
    a, b = caught(everyone)
    b["surname"] = b["surname"].mask(some(b, 0.25), further_names(b, "surname"))
    assert_right(a, b)


@pytest.mark.parametrize("lists", [1, 2])
def test_initials_for_forenames(everyone, lists):
    frames = caught(everyone)
    for frame in frames[:lists]:
        frame["forename"] = frame["forename"].str[0] + "."
    assert_right(*frames)


@pytest.mark.parametrize("table", [NICKNAMES, PET_NAMES], ids=["known", "learnt"])
def test_nicknames_with_only_a_year_of_birth(everyone, table):
    chosen = np.random.default_rng(2).choice(list(table), len(everyone))
    forenames = everyone["forename"].mask(some(everyone, 0.3, 3), chosen)
    a, b = caught(by_age(everyone.assign(forename=forenames)))
    b["forename"] = b["forename"].replace(table)
    assert_right(a, b)


@pytest.mark.parametrize("share", [0.25, 1])
def test_thai_against_romanised_thai(share):
    a, b = caught(people(locale="th"))
    for field in ("forename", "surname"):
        b[field] = b[field].mask(some(b, share), b[field].map(romanize))
    assert_right(a, b, locale="th")


def test_cyrillic_against_latin(everyone):
    names = {f: everyone[f].str.lower().str.translate(CYRILLIC) for f in ("forename", "surname")}
    a, b = caught(everyone.assign(**names))
    assert_right(a, b.assign(**{field: b[field].map(anyascii) for field in names}))


def test_with_and_without_diacritics_in_any_locale():
    a, b = caught(by_age(people(locale="cs")))
    assert_right(a, b.map(anyascii))


def test_neighbours_and_households_are_not_one_person(everyone):
    rng, size = np.random.default_rng(1), len(everyone)
    home = np.arange(size) // 3
    street = home // 10
    places = {
        "surname": everyone["surname"].to_numpy()[home * 3],
        "address": [
            f"{h % 10 + 1} {everyone['surname'].iloc[s]} Road"
            for h, s in zip(home, street, strict=True)
        ],
        "postcode": [f"AB{number}" for number in rng.permutation(900)[street] + 100],
        "town": [f"Town {number // 10}" for number in street],
    }
    a, b = caught(everyone.assign(**places))
    assert_right(a, with_slips(b, "forename", 0.1))


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_names_with_the_endings_of_one_language_are_not_one_person(seed):
    rng, rows = np.random.default_rng(seed), []
    syllables = ["".join(letters) for letters in product("bdfgklmnprstvz", "aeiou")]

    def word():
        return "".join(rng.choice(syllables, 2))

    for _ in range(12):
        given, family, town = word(), word(), word()
        rows += [[word() + given, word() + family, town] for _ in range(70)]
    a, b = caught(pd.DataFrame(rows, columns=["forename", "surname", "town"]), chance=0.25)
    assert_right(a, b, within=0.1)


def test_people_who_share_a_date_and_a_place_are_not_one_person(everyone):
    event = np.arange(len(everyone)) // 8 * 8
    shared = {"birth_date": everyone["birth_date"].to_numpy()[event], "place": event.astype(str)}
    a, b = caught(everyone.assign(**shared))
    assert_right(a, with_slips(b, "surname", 0.1))


def test_codes_with_slips_get_an_adjusted_estimate_by_default(everyone):
    born = everyone["birth_date"].str.replace("-", "")
    codes = (everyone["surname"].str[:3] + everyone["forename"].str[:2] + born).str.upper()
    a, b = caught(pd.DataFrame({"code": codes}))
    b = with_slips(b, "code", 0.3, "AEMNR0123456789")
    assert len(set(a["code"]) & set(b["code"])) < 0.8 * len(a.index.intersection(b.index))
    assert run(a, b).analysis.headline.tier == "adjusted"
    assert_right(a, b)


def test_serial_numbers_that_are_one_digit_apart_are_different_people():
    a, b = caught(pd.DataFrame({"code": [f"HN{number:06}" for number in range(41_000, 42_500)]}))
    assert_right(a, b, within=1e-9)


def test_a_few_former_surnames_do_not_become_a_keyword(everyone):
    a, b = caught(everyone)
    for frame in (a, b):
        frame.iloc[0, 1] += " née Jones"
    result = run(a, b, match={"rules": ["keywords"]})
    assert result.analysis.statement.estimate == pytest.approx(chapman(a, b), rel=0.01)
