"""Which ladders, keywords and accepted tier a study gets when it does not say."""

from __future__ import annotations

from collections.abc import Sequence

from linkage.errors import LinkageError
from linkage.ladders import LADDERS, PROBABILISTIC, Ladder
from linkage.records.code_parts import code_parts
from linkage.records.encoding import Records
from notices.wording import nearest


def choose_ladders(
    records: Records, rules: Sequence[str | Ladder] | None, keywords: Sequence[str]
) -> list[Ladder]:
    """The ladders named, or those that the lists' fields allow."""
    chosen = [rules] if isinstance(rules, str | Ladder) else rules or _usual(records, keywords)
    ladders: list[Ladder] = []
    for rule in chosen:
        if isinstance(rule, str) and rule not in LADDERS:
            raise LinkageError(f"There is no ladder {rule!r}. {nearest(rule, LADDERS)}")
        ladder = LADDERS[rule] if isinstance(rule, str) else rule
        if ladder not in ladders:
            ladders.append(ladder)
    return ladders


def choose_tier(ladders: Sequence[Ladder], accept: str | None) -> str:
    """The tier behind the headline."""
    owners: dict[str, str] = {}
    for ladder in ladders:
        for tier in ladder.tiers:
            if tier in owners:
                raise LinkageError(
                    f"The ladders {owners[tier]!r} and {ladder.name!r} both have a tier {tier!r}. "
                    "Rename it in one of them."
                )
            owners[tier] = ladder.name
    if accept is None:
        return (PROBABILISTIC if PROBABILISTIC in ladders else ladders[0]).accept
    if accept not in owners:
        raise LinkageError(f"`accept`: there is no tier {accept!r}. {nearest(accept, owners)}")
    return accept


def usual_keywords(records: Records, ignore: Sequence[str]) -> list[str]:
    """The fields that all lists have. Age changes, so it serves only without a birth date."""
    shared = [name for name in records.has if records.lists_with(name).all() and name not in ignore]
    left_out = {"date", "alias", "failed_id", "failed_birth_date", "national_id"}
    if "birth_date" in shared:
        left_out.add("age")
    # Cleaning finds a former surname in a few rows. As a keyword it would bar all the others.
    if "second_surname" in shared and records.known("second_surname").mean() < 0.5:
        left_out.add("second_surname")
    return [name for name in shared if name not in left_out]


def _usual(records: Records, keywords: Sequence[str]) -> list[str]:
    named = records.lists_with("forename") | records.lists_with("surname")
    coded, numbered = records.lists_with("code"), records.lists_with("national_id")
    extra = ["keywords"] if keywords else []
    if named.all():
        return ["mastro", "probabilistic", *(["code"] if coded.all() else []), *extra]
    if coded.all():
        return ["code", *(["probabilistic"] if code_parts(records) else []), *extra]
    if numbered.all():
        return ["id-first", *extra]
    if keywords or any(records.lists_with(name).all() for name in records.own_fields):
        return ["keywords"]
    lacking = [name for name, has in zip(records.lists, named, strict=True) if not has]
    raise LinkageError(
        f"There is nothing to match on: no name in {', '.join(lacking)}, and no ID or code that "
        "every list has. Under `columns`, map forename and surname (or full_name), national_id or "
        "code, or map fields of your own and name them as `keywords` under [match]."
    )
