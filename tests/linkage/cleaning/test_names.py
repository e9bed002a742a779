import pytest

FORENAMES = {
    "th": {
        "พ.ต.อ.ดร.สมชาย": "สมชาย",
        "ร.ต.อ.หญิง มาลี": "มาลี",
        "ว่าที่ร้อยตรีหญิงมาลี": "มาลี",
        "จ่าสิบเอกสมชาย": "สมชาย",
        "นายแพทย์สมชาย": "สมชาย",
        "ร.ต.ทองดี": "ทองดี",
        "ร.ต.ท.ทองดี": "ทองดี",
        "นส.มาลี": "มาลี",
        "น.สมาลี": "มาลี",
        "ดช ก้อง": "ก้อง",
        "พระมหาสมชาย": "สมชาย",
        "คุณสมชาย": "สมชาย",
        "คุณ สมชาย": "สมชาย",
        "คุณ": "คุณ",
        "นาง สาว มาลี": "มาลี",
        "เด็ก ชาย ก้อง": "ก้อง",
        "MR.JOHN": "John",
        "นางสาวิตรี": "สาวิตรี",
        "นายิกา": "นายิกา",
        "คุณวุฒิ": "คุณวุฒิ",
        "คุณากร": "คุณากร",
        "พลอย": "พลอย",
        "พระพาย": "พระพาย",
        "บุญเหรือ": "บุญเหรือ",
        "นำ้ฝน": "น้ำฝน",
        "น\u0e4d้าฝน": "น้ำฝน",
        "ฤาชา": "ฤๅชา",
        "จักรพันธ\u0e4c\u0e38": "จักรพันธุ์",
        "ฤทธิ์": "ฤทธิ์",
        "ก": "ก",
        "หญิงไม่ทราบชื่อ": "",
        "ชายไทย ไม่ทราบชื่อ": "",
        "บุคคลนิรนาม": "",
        "นาย -": "",
        "นางสาว": "",
        "นางสาว ก": "ก",
        "นายแพทย์": "",
    },
    "cs": {"Ing. arch. Eva": "Eva", "ŠÁRKA": "Šárka", "S\u030ca\u0301rka": "Šárka", "neznama": ""},
    "nl": {"Dhr. Jan": "Jan", "ijsbrand": "IJsbrand", "J.P.": "J P", "N.N.": "", "onbekend": ""},
    "en": {
        "Mrs. Jane": "Jane",
        "Dame Judi": "Judi",
        "Lady": "Lady",
        "Drew": "Drew",
        "Missy": "Missy",
        "mary-jane": "Mary-Jane",
        "D’ARCY": "D'Arcy",
        "@john": "John",
        "=SUM(A1)": "=SUM(A1)",
        "<script>x</script>": "<script>x</script>",
        "Not Known": "",
        "XXX": "",
        "#N/A": "",
        "x" * 500 + "y": "",
    },
}


@pytest.mark.parametrize("locale", FORENAMES)
def test_forenames_lose_titles_and_faults_and_nothing_else(cleaned, locale):
    written = list(FORENAMES[locale])
    result = cleaned(locale, forename=written)
    assert dict(zip(written, result["forename"], strict=True)) == FORENAMES[locale]


@pytest.mark.parametrize(
    ("locale", "written", "surname"),
    [
        ("th", "แซ่ ลี้", "แซ่ลี้"),
        ("th", "นางรอง", "นางรอง"),
        ("th", "พระสุรัตน์", "พระสุรัตน์"),
        ("th", "สุขนิรนาม", "สุขนิรนาม"),
        ("nl", "VAN DER BERG", "van der Berg"),
        ("nl", "Berg, van der", "van der Berg"),
        ("nl", "Vries de", "de Vries"),
        ("nl", "v.d. Berg", "van de Berg"),
        ("nl", "Ing", "Ing"),
        ("cs", "Nováková (roz. Malá)", "Nováková"),
        ("en", "MCDONALD Jr.", "McDonald"),
        ("en", "Le", "Le"),
        ("en", "Null", "Null"),
        ("en", "NULL", ""),
    ],
)
def test_surnames_keep_their_particles_in_front(cleaned, locale, written, surname):
    assert cleaned(locale, surname=[written])["surname"] == [surname]


