"""Hold what a run shows against its own registers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from uncounted.counts.tables import CountTables
from uncounted.disclosure.leak_check import check_files, check_labels
from uncounted.disclosure.pseudonyms import person_covariates
from uncounted.outcome import Cleaned, Linked

# Their labels are our own: M and F, and bands.
_NEVER_COPIED = ("sex", "age")


def screen_labels(linked: Linked, tables: CountTables) -> list[str]:
    """Fail if a stratum or covariate is an identity, before any note names it. Give the labels."""
    study, linkage = linked.study, linked.linkage
    columns = list(tables.counts.strata.items())
    if tables.period:
        columns.append((tables.period, tables.counts.cells["period"]))
    if study.estimate.captures:
        columns.append((study.estimate.captures, pd.Series(tables.captures)))
    if study.release.covariates:
        persons = linkage.persons[linkage.accepted]
        columns += person_covariates(linked.records, persons, study.estimate, study.release).items()
    labels: dict[str, set[str]] = {}
    for name, column in columns:
        if name not in _NEVER_COPIED:
            labels.setdefault(str(name), set()).update(filter(None, column.unique()))
    check_labels(_all_rows(linked), labels, study.not_identifying)
    return [label for values in labels.values() for label in values]


def screen_files(
    files: Mapping[str, bytes], result: Cleaned, labels: Iterable[str], inputs: Iterable[Path]
) -> None:
    """Fail if one of these files holds an identifying value of any row that was read."""
    study, rows = result.study, _all_rows(result)
    from_values = rows.keys() - study.lists.keys()
    check_labels(rows, {"split": from_values}, study.not_identifying)
    names = [path.name for path in inputs]
    known = [
        *labels,
        *rows,
        *names,
        *(column for frame in rows.values() for column in frame.columns),
    ]
    known += _texts(study.model_dump(mode="json"))
    if isinstance(result, Linked):
        known += result.linkage.persons
    quoted = (label for note in result.notes for label in note.labels())
    written = _texts(study.model_dump(mode="json", exclude_defaults=True))
    check_files(rows, files, known, study.not_identifying, [*written, *rows, *names, *quoted])


def _texts(settings: object) -> Iterator[str]:
    """Every key and value."""
    if isinstance(settings, dict | list):
        for part in [*settings, *settings.values()] if isinstance(settings, dict) else settings:
            yield from _texts(part)
    else:
        yield str(settings)


def _all_rows(result: Cleaned) -> dict[str, pd.DataFrame]:
    return {name: one.cleaned.records for name, one in result.lists.items()}
