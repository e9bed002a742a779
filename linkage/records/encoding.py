"""Cleaned lists as columns of integers, in an order that depends on their content alone."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from linkage.arrays import MISSING, Flags, Hashes, Ints, in_parallel, is_first, runs, scramble
from linkage.dates import age_on, is_whole, without_heaps
from linkage.errors import LinkageError
from linkage.locales import Locale
from linkage.numbering import Order
from linkage.records import birth_dates
from linkage.records.vocabulary import Vocabulary, encode_texts
from notices import Notice

NAMES = ("forename", "surname")
FURTHER_NAMES = ("middle_name", "second_surname")
_MOST_LISTS = 63  # a person's lists are the bits of one integer
_SHARED_VOCABULARIES = ((*NAMES, *FURTHER_NAMES, "alias"), ("national_id", "failed_id"))
_DATES = ("birth_date", "failed_birth_date", "date")
_STANDARD = (
    *(name for names in _SHARED_VOCABULARIES for name in names),
    *_DATES,
    *("sex", "age", "mother_forename", "code"),
)

# Derived columns. No field of the user's begins with a line break.
ANY_ID = "\nany id"
BORN = "\nborn"
BORN_SPAN = ("\nborn from", "\nborn until")
AGE_ON_ONE_DAY = "\nage on one day"
AGE_SPAN = ("\naged from", "\naged until")


@dataclass(frozen=True, eq=False)
class Records:
    """The records of all lists.

    Attributes:
        lists: Their names, in alphabetical order.
        source: Each record's list.
        columns: Codes or numbers, `MISSING` where there is none. Besides the fields: `ANY_ID`,
            valid or not; `BORN`, a whole birth date, possible or not, that is no heap; and the
            months of birth by the best evidence (`BORN_SPAN`) and by age alone (`AGE_SPAN`).
            Two derived ages are compared `AGE_ON_ONE_DAY`, so that no birthday parts them.
        fingerprints: A hash of each record's content, by which samples are chosen.
        counted: One record of each obvious person, so that repeat visits make no name common.
        has: For each field, whether each list has any value of it.
    """

    locale: Locale
    lists: tuple[str, ...]
    source: Ints = field(repr=False)
    columns: Mapping[str, Ints] = field(repr=False)
    vocabularies: Mapping[str, Vocabulary] = field(repr=False)
    fingerprints: Hashes = field(repr=False)
    counted: Flags = field(repr=False)
    has: Mapping[str, Flags] = field(repr=False)
    own_fields: tuple[str, ...]
    notes: tuple[Notice, ...]

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, name: str) -> Ints:
        return self.columns.get(name, np.broadcast_to(np.int32(MISSING), len(self)))

    def known(self, name: str) -> Flags:
        """Whether each record has a value."""
        return np.asarray(self[name] != MISSING)

    def lists_with(self, name: str) -> Flags:
        """Whether each list has any value."""
        return self.has.get(name, np.zeros(len(self.lists), dtype=bool))

    def hashes(self, names: Sequence[str]) -> Hashes:
        """Equal for records that agree on all these fields, in being missing too."""
        present = [self[name] for name in names if name in self.columns]
        return scramble(*present) if present else np.zeros(len(self), dtype=np.uint64)

    def content(self, name: str, rows: Ints) -> Ints:
        """Some records' values, as numbers that no other record can change. All must have one."""
        words = self.vocabularies.get(name)
        return words.hashes[self[name][rows]] if words else self[name][rows]

    def take(self, rows: Ints) -> Records:
        """Some of the records, with the vocabularies of all."""
        columns = {name: column[rows] for name, column in self.columns.items()}
        return replace(
            self,
            source=self.source[rows],
            columns=columns,
            fingerprints=self.fingerprints[rows],
            counted=self.counted[rows],
        )

    def with_columns(
        self, columns: Mapping[str, Ints], vocabularies: Mapping[str, Vocabulary]
    ) -> Records:
        """These columns as well, except those that are empty."""
        filled = {name: column for name, column in columns.items() if (column != MISSING).any()}
        return replace(
            self,
            columns={**self.columns, **filled},
            vocabularies={**self.vocabularies, **vocabularies},
        )

    def filled(self, rows: Ints, root: Ints) -> Records:
        """Some of the records, with each missing value taken from another of the same person."""
        wanted = np.zeros(len(self), dtype=bool)
        wanted[root[rows]] = True
        others, taken = np.flatnonzero(wanted[root]), self.take(rows)
        for name, column in taken.columns.items():
            givers, gaps = others[self[name][others] != MISSING], np.flatnonzero(column == MISSING)
            givers = givers[is_first(root[givers])]
            of_person = np.full(len(self), MISSING, dtype=np.int32)
            of_person[root[givers]] = self[name][givers]
            column[gaps] = of_person[root[rows[gaps]]]
        return taken


