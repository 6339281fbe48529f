"""A conditional intensity between two events, where it is an ordinary rate of time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nhpp_lib._arguments import Floats
from nhpp_lib._numerics.bounds.copying import Copier
from nhpp_lib._numerics.bounds.enclosure import UNDERFLOW, enclose
from nhpp_lib._numerics.bounds.interval import Interval, Untraceable
from nhpp_lib._numerics.bounds.rules import Range
from nhpp_lib._numerics.bounds.survey import FRACTIONS, untraced_message
from nhpp_lib._numerics.functions import Copied, UserFunction, not_a_rate
from nhpp_lib._numerics.gaps.history_interval import HistoryInterval
from nhpp_lib.errors import RateError, TooManyEventsError, warn_unproved

# Negative values this small, in events per typical gap, are put down to rounding.
ROUNDING = 1e-12
SAMPLED_CELLS = 128


@dataclass
class Run:
    """What one public call remembers from gap to gap.

    `scale` is a typical gap. It decides where to look first, and has no effect on the law.
    """

    function: Callable[..., Any]
    start: float
    end: float
    scale: float
    history: Floats
    traced: bool = True
    quiet: bool = False

    @classmethod
    def on(
        cls, function: Callable[..., Any], start: float, end: float, history: ArrayLike = ()
    ) -> "Run":
        scale = (end - start) / 16 if start < end < math.inf else 1.0
        return cls(function, start, end, scale, np.asarray(history, dtype=np.float64))

    @cached_property
    def copier(self) -> Copier:
        """It copies the function once, for all the gaps."""
        return Copier()

    @property
    def widest_cell(self) -> float:
        return math.inf if self.traced else (self.end - self.start) / SAMPLED_CELLS

    def learn(self, gap: float) -> None:
        self.scale *= min(max(gap / self.scale, 1e-3), 1e3) ** 0.25


class Outlook:
    """The intensity after `start`, for as long as no event is added to `events`."""

    def __init__(self, run: Run, events: Floats, start: float) -> None:
        self.run, self.start = run, start
        # An array on top of bytes cannot be made writeable again.
        self.history = history = np.frombuffer(run.history.tobytes() + events.tobytes())

        def copied() -> Copied:
            return run.copier, partial(_given, run.copier(run.function), history)

        function = partial(_given, run.function, history)
        self.values = UserFunction(function, "intensity", copied=copied)
        self.allowance = ROUNDING / run.scale

    def value(self, t: float) -> float:
        """The function at one time, unchecked. Call it with floating-point warnings off."""
        return self.values.at(t)

    def rate(self, t: float) -> float:
        """The function at a time that the path reaches, where it must be a rate."""
        value = self.value(t)
        if not value >= -self.allowance:
            raise self.fault(t, value)
        return max(value, 0.0)

    def fault(self, t: float, value: float) -> ValueError:
        error = not_a_rate(self.values, [t], value)
        return type(error)(f"after {len(self.history)} event(s), {error}")

    def endless(self, t: float) -> ValueError:
        """The error for an infinite integral that the next event cannot put a stop to."""
        if len(self.history) == len(self.run.history):
            return RateError(
                f"the intensity has an infinite integral just after t = {t:.10g}, so the mean "
                "count is infinite; start later"
            )
        return TooManyEventsError(
            f"the process is explosive: after {len(self.history)} event(s) the intensity has an "
            f"infinite integral at t = {t:.10g}, where events pile up; end the interval sooner"
        )

    def enclose(self, lo: Floats, hi: Floats) -> Range | None:
        """The range of the intensity inside each cell, or None if it can only be sampled."""
        if not self.run.traced:
            return None
        first = np.nextafter(lo, hi)
        inside = Range(first, np.maximum(np.nextafter(hi, lo), first))
        # Sampling first lets a plain fault in the function show as itself.
        value = self.value(float(first[0] + FRACTIONS[0] * (inside.hi[0] - first[0])))
        try:
            enclosure = enclose(self._on_interval, [inside])
        except Untraceable as reason:
            self.give_up_proof(reason)
            return None
        if not enclosure.nan[0] and not self.agrees(value, enclosure.lo[0], enclosure.hi[0]):
            return None
        return enclosure

    def confirm(self, start: float, end: float, lo: float, hi: float) -> bool:
        """Compare a cell's enclosure with a real value, before the path relies on it."""
        t = start + FRACTIONS[1] * (end - start)
        return not start < t < end or self.agrees(self.value(t), lo, hi)

    def agrees(self, value: float, lo: float, hi: float) -> bool:
        """Check a value against its enclosure, and stop trusting enclosures if it lies outside."""
        if (
            lo - UNDERFLOW <= value <= hi + UNDERFLOW
            or min(abs(value - lo), abs(value - hi)) <= 1e-9 * abs(value) < math.inf
        ):
            return True
        self.give_up_proof(Untraceable("its values on numbers disagree with those on intervals"))
        return False

    def give_up_proof(self, reason: Untraceable) -> None:
        self.run.traced = False
        remedy = (
            "simulate it with a ConditionalIntensity(function, bound=...) that you know to hold"
        )
        if not self.run.quiet:
            warn_unproved(untraced_message(self.values, reason, remedy))

    def _on_interval(self, t: Interval) -> Any:
        result = self.values.traced()(HistoryInterval(t.range))
        return result.single() if isinstance(result, HistoryInterval) else result


def _given(function: Callable[..., Any], history: Floats, t: Any) -> Any:
    return function(t, history)
