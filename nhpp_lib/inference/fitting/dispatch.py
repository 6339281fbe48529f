"""The entry points, which pick the method that suits the family."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from nhpp_lib.errors import RoundingWarning, warn_caller
from nhpp_lib.inference.fitting.function import fit_function, starting_values
from nhpp_lib.inference.fitting.hawkes import fit_hawkes
from nhpp_lib.inference.fitting.omori import fit_omori
from nhpp_lib.inference.fitting.result import Estimate, FitResult, Method
from nhpp_lib.inference.fitting.rounded import blurring_notes, check_rounding
from nhpp_lib.inference.fitting.self_correcting import fit_self_correcting
from nhpp_lib.inference.fitting.tables import fit_change_point, fit_table
from nhpp_lib.inference.fitting.trends import fit_linear, fit_log_linear, fit_power_law
from nhpp_lib.inference.likelihood import Events, Regions, log_likelihood_of
from nhpp_lib.inference.observations import Paths, Points, Tally, observe, observe_counts
from nhpp_lib.models.families import Linear, LogLinear, Omori, PowerLaw
from nhpp_lib.models.history.base import HistoryModel
from nhpp_lib.models.history.hawkes import Hawkes
from nhpp_lib.models.history.self_correcting import SelfCorrecting
from nhpp_lib.models.raster import Raster
from nhpp_lib.models.rate import Rate
from nhpp_lib.models.tables import PiecewiseLinear, Step

# Each family's method, and its number of parameters.
FAMILIES: dict[type, tuple[Callable[..., Estimate], int]] = {
    Linear: (fit_linear, 2),
    LogLinear: (fit_log_linear, 2),
    PowerLaw: (fit_power_law, 2),
    Omori: (fit_omori, 3),
    Step: (fit_change_point, 3),
    Hawkes: (fit_hawkes, 3),
    SelfCorrecting: (fit_self_correcting, 2),
}
EVENTS_PER_PARAMETER = 3


def fit(
    family: Any, events: Events, where: Regions, *, p0: Any = None, resolution: float | None = None
) -> FitResult:
    """Fit a model to events by maximum likelihood.

    Parameters
    ----------
    family : class, table or callable
        One of the classes `Linear`, `LogLinear`, `PowerLaw`, `Omori`, `Hawkes` and
        `SelfCorrecting`; or the class `Step`, for two rates and the time of the change.
        Or a table such as ``Step(edges, values, period=24)`` or a `PiecewiseLinear`, whose times
        and period are kept and whose values are fitted. Or ``Hawkes(table, 0.5, 1)``, to fit such
        a table as the baseline, with the branching ratio and the decay. Or a function
        ``f(t, *params)``, or ``f(x, y, *params)`` in a window, vectorised or scalar-only.
        An earlier result stands for its family.
    events : array_like, or a Batch or list of them
        Times in the closed interval [a, b], in any order; or points of shape (n, dimension).
        Several paths are taken to be independent, and any may be empty.
    where : (float, float), a list with one for each path, or a window
        Everywhere that events were looked for, including where none were found.
    p0 : sequence or dict, optional
        Starting values for a function. A parameter without one starts at its default, or at 1.
        Classes and tables need none, and do not use them.
    resolution : float, optional
        The step of the clock, if times are rounded: t stands for [t, t + resolution). A Poisson
        rate is then fitted to the counts in the steps, exactly. For a model with history each
        event is put at random within its step, the same way at every call.

    Returns
    -------
    FitResult
        With ``.model``, ``.params``, ``.stderr``, ``.log_likelihood``, ``.aic``, ``.converged``
        and ``.notes``. Print it for a summary.

    Raises
    ------
    ValueError
        If events lie outside `where`, are fewer than the parameters, or make the likelihood
        unbounded so that there is no estimate to give.

    Warns
    -----
    scipy.optimize.OptimizeWarning
        If the search did not converge, the maximum is on a boundary, or there are fewer than three
        events for each parameter.
    RoundingWarning
        If there is no `resolution`, and allowing for rounding would move an estimate by half a
        standard error; or if the step is too coarse for a model with history.

    Notes
    -----
    For a class or a table the whole range of each parameter is searched. For a function the search
    climbs from `p0`, so it finds a local maximum: give a good `p0` for a frequency, or for the
    place of a peak.

    The fitted process does not depend on the unit or the origin of time, except where the family
    does: `PowerLaw` and `Omori` count from t = 0, and `SelfCorrecting` starts at a rate of 1.

    Examples
    --------
    >>> failures = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]
    >>> fit(PowerLaw, failures, (0, 1500))
    PowerLaw fitted to 10 events on (0, 1500]
                 estimate  std. error
      scale        0.1967       0.252
      shape        0.5372        0.17
    log-likelihood -57.71, AIC 119.41
    >>> decay = fit(lambda t, level, life: level * np.exp(-t / life), failures, (0, 1500))
    >>> round(decay.params["life"], -2)
    1000.0
    """
    observed = observe(events, where, resolution)
    if not (observed.window.volume if isinstance(observed, Points) else observed.watch.exposure()):
        raise ValueError(f"{where!r:.80} has size 0, so no rate can be estimated from it")
    method = _choose(
        family, observed.window.dimension if isinstance(observed, Points) else None, p0
    )
    found = method(observed)
    if isinstance(observed, Paths) and resolution is None:
        check_rounding(method, observed, found)
    return _result(method, observed, found)


def fit_counts(family: Any, counts: ArrayLike, edges: ArrayLike, *, p0: Any = None) -> FitResult:
    """Fit a Poisson rate to counts in bins, by maximum likelihood.

    The mean of each count is the integral of the rate over its bin, so bins may be wide or unequal.

    Parameters
    ----------
    family : class, table or callable
        As for `fit`, but not a model with history.
    counts : array_like
        The number of events in each bin; or a row of them for each of several independent paths.
    edges : array_like
        Increasing times, one more than the bins.
    p0 : sequence or dict, optional
        As for `fit`.

    Returns
    -------
    FitResult
        As for `fit`. The log-likelihood is that of the Poisson counts, with its terms -log n!.

    Raises
    ------
    ValueError
        If a count is negative or not whole, the edges do not increase, or there are fewer bins or
        events than parameters.

    Notes
    -----
    The standard errors are too small if the counts vary more than Poisson counts do.

    Examples
    --------
    >>> fit_counts(LogLinear, [63, 23, 13], [0, 1, 2, 5])
    LogLinear fitted to 99 events counted in bins on (0, 5]
                     estimate  std. error
      intercept         4.598       0.154
      slope           -0.9962        0.12
    log-likelihood -7.69, AIC 19.38
    """
    observed, method = observe_counts(counts, edges), _choose(family, None, p0)
    if method.has_history:
        raise TypeError(
            f"{method.name} has history, so it needs the order of events; if the bins are equal "
            f"and narrow, use fit({method.name}, np.repeat(edges[:-1], counts), (edges[0], "
            "edges[-1]), resolution=edges[1] - edges[0])"
        )
    if (bins := np.size(edges) - 1) < method.fewest:
        raise ValueError(
            f"too few bins to fit {method.name}: there are {bins}, and it needs at least "
            f"{method.fewest}"
        )
    return _result(method, observed, method(observed))


def _result(method: Method, observed: Paths | Tally | Points, found: Estimate) -> FitResult:
    notes = found.notes
    if observed.count < EVENTS_PER_PARAMETER * len(found.params):
        notes += (
            f"Too few events ({observed.count}) for {len(found.params)} parameter(s): neither the "
            "estimates nor their standard errors are reliable.",
        )
    for note in notes:
        warn_caller(note, scipy.optimize.OptimizeWarning)
    if isinstance(observed, Paths) and observed.resolution and method.has_history:
        for note in blurring_notes(found, observed.resolution):
            warn_caller(note, RoundingWarning)
            notes += (note,)
    return FitResult(
        model=found.model,
        params=found.params,
        stderr=dict(zip(found.params, map(float, found.stderr), strict=True)),
        log_likelihood=float(found.log_likelihood or log_likelihood_of(found.model, observed)),
        converged=found.converged,
        notes=notes,
        observed=observed,
        method=method,
    )


def _choose(family: Any, dimension: int | None, p0: Any) -> Method:
    """The method for a family: in a window of this dimension, or else in time."""
    if isinstance(family, FitResult) and isinstance(family.observed, Points) == bool(dimension):
        return family.method
    if callable(family) and not isinstance(family, type | Rate | Raster):
        start = starting_values(family, dimension or 1, p0)
        name = family.__name__ if inspect.isroutine(family) else "<lambda>"
        search = partial(fit_function, family, start)
        return Method(name.replace("<lambda>", "function"), search, len(start))
    kind = family if isinstance(family, type) else type(family)
    if kind not in FAMILIES and not issubclass(kind, PiecewiseLinear):
        raise TypeError(
            f"cannot fit {family!r:.60}; give one of {', '.join(k.__name__ for k in FAMILIES)}, "
            "a table, or a function with parameters, such as lambda t, rate: rate"
        )
    name = kind.__name__
    if dimension:
        raise TypeError(f"{name} is a model in time; in a window, fit a function f(x, y, *params)")
    if isinstance(family, Step | PiecewiseLinear):
        return Method(name, partial(fit_table, family), 1)
    if isinstance(family, Hawkes) and isinstance(family.baseline, Step | PiecewiseLinear):
        return Method(name, partial(fit_hawkes, table=family.baseline), 3, has_history=True)
    if family is PiecewiseLinear:
        raise TypeError(
            "PiecewiseLinear needs its knots; give a table whose values are to be replaced, as in "
            "fit(PiecewiseLinear(knots, np.ones(len(knots))), ...)"
        )
    if family is not kind:
        raise TypeError(
            f"give the class, as in fit({name}, ...), not the instance {family}"
            + ("; a baseline that varies can be fitted only as a table" if kind is Hawkes else "")
        )
    return Method(name, *FAMILIES[kind], has_history=issubclass(kind, HistoryModel))