def encode(
    lists: Mapping[str, pd.DataFrame], locale: Locale, threads: int = 1
) -> tuple[Records, Order]:
    """The records, and how their order stands to that of the lists as they were given."""
    if not 1 <= len(lists) <= _MOST_LISTS:
        raise LinkageError(f"There are {len(lists)} lists. Give from 1 to {_MOST_LISTS}.")
    names = tuple(sorted(lists))
    frames = list(lists.values())
    source = np.repeat([names.index(name) for name in lists], [len(frame) for frame in frames])
    fields = sorted({str(name) for frame in frames for name in frame.columns})
    columns, vocabularies = _encode_fields(frames, fields, locale, threads)
    columns = {name: column for name, column in columns.items() if (column != MISSING).any()}

    position, fingerprints = _content_order(source, columns, vocabularies)
    source = source[position].astype(np.uint8)
    ordered = in_parallel(lambda column: column.take(position), columns.values(), threads)
    columns = dict(zip(columns, ordered, strict=True))
    members = [source == number for number in range(len(names))]
    has = {
        name: np.array([np.any(column != MISSING, where=own) for own in members])
        for name, column in columns.items()
    }
    own = tuple(name for name in columns if name not in _STANDARD)
    everyone = np.ones(len(source), dtype=bool)
    records = Records(
        locale, names, source, columns, vocabularies, fingerprints, everyone, has, own, ()
    )
    place: Ints = np.empty(len(position), dtype=np.int32)
    place[position] = np.arange(len(position))
    return _with_derived_columns(records), Order(position, place)


def _encode_fields(
    frames: Sequence[pd.DataFrame], fields: Sequence[str], locale: Locale, threads: int
) -> tuple[dict[str, Ints], dict[str, Vocabulary]]:
    def lay_out(name: str, parts: list[Ints]) -> Ints:
        return np.concatenate(
            [parts.pop(0) if name in frame else np.full(len(frame), MISSING) for frame in frames],
            dtype=np.int32,
        )

    def of(name: str) -> list[pd.Series[str]]:
        return [frame[name] for frame in frames if name in frame]

    def encode_group(names: Sequence[str]) -> tuple[Vocabulary, dict[str, Ints]]:
        spoken = names[0] in (*_SHARED_VOCABULARIES[0], "mother_forename")
        vocabulary, coded = encode_texts(
            [column for name in names for column in of(name)],
            sound_keys=locale.sound_keys if spoken else None,
            digits=names[0] in _SHARED_VOCABULARIES[1],
            threads=threads,
        )
        return vocabulary, {name: lay_out(name, coded) for name in names}

    columns = {}
    for name in _DATES:
        columns[name] = lay_out(name, [birth_dates.date_numbers(column) for column in of(name)])
    ages = [
        pd.to_numeric(column).astype("Int32").to_numpy(np.int32, na_value=-1)
        for column in of("age")
    ]
    columns["age"] = lay_out("age", ages)
    groups = [[name for name in names if name in fields] for names in _SHARED_VOCABULARIES]
    taken = {*columns, *(name for names in groups for name in names)}
    groups = [names for names in groups if names] + [[n] for n in fields if n not in taken]
    vocabularies: dict[str, Vocabulary] = {}
    for vocabulary, coded in in_parallel(encode_group, groups, threads):
        columns |= coded
        vocabularies |= dict.fromkeys(coded, vocabulary)
    return dict(sorted(columns.items())), vocabularies


