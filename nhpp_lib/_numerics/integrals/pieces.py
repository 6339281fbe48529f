"""A rate as a polynomial on each of many cells, which can be integrated and inverted.

`scipy.integrate.quad` gives one number. Inversion needs Λ at every time, so the polynomials stay.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.polynomial import chebyshev

from nhpp_lib._arguments import Floats
from nhpp_lib._numerics.cells import join, select

DEGREE = 12
# Both ends are nodes, so that a jump cannot hide between the last node and the edge.
NODES = ((1 + chebyshev.chebpts2(DEGREE + 1)) / 2)[:, None]
INNER_NODES = NODES.clip(1e-13, 1 - 1e-13)
TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * NODES[:, 0] - 1, DEGREE))
MEAN_OF_SERIES = np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(DEGREE + 1)])
# Takes a Chebyshev series to the ordinary coefficients of its integral from -1.
TO_INTEGRAL = np.column_stack(
    [
        np.pad(chebyshev.cheb2poly(chebyshev.chebint([0] * k + [1], lbnd=-1)), (0, DEGREE - k))
        for k in range(DEGREE + 1)
    ]
)
# A value this large is taken to be infinite.
HUGE = 1e290
BLOCK = 2**13
MAX_ITERATIONS, ROOT_TOLERANCE = 60, 1e-12


class Pieces(NamedTuple):
    """For each cell: a polynomial, its integral, the error of that, and the samples' range."""

    lo: Floats
    hi: Floats
    # The Chebyshev series of the rate times the cell's width, in a column.
    series: Floats
    masses: Floats
    error: Floats
    least: Floats
    most: Floats


def nodes(lo: Floats, hi: Floats) -> Floats:
    """The times at which to sample each cell (a column each), kept off its edges."""
    times = np.minimum(lo + INNER_NODES * (hi - lo), np.nextafter(hi, lo))
    return np.maximum(times, np.nextafter(lo, hi), out=times)


def interpolate(lo: Floats, hi: Floats, values: Floats) -> Pieces:
    """Fit the values at the nodes. One that is NaN or huge makes its cell's error infinite."""
    width, usable = hi - lo, values < HUGE
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    # Fitting the excess over the least value makes a constant stretch exact.
    series = TO_SERIES @ np.where(usable, values - least, 0)
    series[0] += least
    series *= width
    error = np.where(usable.all(axis=0), np.abs(series[-3:]).sum(axis=0), np.inf)
    return Pieces(lo, hi, series, np.maximum(MEAN_OF_SERIES @ series, 0), error, least, most)


def in_order(parts: list[Pieces]) -> Pieces:
    pieces = join(parts)
    return select(pieces, pieces.lo.argsort())


class Integral:
    """The integral of adjacent pieces, from the start of the first."""

    def __init__(self, pieces: Pieces) -> None:
        self.pieces = pieces
        self._before = np.concatenate(([0.0], pieces.masses.cumsum()))
        self.total = float(self._before[-1])

    def cumulative(self, times: Floats) -> Floats:
        return _in_blocks(self._masses_until, times)

    def inverse(self, masses: Floats) -> Floats:
        return _in_blocks(self._times_of, masses)

    def time_of(self, mass: float) -> float:
        """The inverse for one mass, which plain floats find several times as fast as arrays."""
        piece = self._before[1:-1].searchsorted(mass, "right")
        lo, hi = float(self.pieces.lo[piece]), float(self.pieces.hi[piece])
        polynomial = self._polynomials[:, piece].tolist()
        polynomial[0] -= float(mass - self._before[piece])

        def excess(x: float) -> float:
            return float(_horner(polynomial, x)[0])

        if excess(-1) < 0 < excess(1):
            x = scipy.optimize.brentq(excess, -1, 1, xtol=1e-14, disp=False)
        else:  # The piece is infinite, or rounding has put the mass just outside it.
            x = 1 if excess(1) <= 0 else -1
        return min(max(lo + (1 + x) / 2 * (hi - lo), math.nextafter(lo, hi)), hi)

    def _times_of(self, masses: Floats) -> Floats:
        # A stretch of zero rate adds no mass, so the search passes over its pieces.
        piece = self._before[1:-1].searchsorted(masses)
        lo, hi, whole = self.pieces.lo[piece], self.pieces.hi[piece], self.pieces.masses[piece]
        x = _solve(self._polynomials.take(piece, axis=1), masses - self._before[piece], whole)
        return np.minimum(lo + (1 + x) / 2 * (hi - lo), hi)

    def _masses_until(self, times: Floats) -> Floats:
        piece = self.pieces.hi[:-1].searchsorted(times)
        lo, hi, whole = self.pieces.lo[piece], self.pieces.hi[piece], self.pieces.masses[piece]
        x = (2 * (times - lo) / (hi - lo) - 1).clip(-1, 1)
        mass, _ = _horner(self._polynomials.take(piece, axis=1), x)
        return self._before[piece] + np.fmin(mass, whole).clip(0)

    @cached_property
    def _polynomials(self) -> Floats:
        return TO_INTEGRAL @ self.pieces.series / 2


@np.errstate(all="ignore")
def _in_blocks(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    result = np.empty(len(x))
    for start in range(0, len(x), BLOCK):
        result[start : start + BLOCK] = function(x[start : start + BLOCK])
    return result


def _horner(coefficients: Any, x: Any) -> tuple[Any, Any]:
    """The value and the derivative of a polynomial, or of one in each column."""
    value, slope = 0.0 * x, 0.0 * x
    for coefficient in coefficients[::-1]:
        slope *= x
        slope += value
        value *= x
        value += coefficient
    return value, slope


def _solve(coefficients: Floats, target: Floats, whole: Floats) -> Floats:
    """Newton's method on [-1, 1], bisecting whenever a step would leave the bracket."""
    x = np.nan_to_num(2 * target / whole - 1).clip(-1, 1)
    roots, active = x.copy(), np.arange(len(x))
    lo, hi = np.full(len(x), -1.0), np.ones(len(x))
    for _ in range(MAX_ITERATIONS):
        value, slope = _horner(coefficients, x)
        lo, hi = np.where(value <= target, x, lo), np.where(value >= target, x, hi)
        step = x - (value - target) / slope
        step = np.where((lo <= step) & (step <= hi), step, (lo + hi) / 2)
        moving = np.abs(step - x) > ROOT_TOLERANCE
        roots[active] = x = step
        if not moving.any():
            break
        if moving.sum() < len(x) // 2:
            active, x, lo, hi, target = (a[moving] for a in (active, x, lo, hi, target))
            coefficients = coefficients[:, moving]
    return roots
