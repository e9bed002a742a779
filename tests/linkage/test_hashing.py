"""Texts are told apart by their hashes."""

import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from linkage.hashing import first_places, hash_texts


@given(st.lists(st.text("a\0ก", max_size=19), max_size=40), st.integers(0, 3))
def test_texts_have_equal_hashes_exactly_when_they_are_equal(words, skipped):
    first, numbers = first_places(hash_texts(pa.array(words, pa.string())[skipped:]))
    words = words[skipped:]
    assert first[numbers].tolist() == [words.index(word) for word in words]
