"""The multiplier method, against SciPy's Wilson interval."""

import math

import pytest
from pytest import approx
from scipy.stats import binomtest

from estimation import EstimationError, multiplier
from tests.estimation.capture_tables import warned


@pytest.mark.parametrize("effect", [1, 2, 4])
def test_the_limits_are_wilsons_for_the_effective_sample(effect):
    result = multiplier(1200, 48 / 400, sample_size=400, design_effect=effect)
    low, high = binomtest(48 // effect, 400 // effect).proportion_ci(method="wilson")
    assert (result.estimate, result.lower, result.upper) == approx(
        (10_000, 1200 / high, 1200 / low)
    )


def test_a_bare_share_has_no_interval():
    result = multiplier(1200, 0.12)
    assert result.estimate == approx(10_000) and math.isnan(result.lower)
    assert warned(result, "share-taken-as-exact")


def test_thin_surveys_say_what_they_cannot_show():
    nobody = multiplier(1200, 0, sample_size=400)
    assert not nobody.exists and nobody.lower > 100_000
    assert warned(multiplier(1200, 3 / 400, sample_size=400), "few-surveyed-counted")
    assert warned(multiplier(20, 48 / 400, sample_size=400), "more-surveyed-than-counted")
    everybody = multiplier(1200, 1, sample_size=50)
    assert everybody.lower == everybody.estimate == 1200 < everybody.upper


@pytest.mark.parametrize(
    ("count", "share", "options"),
    [(0, 0.1, {}), (10, 1.2, {}), (10, 0.1, {"design_effect": 2}), (10, 0.1, {"sample_size": 0})],
)
def test_what_makes_no_sense_is_refused(count, share, options):
    with pytest.raises(EstimationError):
        multiplier(count, share, **options)