@pytest.mark.parametrize(
    ("locale", "written", "forename", "surname"),
    [
        ("th", "นายสมชาย  ณ สงขลา", "สมชาย", "ณ สงขลา"),
        ("th", "ว่าที่ ร.ต. วิชัย ใจดี", "วิชัย", "ใจดี"),
        ("th", "นายสมชายหรือแดง ใจดี", "สมชาย", "ใจดี"),
        ("th", "สมชาย (แดง) ใจดี", "สมชาย", "ใจดี"),
        ("th", "สมชาย ไม่ทราบนามสกุล", "สมชาย", ""),
        ("th", "นาย สมชาย", "สมชาย", ""),
        ("cs", "Ing. Jan Novák, Ph.D.", "Jan", "Novák"),
        ("cs", "Nováková Jana", "Jana", "Nováková"),
        ("cs", "František Svoboda", "František", "Svoboda"),
        ("cs", "neznámý muž", "", ""),
        ("nl", "Jan Willem van der Berg", "Jan Willem", "van der Berg"),
        ("nl", "Berg, J. van der", "J", "van der Berg"),
        ("nl", "van der Berg Jan", "Jan", "van der Berg"),
        ("nl", "JAN DE VRIES", "Jan", "de Vries"),
        ("en", "Smith, John, Jr.", "John", "Smith"),
        ("en", "SMITH John", "John", "Smith"),
        ("en", "Mr Smith", "", "Smith"),
        ("en", "Major Payne", "Major", "Payne"),
        ("en", "Al Green", "Al", "Green"),
    ],
)
def test_full_names_are_split(cleaned, locale, written, forename, surname):
    result = cleaned(locale, full_name=[written])
    assert (result["forename"], result["surname"]) == ([forename], [surname])
    assert "full_name" not in result


def test_a_czech_column_shows_that_surnames_come_first(cleaned):
    result = cleaned("cs", full_name=["Novák Jan", "Malá Eva", "Svoboda Petr", "Král Jan Pavel"])
    assert result["surname"] == ["Novák", "Malá", "Svoboda", "Král"]
    assert result["forename"] == ["Jan", "Eva", "Petr", "Jan Pavel"]
    assert "surname-first" in result.notes


def test_aliases_get_a_field_of_their_own(cleaned):
    result = cleaned("th", forename=["สมชาย (เเดง)", "มาลีหรือน้อย", "วิชัย", "(ดำ)"])
    assert result["forename"] == ["สมชาย", "มาลี", "วิชัย", "ดำ"]
    assert result["alias"] == ["แดง", "น้อย", "", ""]
    assert "alias" not in cleaned("cs", full_name=["Jana Nováková roz. Malá"])


def test_na_and_nan_are_forenames_but_not_ids(cleaned):
    result = cleaned("en", forename=["Na", "Nan", "NaN"], national_id=["nan", "None", "A12"])
    assert result["forename"] == ["Na", "Nan", ""]
    assert result["national_id"] == ["", "", "A12"]


def test_the_columns_case_tells_a_blank_of_r_from_a_name(cleaned):
    assert cleaned("en", forename=["NA", "JOHN", "NAN"])["forename"] == ["Na", "John", "Nan"]
    assert cleaned("en", forename=["NA", "John", "nan"])["forename"] == ["", "John", ""]


def test_a_column_of_particles_joins_the_surname(cleaned):
    result = cleaned("nl", surname=["Berg", "Smit", None], surname_particle=["van der", "-", "de"])
    assert result["surname"] == ["van der Berg", "Smit", ""]


def test_a_whole_name_in_the_forename_is_split_only_where_the_surname_is_missing(cleaned):
    result = cleaned("th", forename=["สมชาย ใจดี", "สม ชาย"], surname=[None, "ใจงาม"])
    assert (result["forename"], result["surname"]) == (["สมชาย", "สม ชาย"], ["ใจดี", "ใจงาม"])
    assert result.problems("forename") == [(2, "surname moved out of the forename")]


def test_a_title_goes_from_a_forename_in_the_surnames_column(cleaned):
    result = cleaned(
        "th", forename=["นายวิชัย", "นางมาลี", "ใจดี"], surname=["นางรอง", "ใจงาม", "นายสมชาย"]
    )
    assert result["surname"] == ["นางรอง", "ใจงาม", "สมชาย"]


def test_titles_fill_in_sex_and_never_overrule_it(cleaned):
    result = cleaned("th", forename=["นายสมชาย", "นางมาลี", "วิชัย"], sex=["", "ชาย", ""])
    assert result["sex"] == ["M", "M", ""]
    assert result.problems("sex") == [
        (2, "missing, but told by the title"),
        (3, "disagrees with the title"),
    ]


def test_a_few_titles_do_not_make_a_field_of_sex(cleaned):
    assert "sex" not in cleaned("en", forename=["Mr John", "Jane", "Anne"])
    assert cleaned("en", forename=["Mr John", "Miss Jane"])["sex"] == ["M", "F"]


@pytest.mark.parametrize(
    ("locale", "field", "written", "expected"),
    [
        ("cs", "surname", "Nováková (roz. Malá)", ["Nováková", "Malá"]),
        ("cs", "full_name", "Jana Nováková roz. Malá", ["Nováková", "Malá"]),
        ("en", "surname", "Smith (JONES)", ["Smith", "Jones"]),
        ("en", "full_name", "Smith née Jones, Ann", ["Smith", "Jones"]),
        ("nl", "surname", "de Vries e/v Jansen", ["de Vries", "Jansen"]),
    ],
)
def test_another_surname_is_kept_beside_the_first(cleaned, locale, field, written, expected):
    records = cleaned(locale, **{field: [written]})
    assert [records[name][0] for name in ("surname", "second_surname")] == expected
