"""The output folder: who owns which file, and how a run's files get there."""

from __future__ import annotations

import getpass
import hashlib
import itertools
import json
import os
import secrets
import shutil
import subprocess
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from notices import Notice
from uncounted.errors import InputError
from uncounted.output.switch import (
    MANIFEST,
    NEW,
    Chunks,
    remove_if_empty,
    settle,
    switch,
    write_durably,
)

PRIVATE = "private"
FORMAT = "uncounted-run"
FORMAT_VERSION = 1
_LEDGER = f"{PRIVATE}/.written.json"
_SECRET = "pseudonym-secret.txt"
_SECRET_PREFIX = "uncounted-secret-1:"


class OutputFolder:
    """A locked folder with a staging area. Nothing shows in it until `commit`."""

    def __init__(self, path: Path, writer: ThreadPoolExecutor, warn: Callable[[str], None]) -> None:
        self.path = path
        self.private = path / PRIVATE
        self.staging = self.private / ".staging"
        self._writer = writer
        self._warn = warn
        self._staged: dict[str, Future[str]] = {}
        self._abandoned = False

    def stage(self, name: str, chunks: Chunks) -> None:
        """Write a file to the staging area, in the background."""
        self.refuse_foreign([name])
        self._staged[name] = self._writer.submit(self._write, name, chunks)

    def abandon(self) -> None:
        """Stop writing at the next chunk."""
        self._abandoned = True

    def refuse_foreign(self, names: Iterable[str]) -> None:
        """Fail if a file that no run wrote stands where one of `names` must go."""
        ours = self._ledger()["files"]
        for name in names:
            target = self.path / name
            parents = [self.path / parent for parent in PurePosixPath(name).parents[:-1]]
            blocked = [p for p in parents if p.is_symlink() or p.is_file()]
            if os.path.lexists(target) and not (name in ours and _is_plain_file(target)):
                blocked.append(target)
            if blocked:
                raise InputError(
                    f"{blocked[0]} is in the way: uncounted did not write it and will not "
                    "replace it. Move it, or give another --out folder."
                )

    def commit(self, *, fingerprint: str, whole: bool, inputs: Collection[Path]) -> None:
        """Put the staged files in place of the earlier run's.

        A command that makes only a part of the output (not `whole`) keeps the rest of an earlier
        run with the same `fingerprint` of settings and inputs, since the two cannot disagree.
        """
        files = {name: job.result() for name, job in self._staged.items()}
        earlier = self._ledger()
        ours = {n: sha for n, sha in earlier["files"].items() if _is_plain_file(self.path / n)}
        same = earlier.get("fingerprint") == fingerprint
        if same and not whole and MANIFEST in ours and set(ours) - set(files):
            del files[MANIFEST]
            kept = {name: sha for name, sha in ours.items() if name not in files}
        else:
            kept = {}
        self.refuse_foreign(files)
        replaced = {name: sha for name, sha in ours.items() if name not in kept}
        self._refuse_inputs(replaced, inputs)
        for name, checksum in replaced.items():
            if checksum and sha256(self.path / name) != checksum:
                self._keep_edited(name)
        ledger = {"version": FORMAT_VERSION, "fingerprint": fingerprint, "files": kept | files}
        self._write(_LEDGER, [json.dumps(ledger, indent=1).encode()])
        switch(self.path, self.staging, {*files, *replaced, _LEDGER})

    def add_private(self, name: str, content: bytes) -> Path:
        """Add a lasting file, which no run replaces. A taken name gets the next number."""
        path = self.private / name
        for earlier in sorted(self.private.glob(f"{path.stem}*{path.suffix}")):
            if _is_plain_file(earlier) and earlier.read_bytes() == content:
                return earlier
        part = self.staging / name
        write_durably(part, [content])
        target = _free_name(path)
        part.rename(target)
        return target

    def secret(self) -> bytes:
        """The key of the pseudonyms: made once, and the same ever after."""
        path = self.private / _SECRET
        if not path.exists():
            self.add_private(_SECRET, f"{_SECRET_PREFIX}{secrets.token_hex(32)}\n".encode())
        text = path.read_text(encoding="utf-8-sig", errors="replace").strip()
        with suppress(ValueError):
            key = bytes.fromhex(text.removeprefix(_SECRET_PREFIX))
            if text.startswith(_SECRET_PREFIX) and len(key) == 32:
                return key
        raise InputError(
            f"{path} is damaged or from a newer uncounted. Restore it from your backup, or move "
            "it away to start new pseudonyms that will not match the earlier ones."
        )

    def _write(self, name: str, chunks: Chunks) -> str:
        path = self.staging / NEW / name
        path.parent.mkdir(parents=True, exist_ok=True)
        mode = 0o600 if name.startswith(f"{PRIVATE}/") else 0o666
        return write_durably(path, itertools.takewhile(lambda _: not self._abandoned, chunks), mode)

    def _ledger(self) -> dict[str, Any]:
        """What earlier runs wrote. The manifest stands in where private/ has been taken away."""
        ledger = _read_json(self.path / _LEDGER)
        if not ledger:
            manifest = _read_json(self.path / MANIFEST)
            if manifest.get("format") != FORMAT:
                return {"files": {}}
            files = {**manifest.get("outputs", {}), MANIFEST: None}
            ledger = {"version": manifest.get("format_version"), "files": files}
        if ledger.get("version") != FORMAT_VERSION:
            raise InputError(
                f"{self.path} was written by a newer uncounted. Upgrade uncounted, or give "
                "another --out folder."
            )
        inside = self.path.resolve()
        ledger["files"] = {
            name: checksum
            for name, checksum in ledger.get("files", {}).items()
            if inside in (self.path / name).resolve().parents
        }
        return ledger

    def _refuse_inputs(self, names: Iterable[str], inputs: Collection[Path]) -> None:
        read = {path.resolve() for path in inputs}
        for name in names:
            if (self.path / name).resolve() in read:
                raise InputError(
                    f"The study reads {self.path / name}, which this run would replace. "
                    "Copy it elsewhere, or give another --out folder."
                )

    def _keep_edited(self, name: str) -> None:
        copy = _free_name(self.private / "edited" / PurePosixPath(name).name)
        copy.parent.mkdir(mode=0o700, exist_ok=True)
        shutil.copyfile(self.path / name, self.staging / "edited")
        (self.staging / "edited").chmod(0o600)
        (self.staging / "edited").rename(copy)
        self._warn(Notice("edited-file-kept", file=name, copy=str(copy)))


