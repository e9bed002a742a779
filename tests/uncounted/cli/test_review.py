"""Doubtful pairs go out to a workbook, and the decisions come back and bind every tier."""

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from uncounted.review.keys import RecordKey, find_records, keys_of

STRICT = '[match]\naccept = "D"\n'
DECIDED = STRICT + 'decisions = "out/private/review.xlsx"\n'


@pytest.fixture
def doubted(desk):
    """People 40 and 41 have a misspelt surname, and no ID or birth date, in the police list."""
    for person in (40, 41):
        desk.police.loc[person, "surname"] += "น"
        desk.police.loc[person, ["national_id", "birth_date"]] = ""
    desk.police.loc[41, "area"] = "=1+1"
    desk.save()
    study = desk.study.read_text().split("[match]")[0]
    desk.base = study.replace('.csv"\n', '.csv"\ncolumns = { area = "area" }\n')
    desk.configure(match=STRICT, study=desk.base)
    desk.workbook = desk.out / "private" / "review.xlsx"
    assert desk.do("review").out.strip() == str(desk.workbook)
    return desk


def decide(desk, verdicts, path=None):
    """Fill in the rows of these people, as a reviewer does in a spreadsheet."""
    book = openpyxl.load_workbook(path or desk.workbook)
    for person, verdict in verdicts.items():
        (row,) = (
            row
            for row in book["Pairs"].iter_rows(min_row=2)
            if [cell.value for cell in row].count(desk.people["forename"][person]) == 2
        )
        row[0].value = verdict
    book.save(path or desk.workbook)


def tiers_that_join(desk, person):
    links = desk.table("private/links.csv").drop(columns=["list", "row"])
    rows = links[pd.concat([desk.clinics, desk.police])["entity"].to_numpy() == str(person)]
    return [bool(persons.nunique() == 1) for _, persons in rows.items()]


def test_the_workbook_shows_pairs_side_by_side_with_their_differences_and_evidence(doubted):
    sheet = openpyxl.load_workbook(doubted.workbook, rich_text=True)["Pairs"]
    headers = [cell.value for cell in sheet[1]]
    rows = [dict(zip(headers, row, strict=True)) for row in sheet.iter_rows(min_row=2)]
    (pair,) = (r for r in rows if r["forename (left)"].value == doubted.people["forename"][41])
    surnames = [pair[f"surname ({side})"] for side in ("left", "right")]
    assert {str(cell.value) for cell in surnames} == {
        frame["surname"][41] for frame in (doubted.clinics, doubted.police)
    }
    assert all(cell.fill.fill_type == "solid" for cell in surnames)
    assert pair["forename (left)"].fill.fill_type is None
    assert "+" in pair["forename evidence"].value
    impacts = [row["impact"].value for row in rows]
    assert impacts == sorted(impacts, reverse=True)
    assert "=1+1" in {str(cell.value) for cell in pair.values()}
    assert not [cell for row in rows for cell in row.values() if cell.data_type == "f"]


def test_decisions_bind_every_tier_and_outlive_sorting_new_rows_and_updates(doubted):
    decide(doubted, {40: "Same", 41: "different"})
    decided = doubted.workbook.read_bytes()
    assert "decisions-unused" in doubted.do("link").codes
    doubted.configure(match=DECIDED, study=doubted.base)
    doubted.clinics = pd.concat([doubted.people[70:], doubted.clinics[::-1]])
    doubted.clinics.loc[40, "area"] = "moved"
    doubted.police = doubted.police.sort_values("surname")
    doubted.save()
    outcome = doubted.do("run")
    assert "decisions-unused" not in outcome.codes
    assert all(tiers_that_join(doubted, 40))
    assert not any(tiers_that_join(doubted, 41))
    assert doubted.workbook.read_bytes() == decided
    assert doubted.leaked(outcome) == []


def test_a_second_review_keeps_the_first_and_carries_its_decisions(doubted):
    doubted.do("review")
    assert [path.name for path in doubted.workbook.parent.glob("*.xlsx")] == ["review.xlsx"]
    decide(doubted, {40: "different"})
    decided = doubted.workbook.read_bytes()
    doubted.configure(match=DECIDED, study=doubted.base)
    second = doubted.workbook.with_name("review-2.xlsx")
    assert doubted.do("review").out.strip() == str(second)
    assert doubted.workbook.read_bytes() == decided
    decide(doubted, {41: "same"}, second)
    doubted.configure(match=DECIDED.replace("review", "review-2"), study=doubted.base)
    doubted.do("link")
    assert not any(tiers_that_join(doubted, 40))
    assert all(tiers_that_join(doubted, 41))


def test_a_decision_on_a_changed_record_is_reported_and_a_wrong_word_refused(doubted):
    decide(doubted, {40: "same"})
    doubted.configure(match=DECIDED, study=doubted.base)
    doubted.police.loc[40, "forename"] = "มาลี"
    doubted.save()
    assert "decisions-stale" in doubted.do("link").codes
    assert not all(tiers_that_join(doubted, 40))
    decide(doubted, {41: doubted.people["surname"][41]})
    outcome = doubted.do("link", status=2)
    assert "review.xlsx, row" in outcome.err
    assert doubted.leaked(outcome) == []


def test_a_workbook_with_nothing_to_decide_can_still_be_named(desk):
    assert "nothing-to-review" in desk.do("review").codes
    desk.configure('decisions = "out/private/review.xlsx"')
    desk.do("link")


ROWS = st.lists(
    st.tuples(
        st.sampled_from([None, "Na", "nan", 'O"Neil', "มานะ"]), st.sampled_from([None, 0, 30])
    ),
    min_size=1,
    max_size=8,
)


@settings(max_examples=30)
@given(ROWS, ROWS)
def test_a_stored_key_finds_exactly_the_rows_with_its_values(before, added):
    def records(rows):
        frame = pd.DataFrame(rows, columns=["forename", "age"], dtype=object)
        return frame.astype({"forename": "category", "age": "Int16"})

    after = added + before[::-1]
    keys = [RecordKey.from_text(key.to_text()) for key in keys_of("b", records(before))]
    found = find_records(keys, {"a": records(before), "b": records(after)})
    for row, key in zip(before, keys, strict=True):
        assert found[key] == [len(before) + n for n, other in enumerate(after) if other == row]


def test_a_key_that_holds_a_middle_name_as_it_was_written_still_finds_its_row():
    written = pd.DataFrame({"forename": ["Ann", "Bo"], "surname": "Lee", "middle_name": "J."})
    (key,) = keys_of("a", written[1:])
    assert find_records([key], {"a": written.assign(middle_name="J")}) == {key: [1]}
