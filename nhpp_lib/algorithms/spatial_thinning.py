"""Thinning in a window, under a bound that is constant on each of many cells.

1. Draw candidates at the rate of the bound, by counting and then placing: draw their number,
   give each a cell with a chance in proportion to the bound's integral over it, and place it
   uniformly in that cell.
2. For each candidate z, draw U uniform on (0, 1).
3. Keep z if U < λ(z) / bound(z). If U < floor(z) / bound(z), there is no need to find λ(z).

One uniform serves twice. With the cells' integrals laid end to end, the piece on which it falls is
the cell, and how far along that piece it falls is U.
"""

import math
from collections.abc import Iterator

import numpy as np

from nhpp_lib._arguments import Floats, Integers, check_thinning_limit
from nhpp_lib._numerics.steps import StepBound, Steps
from nhpp_lib.algorithms.thinning import Bounded, rejected_under_bound
from nhpp_lib.batch import BLOCK, Batch, Block, gather_blocks


def thin_in_window(
    bound: StepBound, given: Bounded | None, paths: int, rng: np.random.Generator, max_events: float
) -> Batch:
    """The steps lie over the rate; or over a bound that is `given`, which is then thinned again."""
    check_thinning_limit(paths, bound.total, (given or bound).mean, max_events)
    steps = bound.steps_for(paths)

    def blocks() -> Iterator[Block]:
        for first_path, ends in _counts(steps.total, paths, rng):
            picks = steps.total * rng.random(ends[-1])
            cell = steps.layout.find(picks)
            points = _place(steps, cell, rng)  # step 1
            points, ends = _without(points, ends, _rejected(steps, picks, cell, points))
            if given is not None:
                points, ends = _without(points, ends, rejected_under_bound(given, points, rng))
            yield Block(points.T, first_path, ends)

    expected = min(paths * bound.likely_count, math.inf if given is None else 1e6)
    return gather_blocks(blocks(), paths, expected, (bound.envelope.window.dimension,))


def _counts(mean: float, paths: int, rng: np.random.Generator) -> Iterator[tuple[int, Integers]]:
    """For each block, its first path and the running sum of its paths' Poisson counts."""
    if mean == 0:
        return
    # A large pattern is the superposition of several sparser ones on the whole window.
    layers = math.ceil(mean / BLOCK)
    paths_in_block = max(int(min(BLOCK / mean, BLOCK)), 1)
    for first in range(0, paths, paths_in_block):
        for _ in range(layers):
            counts = rng.poisson(mean / layers, min(paths_in_block, paths - first))
            yield first, counts.cumsum(dtype=np.intp)


def _place(steps: Steps, cell: Integers, rng: np.random.Generator) -> Floats:
    """A uniform point (a row per axis) in each of these cells."""
    window, (chart, lo, hi) = steps.envelope.window, steps.envelope.cells
    coordinates = rng.random((window.dimension, len(cell)))
    for row, start, side in zip(coordinates, lo, hi - lo, strict=True):
        row *= side.take(cell, mode="clip")
        row += start.take(cell, mode="clip")
    charts = chart.take(cell) if chart.any() else np.broadcast_to(chart[:1], cell.shape)
    return window.place(charts, coordinates)


def _rejected(steps: Steps, picks: Floats, cell: Integers, points: Floats) -> Integers:
    """Return the indices of the candidates to reject."""
    (doubtful,) = (picks >= steps.sure_ends.take(cell, mode="clip")).nonzero()
    cell = cell[doubtful]
    u = (picks[doubtful] - steps.layout.marks[cell]) / steps.layout.lengths[cell]  # step 2
    rates = steps.rate_at(points.take(doubtful, axis=1), cell)
    return doubtful.compress(u * steps.heights[cell] >= rates)  # step 3


def _without(points: Floats, ends: Integers, rejected: Integers) -> tuple[Floats, Integers]:
    """Drop the columns at the sorted indices `rejected`, filling the holes from the end.

    That moves few points, though some change paths. It does no harm: given which were kept, the
    kept points are independent and have one law, so each path needs only the right number of them.
    """
    kept = points.shape[1] - len(rejected)
    holes = rejected[: rejected.searchsorted(kept)]
    movable = np.ones(len(rejected), dtype=bool)
    movable[rejected[len(holes) :] - kept] = False
    for row in points:
        row[holes] = row[kept:][movable]
    return points[:, :kept], ends - rejected.searchsorted(ends)
