import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from linkage.result import Check
from tests.uncounted.studies import analysed, linkage_of, study
from uncounted.analysis import estimate_table, render
from uncounted.errors import InputError
from uncounted.release import ReleaseSettings, release_files

SECRET = b"s" * 32


def write(folder, analysis, settings=None, **options):
    folder.mkdir(exist_ok=True)
    for name, content in release_files(analysis, settings or ReleaseSettings(), **options).items():
        (folder / name).write_bytes(content)
    return folder


def persons_file(lists, linkage, *, secret=SECRET, covariates=("sex", "age", "district")):
    settings = ReleaseSettings(persons=True, covariates=covariates)
    analysis = analysed(lists, linkage, methods="chao")
    files = release_files(analysis, settings, lists=lists, linkage=linkage, secret=secret)
    return pd.read_csv(io.BytesIO(files["persons.csv"]), keep_default_na=False)


def awkward_study():
    lists, linkage = study(["count", "=police"])
    for name, frame in lists.items():
        frame["tier"] = frame["sex"].map({"F": "=1+1", "M": 'NA, "กรุงเทพ"'})
        lists[name] = frame
    return lists, linkage


@pytest.mark.parametrize(
    ("made", "settings"),
    [
        (study, {"by": ["age", "district"], "population": 1e5, "multipliers": {"inject": 0.89}}),
        (study, {"by": ["year", "sex"], "methods": ["chapman", "chao"], "pinned": True}),
        (lambda: study("abc"), {"survey": {n: {"clients": 90, "coded": 70} for n in "abc"}}),
        (lambda: study("a"), {"methods": ["chao"], "covariates": "sex", "bootstrap": 20}),
        (lambda: study("a", checks=[Check("fit", False, "no fit")]), {"captures": "year"}),
        (awkward_study, {"by": "tier"}),
    ],
)
def test_a_release_gives_the_runs_own_estimates(tmp_path, made, settings):
    analysis = analysed(*made(), **settings)
    again = estimate_table(write(tmp_path, analysis))
    assert "adjusted" in set(again.rows["tier"])
    assert render(again, "csv") == render(analysis, "csv")
    assert render(again) == render(analysis)


def test_the_files_have_the_documented_columns(tmp_path):
    write(tmp_path, analysed(*study(), by="sex"))
    histories, frequencies = (
        pd.read_csv(tmp_path / f"{n}.csv") for n in ("histories", "frequencies")
    )
    assert list(histories) == ["tier", "sex", "clinics", "police", "count"]
    assert list(frequencies) == ["tier", "sex", "list", "episodes", "count"]
    assert set(histories["tier"]) == {"strict", "loose"}


def test_one_file_of_a_release_is_a_count_table(tmp_path):
    analysis = analysed(*study(), by="sex")
    alone = estimate_table(write(tmp_path, analysis) / "histories.csv", tier="loose").headline
    assert alone.estimate.estimate == analysis.results["loose", "petersen", "all"].estimate
    assert alone.estimate.warnings == ()


def test_an_analyst_can_choose_other_methods_but_not_other_strata(tmp_path):
    write(tmp_path, analysed(*study(), by=["sex", "age"]))
    rows = estimate_table(tmp_path, methods=["chapman"], by=["sex"]).rows
    assert set(zip(rows["method"], rows["stratum"], strict=True)) == {
        ("chapman", stratum) for stratum in ("all", "F", "M", "sum")
    }
    with pytest.raises(InputError, match="no stratum 'district'"):
        estimate_table(tmp_path, by=["district"])


def test_a_changed_file_is_warned_of_but_windows_line_endings_are_not(tmp_path):
    path = write(tmp_path, analysed(*study())) / "histories.csv"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert estimate_table(tmp_path).headline.estimate.warnings == ()
    path.write_bytes(path.read_bytes() + b"loose,1,1,5\r\n")
    assert estimate_table(tmp_path).headline.caveat.code == "release-changed"


