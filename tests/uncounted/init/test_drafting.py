import tomllib

import pytest

from linkage.cleaning import FIELDS
from uncounted.errors import InputError
from uncounted.init import write_study
from uncounted.reading import header_words, read_lists
from uncounted.study import load_study

THAI = [
    ["นายสมชาย", "ใจดี", "ชาย", "15/01/2530", "3101704829155", "02/03/2566"],
    ["นางมาลี", "ทองคำ", "หญิง", "20/11/2512", "0018734029613", "25/04/2566"],
    ["น.ส.วิไล", "แก้วใส", "หญิง", "01/06/2541", "3101704829155", "13/05/2566"],
]
LATIN = [
    ["Eva", "Berg", "F", "15-01-1987", "123456782", "02-03-2023"],
    ["Tom", "Lind", "M", "20-11-1969", "111222333", "25-04-2023"],
]
SIX = ["forename", "surname", "sex", "birth_date", "national_id", "date"]


@pytest.fixture
def init(tmp_path):
    """The draft of these files, after checking that a run reads just what the draft says."""

    def draft(*paths, **options):
        made = write_study(paths, tmp_path / "out" / "study.toml", **options)
        study = load_study(made.path)
        if all(made.lists.values()):
            for one in read_lists(study.lists, base=study.base, locale=study.locale):
                assert set(one.frame) == set(made.lists[one.origin])
        return made

    return draft


def test_headers_are_known_for_every_field_that_cleaning_takes():
    assert [header_words.meaning(field)[0] for field in FIELDS] == list(FIELDS)


@pytest.mark.parametrize(
    ("locale", "headers"),
    [
        ("th", "ชื่อ,นามสกุล,เพศ,วัน/เดือน/ปีเกิด,เลขบัตรประชาชน (13 หลัก),วันที่จับกุม"),
        ("th", "ชื่อผู้ป่วย,ชื่อสกุล,เพศ,วันเกิด (พ.ศ.),เลขประจำตัวประชาชน,วันที่"),
        ("cs", "Jméno,Příjmení,Pohlaví,Datum narození,Rodné číslo,Datum kontaktu"),
        ("th", "ชื่อ,สกุล,เพศ,ว.ด.ป.ที่เกิด,เลขบัตร,ว/ด/ป ที่จับกุม"),
        ("cs", "JMENO,PRIJMENI,POHLAVI,DAT_NAR,RC,DATUM"),
        ("nl", "Voornaam,Naam,Geslacht,Geb. datum,BSN,Datum"),
        ("en", "Patient first name,LastName,Gender,D.O.B.,NHS number,Date of visit"),
        ("en", "Name,Family name,M/F,Birthday,National ID,Admitted"),
    ],
)
def test_columns_and_locale_are_told_from_headers(save, init, locale, headers):
    rows = THAI if locale == "th" else [[*row[:4], f"{row[4]}00", row[5]] for row in LATIN]
    draft = init(save([headers.split(","), *rows]))
    assert draft.locale == locale
    assert draft.lists["list"] == dict(zip(SIX, headers.split(","), strict=True))


@pytest.mark.parametrize(
    ("rows", "locale"),
    [
        (LATIN, "nl"),
        ([["Jiří", "Dvořák"], ["Eva", "Nováková"]], "cs"),
        ([["Jan", "van der Berg"], ["Eva", "Dijkstra"]], "nl"),
        ([["Somchai", "Jaidee", "M", "15/01/2530"], ["Malee", "Dee", "F", "01/02/2512"]], "th"),
        ([["John", "Smith"], ["José", "García"]], "en"),
    ],
)
def test_under_english_headers_the_values_tell_the_locale(save, init, rows, locale):
    assert init(save([SIX[: len(rows[0])], *rows])).locale == locale


def test_a_given_locale_stands(save, init):
    assert init(save([SIX, *THAI]), locale="en").locale == "en"


@pytest.mark.parametrize(
    ("rows", "fields"),
    [
        ([["ชื่อ-สกุล"], ["นาย สมชาย ใจดี"]], ["full_name"]),
        ([["ชื่อสกุล"], ["สมชาย ใจดี"]], ["full_name"]),
        ([["ชื่อ"], ["นาย สมชาย"]], ["forename"]),
        ([["Name"], ["Lee, Ann"]], ["full_name"]),
        (
            [["Roepnaam", "Tussenvoegsel", "Achternaam"], ["Jan", "de", "Wit"]],
            ["forename", "surname_particle", "surname"],
        ),
        (
            [["วันเกิด", "เดือนเกิด", "ปีเกิด", "ชื่อ"], ["3", "ม.ค.", "2530", "มาลี"]],
            ["birth_day", "birth_month", "birth_year", "forename"],
        ),
    ],
)
def test_a_header_that_may_mean_two_things_is_settled_by_its_values(save, init, rows, fields):
    assert init(save(rows)).lists["list"] == dict(zip(fields, rows[0], strict=True))


def test_titles_stand_in_for_a_missing_sex(save, init):
    rows = [["คำนำหน้า", "ชื่อ", "สกุล"], ["นาย", "สมชาย", "ใจดี"], ["น.ส.", "มาลี", "ทองคำ"]]
    assert init(save(rows)).lists["list"]["forename"] == "คำนำหน้า + ชื่อ"


