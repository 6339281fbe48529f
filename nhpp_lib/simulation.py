"""The two entry points: check the arguments, plan, draw."""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from nhpp_lib._arguments import (
    MAX_EVENTS,
    Floats,
    Seed,
    check_event_limit,
    finite,
    number,
    past_events,
    path_count,
    whole_number,
)
from nhpp_lib.batch import Batch, as_requested
from nhpp_lib.models.rate import RateLike
from nhpp_lib.planning import Model, choose, choose_first, choose_or_recall
from nhpp_lib.windows.regions import Region


@overload
def simulate(
    model: Model,
    where: Region,
    *,
    bound: RateLike | None = None,
    history: ArrayLike | None = None,
    max_events: float = MAX_EVENTS,
    size: None = None,
    rng: Seed = None,
) -> Floats: ...
@overload
def simulate(
    model: Model,
    where: Region,
    *,
    bound: RateLike | None = None,
    history: ArrayLike | None = None,
    max_events: float = MAX_EVENTS,
    size: int,
    rng: Seed = None,
) -> Batch: ...
def simulate(
    model: Model,
    where: Region,
    *,
    bound: RateLike | None = None,
    history: ArrayLike | None = None,
    max_events: float = MAX_EVENTS,
    size: int | None = None,
    rng: Seed = None,
) -> Floats | Batch:
    """Simulate a point process by the fastest exact method.

    This is `plan`, then `draw`; print the plan to learn which method is used.

    A rate with closed forms is inverted. A plain function is thinned under bounds that are proved
    by interval arithmetic, or inverted numerically if it has a pole. In space, an integrable pole
    is capped, but only in cells that hold at most 1e-6 of the mean count.

    Parameters
    ----------
    model : float, callable, Rate, a model with history, or the result of `fit`
        A function may be vectorised or scalar-only. In space it takes one argument per coordinate.
    where : (float, float) or window
        The interval (a, b], a window such as `Box`, or a Shapely polygon.
    bound : float, callable or Rate, optional
        An upper bound on the rate, for a function that cannot be evaluated on intervals. It is
        checked before drawing.
    history : sequence of float, optional
        Events up to the start, a. They act on the future, and are not returned. A Poisson rate
        ignores them.
    max_events : float, optional
        A request whose expected number of events, over all paths, is larger is refused.
    size : int, optional
        The number of independent paths. Without it, one array is returned.
    rng : int or numpy.random.Generator, optional
        Anything that `numpy.random.default_rng` accepts.

    Returns
    -------
    ndarray or Batch
        Sorted times in (a, b]; or points of shape (n, dimension), in random order.

    Raises
    ------
    RateError
        If the rate is negative or NaN, or has an infinite integral.
    BoundError
        If `bound` is too low.
    TooManyEventsError
        If the request is past `max_events`.

    Warns
    -----
    UnprovedWarning
        If there is no `bound` and the rate cannot be evaluated on intervals.

    Examples
    --------
    >>> paths = simulate(lambda t: 1.01**t, (0, 140), size=10_000, rng=1)
    >>> print(paths.counts.mean().round(-1))
    300.0
    >>> from nhpp_lib import Box
    >>> simulate(lambda x, y: 500 * x, Box((0, 2), (0, 1))).shape[1]
    2
    """
    paths, generator = path_count(size), np.random.default_rng(rng)
    if not number("max_events", max_events) >= 0:
        raise ValueError(f"max_events = {max_events} must be 0 or more")
    if bound is None and history is None:
        chosen = choose_or_recall(model, where, max_events)
    else:
        chosen = choose(model, where, bound, history, max_events)
    return as_requested(chosen.sampler(paths, generator, max_events), size)


@overload
def first_events(
    model: Model,
    n: int,
    *,
    start: float = 0,
    history: ArrayLike | None = None,
    size: None = None,
    rng: Seed = None,
) -> Floats: ...
@overload
def first_events(
    model: Model,
    n: int,
    *,
    start: float = 0,
    history: ArrayLike | None = None,
    size: int,
    rng: Seed = None,
) -> Batch: ...
def first_events(
    model: Model,
    n: int,
    *,
    start: float = 0,
    history: ArrayLike | None = None,
    size: int | None = None,
    rng: Seed = None,
) -> Floats | Batch:
    """Simulate the next `n` events after `start`, or fewer if the process terminates.

    Parameters
    ----------
    model : float, callable, Rate, a model with history, or the result of `fit`
    n : int
    start : float, optional
        The time at which the process starts.
    history, size, rng
        As for `simulate`.

    Returns
    -------
    ndarray or Batch
        Sorted event times.

    Notes
    -----
    A plain function is followed for 1e30 units of time before it is taken to have terminated.

    Examples
    --------
    >>> len(first_events(8, 1000))
    1000
    >>> len(first_events(lambda t: np.exp(-t), 1000)) < 20
    True
    """
    n, start, paths = whole_number("n", n), finite("start", start), path_count(size)
    check_event_limit(n * paths)
    sampler = choose_first(model, n, start, past_events(history, start))
    return as_requested(sampler(paths, np.random.default_rng(rng)), size)
