"""A count table's file or DataFrame as text, through the reader that registers get."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from linkage.tables import NO_VALUE
from notices import Notice
from uncounted.reading import ReadOptions, read_table


def text_table(
    source: Path | pd.DataFrame, options: ReadOptions | None = None, *, expected: Sequence[str]
) -> tuple[pd.DataFrame, tuple[Notice, ...]]:
    """The cells as text, blank ones empty, indexed by row number; and the reader's notes."""
    table = read_table(source, options, expected=expected)
    return table.frame.fillna(NO_VALUE).astype(object), tuple(table.notes)
