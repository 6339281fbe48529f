"""An envelope laid out for drawing: its steps end to end, each as long as the mass under it."""

import math
from functools import cached_property

import numpy as np

from nhpp_lib._arguments import Floats, Integers
from nhpp_lib._numerics.bounds.envelope import Envelope
from nhpp_lib._numerics.functions import ROUNDING, UserFunction, rate_values
from nhpp_lib._numerics.layouts import Layout, SlottedLayout
from nhpp_lib.errors import BoundError

MAX_SLOTS = 2**21
FEW_POINTS = 2**11
TINY = 1e-300


class Steps:
    """Steps of the given `heights` over a function. Each is as long in the `layout` as its mass."""

    def __init__(
        self, function: UserFunction, envelope: Envelope, heights: Floats, layout: Layout
    ) -> None:
        self.function, self.envelope = function, envelope
        self.heights, self.layout, self.total = heights, layout, layout.total
        # The share of each step that is surely under the function: all of a step of no height.
        self.sure_share = (envelope.lower + TINY) / (heights + TINY)
        self.least_sure_share = self.sure_share[self.sure_share.argmin()]

    @cached_property
    def sure_bytes(self) -> Integers:
        """The sure share of each step in 256ths, rounded down."""
        return np.minimum(self.sure_share * 256, 255).astype(np.uint8)

    @cached_property
    def sure_ends(self) -> Floats:
        """Where the sure share of each step ends in the layout."""
        return self.layout.marks[:-1] + self.sure_share * self.layout.lengths

    def interpolate(self, points: Floats) -> Floats:
        """On a line: the places in (a, b] that sorted points of (0, total) stand for."""
        places = np.interp(points, self.layout.marks, self._edges)
        if len(places) and places[-1] > self._edges[-1]:
            return places.clip(None, self._edges[-1])
        return places

    @cached_property
    def _edges(self) -> Floats:
        ((a, b),) = self.envelope.window.bounds
        return np.maximum(np.concatenate((self.envelope.cells.lo[0], [b])), math.nextafter(a, b))

    @cached_property
    @np.errstate(all="ignore")
    def inverse_lines(self) -> tuple[Floats, Floats]:
        """On a line: for each step, the slope and intercept that map its points to its cell."""
        slope = 1 / (self.heights + TINY)
        return slope, self.envelope.cells.lo[0] - slope * self.layout.marks[:-1]

    def rate_at(self, points: Floats, cell: Integers) -> Floats:
        """Evaluate the function at points (a row per axis), and check it against its steps."""
        values = self.function(*points)
        lower = self.envelope.lower.take(cell, mode="clip")
        upper = self.envelope.upper.take(cell, mode="clip")
        if np.count_nonzero((lower <= values) & (values <= upper)) < len(values):
            self._explain(points, cell, lower, upper)
        return values

    def _explain(self, points: Floats, cell: Integers, lower: Floats, upper: Floats) -> None:
        """Refuse the values that lie outside their steps, unless rounding or a cap is the cause."""
        values = rate_values(self.function, *points, allowance=ROUNDING * float(upper.max()))
        excess = np.maximum(values - upper, lower - values) - ROUNDING * upper
        # Rounding can carry a point over the edge of its cell, and so over a jump.
        lo, hi = self.envelope.window.bounding_boxes(self.envelope.cells.take(cell))
        excess[~((lo < points) & (points < hi)).all(axis=0)] = 0
        worst = excess.argmax()
        if self.envelope.capped or excess[worst] <= TINY:
            return
        found = f"{self.function.label(points[:, worst])} = {values[worst]:.6g}"
        if self.envelope.proved:
            raise BoundError(
                f"{found} lies outside its proved range, {lower[worst]:.6g} to {upper[worst]:.6g}; "
                "if the function or a variable that it reads has changed, make a new plan"
            )
        raise BoundError(
            f"{found} exceeds the estimated bound {upper[worst]:.6g}; give bound=, or mark the "
            "peak with Rate(function, breaks=...)"
        )


class StepBound:
    """A function and its envelope. `total` is the integral of the upper steps."""

    def __init__(self, function: UserFunction, envelope: Envelope) -> None:
        self.function, self.envelope = function, envelope
        self._volumes = envelope.window.cell_volumes(envelope.cells)
        self._plain = Steps(
            function, envelope, envelope.upper, Layout(envelope.upper * self._volumes)
        )
        self._latest = (0, self._plain)
        self.total = self._plain.total

    def steps_for(self, paths: int) -> Steps:
        """The layout that draws this many paths soonest."""
        points, cells = paths * self.total, len(self._volumes)
        if points < max(FEW_POINTS, cells):
            return self._plain
        laid_out_for, steps = self._latest
        if laid_out_for != paths:
            # More slots waste fewer candidates, but the table takes time to build.
            slots = min(max(math.sqrt(8 * cells * points), 4 * cells), MAX_SLOTS)
            layout = SlottedLayout(self._plain.layout.lengths, self.total / slots)
            # That raises the bound slightly, which never changes the law of what thinning keeps.
            heights = layout.lengths / (self._volumes + TINY)
            steps = Steps(self.function, self.envelope, heights, layout)
            self._latest = (paths, steps)
        return steps

    @property
    def likely_count(self) -> float:
        """A guess at the integral of the function, for setting memory aside."""
        certain = float(self.envelope.lower @ self._volumes)
        return min(0.55 * (certain + self.total), self.total, 2 * certain) or self.total

    def mean(self) -> float:
        """The integral of the function, roughly, from the middle of each cell."""
        window, cells, lower, upper, *_ = self.envelope
        values = self.function(*window.place(cells.chart, cells.at(0.5)))
        return float(np.fmin(np.fmax(values, lower), upper) @ self._volumes)
