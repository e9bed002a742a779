import datetime
import decimal
import sys

import numpy as np
import pandas as pd
import pytest

from uncounted.errors import InputError
from uncounted.reading import ListSource, read_lists, read_table

HEADER = ["forename", "age", "birth_date", "national_id"]
TYPED = [
    HEADER,
    ["สมชาย", 32, datetime.date(1987, 1, 15), 3101704829155],
    ["Nan", "", datetime.date(2530, 1, 15), 18734029613],
]
TEXT = [
    HEADER,
    ["สมชาย", "32", "1987-01-15", "3101704829155"],
    ["Nan", "", "2530-01-15", "18734029613"],
]


def typed_frame():
    return pd.DataFrame(TYPED[1:], columns=HEADER).assign(age=[32.0, np.nan])


def test_parquet_and_a_dataframe_number_their_rows_as_a_csv_would(tmp_path, read, cells):
    frame = typed_frame().set_axis([70, 10])
    frame.to_parquet(tmp_path / "list.parquet")
    (given,) = read_lists({"a": ListSource()}, base=tmp_path, frames={"a": frame})
    for found in (read("list.parquet"), given):
        assert cells(found) == TEXT
        assert list(found.frame.index) == [2, 3]


@pytest.mark.parametrize(
    ("values", "texts"),
    [
        (pd.Series([1, None], dtype="Int64"), ["1", ""]),
        (pd.Series([1.5, 3101704829155.0]), ["1.5", "3101704829155"]),
        (pd.Series([3101704829155, 12], dtype="float32"), [str(np.float32(3101704829155)), "12"]),
        (pd.Series([1e20, np.inf]), ["1e+20", "inf"]),
        (pd.Series([True, False]), ["true", "false"]),
        (pd.Series(["b", None], dtype="category"), ["b", ""]),
        (pd.Series([7.0, "Na"]), ["7", "Na"]),
        (pd.Series([decimal.Decimal("12.00"), pd.NaT]), ["12", ""]),
        (pd.Series([b"Ann", None]), ["Ann", ""]),
        (pd.to_datetime(["2020-03-01", None]), ["2020-03-01", ""]),
        (pd.to_datetime(["2020-03-01T00:30+07:00"] * 2), ["2020-03-01 00:30:00"] * 2),
        (pd.period_range("2020-03", periods=2, freq="M"), ["2020-03", "2020-04"]),
        (pd.cut([1, 7], [0, 5, 10]), ["(0, 5]", "(5, 10]"]),
    ],
)
def test_every_type_of_column_becomes_the_text_it_shows(values, texts):
    frame = read_table(pd.DataFrame({"key": ["a", "b"], "value": values})).frame
    assert list(frame["value"].fillna("")) == texts


def test_a_named_index_is_a_column():
    counts = pd.DataFrame({"count": [5, 3]}, index=pd.Index([1, 2], name="episodes"))
    assert list(read_table(counts).frame["episodes"]) == ["1", "2"]


@pytest.mark.parametrize("ending", ["sav", "dta"])
def test_spss_and_stata_give_their_value_labels(tmp_path, read, ending):
    pyreadstat = pytest.importorskip("pyreadstat")
    labels = {"sex": {1: "หญิง", 2: "ชาย"}, "age": {999: "unknown"}}
    frame = typed_frame().assign(sex=[2, 1], birth_date=[datetime.date(1987, 1, 15)] * 2)
    write = getattr(pyreadstat, f"write_{ending}")
    write(frame, str(tmp_path / f"list.{ending}"), variable_value_labels=labels)
    first = read(f"list.{ending}").frame.loc[2].to_dict()
    assert first == dict(zip(HEADER, TEXT[1], strict=True), sex="ชาย")


def test_without_the_extra_the_message_names_it(save, read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"uncounted\[spss\]"):
        read(save(b"$FL2@(#) SPSS", "list.sav"))


def test_parquet_text_that_is_not_utf8_is_refused(tmp_path, save, read):
    pd.DataFrame({"forename": ["Ann"]}).to_parquet(tmp_path / "a.parquet", compression=None)
    with pytest.raises(InputError, match="damaged"):
        read(save((tmp_path / "a.parquet").read_bytes().replace(b"Ann", b"A\xe8n"), "b.parquet"))
