"""A study's matching settings, checked and resolved against its records."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linkage.arrays import Flags, components
from linkage.errors import LinkageError
from linkage.fellegi_sunter.fields import fact_of, model_fields
from linkage.ladders import PROBABILISTIC, Ladder
from linkage.ladders.choosing import choose_ladders, choose_tier, usual_keywords
from linkage.ladders.parsing import MatchType, check_tier_name
from linkage.ladders.rules import Rules, uses_keywords
from linkage.numbering import GivenRows, Order, SortedRows
from linkage.records.encoding import NAMES, Records
from notices import Notice
from notices.wording import nearest

_RARE_ENOUGH = 0.01


@dataclass(frozen=True, eq=False)
class Plan:
    """What is to be matched, and how. An array of pairs has two rows, one for each end.

    Attributes:
        rules: By ladder, for the ladders of rules.
        outside: By ladder, the pairs that another linker found.
        weighed: The model's fields; none if there is too little for a model.
        matchable: By ladder, the records that it does not set aside.
    """

    ladders: Sequence[Ladder]
    accepted: str
    fixed_lists: bool
    rules: Mapping[str, Rules]
    outside: Mapping[str, SortedRows]
    weighed: tuple[str, ...]
    unique: Flags
    must_link: SortedRows
    cannot_link: SortedRows
    matchable: Mapping[str, Flags]
    notes: tuple[Notice, ...]

    @property
    def accepted_ladder(self) -> Ladder:
        """The ladder of the accepted tier."""
        return next(ladder for ladder in self.ladders if self.accepted in ladder.tiers)

    @property
    def tested(self) -> list[str]:
        """The fields that some rule reads."""
        return sorted({name for rules in self.rules.values() for name in rules.fields})

    @property
    def tiers(self) -> list[tuple[Ladder, int]]:
        """Every tier, as its ladder and its place there."""
        return [(one, number) for one in self.ladders for number in range(len(one.types))]

    def deduplicate_at(self, ladder: Ladder) -> int | None:
        """The tier at which a ladder deduplicates each list, if that is fixed."""
        tier = self.accepted if self.accepted in ladder.tiers else ladder.accept
        return ladder.tiers.index(tier) if self.fixed_lists else None


def make_plan(
    records: Records,
    order: Order,
    *,
    rules: Sequence[str | Ladder] | None,
    accept: str | None,
    dedupe: str,
    unique: Sequence[str],
    keywords: Sequence[str],
    ignore: Sequence[str],
    decisions: pd.DataFrame | None,
    pairs: Mapping[str, pd.DataFrame],
) -> Plan:
    """Check the settings, and fill in what they leave open."""
    _require_among("dedupe", [dedupe], ("accepted", "each"))
    _require_among("unique", unique, records.lists)
    _require_among("keywords", keywords, list(records.has))
    _require_among("ignore", ignore, [*records.has, *records.vocabularies])
    ladders = choose_ladders(records, rules, keywords)
    notes = []
    if not keywords and any(uses_keywords(ladder) for ladder in ladders):
        keywords = usual_keywords(records, ignore)
        if not set(keywords) - {"sex"}:
            raise LinkageError("The lists share no field to use as a keyword. Map some in each.")
        notes.append(Notice("keywords-chosen", fields=keywords))
    fitted = {one.name: Rules(one, records, keywords) for one in ladders if one != PROBABILISTIC}
    notes += [note for one in fitted.values() for note in one.notes]
    if any("age" in one.fields for one in fitted.values()):
        notes += records.notes

    outside = {tier: _placed(frame, order, f"pairs of {tier!r}") for tier, frame in pairs.items()}
    for tier in outside:
        check_tier_name(tier)
        ladders.append(Ladder(tier, (MatchType(tier, "Pairs from another linker"),), tier, True))
    accepted = choose_tier(ladders, accept)
    if len({ladder.name for ladder in (*ladders, PROBABILISTIC)}) < len({*ladders, PROBABILISTIC}):
        raise LinkageError("Two ladders have the same name. Rename the file of one.")
    must_link, cannot_link = _reviewed(decisions, order)

    identified = _identifies_someone(records)
    matchable = {PROBABILISTIC.name: identified.copy()}
    for ladder in ladders:
        able = (
            fitted[ladder.name].can_match(records) if ladder.name in fitted else identified.copy()
        )
        matchable[ladder.name] = able | identified if ladder.keep_unmatchable else able
        if ladder.name in outside:
            matchable[ladder.name][outside[ladder.name]] = True
    for able in matchable.values():
        able[must_link] = True
    _require_someone(records, matchable[next(one for one in ladders if accepted in one.tiers).name])
    return Plan(
        ladders=ladders,
        accepted=accepted,
        fixed_lists=dedupe == "accepted" and len(records.lists) > 1,
        rules=fitted,
        outside=outside,
        weighed=_weighed(records, ignore, wanted=PROBABILISTIC in ladders),
        unique=np.isin(records.lists, list(unique)),
        must_link=must_link,
        cannot_link=cannot_link,
        matchable=matchable,
        notes=tuple(notes),
    )


def _identifies_someone(records: Records) -> Flags:
    """A valid ID, a code, or two of: each name, a birth date, a failed ID, a telling own field."""
    clues = np.zeros(len(records), dtype=np.uint8)
    for name in (*NAMES, "mother_forename", "birth_date", "failed_id"):
        clues += records.known(name)
    for name in records.own_fields:
        counts = np.bincount(records[name][records.known(name)])
        agreeing = (counts * (counts - 1.0)).sum()
        if agreeing < _RARE_ENOUGH * counts.sum() ** 2 and counts.sum() > 100:
            clues += records.known(name)
    return np.asarray((clues >= 2) | records.known("national_id") | records.known("code"))


def _weighed(records: Records, ignore: Sequence[str], *, wanted: bool) -> tuple[str, ...]:
    fields = model_fields(records, ignore)
    if wanted and not set(fields) - {"sex"}:
        raise LinkageError("The probabilistic ladder has no field to weigh. Map more columns.")
    named = any(records.lists_with(name).all() for name in NAMES)
    facts = {fact_of(name) for name in fields}
    return fields if wanted or (len(facts) >= 3 and (named or records.own_fields)) else ()


def _require_among(key: str, given: Sequence[str], known: Sequence[str]) -> None:
    for word in given:
        if word not in known:
            usable = [name for name in dict.fromkeys(known) if name.isprintable()]
            raise LinkageError(
                f"`{key}`: {word!r} is not known or is empty. {nearest(word, usable)}"
            )


def _placed(pairs: pd.DataFrame, order: Order, what: str) -> SortedRows:
    if not {"left", "right"} <= set(pairs.columns):
        raise LinkageError(f"The {what} need the columns `left` and `right`.")
    ends: GivenRows = pairs[["left", "right"]].to_numpy(dtype=np.int64).T
    size = len(order.given)
    if ends.size and not (ends.min() >= 0 and ends.max() < size):
        raise LinkageError(f"The {what} must give records' positions, from 0 to {size - 1}.")
    return order.as_sorted(ends)


def _reviewed(decisions: pd.DataFrame | None, order: Order) -> tuple[SortedRows, SortedRows]:
    if decisions is None:
        decisions = pd.DataFrame(columns=["left", "right", "same"])
    if "same" not in decisions:
        raise LinkageError("The decisions need the column `same`, with True or False.")
    ends, same = _placed(decisions, order, "decisions"), decisions["same"].to_numpy(dtype=bool)
    must_link, cannot_link = ends[:, same], ends[:, ~same]
    if cannot_link.size:
        person = components(len(order.given), *must_link)
        if contradictions := int((person[cannot_link[0]] == person[cannot_link[1]]).sum()):
            raise LinkageError(
                f"Review decisions contradict each other: {contradictions:,} marked as different "
                "people are joined by pairs marked as the same. Change one of them."
            )
    return must_link, cannot_link


def _require_someone(records: Records, matchable: Flags) -> None:
    counts = np.bincount(records.source, matchable, len(records.lists))
    for name, count in zip(records.lists, counts, strict=True):
        if not count:
            raise LinkageError(
                f"No row of the list {name!r} has enough identity to be matched. Check its "
                "`columns` and the problems found in cleaning, or choose other `rules`."
            )
