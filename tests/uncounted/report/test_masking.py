import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from notices import Notice
from uncounted import InputError, estimate
from uncounted.disclosure.masking import Mask
from uncounted.report import charts, render_estimates, render_report


def two_lists_by_group(**groups):
    """Each group is (on both, on a only, on b only)."""
    rows = [
        (name, *flags, count)
        for name, counts in groups.items()
        for flags, count in zip([(1, 1), (1, 0), (0, 1)], counts, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["group", "a", "b", "count"])
    return estimate(table, by=["group"], population=50_000)


@given(st.integers(3, 11), st.data(), st.lists(st.integers(11, 400), min_size=1, max_size=6))
def test_a_total_less_its_other_parts_never_fixes_a_hidden_count(limit, data, others):
    mask, small = Mask(limit), data.draw(st.integers(1, limit - 1))

    def could_be(count):
        return [n for n in range(count - 30, count + 30) if mask.count(n) == mask.count(count)]

    least = sum(min(could_be(count)) for count in others)
    most = sum(max(could_be(count)) for count in others)
    totals = could_be(small + sum(others))
    possible = [n for n in range(1, limit) if n + least <= max(totals) and n + most >= min(totals)]
    assert small in possible
    assert len(possible) > 1


def test_tables_that_differ_only_in_small_counts_give_the_same_masked_page():
    big = {"north": (80, 900, 500), "south": (60, 700, 400)}
    first = two_lists_by_group(**big, east=(1, 60, 41), west=(4, 80, 50))
    second = two_lists_by_group(**big, east=(3, 60, 41), west=(2, 80, 50))
    assert render_estimates(first) != render_estimates(second)
    assert render_estimates(first, mask=5) == render_estimates(second, mask=5)


def test_a_lone_small_stratum_takes_the_next_smallest_and_the_sum_with_it(read):
    analysis = two_lists_by_group(east=(2, 60, 41), north=(80, 900, 500), west=(20, 81, 50))
    rows = read(render_estimates(analysis, mask=5)).table("in each group")
    assert [name for name, row in rows.items() if row["Estimate"] == "withheld"] == [
        "east",
        "west",
        "sum",
    ]
    assert rows["north"]["Estimate"] == "7,110"  # 980 · 580 / 80 = 7,105


def test_an_answer_that_is_a_quotient_of_a_small_overlap_is_withheld(read):
    def page(overlap):
        table = pd.DataFrame({"a": [1, 1, 0], "b": [1, 0, 1], "count": [overlap, 300, 200]})
        return render_estimates(estimate(table, population=1e6), mask=5)

    assert page(1) == page(4)
    assert "withheld" in read(page(1)).text


def test_three_list_models_that_are_a_product_of_cells_are_withheld(read):
    table = pd.DataFrame(
        [
            (1, 0, 0, 300),
            (0, 1, 0, 200),
            (0, 0, 1, 250),
            (1, 1, 0, 90),
            (1, 0, 1, 70),
            (0, 1, 1, 3),
            (1, 1, 1, 20),
        ],
        columns=["a", "b", "c", "count"],
    )
    analysis = estimate(table, model="a*b + a*c")
    assert "17,600" in render_estimates(analysis)  # 933 + 200 · 250 / 3
    assert "17,600" not in render_estimates(analysis, mask=5)


def test_the_longest_history_of_one_person_does_not_show(read):
    def page(longest):
        table = pd.DataFrame({"episodes": [1, 2, 3, 4, longest], "count": [9000, 3000, 900, 2, 1]})
        return render_estimates(estimate(table, methods=["poisson"]), mask=5)

    assert list(read(page(9)).table("counts in the chart"))[:-1] == ["1", "2", "3", "4+"]


def test_every_count_in_a_masked_run_is_hidden_or_rounded(any_run, read):
    page = read(render_report(any_run, mask=5))
    cells = [
        cell
        for rows in page.tables.values()
        for header, *column in zip(*rows, strict=True)
        if header not in ("Rank", "df", "Δ", "Episodes", "Group", "BIC, less the chosen")
        for cell in column
    ]
    drawn = charts(any_run, mask=5)
    for name in {"flow", "links", "linked", "overlaps"} & set(drawn):
        cells += read(drawn[name].svg).pieces
    counts = [cell for cell in cells if re.fullmatch(r"[\d,]+", cell)]
    assert len(counts) > 50
    assert [count for count in counts if not count.endswith("0")] == []
    assert "Notes from the run" not in page.text


def test_prose_gives_no_exact_count_of_rows_or_people(two_lists, read):
    exact = [*two_lists.flow()["rows"], *(tier.persons for tier in two_lists.linkage.tiers)]
    unrounded = {f"{count:,}" for count in exact if count % 10}

    def numbers(mask):
        return set(re.findall(r"\d+(?:,\d+)*", read(render_report(two_lists, mask=mask)).text))

    assert unrounded and unrounded <= numbers(0)
    assert not unrounded & numbers(5)


def test_warnings_lose_their_numbers_and_keep_their_labels():
    def warning(count):
        return Notice("strata-leave-out", count=count, fields=["age_2020"])

    assert Mask(5).message(warning(1)) == Mask(5).message(warning(1_201))
    assert re.findall(r"\d+", Mask(5).message(warning(3))) == ["2020"]
    assert Mask().message(warning(3)) == warning(3)


@pytest.mark.parametrize("limit", [-1, 2.5, "5"])
def test_a_mask_that_is_no_count_is_refused(limit):
    with pytest.raises(InputError, match="such as 5"):
        Mask.of(limit)
