"""The model's constants say where they come from, and all of them are in use."""

import ast
import re
from pathlib import Path

from linkage import model_constants

PATH = Path(model_constants.__file__)
LINES = PATH.read_text(encoding="utf-8").splitlines()
ASSIGNED = {
    node.targets[0].id: node.lineno
    for node in ast.parse("\n".join(LINES)).body
    if isinstance(node, ast.Assign) and not node.targets[0].id.startswith("_")
}


def comment_above(number):
    """The first line of the nearest comment in the same paragraph."""
    paragraph = "\n".join(LINES[: number - 1]).rsplit("\n\n", 1)[-1]
    return "".join(re.findall(r"^(#.*)(?:\n#.*)*", paragraph, re.MULTILINE)[-1:])


def test_every_constant_is_marked_published_derived_or_tuned():
    marks = ("# Published: ", "# Derived: ", "# Tuned: ")
    assert [name for name, at in ASSIGNED.items() if not comment_above(at).startswith(marks)] == []


def test_every_constant_is_read_somewhere():
    others = (path for path in PATH.parent.rglob("*.py") if path != PATH)
    words = {word for path in others for word in re.findall(r"\w+", path.read_text("utf-8"))}
    assert ASSIGNED
    assert set(ASSIGNED) - words == set()
