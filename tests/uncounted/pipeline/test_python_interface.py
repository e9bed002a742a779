"""What a study gives and raises when its lists are DataFrames."""

import pandas as pd
import pytest

import uncounted
from notices import Severity

NAMES = pd.DataFrame(
    {"forename": ["Jane"], "surname": ["Citizen"], "sex": ["F"], "birth_date": ["1970-05-27"]}
)


@pytest.mark.parametrize("stage", ["link", "run"])
def test_what_the_linker_refuses_is_an_input_error(stage):
    study = {"locale": "en", "match": {"accept": "G"}}
    with pytest.raises(uncounted.InputError, match="no tier 'G'"):
        getattr(uncounted, stage)(study, lists={"a": NAMES})


def test_an_empty_array_is_explained_in_plain_words():
    with pytest.raises(uncounted.InputError, match=r"`match\.rules` is empty"):
        uncounted.clean({"locale": "en", "match": {"rules": []}}, lists={"a": NAMES})


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ({}, "names-without-codes"),
        ({"scheme": "slk-581"}, "codes-not-of-scheme"),
        ({"scheme": "soundex"}, "code-lengths-differ"),
        ({"template": "{forename:1}{surname:1}{birth_date:DDMMYY}{sex}"}, None),
    ],
)
def test_names_and_codes_that_cannot_meet_get_a_note(code, said):
    lists = {"a": NAMES, "b": pd.DataFrame({"code": ["JC270570F"]})}
    notes = uncounted.clean({"locale": "en", "code": code}, lists=lists).notes
    assert [note.code for note in notes if note.severity >= Severity.SERIOUS] == [said] * bool(said)


def test_a_field_that_a_code_template_names_needs_no_mapping():
    study = {"locale": "en", "code": {"template": "{surname:1-2}{ward}"}}
    cleaned = uncounted.clean(study, lists={"a": NAMES.assign(ward="7")})
    assert list(cleaned.records["a"]["code"]) == ["CI7"]
