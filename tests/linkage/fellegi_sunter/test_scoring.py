"""What the fitted model makes of relatives, dependent fields and stray values."""

import numpy as np
import pandas as pd
import pytest

import linkage
from tests.linkage.registers import distinct, link, linked_with_truth, strangers
from uncounted.synthetic import Register, simulate
from uncounted.synthetic.design import USUAL_FIELDS


def test_siblings_who_share_a_mother_and_a_district_are_not_one_person():
    fields = [field for field in USUAL_FIELDS if field != "national_id"]
    register = Register(capture=0.6, repeats=True, fields=[*fields, "mother_forename", "district"])
    linked, truth, kept = linked_with_truth(5_000, {"a": register}, siblings=0.5, twins=0, seed=3)
    persons = linked.persons["p50"][kept]
    assert distinct(persons, truth[kept]) - distinct(persons) < 0.02 * (
        kept.sum() - distinct(persons)
    )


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
