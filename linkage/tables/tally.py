"""Counting persons by capture history and by episodes, in every stratum and period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import prod

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from linkage.arrays import MISSING, in_parallel
from linkage.covariates import FULL_DATE, Coded, Lists, read_field
from linkage.errors import LinkageError
from linkage.result import SET_ASIDE, Draws
from linkage.tables.counts import ADJUSTED, MOST_CAPTURES, Counts

Ints = NDArray[np.int64]

# A tally is a matrix with a row a cell: period, list, seen, a column for each stratum, count.
_PERIOD, _LIST, _SEEN, _STRATA = range(4)
_LAST = np.iinfo(np.int64).max


@dataclass(frozen=True)
class _Records:
    """What counting needs of each record.

    `claims` has a row for each stratum. A claim orders records by date and then by value, so a
    person's least claim names their stratum: it is the claim modulo the stratum's `widths`.
    """

    source: NDArray[np.int32]
    capture: NDArray[np.int32]
    period: NDArray[np.int32]
    day: NDArray[np.int32]
    claims: Ints
    widths: Sequence[int]

    def take(self, rows: NDArray[np.integer]) -> _Records:
        return replace(
            self,
            source=self.source[rows],
            capture=self.capture[rows],
            period=self.period[rows],
            day=self.day[rows],
            claims=self.claims[:, rows],
        )


# A period, the positions of its records, and those records.
_Part = tuple[int, NDArray[np.intp], _Records]


def count_persons(
    lists: Lists,
    persons: Mapping[str, NDArray[np.int32]],
    *,
    draws: Draws | None = None,
    strata: Mapping[str, Coded] | None = None,
    periods: Coded | None = None,
    captures: Coded | None = None,
    threads: int = 1,
) -> Counts:
    """Capture histories, and episode frequencies for each list, at every tier and in every draw.

    A person's stratum is the value on their earliest record that has one. Undated records come
    last, and a tie goes to the lowest value, so the order of rows and lists does not matter.
    A person's records of one day on one list are one episode; a record without a full date is
    an episode of its own.

    Args:
        lists: The cleaned records; only their number and `date` are read.
        persons: For each tier, every record's person or `SET_ASIDE`.
        draws: Plausible linkages, counted as the tier `adjusted`.
        strata: The fields that divide persons.
        periods: Each is also counted on its own, as if the study held only its records.
        captures: What histories are made of, if not the lists. Records without one are left out.

    >>> lists = {"clinic": pd.DataFrame(index=range(3)), "police": pd.DataFrame(index=range(1))}
    >>> count_persons(lists, {"A": np.array([1, 1, 2, 2])}).cells[["list", "seen", "count"]]
         list  seen  count
    0             1      1
    1             3      1
    2  clinic     1      1
    3  clinic     2      1
    4  police     1      1
    """
    strata = strata or {}
    sizes = [len(frame) for frame in lists.values()]
    sources = Coded(tuple(lists), np.repeat(np.arange(len(lists), dtype=np.int32), sizes))
    records = _describe(lists, sources, captures or sources, periods, list(strata.values()))
    parts = _by_period(records)
    by_tier = in_parallel(partial(_tally, parts), persons.values(), threads)
    tallies = {(tier, 0): tally for tier, tally in zip(persons, by_tier, strict=True)}
    if draws is not None and len(draws):
        settled = _tally(parts, draws.settled)
        uncertain = _by_period(records.take(draws.records))
        by_draw = in_parallel(partial(_tally, uncertain), draws.persons, threads)
        for draw, tally in enumerate(by_draw, start=1):
            both = np.vstack([settled, tally])
            tallies[ADJUSTED, draw] = _add_up(list(both[:, :-1].T), both[:, -1])

    rows = np.vstack(list(tallies.values()))
    lengths = [len(tally) for tally in tallies.values()]
    cells = pd.DataFrame(
        {
            "tier": np.repeat(np.array([tier for tier, _ in tallies], dtype=object), lengths),
            "draw": np.repeat([draw for _, draw in tallies], lengths),
            "period": (periods or sources).decode(rows[:, _PERIOD]),
            "list": sources.decode(rows[:, _LIST]),
            "seen": rows[:, _SEEN],
            "open": False,
            "count": rows[:, -1],
        }
    )
    labels = {
        name: coded.decode(rows[:, column])
        for column, (name, coded) in enumerate(strata.items(), start=_STRATA)
    }
    return Counts(cells, pd.DataFrame(labels, index=cells.index))


def first_values(lists: Lists, persons: Ints, values: Coded) -> Ints:
    """The code in `values` of each person, numbered from 0, by the rule of `count_persons`."""
    counted = persons != SET_ASIDE
    claims = _claims(read_field(lists, "date"), values)[counted]
    return _first_value(persons[counted], int(persons.max()) + 1, claims, len(values.labels))


def episodes_by_list(lists: Lists, persons: Ints) -> dict[str, Ints]:
    """The episodes on each list of each person, numbered from 0."""
    ends = np.cumsum([len(frame) for frame in lists.values()])[:-1]
    days = _days(read_field(lists, "date"))
    return {
        name: _episodes(own[own != SET_ASIDE], int(persons.max()) + 1, day[own != SET_ASIDE])
        for name, own, day in zip(lists, np.split(persons, ends), np.split(days, ends), strict=True)
    }


def _describe(
    lists: Lists, sources: Coded, captures: Coded, periods: Coded | None, strata: Sequence[Coded]
) -> _Records:
    if len(captures.labels) > MOST_CAPTURES:
        raise LinkageError(
            f"{len(captures.labels)} captures are more than the {MOST_CAPTURES} that a history "
            "can hold; merge lists, or take longer periods or a shorter window"
        )
    dates = read_field(lists, "date")
    size = len(sources.codes)
    return _Records(
        source=sources.codes,
        capture=captures.codes,
        period=periods.codes if periods else np.full(size, MISSING, np.int32),
        day=_days(dates),
        claims=np.array([_claims(dates, s) for s in strata], np.int64).reshape(len(strata), size),
        widths=[len(stratum.labels) for stratum in strata],
    )


def _days(dates: Coded) -> NDArray[np.int32]:
    return dates.relabel(lambda day: day if len(day) == FULL_DATE else "").codes


def _claims(dates: Coded, values: Coded) -> Ints:
    when = np.where(dates.known, dates.codes, len(dates.labels)).astype(np.int64)
    return np.where(values.known, when * len(values.labels) + values.codes, _LAST)


def _by_period(records: _Records) -> list[_Part]:
    """The records that have a capture: all of them, and then those of each period."""
    captured = np.flatnonzero(records.capture != MISSING)
    periods = records.period[captured]
    rows = {period: captured[periods == period] for period in range(periods.max(initial=-1) + 1)}
    return [(period, own, records.take(own)) for period, own in {MISSING: captured, **rows}.items()]


def _tally(parts: Sequence[_Part], persons: NDArray[np.int32]) -> Ints:
    tallies = []
    for period, rows, records in parts:
        units = persons[rows].astype(np.int64)
        if not (counted := units != SET_ASIDE).all():
            records, units = records.take(np.flatnonzero(counted)), units[counted]
        tallies.append(np.insert(_tally_persons(records, _compact(units)), _PERIOD, period, axis=1))
    return np.vstack(tallies)


def _compact(units: Ints) -> Ints:
    """Few persons with large numbers are each renamed after one of their own records."""
    if units.max(initial=0) <= 2 * len(units):
        return units
    places = np.empty(units.max() + 1, np.int64)
    places[units] = np.arange(len(units))
    return places[units]


def _tally_persons(records: _Records, units: Ints) -> Ints:
    """The cells, without their period. Not every number need be a person's."""
    size = int(units.max(initial=0)) + 1
    strata = [
        _first_value(units, size, claims, width)
        for claims, width in zip(records.claims, records.widths, strict=True)
    ]

    def cells(source: int, seen: Ints) -> Ints:
        rows = np.flatnonzero(seen)
        return _add_up([np.full(len(rows), source), *(key[rows] for key in (seen, *strata))])

    histories = np.zeros(size, np.int64)
    for capture in range(records.capture.max(initial=0) + 1):
        histories[units[records.capture == capture]] |= 1 << capture
    parts = [cells(MISSING, histories)]
    for source in range(records.source.max(initial=0) + 1):
        own = records.source == source
        parts.append(cells(source, _episodes(units[own], size, records.day[own])))
    return np.vstack(parts)


