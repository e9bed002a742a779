"""The stage that reads and cleans the lists, and keeps the rows that are cases."""

from __future__ import annotations

import difflib
import sys
from collections import Counter
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations

import pandas as pd
import pyarrow as pa

from linkage.cleaning import FIELDS, CleanList, clean, drop_shared_ids, select
from linkage.errors import LinkageError
from notices.wording import nearest, some
from uncounted.errors import InputError
from uncounted.output import private_files
from uncounted.output.file_names import file_stems
from uncounted.pipeline.job import Job
from uncounted.reading import RawList, read_lists
from uncounted.results import Cleaned, StudyList
from uncounted.study import Study
from uncounted.study.model import ListSettings

_STAGE = "reading and cleaning"
_TRUTH = "(truth)"


def prepare_lists(job: Job) -> Cleaned:
    """Every list, ready to be linked."""
    study = job.study
    for name in job.frames.keys() - study.lists.keys():
        raise InputError(f"The study has no list {name!r}. {nearest(name, study.lists)}")
    read = _read_all(job)
    for name, count in Counter(source.name for source, _ in read).items():
        if count > 1:
            raise InputError(f"`split` makes a second list called {name!r}. Rename the other.")
    cleaned = drop_shared_ids({source.name: one for source, one in read})
    _check_conditions(study, read)
    lists = {source.name: _cases(job, source, cleaned[source.name]) for source, _ in read}
    job.note(_notes_on_codes(cleaned, study))
    pa.default_memory_pool().release_unused()

    for name, stem in file_stems(lists).items():
        job.save_private(f"clean/{stem}.csv", private_files.clean_list(lists[name]))
    job.save_private("problems.csv", private_files.problems(lists))
    if job.command == "clean":
        job.save_private("set_aside.csv", private_files.set_aside(lists, None))
    return Cleaned(study, lists, job.notes, None)


def _read_all(job: Job) -> list[tuple[RawList, CleanList]]:
    """A list a thread. Their results are taken in order, so the notes do not depend on timing."""
    job.observer.progress(_STAGE, 0)
    read = []
    pool = ThreadPoolExecutor(job.threads)
    try:
        tasks = [pool.submit(_read_and_clean, job, name) for name in job.study.lists]
        for done, task in enumerate(tasks, start=1):
            read += task.result()
            job.observer.progress(_STAGE, done / len(tasks))
    finally:
        # Only Ctrl-C is too urgent to wait for the lists that are under way.
        pool.shutdown(wait=not isinstance(sys.exception(), KeyboardInterrupt), cancel_futures=True)
    return read


def _read_and_clean(job: Job, name: str) -> list[tuple[RawList, CleanList]]:
    """The raw values are let go here, as soon as they are cleaned."""
    study, settings = job.study, job.study.lists[name]
    sources = read_lists(
        {name: _with_truth(settings, job.truth_column)},
        base=study.base,
        locale=study.locale,
        frames=job.frames,
        wanted=[field for field in job.own_fields if field != job.truth_column],
    )
    job.inputs.add_files(sources[0].paths)
    if job.folder and name in job.frames:
        job.inputs.add_frame(name, job.frames[name])
    read = []
    for source in sources:
        if job.truth_column:
            job.truth[source.name] = source.frame.pop(_TRUTH)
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
        read.append((replace(source, frame=pd.DataFrame(columns=source.frame.columns)), cleaned))
    return read


def _with_truth(settings: ListSettings, header: str | None) -> ListSettings:
    """The truth is read under a name of its own, and as none of the user's fields."""
    if header is None:
        return settings
    columns = {f: h for f, h in settings.columns.items() if header not in h or f in FIELDS}
    return settings.model_copy(update={"columns": {**columns, _TRUTH: (header,)}})


def _check_conditions(study: Study, read: list[tuple[RawList, CleanList]]) -> None:
    """A condition that no list can be held to is a slip that would count the wrong people."""
    fields: dict[str, dict[str, None]] = {name: {} for name in study.lists}
    for source, cleaned in read:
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


def _notes_on_near_fields(source: RawList) -> Iterator[str]:
    """Any name may be a field of the user's own, so a misspelt one cannot be refused."""
    absent = [field for field in FIELDS if field not in source.frame]
    for name in source.frame.columns.difference(list(FIELDS)):
        for near in difflib.get_close_matches(name, absent, n=1, cutoff=0.85):
            yield (
                f"`lists.{source.origin}.columns.{name}` is taken as a field of your own. "
                f"Did you mean `{near}`?"
            )


def _notes_on_codes(cleaned: Mapping[str, CleanList], study: Study) -> Iterator[str]:
    """Why lists of names and lists of codes would not meet."""
    coded = [name for name, one in cleaned.items() if one.completeness.get("code")]
    named = [
        name
        for name, one in cleaned.items()
        if one.completeness.get("forename") or one.completeness.get("surname")
    ]
    uncoded = [name for name in named if name not in coded]
    if uncoded and set(coded) - set(named) and study.code.chosen is None:
        yield (
            f"There are names but no codes in {some(uncoded)}. To build the other lists' codes "
            "there, set `scheme` or `template` under [code], and map the fields that it needs."
        )
    lengths = {name: _code_lengths(cleaned[name].records["code"]) for name in coded}
    for first, second in combinations(coded, 2):
        if lengths[first].isdisjoint(lengths[second]):
            yield (
                f"No code of {first} is as long as any of {second}, so none can be the same. "
                "Check the columns, and the `scheme` or `template` under [code]."
            )


def _code_lengths(codes: pd.Series[str]) -> set[int]:
    return set(codes.astype("category").cat.categories.str.len().unique())


def _cases(job: Job, source: RawList, cleaned: CleanList) -> StudyList:
    name, cases = source.name, job.study.cases
    keep = {**cases.keep, **job.study.lists[source.origin].keep}
    left_out, notes = select(cleaned.records, window=cases.window, age=cases.age, keep=keep)
    job.note([*source.notes, *_notes_on_near_fields(source)])
    heaps = {str(heap) for heap in cleaned.heaps}
    for note in (*cleaned.notes, *notes):
        job.note([f"{name}: {note}"], aloud=note not in heaps)
    is_case = left_out.isna().to_numpy(dtype=bool)
    if not is_case.all():
        counts = left_out.value_counts().items()
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in counts)
        if not is_case.any():
            raise InputError(
                f"List {name!r} is empty after the case definition ({reasons}). Widen [cases] or "
                "the list's `keep`, or take the list out of the study."
            )
        job.note([f"{name}: rows left out by the case definition ({reasons})."])
    if job.truth_column:
        job.truth[name] = job.truth[name][is_case]
    records = cleaned.records if is_case.all() else cleaned.records[is_case]
    return StudyList(source, cleaned, left_out, records)
