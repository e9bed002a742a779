"""The files of a release and their headers, shared by the writer and the reader."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

from linkage.result import Check
from uncounted.counts.tables import TierSummary
from uncounted.study.estimate_settings import EstimateSettings, Settings

FORMAT = 1
DESCRIPTOR = "datapackage.json"
CODEBOOK = "README.md"
PERSONS = "persons.csv"

_RESERVED = ("tier", "draw", "list", "episodes", "count", "pseudonym")


@dataclass(frozen=True)
class Part:
    """One file of counts. Within a tier or draw, only a file `by_period` has a person twice."""

    kind: str
    by_period: bool
    draws: bool

    @property
    def path(self) -> str:
        return f"{self.kind}{'-by-period' * self.by_period}{'-draws' * self.draws}.csv"


PARTS = tuple(
    Part(kind, by_period, draws)
    for draws, by_period, kind in product(
        (False, True), (False, True), ("histories", "frequencies")
    )
)


class Description(Settings):
    """The `uncounted` entry of datapackage.json: all that is needed beside the counts.

    `captures` and `strata` give each user's name with its header in the files.
    """

    format: int
    k: int
    synthetic: bool
    captures: tuple[tuple[str, str], ...]
    strata: tuple[tuple[str, str], ...]
    period: str | None
    tiers: tuple[TierSummary, ...]
    accepted: str | None
    pinned: bool
    checks: tuple[Check, ...]
    seed: int
    settings: EstimateSettings


def headers(names: Iterable[str], prefix: str, taken: Sequence[str]) -> dict[str, str]:
    """A header for each name: itself, unless that is in use or could be taken for a formula.

    >>> headers(["police", "count", "=x"], "list", [])
    {'police': 'police', 'count': 'list_count', '=x': 'list_=x'}
    """
    used = {header.casefold() for header in (*_RESERVED, *taken)}
    chosen = {}
    for name in names:
        header = name.strip()
        while header.casefold() in used or header[:1] in "=+-@":
            header = f"{prefix}_{header}"
        used.add(header.casefold())
        chosen[name] = header
    return chosen
