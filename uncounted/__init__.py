"""Count hidden populations from imperfect registers.

`run(study)` does what `uncounted run` does. Names are imported on first use, so that the command
line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from uncounted._version import __version__ as __version__

if TYPE_CHECKING:
    from uncounted.analysis import estimate_table as estimate
    from uncounted.errors import InputError
    from uncounted.pipeline import clean, link, run, score
    from uncounted.results import Run
    from uncounted.study import Study, load_study
    from uncounted.synthetic import simulate

__all__ = [
    "InputError",
    "Run",
    "Study",
    "clean",
    "estimate",
    "link",
    "load_study",
    "run",
    "score",
    "simulate",
]

_HOMES = {
    "InputError": "errors.InputError",
    "Run": "results.Run",
    "Study": "study.Study",
    "clean": "pipeline.clean",
    "estimate": "analysis.estimate_table",
    "link": "pipeline.link",
    "load_study": "study.load_study",
    "run": "pipeline.run",
    "score": "pipeline.score",
    "simulate": "synthetic.simulate",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, attribute = _HOMES[name].split(".")
    return getattr(import_module(f"{__name__}.{module}"), attribute)


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
