"""Searches in one variable, to which the families' likelihoods reduce."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from nhpp_lib._arguments import Floats

# Smaller gains in log-likelihood than this are put down to rounding.
NEGLIGIBLE_GAIN = 1e-8
DIFFERENCE_STEP = 0.01
MAX_STEPS = 1000


class Slice(NamedTuple):
    """The best fit with one parameter held fixed.

    `gain` is its log-likelihood less that of the best constant rate. The parameters are given as
    logarithms, with the variances that those would have if the fixed one were known.
    """

    gain: float
    logs: tuple[float, ...]
    variances: tuple[float, ...]


Profile: TypeAlias = Callable[[float], Slice]
# Gives a log-likelihood's slope at a point, and minus its second derivative.
Derivatives: TypeAlias = Callable[[float], tuple[float, float]]


def highest_peak(profile: Profile, grid: Floats, gains: Floats) -> tuple[float, float]:
    """Polish each competitive peak inside the grid; return the best one's place and gain."""
    inner = gains[1:-1]
    peaks = 1 + np.flatnonzero((inner > gains[:-2]) & (inner >= gains[2:]) & (inner > 0))
    best = (math.nan, -math.inf)
    for i in peaks[gains[peaks] > 0.7 * gains[peaks].max(initial=0) - 1]:
        # Brent's tolerance is relative, so it works on a copy of the bracket that is centred on 1.
        shift = grid[i] - 1
        known = {grid[j] - shift: gains[j] for j in (i - 1, i, i + 1)}

        def loss(x: float, shift: float = shift, known: dict[float, float] = known) -> float:
            return -(known[x] if x in known else profile(x + shift).gain)

        if gains[i] == gains[i + 1]:
            found = (grid[i], gains[i])
        else:
            x, least, _, _ = scipy.optimize.brent(loss, (), tuple(known), 1e-6, full_output=True)
            found = (x + shift, -least)
        best = max(best, found, key=lambda peak: peak[1])
    return best


def estimates_at(profile: Profile, x: float) -> tuple[Floats, Floats]:
    """The parameters at a peak of the profile, and their standard errors.

    Each variance is that with x known, plus what it inherits from x. This equals the inverse of
    the full observed information.
    """
    below, peak, above = (profile(x + step) for step in (-DIFFERENCE_STEP, 0, DIFFERENCE_STEP))
    bend = 2 * peak.gain - below.gain - above.gain
    moves = (np.array(above.logs) - below.logs) / 2
    params = np.exp(peak.logs)
    return params, params * np.sqrt(peak.variances + moves**2 / (bend if bend > 0 else np.nan))


def only_peak(
    derivatives: Derivatives, x: float, lo: float, hi: float, tolerance: float = 1e-9
) -> float:
    """Find the one peak between `lo` and `hi` by Newton's method, kept inside a bracket.

    It starts from x, and ends with a step whose square, in standard errors, is within `tolerance`.
    """
    for _ in range(MAX_STEPS):
        score, information = derivatives(x)
        if score == 0:
            break
        step = score / information if information > 0 else math.copysign(abs(x) + 1, score)
        if score * score <= tolerance * information and lo < x + step < hi:
            return x + step
        lo, hi = (x, hi) if score > 0 else (lo, x)
        following = x + step if lo < x + step < hi else (lo + hi) / 2
        if not lo < following < hi:
            break
        x = following
    return x
