"""A small study of invented people whose every value is unique, and a way to run commands."""

import datetime
import random
import re
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest

from uncounted.cli import main
from uncounted.cli.console import Console

STUDY = """\
title = "Planted"
locale = "th"
[lists.clinics]
file = "clinics.csv"
[lists.police]
file = "police.csv"
"""
QUICK = '[match]\nrules = ["id-first"]\n'


def invent(count):
    rng = random.Random(1)

    def name():
        return "".join(rng.choice("กขคงจชดตทนบปพมรลวส") + rng.choice("าิีุู") for _ in range(4))

    def national_id():
        digits = [3, *(rng.randrange(10) for _ in range(11))]
        check = (11 - sum(digit * (13 - n) for n, digit in enumerate(digits)) % 11) % 10
        return "".join(map(str, [*digits, check]))

    return pd.DataFrame(
        {
            "forename": name(),
            "surname": name(),
            "sex": "MF"[n % 2],
            "birth_date": str(datetime.date(1950, 2, 13) + datetime.timedelta(days=173 * n)),
            "national_id": national_id(),
            "area": ("north", "south")[n // 2 % 2],
            "phone": f"08{rng.randrange(10**8):08}",
            "entity": str(n),
        }
        for n in range(count)
    )


@dataclass
class Outcome:
    status: int
    out: str
    err: str
    codes: list[str]


class Desk:
    """A folder with two registers: 60 and 40 people, of whom 20 are on both."""

    def __init__(self, folder: Path, capsys) -> None:
        self.folder, self._capsys = folder, capsys
        self.study, self.out = folder / "study.toml", folder / "out"
        self.people = invent(80)
        self.clinics, self.police = self.people[:60].copy(), self.people[40:].copy()
        self.save()
        self.configure()

    def save(self) -> None:
        self.clinics.to_csv(self.folder / "clinics.csv", index=False)
        self.police.to_csv(self.folder / "police.csv", index=False)

    def configure(self, more: str = "", *, match: str = QUICK, study: str = STUDY) -> None:
        self.study.write_text(study + match + more, encoding="utf-8")

    def call(self, *arguments) -> Outcome:
        with mock.patch.object(Console, "warn", autospec=True, side_effect=Console.warn) as warned:
            try:
                status = main([str(argument) for argument in arguments])
            except SystemExit as stop:
                status = stop.code
        codes = [call.args[1].code for call in warned.call_args_list]
        return Outcome(status, *self._capsys.readouterr(), codes)

    def do(self, command: str, *flags, status: int = 0) -> Outcome:
        outcome = self.call(command, self.study, "--out", self.out, *flags)
        assert outcome.status == status, outcome.err
        return outcome

    def table(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.out / name, dtype=str, keep_default_na=False)

    def files(self, out: Path | None = None) -> dict[str, bytes]:
        """The output as a user sees it: without hidden files."""
        out = out or self.out
        paths = {path.relative_to(out).as_posix(): path for path in out.rglob("*")}
        return {n: p.read_bytes() for n, p in paths.items() if p.is_file() and "/." not in n}

    def leaked(self, outcome: Outcome) -> list[str]:
        """The planted values that are in any public file or on the terminal."""
        public = [data for name, data in self.files().items() if not name.startswith("private/")]
        text = " ".join([outcome.out, outcome.err, *(data.decode() for data in public)])
        text += re.sub(r"\\u([0-9a-f]{4})", lambda escape: chr(int(escape[1], 16)), text)
        planted = self.people[["forename", "surname", "birth_date", "national_id", "phone"]]
        return [value for value in planted.to_numpy().ravel() if value in text]


@pytest.fixture
def desk(tmp_path, capsys):
    return Desk(tmp_path, capsys)
