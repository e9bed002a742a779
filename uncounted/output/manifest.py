"""`manifest.json`: all that is needed to repeat a run, and to tell that a file belongs to it."""

from __future__ import annotations

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass
from importlib import metadata
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from uncounted._version import __version__
from uncounted.counts.samples import ALL
from uncounted.outcome import Cleaned, Linked, Run
from uncounted.output.folder import FORMAT, FORMAT_VERSION, sha256
from uncounted.study import Study

_LIBRARIES = ("numpy", "pandas", "pyarrow", "pythainlp", "python-calamine", "rapidfuzz", "scipy")
_PATH_KEYS = {"file", "persons", "rules", "decisions", "pairs", "survey"}


@dataclass(frozen=True)
class Inputs:
    """The checksum of every file and DataFrame that a run reads."""

    files: Mapping[Path, str]
    frames: Mapping[str, str]

    @classmethod
    def of(cls, paths: Iterable[Path], frames: Mapping[str, pd.DataFrame]) -> Inputs:
        files = {path: sha256(path) for path in paths}
        return cls(files, {name: _frame_checksum(frame) for name, frame in frames.items()})

    @classmethod
    def of_study(cls, study: Study, pairs: Mapping[str, pd.DataFrame]) -> Inputs:
        """The study file, and all that it names besides the registers."""
        match, survey = study.match, study.estimate.survey
        named = [*(match.rules or ()), *match.decisions, *match.pairs.values(), survey]
        paths = [study.path, *(study.resolve(name) for name in named if isinstance(name, str))]
        frames = {f"pairs of {tier}": frame for tier, frame in pairs.items()}
        return cls.of((path for path in paths if path and path.is_file()), frames)

    def __or__(self, other: Inputs) -> Inputs:
        return Inputs({**self.files, **other.files}, {**self.frames, **other.frames})

    def describe(self) -> list[dict[str, str]]:
        files = sorted((path.name, checksum) for path, checksum in self.files.items())
        return [
            *({"file": name, "sha256": checksum} for name, checksum in files),
            *({"frame": name, "sha256": self.frames[name]} for name in sorted(self.frames)),
        ]


def manifest(
    command: str, result: Cleaned, inputs: Inputs, outputs: Mapping[str, bytes]
) -> tuple[bytes, str]:
    """The file, and a fingerprint of the versions, settings and inputs that gave this result.

    It has no time of day, so the same study gives the same bytes.
    """
    study = result.study
    # `not_identifying` is left out, since it says that somebody on a list has those names.
    settings = study.model_dump(mode="json", exclude={"not_identifying"})
    origin = {
        "versions": _versions(),
        "seed": study.seed,
        "settings": _without_folders(settings),
        "inputs": inputs.describe(),
    }
    content: dict[str, Any] = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "command": command,
        "synthetic": study.synthetic,
        **origin,
        "lists": result.flow().to_dict("records"),
    }
    if isinstance(result, Linked):
        content |= {"tiers": list(result.linkage.persons), "accepted": result.linkage.accepted}
    if isinstance(result, Run):
        best = result.analysis.headline
        content["headline"] = best and {"tier": best.tier, "method": best.method}
        if best and best.stratum != ALL:
            content["headline"]["stratum"] = best.stratum
    content["notes"] = result.notes
    content["outputs"] = {name: hashlib.sha256(data).hexdigest() for name, data in outputs.items()}
    content["notices"] = [note.summary() for note in result.notes]
    if isinstance(result, Run):
        content["statement"] = asdict(result.analysis.statement)
    # Only `run` reads a survey into the settings; its file is among the inputs either way.
    origin["settings"] = {**settings, "estimate": {**settings["estimate"], "survey": None}}
    fingerprint = hashlib.sha256(json.dumps(origin).encode()).hexdigest()
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    return text.encode(errors="backslashreplace"), fingerprint


def _frame_checksum(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256(repr(list(frame.columns)).encode())
    for _, column in frame.items():
        codes, values = pd.factorize(column.astype(str) if column.dtype == object else column)
        digest.update(codes.astype("<i8").tobytes())
        digest.update("\0".join(map(str, values.tolist())).encode(errors="replace"))
    return digest.hexdigest()


def _versions() -> dict[str, str]:
    versions = {"uncounted": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _without_folders(value: Any, is_path: bool = False) -> Any:
    """An absolute path tells of the custodian's machine, so only its file's name is kept."""
    if isinstance(value, dict):
        return {k: _without_folders(v, is_path or k in _PATH_KEYS) for k, v in value.items()}
    if isinstance(value, list):
        return [_without_folders(each, is_path) for each in value]
    if is_path and isinstance(value, str) and PureWindowsPath(value).anchor:
        return PureWindowsPath(value).name
    return value
