"""The numerical integral and its inverse against closed forms, with nothing random."""

import math

import numpy as np
import pytest

import nhpp_lib as nhpp
from nhpp_lib._numerics.gaps.gap_integral import integrate_gap, invert_gap
from nhpp_lib._numerics.gaps.outlook import Outlook, Run

# A hazard of the age u, its integral, and the error allowed.
HAZARDS = {
    "smooth": (lambda u: 2 + np.sin(5 * u), lambda u: 2 * u + (1 - np.cos(5 * u)) / 5, 1e-8),
    "dead time": (lambda u: 0 if u < 0.5 else 2, lambda u: 2 * max(u - 0.5, 0), 1e-8),
    "narrow burst": (
        lambda u: 0.1 + 1e7 * np.exp(-(((u - 0.3) / 1e-7) ** 2)),
        lambda u: 0.1 * u + math.sqrt(math.pi) / 2 * (1 + math.erf((u - 0.3) / 1e-7)),
        1e-7,
    ),
    "bounded support": (
        lambda u: (2 * u + 1) / (2 - u * u - u),
        lambda u: -math.log1p(-(u * u + u) / 2),
        1e-8,
    ),
    "pole at the start": (lambda u: 0.5 * u**-0.5, lambda u: u**0.5, 1e-7),
    "strong pole at the start": (lambda u: 0.1 * u**-0.9, lambda u: u**0.1, 1e-7),
    "pole on the way": (
        lambda u: abs(u - 0.5) ** -0.5,
        lambda u: 2 * (0.5**0.5 + math.copysign(abs(u - 0.5) ** 0.5, u - 0.5)),
        1e-7,
    ),
}


def outlook_of(hazard, last):
    run = Run.on(lambda t, history: hazard(t - history[-1]), 0, 1000)
    return Outlook(run, np.array([last]), last)


@pytest.mark.parametrize("name", HAZARDS)
@pytest.mark.parametrize("last", [0.0, 3.7])
@np.errstate(all="ignore")
def test_integral_and_inverse(name, last):
    hazard, integral, error = HAZARDS[name]
    ages = np.array([0.01, 0.4, 0.6, 0.99])
    masses = integrate_gap(outlook_of(hazard, last), last + ages)
    assert masses == pytest.approx([integral(u) for u in ages], abs=error)
    for mass in (0.2, 1, 1.5):
        event = invert_gap(outlook_of(hazard, last), last, 1000, mass)
        assert integral(event - last) == pytest.approx(mass, abs=error)


@pytest.mark.parametrize("hazard", [lambda u: 0.01 / (1 - u), lambda u: np.inf if u > 1 else 0.1])
@pytest.mark.parametrize("last", [0.0, 3.7])
@np.errstate(all="ignore")
def test_an_infinite_integral_forces_the_event(hazard, last):
    assert invert_gap(outlook_of(hazard, last), last, 1000, 30) == pytest.approx(
        last + 1, abs=1e-12
    )


def test_the_compensator_matches_the_closed_form():
    model, times = nhpp.Hawkes(1, 0.5, 1), np.linspace(0, 20, 301)
    events = nhpp.simulate(model, (0, 20), rng=1)
    general = nhpp.ConditionalIntensity(lambda t, history: 1 + 0.5 * np.exp(history - t).sum())
    expected = model.compensator(times, events, 0)
    assert general.compensator(times, events, 0) == pytest.approx(expected, abs=1e-8)


def test_a_vectorize_that_is_met_only_after_an_event_keeps_its_fractions():
    def intensity(t, history):
        return np.vectorize(lambda x: 0.9 if 2 < x < 4 else 0)(t) if len(history) else 1 + 0 * t

    masses = nhpp.ConditionalIntensity(intensity).compensator(np.array([10.0]), np.ones(1), 0)
    assert masses == pytest.approx([1 + 1.8])
