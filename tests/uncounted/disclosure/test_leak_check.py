"""Identities are found however a file spells them, and coincidences raise no alarm."""

import pandas as pd
import pytest

from uncounted import InputError
from uncounted.disclosure.leak_check import check_files, check_labels

PEOPLE = [
    ("Zdeňka", "Vondráčková", "1968-03-25", "3101234567897", "MAR25ZDE03"),
    ("ประเสริฐ", "วงศ์ทองแท้", "1987-01-15", None, None),
    ("Anne-Marie", "van der Zee", "1990", "123456782", None),
    ("Per", "Person", "1991-04-17", None, None),
    ("Lincoln", "Petersen", None, None, None),
    ("May", "Chapman", None, None, None),
    ("North", "West", None, None, None),
    ("Mark", "White", None, None, None),
    ("Li", "Li", None, None, None),
    ("Will", "Long", None, None, None),
    ("To", "May", None, None, None),
    ("Total", "Kent", None, None, None),
]


def register(people=PEOPLE, **own):
    columns = ["forename", "surname", "birth_date", "national_id", "code"]
    frame = pd.DataFrame(people, columns=columns, index=range(2, len(people) + 2)).assign(**own)
    return {"clinic": frame.astype("category").astype({"national_id": "string[pyarrow]"})}


def check(text, known=(), harmless=(), given=()):
    files = {"manifest.json": b"{}", "report.html": text.encode()}
    check_files(register(), files, known, harmless, given)


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("<h1>Zdeňka Vondráčková</h1>", 2),
        ("VONDRACKOVA, Zdenka", 2),
        ("Zde&#328;ka_Vondr&aacute;čková.csv", 2),
        ('{"a": "one\\nZdeňka Vondráčková"}', 2),
        ("<td>Zdeňka</td><td>Vondráčková</td>", 2),
        ('<p title="Zdeňka Vondráčková">', 2),
        ("ผู้ป่วยนายประเสริฐ วงศ์ทองแท้และเพื่อน", 3),
        ("ประเสริฐวงศ์ทองแท้", 3),
        ("anne marie Van Der Zee", 4),
        ("D,3101234567897,12", 2),
        ("3-1012-34567-89-7", 2),
        ("no. 3 1012 34567 89 7.", 2),
        ("ID3101234567897", 2),
        ("๓๑๐๑๒๓๔๕๖๗๘๙๗", 2),
        ("3101234567897.0", 2),
        ("1234.56.782", 4),
        ("code mar25zde03", 2),
        ("born 1987-01-15", 3),
        ("<h1>Clients of Mark White</h1>", 9),
    ],
)
def test_an_identity_is_refused_by_its_place_and_never_quoted(text, row):
    with pytest.raises(InputError, match=rf"report\.html .* list 'clinic', row {row}\b") as refusal:
        check(text)
    assert not any(value in str(refusal.value) for value in filter(None, PEOPLE[row - 2]))


@pytest.mark.parametrize(
    "text",
    [
        "Chapman's estimate may be low. Total: 12 in Kent.",
        "episodes per person, by the Lincoln–Petersen estimator",
        "tier,north,west,count",
        "Zdeňka Chapman",
        "with episodes from January 1991 to May 1991",
        "<ul><li></li><li></li></ul><style>mark{white-space:nowrap}</style>",
        "36599.123456782,0.3101234567897",
        '<path d="M123 456 782"/><i style="src:url(data:font/ttf;base64,A+123456782/B)">',
        "sha256: ab3101234567897cd" + "0" * 47,
        "from 1991-04-17, and in 1990",
    ],
)
def test_a_coincidence_passes(text):
    check(text, known=["north", "west", "1991-04-17"])


@pytest.mark.parametrize("name", ["Per Person", "Lincoln Petersen", "North West", "Long, Will"])
def test_a_name_in_the_users_own_text_is_no_phrase_of_the_products(name):
    check(name, known=["north", "west"])
    with pytest.raises(InputError, match="forename and surname"):
        check(name, known=["north", "west"], given=[f"Clients of {name}"])


def test_a_declared_coincidence_passes():
    check("Zdeňka Vondráčková Hospital", harmless=["zdenka vondrackova"])


def crowd(labels):
    """Thirty people of one family, all born on one day."""
    people = [(f"Name{'x' * n}", "Holloway", "1968-03-25", None, None) for n in range(30)]
    return register(people + PEOPLE, area=[labels] * 30 + ["Kent"] * len(PEOPLE))


@pytest.mark.parametrize(
    "label", ["Holloway", "Mr HOLLOWAY", "25/3/2511", "19680325", "25 March 1968", "03-25-68"]
)
def test_a_stratum_that_is_its_members_name_or_birth_date_is_refused(label):
    with pytest.raises(InputError, match="value of `area`"):
        check_labels(crowd(label), {"area": [label]})


@pytest.mark.parametrize("label", ["Chapman", "1968", "1968-03", "25-34", "Hollow"])
def test_a_stratum_named_like_somebody_else_passes(label):
    check_labels(crowd(label), {"area": [label]})


def test_one_resident_named_like_the_district_passes():
    check_labels(crowd("Kent"), {"area": ["Kent"]})


def test_a_stratum_that_is_somebodys_whole_name_is_refused():
    with pytest.raises(InputError, match=r"value of `area`.*row 32"):
        check_labels(crowd("Zdenka Vondrackova"), {"area": ["Zdenka Vondrackova"]})


def test_a_frequent_visitor_named_like_the_district_counts_once():
    lists = crowd("Kent")
    visits = lists["clinic"].iloc[[*range(30), *[-1] * 8]]
    check_labels({"clinic": visits}, {"area": ["Kent"]})


@pytest.mark.parametrize("damaged", ["0000", "2020"])
def test_a_few_digits_in_place_of_an_id_are_no_identity(damaged):
    lists = {"clinic": crowd("2020")["clinic"].assign(failed_id=damaged)}
    check_labels(lists, {"area": ["2020"]})
