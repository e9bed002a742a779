import pytest
from hypothesis import given
from hypothesis import strategies as st

from uncounted.errors import InputError
from uncounted.reading.encodings import to_utf8

HEADER = ["forename", "surname"]
THAI = [HEADER, ["สมชาย", "ใจดี"], ["มาลี", "ณ\u00a0สงขลา"], ["วิชัย", "แซ่ตั้ง–ทองคำ"]]
CZECH = [HEADER, ["Jiří", "Novák"], ["Šárka", "Dvořáková"], ["Žofie", "Šťastná"]]
DUTCH = [HEADER, ["Daniël", "van ’t Hof"], ["Hélène", "Öztürk"], ["Anaïs", "Curaçao"]]
WESTERN = [HEADER, ["José", "Muñoz"], ["Zoë", "Müller"], ["Søren", "Lefèvre"]]


@pytest.mark.parametrize("locale", [None, "th", "cs", "nl", "en"])
@pytest.mark.parametrize(
    ("rows", "encoding"),
    [
        (THAI, "cp874"),
        *[(CZECH, name) for name in ("cp1250", "iso8859-2", "cp852", "mac-latin2")],
        (DUTCH, "cp1252"),
        *[(WESTERN, name) for name in ("cp1252", "cp850", "mac-roman")],
    ],
)
def test_a_code_page_reads_as_utf8_does_and_is_shown(save, read, cells, rows, encoding, locale):
    found = read(save(rows, encoding=encoding), locale=locale)
    assert cells(found) == rows
    assert found.notes[0].values["remarks"][0].values["encoding"] == encoding


@pytest.mark.parametrize("rows", [THAI, CZECH])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_reads_with_or_without_its_mark(save, read, cells, rows, encoding):
    assert cells(read(save(rows, encoding=encoding))) == rows


def test_czech_that_also_decodes_as_thai_is_czech(save, read, cells):
    rows = [HEADER, ["Jiří", "Novák"], ["Věra", "Dvořáková"]]
    path = save(rows, encoding="cp1250")
    assert "Novแk" in path.read_bytes().decode("cp874")
    assert cells(read(path, locale="th")) == rows


@pytest.mark.parametrize(("locale", "name"), [("cs", "Kučera"), ("nl", "Kuèera")])
def test_the_locale_settles_a_byte_that_is_a_letter_in_two_code_pages(save, read, locale, name):
    assert read(save(b"surname\nKu\xe8era\n"), locale=locale).frame["surname"].item() == name


def test_a_tie_that_nothing_settles_is_named(save, read):
    (note,) = read(save(b"surname\nKu\xe8era\n")).notes
    assert note.code == "read-in-doubt"
    assert set(note.values["remarks"][0].values.values()) == {"cp1250", "cp1252"}


def test_one_accent_far_down_a_file_is_found(save, read):
    rows = [HEADER, *[["Jan", "Novak"]] * 120_000, ["Jiří", "Novak"]]
    assert read(save(rows, encoding="cp1250")).frame["forename"].iloc[-1] == "Jiří"


def test_another_script_is_refused_until_its_encoding_is_given(save, read, cells):
    rows = [HEADER, ["Иван", "Петров"], ["Мария", "Соколова"]]
    path = save(rows, encoding="cp1251")
    with pytest.raises(InputError, match="encoding ="):
        read(path, locale="th")
    assert cells(read(path, encoding="windows-1251")) == rows


def test_a_file_in_two_encodings_is_refused_by_line_without_its_values(save, read):
    path = save("surname\nDvořáková\n".encode() + "Černý\n".encode("cp1250"))
    with pytest.raises(InputError, match="line 3") as refusal:
        read(path, locale="cs")
    assert "ern" not in str(refusal.value)
    assert refusal.value.__context__ is None


def test_a_file_saved_again_as_utf8_is_not_garbled_by_the_old_setting(save, read, cells, said):
    found = read(save(CZECH), encoding="cp1250")
    assert cells(found) == CZECH
    assert "encoding-overruled" in said(found)


def test_tis620_takes_the_dashes_of_windows(save, read, cells):
    assert cells(read(save(THAI, encoding="cp874"), encoding="TIS-620")) == THAI


@pytest.mark.parametrize(("rows", "encoding"), [(THAI, "cp874"), (THAI, "utf-8"), (CZECH, "utf-8")])
def test_text_that_was_once_opened_as_latin_is_restored(save, read, cells, rows, encoding, said):
    garbled = save(rows, encoding=encoding).read_bytes().decode("latin-1")
    found = read(save(garbled))
    assert cells(found) == rows
    assert "letters-restored" in said(found)


@pytest.mark.parametrize("rows", [DUTCH, WESTERN, [HEADER, ["ÉÉN", "JOÃO"], ["Þórð", "Ææ"]]])
def test_sound_accents_are_not_taken_for_garbled_text(save, read, cells, rows):
    found = read(save(rows), locale="th")
    assert (cells(found), found.notes) == (rows, ())


@given(st.binary(max_size=60), st.sampled_from([None, "th", "cs"]))
def test_any_bytes_give_utf8_or_a_refusal(content, locale):
    try:
        text, _ = to_utf8(content, "f", None, locale)
    except InputError as refusal:
        assert "encoding" in str(refusal)
    else:
        assert text.decode().encode() == text


def test_utf16_that_opens_with_a_long_thai_title_is_text(save, read, cells):
    title = ["ทะเบียนผู้เข้ารับการบำบัดรักษายาเสพติดของศูนย์บริการสาธารณสุขจังหวัดนนทบุรี"]
    assert cells(read(save([title, *THAI], encoding="utf-16"))) == THAI
