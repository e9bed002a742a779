"""A study file is read as people save it, and each mistake names its key and its mend."""

import codecs
import datetime

import pytest

from uncounted import InputError, load_study

LEAST = 'locale = "th"\n[lists.a]\nfile = "a.csv"\n'
THAI = 'title = "ผู้ใช้ยา"\n' + LEAST + 'columns = { forename = "ชื่อ" }\n'


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "study.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_study(path)

    return load


def test_only_the_locale_and_one_file_are_needed(load, tmp_path):
    study = load(LEAST)
    assert (study.seed, study.release.k, study.match.rules, study.mask) == (1, 5, None, 0)
    assert study.resolve(study.lists["a"].file[0]) == tmp_path / "a.csv"


@pytest.mark.parametrize(
    "content",
    [
        codecs.BOM_UTF8 + THAI.encode(),
        THAI.encode("utf-16"),
        THAI.encode("utf-16-le"),
        THAI.encode("cp874"),
        THAI.replace("\n", "\r\n"),
        THAI.replace("\n", "\r"),
        THAI.replace('"ชื่อ"', "“ชื่อ”"),
        THAI.replace(" = ", "\u00a0= "),
        f"```toml\n{THAI}```\n",
    ],
    ids=["bom", "utf-16", "utf-16-le", "cp874", "crlf", "cr", "curly-quotes", "nbsp", "fence"],
)
def test_a_file_from_notepad_or_word_reads_the_same(load, content):
    assert load(content).model_dump() == load(THAI).model_dump()


@pytest.mark.parametrize("path", [r"data\new\table.csv", r"data\\new\\table.csv"])
def test_a_windows_path_keeps_its_folders(load, tmp_path, path):
    study = load(LEAST.replace("a.csv", path))
    assert study.resolve(study.lists["a"].file[0]) == tmp_path / "data" / "new" / "table.csv"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("titel = 'x'\n" + LEAST, ["`titel`", "`title`"]),
        (LEAST.replace("file", "fiel"), ["`lists.a.fiel`", "`file`"]),
        (LEAST.replace("lists", "list"), ["`list`", "`lists`"]),
        (LEAST + "[match]\naccpet = 'D'", ["`match.accpet`", "`accept`"]),
        (LEAST + "[estimate]\nmethod = ['chao']", ["`estimate.method`", "`methods`"]),
        (LEAST + "[estimate.multipliers.x]\nshar = 0.5", ["multipliers.x.shar`", "`share`"]),
        (LEAST + "[report]\nzzz = 1", ["`report.zzz`", "mask, charts"]),
        (LEAST + "seed = 2", ["`lists.a.seed`", "at the top"]),
        (LEAST + "[estimate]\naccept = 'D'", ["under [match]"]),
        (LEAST.replace('locale = "th"', ""), ["`locale` is missing"]),
        (LEAST.replace('"th"', '"de"'), ["locale", "th, cs, nl, en"]),
        (LEAST.replace('"th"', "th"), ["line 1", "in quotes"]),
        ('locale = "th"', ["`lists` is missing"]),
        ("seed = 'one'\n" + LEAST, ["`seed` must be a whole number"]),
        ("seed = true\n" + LEAST, ["`seed` must be a whole number"]),
        (LEAST + "[cases]\nage = [60, 15]", ["`cases.age`", "exchange"]),
        (LEAST + "[cases]\nwindow = ['May', 'June']", ["`cases.window`", "YYYY-MM-DD"]),
        (LEAST + "[code]\nscheme = 'hr2'", ["`code`", "czech-hr"]),
        (LEAST + "[report]\nmask = -1", ["`report.mask`", "true, false or"]),
        (LEAST + "[lists.a]\nfile = 'b.csv'", ["line 4", "only once"]),
        ("version = 2\nnew_key = 1\n" + LEAST, ["version = 2", "Upgrade"]),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_mend(load, text, said):
    with pytest.raises(InputError) as refusal:
        load(text)
    for words in ["study.toml", *said]:
        assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("window", "first", "last"),
    [
        ("[2534, 2534]", "1991-01-01", "1991-12-31"),
        ("[1991-04-17, 1991-05-17]", "1991-04-17", "1991-05-17"),
        ("['2535-02-29', '1992']", "1992-02-29", "1992-12-31"),
        ("['1991-02', '1992-02']", "1991-02-01", "1992-02-29"),
    ],
)
def test_a_window_takes_years_months_or_days_in_either_calendar(load, window, first, last):
    ends = load(f"{LEAST}[cases]\nwindow = {window}").cases.window
    assert ends == (datetime.date.fromisoformat(first), datetime.date.fromisoformat(last))


@pytest.mark.parametrize(("mask", "limit"), [("true", 7), ("false", 0), ("1", 1), ("10", 10)])
def test_a_bare_mask_follows_the_release(load, mask, limit):
    assert load(f"{LEAST}[release]\nk = 7\n[report]\nmask = {mask}").mask == limit


def test_a_register_given_as_the_study_is_not_quoted(load):
    with pytest.raises(InputError) as refusal:
        load("Quillfeather,Ozymandia\nQuillfeather,Ozymandia\n")
    assert "Quillfeather" not in str(refusal.value)
