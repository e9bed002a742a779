"""The import contracts can fail: a breach inside a function is found."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
pytest.importorskip("importlinter", reason="import-linter comes with the extra `lint`")


@pytest.mark.parametrize(
    ("module", "imported", "contract"),
    [
        ("estimation/errors.py", "linkage.errors", "The packages"),
        ("uncounted/errors.py", "uncounted.pipeline", "The layers of uncounted"),
        ("linkage/fellegi_sunter/fields.py", "linkage.fellegi_sunter.em", "No cycle"),
        ("uncounted/errors.py", "urllib.request", "No network"),
    ],
)
def test_an_import_within_a_function_breaks_its_contract(tmp_path, module, imported, contract):
    for package in ("linkage", "estimation", "notices", "uncounted"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__p*"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    with (tmp_path / module).open("a", encoding="utf-8") as file:
        file.write(f"\ndef breach():\n    import {imported}\n")
    code = "from importlinter.cli import lint_imports_command as lint; lint(['--no-cache'])"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    verdicts = [line for line in done.stdout.splitlines() if line.startswith(contract)]
    assert done.returncode == 1
    assert verdicts[0].endswith("BROKEN")
