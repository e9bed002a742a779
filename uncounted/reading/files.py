"""Finding files, and telling their formats by content, since endings often lie."""

from __future__ import annotations

import glob
import gzip
import re
import unicodedata
import zlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from uncounted.errors import InputError
from uncounted.reading import limits
from uncounted.reading.delimited import read_delimited
from uncounted.reading.encodings import to_utf8
from uncounted.reading.header_words import header_key
from uncounted.reading.html_tables import markup_grids
from uncounted.reading.options import ReadOptions
from uncounted.reading.sheet import Sheet
from uncounted.reading.stray_rows import without_stray_rows
from uncounted.reading.typed import read_labelled, read_parquet
from uncounted.reading.workbooks import choose_sheets, load_grids

_ZIP, _OLD_OFFICE, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01\x00")
_MARKUP = re.compile(rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table|head|meta|style|div)")
_NO_TABLE = re.compile(
    rb"%PDF|\x89PNG|\xff\xd8\xff|Rar!|7z\xbc|SQLite format|ARROW1|\{\\rtf|\s*\[?\s*\{\s*\""
)
_CONTROL = re.compile(rb"[\x02-\x08\x10-\x19]")
_FORMATS = "Save the table as CSV, xlsx, xls, ods, Parquet, SPSS or Stata"


def find_files(patterns: Sequence[str], base: Path) -> list[Path]:
    """The files that paths or patterns name, each once, a pattern's in order of name."""
    found: dict[Path, Path] = {}
    for pattern in patterns:
        written = Path(pattern.replace("\\", "/")).expanduser()
        paths = _same_name(base / written)
        if not paths and re.search(r"[*?\[]", pattern):
            matches = glob.glob(str(written), root_dir=base, recursive=True)  # noqa: PTH207
            # Excel keeps a lock file, ~$name.xlsx, beside a workbook that is open.
            paths = [base / match for match in sorted(matches) if Path(match).name[:2] != "~$"]
            if not (paths := [path for path in paths if path.is_file()]):
                raise InputError(f"No file matches {base / written}. Correct the pattern.")
        for path in paths or [base / written]:
            found.setdefault(path.resolve(), path)
    return list(found.values())


def _same_name(path: Path) -> list[Path]:
    """The file itself, or the only one that Windows or macOS would take for it."""

    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    try:
        if path.exists():
            return [path]
        alike = [
            other for other in path.parent.iterdir() if folded(other.name) == folded(path.name)
        ]
    except (OSError, ValueError):
        return []
    return alike if len(alike) == 1 else []


def read_sheets(
    path: Path,
    options: ReadOptions,
    *,
    where: str,
    expected: Collection[str] = (),
    locale: str | None = None,
) -> list[Sheet]:
    """The file's table, or one for each sheet that `options` names, without stray rows."""
    keys = {header_key(header) for header in expected}
    try:
        sheets = _read(path, where, options, keys, locale)
    except FileNotFoundError:
        raise InputError(
            f"{path} does not exist. Correct the path; in a study it is relative to the study file."
        ) from None
    except IsADirectoryError:
        raise InputError(f"{path} is a folder. Name a file, or a pattern like *.csv.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or 'it is damaged'}. Check its permissions, "
            "and close it in other programs."
        ) from None
    return [without_stray_rows(sheet) for sheet in sheets]


def _read(
    path: Path, where: str, options: ReadOptions, expected: Collection[str], locale: str | None
) -> list[Sheet]:
    limits.check_bytes(where, path.stat().st_size)
    with path.open("rb") as file:
        start = file.peek(2048)[:2048]
        if start.startswith((_ZIP, _OLD_OFFICE)):
            return choose_sheets(load_grids(path, where), where, options, expected)
        if start.startswith(b"PAR1") and not start[4:5].isalnum():
            return [read_parquet(path, where)]
        if start.startswith((b"$FL2", b"$FL3")):
            return [read_labelled(path, where, "spss", options.encoding)]
        if _STATA.match(start):
            return [read_labelled(path, where, "stata", options.encoding)]
        content = _unpacked(path, where) if start.startswith(_GZIP) else file.read()
    unknown = InputError(f"{where} is not a table in a known format. {_FORMATS}.")
    if _NO_TABLE.match(content):
        raise unknown
    content, remark = to_utf8(content, where, options.encoding, locale)
    if len(_CONTROL.findall(content[:2048])) > 8 and not options.separator:
        raise unknown
    if not _MARKUP.match(content):
        sheets = [read_delimited(content, where, options, expected)]
    elif grids := markup_grids(content.decode(), where):
        sheets = choose_sheets(grids, where, options, expected)
    else:
        raise InputError(f"{where} is a web page or XML with no table in it. {_FORMATS}.")
    return [replace(s, remarks=(remark, *s.remarks)) for s in sheets] if remark else sheets


def _unpacked(path: Path, where: str) -> bytes:
    try:
        with gzip.open(path) as file:
            # Measured first, so that a file past the limit takes no memory.
            while file.read(1 << 24):
                limits.check_bytes(f"{where}, unpacked,", file.tell())
            file.seek(0)
            return file.read()
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{where} is a damaged gzip file. Pack it again.") from None
