"""Telling from a table's columns whether it holds capture histories or episode frequencies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from estimation.loglinear.formula import named_in
from linkage.tables import MOST_CAPTURES, NO_VALUE, Coded, banded
from notices import Notice
from notices.wording import nearest, some
from uncounted.counts.formula import with_covariates_of_model
from uncounted.counts.parse import Columns, as_flag, read_counts
from uncounted.counts.tables import CountTables, TierSummary
from uncounted.errors import InputError
from uncounted.study.estimate_settings import PERIODS, EstimateSettings

_EPISODES = ("episodes", "episode", "times", "captures", "capture", "visits", "contacts")
_COUNTS = (
    *("count", "counts", "freq", "frequency", "n", "people", "persons", "number", "cases"),
    *("individuals", "จำนวน", "počet", "aantal"),
)
# Often coded 0 and 1, and never a list.
_ATTRIBUTES = ("sex", "gender", "male", "female")
_TOTALS = ("all", "total", "sum")
EXPECTED_HEADERS = ("tier", *_EPISODES, *_COUNTS)


def recognise(
    frame: pd.DataFrame,
    settings: EstimateSettings,
    *,
    where: str,
    lists: Sequence[str] = (),
    count: str | None = None,
    notes: Sequence[Notice] = (),
    released: bool = False,
) -> tuple[CountTables, EstimateSettings]:
    """A table's counts, and the settings with its columns named as the table spells them.

    Args:
        frame: Text, with empty text for a blank, indexed by row number.
        settings: Says which columns are strata and covariates.
        where: The table's name, for messages.
        lists: The 0/1 columns to use, if not all.
        count: The column of counts, if it has no usual name.
        notes: What the reader had to guess.
        released: Whether it is a file of a release, whose strata can be added up.
    """
    if frame.empty:
        raise InputError(f"{where}: the table has no rows. Give it histories or frequencies.")
    finder = _Finder(frame, where)
    settings = settings.model_copy(
        update={
            key: tuple(finder.named(name, key) for name in getattr(settings, key))
            for key in ("by", "covariates", "inflation_covariates")
        }
    )
    others = [
        header
        for header in named_in(settings.model, finder.free)
        if (
            header not in lists
            if lists
            else header.lower() in _ATTRIBUTES or not finder.is_list(header)
        )
    ]
    settings = with_covariates_of_model(settings, others)
    finder.take(*settings.covariates)
    periods = [header for header in frame.columns if header.lower() in PERIODS]
    periods = [h for h in periods if h in settings.by or (h in finder.free and finder.varies(h))]
    # Asked for on its own, a period is a stratum like any other, and gets `all` and `sum`.
    overlapping = periods.pop() if len(periods) == 1 and list(settings.by) == periods else None
    strata = [name for name in settings.fields_used if name not in periods]
    finder.take(*periods)
    columns = finder.columns(lists, count, strata)

    said = _Remarks([*notes, _how_it_was_read(where, columns)], [])
    for header in filter(None, (columns.tier, columns.source, *periods)):
        if (blank := frame[header] == NO_VALUE).any():
            raise InputError(f"{where}, row {blank.idxmax()}: {header!r} is empty. Fill it in.")
    if periods:
        whole = frame[periods].replace(r"^(\d+)\.0+$", r"\1", regex=True)
        frame = frame.assign(**{periods[0]: whole.agg(" / ".join, axis=1)})
        columns = replace(columns, period=periods[0])
        said.notes.append(Notice("periods-apart", period=periods[0]))
    leftover = [header for header in finder.free if finder.varies(header)]
    for header in (*strata, *leftover):
        frame = _without_totals(frame, header, columns, where, said)
    if unused_lists := [h for h in leftover if lists and finder.is_list(h, wholly=True)]:
        frame = _on_a_chosen_list(frame, columns, unused_lists, said)
    _remark_on_repeats(frame, columns, leftover, unused_lists, said, released=released)
    for name, cuts in settings.bands.items():
        frame = _banded(frame, finder.named(name, "bands"), cuts, where)

    counts = read_counts(frame, columns, where)
    if not len(counts):
        raise InputError(f"{where}: every count is 0. Give a table in which somebody was seen.")
    tiers = counts.cells.loc[counts.cells["draw"] == 0, "tier"].unique()
    tables = CountTables(
        counts=counts.merged(),
        captures=columns.captures,
        tiers=tuple(TierSummary(name) for name in tiers),
        period=columns.period,
        notes=tuple(said.notes),
        caveats=tuple(said.caveats),
        overlapping=overlapping,
    )
    by = tuple(name for name in settings.by if name not in periods)
    return tables, settings.model_copy(update={"by": by})


@dataclass(frozen=True)
class _Remarks:
    """Notes are said once; caveats go with every estimate."""

    notes: list[Notice]
    caveats: list[Notice]


class _Finder:
    """Hands out a table's headers, each for one part."""

    def __init__(self, frame: pd.DataFrame, where: str) -> None:
        self.frame, self.where = frame, where
        self.free: list[str] = list(frame.columns)

    def take(self, *headers: str) -> None:
        self.free = [header for header in self.free if header not in headers]

    def varies(self, header: str) -> bool:
        return self.frame[header].nunique() > 1

    def named(self, name: str, purpose: str) -> str:
        """The header that the user means by `name`, in any case."""
        headers = list(self.frame.columns)
        same = [name] if name in headers else [h for h in headers if h.lower() == name.lower()]
        if not same:
            mend = nearest(name, headers)
            raise InputError(f"{self.where}: there is no column {name!r} for `{purpose}`. {mend}")
        self.take(same[0])
        return str(same[0])

    def is_list(self, header: str, *, wholly: bool = False) -> bool:
        """Whether the column is of 0 and 1. A stray other value is a fault, not a stratum."""
        values = self.frame[header].value_counts().drop(NO_VALUE, errors="ignore")
        flags = [as_flag(text) for text in values.index]
        if None not in flags:
            return bool(flags) and (0 in flags or not wholly)
        flagged = values[[flag is not None for flag in flags]].sum()
        return not wholly and 0 in flags and bool(2 * flagged > values.sum())

    def usual(self, names: Sequence[str], *, unless_list: bool = True) -> str | None:
        """The first free header with one of these names, unless it is a list of that name."""
        for name in names:
            for header in self.free:
                if header.lower() == name and not (
                    unless_list and self.is_list(header, wholly=True)
                ):
                    self.take(header)
                    return header
        return None

    def columns(self, lists: Sequence[str], count: str | None, strata: Sequence[str]) -> Columns:
        captures = [self.named(name, "list") for name in dict.fromkeys(lists)]
        if both := set(captures) & set(strata):
            raise InputError(f"{self.where}: {both.pop()!r} cannot be both a list and a stratum.")
        if count:
            count = self.named(count, "count")
        tier = self.usual(["tier"])
        draw = self.usual(["draw"]) if tier and (self.frame[tier] == "adjusted").all() else None
        episodes = (
            None if captures else self.usual(_EPISODES[: 1 if self._has_histories() else None])
        )
        count = count or self.usual(_COUNTS) or self._small_counts(episodes, captures)
        if count and not (episodes or captures or self._has_histories()):
            episodes = self.usual(["frequency", "freq"])
        source = self.usual(["list"], unless_list=False) if episodes else None
        if not episodes and not captures:
            captures = [header for header in self.free if self.is_list(header)]
            captures = [header for header in captures if header.lower() not in _ATTRIBUTES]
            self.take(*captures)
        columns = Columns(
            tier=tier,
            draw=draw,
            strata={name: name for name in strata},
            captures=tuple(captures),
            source=source,
            episodes=episodes,
            count=count,
        )
        self._check(columns)
        return columns

    def _has_histories(self) -> bool:
        """Whether two or more columns of 0 and 1 put every row on some list."""
        lists = [header for header in self.free if self.is_list(header, wholly=True)]
        return len(lists) > 1 and not _all_zero(self.frame, lists).any()

    def _small_counts(self, episodes: str | None, captures: Sequence[str]) -> str | None:
        """A column `count` of 0 and 1 is a list only if rows repeat without it, as people do."""
        named = [header for header in self.free if header.lower() == "count"]
        if named and (
            episodes or captures or not self.frame.drop(columns=named).duplicated().any()
        ):
            self.take(named[0])
            return named[0]
        return None

    def _check(self, columns: Columns) -> None:
        if not columns.episodes and len(columns.captures) < 2:
            raise InputError(
                f"{self.where}: this is no count table. Capture histories have a 0/1 column for "
                "each of two or more lists; frequencies have a column `episodes`. Either may have "
                "a column `count`. For registers, use `uncounted init`."
            )
        if len(columns.captures) > MOST_CAPTURES:
            raise InputError(f"{self.where}: over {MOST_CAPTURES} lists. Choose some with --list.")
        if columns.count:
            return
        # People repeat a history. If no row does, the rows are classes and lack their counts.
        numeric = [h for h in self.free if self.frame[h].str.fullmatch(r"[\d ,.']+").all()]
        if numeric and not self.frame.drop(columns=numeric).duplicated().any():
            raise InputError(
                f"{self.where}: there is no column `count`, but {numeric[-1]!r} may be one. Name "
                "it with --count or, if each row is one person, remove it."
            )


