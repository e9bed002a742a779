"""From a file or a mapping to a Study, with mistakes explained key by key."""

from __future__ import annotations

import difflib
import os
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError

from linkage.locales import LOCALES
from uncounted.errors import InputError
from uncounted.study.model import STUDY_VERSION, Study
from uncounted.study.toml_text import read_toml_text

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

StudySource = str | os.PathLike[str] | Mapping[str, Any] | Study
Model = TypeVar("Model", bound=BaseModel)

_PLAIN_WORDS = {
    "missing": "is missing. Add it",
    "too_short": "is empty. Give a value, or leave the key out",
    "string_type": "must be text in quotes",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "tuple_type": "must be an array in [square brackets]",
    "list_type": "must be an array in [square brackets]",
    "dict_type": "must be a table of key = value",
    "mapping_type": "must be a table of key = value",
    "model_type": "must be a table of key = value",
}
_OTHERS = ", ".join(code for code in LOCALES if code != "th")
_MISSING = {
    "locale": f'is missing. Add a line such as locale = "th" (or {_OTHERS}) above the first table',
    "lists": 'is missing. Add a table such as [lists.clinics] with file = "clinics.xlsx"',
}


def load_study(source: StudySource, *, lists: Iterable[str] = ()) -> Study:
    """Read and check a study. A mapping's paths are relative to the working directory.

    `lists` names the lists that will come as DataFrames, for a study that has no `lists` itself.
    """
    if isinstance(source, Study):
        return source
    if isinstance(source, Mapping):
        return _study(source, lists, "The study").located(Path.cwd(), None, ())
    path = Path(source)
    text, notes = read_toml_text(path, "study file")
    return _study(tomllib.loads(text), lists, str(path)).located(path.parent, path, notes)


def _study(content: Mapping[str, Any], lists: Iterable[str], name: str) -> Study:
    version = content.get("version")
    if isinstance(version, int) and version > STUDY_VERSION:
        raise InputError(
            f"{name} has version = {version}, and this uncounted reads version {STUDY_VERSION}. "
            "Upgrade uncounted."
        )
    # A study that names no list takes the DataFrames'. In any other, a new name is a slip.
    tables: dict[str, Any] = {one: {} for one in lists}
    return validated(Study, {"lists": tables, **content} if tables else content, name)


def validated(model: type[Model], content: Mapping[str, Any], name: str) -> Model:
    """The settings, or an error that begins with `name` and explains each key that is wrong."""
    try:
        return model.model_validate(dict(content))
    except ValidationError as failure:
        errors = sorted(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    problems: dict[str, str] = {}
    for error in errors:
        key = _key(error, content)
        # A value that fits no branch of a union has an error for each; the first is enough.
        if not any(known.startswith(f"{key}.") for known in problems):
            problems.setdefault(key, _problem(error, key))
    separator = "\n  " if len(problems) > 1 else " "
    raise InputError(f"{name}:{separator}{separator.join(problems.values())}")


def _key(error: ErrorDetails, content: Any) -> str:
    """The dotted key as the user wrote it, without pydantic's names for union branches."""
    steps = []
    for step in error["loc"]:
        if isinstance(content, Mapping) and step in content:
            content = content[step]
            steps.append(str(step))
    if error["type"] == "missing" and isinstance(error["loc"][-1], str):
        steps.append(error["loc"][-1])
    return ".".join(steps)


def _problem(error: ErrorDetails, key: str) -> str:
    kind = error["type"]
    if kind == "extra_forbidden":
        return f"unknown key `{key}`. {_suggestion(key.split('.')[-1], error['loc'])}"
    if kind == "missing" and key in _MISSING:
        return f"`{key}` {_MISSING[key]}."
    if kind in _PLAIN_WORDS:
        return f"`{key}` {_PLAIN_WORDS[kind]}."
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"`{key}`: {message.rstrip('.')}." if key else f"{message.rstrip('.')}."


def _suggestion(word: str, location: Sequence[str | int]) -> str:
    tables = dict(_tables(Study, ()))
    here = max((path for path in tables if _leads_to(path, location)), key=len)
    keys = list(tables[here].model_fields)
    near = difflib.get_close_matches(word.lower(), keys, n=1)
    home = next((path for path, model in tables.items() if word in model.model_fields), None)
    if home is not None:
        place = f"under [{'.'.join(home)}]" if home else "at the top, above the first [table]"
        return f"It belongs {place}." + (f" Or did you mean `{near[0]}`?" if near else "")
    if near:
        return f"Did you mean `{near[0]}`?"
    nearest = difflib.get_close_matches(word.lower(), keys, n=1, cutoff=0)[0]
    return f"The nearest is `{nearest}`; the keys here are {', '.join(keys)}."


def _leads_to(path: Sequence[str], location: Sequence[str | int]) -> bool:
    return len(path) < len(location) and all(
        step in ("NAME", actual) for step, actual in zip(path, location, strict=False)
    )


def _tables(
    annotation: Any, path: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], type[BaseModel]]]:
    """Every table that a study file may have, with NAME where the user names it."""
    if get_origin(annotation) in (dict, Mapping):
        yield from _tables(get_args(annotation)[1], (*path, "NAME"))
    elif get_args(annotation):
        for branch in get_args(annotation):
            yield from _tables(branch, path)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield path, annotation
        for name, field in annotation.model_fields.items():
            yield from _tables(field.annotation, (*path, name))
