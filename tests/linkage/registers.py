"""Small invented registers, and ways to read a linkage."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import linkage
from uncounted.synthetic import simulate

FORENAMES = ["สมชาย", "สมชัย", "สมไชย", "สมาชย", "อุทัย", "อุไทย", "มานะ", "มาน", "ก", "ข", None]
SURNAMES = ["ใจดี", "ไจดี", "ใจดีย์", "ใจมี", "รักไทย", "รักษ์ไทย", "มานะ", None]
DATES = ["1966-01-15", "1966-01-16", "1967-01-15", "1969-02-16", "1970-02-16", "1956-11-03", None]


def thai_id(number):
    digits = f"{number:012}"
    check = (11 - sum(int(d) * (13 - i) for i, d in enumerate(digits)) % 11) % 10
    return f"{digits}{check}"


IDS = [thai_id(n) for n in (310120345678, 345099812345, 170055512398)]


def rows(ids=IDS):
    return st.fixed_dictionaries(
        {
            "forename": st.sampled_from(FORENAMES),
            "surname": st.sampled_from(SURNAMES),
            "sex": st.sampled_from(["M", "M", "M", "F", None]),
            "age": st.sampled_from([25, 25, 25, 26, 35, None]),
            "birth_date": st.sampled_from(DATES),
            "national_id": st.sampled_from([*ids, None, None, None]),
        }
    )


def person(forename="สมชาย", surname="ใจดี", birth_date="1966-03-15", **others):
    usual = {"sex": "M", "age": 25, "national_id": None}
    return {"forename": forename, "surname": surname, "birth_date": birth_date, **usual, **others}


COMPLETE = person("วิเชียร", "ทองประเสริฐ", "1950-07-29", age=41, national_id=thai_id(590877712340))
"""Keeps a list from lacking a field altogether."""


def link(*lists, locale="th", **settings):
    frames = {name: pd.DataFrame(own) for name, own in zip("abcdef", lists, strict=False)}
    return linkage.link(frames, locale=locale, **{"threads": 1, "draws": 0, **settings})


def groups(persons, labels=None):
    """The persons as sets of records, by position or by label."""
    found = {}
    for label, number in zip(labels or range(len(persons)), persons, strict=True):
        if number != linkage.SET_ASIDE:
            found.setdefault(number, set()).add(label)
    return {frozenset(members) for members in found.values()}


def together(linked, tier, *records):
    return len({linked.persons[tier][record] for record in records}) == 1


def strangers(count, seed):
    """People with random names of eight letters, who resemble nobody."""
    rng = np.random.default_rng(seed)
    letters = rng.choice(list("กขคงจชดตนบปมยรลวสหอ"), size=(count, 2, 8))
    days = np.datetime64("1950-01-01") + rng.integers(0, 9_000, count)
    return [
        person("".join(first), "".join(last), str(day), age=1991 - int(str(day)[:4]))
        for (first, last), day in zip(letters, days, strict=True)
    ]


def cleaned(simulation):
    """A simulation's lists, cleaned, and each record's true person."""
    lists = {
        name: linkage.clean(frame.drop(columns="entity"), locale=simulation.locale).records
        for name, frame in simulation.lists.items()
    }
    return lists, np.concatenate([frame["entity"] for frame in simulation.lists.values()])


def distinct(*columns):
    return len(set(zip(*columns, strict=True)))


def linked_with_truth(population, design, **options):
    simulation = simulate(population, design, **options)
    lists, truth = cleaned(simulation)
    linked = linkage.link(lists, locale=simulation.locale, draws=15, threads=1)
    return linked, truth, linked.persons["p50"] != linkage.SET_ASIDE
