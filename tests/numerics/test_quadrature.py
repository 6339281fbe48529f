import math

import numpy as np
import pytest

import nhpp_lib as nhpp
from nhpp_lib.models.rate import as_rate
from nhpp_lib.models.time_change import time_change
from tests.opaque import opaque


@pytest.mark.parametrize(
    "rate, integral, b, tolerance",
    [
        (lambda t: 1 + np.sin(t), lambda t: t + 1 - np.cos(t), 500, 1e-9),
        (np.exp, np.expm1, 15, 1e-9),
        (lambda t: 1.0 * (abs(t - 2) > 1), lambda t: t - np.clip(t - 1, 0, 2), 5, 1e-9),
        (lambda t: t**-0.9, lambda t: 10 * t**0.1, 1, 1e-6),
        (
            lambda t: 1 + abs(t - 1) ** -0.5,
            lambda t: t + 2 + 2 * np.sign(t - 1) * abs(t - 1) ** 0.5,
            3,
            1e-6,
        ),
        (
            lambda t: np.where(t > 0.5, abs(t - 0.5) ** -0.5, 1),
            lambda t: np.minimum(t, 0.5) + 2 * (t - 0.5).clip(0) ** 0.5,
            1,
            1e-6,
        ),
    ],
)
def test_the_inverse_meets_its_stated_tolerance(rate, integral, b, tolerance):
    change = time_change(as_rate(rate), 0, b)
    masses = np.linspace(0, change.total, 20_001)[1:]
    times = change.inverse(masses)
    assert np.abs(integral(times) - masses).max() < tolerance * change.total
    assert np.abs(change.cumulative(times) - masses).max() < tolerance * change.total
    assert (np.diff(times) >= 0).all()


def test_an_untraceable_integral_warns_unless_breaks_vouch_for_it():
    @opaque
    def burst(t):
        return 1e7 * math.exp(-(((t - 7.3) / 1e-6) ** 2))

    with pytest.warns(nhpp.UnprovedWarning, match="breaks="):
        nhpp.mean_count(burst, (0, 20))
    assert nhpp.mean_count(nhpp.Rate(burst, breaks=[7.3]), (0, 20)) == pytest.approx(
        10 * math.sqrt(math.pi)
    )


def test_an_integral_that_overflows_is_refused():
    with pytest.raises(nhpp.RateError, match="overflows"):
        nhpp.mean_count(lambda t: 1e280 + 0 * t, (0, 1e100))


def test_a_rate_too_wild_to_integrate_is_refused():
    with pytest.raises(nhpp.RateError, match="varies too often"):
        nhpp.mean_count(lambda t: 1 + np.sin(1e9 * t), (0, 1))
