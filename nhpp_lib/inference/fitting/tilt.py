"""The best rate of the form exp(level + slope * y) in a time y, which may be a logarithm.

`LogLinear`, `PowerLaw` and `Omori` all have this form. The best level makes the expected count
equal to the observed one, and the best slope does the same for the mean of y.
"""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy

from nhpp_lib._arguments import Floats
from nhpp_lib.inference.fitting.profile import only_peak
from nhpp_lib.inference.observations import Tally

# Stands for the infinite width, in log time, of a bin that starts at 0.
ENDLESS = 1e30


class Bins(NamedTuple):
    """Ranges of y, with a weight for each. One range is held in floats, which are faster."""

    top: Any
    width: Any
    weight: Any


class Tilt(NamedTuple):
    """The best fit with this slope, whose log-likelihood exceeds a constant rate's by `gain`.

    With `centre` the expected y of an event, the variance of the level is 1 / n plus
    `centre**2 / information`, and that of the slope is 1 / `information`.
    """

    slope: float
    level: float
    gain: float
    score: float
    information: float
    centre: float


class TiltLikelihood:
    """The likelihood in y = (t - a) / unit; or, given a `shift`, in y = log((t + shift) / unit)."""

    def __init__(self, tally: Tally, shift: float | None = None) -> None:
        a, b = tally.watch.span
        self._a, self._shift, self._count = a, shift, tally.count
        self.endless = shift is not None and a + shift == 0
        self.unit = b - a if shift is None or self.endless else a + shift
        lo, hi, depth = tally.watch.pieces
        self._watch = Bins(*self._ranges(lo, hi), depth)
        if len(depth) == 1:
            self._watch = Bins(*(x.item() for x in self._watch))
        if tally.exact:
            # Exact times act only through their mean, and the stretch dy/dt is one factor each.
            mean = float(self._y(tally.hi).sum()) / self._count
            self._events: Bins | float = mean
            stretch = -self._count * (math.log(self.unit) + (0 if shift is None else mean))
        else:
            self._events = Bins(*self._ranges(tally.lo, tally.hi), tally.counts)
            stretch = tally.counts @ np.log(self._events.width / (tally.hi - tally.lo))
        self._constant = stretch + self._count * math.log(depth @ (hi - lo))

    def at(self, slope: float, events: Bins | float | None = None) -> Tilt:
        n, events = self._count, self._events if events is None else events
        log_density, centre, spread = _moments(slope, self._watch)
        log_mass = log_density + np.log(self._watch.weight * self._watch.width)
        if isinstance(log_mass, np.ndarray):
            masses, log_mass = scipy.special.softmax(log_mass), scipy.special.logsumexp(log_mass)
            centres, centre = centre, masses @ centre
            spread = masses @ (spread + (centres - centre) ** 2)
        if isinstance(events, float):
            logs, total, within = n * slope * events, n * events, 0.0
        else:
            logs, total, within = (events.weight @ x for x in _moments(slope, events))
        gain = logs - n * log_mass + self._constant
        level = math.log(n) - log_mass
        return Tilt(slope, level, gain, total - n * centre, n * spread - within, centre)

    def best(self) -> Tilt:
        """The events must not all touch one end of the watch, or there is no maximum."""
        slope, least = (1.0, 0.0) if self.endless else (0.0, -math.inf)
        events = self._events
        if isinstance(events, float) and self.endless:
            slope = -1 / events  # This is the answer, if every path was watched alike.
        elif isinstance(events, Bins) and events.width.max() < ENDLESS:
            # Midpoints give a cheap start, from which narrow bins need only a step or two.
            middle = float(events.weight @ (events.top - events.width / 2)) / self._count
            slope = only_peak(partial(self._derivatives, middle), slope, least, math.inf)
        return self.at(only_peak(partial(self._derivatives, events), slope, least, math.inf))

    def _derivatives(self, events: Bins | float, slope: float) -> tuple[float, float]:
        tilt = self.at(slope, events)
        return float(tilt.score), float(tilt.information)

    def _y(self, t: Floats) -> Floats:
        x = (t - self._a) / self.unit
        return x if self._shift is None else np.log(x) if self.endless else np.log1p(x)

    def _ranges(self, lo: Floats, hi: Floats) -> tuple[Floats, Floats]:
        if self._shift is None:
            return self._y(hi), (hi - lo) / self.unit
        return self._y(hi), np.minimum(np.log1p((hi - lo) / (lo + self._shift)), ENDLESS)


def _moments(slope: float, bins: Bins) -> tuple[Any, Any, Any]:
    """In each bin, the log of the mean of exp(slope * y); and y's mean and variance under that."""
    steepness = abs(slope) * bins.width
    maths: Any = math if isinstance(steepness, float) else np
    flat, steep = steepness < 0.02, steepness >= 0.02
    # Flat bins take a series in u, since the formulas in v would cancel.
    u, v = steepness * flat, steepness + flat
    tail, body, square = maths.exp(-v), -maths.expm1(-v), u * u
    log_mean = steep * maths.log(body / v) + square * (1 / 24 - square / 2880) - u / 2
    inset = steep * (1 / v - tail / body) + flat * (0.5 - u * (1 / 12 - square / 720))
    variance = steep * (1 / (v * v) - tail / body**2) + flat * (1 / 12 - square / 240)
    heavy, inwards = (bins.top, -bins.width) if slope > 0 else (bins.top - bins.width, bins.width)
    return slope * heavy + log_mean, heavy + inwards * inset, variance * bins.width**2
