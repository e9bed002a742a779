"""`manifest.json`: all that is needed to repeat a run, and to tell that a file belongs to it."""

from __future__ import annotations

import hashlib
import json
import platform
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path, PureWindowsPath
from typing import Any

import pandas as pd

from uncounted._version import __version__
from uncounted.output.folder import FORMAT, FORMAT_VERSION, sha256
from uncounted.results import Cleaned, Linked, Run
from uncounted.study import Study

_LIBRARIES = ("numpy", "pandas", "pyarrow", "pythainlp", "python-calamine", "rapidfuzz", "scipy")
_PATH_KEYS = {"file", "persons", "rules", "decisions", "pairs", "survey"}


class Inputs:
    """The checksum of every file and DataFrame that a run reads."""

    def __init__(self) -> None:
        self._files: dict[Path, str] = {}
        self._frames: dict[str, str] = {}

    @property
    def paths(self) -> list[Path]:
        return list(self._files)

    def add_files(self, paths: Iterable[Path]) -> None:
        self._files |= {path: sha256(path) for path in paths if path not in self._files}

    def add_frame(self, name: str, frame: pd.DataFrame) -> None:
        digest = hashlib.sha256(repr(list(frame.columns)).encode())
        for _, column in frame.items():
            codes, values = pd.factorize(column.astype(str) if column.dtype == object else column)
            digest.update(codes.astype("<i8").tobytes())
            digest.update("\0".join(map(str, values.tolist())).encode(errors="replace"))
        self._frames[name] = digest.hexdigest()

    def add_study(self, study: Study, pairs: Mapping[str, pd.DataFrame]) -> None:
        """The study file, and all that it names besides the registers."""
        match, survey = study.match, study.estimate.survey
        named = [*(match.rules or ()), *match.decisions, *match.pairs.values(), survey]
        paths = [study.path, *(study.resolve(name) for name in named if isinstance(name, str))]
        self.add_files(path for path in paths if path and path.is_file())
        for tier, frame in pairs.items():
            self.add_frame(f"pairs of {tier}", frame)

    def describe(self) -> list[dict[str, str]]:
        files = sorted((path.name, checksum) for path, checksum in self._files.items())
        return [
            *({"file": name, "sha256": checksum} for name, checksum in files),
            *({"frame": name, "sha256": self._frames[name]} for name in sorted(self._frames)),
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
    content["notes"] = result.notes
    content["outputs"] = {name: hashlib.sha256(data).hexdigest() for name, data in outputs.items()}
    # Only `run` reads a survey into the settings; its file is among the inputs either way.
    origin["settings"] = {**settings, "estimate": {**settings["estimate"], "survey": None}}
    fingerprint = hashlib.sha256(json.dumps(origin).encode()).hexdigest()
    text = json.dumps(content, indent=2, ensure_ascii=False) + "\n"
    return text.encode(errors="backslashreplace"), fingerprint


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
