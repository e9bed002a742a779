"""Switch a folder from one run's files to the next run's, all at once.

The folder cannot be exchanged whole: it may hold the user's own files, or be a shell's working
directory. So each file is first turned into a symbolic link through one pointer, `current`, that
leads to the old files. Turning the pointer is the commit. The links are then replaced by the files
they lead to. Whenever the process dies, a reader sees all of one run and none of the other.

Where there are no links (Windows, a memory stick) the old files are moved aside and the new ones
moved in, with the manifest out first and in last. `settle` finishes or undoes either kind of
interrupted switch.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

MANIFEST = "manifest.json"
NEW = "new"
_OLD = "old"
_POINTER = "current"
_PLAN = "plan.json"
_COMMITTED = ".committed"

Chunks = Iterable[bytes | memoryview]


def switch(folder: Path, staging: Path, names: Collection[str]) -> None:
    """Make each of `names` in `folder` what it is in `staging/new`, or absent if not there.

    The caller calls `settle` afterwards, whether this succeeds or fails.
    """
    ordered = sorted(names, key=lambda name: (name != MANIFEST, name))
    (staging / NEW / _COMMITTED).touch()
    write_durably(staging / "plan.part", [json.dumps(ordered).encode()])
    (staging / "plan.part").replace(staging / _PLAN)
    for name in ordered:
        (staging / _OLD / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    present = [name for name in ordered if (folder / name).exists()]
    if _has_links(staging):
        for name in present:
            (staging / _OLD / name).hardlink_to(folder / name)
        _point(staging / _POINTER, staging / _OLD, staging)
        for name in ordered:
            _point(folder / name, staging / _POINTER / name, staging)
        _point(staging / _POINTER, staging / NEW, staging)
    else:
        for name in present:
            (folder / name).replace(staging / _OLD / name)
        (staging / _POINTER).mkdir()
        (staging / _POINTER / _COMMITTED).touch()


def settle(folder: Path, staging: Path) -> None:
    """Leave `folder` with plain files of the committed run, and remove `staging`."""
    plan = staging / _PLAN
    if plan.exists():
        side = staging / (NEW if (staging / _POINTER / _COMMITTED).exists() else _OLD)
        for name in reversed(json.loads(plan.read_bytes())):
            _settle_file(folder / name, side / name, staging)
            remove_if_empty(folder / parent for parent in Path(name).parents[:-1])
        plan.unlink()
    if staging.exists():
        shutil.rmtree(staging)


def write_durably(path: Path, chunks: Chunks, mode: int = 0o600) -> str:
    """Write a new file through to the disk, so that a full one fails here. Give its SHA-256."""
    digest = hashlib.sha256()
    with open(path, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
        for chunk in chunks:
            file.write(chunk)
            digest.update(chunk)
        file.flush()
        os.fsync(file.fileno())
    return digest.hexdigest()


def write_whole(path: Path, content: bytes) -> None:
    """Write or replace a single file that holds no identity, with no moment at which it is cut."""
    part = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        write_durably(part, [content], 0o666)
        part.replace(path)
    finally:
        part.unlink(missing_ok=True)


def remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _settle_file(target: Path, source: Path, staging: Path) -> None:
    ours = target.is_symlink() and staging.name in target.readlink().parts
    if os.path.lexists(target) and not ours:
        return
    if source.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        source.replace(target)
    elif ours:
        target.unlink()


def _point(link: Path, target: Path, staging: Path) -> None:
    spare = staging / "link"
    spare.symlink_to(os.path.relpath(target, link.parent))
    spare.replace(link)


def _has_links(staging: Path) -> bool:
    if os.name == "nt":
        return False
    try:
        (staging / "soft").symlink_to(_PLAN)
        (staging / "hard").hardlink_to(staging / _PLAN)
    except OSError:
        return False
    return True
