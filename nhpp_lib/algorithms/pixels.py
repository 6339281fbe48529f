"""Points from an image: count, then place.

1. Give each pixel a mass: its rate times the area of the window in it.
2. Draw the count, Poisson with the total mass as its mean.
3. Give each point a pixel, with probability in proportion to mass.
4. Place it uniformly in the window's part of that pixel.

A pixel that the window's edge cuts is replaced by triangles that cover its part of the window, so
that a hot pixel that lies mostly outside wastes few candidates.
"""

import numpy as np

from nhpp_lib._arguments import Floats, Integers, check_event_limit
from nhpp_lib._numerics.layouts import SlottedLayout
from nhpp_lib.batch import BLOCK, Batch
from nhpp_lib.models.raster import Raster
from nhpp_lib.windows.base import Window
from nhpp_lib.windows.pixels import triangle_areas


class PixelSampler:
    """Draws from the pieces of a window: whole pixels, then triangles along its edge."""

    def __init__(self, raster: Raster, window: Window) -> None:
        rates, self.cover, self.mean = raster.under(window)
        self.window, self.pixels, owners = window, rates.size, self.cover.owners
        masses = (rates * self.cover.areas).ravel()  # step 1
        if len(owners):
            masses[owners] = 0
            masses = np.append(masses, rates.flat[owners] * triangle_areas(self.cover.triangles))
        masses /= self.mean or 1
        self._layout = SlottedLayout(masses, 1 / (len(masses) + 2**10))
        self._filled_to = np.add(self._layout.marks[:-1], masses, out=masses)
        self.cost = max(self._layout.total, 1)

    def __call__(self, paths: int, rng: np.random.Generator, max_events: float) -> Batch:
        check_event_limit(paths * self.mean, max_events)
        counts = rng.poisson(self.mean, paths)  # step 2
        points, done = np.empty((int(counts.sum()), 2)), 0
        while lacking := len(points) - done:
            candidates = min(int(self.cost * lacking) + 16, BLOCK)
            pieces = self._pieces(candidates, rng)[:lacking]  # step 3
            done += self._place(pieces, points[done : done + len(pieces)], rng)  # step 4
        return Batch(points, counts)

    def _pieces(self, candidates: int, rng: np.random.Generator) -> Integers:
        """Pick along the layout, and reject a pick in the empty part of a piece's last slot."""
        picks = self._layout.total * rng.random(candidates)
        pieces = self._layout.find(picks)
        return pieces.compress(picks < self._filled_to.take(pieces))

    def _place(self, pieces: Integers, out: Floats, rng: np.random.Generator) -> int:
        """Put the points that fall in the window at the head of `out`, and return their number."""
        x, y = self.cover.x, self.cover.y
        rows = pieces // (len(x) - 1)
        for axis, (edges, index) in enumerate(((x, pieces - rows * (len(x) - 1)), (y, rows))):
            offsets = rng.random(len(pieces)) * np.diff(edges).take(index, mode="clip")
            np.add(edges.take(index, mode="clip"), offsets, out=out[:, axis])
        if not len(rim := np.flatnonzero(pieces >= self.pixels)):
            return len(out)
        out[rim] = _in_triangles(self.cover.triangles[pieces[rim] - self.pixels], rng)
        kept = np.delete(out, rim[~self.window.covers(out[rim])], axis=0)
        out[: len(kept)] = kept
        return len(kept)


def _in_triangles(corners: Floats, rng: np.random.Generator) -> Floats:
    first, second, third = corners.transpose(1, 0, 2)
    out, along = rng.random((2, len(corners), 1))
    return first + np.sqrt(out) * (second - first + along * (third - second))
