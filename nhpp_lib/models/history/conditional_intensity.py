"""A process given by any function of time and history."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nhpp_lib._arguments import Floats, past_events, require_arguments
from nhpp_lib._numerics.functions import rate_values
from nhpp_lib._numerics.gaps.gap_integral import integrate_gap
from nhpp_lib._numerics.gaps.outlook import Outlook, Run
from nhpp_lib.models.history.base import History, HistoryModel, times_and_events


@dataclass(frozen=True)
class ConditionalIntensity(HistoryModel):
    """A process given by its conditional intensity.

    Parameters
    ----------
    function : callable
        ``function(t, history)``, vectorised in `t` or scalar-only. `history` is a sorted,
        read-only array of the events before `t`, including any from ``history=``. The function
        may jump, vanish or have poles. It is also called beyond the next event, and may return any
        number there: it must be a rate only at times that the path reaches.
    bound : callable, optional
        ``bound(t, history)`` returns a pair: a bound on the intensity after `t`, and the length of
        time for which it holds (which may be inf) if no event comes first. Here `history` includes
        an event at `t` itself. The bound is checked at each candidate and at the ends of each
        step, and is taken on trust in between.

    Notes
    -----
    Without `bound`, bounds are proved by running the function on intervals, so no burst is too
    narrow to be found. That works for Python's arithmetic and ``if``, for the math module, and for
    NumPy, including sums over ``t - history``. A function that intervals cannot pass through is
    sampled, at 1600 or more points of the interval, with one `UnprovedWarning` for the call.

    Each event costs about half a millisecond, and several where a jump or a pole has to be
    integrated; `Renewal`, `Hawkes` and `SelfCorrecting` are far faster. `first_events` takes a path
    to have terminated if it has no event for 1e30 units of time.

    A path whose growth, extrapolated, would pass `max_events` is refused early with
    `TooManyEventsError`. To confirm the growth, the function is called with imagined
    continuations of the history. It should therefore keep no state of its own.

    Examples
    --------
    A process of rate 1 that stops after three events:

    >>> from nhpp_lib import first_events
    >>> model = ConditionalIntensity(lambda t, history: 1 if len(history) < 3 else 0)
    >>> len(first_events(model, 10))
    3
    """

    function: Callable[..., Any]
    bound: Callable[..., Any] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        require_arguments("function", self.function, "t", "history")
        if self.bound is not None:
            require_arguments("bound", self.bound, "t", "history")

    def __repr__(self) -> str:
        return f"ConditionalIntensity({getattr(self.function, '__name__', self.function)})"

    def intensity(
        self, t: ArrayLike, events: ArrayLike, *, start: float = 0, history: History = None
    ) -> Floats:
        """Return the conditional intensity at each time `t`, given those `events` before it."""
        times, past = times_and_events(t, events, start, history)
        flat, run = times.ravel(), Run.on(self.function, start, math.inf)
        order, result = flat.argsort(), np.empty(times.size)
        counts, firsts = np.unique(past.searchsorted(flat[order]), return_index=True)
        for count, chosen in zip(counts, np.split(order, firsts[1:]), strict=False):
            outlook = Outlook(run, past[:count], start)
            result[chosen] = rate_values(outlook.values, flat[chosen], allowance=outlook.allowance)
        return result.reshape(times.shape)[()]

    def compensator(
        self, t: Floats, events: Floats, start: float, history: History = None
    ) -> Floats:
        result, before = np.zeros(len(t)), 0.0
        if not len(t):
            return result
        run = Run.on(self.function, start, t[-1], past_events(history, start))
        marks = np.concatenate(([start], events[events < t[-1]], t[-1:]))
        cuts = t.searchsorted(marks, "right")
        with np.errstate(all="ignore"):
            for count in np.flatnonzero(np.diff(marks) > 0):
                outlook, chosen = (
                    Outlook(run, events[:count], marks[count]),
                    slice(*cuts[count : count + 2]),
                )
                masses = before + integrate_gap(outlook, np.append(t[chosen], marks[count + 1]))
                result[chosen], before = masses[:-1], masses[-1]
        return result