def _how_it_was_read(where: str, columns: Columns) -> Notice:
    unit = Notice("counts-in" if columns.count else "one-row-a-person", column=columns.count or "")
    if columns.episodes:
        return Notice("read-as-frequencies", table=where, column=columns.episodes, unit=unit)
    return Notice("read-as-histories", table=where, lists=columns.captures, unit=unit)


def _without_totals(
    frame: pd.DataFrame, header: str, columns: Columns, where: str, said: _Remarks
) -> pd.DataFrame:
    """Drop rows labelled `all` or `total` that are the sum of the others."""
    totals = frame[header].str.lower().isin(_TOTALS)
    if not columns.count or not totals.any() or totals.all():
        return frame
    label = frame.loc[totals, header].iloc[0]
    whole, parts = (read_counts(frame[part], columns, where).cells for part in (totals, ~totals))
    if whole["count"].sum() == parts["count"].sum():
        said.notes.append(Notice("totals-dropped", column=header, label=label))
        return frame[~totals]
    said.caveats.append(Notice("may-be-totals", column=header, label=label))
    return frame


def _remark_on_repeats(
    frame: pd.DataFrame,
    columns: Columns,
    leftover: Sequence[str],
    unused_lists: Sequence[str],
    said: _Remarks,
    *,
    released: bool,
) -> None:
    """Say which rows are added up, and which columns play no part."""
    others = [header for header in leftover if header not in unused_lists]
    named = some(others)
    keys = [*(header for header in columns.headers if header != columns.count), *unused_lists]
    if not columns.count:
        if others:
            said.notes.append(Notice("columns-could-be-strata", columns=named))
        if others and _may_be_counts(frame, others):
            said.caveats.append(Notice("column-may-be-counts", column=others[-1]))
        elif not frame.duplicated(keys).any():
            said.caveats.append(Notice("rows-may-be-classes"))
    elif (again := frame.duplicated([*keys, *others])).any():
        row = again.idxmax()
        said.caveats.append(
            Notice("class-repeated" if columns.episodes else "history-repeated", row=row)
        )
    elif others and not frame.duplicated(keys).any():
        said.notes.append(Notice("columns-unused", columns=named))
    elif others and released:
        said.notes.append(Notice("strata-added-up", columns=named))
    elif others:
        said.caveats.append(Notice("rows-added-up", columns=named))


