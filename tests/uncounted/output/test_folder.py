"""The output folder holds one whole run, whatever happens, and keeps its hands off other files."""

import errno
import json
import os
import stat
import subprocess
import sys

import pytest

from tests.notices.reading import values_of
from uncounted.errors import InputError
from uncounted.output import switch
from uncounted.output.file_names import file_stems
from uncounted.output.folder import open_output

EARLIER = {
    "manifest.json": b"old manifest",
    "report.html": b"old report",
    "charts/stale.svg": b"old chart",
    "release/histories.csv": b"old histories",
    "private/links.csv": b"old links",
}
LATER = {
    "manifest.json": b"new manifest",
    "report.html": b"new report",
    "release/histories.csv": b"new histories",
    "release/persons.csv": b"new persons",
    "private/links.csv": b"new links",
    "private/clean/a.csv": b"new list",
}
FOREIGN = {"study.toml": b"mine", "release/readme.txt": b"mine", "private/decided.xlsx": b"mine"}
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX links and permissions")

# Dies at the Nth change to the file system, in a fork for each N, since imports take the time.
KILLER = """
import json, os, pathlib, shutil, sys
from uncounted.output import switch
from uncounted.output.folder import open_output

root, files, links = pathlib.Path(sys.argv[1]), json.loads(sys.argv[2]), sys.argv[3] == "True"
os.fsync = lambda handle: None
if not links:
    switch._has_links = lambda staging: False
CHANGES = {"os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.link", "os.symlink"}
for step in range(1000):
    out = shutil.copytree(root / "earlier", root / f"killed-{step:03}")
    if os.fork() == 0:
        left = [step]
        def die(event, arguments):
            left[0] -= event in CHANGES
            if left[0] < 0:
                os._exit(9)
        sys.addaudithook(die)
        with open_output(out, print) as folder:
            for name, text in files.items():
                folder.stage(name, [text.encode()])
            folder.commit(fingerprint="later", whole=True, inputs=())
        os._exit(0)
    if os.waitstatus_to_exitcode(os.wait()[1]) != 9:
        break
"""


def write(out, files, *, fingerprint="any", whole=True, inputs=(), warn=pytest.fail):
    with open_output(out, warn) as folder:
        for name, content in files.items():
            folder.stage(name, [content])
        folder.commit(fingerprint=fingerprint, whole=whole, inputs=inputs)


def visible(out):
    files = {path.relative_to(out).as_posix(): path for path in out.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if "/." not in name}


@pytest.fixture
def earlier(tmp_path):
    out = tmp_path / "earlier"
    write(out, EARLIER)
    for name, content in FOREIGN.items():
        (out / name).write_bytes(content)
    return out


@pytest.fixture(params=[True, False], ids=["links", "no links"])
def links(request, monkeypatch):
    if not request.param:
        monkeypatch.setattr(switch, "_has_links", lambda staging: False)
    return request.param


def test_a_run_replaces_the_earlier_one_and_keeps_foreign_files(earlier, links):
    write(earlier, LATER)
    assert visible(earlier) == LATER | FOREIGN
    assert not (earlier / "charts").exists()
    assert not any(path.is_symlink() for path in earlier.rglob("*"))
    assert not (earlier / "private/.staging").exists()


@posix_only
def test_a_kill_at_any_step_leaves_one_whole_run(earlier, links):
    files = json.dumps({name: content.decode() for name, content in LATER.items()})
    subprocess.run([sys.executable, "-c", KILLER, earlier.parent, files, str(links)], check=True)
    whole = [EARLIER | FOREIGN, LATER | FOREIGN]
    outcomes = []
    for out in sorted(earlier.parent.glob("killed-*")):
        if links or (out / "manifest.json").exists():
            assert visible(out) in whole, out.name
        with open_output(out, pytest.fail):
            pass
        assert not any(path.is_symlink() for path in out.rglob("*"))
        outcomes.append(whole.index(visible(out)))
    assert outcomes == sorted(outcomes)
    assert min(outcomes.count(0), outcomes.count(1)) > 10


def test_a_full_disk_at_any_write_leaves_the_earlier_run(earlier, links, monkeypatch):
    # One write for each file, the ledger and the plan.
    for failing in range(len(LATER) + 2):
        calls = iter(range(100))

        def fsync(handle, calls=calls, failing=failing):
            if next(calls) >= failing:
                raise OSError(errno.ENOSPC, "No space left on device")

        monkeypatch.setattr(os, "fsync", fsync)
        with pytest.raises(OSError, match="No space"):
            write(earlier, LATER)
        assert visible(earlier) == EARLIER | FOREIGN
        assert not (earlier / "private/.staging").exists()


