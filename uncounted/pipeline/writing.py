"""The last stage: private files in the background, then the checked public ones, all at once."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from uncounted.disclosure.screening import screen_files
from uncounted.output.folder import PRIVATE
from uncounted.output.manifest import Inputs, manifest
from uncounted.output.switch import MANIFEST, Chunks
from uncounted.pipeline.job import Job
from uncounted.release import release_files
from uncounted.report import report_files
from uncounted.report.formats import render
from uncounted.results import Cleaned, Run

Result = TypeVar("Result", bound=Cleaned)


class Writer:
    """Writes one command's files, if the job has a folder. `public` are those known by name."""

    def __init__(self, job: Job, command: str, public: Sequence[str] = ()) -> None:
        self._job, self._folder, self._command = job, job.folder, command
        self._waiting: dict[str, Chunks] = {}
        if self._folder:
            self._folder.refuse_foreign([MANIFEST, *public])

    def add_private(self, files: Mapping[str, Chunks]) -> None:
        """Add files under `private/` to those that `begin` will write."""
        if self._folder:
            self._waiting |= {f"{PRIVATE}/{name}": chunks for name, chunks in files.items()}
            self._folder.refuse_foreign(self._waiting)

    def begin(self) -> None:
        """Write the waiting files in the background. Call it where a core is about to be idle."""
        while self._folder and self._waiting:
            name = next(iter(self._waiting))
            self._folder.stage(name, self._waiting.pop(name))

    def finish(self, result: Result, inputs: Inputs, labels: Sequence[str] = ()) -> Result:
        """Check what is to leave `private/`, but for cleared `labels`, and put the run in place."""
        if self._folder is None:
            return result
        self.begin()
        progress, files = self._job.journal.progress, {}
        if isinstance(result, Run):
            progress("drawing the report", 0)
            secret = self._folder.secret() if result.study.release.persons else None
            files = _public_files(result, secret)
        progress("checking and writing", 0)
        files[MANIFEST], fingerprint = manifest(self._command, result, inputs, files)
        screen_files(files, result, labels, inputs.files)
        for name, content in files.items():
            self._folder.stage(name, [content])
        whole = isinstance(result, Run)
        self._folder.commit(fingerprint=fingerprint, whole=whole, inputs=inputs.files)
        return replace(result, out=self._folder.path)


def _public_files(run: Run, secret: bytes | None) -> dict[str, bytes]:
    study = run.study
    release = release_files(
        run.analysis,
        study.release,
        title=study.title,
        synthetic=study.synthetic,
        lists=run.records,
        linkage=run.linkage,
        secret=secret,
    )
    return {
        "sensitivity.csv": render(run.analysis, "csv").encode(),
        **{f"release/{name}": content for name, content in release.items()},
        **report_files(run, mask=study.mask, formats=study.report.charts),
    }
