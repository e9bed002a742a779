import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.notices.reading import codes, values_of
from tests.uncounted.studies import linkage_of
from uncounted.analysis import EstimateSettings
from uncounted.pipeline.counting import count
from uncounted.release import ReleaseSettings

RECORDS = st.lists(
    st.tuples(
        st.sampled_from(["p", "p", "q", "r", None]),
        st.sampled_from(["s", "t", None]),
        st.sampled_from(["2003", "2004", "2004", "2005", None]),
        *[st.integers(1, 40)] * 3,
    ),
    min_size=20,
    max_size=60,
)


def tables(frame, tiers, *, k=5, draws=None, **settings):
    lists = {"a": frame.iloc[::2], "b": frame.iloc[1::2]}
    tiers = {tier: np.r_[persons[::2], persons[1::2]] for tier, persons in tiers.items()}
    linkage = linkage_of(lists, tiers, draws)
    return count(lists, linkage, EstimateSettings(**settings), ReleaseSettings(k=k))


def singles(labels, **settings):
    frame = pd.DataFrame({"x": labels})
    return tables(frame, {"T": np.arange(1, len(frame) + 1)}, by="x", **settings)


def sizes(tables):
    counts = tables.counts.histories
    return counts.cells["count"].groupby(counts.strata["x"]).sum().to_dict()


@settings(max_examples=25)
@given(RECORDS, st.integers(2, 6))
def test_every_combination_holds_k_people_and_totals_stay_exact(records, k):
    rows = [("p", "s", "2004", n, n, n) for n in range(41, 47)] + records
    frame = pd.DataFrame(rows, columns=["x", "y", "date", "one", "two", "draw"])
    tiers = {tier: frame[tier].to_numpy() for tier in ("one", "two")}
    exact, pooled = (
        tables(frame, tiers, k=least, draws=[frame["draw"]], by=["x", "y", "year"]).counts
        for least in (1, k)
    )
    cells = pooled.histories.cells.join(pooled.histories.strata)
    assert cells.groupby(["tier", "draw", "period", "x", "y"])["count"].sum().min() >= k
    before, after = (
        counts.cells.query("period == ''").groupby(["tier", "list", "seen"])["count"].sum()
        for counts in (exact, pooled)
    )
    assert before.to_dict() == after.to_dict()


def test_strata_that_are_large_enough_are_left_alone():
    assert sizes(singles(["p"] * 5 + ["q"] * 9)) == {"p": 5, "q": 9}


def test_rare_labels_are_pooled_without_being_named():
    found = singles(["common"] * 9 + ["isle"] * 3 + ["cape"] * 2)
    assert sizes(found) == {"common": 9, "(pooled)": 5}
    assert not any(label in note for note in found.notes for label in ("isle", "cape"))


def test_too_few_even_together_join_those_with_no_value():
    assert sizes(singles(["p"] * 9 + ["isle"] * 2 + [None] * 7)) == {"p": 9, "": 9}


def test_too_few_even_together_otherwise_join_the_smallest_stratum():
    assert sizes(singles(["p"] * 9 + ["q"] * 6 + ["isle"])) == {"p": 9, "q + (pooled)": 7}


def test_a_stratum_that_is_rare_at_one_tier_is_pooled_at_all():
    frame = pd.DataFrame({"x": ["p"] * 9 + ["q"] * 5})
    apart = np.arange(1, 15)
    found = tables(frame, {"apart": apart, "joined": np.minimum(apart, 13)}, by="x")
    assert set(found.counts.strata["x"]) == {"p + (pooled)"}


def groups(code, found):
    return values_of(code, found.notes)["groups"].values["shown"]


def test_a_stratum_with_one_history_is_warned_of():
    found = singles(["p", "q"] * 5 + ["p", "r"] * 5 + ["r", "r"] * 2)
    told = [(one.code, one.values) for one in groups("stratum-tells-lists", found)]
    assert told == [
        ("all-on-only", {"group": "p", "lists": ["a"]}),
        ("all-on-only", {"group": "q", "lists": ["b"]}),
    ]


def test_mixed_strata_are_not_warned_of():
    assert singles(["p"] * 10 + ["q"] * 10).notes == ()


def test_a_small_difference_between_tiers_is_warned_of():
    frame = pd.DataFrame({"x": ["p"] * 10 + ["q"] * 10})
    apart = np.arange(1, 21)
    found = tables(frame, {"apart": apart, "joined": np.minimum(apart, 19)}, by="x")
    assert groups("tiers-differ-by-few", found) == ["q"]


def test_a_small_difference_between_a_period_and_the_whole_is_warned_of():
    frame = pd.DataFrame({"date": ["2004"] * 18 + [None] * 2})
    assert "periods-differ-by-few" in codes(tables(frame, {"T": np.arange(1, 21)}, by="year").notes)