def _content_order(
    source: Ints, columns: Mapping[str, Ints], vocabularies: Mapping[str, Vocabulary]
) -> tuple[Ints, Hashes]:
    """The order, and the fingerprints in it.

    Ties between links are settled in this order. It also keeps a surname's records close.
    """
    contents = {
        name: np.append(vocabularies[name].hashes, np.uint64(0))[column]
        if name in vocabularies
        else column
        for name, column in columns.items()
    }
    keys = scramble(source, *contents.values())
    if "surname" in contents:
        keys = contents["surname"] >> np.uint64(48) << np.uint64(48) | keys >> np.uint64(16)
    position = np.argsort(keys)
    keys = keys[position]
    return position, scramble(keys, runs(keys)[2])


def _with_derived_columns(records: Records) -> Records:
    ids = records["national_id"]
    named = records.known("forename") & records.known("surname") | records.known("code")
    identity = [*NAMES, "birth_date", "code", *(() if named.any() else records.own_fields)]
    counted = is_first(records.hashes(identity)) | (~named & named.any())
    counted &= is_first(ids) | (ids == MISSING)

    failed = records["failed_birth_date"]
    trusted = without_heaps(records["birth_date"], counted)
    whole = np.where(is_whole(trusted), trusted, failed)
    dates, undated = _dates_for_ages(records)
    aged = _birth_span_by_age(records["age"], dates, undated)
    born = [
        np.where(trusted != MISSING, by_date, by_age)
        for by_date, by_age in zip(birth_dates.span(trusted), aged, strict=True)
    ]
    derived = {
        ANY_ID: np.where(ids != MISSING, ids, records["failed_id"]),
        BORN: whole,
        **dict(zip((*BORN_SPAN, *AGE_SPAN), (*born, *aged), strict=True)),
    }
    ages, has_ages, notes = _derive_ages(records, dates)
    derived |= ages
    columns = {
        name: column.astype(np.int32, copy=False)
        for name, column in {**records.columns, **derived}.items()
        if name not in ("date", "failed_birth_date") and (column != MISSING).any()
    }
    vocabularies = dict(records.vocabularies)
    if ANY_ID in columns:
        vocabularies[ANY_ID] = vocabularies.get("national_id") or vocabularies["failed_id"]
    has = {**records.has, "age": has_ages}
    return replace(
        records, columns=columns, vocabularies=vocabularies, counted=counted, has=has, notes=notes
    )


def _dates_for_ages(records: Records) -> tuple[Ints, Flags]:
    """Each record's date, or else what is usual for its list or the study; and which those are."""
    evidence = (records["date"], records["birth_date"], records["age"])
    dates, undated = records["date"].copy(), ~records.known("date")
    if undated.any():
        usual = [
            birth_dates.usual_date(*(column[records.source == number] for column in evidence))
            for number in range(len(records.lists))
        ]
        overall = birth_dates.usual_date(*evidence)
        by_list = np.array([overall if date == MISSING else date for date in usual])
        dates[undated] = by_list[records.source[undated]]
    return dates, undated


def _birth_span_by_age(ages: Ints, dates: Ints, undated: Flags) -> tuple[Ints, Ints]:
    if (dates == MISSING).all():
        # Ages can then be compared with each other only, so they go far from any birth date.
        dates = np.full(len(ages), 90_000_701)
    first, last = birth_dates.span(dates)
    slack = np.where(undated, 6, 0)
    known = ages != MISSING
    return (
        np.where(known, first - 12 * (ages + 1) - slack, MISSING),
        np.where(known, last - 12 * ages + slack, MISSING),
    )


def _derive_ages(
    records: Records, dates: Ints
) -> tuple[dict[str, Ints], Flags, tuple[Notice, ...]]:
    """Ages for the rules, from birth dates in the lists that give none."""
    has_ages = records.lists_with("age")
    lacking = ~has_ages & records.lists_with("birth_date")
    if not lacking.any() or (has_ages.any() and (dates == MISSING).all()):
        return {}, has_ages, ()
    born, derived = records["birth_date"], lacking[records.source]
    on_one_day = np.where(
        derived & (born != MISSING), born.max() // 10_000 - born // 10_000, MISSING
    )
    columns = {"age": on_one_day}
    if has_ages.any():
        on_its_day = np.where(derived, age_on(dates, born), records["age"])
        columns = {"age": on_its_day, AGE_ON_ONE_DAY: on_one_day}
    names = [name for name, lacks in zip(records.lists, lacking, strict=True) if lacks]
    return columns, has_ages | lacking, (Notice("age-derived-for-rules", lists=names),)