def _first_value(units: Ints, size: int, claims: Ints, width: int) -> Ints:
    least = np.full(size, _LAST)
    np.minimum.at(least, units, claims)
    return np.where(least == _LAST, MISSING, least % max(width, 1))


def _episodes(units: Ints, size: int, day: NDArray[np.int32]) -> Ints:
    records = np.bincount(units, minlength=size)
    may_repeat = (day != MISSING) & (records[units] > 1)
    width = int(day.max(initial=0)) + 1
    visits = np.sort(units[may_repeat] * width + day[may_repeat])
    repeats = visits[1:][visits[1:] == visits[:-1]]
    return records - np.bincount(repeats // width, minlength=size)


def _add_up(keys: Sequence[Ints], counts: Ints | None = None) -> Ints:
    """The distinct rows of `keys`, sorted, with their number or summed counts as a last column."""
    shape = [int(key.max(initial=0)) - MISSING + 1 for key in keys]
    if prod(shape) > max(len(keys[0]), 2**16):
        frame = pd.DataFrame(dict(enumerate(keys))).assign(count=1 if counts is None else counts)
        return frame.groupby(list(range(len(keys))), as_index=False).sum().to_numpy(np.int64)
    places = np.zeros(len(keys[0]), np.int64)
    for key, width in zip(keys, shape, strict=True):
        places *= width
        places += key - MISSING
    totals = np.bincount(places, counts).astype(np.int64)
    used = np.flatnonzero(totals)
    return np.column_stack([*(k + MISSING for k in np.unravel_index(used, shape)), totals[used]])
