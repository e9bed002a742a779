"""Identities: clean registers, and link them into persons at every strictness.

`clean` turns one list's values into records, and `link` turns lists of records into persons.
Names are imported on first use, so that a part of the package can be used without the rest.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from linkage.cleaning import CleanList, clean
    from linkage.errors import LinkageError
    from linkage.ladders import LADDERS, Ladder, parse_ladder
    from linkage.pairwise import compare_dates, compare_names
    from linkage.pipeline import link
    from linkage.result import SET_ASIDE, Linkage

__all__ = [
    "LADDERS",
    "SET_ASIDE",
    "CleanList",
    "Ladder",
    "Linkage",
    "LinkageError",
    "clean",
    "compare_dates",
    "compare_names",
    "link",
    "parse_ladder",
]

_MODULES = {
    "cleaning": ("CleanList", "clean"),
    "errors": ("LinkageError",),
    "pairwise": ("compare_dates", "compare_names"),
    "ladders": ("LADDERS", "Ladder", "parse_ladder"),
    "pipeline": ("link",),
    "result": ("SET_ASIDE", "Linkage"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
