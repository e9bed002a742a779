"""The survey of how many clients have a code, for the Prague correction."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from pydantic import ValidationError

from uncounted.counts.parse import read_people, text_table
from uncounted.errors import InputError
from uncounted.study.estimate_settings import EstimateSettings, SurveyCount

_HEADERS = ("list", "clients", "coded")


def load_survey(settings: EstimateSettings, base: Path) -> EstimateSettings:
    """The settings with the survey's own figures, if `survey` names a file relative to `base`."""
    if not isinstance(settings.survey, str):
        return settings
    path = base / settings.survey
    frame = text_table(path, expected=_HEADERS)[0].rename(columns=str.lower)
    if absent := [header for header in _HEADERS if header not in frame.columns]:
        raise InputError(
            f"{path}: there is no column {absent[0]!r}. A survey has a row for each list, and the "
            f"columns {', '.join(_HEADERS)}."
        )
    survey = {}
    clients, coded = (read_people(frame, header, str(path)) for header in _HEADERS[1:])
    for place, (row, name) in enumerate(frame["list"].items()):
        if name in survey:
            raise InputError(f"{path}, row {row}: the list {name!r} comes twice. Keep one row.")
        try:
            survey[name] = SurveyCount(clients=int(clients[place]), coded=int(coded[place]))
        except ValidationError:
            raise InputError(
                f"{path}, row {row}: `coded` must be from 1 up to `clients`. Mend the row."
            ) from None
    if not survey:
        raise InputError(f"{path}: the survey has no rows. Give it one for each list.")
    return settings.model_copy(update={"survey": survey})


def check_survey(settings: EstimateSettings, lists: Sequence[str]) -> None:
    """Refuse a survey that does not describe these lists."""
    if isinstance(settings.survey, str):
        raise TypeError("the survey's file has not been read; call load_survey first")
    if not settings.survey or not lists:
        return
    if unknown := [name for name in settings.survey if name not in lists]:
        raise InputError(
            f"survey: there is no list {unknown[0]!r}. The lists are {', '.join(lists)}."
        )
    if absent := [name for name in lists if name not in settings.survey]:
        raise InputError(
            f"survey: the list {absent[0]!r} is missing. Add it; if all its clients have a code, "
            "give its number of clients as both `clients` and `coded`."
        )
