"""The keys of a study file. docs/study-file.md explains each."""

from __future__ import annotations

import calendar
import datetime
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PrivateAttr,
    field_validator,
    model_validator,
)

from linkage.codes import CodeScheme, get_scheme
from linkage.dates import western_year
from linkage.locales import get_locale
from linkage.tables import ADJUSTED
from notices import Notice
from uncounted.reading import ListSource
from uncounted.study.estimate_settings import EstimateSettings, Names, Settings
from uncounted.study.release_settings import ReleaseSettings

STUDY_VERSION = 1


def _as_texts(value: Any) -> Any:
    values = value if isinstance(value, list | tuple | set) else [value]
    return tuple(str(v).lower() if isinstance(v, bool) else str(v) for v in values)


def _as_path_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else value


def _day(value: Any, *, last: bool) -> datetime.date:
    """A day in either calendar. A year or a month stands for its first or its last day."""
    parts = re.fullmatch(r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[ T].*)?)?)?", str(value))
    if not parts:
        raise ValueError("write each end as a year or as YYYY-MM-DD")
    year = western_year(int(parts[1]))
    month = int(parts[2] or (12 if last else 1))
    day = int(parts[3] or (calendar.monthrange(year, month)[1] if last else 1))
    return datetime.date(year, month, day)


def _not_a_switch(value: Any) -> Any:
    return str(value) if isinstance(value, bool) else value


def _as_mask(value: Any) -> Any:
    if not isinstance(value, int) or value < 0:
        raise ValueError("give true, false or the smallest count to show")
    return value


def _two_ends(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("give both ends, as [first, last]")
    return value


def _as_days(value: Any) -> Any:
    first, last = _two_ends(value)
    return _day(first, last=False), _day(last, last=True)


def _in_order(ends: tuple[Any, Any]) -> tuple[Any, Any]:
    if ends[0] > ends[1]:
        raise ValueError("the first end is after the last; exchange them")
    return ends


Count = Annotated[int, BeforeValidator(_not_a_switch), Field(ge=0)]
Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]
Keep = Mapping[str, Annotated[Texts, Field(min_length=1)]]
Window = Annotated[
    tuple[datetime.date, datetime.date], BeforeValidator(_as_days), AfterValidator(_in_order)
]
AgeRange = Annotated[tuple[int, int], BeforeValidator(_two_ends), AfterValidator(_in_order)]


class ListSettings(ListSource):
    """`[lists.NAME]`: how to read the list, and what is known of it."""

    unique: bool = False
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    era: Literal["buddhist", "western"] | None = None
    keep: Keep = Field(default_factory=dict)


class CaseDefinition(Settings):
    """`[cases]`: the rows that count."""

    window: Window | None = None
    age: AgeRange | None = None
    keep: Keep = Field(default_factory=dict)


class MatchSettings(Settings):
    """`[match]`: how persons are formed."""

    rules: Annotated[Texts, Field(min_length=1)] | None = None
    accept: str | None = None
    dedupe: Literal["accepted", "each"] = "accepted"
    keywords: Names = ()
    ignore: Names = ()
    draws: Count = Field(default=40, le=10_000)
    decisions: Texts = ()
    pairs: Mapping[str, Annotated[str, BeforeValidator(_as_path_text)]] = {}

    @field_validator("accept")
    @classmethod
    def _adjusted_leads_by_default(cls, tier: str | None) -> str | None:
        return None if tier == ADJUSTED else tier


class CodeSettings(Settings):
    """`[code]`: the anonymous code to build from names and birth dates."""

    scheme: str | None = None
    template: str | None = None
    padding: str | None = None

    @property
    def chosen(self) -> CodeScheme | None:
        return get_scheme(self.scheme, template=self.template, padding=self.padding)

    @model_validator(mode="after")
    def _is_a_scheme(self) -> Self:
        _ = self.chosen
        return self


class ReviewSettings(Settings):
    """`[review]`: the workbook of doubtful pairs."""

    pairs: Count = Field(default=1000, ge=1)


class ReportSettings(Settings):
    """`[report]`: how the report and its charts are written."""

    mask: Annotated[int | bool, BeforeValidator(_as_mask)] = False
    charts: Annotated[tuple[Literal["svg", "png"], ...], BeforeValidator(_as_texts)] = ("svg",)


class Study(Settings):
    """A checked study file. `load_study` makes one from a path or a mapping."""

    version: Literal[1] = 1
    title: str = ""
    locale: str
    seed: Count = 1
    synthetic: bool = False
    not_identifying: Texts = ()
    lists: Mapping[str, ListSettings]
    cases: CaseDefinition = CaseDefinition()
    code: CodeSettings = CodeSettings()
    match: MatchSettings = MatchSettings()
    estimate: EstimateSettings = EstimateSettings()
    release: ReleaseSettings = ReleaseSettings()
    review: ReviewSettings = ReviewSettings()
    report: ReportSettings = ReportSettings()

    _base: Path = PrivateAttr(default_factory=Path)
    _path: Path | None = PrivateAttr(default=None)
    _notes: tuple[Notice, ...] = PrivateAttr(default=())

    @field_validator("locale")
    @classmethod
    def _known_locale(cls, code: str) -> str:
        return get_locale(code.strip().lower()).code

    @model_validator(mode="after")
    def _has_named_lists(self) -> Self:
        if not self.lists:
            raise ValueError('there is no list. Add a table such as [lists.a] with file = "a.csv"')
        if not all(name.strip() for name in self.lists):
            raise ValueError("a list has an empty name. Name it, as in [lists.clinics]")
        return self

    @property
    def base(self) -> Path:
        """The folder that the study's paths are relative to."""
        return self._base

    @property
    def path(self) -> Path | None:
        """The study file, if it came from one."""
        return self._path

    @property
    def notes(self) -> tuple[Notice, ...]:
        """What had to be guessed to read the study file."""
        return self._notes

    @property
    def mask(self) -> int:
        """The report hides counts below this. `mask = true` follows the release's k."""
        return self.release.k if self.report.mask is True else int(self.report.mask)

    def located(self, base: Path, path: Path | None, notes: Sequence[Notice]) -> Study:
        """This study, knowing where it came from."""
        study = self.model_copy()
        study._base, study._path, study._notes = base, path, tuple(notes)
        return study

    def resolve(self, path: str) -> Path:
        """A path as written in the study file, on Windows or elsewhere."""
        return self.base / Path(path.replace("\\", "/")).expanduser()

    def __repr__(self) -> str:
        return f"Study(title={self.title!r}, locale={self.locale!r}, lists={list(self.lists)})"

    __str__ = __repr__
