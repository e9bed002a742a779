"""A count table's file or DataFrame as text, through the reader that registers get."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from linkage.tables import NO_VALUE

if TYPE_CHECKING:
    from uncounted.reading import ReadOptions


def text_table(
    source: Path | pd.DataFrame, options: ReadOptions | None = None, *, expected: Sequence[str]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The cells as text, blank ones empty, indexed by row number; and the reader's notes."""
    from uncounted.reading import read_table

    table = read_table(source, options, expected=expected)
    return table.frame.fillna(NO_VALUE).astype(object), tuple(table.notes)
