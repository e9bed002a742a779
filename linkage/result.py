"""What linking gives back.

A *record* is addressed by its position in the lists laid end to end, in the order given.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from notices import Notice

SET_ASIDE = -1


@dataclass(frozen=True)
class Tier:
    """One strictness of matching, in aggregate figures.

    A link is a join of two persons, so a person with three records has two.
    `links_added` is the gain over the tier above; for a ladder's first tier it leaves out the
    deduplication that all its tiers share. `false_links` and `missed_links` are expected numbers
    under the probability model, and `control_links` is the number of false links that matching
    against shifted birth dates implies. Each is NaN where it could not be estimated.
    """

    name: str
    ladder: str
    description: str
    persons: int
    links_within: int
    links_across: int
    links_added: int
    largest_person: int
    refused: int
    false_links: float = float("nan")
    missed_links: float = float("nan")
    control_links: float = float("nan")


@dataclass(frozen=True)
class Check:
    """A test of the linkage.

    Attributes:
        lower, upper: If it failed, the factors by which the estimate could be too high or too low:
            0.8 and 1.1 allow from 20% fewer people to 10% more. A `lower` of 0 leaves nothing to
            be said. They are None if it passed, or was stored before checks were weighed.
    """

    name: str
    passed: bool
    message: str
    lower: float | None = None
    upper: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "message", Notice.of(self.message))


@dataclass(frozen=True)
class Draws:
    """Plausible linkages, stored as what they share and where they differ.

    `settled` has a person for each record that is in the same person in every draw, and
    `SET_ASIDE` for all others. Row d of `persons` gives draw d's persons for `records`.
    No person has records in both parts, so a draw's count table is the sum of the parts' tables.
    """

    settled: NDArray[np.int32] = field(repr=False)
    records: NDArray[np.int32] = field(repr=False)
    persons: NDArray[np.int32] = field(repr=False)

    def __len__(self) -> int:
        return len(self.persons)

    def whole(self, draw: int) -> NDArray[np.int32]:
        """One draw's person for every record."""
        persons = self.settled.copy()
        persons[self.records] = self.persons[draw]
        return persons


@dataclass(frozen=True)
class Linkage:
    """Persons at every tier, and what is known of how far to trust them.

    Attributes:
        sizes: Records in each list, in the order given.
        persons: For each tier, every record's person: a number from 1 that does not depend on
            the order of rows or lists, or `SET_ASIDE`.
        tiers: The tiers, ladder by ladder, strictest first.
        accepted: The name of the tier behind the headline.
        set_aside: `record`, `reason`.
        refused: Links that a constraint refused: `left`, `right`, `tier`, `reason`.
        doubtful: Pairs for review, those that move the estimate most first: `left`, `right`,
            `probability`, `linked` (at the accepted tier), `reason`, `impact` (a relative
            figure), and for each compared field `FIELD_outcome` and `FIELD_weight` (in bits).
        holes: For a rule ladder, the likely matches that no type takes, counted by cause.
        chance_matches: Pairs of different people expected to share a code; None without codes.
        weights: The fitted model: `field`, `outcome`, `m`, `u`, `weight`. Empty without one.
        draws: Plausible linkages behind the adjusted estimate; None without a fitted model.
        checks: Tests of that model, and of whether anything was linked.
        notes: Things that the user must be told. They hold no person's values.
        blocking: The conditions by which candidate pairs were found, in words.
        compared: How many pairs were compared.
    """

    sizes: Mapping[str, int]
    persons: Mapping[str, NDArray[np.int32]] = field(repr=False)
    tiers: tuple[Tier, ...]
    accepted: str
    set_aside: pd.DataFrame = field(repr=False)
    refused: pd.DataFrame = field(repr=False)
    doubtful: pd.DataFrame = field(repr=False)
    holes: Mapping[str, int]
    chance_matches: float | None
    weights: pd.DataFrame = field(repr=False)
    draws: Draws | None
    checks: tuple[Check, ...]
    notes: tuple[Notice, ...]
    blocking: tuple[str, ...] = ()
    compared: int = 0

    def to_frame(self) -> pd.DataFrame:
        """The tiers as a table."""
        return pd.DataFrame([vars(tier) for tier in self.tiers]).rename(columns={"name": "tier"})

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(index=False, na_rep="", float_format="{:.1f}".format)
