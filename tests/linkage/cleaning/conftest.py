from datetime import date

import pandas as pd
import pytest

from linkage.cleaning import clean

TODAY = date(2025, 6, 30)


class Cleaned:
    """A list cleaned on a fixed day, with its columns as plain text."""

    def __init__(self, locale, *, options=None, **columns):
        frame = pd.DataFrame(columns, dtype=object)
        frame.index += 2
        self.list = clean(frame, locale=locale, today=TODAY, **(options or {}))
        self.notes = {note.code: note.values for note in self.list.notes}

    def __getitem__(self, field):
        return ["" if pd.isna(value) else str(value) for value in self.list.records[field].array]

    def __contains__(self, field):
        return field in self.list.records

    def problems(self, field):
        lines = self.list.problems[self.list.problems["field"] == field]
        return list(zip(lines["row"], lines["problem"], strict=True))


@pytest.fixture(scope="session")
def cleaned():
    return Cleaned
