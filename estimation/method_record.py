"""What is known of an estimator. Its record stands in the file of its function."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from estimation.result import Converted, Estimate
from notices import Notice

_ASSUMPTION = Converted[str, Notice](
    lambda given: given if isinstance(given, Notice) else Notice("own-assumption", words=given),
    Notice("assumes-closed-population"),
)


@dataclass(frozen=True)
class Method:
    """An estimator and the kind of table it reads.

    `label` names it within a sentence. `assumes` is a notice, or a sentence of the method's own.
    `refit` carries a result over to a table much like its own. `chooses` names the options that
    it picks itself and reports in `details`.
    """

    function: Callable[..., Estimate]
    table: Literal["histories", "frequencies", "either", "none"]
    label: str = ""
    assumes: Converted[str, Notice] = _ASSUMPTION
    source: str = ""
    refit: Callable[[Estimate, Any], Estimate] | None = None
    chooses: tuple[str, ...] = ()
    is_lower_bound: bool = False

    @property
    def options(self) -> frozenset[str]:
        """The names of the keyword options that the estimator takes."""
        parameters = inspect.signature(self.function).parameters.values()
        return frozenset(each.name for each in parameters if each.kind is each.KEYWORD_ONLY)
