"""Deletion-neighbourhood keys."""

from itertools import combinations

import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from linkage.records.vocabulary import encode_texts
from tests.linkage import plain


@given(st.lists(st.text("abกข😀", min_size=1, max_size=5), min_size=1, max_size=25))
def test_values_one_edit_apart_share_a_key(words):
    vocabulary, (codes,) = encode_texts([pd.Series(words)])
    at, keys = vocabulary.deletion_keys(codes).of(codes)
    for i, j in combinations(range(len(words)), 2):
        near = plain.one_slip(words[i], words[j])
        assert vocabulary.one_edit_apart(codes[[i]], codes[[j]])[0] == near
        if near or words[i] == words[j]:
            assert set(keys[at == i]) & set(keys[at == j])
