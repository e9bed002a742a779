"""The files that a study's `[match]` names: ladders, review decisions and outside pairs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import linkage
from linkage.errors import LinkageError
from notices import Notice
from notices.wording import nearest
from uncounted.errors import InputError
from uncounted.pipeline.external_pairs import read_pairs
from uncounted.review.decisions import Decision, read_decisions
from uncounted.study import Study
from uncounted.study.toml_text import read_toml_text


@dataclass(frozen=True, repr=False)
class MatchFiles:
    """Their contents, and notes on how they were read."""

    rules: tuple[str | linkage.Ladder, ...] | None
    decisions: tuple[Decision, ...]
    pairs: Mapping[str, pd.DataFrame]
    notes: tuple[Notice, ...]


def read_match_files(study: Study, pairs: Mapping[str, pd.DataFrame]) -> MatchFiles:
    """Read them before the registers, so that a mistake in one shows at once."""
    notes: list[Notice] = []
    rules = tuple(
        name if name in linkage.LADDERS else _read_ladder(study.resolve(name), study, notes)
        for name in study.match.rules or ()
    )
    files: dict[str, Path | pd.DataFrame] = {
        tier: study.resolve(path) for tier, path in study.match.pairs.items()
    }
    return MatchFiles(
        rules=rules or None,
        decisions=tuple(read_decisions(map(study.resolve, study.match.decisions))),
        pairs={tier: read_pairs(tier, source) for tier, source in {**files, **pairs}.items()},
        notes=tuple(notes),
    )


def _read_ladder(path: Path, study: Study, notes: list[Notice]) -> linkage.Ladder:
    if not path.suffix and not path.exists():
        raise InputError(
            f"`match.rules`: there is no ladder {path.name!r}. "
            f"{nearest(path.name, linkage.LADDERS)} Your own is named by its .toml file."
        )
    text, guesses = read_toml_text(path, "ladder file", locale=study.locale)
    notes += guesses
    try:
        return linkage.parse_ladder(text, name=path.stem)
    except LinkageError as error:
        raise InputError(f"{path}: {error}") from None
