"""The array idioms against plain Python."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from linkage.arrays import components
from tests.linkage import plain
from tests.linkage.registers import groups


@given(st.lists(st.tuples(st.integers(0, 19), st.integers(0, 19)), max_size=30))
def test_components_are_those_of_a_plain_search(pairs):
    left, right = np.array(pairs, dtype=int).reshape(-1, 2).T
    assert groups(components(20, left, right)) == plain.joined(20, pairs)
