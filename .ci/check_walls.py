"""Check what import-linter cannot see: calls that open a file, and imports by name.

`linkage` and `estimation` open no file, and no package imports another's modules by name.
"""

import ast
import sys
from pathlib import Path

PACKAGES = ("linkage", "estimation", "notices", "uncounted")
FILE_CALLS = {"open", "read_csv", "read_excel", "read_parquet", "to_csv", "to_parquet"}


def breaches(package, source):
    """The line and the fault of each breach in a module's source."""
    for node in ast.walk(ast.parse(source)):
        if not isinstance(node, ast.Call):
            continue
        called = getattr(node.func, "attr", getattr(node.func, "id", ""))
        if called in FILE_CALLS and package != "uncounted":
            yield node.lineno, f"calls {called}"
        if called in ("import_module", "__import__"):
            for arg in node.args:
                if isinstance(arg, ast.Constant) and str(arg.value).split(".")[0] != package:
                    yield node.lineno, f"imports {arg.value} by name"


def main():
    root = Path(__file__).resolve().parents[1]
    found = [
        f"{path.relative_to(root)}:{line}: {fault}"
        for package in PACKAGES
        for path in sorted((root / package).rglob("*.py"))
        for line, fault in breaches(package, path.read_text(encoding="utf-8"))
    ]
    print("\n".join(found) or "The walls between the packages hold.")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