def test_a_file_with_no_header_is_mapped_by_letter_and_nobody_is_quoted(save, init):
    draft = init(save(THAI))
    assert draft.lists["list"] == dict(zip(SIX, "ABCDEF", strict=True))
    said = draft.path.read_text("utf-8") + "".join(draft.notes)
    assert not [value for row in THAI for value in row if value in said]


def test_names_with_no_header_are_asked_for_and_not_quoted(save, init, said):
    draft = init(save([row[:2] for row in LATIN]))
    assert "no-identity-found" in said(draft)
    assert "Eva" not in draft.path.read_text("utf-8")


@pytest.mark.parametrize(
    ("header", "is_read"),
    [("เลขที่ ปชช", True), ("FATHER_ID", False), ("เลขบัตรประชาชน (มารดา)", False), ("อื่น", False)],
)
def test_a_check_digit_alone_does_not_make_a_column_the_id(save, init, header, is_read):
    draft = init(save([["ชื่อ", header], *[[row[0], row[4]] for row in THAI]]))
    assert ("national_id" in draft.lists["list"]) == is_read


def test_a_clinics_own_numbers_do_not_become_evidence(save, init, said):
    rows = [
        ["id", "code", "by", "forename"],
        ["1", "C001", "nurse", "Ann"],
        ["2", "C002", "GP", "Bo"],
    ]
    draft = init(save(rows))
    assert draft.lists["list"] == {"forename": "forename"}
    assert said(draft)["column-in-doubt"] == {
        "list": "list",
        "columns": ["'code'"],
        "field": "code",
    }


def test_sheets_that_could_each_be_meant_are_named_and_made_lists(save, init, said):
    sheets = {"Read me": [["About"]], "Drop-in": [SIX, *LATIN], "Police": [SIX, *LATIN]}
    draft = init(save(sheets, "book.xlsx"))
    assert list(draft.lists) == ["drop_in", "police"]
    assert said(draft)["sheets-made-lists"]["sheets"].values["shown"] == ["'Drop-in'", "'Police'"]


def test_a_column_that_names_the_list_splits_a_lone_file(save, init):
    draft = init(save("Zdroj;Klient\nA;MAR12BRU06\nB;EVA01JAN02\n"))
    assert (draft.locale, draft.lists["list"]) == ("cs", {"code": "Klient"})
    assert load_study(draft.path).lists["list"].split == "Zdroj"


@pytest.mark.parametrize("named", [2, 1])
def test_the_ministrys_files_make_one_list(save, init, named):
    paths = [
        save("HOSPCODE|PID|SEQ|DATE_SERV\n01234|1|1|20230105\n", "SERVICE.txt"),
        save("HOSPCODE|CID|PID|NAME|LNAME|FATHER\n01234|1|1|ก|ข|3101704829155\n", "PERSON.txt"),
    ]
    draft = init(*paths[:named])
    columns = {"forename": "NAME", "surname": "LNAME", "national_id": "CID", "date": "DATE_SERV"}
    assert (draft.locale, draft.lists) == ("th", {"service": columns})


def test_awkward_names_and_headers_leave_valid_toml(save, init):
    rows = [["forename", 'a "b"\n\\c # d', "forename"], ["Ann", "x", ""]]
    draft = init(
        save(rows, "2022/คลินิก [1].csv"), save(rows, "2023/คลินิก [1].csv"), save(rows, "ก่อน.csv")
    )
    lists = tomllib.loads(draft.path.read_text("utf-8"))["lists"]
    assert list(lists) == ["2022", "2023", "ก่อน"]
    assert lists["2022"] == {"file": "../2022/คลินิก [1].csv", "columns": {"forename": "A"}}


def test_nothing_is_overwritten_unasked_and_a_register_never(save, init):
    path = save([SIX, *LATIN])
    init(path)
    with pytest.raises(InputError, match="--force"):
        init(path)
    init(path, force=True)
    with pytest.raises(InputError, match="one of the registers"):
        write_study([path], path, force=True)


def test_a_count_table_is_sent_to_estimate(save, init):
    with pytest.raises(InputError, match="uncounted estimate"):
        init(save("a,b,count\n1,0,5\n0,1,7\n1,1,2\n"))


def test_no_other_file_is_taken_up_unasked(save, init):
    save([SIX, *LATIN], "persons.csv")
    assert list(init(save([SIX, *LATIN], "services.csv")).lists) == ["services"]


def test_a_day_and_a_month_before_the_year_of_birth_belong_to_it(save, init):
    rows = [["ชื่อ", "วันที่", "เดือน", "ปีเกิด"], ["มานะ", "15", "2", "2530"], ["มาลี", "6", "3", "2535"]]
    parts = {"birth_day": "วันที่", "birth_month": "เดือน", "birth_year": "ปีเกิด"}
    assert init(save(rows)).lists["list"] == {"forename": "ชื่อ", **parts}


@pytest.mark.parametrize("header", ["วันเวลาที่เกิดเหตุ", "Attendance"])
def test_the_day_of_an_incident_or_attendance_is_the_episodes(save, init, header):
    draft = init(save([["ชื่อ", header], *([row[0], row[5]] for row in THAI)]))
    assert draft.lists["list"] == {"forename": "ชื่อ", "date": header}
