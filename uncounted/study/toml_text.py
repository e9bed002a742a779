"""Read TOML as people save it from Notepad, Word or a mail."""

from __future__ import annotations

import codecs
import re
import tomllib
from pathlib import Path

from linkage.locales import LOCALES
from notices import Notice
from uncounted.errors import InputError
from uncounted.reading.encodings import marked_encoding

_MAX_BYTES = 10_000_000
_LOCALE = re.compile(rf"(?im)^\W*locale\W+({'|'.join(LOCALES)})\b".encode())
_TOKEN = re.compile(
    r"""(?P<kept>\#[^\n]*|\"{3}.*?\"{3}|'{3}.*?'{3}|'[^'\n]*')
    |(?P<path>\b(?:file|decisions)\s*=\s*"[^"\n]*\\[^"\n]*")
    |(?P<plain>"(?:[^"\\\n]|\\.)*")
    |[“”„"](?P<curly>[^“”„"\n]*)[“”"]
    |[‘’‚](?P<single>[^‘’\n]*)[‘’]
    |(?P<space>[\u00a0\u2000-\u200b\u202f\u3000\ufeff])""",
    re.VERBOSE | re.DOTALL,
)
_FENCE = re.compile(r"^```(toml)? *$", re.MULTILINE)
_FILE_ENDING = re.compile(r"(\.\w{2,8}|\*)\"$")
_BASIC_ESCAPES = re.compile(r'\\(?:\\|"|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})')


def read_toml_text(path: Path, what: str, *, locale: str | None = None) -> tuple[str, list[Notice]]:
    """Valid TOML from `path`, and notes on what had to be guessed or mended."""
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "does not exist"
        raise InputError(f"The {what} {path} {cause}. Give the path of a .toml file.")
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES or path.suffix.lower() in {".csv", ".xlsx", ".xls", ".ods"}:
        raise InputError(
            f"{path} is not a {what}, which is a short TOML text. "
            "`uncounted init FILE...` writes a study file for your registers."
        )
    text, notes = _decode(content, path, locale)
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")
    text = _TOKEN.sub(_mend, _FENCE.sub("", text))
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. {_hint(str(error))}") from None
    return text, notes


def _decode(content: bytes, path: Path, locale: str | None) -> tuple[str, list[Notice]]:
    narrow = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
    encoding = marked_encoding(content) or narrow
    if encoding == "utf-8" and b"\x00" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        return content.decode(encoding), []
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        declared = _LOCALE.search(content)
    known = LOCALES.get(declared[1].decode().lower() if declared else locale or "")
    if known and encoding == "utf-8":
        try:
            note = Notice("toml-encoding", file=path.name, encoding=known.code_page)
            return content.decode(known.code_page), [note]
        except UnicodeDecodeError:
            pass
    raise InputError(f"{path}, line {line}, is in no known encoding. Save the file as UTF-8.")


def _mend(token: re.Match[str]) -> str:
    """Straighten curly quotes around a value, and keep the backslashes of a Windows path."""
    if token["kept"]:
        return token[0]
    if token["space"]:
        return " "
    text = token["path"] or token["plain"] or f'"{token["curly"] or token["single"] or ""}"'
    is_path = token["path"] or _FILE_ENDING.search(text)
    if is_path and "\\" in _BASIC_ESCAPES.sub("", text):
        return text.replace("\\", "\\\\")
    return text


def _hint(error: str) -> str:
    if "twice" in error or "overwrite" in error:
        return "Each key and each [table] may stand only once."
    if "Unescaped" in error or "hex" in error:
        return "Write a path with / in place of \\, or put it in 'single quotes'."
    if "Invalid value" in error:
        return 'Put text in quotes (locale = "th"), and write true and false in small letters.'
    if "key" in error or "statement" in error or "table declaration" in error:
        return 'A line is key = value or [table]. A name in Thai or with a space needs "quotes".'
    return "Look there for an unclosed quote or bracket, or a missing comma."
