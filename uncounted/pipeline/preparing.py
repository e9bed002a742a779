"""The stage that reads and cleans the lists, and keeps the rows that are cases."""

from __future__ import annotations

import difflib
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import pandas as pd
import pyarrow as pa

from linkage.cleaning import FIELDS, CleanList, clean, drop_shared_ids, select
from linkage.errors import LinkageError
from notices import Notice
from notices.wording import nearest, some
from uncounted.errors import InputError
from uncounted.outcome import StudyList
from uncounted.output.manifest import Inputs
from uncounted.pipeline.job import Job
from uncounted.reading import RawList, read_lists
from uncounted.results import Cleaned
from uncounted.study import Study
from uncounted.study.model import ListSettings

_STAGE = "reading and cleaning"
_TRUTH = "(truth)"


class Prepared(NamedTuple):
    """`truth` tells who each case is. It is kept out of the records, so linking cannot use it."""

    cleaned: Cleaned
    inputs: Inputs
    truth: pd.Series[str] | None


class _Read(NamedTuple):
    source: RawList
    cleaned: CleanList
    truth: pd.Series[str] | None


def prepare_lists(job: Job, truth: str | None = None) -> Prepared:
    """Every list, ready to be linked. `truth` is the header of a column of true identities."""
    study = job.study
    for name in job.frames.keys() - study.lists.keys():
        raise InputError(f"The study has no list {name!r}. {nearest(name, study.lists)}")
    read, inputs = _read_all(job, truth)
    for name, count in Counter(one.source.name for one in read).items():
        if count > 1:
            raise InputError(f"`split` makes a second list called {name!r}. Rename the other.")
    cleaned = drop_shared_ids({one.source.name: one.cleaned for one in read})
    _check_conditions(study, read)
    lists = {source.name: _cases(job, source, cleaned[source.name]) for source, *_ in read}
    job.journal.note(*_notes_on_codes(cleaned, study))
    pa.default_memory_pool().release_unused()
    known = [one.truth[lists[one.source.name].is_case] for one in read if one.truth is not None]
    everyone = pd.concat(known, ignore_index=True) if known else None
    return Prepared(Cleaned(study, lists, job.journal.notes, None), inputs, everyone)


def _read_all(job: Job, truth: str | None) -> tuple[list[_Read], Inputs]:
    """A list a thread. Their results are taken in order, so the notes do not depend on timing."""
    job.journal.progress(_STAGE, 0)
    read, inputs = [], job.inputs
    pool = ThreadPoolExecutor(job.threads)
    try:
        tasks = [pool.submit(_read_and_clean, job, name, truth) for name in job.study.lists]
        for done, task in enumerate(tasks, start=1):
            own, checksums = task.result()
            read += own
            inputs |= checksums
            job.journal.progress(_STAGE, done / len(tasks))
    finally:
        # Only Ctrl-C is too urgent to wait for the lists that are under way.
        pool.shutdown(wait=not isinstance(sys.exception(), KeyboardInterrupt), cancel_futures=True)
    return read, inputs


def _read_and_clean(job: Job, name: str, truth: str | None) -> tuple[list[_Read], Inputs]:
    """The raw values are let go here, as soon as they are cleaned."""
    study, settings = job.study, job.study.lists[name]
    sources = read_lists(
        {name: _with_truth(settings, truth)},
        base=study.base,
        locale=study.locale,
        frames=job.frames,
        wanted=[field for field in job.own_fields if field != truth],
    )
    frames = {name: job.frames[name]} if job.folder and name in job.frames else {}
    inputs = Inputs.of(sources[0].paths, frames)
    read = []
    for source in sources:
        known = source.frame.pop(_TRUTH) if truth else None
        try:
            cleaned = clean(
                source.frame,
                locale=study.locale,
                date_order=settings.date_order,
                era=settings.era,
                code=study.code.chosen,
            )
        except LinkageError as error:
            where = source.paths[0].name if source.paths else "a DataFrame"
            raise InputError(f"List {source.name!r} ({where}): {error}") from None
        emptied = replace(source, frame=pd.DataFrame(columns=source.frame.columns))
        read.append(_Read(emptied, cleaned, known))
    return read, inputs


