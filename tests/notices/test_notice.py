"""A notice is data first, and words last."""

import copy
import gettext
import json
import pickle

import numpy as np
import pytest

from notices import Notice, Severity
from notices.wording import some


def rows(count):
    return Notice("rows", count=count)


def test_a_notice_is_its_english_words_wherever_text_is_wanted():
    assert rows(1) == "1 row"
    assert json.dumps([rows(np.int64(1200))]) == '["1,200 rows"]'


@pytest.mark.parametrize("again", [copy.deepcopy, lambda one: pickle.loads(pickle.dumps(one))])
def test_a_copy_keeps_the_code_and_values(again):
    notice = again(Notice("about", subject="police", notice=rows(3)))
    assert (notice, notice.code, notice.values) == ("police: 3 rows", "rows", {"count": 3})


def test_context_changes_the_words_alone():
    inner = Notice.of("a doubt")
    outer = Notice("as-sentence", notice=Notice("about", subject="police", notice=inner))
    assert outer == "Police: a doubt."
    assert (outer.code, outer.severity, outer.bare) == (inner.code, Severity.CAUTION, inner)


def test_masking_hides_every_number_and_keeps_every_label():
    notice = Notice("about", subject="20-29", notice=some([7, "1991", rows(1), 2.5], most=3))
    assert notice.masked() == "20-29: *, 1991, * rows and * more"
    assert notice.masked().code == "and-more"
    assert sorted(notice.labels()) == ["1991", "20-29"]


def test_words_from_outside_cannot_be_masked_and_so_are_withheld():
    assert "3" not in Notice.of("only 3 people").masked()


def test_a_label_is_never_read_as_a_template():
    assert some(["{shown}", "{0.__class__}"]) == "{shown}, {0.__class__}"


def test_a_translation_reaches_the_notices_within_and_chooses_its_own_plural():
    class Czech(gettext.NullTranslations):
        def pgettext(self, context, message):
            return {"and-more": "{shown: a } a {more} další"}[context]

        def npgettext(self, context, singular, plural, n):
            return "{count} " + ("řádek" if n == 1 else "řádky" if n < 5 else "řádků")

    notice = some([rows(3), rows(5), "x", "y"], most=2)
    assert notice.worded(Czech()) == "3 řádky a 5 řádků a 2 další"
