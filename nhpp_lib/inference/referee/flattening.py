"""Taking the rate out of a sample, so that only its dependence is left.

Pool the events, in an order that depends on position alone. If the paths are independent Poisson
processes, then the paths to which successive events belong are independent and uniform. Give the
events fresh uniform positions in that order, and a Poisson total, and each path is exactly a
homogeneous Poisson process of known mean. So a wrong rate, a pole or rounding cannot disturb the
tests of independence.
"""

from functools import cached_property

import numpy as np

from nhpp_lib._arguments import Floats, Integers, Mask
from nhpp_lib.batch import Batch, path_labels
from nhpp_lib.inference.referee.ranges import quantiles

MOST_AXES, CURVE_BITS, AXIS_BITS = 12, 36, 12


class Flattened:
    """Paths made homogeneous on (0, 1), from the path labels of the pooled events in order."""

    def __init__(self, labels: Integers, paths: int, rng: np.random.Generator) -> None:
        self.paths, self.mean = paths, len(labels) / paths
        change = int(rng.poisson(len(labels))) - len(labels)
        if change < 0:
            self.labels = np.delete(labels, rng.choice(len(labels), -change, replace=False))
        else:
            places = rng.integers(len(labels) + 1, size=change)
            self.labels = np.insert(labels, places, rng.integers(paths, size=change))
        arrivals = rng.standard_exponential(len(self.labels) + 1).cumsum()
        self.positions = arrivals[:-1] / arrivals[-1]

    @cached_property
    def scales(self) -> dict[int, Integers]:
        """The counts in 1, 2, 4, … equal cells, with a row for each path.

        They go down to about one event a cell, and to 16 cells at least.
        """
        cells = 2 ** max(4, int(np.log2(max(self.mean, 1))))
        cell = np.minimum((self.positions * cells).astype(np.intp), cells - 1)
        counts = np.bincount(self.labels * cells + cell, minlength=self.paths * cells)
        tables = [counts.reshape(self.paths, cells)]
        while tables[0].shape[1] > 1:
            tables.insert(0, tables[0][:, ::2] + tables[0][:, 1::2])
        return {table.shape[1]: table for table in tables}


def flatten(batch: Batch, keys: Floats, rng: np.random.Generator) -> Flattened:
    """Pool the events in the order of their `keys`."""
    order = keys.argsort()
    # No sort leaves equal keys in random order, so shuffle those and sort them again.
    tied = has_neighbour(keys, 0)
    shuffled = rng.permutation(order[tied])
    order[tied] = shuffled[keys[shuffled].argsort()]
    return Flattened(path_labels(batch)[order], len(batch), rng)


def has_neighbour(values: Floats, distance: float) -> Mask:
    """For each of the values, from least to greatest, whether another lies within `distance`."""
    close = np.diff(np.sort(values), prepend=-np.inf, append=np.inf) <= distance
    return close[1:] | close[:-1]


def along_curve(points: Floats) -> Floats:
    """Place points in [0, 1) along Morton's curve, on which each half, quarter, … is a box.

    The binary digits of the result come in turn from those of the point's rank along each axis.
    """
    if len(points) == 0:
        return np.empty(0)
    columns = points.T[:MOST_AXES]
    bits = min(AXIS_BITS, CURVE_BITS // len(columns))
    slices = np.arange(2**bits)
    digits = slices[:, None] // 2 ** np.arange(bits)[::-1] % 2
    spread = digits @ 0.5 ** (len(columns) * np.arange(bits))
    places = np.zeros(len(points))
    for axis, column in enumerate(columns):
        edges = quantiles(column, slices[1:] / len(slices))
        places += spread[edges.searchsorted(column)] / 2 ** (axis + 1)
    return places
