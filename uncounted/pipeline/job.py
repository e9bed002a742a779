"""One command at work: its study, who hears of it, and the folder that it writes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypedDict, TypeVar

import pandas as pd
import pyarrow as pa

from estimation.errors import EstimationError
from linkage.errors import LinkageError
from uncounted.counts.survey import load_survey
from uncounted.disclosure.screening import screen_files
from uncounted.errors import InputError
from uncounted.output.folder import Chunks, OutputFolder, open_output
from uncounted.output.manifest import Inputs, manifest
from uncounted.output.switch import MANIFEST
from uncounted.pipeline.counting import check_settings
from uncounted.pipeline.match_files import MatchFiles, read_match_files
from uncounted.progress import Observer
from uncounted.results import Cleaned, Run
from uncounted.study import Study, StudySource, load_study
from uncounted.study.released_fields import refuse_renamed_identities

Folder = str | os.PathLike[str] | None
Result = TypeVar("Result", bound=Cleaned)

_FIXED_NAMES = {
    "clean": (MANIFEST,),
    "link": (MANIFEST,),
    "run": (MANIFEST, "report.html", "sensitivity.csv"),
}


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


@dataclass(repr=False)
class Job:
    """What the stages share.

    Attributes:
        frames: DataFrames in place of files, by list name.
        folder: None if nothing is to be written.
        labels: The values of the user's fields that have been cleared for release.
        truth_column: For `score`, the header of the column that tells who is who.
        truth: That column, by list. It is kept out of the records, so that linking cannot use it.
        waiting: Private files that are not yet being written.
    """

    command: str
    study: Study
    frames: Mapping[str, pd.DataFrame]
    threads: int
    observer: Observer
    folder: OutputFolder | None = None
    match_files: MatchFiles = field(default_factory=MatchFiles)
    inputs: Inputs = field(default_factory=Inputs)
    notes: tuple[str, ...] = ()
    labels: Sequence[str] = ()
    truth_column: str | None = None
    truth: dict[str, pd.Series[str]] = field(default_factory=dict)
    waiting: dict[str, Chunks] = field(default_factory=dict)

    def note(self, messages: Iterable[str], *, aloud: bool = True) -> None:
        """Keep these for the manifest and the report and, if `aloud`, tell the user now."""
        for message in messages:
            if message not in self.notes:
                self.notes += (message,)
                if aloud:
                    self.observer.warn(message)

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

    def save_private(self, name: str, chunks: Chunks) -> None:
        """Add a file under `private/` to those that `begin_writing` will write."""
        if self.folder and self.command != "review":
            self.folder.refuse_foreign([f"private/{name}"])
            self.waiting[f"private/{name}"] = chunks

    def begin_writing(self) -> None:
        """Write the waiting files in the background. Call it where a core is about to be idle."""
        while self.folder and self.waiting:
            name = next(iter(self.waiting))
            self.folder.stage(name, self.waiting.pop(name))

    def finish(self, result: Result, public: Mapping[str, bytes] | None = None) -> Result:
        """Check what is to leave `private/`, and put this run in place of the one before."""
        if self.folder is None:
            return result
        self.observer.progress("checking and writing", 0)
        self.begin_writing()
        files = dict(public or {})
        files[MANIFEST], fingerprint = manifest(self.command, result, self.inputs, files)
        screen_files(files, result, self.labels, self.inputs.paths)
        for name, content in files.items():
            self.folder.stage(name, [content])
        self.folder.commit(
            fingerprint=fingerprint, whole=isinstance(result, Run), inputs=self.inputs.paths
        )
        return replace(result, out=self.folder.path)


@contextmanager
def start(command: str, source: StudySource, out: Folder, options: Options) -> Iterator[Job]:
    """A command's job. Whatever a library refuses during it reaches the user as an InputError."""
    try:
        with _opened(command, source, out, options) as job:
            yield job
    except (LinkageError, EstimationError) as refusal:
        raise InputError(str(refusal)) from None


@contextmanager
def _opened(command: str, source: StudySource, out: Folder, options: Options) -> Iterator[Job]:
    """Check all that can be checked before a register is read, and take the output folder."""
    _check_options(options)
    frames = options.get("lists") or {}
    study = load_study(source, lists=frames)
    job = Job(
        command=command,
        study=study,
        frames=frames,
        threads=options.get("threads") or _cores(),
        observer=options.get("observer") or Observer(),
    )
    job.note(study.notes)
    check_settings(study.estimate, study.release)
    refuse_renamed_identities(study)
    job.match_files = read_match_files(study, options.get("pairs") or {})
    job.note(job.match_files.notes)
    if command in ("run", "score"):
        job.study = study.model_copy(update={"estimate": load_survey(study.estimate, study.base)})
    job.inputs.add_study(study, options.get("pairs") or {})
    with ExitStack() as stack:
        stack.callback(pa.set_cpu_count, pa.cpu_count())
        pa.set_cpu_count(job.threads)
        if out is not None:
            job.folder = stack.enter_context(open_output(Path(out), job.observer.warn))
            job.folder.refuse_foreign(_FIXED_NAMES.get(command, ()))
        if job.folder and command == "run":
            from uncounted.report import check_formats

            check_formats(study.report.charts)
        yield job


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
