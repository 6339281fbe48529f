"""Taking the rate out of a sample leaves independent Poisson counts."""

import numpy as np
import pytest

from nhpp_lib.batch import Batch
from nhpp_lib.inference.referee import flattening
from nhpp_lib.inference.referee.flattening import along_curve, flatten


@pytest.mark.parametrize("tied", [False, True])
def test_a_fixed_total_becomes_independent_poisson_counts(tied):
    rng = np.random.default_rng(1)

    def halves():
        first, keys = rng.binomial(8, 0.5), np.zeros(8) if tied else rng.random(8)
        return flatten(Batch(keys, [first, 8 - first]), keys, rng).scales[2].ravel()

    counts = np.array([halves() for _ in range(3000)])
    assert np.abs(counts.mean(axis=0) - 2).max() < 4.5 * (2 / 3000) ** 0.5
    assert np.abs(np.cov(counts.T) - 2 * np.eye(4)).max() < 4.5 * (10 / 3000) ** 0.5


def test_only_tied_labels_are_shuffled(monkeypatch):
    monkeypatch.setattr(flattening, "Flattened", lambda labels, paths, rng: labels)
    keys = np.repeat([0.0, 1, 2], [1, 50, 1])
    labels = flatten(Batch(keys, np.ones(52)), keys, np.random.default_rng(2))
    assert (labels[0], labels[-1]) == (0, 51)
    assert sorted(labels) == list(range(52)) != list(labels)


def test_each_sixteenth_of_the_curve_is_a_box():
    points = np.array(list(np.ndindex(4, 4)), dtype=float)
    order = np.reshape(along_curve(points).argsort().argsort(), (4, 4))
    assert order.tolist() == [[0, 1, 4, 5], [2, 3, 6, 7], [8, 9, 12, 13], [10, 11, 14, 15]]
