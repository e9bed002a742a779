"""What `clean`, `link` and `run` write, from the command line and from Python."""

import hashlib
import json
import os
import stat

import pandas as pd
import pytest

import uncounted


def test_a_run_writes_the_designed_files_and_the_petersen_estimate(desk):
    outcome = desk.do("run")
    files = desk.files()
    assert files.keys() >= {
        *("report.html", "sensitivity.csv", "manifest.json"),
        *(f"release/{name}" for name in ("histories.csv", "frequencies.csv", "datapackage.json")),
        *(f"private/{name}.csv" for name in ("clean/clinics", "clean/police", "problems", "links")),
    }
    row = desk.table("sensitivity.csv").query("tier == 'id' and method == 'petersen'").iloc[0]
    assert (float(row["observed"]), float(row["estimate"])) == (80, 60 * 40 / 20)
    assert "120" in outcome.out
    assert list(desk.table("private/links.csv")) == ["list", "row", "person", "id", "id-or-name"]
    assert list(desk.table("private/clean/police.csv"))[:3] == ["row", "forename", "surname"]
    assert not {"phone", "area", "entity"} & set(desk.table("private/clean/police.csv"))

    manifest = json.loads(files["manifest.json"])
    assert (manifest["format_version"], manifest["seed"]) == (1, 1)
    assert manifest["versions"]["uncounted"] == uncounted.__version__
    for name in ("clinics.csv", "police.csv", "study.toml"):
        checksum = hashlib.sha256((desk.folder / name).read_bytes()).hexdigest()
        assert {"file": name, "sha256": checksum} in manifest["inputs"]
    for name, checksum in manifest["outputs"].items():
        assert hashlib.sha256(files[name]).hexdigest() == checksum
    assert not any(str(desk.folder).encode() in content for content in files.values())

    again = desk.call("estimate", desk.out / "release", "--format", "csv")
    assert again.out.encode() == files["sensitivity.csv"]


def test_the_same_study_gives_the_same_bytes_on_one_thread_and_on_two(desk):
    desk.configure(match="")
    desk.do("run", "--threads", "1")
    uncounted.run(desk.study, desk.folder / "other", threads=2)
    assert desk.files() == desk.files(desk.folder / "other")


def test_every_row_is_in_a_person_or_listed_with_its_reason(desk):
    desk.clinics.loc[0, ["forename", "surname", "birth_date", "national_id"]] = ""
    desk.police.loc[79, "area"] = "elsewhere"
    desk.save()
    desk.configure('[cases]\nkeep = { area = ["north", "south"] }')
    desk.do("link")
    links = desk.table("private/links.csv")
    assert len(links) == 100
    expected = [["clinics", "2"], ["police", "41"]]
    assert links.loc[links["person"] == "", ["list", "row"]].to_numpy().tolist() == expected
    reasons = desk.table("private/set_aside.csv").sort_values("list")
    assert reasons[["list", "row"]].to_numpy().tolist() == expected
    assert reasons["stage"].tolist() == ["linking", "case definition"]
    assert reasons["reason"].all()
    entities = pd.concat([desk.clinics, desk.police])["entity"].to_numpy()
    assert (
        links.assign(entity=entities)
        .query("person != ''")
        .groupby("person")["entity"]
        .nunique()
        .tolist()
        == [1] * 78
    )


def test_rows_of_a_list_in_several_files_are_told_apart_by_file(desk):
    desk.police.loc[79, "sex"] = "7"
    desk.police[:25].to_csv(desk.folder / "police-1.csv", index=False)
    desk.police[25:].to_csv(desk.folder / "police-2.csv", index=False)
    desk.study.write_text(desk.study.read_text().replace("police.csv", "police-*.csv"))
    desk.do("link")
    last = desk.table("private/links.csv").iloc[-1]
    assert (last["file"], last["row"]) == ("police-2.csv", "16")
    problem = desk.table("private/problems.csv").query("field == 'sex'").iloc[-1]
    assert (problem["file"], problem["row"], problem["value"]) == ("police-2.csv", "16", "7")


def test_the_terminal_sums_up_completeness_problems_and_heaps(desk):
    desk.clinics.loc[:14, "birth_date"] = [f"{1950 + n}-01-01" for n in range(15)]
    desk.police.loc[70:, "national_id"] = "3101234567890"
    desk.save()
    lines = [" ".join(line.split()) for line in desk.do("clean").out.splitlines()]
    assert "with national_id 100% 75%" in lines
    assert "police national_id fails its check digit left empty 10" in lines
    assert any(line.startswith("clinics: birth_date: a heap on 1 January") for line in lines)


def test_a_misspelt_field_is_pointed_out(desk):
    desk.configure(match='columns = { birth_dte = "birth_date", birth_date = false }\n')
    assert "field-may-be-misspelt" in desk.do("clean").codes


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")
def test_private_is_owner_only_and_the_pseudonyms_come_again(desk):
    desk.configure('[release]\npersons = true\ncovariates = ["area"]')
    desk.do("run")
    first = desk.table("release/persons.csv")
    for path in [desk.out / "private", *(desk.out / "private").rglob("*")]:
        assert not stat.S_IMODE(path.stat().st_mode) & 0o077
    desk.clinics = desk.clinics[::-1]
    desk.save()
    desk.do("clean")
    assert "release/persons.csv" not in desk.files()
    desk.do("run")
    assert len(first) == 80
    assert desk.table("release/persons.csv").equals(first)


