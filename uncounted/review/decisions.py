"""Read a reviewer's decisions, and find the records that they are about."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from uncounted.errors import InputError
from uncounted.reading import ReadOptions, read_table
from uncounted.review.keys import RecordKey, find_records

WORKBOOK, SHEET = "review.xlsx", "Pairs"
DECISION, NOTE, LEFT_KEY, RIGHT_KEY = "decision", "note", "left_key", "right_key"
SAME, DIFFERENT, UNSURE = "same", "different", "unsure"
_SPELLINGS = {
    SAME: "same, same person, yes, y, 1, true, match, ใช่, คนเดียวกัน, ano, ja",
    DIFFERENT: "different, no, n, 0, false, non-match, not same, ไม่ใช่, คนละคน, ne, nee",
    UNSURE: "unsure, ?, maybe, ไม่แน่ใจ",
}
_VERDICTS = {word: verdict for verdict, words in _SPELLINGS.items() for word in words.split(", ")}
# A key can fit thousands of identical rows; a decision then binds the first of them.
_MOST_COPIES = 30

Pair = tuple[int, int]


@dataclass(frozen=True)
class Decision:
    """One filled-in row of a review workbook. `verdict` is empty where there is only a note."""

    left: RecordKey
    right: RecordKey
    verdict: str
    note: str = field(repr=False)
    source: Path
    row: int

    @property
    def binds(self) -> bool:
        return self.verdict in (SAME, DIFFERENT)

    @property
    def subject(self) -> frozenset[RecordKey]:
        return frozenset((self.left, self.right))


def read_decisions(paths: Iterable[Path]) -> list[Decision]:
    """The decisions in these workbooks. On one pair, a later workbook overrules an earlier."""
    decisions: dict[frozenset[RecordKey], Decision] = {}
    for path in paths:
        for decision in _read(path):
            earlier = decisions.get(decision.subject)
            if earlier and earlier.binds and not decision.verdict:
                continue
            differs = earlier and {earlier.verdict, decision.verdict} == {SAME, DIFFERENT}
            if earlier and earlier.source == path and differs:
                raise InputError(
                    f"{path}, rows {earlier.row} and {decision.row}: the same two records are "
                    "marked both same and different. Change one of them."
                )
            decisions[decision.subject] = decision
    return list(decisions.values())


def unused_workbooks(
    private: Path, named: Iterable[Path], used: Iterable[Decision]
) -> Iterator[Path]:
    """Workbooks in `private` that decide a pair on which the study has no decision."""
    decided = {decision.subject for decision in used}
    skipped = {path.resolve() for path in named}
    for path in sorted(private.glob(WORKBOOK.replace(".", "*."))):
        # A file that the study does not name must not be able to fail it.
        with suppress(InputError, OSError):
            decisions = () if path.resolve() in skipped else _read(path)
            if any(each.binds and each.subject not in decided for each in decisions):
                yield path


def locate(
    decisions: Sequence[Decision], lists: Mapping[str, pd.DataFrame]
) -> dict[Decision, list[Pair]]:
    """Each decision's pairs of record numbers, the lower first; none if a record has changed."""
    found = find_records({key for decision in decisions for key in decision.subject}, lists)
    located = {}
    for decision in decisions:
        sides = (found[key][:_MOST_COPIES] for key in (decision.left, decision.right))
        pairs = {(min(a, b), max(a, b)) for a, b in itertools.product(*sides) if a != b}
        located[decision] = sorted(pairs)
    return located


def binding_pairs(located: Mapping[Decision, Sequence[Pair]]) -> pd.DataFrame:
    """The decisions as `linkage.link` takes them."""
    same = {pair: d.verdict == SAME for d, pairs in located.items() if d.binds for pair in pairs}
    rows = [(left, right, verdict) for (left, right), verdict in same.items()]
    types = {"left": "int64", "right": "int64", "same": "bool"}
    return pd.DataFrame(rows, columns=list(types)).astype(types)


def _read(path: Path) -> Iterable[Decision]:
    if not path.is_file():
        raise InputError(
            f"`match.decisions`: {path} does not exist. Name the workbook that `uncounted review` "
            "wrote, relative to the study file, or remove the key until there is one."
        )
    columns = [DECISION, NOTE, LEFT_KEY, RIGHT_KEY]
    try:
        table = read_table(path, ReadOptions(sheet=(SHEET,)), expected=columns)
    except InputError:  # The sheet was renamed, or saved as CSV.
        table = read_table(path, expected=columns)
    frame = table.frame.rename(columns=str.lower)
    missing = [name for name in columns if name not in frame and name != NOTE]
    if missing:
        raise InputError(
            f"{path} has no column `{missing[0]}`. Use the workbook that `uncounted review` wrote, "
            "with its headers and its hidden columns."
        )
    cells = frame.reindex(columns=columns).astype("string").fillna("")
    for row, (word, note, *keys) in zip(cells.index, cells.to_numpy().tolist(), strict=True):
        if not word.strip() and not (note and all(keys)):
            continue
        verdict = _VERDICTS.get(word.strip().casefold(), "")
        if word.strip() and not verdict:
            raise InputError(
                f"{path}, row {row}: the decision is not understood. "
                f"Write {SAME}, {DIFFERENT} or {UNSURE}, or leave it empty."
            )
        try:
            left, right = map(RecordKey.from_text, keys)
        except ValueError as error:
            raise InputError(f"{path}, row {row}: a hidden key {error}.") from None
        yield Decision(left, right, verdict, note, path, row)
