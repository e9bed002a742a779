"""Describes the public interface. To pin a release, run this in a checkout of it:

python -m tests.promises.interface > tests/data/interface/COMMIT.json
"""

import argparse
import dataclasses
import importlib
import inspect
import json
import pkgutil
from collections.abc import Mapping
from contextlib import suppress
from unittest import mock

PACKAGES = ("linkage", "estimation", "notices", "uncounted")
# No `__all__` lists these, but public functions take or return them.
HANDED_OVER = (
    *(f"linkage.result.{name}" for name in ("Check", "Draws", "Tier")),
    *(f"uncounted.results.{name}" for name in ("Cleaned", "Linked", "StudyList")),
    "estimation.methods.Method",
    "uncounted.progress.Observer",
)


def public_names():
    modules = list(PACKAGES)
    for package in PACKAGES:
        found = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
        modules += [module.name for module in found]
    for module in modules:
        for name in getattr(importlib.import_module(module), "__all__", ()):
            yield f"{module}.{name}"
    yield from HANDED_OVER


def look_up(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module(module), name)


def is_ours(thing):
    return getattr(thing, "__module__", "").partition(".")[0] in PACKAGES


def parameters(function):
    """Each parameter's name, kind and default; an unprintable default is `...`."""

    def default(value):
        plain = isinstance(value, str | int | float | tuple | None)
        return None if value is inspect.Parameter.empty else repr(value) if plain else "..."

    with suppress(ValueError):
        given = inspect.signature(function).parameters.values()
        return [[each.name, each.kind.name, default(each.default)] for each in given]
    return []


def members(kind):
    """Each public member, with its parameters if it is a method."""
    names = {name for base in kind.__mro__ if is_ours(base) for name in vars(base)}
    names |= {*getattr(kind, "model_fields", ())}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    found = {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}
    return {
        name: parameters(member) if callable(member) and not inspect.isclass(member) else None
        for name, member in found.items()
        if not name.startswith("model_") or name in getattr(kind, "model_fields", ())
    }


def describe(thing):
    if inspect.isclass(thing):
        return {"parameters": parameters(thing), "members": members(thing)}
    if callable(thing):
        return {"parameters": parameters(thing)}
    if isinstance(thing, Mapping | tuple):
        return {"items": [item for item in thing if isinstance(item, str)]}
    return {"value": thing} if isinstance(thing, str | int) else {}


def commands():
    """Each command's arguments; under "" those that stand before a command."""
    from uncounted.cli import main

    parse = mock.patch.object(
        argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=SystemExit
    )
    with parse as called, suppress(SystemExit):
        main([])
    top = called.call_args.args[0]
    named = next(each.choices for each in top._actions if each.dest == "command")
    return {
        command: {
            name: {
                "action": type(action).__name__,
                "values": action.nargs,
                "required": action.required,
                "choices": list(action.choices or ()),
            }
            for action in parser._actions
            for name in action.option_strings or [action.metavar]
        }
        for command, parser in {"": top, **named}.items()
    }


if __name__ == "__main__":
    names = {path: describe(look_up(path)) for path in sorted(set(public_names()))}
    sections = [
        f'"{title}": {{\n'
        + ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in entries.items())
        + "\n}"
        for title, entries in (("names", names), ("commands", commands()))
    ]
    print("{\n" + ",\n".join(sections) + "\n}")
