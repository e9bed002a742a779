import codecs
import io

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from uncounted.output.spreadsheet_csv import csv_chunks


def written(**columns):
    return b"".join(csv_chunks(list(columns.items())))


@pytest.mark.parametrize("dtype", ["category", "string[pyarrow]", "object"])
def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(dtype):
    names = pd.Series(["=1+1", "+66", "-x", "@sum", "a=b", None], dtype=dtype)
    lines = written(**{"=h": names, "n": pd.Series([-1] * 6)}).decode().splitlines()
    assert lines == ["'=h,n", "'=1+1,-1", "'+66,-1", "'-x,-1", "'@sum,-1", "a=b,-1", ",-1"]


def test_only_a_file_with_more_than_ascii_has_a_byte_order_mark():
    thai = written(row=pd.Series([2]), name=pd.Series(["สมชาย"]))
    assert thai.startswith(codecs.BOM_UTF8)
    assert pd.read_csv(io.BytesIO(thai)).to_dict("list") == {"row": [2], "name": ["สมชาย"]}
    assert written(row=pd.Series([2]), name=pd.Series(["Ann"])) == b"row,name\n2,Ann\n"


def test_an_empty_table_and_a_blank_column_are_written():
    assert written(a=pd.Series([], dtype="category")) == b"a\n"
    assert written(a=pd.Series([1]), b=pd.Series([None], dtype="category")) == b"a,b\n1,\n"


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.text('ab,"\nกั é;', min_size=1), min_size=1))
def test_any_text_reads_back_as_written(texts):
    content = written(row=pd.Series(range(len(texts))), text=pd.Series(texts, dtype="category"))
    assert pd.read_csv(io.BytesIO(content), dtype=str)["text"].tolist() == texts
