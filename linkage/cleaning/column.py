"""A column as its distinct values, so that each is cleaned once. Missing is the empty text."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from linkage.hashing import first_places, hash_texts

Mask = NDArray[np.bool_]
Numbers = NDArray[np.int64]

TEXT = pd.StringDtype("pyarrow")

_SAMPLE = 10_000


@dataclass(frozen=True, repr=False)
class Column:
    """Texts, and each row's place among them. A text may stand twice or belong to no row."""

    values: pa.Array
    places: NDArray[np.integer]

    @classmethod
    def encode(cls, texts: pa.Array) -> Column:
        """From one text a row."""
        if _mostly_distinct(texts):
            first, places = first_places(hash_texts(texts))
            return cls(texts.take(first), places.astype(np.int32))
        encoded = texts.dictionary_encode()
        return cls(encoded.dictionary, encoded.indices.to_numpy())

    @classmethod
    def by_row(cls, texts: pa.Array) -> Column:
        """From one text a row, without looking for equal ones."""
        return cls(texts, np.arange(len(texts), dtype=np.int32))

    @classmethod
    def read(cls, series: pd.Series[Any], *, often_distinct: bool = False) -> Column:
        """From a user's column of any type.

        Where texts are `often_distinct` a sample decides whether finding equal ones would pay.
        """
        if not isinstance(series.dtype, pd.CategoricalDtype):
            texts = read_texts(series)
            if often_distinct and _mostly_distinct(texts):
                return cls.by_row(texts)
            return cls.encode(texts)
        values = pa.concat_arrays([texts_of([""]), read_texts(series.cat.categories.to_series())])
        return cls(values, series.cat.codes.to_numpy().astype(np.int32) + 1)

    @classmethod
    def blank(cls, rows: int) -> Column:
        """A column with nothing in it."""
        return cls(texts_of([""]), np.zeros(rows, np.int32))

    def with_values(self, values: pa.Array) -> Column:
        """The same rows, with a new text for each value."""
        return Column(values, self.places)

    def map(self, rewrite: Callable[[str], str]) -> Column:
        """Each value rewritten in Python."""
        return self.with_values(texts_of([rewrite(text) for text in self.values.to_pylist()]))

    def where(self, rows: Mask, other: Column) -> Column:
        """This column on `rows`, and the other elsewhere."""
        if rows.all():
            return self
        places = np.where(rows, self.places, other.places + len(self.values))
        return Column(pa.concat_arrays([self.values, other.values]), places)

    def otherwise(self, other: Column | None) -> Column:
        """This column, with its gaps filled from the other."""
        return self if other is None else self.where(self.filled() | ~other.filled(), other)

    def filled(self) -> Mask:
        """The rows that have a value."""
        return np.take(is_filled(self.values), self.places)

    def counts(self) -> Numbers:
        """The rows of each value."""
        return np.bincount(self.places, minlength=len(self.values))

    def texts(self) -> pa.Array:
        """One text a row."""
        return self.values.take(self.places)

    def compact(self) -> Column:
        """With each value once, and none that no row has."""
        used = self.counts() > 0
        distinct = Column.encode(self.values if used.all() else self.values.filter(used))
        return Column(distinct.values, distinct.places[(np.cumsum(used) - 1)[self.places]])

    def categorical(self) -> pd.Categorical:
        """For pandas, with missing as NaN. The column must be compact."""
        filled = is_filled(self.values)
        codes = np.where(filled, np.cumsum(filled, dtype=np.int32) - 1, -1)[self.places]
        categories = pd.Index(pd.array(self.values.filter(filled), dtype=TEXT))
        # Unless told so, pandas proves them distinct again, through a Python string for each.
        getattr(categories, "_cache", {})["is_unique"] = True
        dtype = pd.CategoricalDtype(categories)
        return pd.Categorical.from_codes(codes, dtype=dtype, validate=False)


def _mostly_distinct(texts: pa.Array) -> bool:
    if len(texts) <= 5 * _SAMPLE:
        return False
    sample = texts.take(np.linspace(0, len(texts) - 1, _SAMPLE).astype(np.intp))
    return len(sample.unique()) > 0.85 * _SAMPLE


def read_texts(series: pd.Series[Any]) -> pa.Array:
    """One text a row, from a column of any type."""
    try:
        texts = pa.array(series, from_pandas=True)
    except (pa.ArrowException, UnicodeError, OverflowError):
        texts = None
    if texts is None or texts.type not in (pa.string(), pa.large_string()):
        codes, values = pd.factorize(series)
        written = [str(value).encode(errors="replace").decode() for value in values]
        return texts_of(["", *written]).take(codes + 1)
    texts = texts.cast(pa.string())
    texts = texts.fill_null("") if texts.null_count else texts
    return texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts


def texts_of(texts: Sequence[str]) -> pa.Array:
    """An Arrow array of these texts."""
    return pa.array(texts, pa.string())


def as_mask(booleans: pa.Array) -> Mask:
    """Arrow's booleans as NumPy's."""
    return np.asarray(booleans.to_numpy(zero_copy_only=False), dtype=bool)


def is_filled(texts: pa.Array) -> Mask:
    """Which texts are not empty."""
    return np.asarray(pc.binary_length(texts).to_numpy() > 0)


def matches(texts: pa.Array, pattern: str) -> Mask:
    """Which texts hold a match of an RE2 pattern."""
    return as_mask(pc.match_substring_regex(texts, pattern))


def replaced(texts: pa.Array, which: Mask, new: Sequence[str] | pa.Array) -> pa.Array:
    """The texts with those marked replaced, in order, by the new ones."""
    if not which.any():
        return texts
    new = new if isinstance(new, pa.Array) else texts_of(new)
    return new if which.all() else pc.replace_with_mask(texts, pa.array(which), new)


def kept(texts: pa.Array, which: Mask) -> pa.Array:
    """The texts with all but those marked made empty."""
    return texts if which.all() else pc.if_else(pa.array(which), texts, "")


def with_plain_digits(texts: pa.Array) -> pa.Array:
    """Thai digits as Arabic ones."""
    thai = ~as_mask(pc.string_is_ascii(texts))
    some = texts.filter(thai)
    for digit, sign in enumerate("๐๑๒๓๔๕๖๗๘๙"):
        some = pc.replace_substring(some, sign, str(digit))
    return replaced(texts, thai, some)


def joined(columns: Sequence[Column], separator: str) -> Column:
    """The columns' texts side by side."""
    return Column.encode(pc.binary_join_element_wise(*(c.texts() for c in columns), separator))


def text_array(texts: pa.Array) -> pd.api.extensions.ExtensionArray:
    """For pandas, with the empty text as missing."""
    return pd.arrays.ArrowStringArray(pc.if_else(pa.array(is_filled(texts)), texts, None))
