"""The catalogue and the code agree, though most notices are rare."""

import ast
import re
from pathlib import Path
from string import Formatter

import pytest

from notices.catalogue import catalogue

ROOT = Path(__file__).parents[2]


def calls():
    """Each place that makes a notice, with the codes that it may have and its values' names."""
    for package in ("linkage", "estimation", "uncounted", "notices"):
        for path in sorted((ROOT / package).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Notice":
                    place = f"{path.relative_to(ROOT).as_posix()}:{node.lineno}"
                    yield place, codes_of(node.args[0]), {each.arg for each in node.keywords}


def codes_of(node):
    if isinstance(node, ast.IfExp):
        return codes_of(node.body) + codes_of(node.orelse)
    return [node.value if isinstance(node, ast.Constant) else None]


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.fixture(scope="module")
def uses():
    return [
        (place, code, values)
        for place, codes, values in calls()
        for code in codes
        if not (place.startswith("notices/notice.py") and code is None)
    ]


def test_every_notice_in_the_code_names_an_entry_and_gives_it_its_values(uses):
    for place, code, values in uses:
        assert code in catalogue(), f"{place}: write the code as it stands in the catalogue"
        entry = catalogue()[code]
        needed = placeholders(entry.text) | (
            placeholders(entry.one) | {"count"} if entry.one else set()
        )
        assert None in values or needed <= values, place


def test_every_entry_is_used(uses):
    assert not catalogue().keys() - {code for _, code, _ in uses}


def test_codes_are_words_joined_by_hyphens():
    assert all(re.fullmatch(r"[a-z]+(-[a-z]+)*", code) for code in catalogue())
