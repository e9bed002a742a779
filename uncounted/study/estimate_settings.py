"""The `[estimate]` table of a study file, which the flags of `uncounted estimate` mirror."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

Period = Literal["year", "quarter", "month"]
PERIODS: tuple[Period, ...] = ("year", "quarter", "month")


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, str | int | float) else value


def _once_each(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(names))


def _rising(cuts: tuple[float, ...]) -> tuple[float, ...]:
    if not cuts or any(low >= high for low, high in pairwise(cuts)):
        raise ValueError("give the lower end of each band in rising order, such as [20, 30, 40]")
    return cuts


Names = Annotated[tuple[str, ...], BeforeValidator(_listed), AfterValidator(_once_each)]
Bands = Mapping[str, Annotated[tuple[float, ...], AfterValidator(_rising)]]
Positive = Annotated[float, Field(gt=0)]


class Settings(BaseModel):
    """Settings that cannot change, and that refuse a key they do not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class SurveyCount(Settings):
    """Of `clients` whom a survey met at one list's service, `coded` had a code."""

    clients: int = Field(gt=0)
    coded: int = Field(gt=0)

    @model_validator(mode="after")
    def _coded_are_among_the_clients(self) -> Self:
        if self.coded > self.clients:
            raise ValueError("`coded` is more than `clients`; exchange or correct them")
        return self


class Multiplier(Settings):
    """A group that is `share` of the population, or `of` an earlier group.

    The share is exact unless it has an `interval`, or the size of the `sample` that gave it.
    """

    share: float = Field(gt=0, le=1)
    sample: int | None = Field(default=None, gt=0)
    interval: tuple[float, float] | None = None
    of: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_bare_share(cls, value: Any) -> Any:
        return {"share": value} if isinstance(value, int | float | str) else value

    @model_validator(mode="after")
    def _one_measure_of_doubt(self) -> Self:
        if self.interval and self.sample:
            raise ValueError("give `sample` or `interval`, not both")
        if self.interval and not 0 <= self.interval[0] <= self.share <= self.interval[1] <= 1:
            raise ValueError("`interval` must be two shares around `share`")
        return self


class EstimateSettings(Settings):
    """What to estimate, and how. docs/estimate-settings.md explains each key."""

    methods: Names = ()
    by: Names = ()
    bands: Bands = {}
    age_at: date | None = None
    captures: Period | None = None
    covariates: Names = ()
    level: float = Field(default=0.95, gt=0, lt=1)
    model: str | None = None
    threshold: float | None = Field(default=None, ge=0, le=1)
    components: Annotated[int, Field(ge=1)] | Literal["bic", "npmle"] | None = None
    penalised: bool | None = None
    occasions: int | None = Field(default=None, ge=2)
    variance: Literal["chao", "conditional"] | None = None
    inflation: Literal["observed", "population"] | None = None
    inflation_covariates: Names = ()
    interval: str | None = None
    bootstrap: int | None = Field(default=None, ge=0, le=1_000_000)
    resampling: Literal["parametric", "multinomial"] | None = None
    reselect: bool | None = None
    survey: Mapping[str, SurveyCount] | str | None = None
    population: Positive | Mapping[str, Positive] | None = None
    per: Positive = 1000
    multipliers: Mapping[str, Multiplier] = {}
    at_least: Annotated[tuple[Annotated[int, Field(ge=1)], ...], BeforeValidator(_listed)] = ()
    odds_ratio: Annotated[tuple[Positive, ...], BeforeValidator(_listed)] = ()
    iterations: int | None = Field(default=None, ge=200, le=100_000_000)
    prior_count: Positive | None = None

    @field_validator("components", mode="before")
    @classmethod
    def _in_any_case(cls, value: Any) -> Any:
        return value.lower() if isinstance(value, str) else value

    @field_validator("by")
    @classmethod
    def _one_kind_of_period(cls, by: tuple[str, ...]) -> tuple[str, ...]:
        if sum(name in PERIODS for name in by) > 1:
            raise ValueError("keep one of year, quarter and month; a quarter's label has its year")
        return by

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.captures and self.period:
            raise ValueError("periods are either the `captures` or in `by`; keep one of the two")
        if self.captures in self.regressors:
            raise ValueError("the period in `captures` cannot be a covariate too; remove one")
        for place, (name, group) in enumerate(self.multipliers.items()):
            if group.of is not None and group.of not in list(self.multipliers)[:place]:
                raise ValueError(f"multipliers.{name}: `of` must name an earlier group")
        return self

    @property
    def regressors(self) -> tuple[str, ...]:
        """The covariates of either kind."""
        return _once_each((*self.covariates, *self.inflation_covariates))

    @property
    def period(self) -> str | None:
        """The kind of period in `by`, if there is one."""
        return next((name for name in self.by if name in PERIODS), None)

    @property
    def strata(self) -> tuple[str, ...]:
        """The names in `by` that put each person in one group."""
        return tuple(name for name in self.by if name not in PERIODS)

    @property
    def fields_used(self) -> tuple[str, ...]:
        """Columns to carry from the registers. A period with no column is read from `date`."""
        return _once_each((*self.by, *self.regressors, *filter(None, [self.captures])))
