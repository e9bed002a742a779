"""Files that version 0.1 wrote still open, and mean the same."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import uncounted

STORED = Path(__file__).parents[1] / "data" / "format-1"
# Of 36 and 26 people, ten are plainly on both lists, and the reviewer has added one.
PETERSEN = 36 * 26 / 11


def test_a_stored_study_runs_with_its_decisions_and_secret_into_its_old_folder(tmp_path):
    folder = shutil.copytree(STORED, tmp_path / "study")
    (folder / "results" / "custodian").rename(folder / "results" / "private")
    run = uncounted.run(folder / "study.toml", folder / "results")
    assert run.analysis.headline.estimate.estimate == pytest.approx(PETERSEN)
    assert run.linkage.to_frame().set_index("tier").loc["p10", "links_across"] == 11
    before, after = (pd.read_csv(f / "results/release/persons.csv") for f in (STORED, folder))
    assert after["pseudonym"].tolist() == before["pseudonym"].tolist()


def test_a_stored_release_gives_its_estimates():
    analysis = uncounted.estimate(STORED / "results" / "release")
    assert (analysis.headline.tier, analysis.headline.method) == ("D", "petersen")
    assert analysis.headline.estimate.estimate == pytest.approx(PETERSEN)
    assert {"adjusted", "p50"} <= set(analysis.to_frame()["tier"])
    assert not analysis.tables.caveats
