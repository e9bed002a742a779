import pytest

from linkage.cleaning import drop_shared_ids

VALID = "3101704829155"
STRANGERS = [
    (a + b, b + a + "son")
    for a in ("Al", "Bren", "Cor", "Dus", "Ev")
    for b in ("an", "ice", "ton", "ley", "mund", "ra", "wyn", "o")
]


def thai_id(twelve):
    total = sum(int(digit) * (13 - at) for at, digit in enumerate(twelve))
    return twelve + str((11 - total % 11) % 10)


@pytest.mark.parametrize(
    "written",
    [
        "3 1017 04829 15 5",
        "3.101704829155E+12",
        "3,101,704,829,155",
        "'3101704829155",
        '="3101704829155"',
        "31O17O4829155",
        "3101704829155.00",
        "๓-๑๐๑๗-๐๔๘๒๙-๑๕-๕",
        3101704829155,
        3101704829155.0,
    ],
)
def test_an_id_is_recovered_from_what_spreadsheets_do_to_it(cleaned, written):
    assert cleaned("th", national_id=[written])["national_id"] == [VALID]


def test_a_rounded_id_is_refused_even_if_it_passes_the_check(cleaned):
    rounded = next(i for n in range(310170, 310200) if (i := thai_id(f"{n}000000"))[-1] == "0")
    result = cleaned("th", national_id=[rounded, "3,1017E+12"])
    assert result["national_id"] == ["", ""]
    assert "failed_id" not in result
    assert "ids-rounded" in result.notes


def test_the_digits_of_a_failed_id_are_kept_apart(cleaned):
    result = cleaned("th", national_id=["3101704829156", "310170482915", "12", VALID])
    assert result["national_id"] == ["", "", "", VALID]
    assert result["failed_id"] == ["3101704829156", "310170482915", "", ""]


def test_dropped_digits_are_not_taken_for_lost_zeros(cleaned):
    short = [str(310170482915 + 7919 * step) for step in range(100)]
    assert any(thai_id("0" + digits[:-1]) == "0" + digits for digits in short)
    result = cleaned("th", national_id=short)
    assert set(result["national_id"]) == {""}
    assert "ids-mostly-invalid" in result.notes


def test_the_czech_birth_number_is_checked_and_tells_birth_date_and_sex(cleaned):
    numbers = ["780123/3540", "736028/5163", "530101/123", "1010009", "7801233541"]
    result = cleaned(
        "cs", national_id=numbers, birth_date=["1978", "", "2. 1. 1953", "", ""], sex=[""] * 5
    )
    assert result["national_id"] == ["7801233540", "7360285163", "530101123", "0001010009", ""]
    assert result["birth_date"] == ["1978-01-23", "1973-10-28", "1953-01-02", "2000-01-01", ""]
    assert result["sex"] == ["M", "F", "M", "M", ""]
    assert (4, "disagrees with the national ID") in result.problems("birth_date")


def test_the_dutch_number_takes_the_eleven_test(cleaned):
    result = cleaned("nl", national_id=["1112.22.333", "111222334", "58203916", "999999999"])
    assert result["national_id"] == ["111222333", "", "058203916", ""]


def test_ids_without_a_check_are_only_normalised(cleaned):
    result = cleaned("en", national_id=["ab 12 34 56 c", "111", "123.0", "0", "000-00-0000", "-9"])
    assert result["national_id"] == ["AB123456C", "111", "123", "", "", ""]


def test_blank_ids_are_missing_and_warned_of(cleaned):
    result = cleaned("th", national_id=[None, "", " ", VALID] * 5_000, surname=[None] * 20_000)
    assert result.list.completeness == {"surname": 0, "national_id": 0.25}
    assert result.list.problems.empty
    assert result.notes["field-blank"]["field"] == "surname"
    assert result.notes["ids-mostly-blank"]["share"] == 0.75


def test_one_id_on_forty_unrelated_names_is_a_placeholder_in_every_list(cleaned):
    other = thai_id("110200345678")
    forenames, surnames = zip(*STRANGERS, strict=True)
    lists = {
        "a": cleaned("th", forename=forenames, surname=surnames, national_id=[VALID] * 40).list,
        "b": cleaned("th", forename=["นายดำ", "แดง"], national_id=[VALID, other]).list,
    }
    after = drop_shared_ids(lists)
    assert after["a"].records["national_id"].isna().all()
    assert list(after["a"].problems["value"]) == [VALID] * 40
    assert list(after["b"].records["national_id"].dropna()) == [other]
    assert list(after["b"].problems["field"]) == ["forename", "national_id"]
    assert after["b"].completeness["national_id"] == 0.5
    assert after["a"].notes[-1].code == "id-shared"
    assert VALID not in "".join(after["a"].notes)
    assert lists["a"].records["national_id"].notna().all()


def test_aliases_and_misspellings_keep_their_id(cleaned):
    slips = ["Jonathan", "Jonathon", "Jonatan", "Johnathan", "Jnoathan", "Jonathn", "Jonathann"]
    one = cleaned(
        "en",
        forename=[*slips, "Red", "Peter", "Smithers"] * 10,
        surname=(["Smithers"] * 7 + ["Baron", "Pan", "Jonathan"]) * 10,
        national_id=["AB123"] * 100,
    )
    assert drop_shared_ids({"a": one.list})["a"].records["national_id"].notna().all()


def test_a_placeholder_that_lost_its_zero_is_still_a_placeholder(cleaned):
    assert cleaned("nl", national_id=["012345672", "12345672"])["national_id"] == ["", ""]
