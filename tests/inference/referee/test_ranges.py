"""The one test over ranges, against each kind of standard."""

import numpy as np
import pytest
from scipy import stats

from nhpp_lib.batch import Batch
from nhpp_lib.inference.referee import ranges

RANGES = ranges.every_size(400)


def words(lo, hi):
    return f"values from {lo:g} to {hi:g}"


def by_formula(values, rng, blur=0.0):
    bounds = ranges.Bounds(np.sort(values) - blur, np.sort(values) + blur)
    return ranges.against_formula(bounds, RANGES, len(values) * RANGES.edges, words)


def by_control(values, rng):
    return ranges.against_control(values, rng.random(4 * len(values)), 1 / 4, RANGES, words)


def by_paths(values, rng):
    ours, correct = (Batch(x, np.full(len(x) // 2, 2)) for x in (values, rng.random(len(values))))
    return ranges.against_paths(ours, correct, RANGES, words)


@pytest.mark.parametrize("expected", [0, 30, 1e7])
def test_the_ranges_share_one_level(expected):
    edges, lo, hi, shares = ranges.every_size(expected, finest=256)
    assert shares.sum() == pytest.approx(1)
    assert (edges[lo] < edges[hi]).all()


@pytest.mark.parametrize("test", [by_formula, by_control, by_paths])
def test_correct_values_keep_to_the_level(test):
    rng = np.random.default_rng(1)
    alarms = sum(test(rng.random(400), rng).pvalue <= 0.1 for _ in range(300))
    assert stats.binom.sf(alarms - 1, 300, 0.1) > 1e-3


@pytest.mark.parametrize("test", [by_formula, by_control, by_paths])
def test_an_empty_range_is_named(test):
    rng = np.random.default_rng(2)
    outcome = test((0.5 + 0.75 * rng.random(4000)) % 1, rng)
    assert outcome.pvalue < 1e-12
    assert outcome.sentence.startswith("no values from 0.25 to 0.5 (0 in all")


def test_rounding_is_forgiven_only_as_far_as_it_is_declared():
    rng = np.random.default_rng(3)
    values = np.round(rng.random(4000), 1)
    assert by_formula(values, rng, blur=0.05).pvalue > 1e-6 > by_formula(values, rng, 0.01).pvalue
