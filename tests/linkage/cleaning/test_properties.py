import os
import random
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linkage.cleaning import clean, drop_shared_ids
from linkage.cleaning.name_parser import name_parser
from linkage.locales import LOCALES

ROWS = int(os.environ.get("CLEANING_FUZZ_ROWS", 500))
NAMES = (
    "นาย นาง นางสาว น.ส. ร.ต. ว่าที่ พล คุณ หญิง สมชาย มาลี แดง หรือ ไม่ทราบ ชื่อ นิรนาม แซ่ ณ เ ำ า ฤ ก "
    "\u0e49 \u0e34 \u0e4c \u0e4d \uf70b \u200b Mr Mrs. dr Ing. arch Sir de heer van der v.d. 't "
    "Jan NOVÁK Nováková mc ij Jr aka née roz. unknown not known neznámý na nan x J. "
    "( ) \" ' , . - / = < > 1 ß İ"
)
DATES = "1 01 12 13 29 31 00 99 87 2530 1987 9999 31792 / - . , : T ม.ค. พ.ศ. Jan června xx ๑"
IDS = "0 1 9 00 3101704829155 780123 3540 111222333 - / . , .0 E+12 O l A ๓ nan '"
OTHERS = DATES + " M ชาย ปี MAR BRU O X .0 เเ N/A na"
PIECES = {
    "names": {"forename": NAMES, "surname": NAMES},
    "full names": {"full_name": NAMES},
    "dates": {"birth_date": DATES, "date": DATES, "national_id": IDS},
    "parts": {"birth_day": DATES, "birth_month": DATES, "birth_year": DATES},
    "others": {"sex": OTHERS, "age": OTHERS, "code": OTHERS, "drug": OTHERS},
}

examples = settings(max_examples=20)
each_locale = pytest.mark.parametrize("locale", LOCALES)


def jumble(pieces, seed):
    """Texts of up to six pieces, which meet the parsers' rules far oftener than random ones."""
    rng = random.Random(seed)
    pieces = pieces.split()
    pieces += [" "] * (len(pieces) // 3)
    return ["".join(rng.choices(pieces, k=rng.randint(0, 6))) for _ in range(ROWS)]


def check_twice(locale, columns):
    frame = pd.DataFrame(columns, dtype=object)
    once = clean(frame, locale=locale, date_order="dmy")
    records = drop_shared_ids({"a": once})["a"].records
    twice = clean(records, locale=locale)
    assert list(twice.records) == list(records)
    for field in records:
        first, second = (one[field].astype("string").fillna("") for one in (records, twice.records))
        assert [(a, b) for a, b in zip(first, second, strict=True) if a != b] == [], field
    assert set(twice.problems["action"]) <= {"kept"}
    for field in set(frame) & set(records):
        lost = once.records[field].isna() & frame[field].fillna("").str.contains("[A-Za-z0-9ก-ฮ]")
        listed = once.problems.loc[once.problems["field"] == field, "row"]
        assert list(frame[field][lost].drop(listed, errors="ignore")) == [], "gone in silence"


@each_locale
@pytest.mark.parametrize("kind", PIECES)
def test_cleaning_twice_changes_nothing_and_nothing_goes_in_silence(locale, kind):
    check_twice(locale, {f: jumble(pieces, locale + f) for f, pieces in PIECES[kind].items()})


@examples
@given(st.sampled_from(sorted(LOCALES)), st.lists(st.none() | st.text(), min_size=8, max_size=8))
def test_any_text_in_any_field_is_cleaned(locale, texts):
    fields = "full_name mother_forename birth_date national_id sex age code drug"
    frame = pd.DataFrame(dict.fromkeys(fields.split(), texts), dtype=object)
    assert len(clean(frame, locale=locale).records) == len(texts)


@each_locale
def test_the_vectorised_path_agrees_with_the_parser(cleaned, locale):
    names = [name for name in jumble(NAMES, locale) if name != "nan"]
    parser = name_parser(LOCALES[locale])

    def differences(found, parsed):
        return [row for row in zip(names, found, parsed, strict=True) if row[1] != row[2]]

    for field, part in (("mother_forename", "forename"), ("surname", "surname")):
        found = cleaned(locale, **{field: names})[field]
        assert differences(found, [parser.parse(name, part).text for name in names]) == []
    whole = cleaned(locale, full_name=names)
    split = [parser.split(name, surname_first="surname-first" in whole.notes) for name in names]
    parsed = [(forename.text, surname) for forename, surname in split]
    found = zip(whole["forename"], whole["surname"], strict=True)
    # A Thai forename of two words with no surname is split once more, after either path.
    left = [row for row in differences(found, parsed) if row[2][1] or " " not in row[2][0]]
    assert left == []


@examples
@given(
    st.lists(st.dates(date(1928, 1, 1), date(2024, 12, 31)), min_size=1, max_size=8),
    st.sampled_from(
        ["{d}/{m}/{y}", "{y}-{m:02}-{d:02}", "{y}{m:02}{d:02}", "{d:02}{m:02}{y}", "{d}. {m}. {y}"]
    ),
    st.sampled_from([0, 543]),
)
def test_any_day_is_read_back_in_either_era(cleaned, days, form, offset):
    written = [form.format(d=day.day, m=day.month, y=day.year + offset) for day in days]
    serials = [str((day - date(1899, 12, 30)).days) for day in days]
    for texts in (written, serials):
        assert cleaned("th", birth_date=texts)["birth_date"] == [day.isoformat() for day in days]


@examples
@given(st.integers(2 * 10**11, 9 * 10**11).filter(lambda n: len(set(str(n))) > 4 and n % 1000))
def test_exactly_one_check_digit_makes_a_thai_id_valid(cleaned, number):
    check = (11 - sum(int(d) * (13 - at) for at, d in enumerate(str(number))) % 11) % 10
    result = cleaned("th", national_id=[f"{number}{digit}" for digit in range(10)])
    assert [found for found in result["national_id"] if found] == [f"{number}{check}"]
