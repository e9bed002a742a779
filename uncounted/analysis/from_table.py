"""The work of `uncounted estimate`: estimates from a count table or a release."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from linkage.tables import ADJUSTED
from notices.wording import nearest
from uncounted.analysis.analysing import analyse
from uncounted.counts.detect import EXPECTED_HEADERS, recognise
from uncounted.counts.parse import text_table
from uncounted.counts.survey import load_survey
from uncounted.counts.tables import CountTables
from uncounted.errors import InputError
from uncounted.reading import ReadOptions
from uncounted.release.reading import read_release, release_folder, released_lists
from uncounted.results import Analysis
from uncounted.study.estimate_settings import EstimateSettings

Progress = Callable[[str, float], None]


def estimate_table(
    source: Path | str | pd.DataFrame,
    *,
    seed: int | None = None,
    lists: Sequence[str] = (),
    count: str | None = None,
    tier: str | None = None,
    read: ReadOptions | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Analysis:
    """Estimate from capture histories, episode frequencies or a release folder.

    Args:
        source: A table in any format that registers may have, or a release folder.
        seed: For any bootstrap; by default the release's own, or 1.
        lists: The table's 0/1 columns to use, if not all.
        count: The table's column of counts, if it has no usual name.
        tier: The tier to give as the answer.
        read: How to read the file, where a guess is wrong.
        progress: Called with a stage and the share of it that is done.
        **settings: The keys of a study's `[estimate]`. They replace a release's own.
    """
    given = _as_settings(settings)
    source = source if isinstance(source, pd.DataFrame) else Path(source)
    if isinstance(source, Path) and (folder := release_folder(source)):
        if lists or count:
            raise InputError(f"{source}: --list and --count are for one table. Name its file.")
        return _estimate_release(folder, given, seed, tier, progress)

    chosen = _validated(given)
    for key in {"captures", "age_at"} & given.keys():
        raise InputError(f"`{key}` applies to registers, not to a count table. Leave it out.")
    frame, notes = text_table(source, read, expected=EXPECTED_HEADERS)
    where = "The table" if isinstance(source, pd.DataFrame) else str(source)
    released = released_lists(source) if isinstance(source, Path) else []
    lists = lists or [header for header in released if header in frame.columns]
    tables, chosen = recognise(
        frame, chosen, where=where, lists=lists, count=count, notes=notes, released=bool(released)
    )
    _check_tier(tier, tables)
    seed = 1 if seed is None else seed
    return analyse(tables, chosen, seed=seed, accepted=tier, pinned=bool(tier), progress=progress)


def _estimate_release(
    folder: Path,
    given: Mapping[str, Any],
    seed: int | None,
    tier: str | None,
    progress: Progress | None,
) -> Analysis:
    release = read_release(folder)
    tables, about = release.tables, release.about
    for key in {"bands", "captures", "age_at"} & given.keys():
        raise InputError(f"{folder}: `{key}` was fixed by the custodian. Ask for another release.")
    stored = about.settings.model_dump(exclude_defaults=True)
    if "methods" not in given and given.keys() & {"model", "components"}:
        del stored["methods"]
    chosen = _validated({**stored, **given})
    fields = [*tables.counts.strata.columns, *filter(None, [tables.period])]
    for name in (*chosen.by, *chosen.regressors):
        if name not in fields:
            held = f"only {', '.join(fields)}" if fields else "nor any other"
            raise InputError(f"{folder}: the release has no stratum {name!r}, {held}. Ask for one.")
    _check_tier(tier, tables)
    return analyse(
        tables,
        chosen,
        seed=about.seed if seed is None else seed,
        accepted=tier or about.accepted,
        pinned=bool(tier) or about.pinned,
        checks=about.checks,
        progress=progress,
    )


def _check_tier(tier: str | None, tables: CountTables) -> None:
    names = [each.name for each in tables.tiers if each.name] + [ADJUSTED] * bool(tables.draws)
    if tier and tier not in names:
        mend = f"Choose from {', '.join(names)}" if names else "The table has none; leave it out"
        raise InputError(f"--tier: there is no tier {tier!r}. {mend}.")


def _as_settings(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Without what was not given, and with the command line's short forms spelt out."""
    given = {key: value for key, value in flags.items() if value not in (None, (), [])}
    if isinstance(given.get("survey"), Path):
        given["survey"] = str(given["survey"])
    if isinstance(given.get("bands"), list | tuple):
        given["bands"] = {
            name: cuts.split(",") for name, cuts in _pairs(given["bands"], "--bands age=20,30,40")
        }
    if isinstance(given.get("multipliers"), list | tuple):
        given["multipliers"] = {
            name: dict(zip(("share", "sample"), value.split(":", 1), strict=False))
            for name, value in _pairs(given["multipliers"], "--multiplier inject=0.89")
        }
    if isinstance(given.get("population"), list | tuple):
        sizes = [size if "=" in str(size) else f"all={size}" for size in given["population"]]
        given["population"] = dict(_pairs(sizes, "--population 20-29=1200000"))
    return given


def _pairs(texts: Sequence[str], example: str) -> list[tuple[str, str]]:
    parts = [text.rpartition("=") for text in texts]
    for text, (name, _, value) in zip(texts, parts, strict=True):
        if not name or not value:
            raise InputError(f"{text!r} needs a name and a value, as in {example}.")
    return [(name, value) for name, _, value in parts]


def _validated(settings: Mapping[str, Any]) -> EstimateSettings:
    known = EstimateSettings.model_fields
    for key in settings.keys() - known.keys():
        raise InputError(f"There is no setting {key!r}. {nearest(key, known)}")
    try:
        return load_survey(EstimateSettings.model_validate(settings), Path())
    except ValidationError as error:
        place = error.errors()[0]["loc"][:1]
        faults = [fault["msg"] for fault in error.errors() if fault["loc"][:1] == place]
        said = "; or ".join(fault.removeprefix("Value error, ") for fault in faults)
        raise InputError(f"{place[0]}: {said}." if place else f"{said}.") from None