def _with_truth(settings: ListSettings, header: str | None) -> ListSettings:
    """The truth is read under a name of its own, and as none of the user's fields."""
    if header is None:
        return settings
    columns = {f: h for f, h in settings.columns.items() if header not in h or f in FIELDS}
    return settings.model_copy(update={"columns": {**columns, _TRUTH: (header,)}})


def _check_conditions(study: Study, read: list[_Read]) -> None:
    """A condition that no list can be held to is a slip that would count the wrong people."""
    fields: dict[str, dict[str, None]] = {name: {} for name in study.lists}
    for source, cleaned, _ in read:
        fields[source.origin] |= dict.fromkeys(cleaned.completeness)
    anywhere = {field: None for own in fields.values() for field in own}
    _check_keep("cases.keep", study.cases.keep, anywhere)
    for name, settings in study.lists.items():
        _check_keep(f"lists.{name}.keep", settings.keep, fields[name])
    for key, needed in (("window", ["date"]), ("age", ["age", "birth_date"])):
        if getattr(study.cases, key) and not anywhere.keys() & needed:
            raise InputError(
                f"`cases.{key}` needs the field {' or '.join(needed)}, and no list has it. "
                f"Map a column to it under `columns`, or remove `{key}`."
            )


def _check_keep(key: str, keep: Mapping[str, object], fields: Mapping[str, None]) -> None:
    for field in keep.keys() - fields.keys():
        raise InputError(
            f"`{key}`: there is no field {field!r}. {nearest(field, fields)} "
            "A field of your own is mapped under the list's `columns`."
        )


def _notes_on_near_fields(source: RawList) -> Iterator[Notice]:
    """Any name may be a field of the user's own, so a misspelt one cannot be refused."""
    absent = [field for field in FIELDS if field not in source.frame]
    for name in source.frame.columns.difference(list(FIELDS)):
        for near in difflib.get_close_matches(name, absent, n=1, cutoff=0.85):
            yield Notice("field-may-be-misspelt", list=source.origin, field=name, near=near)


def _notes_on_codes(cleaned: Mapping[str, CleanList], study: Study) -> Iterator[Notice]:
    """Why lists of names and lists of codes would not meet."""
    coded = [name for name, one in cleaned.items() if one.completeness.get("code")]
    named = [
        name
        for name, one in cleaned.items()
        if one.completeness.get("forename") or one.completeness.get("surname")
    ]
    uncoded = [name for name in named if name not in coded]
    if uncoded and set(coded) - set(named) and study.code.chosen is None:
        yield Notice("names-without-codes", lists=some(uncoded))
    lengths = {name: _code_lengths(cleaned[name].records["code"]) for name in coded}
    for first, second in combinations(coded, 2):
        if lengths[first].isdisjoint(lengths[second]):
            yield Notice("code-lengths-differ", first=first, second=second)


def _code_lengths(codes: pd.Series[str]) -> set[int]:
    return set(codes.astype("category").cat.categories.str.len().unique())


def _cases(job: Job, source: RawList, cleaned: CleanList) -> StudyList:
    name, cases = source.name, job.study.cases
    keep = {**cases.keep, **job.study.lists[source.origin].keep}
    left_out, notes = select(cleaned.records, window=cases.window, age=cases.age, keep=keep)
    job.journal.note(*source.notes, *_notes_on_near_fields(source))
    for note in (*cleaned.notes, *notes):
        job.journal.note(Notice("about", subject=name, notice=note), aloud=note.code != "heap")
    is_case = left_out.isna().to_numpy(dtype=bool)
    if not is_case.all():
        counts = left_out.value_counts().items()
        reasons = [Notice("reason-and-rows", reason=reason, rows=rows) for reason, rows in counts]
        if not is_case.any():
            raise InputError(
                f"List {name!r} is empty after the case definition ({'; '.join(reasons)}). "
                "Widen [cases] or the list's `keep`, or take the list out of the study."
            )
        job.journal.note(Notice("rows-not-cases", list=name, reasons=reasons))
    records = cleaned.records if is_case.all() else cleaned.records[is_case]
    return StudyList(source, cleaned, left_out, records)
