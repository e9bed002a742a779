"""Count tables cut into the samples that estimators read."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from linkage.tables import NO_VALUE, POOLED, in_order
from uncounted.counts.tables import CountTables
from uncounted.sensitivity.result import ALL, SUM

Version = tuple[str, int]
Cell = tuple[int, bool, tuple[str, ...]]


@dataclass(frozen=True)
class Sample:
    """People by (what was seen, whether that class is open, covariates). Equal ones hash alike.

    What was seen is a capture history if `of_histories`, and otherwise a number of episodes.
    """

    of_histories: bool
    cells: tuple[tuple[Cell, int], ...]

    @property
    def people(self) -> int:
        return sum(count for _, count in self.cells)


@dataclass
class Family:
    """One population in every tier and draw: all of it, and its strata.

    Attributes:
        source: The list whose episodes are counted; empty for capture histories.
        period: Empty for the whole study.
        prefix: What the labels of its rows begin with.
        strata: The strata's labels, in order.
    """

    source: str
    period: str
    prefix: tuple[str, ...] = ()
    strata: list[str] = field(default_factory=list)
    people: dict[tuple[Version, str], Counter[Cell]] = field(
        default_factory=lambda: defaultdict(Counter), repr=False
    )

    def sample(self, version: Version, stratum: str) -> Sample:
        """`stratum` may be `all`, or `sum` for all who are in some stratum."""
        cells = self.people.get((version, stratum), Counter())
        return Sample(self.source == NO_VALUE, tuple(sorted(cells.items())))

    def label(self, stratum: str) -> str:
        """The text of the `stratum` column."""
        alone = self.prefix and not self.strata
        return " / ".join(self.prefix if alone else (*self.prefix, stratum))


def split(tables: CountTables, by: Sequence[str], covariates: Sequence[str]) -> list[Family]:
    """A family for each kind of table and period. The whole study comes before its periods."""
    cells, strata = tables.counts.cells, tables.counts.strata
    groups = [tuple(row) for row in strata[list(by)].to_numpy(object).tolist()]
    regressors = [tuple(row) for row in strata[list(covariates)].to_numpy(object).tolist()]
    labels = _labels(set(groups), by)
    families: dict[tuple[str, str], Family] = {}
    columns = (
        cells[name].tolist() for name in ("tier", "draw", "list", "period", "seen", "open", "count")
    )
    for tier, draw, source, period, seen, is_open, count, group, values in zip(
        *columns, groups, regressors, strict=True
    ):
        if period == POOLED:
            continue
        if (source, period) not in families:
            families[source, period] = Family(source, period)
        for stratum in (ALL, labels[group], SUM) if group in labels else (ALL,):
            families[source, period].people[(tier, draw), stratum][seen, is_open, values] += count

    several = len(tables.lists) > 1
    periods = [NO_VALUE, *in_order({period for _, period in families} - {NO_VALUE})]
    keys = [(source, period) for source in (NO_VALUE, *tables.lists) for period in periods]
    ordered = [families[key] for key in keys if key in families]
    for family in ordered:
        present = {stratum for _, stratum in family.people}
        family.strata = [label for label in labels.values() if label in present]
        prefix = (f"list {family.source}" if several and family.source else "", family.period)
        family.prefix = tuple(filter(None, prefix))
    return ordered


def _labels(groups: set[tuple[str, ...]], by: Sequence[str]) -> Mapping[tuple[str, ...], str]:
    """A distinct label for each stratum, in order. People who lack a value are in none."""
    places = [
        {label: place for place, label in enumerate(in_order(set(labels)))}
        for labels in zip(*groups, strict=True)
    ]
    whole = [group for group in groups if group and NO_VALUE not in group]
    labels, used = {}, {ALL, SUM}
    for group in sorted(
        whole, key=lambda g: [p[label] for p, label in zip(places, g, strict=True)]
    ):
        label = " / ".join(group)
        while label in used:
            label = f"{by[0]}={label}"
        used.add(label)
        labels[group] = label
    return labels