def test_hostile_text_stays_text_and_any_name_will_do_for_a_list(desk):
    hostile = ["=1+1", "+a", "-b", "@SUM(A1)", "<script>alert(1)</script>"]
    for frame in (desk.clinics, desk.police):
        frame["select"] = [hostile[n % 5] for n in frame.index]
        frame["row"] = "x"
    desk.clinics.loc[:4, "forename"] = hostile
    desk.save()
    study = (
        'title = "<script>alert(2)</script>"\nlocale = "th"\n[lists.count]\nfile = "clinics.csv"\n'
        '[lists."=../select"]\nfile = "police.csv"\ncolumns = { row = "row" }\n'
    )
    desk.configure('[estimate]\nby = ["select"]', study=study)
    desk.do("run")
    files = desk.files()
    assert "private/clean/=.._select.csv" in files
    for name in files:
        assert b"<script>alert" not in files[name] or name.endswith((".csv", ".json"))
        if name.endswith(".csv"):
            table = desk.table(name)
            cells = [*table.columns, *table.to_numpy().ravel()]
            assert not [cell for cell in cells if cell.startswith(("=", "+", "@", "-b"))], name
    assert desk.table("private/clean/=.._select.csv")["row"].iloc[0] == "2"
    assert desk.table("release/histories.csv").query("tier == 'id'")["count"].map(int).sum() == 80
    again = desk.call("estimate", desk.out / "release", "--format", "csv")
    assert again.out.encode() == files["sensitivity.csv"]


def test_dataframes_give_the_same_estimates_as_files_and_write_nothing(desk, monkeypatch):
    monkeypatch.chdir(desk.folder)
    before = set(desk.folder.rglob("*"))
    frames = {"clinics": desk.clinics, "police": desk.police}
    run = uncounted.run({"locale": "th", "match": {"rules": "id-first"}}, lists=frames)
    assert run.to_frame().equals(uncounted.run(desk.study).to_frame())
    assert run.flow()["persons"].tolist() == [60, 40]
    assert set(desk.folder.rglob("*")) == before
    assert desk.people["surname"][0] not in repr(run) + run._repr_html_() + repr(run.lists)
    with pytest.raises(uncounted.InputError, match="Did you mean 'police'"):
        uncounted.clean(desk.study, lists={"polce": desk.police})


def test_another_linkers_pairs_are_a_tier(desk):
    pairs = pd.DataFrame(
        {"left_list": "clinics", "left_row": [2, 3], "right_list": "police", "right_row": [41, 40]}
    )
    pairs.to_csv(desk.folder / "pairs.csv", index=False)
    desk.configure('pairs = { theirs = "pairs.csv" }')
    desk.police["national_id"] = ""
    desk.save()
    desk.do("link")
    persons = desk.table("private/links.csv").set_index(["list", "row"])["theirs"]
    assert persons["clinics", "2"] == persons["police", "41"]
    assert persons.nunique() == 98
    linked = uncounted.link(desk.study, pairs={"theirs": pairs[:1], "none": pairs[:0]})
    assert linked.to_frame().set_index("tier")["persons"][["theirs", "none"]].tolist() == [99, 100]
    with pytest.raises(uncounted.InputError, match="row 3: `right_list` and `right_row` name no"):
        uncounted.link(desk.study, pairs={"theirs": pairs.assign(right_row=[41, 42])})


def test_score_holds_each_tier_against_the_truth(desk):
    desk.police.loc[40:44, "national_id"] = ""
    desk.save()
    outcome = desk.call("score", desk.study, "--format", "json")
    scores = {(row["tier"], row["method"]): row for row in json.loads(outcome.out)}
    strict = scores["id", "petersen"]
    assert (strict["precision"], strict["recall"], strict["true_estimate"]) == (1, 0.75, 120)
    assert scores["id-or-name", "petersen"]["f1"] == 1
    assert "0.750" in desk.call("score", desk.study).out
    assert desk.call("score", desk.study, "--truth", "nobody").status == 2


def test_a_users_ladder_may_test_a_field_of_their_own(desk):
    ladder = '[[types]]\nname = "phone"\nwhen = { phone = "same" }\n'
    (desk.folder / "mine.toml").write_text(ladder)
    desk.configure(match='[match]\nrules = ["mine.toml"]')
    desk.do("link")
    assert desk.table("private/links.csv")["phone"].nunique() == 80


def test_the_manifest_and_the_release_end_in_the_same_statement(desk):
    desk.do("run")
    manifest = json.loads((desk.out / "manifest.json").read_bytes())
    rows = json.loads(desk.call("estimate", desk.out / "release", "--format", "json").out)
    (leading,) = (row for row in rows if row["statement"])
    assert leading["headline"]
    assert manifest["statement"] == leading["statement"]
    # 60 and 40 people, of whom 20 are on both lists.
    assert manifest["statement"]["estimate"] == pytest.approx(60 * 40 / 20)
    assert len(manifest["notices"]) == len(manifest["notes"])