def _may_be_counts(frame: pd.DataFrame, others: Sequence[str]) -> bool:
    """Whether the last column is of numbers, and the rest tell rows apart without an identifier."""
    *labels, last = others
    return (
        bool(frame[last].str.fullmatch(r"\d+").all())
        and all(2 * frame[header].nunique() <= len(frame) for header in labels)
        and not frame.drop(columns=last).duplicated().any()
    )


def _banded(frame: pd.DataFrame, header: str, cuts: Sequence[float], where: str) -> pd.DataFrame:
    values = Coded.from_columns([frame[header].str.replace(",", ".")])
    bands = banded(values, cuts)
    if (lost := values.known & ~bands.known).any():
        raise InputError(
            f"{where}, row {frame.index[lost][0]}, column {header!r}: only numbers can be "
            "put into bands. Mend or empty the cell, or leave out the bands."
        )
    return frame.assign(**{header: bands.decode(bands.codes)})


def _on_a_chosen_list(
    frame: pd.DataFrame, columns: Columns, unused: Sequence[str], said: _Remarks
) -> pd.DataFrame:
    said.notes.append(Notice("lists-unused", columns=some(unused)))
    return frame[~_all_zero(frame, columns.captures) | _all_zero(frame, unused)]


def _all_zero(frame: pd.DataFrame, headers: Sequence[str]) -> pd.Series[bool]:
    cells = frame[list(headers)]
    zeros = [text for text in pd.unique(cells.to_numpy().ravel()) if as_flag(text) == 0]
    return cells.isin(zeros).all(axis=1)
