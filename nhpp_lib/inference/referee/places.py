"""Comparing where a sampler's points fall with where correct points do."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.inference.referee.flattening import MOST_AXES
from nhpp_lib.inference.referee.ranges import (
    Ranges,
    Words,
    against_control,
    every_size,
    quantiles,
    tiles,
)
from nhpp_lib.inference.referee.tails import NOTHING, Outcome, strongest
from nhpp_lib.inference.referee.trial import Trial
from nhpp_lib.inference.referee.wording import axis_name, between, point_text

GRID_BITS = 12


def compare_places(trial: Trial) -> Outcome:
    """Test strips, rings, wedges and boxes."""
    points, ours = trial.points, len(trial.some.events)
    if ours in (0, len(points)):
        return NOTHING
    scale = len(trial.sample) / len(trial.law.control)

    def compare(values: Floats, ranges: Ranges, words: Words) -> Outcome:
        return against_control(values[:ours], values[ours:], scale, ranges, words)

    def box(lo: float, hi: float) -> str:
        inside = points[(lo <= trial.curve) & (trial.curve < hi)]
        corners = np.transpose((inside.min(0, initial=np.inf), inside.max(0, initial=-np.inf)))
        sides = (between(axis_name(axis), *ends) for axis, ends in enumerate(corners))
        return "points " + ", and ".join(sides)

    bands = strongest(
        compare(values, every_size(len(points)).at(partial(quantiles, values)), words)
        for values, words in _measures(points, np.mean(trial.law.bounds, axis=1))
    )
    # Each grid halves the boxes of the one before along every axis.
    axes = min(points.shape[1], MOST_AXES)
    grids = [tiles(2**k) for k in range(axes, GRID_BITS + 1, axes) if k == axes or 2**k <= ours]
    boxes = compare(trial.curve, Ranges.of(grids), box)
    return strongest((bands, boxes)).framed("{}; the points do not follow the shape of the rate")


def _measures(points: Floats, centre: Floats) -> Iterator[tuple[Floats, Words]]:
    """Measures of each point, with the words for a range of each."""

    def strip(axis: int) -> Words:
        return lambda lo, hi: f"points {between(axis_name(axis), lo, hi)}"

    for axis, column in enumerate(points.T):
        yield column, strip(axis)
    if len(centre) > 1:
        offsets, middle = points - centre, point_text(centre)
        yield (
            np.sqrt(np.einsum("ij,ij->i", offsets, offsets)),
            lambda lo, hi: f"points at distances from {lo:.3g} to {hi:.3g} from {middle}",
        )
        yield (
            np.degrees(np.arctan2(offsets[:, 1], offsets[:, 0])),
            lambda lo, hi: f"points at angles from {lo:.0f} to {hi:.0f} degrees about {middle}",
        )