@contextmanager
def open_output(path: Path, warn: Callable[[str], None]) -> Iterator[OutputFolder]:
    """Take the folder for one run. On any failure it is left as it was found."""
    private = path / PRIVATE
    for needed in (path, private):
        if needed.exists() and not needed.is_dir():
            raise InputError(f"{needed} is a file, and a folder is needed. Give another --out.")
    created = [p for p in (private, path, *path.parents) if not p.exists()]
    with ExitStack() as stack:
        stack.callback(remove_if_empty, created)
        private.mkdir(mode=0o700, parents=True, exist_ok=True)
        _restrict(private, warn)
        stack.enter_context(_locked(private / ".lock", path))
        writer = ThreadPoolExecutor(max_workers=1)
        folder = OutputFolder(path, writer, warn)
        settle(path, folder.staging)
        stack.callback(settle, path, folder.staging)
        stack.callback(writer.shutdown, cancel_futures=True)
        stack.callback(folder.abandon)
        folder.staging.mkdir(mode=0o700)
        (private / "clean").mkdir(mode=0o700, exist_ok=True)
        stack.callback(remove_if_empty, [private / "clean"])
        yield folder


def sha256(path: Path) -> str:
    """A file's checksum."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def _locked(path: Path, folder: Path) -> Iterator[None]:
    """Keep a second run out, with a lock that ends with its process."""
    from filelock import FileLock, Timeout

    try:
        lock = FileLock(path, mode=0o600).acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"Another run is writing to {folder}. Wait for it to end, or give another --out folder."
        ) from None
    with lock:
        try:
            yield
        finally:
            # Windows refuses this while the file is open, and filelock then removes it itself.
            with suppress(OSError):
                path.unlink()


def _restrict(private: Path, warn: Callable[[str], None]) -> None:
    try:
        if os.name == "nt":
            grant = f"{getpass.getuser()}:(OI)(CI)F"
            command = ["icacls", str(private), "/inheritance:r", "/grant:r", grant]
            restricted = subprocess.run(command, capture_output=True, check=False).returncode == 0
        else:
            private.chmod(0o700)
            restricted = not private.stat().st_mode & 0o077
    except OSError:
        restricted = False
    if not restricted:
        warn(Notice("private-not-restricted", folder=str(private)))


def _is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()


def _free_name(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
    return next(p for p in itertools.chain([path], numbered) if not os.path.lexists(p))


def _read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, IsADirectoryError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}
