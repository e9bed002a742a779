"""Reading a release folder back."""

from __future__ import annotations

import hashlib
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from linkage.tables import Counts
from notices import Notice
from uncounted.counts.parse import Columns, read_counts
from uncounted.counts.tables import CountTables
from uncounted.errors import InputError
from uncounted.release.schema import DESCRIPTOR, FORMAT, PARTS, Description, Part

_ASK = "Ask the custodian for the whole release folder again."


@dataclass(frozen=True)
class Release:
    """A release's title and counts, and the settings with which the custodian analysed them."""

    title: str
    tables: CountTables
    about: Description


def read_release(folder: Path | str) -> Release:
    """The release in `folder`. A file that was changed since is read, with a caveat."""
    folder = Path(folder)
    descriptor, about = _read_descriptor(folder / DESCRIPTOR)
    hashes = {resource.get("path"): resource.get("hash") for resource in descriptor["resources"]}
    parts, caveats = [], []
    for part in PARTS:
        if part.path not in hashes:
            continue
        path = folder / part.path
        content = _read_bytes(path)
        # Copying through Git or a Windows editor changes line endings and nothing else.
        digests = {
            hashlib.sha256(c).hexdigest() for c in (content, content.replace(b"\r\n", b"\n"))
        }
        if str(hashes[part.path]).removeprefix("sha256:") not in digests:
            caveats.append(Notice("release-changed", file=part.path))
        parts.append(_read_part(path, content, part, about))
    if not any(len(part) for part in parts):
        raise InputError(f"{folder}: the release holds no counts. {_ASK}")
    tables = CountTables(
        counts=Counts.join(parts).merged(),
        captures=tuple(name for name, _ in about.captures),
        tiers=about.tiers,
        period=about.period,
        notes=(Notice("synthetic-release"),) if about.synthetic else (),
        caveats=tuple(caveats),
    )
    return Release(str(descriptor.get("title", "")), tables, about)


def release_folder(path: Path) -> Path | None:
    """The release that a run's folder, its own or its descriptor stands for; None for a table."""
    if not path.is_dir() and path.name != DESCRIPTOR:
        return None
    folder = path if path.is_dir() else path.parent
    return folder / "release" if (folder / "release" / DESCRIPTOR).is_file() else folder


def released_lists(path: Path) -> list[str]:
    """The headers that stand for lists, if `path` is a file of a release; otherwise none."""
    try:
        descriptor, about = _read_descriptor(path.with_name(DESCRIPTOR))
    except InputError:
        return []
    released = any(resource.get("path") == path.name for resource in descriptor["resources"])
    return [header for _, header in about.captures] if released else []


def _read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). {_ASK}") from None


def _read_descriptor(path: Path) -> tuple[dict[str, Any], Description]:
    if not path.is_file():
        raise InputError(
            f"{path.parent}: no {DESCRIPTOR} here, so this is no release. Name the `release` "
            "folder of a run, or a count table."
        )
    content = _read_bytes(path)
    try:
        descriptor = json.loads(content)
        entry = descriptor["uncounted"]
        newer = entry["format"] > FORMAT
        descriptor["resources"] = [dict(resource) for resource in descriptor["resources"]]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path}: does not describe a release of uncounted. {_ASK}") from None
    if newer:
        raise InputError(
            f"{path}: the release has format {entry['format']}, and this version reads up to "
            f"{FORMAT}. Upgrade uncounted."
        )
    try:
        return descriptor, Description.model_validate(entry)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        raise InputError(f"{path}: uncounted.{key}: {fault['msg']}. {_ASK}") from None


def _read_part(path: Path, content: bytes, part: Part, about: Description) -> Counts:
    try:
        frame = pd.read_csv(
            io.BytesIO(content), dtype=object, na_filter=False, encoding="utf-8-sig"
        )
    except ValueError:
        raise InputError(f"{path}: is not the UTF-8 CSV file that was released. {_ASK}") from None
    histories = part.kind == "histories"
    columns = Columns(
        tier="tier",
        draw="draw" if part.draws else None,
        period=about.period if part.by_period else None,
        strata=dict(about.strata),
        captures=tuple(header for _, header in about.captures) if histories else (),
        source=None if histories else "list",
        episodes=None if histories else "episodes",
        count="count",
    )
    if absent := [header for header in columns.headers if header not in frame.columns]:
        raise InputError(f"{path}: the column {absent[0]!r} is missing. {_ASK}")
    return read_counts(frame.set_axis(frame.index + 2), columns, str(path))
