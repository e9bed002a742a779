"""The checks of national IDs agree with python-stdnum's, on random digits."""

import numpy as np
import pytest

from linkage.locales import get_locale


def verdicts(locale, module, digits):
    theirs = pytest.importorskip(f"stdnum.{module}")
    ours = get_locale(locale).id_format.is_valid(digits.astype(np.uint8))
    return ours, np.array([theirs.is_valid("".join(map(str, row))) for row in digits.tolist()])


def drawn(length):
    return np.random.default_rng(length).integers(10, size=(20_000, length))


def test_dutch_service_numbers():
    ours, theirs = verdicts("nl", "nl.bsn", drawn(9))
    assert ours.any()
    assert (ours == theirs).all()


def test_thai_ids_of_citizens_and_of_others():
    digits = drawn(13)
    ours, theirs = verdicts("th", "th.pin", digits)
    # stdnum refuses a first digit of 0 or 9, but people without citizenship have IDs with 0.
    citizen = ~np.isin(digits[:, 0], (0, 9))
    assert ours[~citizen].any()
    assert (ours == theirs)[citizen].all()


@pytest.mark.parametrize("length", [9, 10])
def test_czech_birth_numbers(length):
    digits = drawn(length)
    digits[:, 4] %= 4
    ours, theirs = verdicts("cs", "cz.rc", digits)
    assert ours.any()
    assert not (ours & ~theirs).any()
    year, month = digits[:, 0] * 10 + digits[:, 1], digits[:, 2] * 10 + digits[:, 3]
    # Ours also refuses a month raised by 40, which is never issued.
    stricter = month % 50 > 40
    if length == 9:
        # It takes nobody for born in the 1880s or 1890s, or before 1920 if a zero may be lost.
        stricter |= (year >= 80) | (year < 20)
    else:
        # After 1985 it no longer lets 0 stand for a remainder of 10.
        remainder = digits[:, :9] @ 10 ** np.arange(8, -1, -1) % 11
        stricter |= (remainder == 10) & ((year > 85) | (year < 54))
    assert (ours == theirs)[~stricter].all()