def test_a_file_held_open_by_a_spreadsheet_undoes_the_switch(earlier, monkeypatch):
    replace = switch.Path.replace

    def refuse_one(path, target):
        if path == earlier / "report.html":
            raise PermissionError(errno.EACCES, "in use")
        return replace(path, target)

    monkeypatch.setattr(switch, "_has_links", lambda staging: False)
    monkeypatch.setattr(switch.Path, "replace", refuse_one)
    with pytest.raises(PermissionError):
        write(earlier, LATER)
    assert visible(earlier) == EARLIER | FOREIGN


def test_a_foreign_file_in_the_way_is_refused_and_kept(earlier):
    (earlier / "release/persons.csv").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"persons.csv is in the way"):
        write(earlier, LATER)
    assert visible(earlier) == EARLIER | FOREIGN | {"release/persons.csv": b"mine"}


def test_an_output_that_the_study_reads_is_not_replaced(earlier):
    with pytest.raises(InputError, match="which this run would replace"):
        write(earlier, LATER, inputs=[earlier / "private/links.csv"])
    assert visible(earlier) == EARLIER | FOREIGN


def test_an_edited_output_is_kept_under_private(earlier):
    (earlier / "report.html").write_bytes(b"annotated")
    warnings = []
    write(earlier, LATER, warn=warnings.append)
    assert visible(earlier) == LATER | FOREIGN | {"private/edited/report.html": b"annotated"}
    assert values_of("edited-file-kept", warnings)["file"] == "report.html"


@pytest.mark.parametrize("fingerprint", ["any", "changed"])
def test_a_part_of_a_run_keeps_the_rest_only_while_they_agree(earlier, fingerprint):
    part = {"manifest.json": b"partial", "private/links.csv": b"old links"}
    write(earlier, part, fingerprint=fingerprint, whole=False)
    assert visible(earlier) == (EARLIER if fingerprint == "any" else part) | FOREIGN


def test_a_second_run_on_the_same_folder_is_refused(earlier):
    with open_output(earlier, pytest.fail) as first:
        first.stage("report.html", [b"first"])
        with pytest.raises(InputError, match="Another run"):
            write(earlier, LATER)
        first.commit(fingerprint="first", whole=True, inputs=())
    assert visible(earlier) == {"report.html": b"first"} | FOREIGN


def test_a_failed_first_run_leaves_no_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt), open_output(tmp_path / "a/b", pytest.fail) as folder:
        folder.stage("report.html", [b"half"])
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_a_folder_from_a_newer_version_is_refused(earlier):
    (earlier / "private/.written.json").write_text('{"version": 2, "files": {}}')
    with pytest.raises(InputError, match="newer uncounted"):
        write(earlier, LATER)


@posix_only
def test_private_and_all_in_it_are_owner_only(earlier):
    (earlier / "private/decided.xlsx").unlink()
    (earlier / "private").chmod(0o755)
    write(earlier, LATER)
    for path in [earlier / "private", *(earlier / "private").rglob("*")]:
        assert stat.S_IMODE(path.stat().st_mode) & 0o077 == 0, path.name


def test_the_secret_is_made_once_and_a_damaged_one_is_not_replaced(tmp_path):
    def secret(out):
        with open_output(out, pytest.fail) as folder:
            return folder.secret()

    assert secret(tmp_path / "a") == secret(tmp_path / "a") != secret(tmp_path / "b")
    (tmp_path / "a/private/pseudonym-secret.txt").write_text("uncounted-secret-1:12")
    with pytest.raises(InputError, match="damaged"):
        secret(tmp_path / "a")


def test_list_names_become_distinct_file_names_that_stay_in_their_folder():
    names = ["ตำรวจ", "../up", "a/b", "a_b", "A_B", "CON", "ก" * 200, "x."]
    stems = file_stems(names)
    assert stems["ตำรวจ"] == "ตำรวจ"
    assert (stems["../up"], stems["CON"], stems["x."]) == ("_._up", "_CON", "x_")
    assert len({stem.casefold() for stem in stems.values()}) == len(names)
    assert all(len(stem.encode()) < 200 for stem in stems.values())
    assert file_stems(reversed(names)) == stems
