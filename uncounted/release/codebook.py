"""What each released file and column means, for the descriptor and for the codebook."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from linkage.tables import POOLED
from uncounted.release.schema import PERSONS, Description, Part

Column = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """A file's description, and its columns as Frictionless field descriptors."""

    description: str
    fields: list[Column]


def _text(name: str, description: str) -> Column:
    return {"name": name, "type": "string", "description": description}


def _number(name: str, description: str, **limits: int) -> Column:
    constraints = {"required": True, "minimum": 1, **limits}
    return {"name": name, "type": "integer", "description": description, "constraints": constraints}


def _strata(headers: Mapping[str, str]) -> list[Column]:
    return [
        _text(
            header, f"The person's {name}, from their earliest record that has it; empty if none."
        )
        for name, header in headers.items()
    ]


def _flags(headers: Mapping[str, str]) -> list[Column]:
    return [
        _number(header, f"1 if seen in {name}, otherwise 0.", minimum=0, maximum=1)
        for name, header in headers.items()
    ]


_EPISODES = _number("episodes", "Times seen on the list. Records of one day are one episode.")


def counts_entry(part: Part, about: Description) -> Entry:
    """The entry of a file of counts."""
    fields = [_text("tier", "The strictness of matching. Analyse one tier at a time.")]
    if part.kind == "histories":
        description = "People by capture history."
        seen = _flags(dict(about.captures))
    else:
        description = "People by number of episodes, for each list. Do not add the lists."
        seen = [_text("list", "The list."), _EPISODES]
    if part.draws:
        description += " Each draw is one plausible linkage; together they give the tier adjusted."
        fields.append(_number("draw", "The plausible linkage. Analyse one draw at a time."))
    if part.by_period and about.period:
        description += " A person counts in each period in which they were seen: never add periods."
        fields.append(_text(about.period, "The period, counted from its own records alone."))
    count = _number("count", "The number of people. A row that is absent counts 0.")
    return Entry(description, [*fields, *_strata(dict(about.strata)), *seen, count])


def persons_entry(covariates: Mapping[str, str], flags: Mapping[str, str], tier: str) -> Entry:
    """The entry of the file with one row a person."""
    pseudonym = _text("pseudonym", "A keyed hash. Only the custodian can tie it to a person.")
    return Entry(
        f"One row a person at tier {tier}, sorted by pseudonym. Pseudonymised personal data.",
        [pseudonym, *_strata(covariates), *(_flags(flags) or [_EPISODES])],
    )


def summary(about: Description, *, pseudonymised: bool) -> str:
    """The release in a few sentences."""
    sentences = [
        "The records behind these tables are synthetic." if about.synthetic else "",
        "Counts of people from linked registers, for capture-recapture estimation.",
        f"Combinations of strata with fewer than {about.k} people at any tier are pooled, so "
        "totals are exact.",
        f"{PERSONS} is pseudonymised, and is still personal data." if pseudonymised else "",
    ]
    return " ".join(filter(None, sentences))


def markdown(title: str, about: Description, entries: Mapping[str, Entry]) -> str:
    """The codebook."""
    lines = [
        f"# {_plain(title)}",
        "",
        summary(about, pseudonymised=PERSONS in entries),
        "",
        "`uncounted estimate` on this folder gives the custodian's own estimates. The settings are",
        f"in datapackage.json (release format {about.format}).",
        "",
        f"The files are UTF-8. {POOLED} stands for labels that are too rare to name. A label that",
        "a spreadsheet would take for a formula has an apostrophe in front.",
        "",
        "| Tier | Ladder | Takes in |",
        "|---|---|---|",
    ]
    for tier in about.tiers:
        name = f"{tier.name} (accepted)" if tier.name == about.accepted else tier.name
        lines.append(_row(name, tier.ladder, tier.description))
    for path, entry in entries.items():
        lines += ["", f"## {path}", "", _plain(entry.description), ""]
        lines += ["| Column | Meaning |", "|---|---|"]
        lines += [_row(field["name"], field["description"]) for field in entry.fields]
    return "\n".join(lines) + "\n"


def _row(*cells: str) -> str:
    return f"| {' | '.join(map(_plain, cells))} |"


def _plain(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|&])", r"\\\1", " ".join(text.split()))
