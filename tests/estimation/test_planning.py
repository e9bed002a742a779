"""What a planned study can expect, against the textbook formulas."""

import math

import pytest
from pytest import approx

from estimation import EstimationError, plan


def test_two_lists_follow_the_formulas_of_petersen():
    perfect, faulty = plan(20_000, [0.1, 0.05], missed_links=[0, 0.1]).itertuples()
    assert (perfect.observed, perfect.overlap) == approx((2900, 100))
    assert (faulty.observed, faulty.overlap) == approx((2910, 90))
    assert (perfect.bias, faulty.bias) == approx((0, 1 / 0.9 - 1), abs=0.015)
    se = 20_000 * math.sqrt(0.9 * 0.95 / 100)
    assert perfect.upper - perfect.lower == approx(2 * 1.96 * se, rel=0.05)
    assert perfect.coverage == approx(0.95, abs=0.015) and faulty.coverage < 0.85


def test_a_design_that_is_too_small_often_has_no_estimate():
    (row,) = plan(1000, [0.03, 0.03], missed_links=[0]).itertuples()
    assert row.no_estimate == approx(math.exp(-0.9), abs=0.04)


@pytest.mark.parametrize("captures", [[0.6], [0.3, 0.2, 0.2]])
def test_other_numbers_of_lists_are_estimated_by_the_ensemble(captures):
    perfect, faulty = plan(5000, captures, missed_links=[0, 0.2]).itertuples()
    assert perfect.observed == approx(5000 * (1 - math.prod(1 - each for each in captures)))
    assert perfect.method == "ensemble" and perfect.coverage > 0.9
    assert abs(perfect.bias) < 0.05 < 0.15 < faulty.bias


@pytest.mark.parametrize(
    ("captures", "missed"), [([], [0]), ([10, 5], [0]), ([0.1, 0.1], [1]), ([0.1] * 11, [0])]
)
def test_what_is_no_design_is_refused(captures, missed):
    with pytest.raises(EstimationError):
        plan(1000, captures, missed_links=missed)
