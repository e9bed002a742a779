"""Reading capture histories."""

import numpy as np
import pandas as pd
import pytest

from estimation import EstimationError, Histories, chapman, loglinear, petersen
from tests.estimation.capture_tables import table, warned

TIDY = table("ab", a=80, b=60, ab=20)


def with_row(*cells):
    return pd.DataFrame([*TIDY.to_numpy().tolist(), cells], columns=TIDY.columns, dtype=object)


@pytest.mark.parametrize(
    ("count", "fault"),
    [
        (-3, "is negative"),
        (2.5, "is not a whole number"),
        (None, "is empty"),
        ("", "is empty"),
        ("many", "not a number"),
        (np.inf, "not a number"),
        (1e300, "too large"),
    ],
)
def test_a_bad_count_is_refused_with_its_row(count, fault):
    with pytest.raises(EstimationError, match=f"column 'count', row 3: .*{fault}"):
        Histories.from_frame(with_row(1, 1, count))


@pytest.mark.parametrize("flag", [2, -1, 0.5, None, "x"])
def test_a_list_holds_only_ones_and_zeros(flag):
    with pytest.raises(EstimationError, match="column 'b', row 3"):
        Histories.from_frame(with_row(1, flag, 4))


def test_people_on_no_list_are_refused():
    with pytest.raises(EstimationError, match="row 3: the history is all zero"):
        Histories.from_frame(with_row(0, 0, 7))


@pytest.mark.parametrize("count", [0, None, "?"])
def test_the_unknown_cell_may_be_printed_without_a_count(count):
    assert Histories.from_frame(with_row(0, 0, count)).observed == 160


@pytest.mark.parametrize("method", [petersen, chapman, loglinear])
def test_a_duplicated_history_is_added_up_with_a_warning(method):
    result = method(with_row(1, 1, 5))
    assert result.estimate == pytest.approx(method(table("ab", a=80, b=60, ab=25)).estimate)
    assert warned(result, "history-duplicated", first=2, again=3)


def test_without_counts_each_row_is_a_person():
    people = TIDY.loc[TIDY.index.repeat(TIDY["count"]), ["a", "b"]]
    histories = Histories.from_frame(people)
    assert histories.overlaps.tolist() == [[100, 20], [20, 80]]
    assert not histories.notes


@pytest.mark.parametrize("kind", [str, float, "Int64", "category"])
def test_the_type_of_the_columns_does_not_matter(kind):
    assert Histories.from_frame(TIDY.astype(kind)).overlaps.tolist() == [[100, 20], [20, 80]]


def test_true_and_false_are_flags():
    frame = TIDY.assign(a=TIDY["a"] == 1, b=["FALSE", "TRUE", " true "])
    assert Histories.from_frame(frame).overlaps.tolist() == [[100, 20], [20, 80]]


def test_choosing_lists_leaves_out_the_people_whom_only_others_saw():
    frame = table(a=10, b=20, c=40, ab=3, abc=2)
    chosen = Histories.from_frame(frame, ["a", "b"])
    assert chosen.overlaps.tolist() == [[15, 5], [5, 25]]
    assert (chosen.notes[0].code, chosen.notes[0].values) == ("unlisted-left-out", {"people": 40})
    assert Histories.from_frame(frame).select(["a", "b"]).observed == chosen.observed == 35


def test_a_list_may_be_called_count():
    histories = Histories.from_frame(TIDY.set_axis(["count", "b", "n"], axis=1), count="n")
    assert histories.to_frame().columns.tolist() == ["count", "b", "count_"]
    assert histories.observed == 160


@pytest.mark.parametrize(
    ("frame", "lists", "fault"),
    [
        (TIDY.set_axis(["a", "a", "count"], axis=1), None, "two columns are called 'a'"),
        (TIDY[["count"]], None, "no list"),
        (TIDY, ["a", "z"], "there is no list 'z'"),
        (TIDY, ["a", "a"], "named twice"),
    ],
)
def test_lists_must_be_named_once_each(frame, lists, fault):
    with pytest.raises(EstimationError, match=fault):
        Histories.from_frame(frame, lists)


@pytest.mark.parametrize(
    ("patterns", "counts"),
    [([[1, 1]], [-1]), ([[1, 1]], [1.5]), ([[0, 0]], [1]), ([[1, 2]], [1]), ([[1, 1, 1]], [1])],
)
def test_histories_built_from_arrays_are_checked_too(patterns, counts):
    with pytest.raises(EstimationError):
        Histories(("a", "b"), np.array(patterns), np.array(counts))


@pytest.mark.parametrize("method", [petersen, chapman, loglinear])
@pytest.mark.parametrize("frame", [TIDY.iloc[:0], TIDY.assign(count=0)])
def test_a_table_of_nobody_has_no_estimate(method, frame):
    result = method(frame)
    assert not result.exists
    assert [each.code for each in result.warnings] == ["nobody-observed"]
