"""What every comparison of one field offers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from linkage.arrays import MISSING, Flags, Ints
from linkage.comparison.levels import ExactLevel, Level
from linkage.records.encoding import Records


class Comparison:
    """Grades the agreement of pairs of records on one field. This one knows equal or not.

    Attributes:
        name: The column that it reads.
        label: The field, as users know it.
        form: What is compared of it, where that is not all.
        scale: Its levels.
    """

    scale: ClassVar[type[Level]] = ExactLevel

    def __init__(self, name: str, label: str | None = None, form: str = "") -> None:
        self.name = name
        self.label = label or name
        self.form = form

    @property
    def title(self) -> str:
        """The label, with the form."""
        return f"{self.label} ({self.form})" if self.form else self.label

    def compare(self, records: Records, left: Ints, right: Ints) -> Ints:
        """Each pair's level."""
        return self.compare_values(records, records[self.name][left], records[self.name][right])

    def compare_values(self, records: Records, ours: Ints, theirs: Ints) -> Ints:
        """The level of each pair of values."""
        known = (ours != MISSING) & (theirs != MISSING)
        levels: Ints = known.astype(np.uint8)
        unequal = np.flatnonzero(known & (ours != theirs))
        if len(unequal):
            levels[unequal] = self.grade(records, ours[unequal], theirs[unequal])
        return levels

    def grade(self, records: Records, ours: Ints, theirs: Ints) -> Ints:
        """The levels of values that are known and unequal."""
        return np.full(len(ours), ExactLevel.DIFFERENT, dtype=np.uint8)

    def near_keys(self, records: Records, values: Ints) -> tuple[Ints, Ints]:
        """Positions in `values`, repeated as needed, and keys that similar values share."""
        return np.arange(len(values)), values

    def prepare(self, records: Records, threads: int) -> None:
        """Do once what `near_keys` needs."""

    @property
    def levels(self) -> Mapping[str, str]:
        """Each level's label, with the outcome that it has in a rule."""
        return {level.label: level.outcome for level in self.scale}

    def level(self, name: str) -> int:
        """The number of a level."""
        return list(self.levels).index(name)

    def having(self, *outcomes: str) -> Flags:
        """For each level, whether it has one of these outcomes."""
        return np.array([outcome in outcomes for outcome in self.levels.values()])


def first_level(conditions: Mapping[Any, Flags], otherwise: Level) -> Ints:
    """For each pair, the first level whose condition it meets."""
    return np.asarray(np.select(list(conditions.values()), list(conditions), otherwise), np.uint8)
