"""Ogata's thinning, under a bound that holds until the next event or until it expires.

Start at t = a, with the history so far, and repeat:

1. Find a local bound at t, and its lifetime L.
2. Draw a wait X, exponential with the bound as its rate, and move t on by min(X, L).
3. If t > b, stop.
4. If X > L, the bound has expired with no candidate. Return to step 1.
5. If the intensity at t is above the bound, report that the bound is wrong.
6. Draw a uniform U, and add t to the history if U < intensity / bound.

`next_under_given_bound` does this for one gap of any intensity. `thin_side_by_side` does it for
many paths at once, where the history acts through one number.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from nhpp_lib._arguments import Floats, check_event_limit, number
from nhpp_lib._numerics.gaps.local_bounds import next_under_proved_bounds
from nhpp_lib._numerics.gaps.outlook import Outlook
from nhpp_lib._numerics.paths import placed_after, queues
from nhpp_lib.batch import Batch, Sampler, gather_steps
from nhpp_lib.errors import BoundError
from nhpp_lib.models.history.base import MarkovModel

# Steps without an event, after which a user's bound is set aside for the rest of the gap.
PATIENCE, PATIENCE_WITHOUT_END = 10**5, 10**3


def next_under_given_bound(
    bound: Callable[..., Any], outlook: Outlook, start: float, end: float, rng: np.random.Generator
) -> float:
    """The first event in (start, end], or inf, under the user's local bound."""
    now = start
    for _ in range(PATIENCE if outlook.run.end < math.inf else PATIENCE_WITHOUT_END):
        level, lifetime = _ask(bound, now, outlook.history)  # step 1
        expiry = min(now + lifetime, end)
        wait = rng.standard_exponential() / level if level else math.inf  # step 2
        t = max(min(now + wait, expiry), math.nextafter(now, end))
        in_time = wait < expiry - now
        # A bound that is far too low gives few candidates, so both ends are checked as well.
        margin = max(1e-9 * (t - now), 4 * math.ulp(t))
        if t - now > 2 * margin:
            soon = now + min(margin, 1e-3 * outlook.run.scale + math.ulp(now))
            _rate_under(level, outlook, soon, now)
            if not in_time:
                _rate_under(level, outlook, t - margin, now)
        if in_time and rng.random() * level < _rate_under(level, outlook, t, now):  # steps 4 to 6
            return t
        if t >= end:  # step 3
            return math.inf
        now = t
    return next_under_proved_bounds(outlook, now, end, rng)


@np.errstate(all="ignore")
def thin_side_by_side(
    model: MarkovModel,
    immigrants: Sampler,
    first_state: float,
    a: float,
    b: float,
    paths: int,
    rng: np.random.Generator,
    max_events: float,
) -> Batch:
    """At each step every path moves to a candidate, an expiry or an immigrant, which is kept."""
    arrivals, due = queues(immigrants(paths, rng, max_events))
    running, now, state = np.arange(paths), np.zeros(paths), np.full(paths, first_state)
    total, steps = 0, []
    while len(running):
        bound, lifetime = model.local_bound(state)  # step 1
        waits, until_arrival = rng.standard_exponential(len(running)) / bound, arrivals[due] - now
        in_time, waits = waits < lifetime, np.minimum(waits, lifetime)  # steps 2 and 4
        arrived, waits = until_arrival <= waits, np.minimum(waits, until_arrival)
        now, due = np.where(arrived, arrivals[due], now + waits), due + arrived
        state = model.after_wait(state, waits)
        inside, rate = now <= b - a, model.rate(state)  # step 3
        if (high := inside & (rate > bound * (1 + 1e-9))).any():  # step 5
            raise BoundError(
                f"the intensity of {model} is {rate[high][0]:.6g} at {now[high][0]:.10g} after the "
                f"start, above its local bound {bound[high][0]:.6g}; use gap_inversion"
            )
        kept = inside & (arrived | (in_time & (rng.random(len(running)) * bound < rate)))  # step 6
        if len(which := running[kept]):
            state = np.where(kept, model.after_event(state), state)
            steps.append((which, now[kept]))
            check_event_limit(total := total + len(which), max_events)
        if not inside.all():
            running, now, state, due = running[inside], now[inside], state[inside], due[inside]
    return placed_after(a, gather_steps(steps, paths), b)


def _ask(bound: Callable[..., Any], now: float, history: Floats) -> tuple[float, float]:
    answer = bound(now, history)
    try:
        level, lifetime = (number("bound", x) for x in answer)
    except (TypeError, ValueError):
        raise TypeError(
            f"bound({now:.10g}, history) returned {answer!r:.60}, "
            "not a pair (bound, time for which it holds)"
        ) from None
    if not (0 <= level < math.inf and lifetime > 0):
        raise BoundError(
            f"bound({now:.10g}, history) returned ({level:g}, {lifetime:g}); "
            "the bound must be finite and 0 or more, and the time for which it holds positive"
        )
    return level, lifetime


def _rate_under(level: float, outlook: Outlook, t: float, since: float) -> float:
    rate = outlook.rate(t)
    if rate > level * (1 + 1e-9):
        raise BoundError(
            f"intensity({t:.10g}) = {rate:.6g} exceeds the bound {level:.6g} given at "
            f"t = {since:.10g}; raise the bound, shorten the time for which it holds, "
            "or omit it to have one derived"
        )
    return rate
