"""Planted names, IDs and birth dates stay in private/, whether a run succeeds or fails."""

import tempfile
import warnings

import pytest

from uncounted.pipeline import preparing


@pytest.mark.parametrize("command", ["clean", "link", "run", "review"])
def test_no_identity_leaves_private_in_a_run_that_succeeds(desk, command, monkeypatch):
    scratch = desk.folder / "tmp"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    desk.clinics.loc[3, "birth_date"] = desk.people["surname"][3]
    desk.clinics.loc[4, "sex"] = desk.people["national_id"][4]
    desk.clinics.loc[20:35, "national_id"] = desk.people["national_id"][20]
    desk.police.loc[40, "national_id"] = desk.people["national_id"][0]
    desk.save()
    more = '[estimate]\nby = ["area", "age"]\n[release]\npersons = true\ncovariates = ["sex"]'
    desk.configure(more, match="")
    scratch_state = scratch.stat().st_mtime_ns
    assert desk.leaked(desk.do(command)) == []
    assert scratch.stat().st_mtime_ns == scratch_state
    if command != "review":
        assert desk.people["surname"][3].encode() in desk.files()["private/problems.csv"]


def no_header(desk):
    desk.police.to_csv(desk.folder / "police.csv", index=False, header=False)


def no_header_but_mapped(desk):
    no_header(desk)
    desk.configure(match='columns = { surname = "family" }')


def a_cell_too_long(desk):
    desk.police.loc[50, "surname"] *= 500_000
    desk.save()


def mixed_dates(desk):
    parts = desk.police["birth_date"].str.split("-")
    desk.police["birth_date"] = [
        "/".join(p[:0:-1] if n % 2 else p[1:]) + f"/{p[0]}" for n, p in parts.items()
    ]
    desk.save()


def register_as_study(desk):
    desk.study.write_bytes((desk.folder / "police.csv").read_bytes())


def name_as_stratum(desk):
    desk.configure('[estimate]\nby = ["surname"]')


def name_under_another_field(desk):
    desk.clinics.loc[:9, ["surname", "area"]] = desk.people["surname"][0]
    desk.save()
    desk.configure('[estimate]\nby = ["area"]')


def name_in_a_covariate(desk):
    name_under_another_field(desk)
    desk.configure('[release]\npersons = true\ncovariates = ["area"]')


def id_in_a_stratum(desk):
    desk.clinics.loc[:9, "area"] = "ref " + desk.people["national_id"][70]
    desk.save()
    desk.configure('[estimate]\nby = ["area"]')


def name_in_the_title(desk):
    name = " ".join(desk.people.loc[7, ["forename", "surname"]])
    desk.study.write_text(desk.study.read_text().replace("Planted", name), "utf-8")


def split_by_name(desk):
    desk.configure(match='split = "surname"')


@pytest.mark.parametrize(
    "spoil",
    [
        no_header,
        no_header_but_mapped,
        a_cell_too_long,
        mixed_dates,
        register_as_study,
        name_as_stratum,
        name_under_another_field,
        name_in_a_covariate,
        id_in_a_stratum,
        name_in_the_title,
        split_by_name,
    ],
)
def test_no_identity_leaves_private_in_a_run_that_fails(desk, spoil):
    spoil(desk)
    outcome = desk.do("run", status=2)
    assert desk.leaked(outcome) == []
    assert desk.files().keys() <= {"private/pseudonym-secret.txt"}


def test_a_fault_of_our_own_or_a_librarys_warning_quotes_no_value(desk, monkeypatch, recwarn):
    def choke(frame, **settings):
        warnings.warn(frame["forename"].iloc[0], stacklevel=1)
        raise KeyError(frame["surname"].iloc[0])

    monkeypatch.setattr(preparing, "clean", choke)
    outcome = desk.do("run", status=1)
    assert "KeyError" in outcome.err
    assert "in choke" in outcome.err
    assert not recwarn
    assert desk.leaked(outcome) == []


def test_people_named_like_the_words_of_the_report_raise_no_alarm(desk):
    names = ["Per Person", "Lincoln Petersen", "May Chapman", "North South", "The Estimate"]
    desk.clinics.loc[:4, ["forename", "surname"]] = [name.split() for name in names]
    desk.save()
    desk.configure('[estimate]\nby = ["area"]')
    desk.do("run")
    assert b"north" in desk.files()["release/histories.csv"]


@pytest.mark.parametrize(
    ("header", "mapping", "field"),
    [("นามสกุล", 'columns = { family = "นามสกุล" }\n', "family"), ("příjmení", "", "příjmení")],
)
def test_a_column_of_identities_is_refused_as_a_stratum_under_any_name(
    desk, header, mapping, field
):
    desk.police[header] = desk.police["area"]
    desk.save()
    desk.configure(f'[estimate]\nby = ["{field}"]', match=mapping)
    assert "cannot be released" in desk.do("clean", status=2).err
    study = desk.study.read_text(encoding="utf-8")
    desk.study.write_text(f'not_identifying = ["{header}"]\n{study}', encoding="utf-8")
    desk.do("clean")


@pytest.mark.parametrize("name", ["Mark White", "Per Person", "Lincoln Petersen"])
def test_a_client_named_in_everyday_words_stops_a_run_only_if_the_study_names_them(desk, name):
    desk.clinics.loc[0, ["forename", "surname"]] = name.split()
    desk.save()
    desk.do("run")
    study = desk.study.read_text(encoding="utf-8")
    desk.study.write_text(study.replace("Planted", f"Clients like {name}"), encoding="utf-8")
    assert "list 'clinics', row 2" in desk.do("run", status=2).err
