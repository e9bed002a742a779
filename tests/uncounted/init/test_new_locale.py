"""A locale that is only an entry of `LOCALES` serves init, reading and cleaning."""

import json
import subprocess
import sys
from pathlib import Path

# The readers take their words on import, so the locale is registered in a new process.
SCRIPT = """
import json, sys
from dataclasses import replace
from linkage.locales import LOCALES
from linkage.locales.locale import Words

english = LOCALES["en"]
LOCALES["zz"] = replace(
    english,
    code="zz",
    language="Invented",
    names=replace(english.names, titles={"sinjorino": "F"}),
    months=("unua", *english.months[1:]),
    headers={"forename": "antaŭnomo", "surname": "familinomo", "birth_date": "naskiĝo"},
    words=Words(total="entute"),
    code_pages={"iso8859-3": 0},
    letters={"ĉĝŝŭ": 0.2},
)

import uncounted
from uncounted.init import write_study

draft = write_study([sys.argv[1]], sys.argv[2])
records = uncounted.clean(draft.path).lists["list"].records
print(json.dumps([draft.locale, records[["forename", "surname", "birth_date"]].values.tolist()]))
"""
REGISTER = """Antaŭnomo;Familinomo;Naskiĝo
Sinjorino Aŭra;Ŝtono;15 unua 1987
Paŭlo;Ĝardeno;20 unua 1969
Entute;2;
"""


def test_an_invented_locale_is_guessed_read_and_cleaned(save, tmp_path):
    files = [save(REGISTER, encoding="iso8859-3"), tmp_path / "study.toml"]
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT, *files], capture_output=True, cwd=Path(__file__).parents[3]
    )
    assert not done.returncode, done.stderr
    people = [["Aŭra", "Ŝtono", "1987-01-15"], ["Paŭlo", "Ĝardeno", "1969-01-20"]]
    assert json.loads(done.stdout.splitlines()[-1]) == ["zz", people]
