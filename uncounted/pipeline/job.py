"""What a command is given: its study and options, checked before any register is read."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TypedDict

import pandas as pd
import pyarrow as pa

from estimation.errors import EstimationError
from linkage.errors import LinkageError
from uncounted.counts.survey import load_survey
from uncounted.errors import InputError
from uncounted.output.folder import OutputFolder, open_output
from uncounted.output.manifest import Inputs
from uncounted.pipeline.counting import check_settings
from uncounted.pipeline.match_files import MatchFiles, read_match_files
from uncounted.progress import Journal, Observer
from uncounted.study import Study, StudySource, load_study
from uncounted.study.released_fields import refuse_renamed_identities

Folder = str | os.PathLike[str] | None


class Options(TypedDict, total=False):
    """What every stage of the pipeline takes besides its study and folder.

    Attributes:
        lists: DataFrames by list name, in place of the study's files.
        pairs: Another linker's pairs by tier name, as in `[match.pairs]`.
        threads: By default, one a core. The results do not depend on it.
        observer: Hears of progress and notes as they come.
    """

    lists: Mapping[str, pd.DataFrame] | None
    pairs: Mapping[str, pd.DataFrame] | None
    threads: int | None
    observer: Observer | None


@dataclass(frozen=True, repr=False)
class Job:
    """What the stages share. Only the journal changes, and only in the caller's thread.

    Attributes:
        frames: DataFrames in place of files, by list name.
        inputs: The checksums of the study and of the files that it names, registers aside.
        folder: None if nothing is to be written.
    """

    study: Study
    frames: Mapping[str, pd.DataFrame]
    match_files: MatchFiles
    inputs: Inputs
    threads: int
    journal: Journal
    folder: OutputFolder | None

    @property
    def own_fields(self) -> list[str]:
        """Fields that the study names, and so needs no mapping for where a header is the same."""
        study = self.study
        kept = [*study.cases.keep, *(field for one in study.lists.values() for field in one.keep)]
        shown = [*study.estimate.fields_used, *study.release.fields_used]
        ladders = [rule for rule in self.match_files.rules or () if not isinstance(rule, str)]
        tested = [*study.match.keywords, *(name for ladder in ladders for name in ladder.fields)]
        coded = study.code.chosen.fields if study.code.chosen else ()
        return list(dict.fromkeys([*kept, *tested, *shown, *coded]))


@contextmanager
def start(
    source: StudySource, out: Folder, options: Options, *, survey: bool = False
) -> Iterator[Job]:
    """Take the output folder. Whatever a library refuses meanwhile becomes an InputError."""
    _check_options(options)
    frames, pairs = options.get("lists") or {}, options.get("pairs") or {}
    journal = Journal(options.get("observer") or Observer())
    threads = options.get("threads") or _cores()
    try:
        study = load_study(source, lists=frames)
        journal.note(*study.notes)
        check_settings(study.estimate, study.release)
        refuse_renamed_identities(study)
        match_files, inputs = read_match_files(study, pairs), Inputs.of_study(study, pairs)
        journal.note(*match_files.notes)
        if survey:
            study = study.model_copy(update={"estimate": load_survey(study.estimate, study.base)})
        with ExitStack() as stack:
            stack.callback(pa.set_cpu_count, pa.cpu_count())
            pa.set_cpu_count(threads)
            opened = nullcontext() if out is None else open_output(Path(out), journal.warn)
            folder = stack.enter_context(opened)
            yield Job(study, frames, match_files, inputs, threads, journal, folder)
    except (LinkageError, EstimationError) as refusal:
        raise InputError(str(refusal)) from None


def _check_options(options: Options) -> None:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected argument {name!r}; use {', '.join(Options.__annotations__)}")
    threads = options.get("threads")
    if threads is not None and threads < 1:
        raise InputError("`threads` must be 1 or more.")
    for key, frames in (("lists", options.get("lists")), ("pairs", options.get("pairs"))):
        is_named = isinstance(frames, Mapping) and all(
            isinstance(name, str) and isinstance(frame, pd.DataFrame)
            for name, frame in frames.items()
        )
        if frames is not None and not is_named:
            raise InputError(f'`{key}` must give DataFrames by name, as in {{"a": frame}}.')


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
