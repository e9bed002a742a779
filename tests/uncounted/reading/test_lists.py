import pytest
from pydantic import ValidationError

from uncounted.errors import InputError
from uncounted.reading import ListSource, read_lists

PERSON = """HOSPCODE|CID|PID|HID|PRENAME|NAME|LNAME|HN|SEX|BIRTH|FATHER|D_UPDATE
01234|3101704829155|000001|1|003|สมชาย|ใจดี|77|1|19870115|0018734029613|20230101000000
05678||000001|1|004|มาลี|ทองคำ|78|2|19900302|3101704829155|20230101000000
05678||000002|1|004|วิไล|ทองคำ|79|2|19920302||20230101000000
"""
SERVICE = """HOSPCODE|PID|HN|SEQ|DATE_SERV
05678|000001|78|1|20230105
01234|000001|77|2|20230210
1234|1|77|3|20230315
01234|000009|99|4|20230316
"""


def test_only_mapped_columns_and_those_named_as_fields_are_carried(save, read, cells):
    path = save("HIV,Given,Birth Date,count,select,age\n+,Ann,1990,3,x,31\n")
    found = read(path, columns={"forename": "given ", "count": "count", "age": ""})
    assert cells(found) == [["forename", "birth_date", "count"], ["Ann", "1990", "3"]]


def test_a_wanted_field_is_read_where_a_header_has_its_name(save, read):
    found = read(save("forename,District,HIV\nAnn,North,+\n"), wanted=["district", "drug"])
    assert list(found.frame) == ["forename", "district"]


def test_a_header_that_is_mapped_is_not_read_under_its_own_name_too(save, read):
    assert list(read(save("code,sex\n7,M\n"), columns={"national_id": "code"}).frame) == [
        "sex",
        "national_id",
    ]


def test_several_headers_are_joined_with_a_space(save, read):
    path = save("sex,tv,naam\nM,van der,Berg\nV,,Smit\nV,,\n")
    surnames = read(path, columns={"surname": ["tv", "naam"]}).frame["surname"]
    assert list(surnames.fillna("-")) == ["van der Berg", "Smit", "-"]


def test_a_field_that_was_overlooked_is_pointed_out(save, read):
    (note,) = read(save("forename,DOB\nAnn,1990\n")).notes
    assert note.values["columns"][0].values == {"header": "DOB", "field": "birth_date"}


def test_a_missing_header_is_named_with_the_nearest(save, read):
    with pytest.raises(InputError, match=r"lists\.a\.columns\.surname.*Did you mean 'Lastname'"):
        read(save("forename,Lastname\nAnn,Lee\n"), columns={"surname": "Lastnam"})


def test_two_columns_of_one_header_must_be_told_apart(save, read):
    path = save("surname,forename,forename,x,x\nLee,Ann,Eve,1,2\n")
    with pytest.raises(InputError, match="columns B and C"):
        read(path)
    assert read(path, columns={"forename": "C"}).frame["forename"].item() == "Eve"


@pytest.mark.parametrize("file", ["in/*", ["in/a.csv", "in\\b.xlsx", "in/a.*"]])
def test_files_of_any_format_and_column_order_make_one_list(save, read, cells, file):
    save("forename;age\nAnn;31\nTom;50\n", "in/a.csv")
    save([["Title"], ["Age", "Forename"], [40, "Eve"]], "in/b.xlsx")
    save(b"lock", "in/~$b.xlsx")
    found = read(file)
    assert cells(found)[1:] == [["Ann", "31"], ["Tom", "50"], ["Eve", "40"]]
    assert list(zip(found.files, found.frame.index, strict=True)) == [
        ("a.csv", 2),
        ("a.csv", 3),
        ("b.xlsx", 3),
    ]


def test_files_of_one_name_are_told_apart_by_folder(save, read):
    for year in (2022, 2023):
        save("forename\nAnn\n", f"{year}/list.csv")
    assert list(read("*/list.csv").files) == ["2022/list.csv", "2023/list.csv"]


def test_a_file_that_lacks_a_column_of_the_others_is_named(save, read):
    save("forename,age\nAnn,31\n", "a.csv")
    save("forename,sex\nTom,M\n", "b.csv")
    assert {"file": "b.csv", "field": "age"} in [note.values for note in read("*.csv").notes]
    with pytest.raises(InputError, match=r"b\.csv has no column 'age'"):
        read("*.csv", columns={"age": "age"})


