"""Constrained clustering against a plain search."""

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.linkage import plain
from tests.linkage.registers import COMPLETE, IDS, groups, link, rows


@settings(max_examples=40)
@given(st.lists(rows(IDS[:1]), max_size=16))
def test_where_no_constraint_is_violated_persons_are_what_the_pairs_connect(some):
    some = [*some, {**COMPLETE, "national_id": IDS[0]}]
    linked = link(some, rules=["mastro"], ignore=list(COMPLETE))
    assume(linked.refused.empty)
    pairs, aside = plain.typed_pairs(some), {frozenset([n]) for n in linked.set_aside["record"]}
    for tier in "ABCDEF":
        taken = [pair for pair, kind in pairs.items() if kind <= tier]
        assert groups(linked.persons[tier]) == plain.joined(len(some), taken) - aside
