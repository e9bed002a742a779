"""A program written against a release keeps working: its names, parameters, commands and flags."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.promises.interface import commands, describe, look_up

RELEASES = {
    path.stem: json.loads(path.read_bytes())
    for path in sorted((Path(__file__).parents[1] / "data" / "interface").glob("*.json"))
}


def pinned(section):
    return [
        pytest.param(name, then, id=f"{release}-{name}")
        for release, interface in RELEASES.items()
        for name, then in interface[section].items()
    ]


def broken_calls(then, now):
    """The parameters for whose sake a call that worked then would fail or differ now."""
    current = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(then):
        place_now, kind_now, default_now = current.pop(name, (None, None, None))
        moved = kind.startswith("POSITIONAL") and place_now != place
        if moved or kind_now != kind or default not in (None, default_now):
            yield name
    for name, (_, kind, default) in current.items():
        if default is None and not kind.startswith("VAR"):
            yield name


@pytest.mark.parametrize(("path", "then"), pinned("names"))
def test_a_released_name_keeps_its_members_and_parameters(path, then):
    if path.startswith("uncounted.bridge."):
        pytest.importorskip("recordlinkage", reason="needs the extra `recordlinkage`")
    now = describe(look_up(path))
    assert then.keys() <= now.keys()
    assert now.get("value") == then.get("value")
    assert set(then.get("items", ())) <= set(now.get("items", ()))
    assert not list(broken_calls(then.get("parameters", ()), now.get("parameters", ())))
    for member, parameters in then.get("members", {}).items():
        assert (now["members"][member] is None) == (parameters is None), member
        assert not list(broken_calls(parameters or (), now["members"][member] or ())), member


@pytest.mark.parametrize(("command", "then"), pinned("commands"))
def test_a_released_command_keeps_its_flags(command, then):
    now = commands()[command]
    for name, was in then.items():
        assert (now[name]["action"], now[name]["values"]) == (was["action"], was["values"]), name
        assert set(was["choices"]) <= set(now[name]["choices"]), name
    required = {name for name, argument in now.items() if argument["required"]}
    assert required <= {name for name, was in then.items() if was["required"]}


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (lambda a, b=1, c=2, *, d=None, e=3: 0, []),
        (lambda a, c=2, b=1, *, d=None: 0, ["b"]),
        (lambda a, b=2, *, d=None: 0, ["b"]),
        (lambda a, b=1: 0, ["d"]),
        (lambda a, b=1, *, d=None, e: 0, ["e"]),
    ],
)
def test_a_moved_changed_lost_or_newly_required_parameter_is_seen(now, broken):
    then = describe(lambda a, b=1, *, d=None: 0)
    assert list(broken_calls(then["parameters"], describe(now)["parameters"])) == broken


def test_importing_a_module_does_not_hide_the_function_of_its_name():
    code = "import estimation.loglinear, estimation; assert callable(estimation.loglinear)"
    subprocess.run([sys.executable, "-c", code], check=True)