@pytest.mark.parametrize(
    ("file", "cause"),
    [("x.csv", "does not exist"), ("*.dat", "No file matches"), (".", "folder"), (None, "missing")],
)
def test_a_file_that_is_not_there_is_named(read, file, cause):
    with pytest.raises(InputError, match=cause):
        read(file)


def test_brackets_in_a_files_name_are_no_pattern(save, read):
    save("forename\nAnn\n", "list [1].csv")
    assert len(read("LIST [1].csv").frame) == 1


def test_a_file_is_split_into_lists_by_a_column(save, tmp_path):
    save("code,From\nA1,Sananim\nB2,Drop In\nC3,sananim \nD4,\nE5,Sananim\n")
    lists = read_lists({"all": ListSource(file="list.csv", split="from")}, base=tmp_path)
    assert {one.name: one.frame["code"].to_dict() for one in lists} == {
        "Drop In": {3: "B2"},
        "Sananim": {2: "A1", 4: "C3", 6: "E5"},
    }
    assert lists[0].skipped.to_numpy().tolist() == [["list.csv", 5, "on no list"]]
    assert {one.origin for one in lists} == {"all"}


@pytest.mark.parametrize("header", ["surname", "contact"])
def test_names_never_become_the_names_of_lists(save, read, header):
    path = save([["surname", "contact"], *[[f"Lee{n % 3}", f"Lee{n}"] for n in range(40)]])
    with pytest.raises(InputError, match=r"lists\.a\.split") as refusal:
        read(path, split=header)
    assert "Lee" not in str(refusal.value)


@pytest.mark.parametrize(
    "keys", [{"file": "SERVICE.txt", "persons": "PERSON.txt"}, {"file": "*.txt"}]
)
def test_the_ministrys_visits_are_joined_to_its_persons(save, read, cells, keys, said):
    save(PERSON, "PERSON.txt", encoding="cp874")
    save(SERVICE, "SERVICE.txt")
    found = read(**keys)
    assert cells(found) == [
        ["date", "forename", "surname", "sex", "birth_date", "national_id"],
        ["20230105", "มาลี", "ทองคำ", "2", "19900302", ""],
        ["20230210", "สมชาย", "ใจดี", "1", "19870115", "3101704829155"],
        ["20230315", "สมชาย", "ใจดี", "1", "19870115", "3101704829155"],
        ["20230316", "", "", "", "", ""],
    ]
    first = said(found)["episodes-without-person"]["first"]
    assert first.values == {"file": "SERVICE.txt", "row": 5}
    assert said(found)["persons-without-episode"]["count"] == 1
    assert {path.name for path in found.paths} == {"PERSON.txt", "SERVICE.txt"}


def test_a_person_sent_twice_doubles_no_visit_and_the_latest_stands(save, read):
    again = PERSON.splitlines()[2].replace("ทองคำ", "แก้วใส")
    save(SERVICE, "SERVICE.txt")
    save(PERSON + again.replace("20230101", "20230601"), "PERSON.txt")
    assert list(read("*.txt").frame["surname"].dropna()) == ["แก้วใส", "ใจดี", "ใจดี"]
    save(PERSON + again, "PERSON.txt")
    with pytest.raises(InputError, match=r"row 3 and PERSON\.txt, row 5 .* different identities"):
        read("*.txt")


def test_a_service_file_alone_asks_for_its_persons(save, read):
    with pytest.raises(InputError, match='persons = "PERSON'):
        read(save(SERVICE))


def test_any_two_tables_can_be_joined(save, read, cells):
    save("client,seen\n7,2023-01-05\n,2023-01-06\n", "visits.csv")
    save("client,family\n7,Lee\n,Fox\n", "clients.csv")
    columns = {"date": "seen", "surname": "family"}
    found = read("visits.csv", persons="clients.csv", join="client", columns=columns)
    assert cells(found)[1:] == [["2023-01-05", "Lee"], ["2023-01-06", ""]]


@pytest.mark.parametrize(
    "keys", [{"encoding": "thai-x"}, {"encoding": "zip"}, {"separator": ";;"}, {"header_row": -1}]
)
def test_an_impossible_option_is_refused(keys):
    with pytest.raises(ValidationError, match=next(iter(keys))):
        ListSource(**keys)


def test_a_copy_that_a_pattern_picks_up_is_named(save, read):
    for name, text in {"a.csv": "Ann", "a - copy.csv": "Ann", "b.csv": "Tom"}.items():
        save(f"forename\n{text}\n", name)
    (warning,) = [note for note in read("*.csv").notes if note.code == "file-copied"]
    assert warning.values == {"file": "a.csv", "original": "a - copy.csv"}
