"""The phrases that the product prints of itself. Somebody may be called Per Person."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

# Invented people, and the words by which input is recognised, are never printed.
_NOT_PRINTED = {"synthetic", "locales", "reading", "init"}


def printed_phrases() -> Iterator[str]:
    """The quoted texts of the code. Names, comments and docstrings play no part."""
    for package in ("uncounted", "estimation", "linkage", "notices"):
        for path in Path(str(files(package))).rglob("*"):
            if path.suffix == ".toml" and path.parent.name not in _NOT_PRINTED:
                yield from path.read_text(encoding="utf-8").split('"')[1::2]
            elif path.suffix == ".py" and path.parent.name not in _NOT_PRINTED:
                nodes = list(ast.walk(ast.parse(path.read_bytes())))
                docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
                texts = (
                    n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings
                )
                yield from (text for text in texts if isinstance(text, str))
