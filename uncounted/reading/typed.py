"""Tables whose columns have types (DataFrames, Parquet, SPSS, Stata), and their values as text."""

from __future__ import annotations

import datetime
import decimal
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from notices import Notice
from uncounted.errors import InputError
from uncounted.reading import limits
from uncounted.reading.header_row import is_header
from uncounted.reading.sheet import TEXT, Sheet, text_column

# Rows are numbered as they would be in a spreadsheet, under a header in row 1.
_FIRST_ROW = 2
_EXACT_INTEGERS = 2**53


def cell_text(value: Any) -> str:
    """A value as a person would type it: 12 and not 12.0, a date with no midnight after it."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, float | np.floating | decimal.Decimal):
        if not math.isfinite(value):
            return "" if math.isnan(value) else str(value)
        # Beyond its precision a number keeps its exponent, which shows that digits are lost.
        limit = 2**24 if isinstance(value, np.float32) else _EXACT_INTEGERS
        return str(int(value)) if value == int(value) and math.fabs(value) < limit else str(value)
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, datetime.datetime):
        return value.replace(tzinfo=None).isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return value.decode() if isinstance(value, bytes) else str(value)


def read_frame(frame: pd.DataFrame, where: str) -> Sheet:
    """A DataFrame's columns, and its index where that has a name."""
    limits.check_columns(where, frame.shape[1])
    named = [
        p for p, name in enumerate(frame.index.names) if name not in (None, "row", *frame.columns)
    ]
    series = [frame.iloc[:, place] for place in range(frame.shape[1])]
    series += [frame.index.get_level_values(level).to_series() for level in named]
    headers = [cell_text(column.name) for column in series]
    return _sheet(where, headers, [_series_text(column, where) for column in series], len(frame))


def read_parquet(path: Path, where: str) -> Sheet:
    import pyarrow.parquet

    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            about = file.metadata
            limits.check_columns(where, about.num_columns)
            limits.check(where, "rows", about.num_rows, limits.ROWS, "Export fewer")
            groups = map(about.row_group, range(about.num_row_groups))
            limits.check_bytes(where, sum(group.total_byte_size for group in groups))
            table = file.read()
        table.validate(full=True)
        names = enumerate(table.column_names)
        table = table.select([p for p, name in names if not name.startswith("__index_level")])
        columns = [_arrow_text(column, where) for column in table.columns]
    except (pa.ArrowException, OSError, UnicodeError, OverflowError):
        raise InputError(f"{where} is a damaged Parquet file. Export it again.") from None
    return _sheet(where, table.column_names, columns, len(table))


def read_labelled(path: Path, where: str, extra: str, encoding: str | None) -> Sheet:
    """An SPSS or Stata file, with each labelled value as its label."""
    try:
        import pyreadstat
    except ImportError:
        raise InputError(
            f'{where} needs an extra to be read. Install it: pip install "uncounted[{extra}]".'
        ) from None
    read = pyreadstat.read_sav if extra == "spss" else pyreadstat.read_dta
    try:
        _, about = read(str(path), metadataonly=True, encoding=encoding)
        limits.check_columns(where, about.number_columns)
        limits.check(where, "rows", about.number_rows or 0, limits.ROWS, "Export fewer")
        frame, about = read(str(path), encoding=encoding)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError, OverflowError):
        raise InputError(
            f"{where} is damaged, or its text is not in the encoding that it declares. "
            "Give `encoding`, or export it again."
        ) from None
    columns = []
    for name in frame.columns:
        is_single = about.readstat_variable_types.get(name) == "float"
        narrow = is_single and pd.api.types.is_float_dtype(frame[name])
        column = _series_text(frame[name].astype("float32") if narrow else frame[name], where)
        if labels := about.variable_value_labels.get(name):
            values = pa.array([cell_text(value) for value in labels], TEXT)
            found = pa.array(list(labels.values()), TEXT).take(pc.index_in(column, values))
            column = pc.coalesce(found, column)
        columns.append(column)
    remarks = (Notice("value-labels-read"),) * bool(about.variable_value_labels)
    return _sheet(where, [*map(cell_text, frame.columns)], columns, len(frame), remarks)


def _sheet(
    where: str,
    headers: Sequence[str],
    columns: Sequence[pa.ChunkedArray],
    size: int,
    remarks: tuple[Notice, ...] = (),
) -> Sheet:
    tidy = tuple(" ".join(header.split()) for header in headers)
    rows = np.arange(_FIRST_ROW, _FIRST_ROW + size)
    # pandas takes the first person of a file with no header for the names of the columns.
    return Sheet(where, tidy, tuple(columns), rows, is_header(tidy, ()), remarks)


def _series_text(series: pd.Series[Any], where: str) -> pa.ChunkedArray:
    mixed = series.dtype == object and pd.api.types.infer_dtype(series) != "string"
    if not mixed and not isinstance(series.dtype, pd.PeriodDtype):
        try:
            array = pa.array(series, from_pandas=True)
        except (pa.ArrowException, UnicodeError, TypeError):
            return _each_as_text(series.tolist(), where)
        chunks = array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])
        return _arrow_text(chunks, where)
    return _each_as_text(series.tolist(), where)


def _arrow_text(column: pa.ChunkedArray, where: str) -> pa.ChunkedArray:
    kind = column.type
    if pa.types.is_dictionary(kind):
        coded = column.combine_chunks()
        return _arrow_text(pa.chunked_array([coded.dictionary]), where).take(coded.indices)
    plain = (pa.types.is_string, pa.types.is_large_string, pa.types.is_integer, pa.types.is_null)
    if any(test(kind) for test in plain) or pa.types.is_date32(kind):
        return column.cast(TEXT)
    if pa.types.is_nested(kind) or isinstance(kind, pa.BaseExtensionType):
        return _each_as_text(column.to_pandas().tolist(), where)
    if pa.types.is_float64(kind):
        numbers = column.to_numpy()
        known = numbers[~np.isnan(numbers)]
        if (np.abs(known) < _EXACT_INTEGERS).all() and (known == np.floor(known)).all():
            whole = pa.array(numbers, from_pandas=True).cast(pa.int64())
            return pa.chunked_array([whole.cast(TEXT)])
    distinct = column.combine_chunks().dictionary_encode()
    is_single = pa.types.is_float32(kind)
    values = distinct.dictionary.to_numpy() if is_single else distinct.dictionary.to_pylist()
    return _each_as_text(values, where).take(distinct.indices)


def _each_as_text(values: Sequence[Any], where: str) -> pa.ChunkedArray:
    try:
        return text_column([cell_text(value) or None for value in values])
    except UnicodeError:
        pass
    raise InputError(f"{where} has a column of bytes that are not UTF-8. Decode or drop it.")