def test_an_incomplete_or_newer_release_is_refused(tmp_path):
    descriptor = write(tmp_path, analysed(*study())) / "datapackage.json"
    (tmp_path / "histories-draws.csv").unlink()
    with pytest.raises(InputError, match=r"histories-draws\.csv"):
        estimate_table(tmp_path)
    content = json.loads(descriptor.read_text())
    content["uncounted"]["format"] += 1
    descriptor.write_text(json.dumps(content))
    with pytest.raises(InputError, match="Upgrade"):
        estimate_table(tmp_path)


def test_the_release_is_a_valid_frictionless_package(tmp_path):
    frictionless = pytest.importorskip("frictionless")
    lists, linkage = awkward_study()
    settings = ReleaseSettings(persons=True, covariates=["sex"])
    analysis = analysed(lists, linkage, by=["tier", "year"])
    write(tmp_path, analysis, settings, lists=lists, linkage=linkage, secret=SECRET)
    report = frictionless.validate(tmp_path / "datapackage.json")
    assert report.flatten(["type", "note"]) == []
    assert len(report.tasks) == 9


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_manuals_r_example_gives_petersens_estimate(tmp_path):
    lists, linkage = study()
    analysis = analysed(lists, linkage_of(lists, {"D": linkage.persons["loose"]}), by="age")
    write(tmp_path / "release", analysis)
    manual = (Path(__file__).parents[3] / "docs" / "analyst.md").read_text(encoding="utf-8")
    (tmp_path / "example.R").write_text(re.findall(r"```r\n(.*?)```", manual, re.DOTALL)[0])
    printed = subprocess.check_output(["Rscript", "example.R"], cwd=tmp_path, text=True)
    expected = analysis.results["D", "petersen", "all"].estimate
    assert float(printed.split()[-1]) == pytest.approx(expected, 1e-5)


@pytest.mark.parametrize("field", ["surname", "national_id", "birth_date", "code", "phone", "date"])
def test_an_identifying_field_is_refused(field):
    lists, linkage = study(draws=0)
    for settings in ({"by": field}, {"covariates": field}):
        with pytest.raises(InputError, match="identifying"):
            analysed(lists, linkage, **settings)
    with pytest.raises(InputError, match="identifying"):
        persons_file(lists, linkage, covariates=[field])


def test_an_own_field_with_a_value_a_person_is_refused():
    lists, linkage = study()
    lists = {name: frame.assign(ticket=frame["national_id"]) for name, frame in lists.items()}
    with pytest.raises(InputError, match="in effect an identifying field"):
        analysed(lists, linkage, by="ticket")


def test_the_file_of_persons_has_a_row_a_person_with_coarse_covariates():
    lists, linkage = study()
    persons = persons_file(lists, linkage)
    assert list(persons) == ["pseudonym", "sex", "age", "district", "clinics", "police"]
    assert persons["pseudonym"].is_unique
    assert persons["pseudonym"].is_monotonic_increasing
    assert [persons[name].sum() for name in lists] == [
        f["national_id"].nunique() for f in lists.values()
    ]
    assert set(persons["age"]) == {"<20", "20-29", "30-39", "40-49"}
    assert persons.groupby(["sex", "age", "district"]).size().min() >= 5


def test_pseudonyms_survive_reordered_and_extended_registers_but_not_another_secret():
    lists, linkage = study(["clinic"], draws=0)
    truth, frame = linkage.persons["loose"], lists["clinic"]
    early = (frame["date"] < "2005").to_numpy()
    before = {"clinic": frame[early][::-1]}
    old = set(
        persons_file(before, linkage_of(before, {"T": 5000 - truth[early][::-1]}))["pseudonym"]
    )
    assert old < set(persons_file(lists, linkage)["pseudonym"])
    assert old.isdisjoint(persons_file(lists, linkage, secret=b"t" * 32)["pseudonym"])


def test_persons_with_one_identity_get_different_pseudonyms():
    lists = {"clinic": pd.DataFrame({"forename": ["Jan"] * 6, "sex": "M"})}
    persons = persons_file(lists, linkage_of(lists, {"T": range(1, 7)}), covariates=["sex"])
    assert persons["pseudonym"].nunique() == 6
