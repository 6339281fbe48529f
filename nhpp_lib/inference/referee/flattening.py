"""Taking the rate out of a sample, so that only its dependence is left.

Pool the events, in an order that depends on position alone. If the paths are independent Poisson
processes, then the paths to which successive events belong are independent and uniform. Hand these
labels to the events of a fresh homogeneous process, and each path is exactly a homogeneous Poisson
process of known mean. So a wrong rate, a pole or rounding cannot disturb the tests of independence.
"""

from functools import cached_property

import numpy as np

from nhpp_lib._arguments import Floats, Integers
from nhpp_lib.batch import Batch, path_labels
from nhpp_lib.inference.referee.ranges import quantiles

MOST_AXES, CURVE_BITS, AXIS_BITS = 12, 36, 12


class Flattened:
    """Paths made homogeneous on (0, 1), with their events in the order of `keys`."""

    def __init__(self, batch: Batch, keys: Floats, rng: np.random.Generator) -> None:
        self.paths, self.mean = len(batch), len(keys) / len(batch)
        arrivals = rng.standard_exponential(rng.poisson(len(keys)) + 1).cumsum()
        self.positions = arrivals[:-1] / arrivals[-1]
        # Without a shuffle, events with equal keys would stay in the order of their paths.
        shuffle = rng.permutation(len(keys))
        labels = path_labels(batch)[shuffle[keys[shuffle].argsort()]]
        spare = rng.integers(self.paths, size=max(len(self.positions) - len(keys), 0))
        self.labels = np.append(labels, spare.astype(np.intp))[: len(self.positions)]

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
