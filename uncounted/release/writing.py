"""The contents of a release folder."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from linkage.result import Linkage
from linkage.tables import NO_VALUE, Counts, episodes_by_list, history_bits
from uncounted.counts.parse import guarded_csv
from uncounted.disclosure.pseudonyms import numbered, person_covariates, pseudonyms
from uncounted.release import codebook
from uncounted.release.schema import (
    CODEBOOK,
    DESCRIPTOR,
    FORMAT,
    PARTS,
    PERSONS,
    Description,
    Part,
    headers,
)
from uncounted.sensitivity.result import Analysis
from uncounted.study.release_settings import ReleaseSettings


def release_files(
    analysis: Analysis,
    settings: ReleaseSettings,
    *,
    title: str | None = None,
    synthetic: bool = False,
    lists: Mapping[str, pd.DataFrame] | None = None,
    linkage: Linkage | None = None,
    secret: bytes | None = None,
) -> dict[str, bytes]:
    """Each file of the release by its name: counts, codebook and Frictionless descriptor.

    `lists`, `linkage` and `secret` are read only for the file with one row a person.
    """
    about = _describe(analysis, settings, synthetic)
    tables: dict[str, tuple[pd.DataFrame, codebook.Entry]] = {}
    for part in PARTS:
        counts = _select(analysis.tables.counts, part)
        if len(counts) or not (part.by_period or part.draws):
            tables[part.path] = _as_table(counts, part, about), codebook.counts_entry(part, about)
    if settings.persons:
        if lists is None or linkage is None or not secret:
            raise TypeError("the file of persons needs the lists, the linkage and a secret")
        tables[PERSONS] = _persons(lists, linkage, analysis, settings, secret)

    files = {path: guarded_csv(frame).encode() for path, (frame, _) in tables.items()}
    entries = {path: entry for path, (_, entry) in tables.items()}
    title = title or "Count tables"
    descriptor = {
        "profile": "tabular-data-package",
        "name": "uncounted-release",
        "title": title,
        "description": codebook.summary(about, pseudonymised=settings.persons),
        "resources": [_resource(path, files[path], entry) for path, entry in entries.items()],
        "uncounted": about.model_dump(mode="json", exclude={"settings"})
        | {"settings": about.settings.model_dump(mode="json", exclude_defaults=True)},
    }
    files[CODEBOOK] = codebook.markdown(title, about, entries).encode()
    files[DESCRIPTOR] = (json.dumps(descriptor, indent=2, ensure_ascii=False) + "\n").encode()
    return files


def _describe(analysis: Analysis, settings: ReleaseSettings, synthetic: bool) -> Description:
    tables = analysis.tables
    period = [tables.period] if tables.period else []
    strata = headers(tables.counts.strata.columns, "stratum", period)
    return Description(
        format=FORMAT,
        k=settings.k,
        synthetic=synthetic,
        captures=tuple(headers(tables.captures, "list", [*period, *strata.values()]).items()),
        strata=tuple(strata.items()),
        period=tables.period,
        tiers=tables.tiers,
        accepted=analysis.accepted,
        pinned=analysis.pinned,
        checks=analysis.checks,
        seed=analysis.seed,
        settings=analysis.settings,
    )


def _select(counts: Counts, part: Part) -> Counts:
    cells = counts.cells
    return counts.where(
        ((cells["list"] == NO_VALUE) == (part.kind == "histories"))
        & ((cells["period"] != NO_VALUE) == part.by_period)
        & ((cells["draw"] > 0) == part.draws)
    )


def _as_table(counts: Counts, part: Part, about: Description) -> pd.DataFrame:
    cells = counts.cells
    columns: dict[str, Any] = {"tier": cells["tier"]}
    if part.draws:
        columns["draw"] = cells["draw"]
    if part.by_period and about.period:
        columns[about.period] = cells["period"]
    columns |= {header: counts.strata[name] for name, header in about.strata}
    if part.kind == "histories":
        bits = history_bits(cells["seen"], len(about.captures))
        columns |= {header: bits[:, place] for place, (_, header) in enumerate(about.captures)}
    else:
        columns |= {"list": cells["list"], "episodes": cells["seen"]}
    return pd.DataFrame({**columns, "count": cells["count"]})


def _persons(
    lists: Mapping[str, pd.DataFrame],
    linkage: Linkage,
    analysis: Analysis,
    settings: ReleaseSettings,
    secret: bytes,
) -> tuple[pd.DataFrame, codebook.Entry]:
    persons = linkage.persons[linkage.accepted]
    covariates = person_covariates(lists, persons, analysis.settings, settings)
    fields = headers(covariates.columns, "stratum", [])
    episodes = episodes_by_list(lists, numbered(persons))
    if len(lists) == 1:
        flags, seen = {}, {"episodes": next(iter(episodes.values()))}
    else:
        flags = headers(lists, "list", list(fields.values()))
        seen = {flags[name]: np.minimum(number, 1) for name, number in episodes.items()}
    frame = covariates.rename(columns=fields).join(pd.DataFrame(seen))
    frame.insert(0, "pseudonym", pseudonyms(lists, persons, secret))
    return frame.sort_values("pseudonym"), codebook.persons_entry(fields, flags, linkage.accepted)


def _resource(path: str, content: bytes, entry: codebook.Entry) -> dict[str, Any]:
    return {
        "name": path.removesuffix(".csv"),
        "path": path,
        "profile": "tabular-data-resource",
        "description": entry.description,
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ",", "skipInitialSpace": False},
        "bytes": len(content),
        "hash": f"sha256:{hashlib.sha256(content).hexdigest()}",
        "schema": {"fields": entry.fields, "missingValues": [NO_VALUE]},
    }
