"""Exit statuses, messages and the two output streams."""

import io
import json
import subprocess
import sys

import pytest

from uncounted.cli import console, demo


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("[lists.extra]\nfile = 'clinic.csv'", ["clinic.csv", "does not exist"]),
        ("[lists.extra]\nunique = true", ["lists.extra.file"]),
        ("columns = { surname = 'surnam' }", ["police.csv", "'surnam'", "'surname'"]),
        ("[lists.extra]\nfile = 'empty.csv'", ["empty.csv", "no rows"]),
        ("[match]\nrules = ['mastor']", ["mastor", "'mastro'"]),
        ("[match]\nrules = ['absent.toml']", ["absent.toml", "does not exist"]),
        ("[match]\nrules = ['study.toml']", ["study.toml"]),
        ("[match]\naccept = 'Z'", ["'Z'", "p50"]),
        ("[match]\ndecisions = 'absent.xlsx'", ["absent.xlsx", "uncounted review"]),
        ("[match]\npairs = { theirs = 'police.csv' }", ["theirs", "left_list"]),
        ("[estimate]\nmethods = ['chapmann']", ["chapmann", "'chapman'"]),
        ("[estimate]\nby = ['aera']", ["aera"]),
        ("[cases]\nkeep = { sx = 'M' }", ["cases.keep", "'sex'"]),
        ("[cases]\nkeep = { area = 'east' }", ["'clinics' is empty", "area"]),
        ("[cases]\nwindow = [2020, 2021]", ["cases.window", "date"]),
    ],
)
def test_what_the_user_can_mend_exits_with_2_and_writes_nothing(desk, more, said):
    (desk.folder / "empty.csv").write_text("forename,surname\n")
    desk.configure(match=more)
    outcome = desk.do("run", "--quiet", status=2)
    assert outcome.err.startswith("error: ")
    assert all(words in outcome.err for words in said), outcome.err
    assert not outcome.out
    assert not desk.out.exists()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("", "COMMAND"),
        ("rnu study.toml", "'run'"),
        ("run study.toml", "--out"),
        ("run study.toml --out o --thread 2", "Did you mean --threads?"),
        ("run study.toml --out o --threads 0", "1 or more"),
        ("run absent.toml --out o", "absent.toml does not exist"),
        ("run police.csv --out o", "uncounted init"),
        ("run study.toml --out police.csv", "is a file"),
        ("run study.toml --out police.csv/o", "police.csv"),
        ("init police.csv", "--force"),
        ("estimate police.csv", "no count table"),
        ("estimate police.csv --encoding klingon", "klingon"),
        ("estimate police.csv --mask", "--report"),
    ],
)
def test_a_wrong_command_exits_with_2(desk, monkeypatch, arguments, said):
    monkeypatch.chdir(desk.folder)
    before = desk.files(desk.folder)
    outcome = desk.call(*arguments.split())
    assert outcome.status == 2
    assert said in outcome.err
    assert desk.files(desk.folder) == before


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "uncounted", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "uncounted.cli" in imported
    assert not imported & {"numpy", "pandas", "pyarrow", "pydantic", "rich", "scipy"}


def test_a_log_gets_plain_lines_and_quiet_gets_only_results(desk):
    loud, quiet = desk.do("link"), desk.do("link", "--quiet")
    assert "] Reading and cleaning\n" in loud.err
    assert not {"\x1b", "\r"} & set(loud.err)
    assert (quiet.out, quiet.err) == (loud.out, "")


def test_a_terminal_gets_a_bar_with_the_stage_and_the_time_left(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", Terminal())
    with console.Console(quiet=False) as shown:
        shown.progress("comparing", 0.5)
    assert all(words in sys.stderr.getvalue() for words in ("Comparing", "50%", "left"))


def test_a_long_stage_tells_a_log_the_time_left(monkeypatch, capsys):
    monkeypatch.setattr(console.time, "monotonic", iter([0, 0, 5, 30]).__next__)
    shown = console.Console(quiet=False)
    for share in (0, 0.1, 0.25):
        shown.progress("comparing", share)
    monkeypatch.undo()
    assert capsys.readouterr().err.splitlines()[1:] == ["[ 30.0 s] Comparing: 25%, about 90 s left"]


def test_a_console_without_thai_does_not_end_the_run(desk, monkeypatch):
    desk.study.write_text(desk.study.read_text().replace("Planted", "ยา – N̂"), "utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    desk.do("clean")
    assert sys.stdout.buffer.getvalue().startswith(rb"\u0e22\u0e32 - N-hat")


def test_init_writes_a_study_that_runs(desk):
    desk.study = desk.folder / "made.toml"
    outcome = desk.call(
        "init", desk.folder / "clinics.csv", desk.folder / "police.csv", "--out", desk.study
    )
    assert (outcome.status, desk.leaked(outcome)) == (0, [])
    desk.do("link")
    assert desk.table("private/links.csv")["person"].nunique() == 80


def test_estimate_prints_json_and_writes_a_report(desk):
    table, page = desk.folder / "counts.csv", desk.folder / "page.html"
    table.write_text("a,b,count\n1,1,171\n1,0,3893\n0,1,1369\n")
    outcome = desk.call(
        "estimate", table, "--method", "petersen", "--format", "json", "--report", page
    )
    assert json.loads(outcome.out)[0]["estimate"] == pytest.approx(4064 * 1540 / 171)
    assert "36,600" in page.read_text("utf-8")
    assert desk.call("estimate", table, "--report", table).status == 2


def test_the_demo_prints_table_4_of_the_1991_study(desk):
    outcome = desk.call("demo", "--out", desk.out)
    for figure in ("84,575", "49,671", "36,600", "35,763", "32,940", "36,376", "synthetic"):
        assert figure in outcome.out


def test_the_demo_replaces_its_own_files_and_no_others(desk, monkeypatch):
    monkeypatch.setattr(demo, "demo_files", lambda seed: {"police.csv": bytes([seed])})
    for seed in (1, 2):
        demo.write_demo_files(desk.out, seed)
    assert (desk.out / "police.csv").read_bytes() == bytes([2])
    before = desk.files(desk.folder)
    outcome = desk.call("demo", "--out", desk.folder)
    assert outcome.status == 2
    assert "police.csv is not the demo's own" in outcome.err
    assert desk.files(desk.folder) == before
