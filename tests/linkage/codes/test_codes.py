import pandas as pd
import pytest

from linkage.cleaning import clean
from linkage.codes import get_scheme
from linkage.errors import LinkageError


def codes(scheme, locale="en", **columns):
    records = clean(pd.DataFrame(columns), locale=locale, code=scheme).records
    return list(records["code"].astype("string").fillna(""))


def test_the_czech_code_is_built_without_being_asked_for():
    assert codes(
        None,
        "cs",
        mother_forename=["Marie", "Šárka", "Christa", "Io", "Marie", "neznámá"],
        forename=["Bruno", "Ing. Jiří", "Jáchym", "Jan", "Jan", "Jan"],
        birth_date=["12. 6. 1975", "3. 11. 1980", "1. 2. 1990", "1. 2. 1990", "2/1990", "1.2.1990"],
    ) == ["MAR12BRU06", "SAR03JIR11", "CHR01JAC02", "IOX01JAN02", "", ""]


def test_the_czech_code_needs_no_year_and_takes_any_padding():
    parts = {"mother_forename": ["Io"] * 2, "forename": ["Bo"] * 2, "birth_day": ["29", "30"]}
    scheme = get_scheme(padding="0")
    assert codes(scheme, "cs", **parts, birth_month=["2", "2"]) == ["IO029BO002", ""]
    assert codes(scheme, "cs", code=["IO029BO002", "io 29 bo 2"]) == ["IO029BO002"] * 2


def test_given_czech_codes_are_mended_or_refused():
    cases = {
        "MAR-12-BRU-06": "MAR12BRU06",
        "M0N12BRU06": "MON12BRU06",
        "MARI2BRU06": "MAR12BRU06",
        "MARO3BRU6": "MAR03BRU06",
        "MAR3IVO6": "MAR03IVO06",
        "CHRI12JAN06": "CHR12JAN06",
        "IO12JAN06": "IOX12JAN06",
        "XXX12JAN06": "XXX12JAN06",
        "MAR29BRU02": "MAR29BRU02",
        "MAR30BRU02": "",
        "MAR12BRU13": "",
        "MAR12BRU": "",
        "AAA00AAA00": "",
        "bez kódu": "",
    }
    assert codes(None, "cs", code=list(cases)) == list(cases.values())


def test_a_czech_list_may_have_codes_of_its_own():
    assert codes(None, "cs", code=["k-101", "K102", "neuvedeno"]) == ["K101", "K102", ""]


def test_a_given_code_stands_and_a_missing_one_is_built():
    parts = {
        "mother_forename": ["Eva"] * 2,
        "forename": ["Jan"] * 2,
        "birth_date": ["1.2.1990"] * 2,
    }
    assert codes(None, "cs", code=["MAR12BRU06", ""], **parts) == ["MAR12BRU06", "EVA01JAN02"]


def test_slk_581_pads_short_names_and_marks_missing_ones():
    built = codes(
        "slk-581",
        surname=["Citizen", "O'Brien", "Li", "", "Smith", ""],
        forename=["Jane", "Jo", "A", "Jane", "", ""],
        birth_date=["1970-05-27"] * 6,
        sex=["F", "M", "other", "", "F", "F"],
    )
    letters_and_sex = ["ITZAN2", "BREO21", "I22223", "999AN9", "MIH992"]
    assert built == [f"{text[:5]}27051970{text[5]}" for text in letters_and_sex] + [""]
    assert codes("SLK581", code=built) == built
    assert codes("slk-581", code=["itzan 27/05/1970 F", "ITZAN310219702"]) == [built[0], ""]


def test_the_attributor_is_initials_birth_date_and_sex():
    person = {"full_name": ["Mrs Jane Citizen"], "birth_date": ["27/05/1970"]}
    assert codes("attributor", **person) == ["JC27051970F"]


def test_soundex_codes_are_the_standard_ones():
    names = {"Robert": "R163", "Rupert": "R163", "Rubin": "R150", "Ashcraft": "A261"}
    names |= {"Tymczak": "T522", "Pfister": "P236", "Honeyman": "H555", "Müller": "M460"}
    built = codes("soundex", surname=list(names), birth_date=["1970-05-27"] * len(names))
    assert built == [f"{code}27051970" for code in names.values()]


def test_thai_surnames_that_sound_alike_share_a_soundex_code():
    names = ["ศรีสุข", "ศรีศุข", "ใจดี", "ฤทธิ์", "ก์"]
    built = codes("soundex", "th", surname=names, birth_date=["2530-01-15"] * 5)
    assert built[0] == built[1] != built[2]
    assert codes("soundex", "th", code=built) == built


def test_a_template_makes_the_users_own_code_and_given_ones_match_it():
    scheme = get_scheme(
        template="k{district}-{surname:1-2,4}/{birth_date:YYMM}{sex:12}", padding="z"
    )
    person = {"surname": ["Žák"], "birth_date": ["5/1970"], "sex": ["F"], "district": ["07"]}
    assert codes(scheme, **person) == codes(scheme, code=["k07-zaz/70052"]) == ["K07ZAZ70052"]


def test_a_list_that_lacks_a_part_says_so():
    result = clean(pd.DataFrame({"surname": ["Smith"]}), locale="en", code="soundex")
    assert "code" not in result.records
    (note,) = result.notes
    assert (note.code, note.values) == ("code-not-built", {"fields": ["birth_date"]})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"scheme": "slk"}, "slk-581"),
        ({"scheme": "soundex", "template": "{sex}"}, "Remove one"),
        ({"template": "surname"}, "braces"),
        ({"template": "{surname"}, "braces"),
        ({"template": "{surname:0}"}, "letter positions"),
        ({"template": "{birth_date:DMY}"}, "YYYY"),
        ({"template": "{national_id}"}, "cannot use"),
        ({"padding": "--"}, "one letter or digit"),
    ],
)
def test_wrong_settings_say_what_to_write(settings, message):
    with pytest.raises(LinkageError, match=message):
        get_scheme(**settings)
