"""Reading a table of frequencies."""

import numpy as np
import pandas as pd
import pytest

from estimation import EstimationError, Frequencies, chao


def read(episodes, counts, **others):
    return Frequencies.from_frame(pd.DataFrame({"episodes": episodes, "count": counts, **others}))


@pytest.mark.parametrize(
    ("count", "cause"),
    [
        (-3, "negative"),
        (2.5, "not a whole number"),
        (None, "empty"),
        (np.nan, "empty"),
        ("", "empty"),
        ("many", "not a number"),
        ("5+", "not a number"),
        (np.inf, "not a number"),
        (1e30, "too large"),
    ],
)
def test_a_bad_count_is_refused_with_its_row(count, cause):
    with pytest.raises(EstimationError, match=f"'count', row 1: .*{cause}"):
        read([1, 2], [10, count])


@pytest.mark.parametrize(
    ("episodes", "cause"),
    [(-1, "negative"), (1.5, "not whole"), (None, "empty"), ("2-3", "not a number"), (0, "no epi")],
)
def test_a_bad_class_is_refused_with_its_row(episodes, cause):
    with pytest.raises(EstimationError, match=f"'episodes', row 1: .*{cause}"):
        read([1, episodes], [10, 5])


@pytest.mark.parametrize("blank", [0, None, "-"])
def test_a_zero_class_with_nobody_in_it_is_passed_over(blank):
    assert read([0, 1, 2], [blank, 10, 5]).counts.tolist() == [10, 5]


@pytest.mark.parametrize("label", ["3+", " 3 + ", ">=3", "≥3", ">2", "3 or more"])
def test_an_open_class_is_read_as_papers_write_it(label):
    table = read(["1", "2", label], [10, 5, 2])
    assert (table.open_from, table.to_frame()["episodes"].tolist()) == (3, ["1", "2", "3+"])


def test_only_the_last_class_may_be_open():
    with pytest.raises(EstimationError, match="overlaps the open class 2"):
        read([1, "2+", 3], [10, 5, 2])


def test_strata_with_different_open_classes_are_joined_at_the_lowest():
    table = read([1, 2, "3+", 1, 3, "4+"], [9, 5, 2, 7, 3, 1], age=list("aaabbb"))
    assert table.counts.tolist() == [16, 5, 6]
    assert table.notes[0].code == "classes-joined"


def test_a_duplicated_class_is_added_up_with_a_warning():
    result = chao(read([1, 2, 1], [60, 20, 40]))
    assert result.estimate == 120 + 100**2 / 40
    assert result.warnings[0].code == "class-duplicated"


def test_without_counts_a_row_is_a_person():
    table = Frequencies.from_frame(pd.DataFrame({"episodes": [2, 1, 1, 5]}))
    assert (table.episodes.tolist(), table.counts.tolist(), table.notes) == (
        [1, 2, 5],
        [2, 1, 1],
        (),
    )


@pytest.mark.parametrize("dtype", ["string", "Int64", "float32", "uint8", "category", object])
def test_any_column_type_is_read_alike(dtype):
    frame = pd.DataFrame({"episodes": [1, 2], "count": [200, 100]}).astype(dtype)
    assert chao(frame).estimate == 500


@pytest.mark.parametrize("name", ["tier", "list"])
def test_tiers_or_lists_of_a_release_are_never_added_up(name):
    assert read([1, 2], [10, 5], **{name: ["a", "a"]}).observed == 15
    with pytest.raises(EstimationError, match=f"one {name}"):
        read([1, 1], [10, 5], **{name: ["a", "b"]})


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame({"times": [1]}), "no column 'episodes', only times"),
        (pd.DataFrame([[1, 2]], columns=["episodes"] * 2), "two columns"),
        ([10, 5], "not list"),
    ],
)
def test_another_kind_of_table_is_refused(table, cause):
    with pytest.raises(EstimationError, match=cause):
        chao(table)
