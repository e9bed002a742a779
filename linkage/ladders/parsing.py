"""A ladder as data. docs/rules.md gives the format."""

from __future__ import annotations

import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from linkage.comparison.levels import OUTCOMES
from linkage.errors import LinkageError
from notices.wording import nearest

LADDER_VERSION = 1
AGREEING = frozenset({"same", "similar"})
KEYWORD_WORDS = ("keywords", "one_keyword")
_RESERVED_TIERS = ("adjusted", "list", "row", "person", "file")

Conditions = Mapping[str, frozenset[str]]
"""The outcomes that each field may have."""


@dataclass(frozen=True)
class MatchType:
    """One rung. A pair is of this type if it meets any of the `alternatives`."""

    name: str
    description: str
    alternatives: tuple[Conditions, ...] = ()


@dataclass(frozen=True, eq=False)
class Ladder:
    """Match types, strictest first. `parse_ladder` makes one.

    Attributes:
        accept: The tier at which lists are deduplicated, unless the study names another.
        transitive: Records of one list that are joined through another list are duplicates.
        keep_unmatchable: Count records that identify someone though no type can match them.
    """

    name: str
    types: tuple[MatchType, ...]
    accept: str
    transitive: bool = False
    keep_unmatchable: bool = False

    @property
    def tiers(self) -> tuple[str, ...]:
        """The names of the tiers."""
        return tuple(kind.name for kind in self.types)

    @property
    def fields(self) -> tuple[str, ...]:
        """The fields that it names."""
        named = (name for kind in self.types for when in kind.alternatives for name in when)
        return tuple(name for name in dict.fromkeys(named) if name not in KEYWORD_WORDS)


def parse_ladder(text: str, *, name: str) -> Ladder:
    """A ladder from its TOML text.

    >>> text = '[[types]]\\nname = "phone"\\nwhen = { phone = "same", sex = "same" }'
    >>> parse_ladder(text, name="phones").tiers
    ('phone',)
    """
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise LinkageError(f"The ladder is not valid TOML: {error}.") from None
    _require_known(data, ("version", "accept", "transitive", "keep_unmatchable", "types"), "key")
    if data.get("version", LADDER_VERSION) != LADDER_VERSION:
        raise LinkageError(
            f"The ladder has version {data['version']!r}, and this release reads version "
            f"{LADDER_VERSION}. Upgrade uncounted."
        )
    entries = data.get("types")
    if not isinstance(entries, list) or not entries:
        raise LinkageError("The ladder has no types. Add a [[types]] table with `name` and `when`.")
    types = tuple(_parse_type(entry, number) for number, entry in enumerate(entries, start=1))
    names = [kind.name for kind in types]
    if repeated := [tier for tier in names if names.count(tier) > 1]:
        raise LinkageError(
            f"Two types are named {repeated[0]!r}. Rename one, or give `when` a list of tables."
        )
    accept = str(data.get("accept", names[-1]))
    _require_known([accept], names, "tier to accept")
    flags = {key: data.get(key, False) for key in ("transitive", "keep_unmatchable")}
    for key, value in flags.items():
        if not isinstance(value, bool):
            raise LinkageError(f"`{key}` must be true or false.")
    return Ladder(name, types, accept, **flags)


def check_tier_name(name: str) -> None:
    """Refuse a name that the outputs use for something else."""
    if name in _RESERVED_TIERS:
        raise LinkageError(
            f"A tier cannot be named {name!r}: the outputs use that word. Rename it."
        )


def _parse_type(entry: Any, number: int) -> MatchType:
    if not isinstance(entry, dict):
        raise LinkageError(f"Type {number} must be a table, with `name` and `when`.")
    _require_known(entry, ("name", "description", "when"), f"key of type {number}")
    name = entry.get("name")
    if not isinstance(name, str) or not name.strip():
        raise LinkageError(f'Type {number} has no name. Add one, as name = "exact".')
    check_tier_name(name)
    when = entry.get("when")
    tables: list[Any] = when if isinstance(when, list) else [when]
    if not tables or not all(isinstance(table, dict) and table for table in tables):
        raise LinkageError(f'Type {name!r} needs conditions, as when = {{ surname = "same" }}.')
    alternatives = tuple(_parse_conditions(table, name) for table in tables)
    return MatchType(name, str(entry.get("description") or _describe(alternatives)), alternatives)


def _parse_conditions(table: Mapping[str, Any], name: str) -> Conditions:
    conditions = {}
    for field, given in table.items():
        words = given if isinstance(given, list) and given else str(given).split(" or ")
        _require_known([str(word) for word in words], OUTCOMES, f"outcome for {field} in {name!r}")
        conditions[field] = frozenset(words)
    if not any(allowed <= AGREEING for field, allowed in conditions.items() if field != "sex"):
        raise LinkageError(
            f"Type {name!r} would match nearly everyone. Require a field other than sex to be "
            '"same" or "similar".'
        )
    return conditions


def _describe(alternatives: tuple[Conditions, ...]) -> str:
    return "; or ".join(
        ", ".join(
            f"{field} {' or '.join(word for word in OUTCOMES if word in allowed)}"
            for field, allowed in conditions.items()
        )
        for conditions in alternatives
    )


def _require_known(words: Collection[str], known: Collection[str], what: str) -> None:
    for word in words:
        if word not in known:
            raise LinkageError(f"Unknown {what}: {word!r}. {nearest(word, known)}")
