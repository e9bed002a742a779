"""The result that every estimator returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from html import escape
from typing import Generic, NoReturn, TypeVar

import pandas as pd

from notices import Notice

Scalar = str | int | float | bool | None
_Given = TypeVar("_Given")
_Value = TypeVar("_Value")


@dataclass
class Converted(Generic[_Given, _Value]):
    """A field of a dataclass that is given as one type and read as another."""

    convert: Callable[[_Given], _Value]
    default: _Value

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> _Value:
        return self.default if instance is None else vars(instance)[self._name]

    def __set__(self, instance: object, value: _Given) -> None:
        vars(instance)[self._name] = self.convert(value)


Warnings = Converted[Iterable[str], tuple[Notice, ...]]
WARNINGS = Warnings(lambda given: tuple(dict.fromkeys(map(Notice.of, given))), ())


class _ReadOnly(dict[str, _Value]):
    """A dict that refuses changes. Unlike `MappingProxyType` it can be pickled and copied."""

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise TypeError("an Estimate cannot be changed; use dataclasses.replace")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, _Value]]]:
        return type(self), (dict(self),)


@dataclass(frozen=True, kw_only=True, eq=False)
class Estimate:
    """A population size with its interval, warnings and diagnostics.

    A figure that does not exist is NaN, and `warnings` then says why. `upper` is infinite
    where the data set no upper limit. `interval` names how the limits were made: `normal`,
    `lognormal`, `percentile`, `profile`... `details` holds single values, such as the
    log-likelihood, and `tables` holds frames, such as observed against fitted counts.

    >>> result = Estimate(method="chao", observed=60, estimate=80.0, lower=70.0, upper=100.0)
    >>> result.hidden, result.completeness
    (20.0, 0.75)
    """

    method: str
    observed: int
    estimate: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    se: float = math.nan
    level: float = 0.95
    interval: str = ""
    warnings: Warnings = WARNINGS
    details: Mapping[str, Scalar] = field(default_factory=dict, repr=False)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        # Plain Python values, so that results print well and go into JSON.
        for name in ("estimate", "lower", "upper", "se"):
            object.__setattr__(self, name, float(getattr(self, name)))
        # People are whole, and no sample shows that there cannot be one more.
        if self.interval and self.upper - self.lower < 1:
            object.__setattr__(self, "upper", self.lower + 1)
        details = {
            key: value.item() if hasattr(value, "item") else value  # type: ignore[union-attr]
            for key, value in self.details.items()
        }
        object.__setattr__(self, "observed", round(self.observed))
        object.__setattr__(self, "details", _ReadOnly(details))
        object.__setattr__(self, "tables", _ReadOnly(self.tables))

    @property
    def exists(self) -> bool:
        """Whether the data gave a finite estimate."""
        return math.isfinite(self.estimate)

    @property
    def hidden(self) -> float:
        """The number of people on no list."""
        return self.estimate - self.observed

    @property
    def completeness(self) -> float:
        """The share of the population that was observed; also called coverage."""
        return self.observed / self.estimate if self.estimate > 0 else math.nan

    def warn(self, *warnings: str) -> Estimate:
        """A copy with further warnings."""
        return replace(self, warnings=(*self.warnings, *warnings))

    def to_frame(self) -> pd.DataFrame:
        """One row: the figures and the warnings."""
        row = {
            "method": self.method,
            "observed": self.observed,
            "estimate": self.estimate,
            "lower": self.lower,
            "upper": self.upper,
            "warning": "; ".join(self.warnings),
            "se": self.se,
            "hidden": self.hidden,
            "completeness": self.completeness,
        }
        return pd.DataFrame([row])

    def _repr_html_(self) -> str:
        formats = dict.fromkeys(("estimate", "lower", "upper", "se", "hidden"), "{:,.0f}".format)
        formats["completeness"] = "{:.1%}".format
        figures = self.to_frame().drop(columns="warning")
        table = figures.to_html(index=False, na_rep="", formatters=dict(formats.items()))
        notes = "".join(f"<li>{escape(warning)}</li>" for warning in self.warnings)
        return f"{table}<ul>{notes}</ul>" if notes else table


def with_diagnostics(
    result: Estimate, details: Mapping[str, Scalar], **tables: pd.DataFrame
) -> Estimate:
    """A copy with further details and tables."""
    return replace(
        result, details={**result.details, **details}, tables={**result.tables, **tables}
    )
