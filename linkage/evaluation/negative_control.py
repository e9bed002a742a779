"""A negative control for false links that needs no model: match against shifted birth dates.

Once everyone's birth date is moved, whoever still agrees on it with someone else does so by
chance. That happens as often with the true dates. The control cannot see twins, nor false links
that do not rest on the birth date.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from linkage.arrays import MISSING, Ints, pair_ends, pair_keys
from linkage.blocking import BlockingPass, find_candidates
from linkage.classification import Links
from linkage.clustering.by_tier import tier_of
from linkage.clustering.constrained import Persons
from linkage.comparison import ROUGHLY_BORN
from linkage.comparison.levels import SAME
from linkage.dates import is_whole
from linkage.ladders import PROBABILISTIC
from linkage.matching import Matching
from linkage.plan import Plan
from linkage.records.encoding import AGE_ON_ONE_DAY, AGE_SPAN, BORN, BORN_SPAN, NAMES, Records

_RECORDS = 40_000
_YEARS, _MONTHS, _DAYS = 2, 5, 13


def run_negative_control(plan: Plan, matching: Matching, persons: Persons) -> dict[str, float]:
    """The false links to expect, by tier. Pairs within one of the `persons` cannot be false."""
    records, classifier, model = matching.constraints.records, matching.classifier, matching.model
    # With oversized blocks the control would be slow, and would miss pairs itself.
    if "birth_date" not in records.columns or matching.oversized:
        return {}
    rows: Ints = np.flatnonzero(persons.root == np.arange(len(records)))
    share = min(_RECORDS / len(rows), 1.0)
    # Records are in order of surname, so a slice has all of some surnames' pairs.
    rows = rows[:_RECORDS] if "surname" in records.columns else rows[:: int(np.ceil(1 / share))]
    both = _with_shifted_copy(records, rows)
    pairs = find_candidates(both, classifier.comparisons, _narrowed(classifier.passes), 1).pairs
    left, right = pair_ends(pairs)
    mixed = (left < len(rows)) & (right >= len(rows)) & (left + len(rows) != right)
    left, right = left[mixed], right[mixed]
    rows = np.tile(rows, 2)
    allowed = persons.violations(rows[left], rows[right], persons.constraints.unique) == 0
    classified = classifier.compare_all(both, pair_keys(left[allowed], right[allowed]), 1)

    found = {**classified.links}
    if model and (vectors := classified.vectors):
        odds = model.odds(both, vectors)
        agrees = np.zeros(len(odds), dtype=bool)
        for name, level in zip(model.u_model.fields, vectors.levels, strict=True):
            if name == BORN:
                agrees |= classifier.comparisons[name].having("same", "similar")[level]
            elif name == ROUGHLY_BORN:
                agrees |= level == SAME
        tiers = tier_of(odds / (1 + odds))[agrees]
        found[PROBABILISTIC.name] = Links(vectors.left[agrees], vectors.right[agrees], tiers)

    implied = {}
    for ladder in (one for one in plan.ladders if one.name in found):
        links, rules = found[ladder.name], plan.rules.get(ladder.name)
        surnames = both["surname"][links.left], both["surname"][links.right]
        one_surname = (surnames[0] == surnames[1]) & (surnames[0] != MISSING)
        # Each two people meet twice, once with either one's date shifted.
        worth = np.where(one_surname, 1 / share, 1 / share**2) / 2
        within = both.source[links.left] == both.source[links.right]
        fixed = plan.deduplicate_at(ladder)
        for number, tier in enumerate(ladder.tiers):
            if rules and not rules.needs_birth_date(number):
                break
            limit = number if fixed is None else np.where(within, fixed, number)
            implied[tier] = float(worth[links.types <= limit].sum())
    return implied


def _narrowed(passes: list[BlockingPass]) -> list[BlockingPass]:
    """A pass on one name finds many non-matches. It will do to add the other name, or the date."""
    loose = [one for one in passes if len(one.same | one.near) == 1]
    names = [one for one in loose if (one.same | one.near) & set(NAMES)]
    narrowed = [BlockingPass(a.same | b.same, a.near | b.near) for a, b in combinations(names, 2)]
    if any(BORN in one.same | one.near for one in passes):
        narrowed += [replace(one, same=one.same | {BORN}) for one in names]
    return narrowed + [one for one in passes if len(one.same | one.near) > 1]


def _with_shifted_copy(records: Records, rows: Ints) -> Records:
    both = records.take(np.tile(rows, 2))
    for name, column in both.columns.items():
        copy = column[len(rows) :]
        if name in ("birth_date", BORN):
            shifted = _shift(copy)
        elif name in (*BORN_SPAN, *AGE_SPAN):
            shifted = copy - 12 * _YEARS
        elif name in ("age", AGE_ON_ONE_DAY):
            shifted = copy + _YEARS
        else:
            continue
        copy[:] = np.where(copy == MISSING, MISSING, shifted)
    return both


def _shift(dates: Ints) -> Ints:
    month, day = dates // 100 % 100, dates % 100
    month = np.where(month > 0, (month + _MONTHS - 1) % 12 + 1, 0)
    day = np.where(is_whole(dates), (day + _DAYS - 1) % 31 + 1, 0)
    return np.asarray((dates // 10_000 - _YEARS) * 10_000 + month * 100 + day)
