"""A table as a sum of parts, one for each value: a block for a step, or a tent for a knot."""

import math
from typing import Any

import numpy as np
import scipy

from nhpp_lib._arguments import Floats, Integers
from nhpp_lib._numerics.functions import ROUNDING
from nhpp_lib.inference.fitting.mixture import Mixture
from nhpp_lib.inference.observations import SLIVER, Tally
from nhpp_lib.models.tables import PiecewiseLinear, Step, just_inside

# Below this many entries, it is quicker to fill a dense matrix than to set up a sparse one.
SMALL = 200_000


class Basis:
    """Evaluates the parts of a table, in matrices with a column for each."""

    def __init__(self, table: Step | PiecewiseLinear) -> None:
        self.table, self.size, self.period = table, len(table.values), table.period
        edges = table.edges if isinstance(table, Step) else table.knots
        short = self.period and edges[-1] - edges[0] < self.period * (1 - ROUNDING)
        # In the rest of a period a step is 0, and the last knot is joined to the next first.
        if short and isinstance(table, PiecewiseLinear):
            edges = np.append(edges, edges[0] + self.period)
        self.edges = edges

    def with_values(self, values: Floats) -> Step | PiecewiseLinear:
        if isinstance(self.table, Step):
            return Step(self.table.edges, values, period=self.period)
        return PiecewiseLinear(self.table.knots, values, period=self.period)

    def at(self, times: Floats) -> Any:
        """The value of each part at each time."""
        if isinstance(self.table, Step):
            # The table itself says which piece holds a time that is on an edge.
            numbered = self.with_values(np.arange(1.0, self.size + 1))
            piece = numbered.formula(times).astype(np.intp) - 1
            weights = 1.0 * (piece >= 0)
        else:
            times = self._fold(times)
            piece = self.edges[1:-1].searchsorted(times, "right")
            weights = 1.0 * (
                (self.edges[0] <= times) & (times <= self.edges[-1]) | bool(self.period)
            )
        return self._matrix(len(times), np.arange(len(times)), piece, times, weights)

    def integrals(self, lo: Floats, hi: Floats) -> Any:
        """The integral of each part over each bin."""
        size = max(np.abs(lo).max(), np.abs(hi).max(), abs(self.edges[0]))
        sliver = 4 * math.ulp(size) + SLIVER**2 * (hi - lo)
        if not self.period:
            return self._matrix(len(lo), *self._overlaps(lo, hi, sliver))
        # A bin holds some whole laps of the table, and a rest that may wrap round its end.
        laps, rest = np.divmod(hi - lo, self.period)
        lo, first = self._fold(lo), np.full(len(lo), self.edges[0])
        row, piece, middle, length = self._overlaps(first, np.where(laps, self.edges[-1], first), 0)
        entries: Any = zip(
            (row, piece, middle, length * laps[row]),
            self._overlaps(lo, lo + rest, sliver),
            self._overlaps(lo - self.period, lo + rest - self.period, sliver),
            strict=True,
        )
        return self._matrix(len(lo), *map(np.concatenate, entries))

    def _fold(self, times: Floats) -> Floats:
        return self.edges[0] + (times - self.edges[0]) % self.period if self.period else times

    def _overlaps(
        self, lo: Floats, hi: Floats, sliver: Floats | float
    ) -> tuple[Integers, Integers, Floats, Floats]:
        """For each overlap of a range with a piece: their indices, its middle and its length."""
        # Rounding error must not carry the end of a bin into the next piece.
        first = self.edges[1:].searchsorted(lo + sliver, "right")
        met = np.maximum(self.edges[:-1].searchsorted(hi - sliver) - first, 0)
        row = np.arange(len(lo)).repeat(met)
        piece = np.arange(len(row)) + (first + met - met.cumsum()).repeat(met)
        left = np.maximum(lo[row], self.edges[piece])
        right = np.minimum(hi[row], self.edges[piece + 1])
        return row, piece, (left + right) / 2, right - left

    def _matrix(self, rows: int, row: Integers, piece: Integers, t: Floats, weights: Floats) -> Any:
        """Put `weights` times the parts' values at the times t, in these pieces, into the rows."""
        if isinstance(self.table, PiecewiseLinear):
            rise = ((t - self.edges[piece]) / np.diff(self.edges)[piece]).clip(0, 1)
            row, piece = np.tile(row, 2), np.concatenate((piece, piece + 1))
            weights = np.concatenate((weights * (1 - rise), weights * rise))
        if rows * self.size < SMALL:
            entries = np.bincount(row * self.size + piece % self.size, weights, rows * self.size)
            return entries.reshape(rows, self.size).astype(float, copy=False)
        return scipy.sparse.csr_array((weights, (row, piece % self.size)), shape=(rows, self.size))


def table_likelihood(table: Step | PiecewiseLinear, tally: Tally) -> Mixture:
    """The likelihood of a table's values, once it is seen that the events can determine them."""
    basis, (lo, hi, depth) = Basis(table), tally.watch.pieces
    if tally.exact:
        parts = basis.at(just_inside(table, tally.lo, tally.at_start))
    else:
        parts = basis.integrals(tally.lo, tally.hi) / (tally.hi - tally.lo)[:, None]
    if (stray := parts.sum(axis=1) <= 0).any():
        raise ValueError(
            f"{tally.counts[stray].sum():.0f} event(s) lie outside the table {table}, where its "
            f"rate is always 0, the first at t = {tally.lo[stray][0]:.12g}; extend the table "
            "(a Step's pieces include their right edge, but not their left), or give resolution= "
            "if the times are rounded"
        )
    exposures = depth @ basis.integrals(lo, hi)
    if exposures.min() <= 0:
        raise ValueError(
            f"values[{exposures.argmin()}] has no effect on ({lo[0]:.12g}, {hi[-1]:.12g}], so it "
            "cannot be estimated; shorten the table, or give the whole interval that was observed"
        )
    return Mixture(parts, tally.counts, exposures)
