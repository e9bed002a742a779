"""Count tables cut into the samples that estimators read."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from linkage.tables import NO_VALUE, POOLED, in_order
from uncounted.counts.tables import CountTables

ALL = "all"
SUM = "sum"

LinkageKey = tuple[str, int]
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

    def by_seen(self) -> Counter[int]:
        people: Counter[int] = Counter()
        for (seen, _, _), count in self.cells:
            people[seen] += count
        return people

    def by_covariates(self, first: int | None = None) -> dict[tuple[str, ...], Sample]:
        """A sample for each set of values of the covariates, or of the `first` of them."""
        strata = defaultdict(list)
        for cell, count in self.cells:
            strata[cell[2][:first]].append((cell, count))
        return {key: Sample(self.of_histories, tuple(strata[key])) for key in sorted(strata)}


@dataclass(frozen=True)
class Group:
    """A row's people: of one list among several, in a period, in a stratum. Any may be empty."""

    list_name: str = ""
    period: str = ""
    stratum: str = ""

    @property
    def label(self) -> str:
        """The text of the `stratum` column."""
        parts = (self.list_name and f"list {self.list_name}", self.period, self.stratum)
        return " / ".join(filter(None, parts))


@dataclass
class Population:
    """One population in every tier and draw: all of it, and its strata.

    Attributes:
        source: The list whose episodes are counted; empty for capture histories.
        period: Empty for the whole study.
        named: Whether its rows name the list, as they do where there are several.
        strata: The strata's labels, in order.
    """

    source: str
    period: str
    named: bool
    strata: list[str] = field(default_factory=list)
    people: dict[tuple[LinkageKey, str], Counter[Cell]] = field(
        default_factory=lambda: defaultdict(Counter), repr=False
    )

    def sample(self, linkage: LinkageKey, stratum: str) -> Sample:
        """`stratum` may be `all`, or `sum` for all who are in some stratum."""
        cells = self.people.get((linkage, stratum), Counter())
        return Sample(self.source == NO_VALUE, tuple(sorted(cells.items())))

    def group(self, stratum: str) -> Group:
        """A list or period without strata goes by its name alone."""
        name = self.source if self.named else ""
        return Group(
            name, self.period, "" if (name or self.period) and not self.strata else stratum
        )

    def label(self, stratum: str) -> str:
        return self.group(stratum).label


def split(tables: CountTables, by: Sequence[str], covariates: Sequence[str]) -> list[Population]:
    """A population for each kind of table and period. The whole study comes before its periods."""
    cells, strata = tables.counts.cells, tables.counts.strata
    groups = [tuple(row) for row in strata[list(by)].to_numpy(object).tolist()]
    regressors = [tuple(row) for row in strata[list(covariates)].to_numpy(object).tolist()]
    labels, several = _labels(set(groups), by), len(tables.lists) > 1
    populations: dict[tuple[str, str], Population] = {}
    columns = (
        cells[name].tolist() for name in ("tier", "draw", "list", "period", "seen", "open", "count")
    )
    for tier, draw, source, period, seen, is_open, count, group, values in zip(
        *columns, groups, regressors, strict=True
    ):
        if period == POOLED:
            continue
        if (source, period) not in populations:
            populations[source, period] = Population(source, period, several)
        people = populations[source, period].people
        for stratum in (ALL, labels[group], SUM) if group in labels else (ALL,):
            people[(tier, draw), stratum][seen, is_open, values] += count

    periods = [NO_VALUE, *in_order({period for _, period in populations} - {NO_VALUE})]
    keys = [(source, period) for source in (NO_VALUE, *tables.lists) for period in periods]
    ordered = [populations[key] for key in keys if key in populations]
    for population in ordered:
        present = {stratum for _, stratum in population.people}
        population.strata = [label for label in labels.values() if label in present]
    return ordered


def groups_by_label(populations: Iterable[Population]) -> dict[str, Group]:
    """What each label of the column `stratum` stands for."""
    groups = (
        one.group(stratum)
        for one in populations
        for stratum in ((ALL, *one.strata, SUM) if one.strata else (ALL,))
    )
    return {group.label: group for group in groups}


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
