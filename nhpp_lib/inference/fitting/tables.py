"""Fitting the values of a table, and the place of a single change."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from nhpp_lib._arguments import Floats
from nhpp_lib.inference.fitting.basis import Basis, table_likelihood
from nhpp_lib.inference.fitting.result import Estimate, boundary_note, standard_errors
from nhpp_lib.inference.observations import Tally
from nhpp_lib.models.tables import PiecewiseLinear, Step

MOST_LISTED, MOST_COUPLED = 6, 5000
NOT_SINGLE = (
    "The search did not converge to a single maximum: the data cannot tell all the values apart. "
    "Use a table with fewer pieces."
)


def fit_table(template: Step | PiecewiseLinear, tally: Tally) -> Estimate:
    mixture, converged = table_likelihood(template, tally), True
    if (mixture.parts != 0).sum() == len(tally.counts):
        # Each value is its piece's count, divided by the time for which that piece was watched.
        values = mixture.share_out()
        stderr = np.sqrt(values / mixture.exposures)
    else:
        if len(template.values) > MOST_COUPLED:
            raise ValueError(
                f"{len(template.values)} values are too many to fit together; use at most "
                f"{MOST_COUPLED}, or a Step whose edges cut no bin"
            )
        values, information, converged = mixture.best()
        stderr, free = np.zeros(len(values)), values > 0
        stderr[free] = standard_errors(information[np.ix_(free, free)])
        converged = converged and not np.isnan(stderr).any()
    params = {f"values[{i}]": value for i, value in enumerate(values.tolist())}
    notes = zero_notes(params) + (() if converged else (NOT_SINGLE,))
    stderr[values == 0] = np.nan
    model, value = Basis(template).with_values(values), mixture.value(values) + tally.constant
    return Estimate(model, params, stderr, notes, converged, value)


def zero_notes(params: dict[str, float]) -> tuple[str, ...]:
    zeros = [f"{name} = 0" for name, value in params.items() if value == 0]
    if len(zeros) > MOST_LISTED:
        zeros[MOST_LISTED - 1 :] = [f"and {len(zeros) - MOST_LISTED + 1} more zeros"]
    return (boundary_note(*zeros),) if zeros else ()


def fit_change_point(tally: Tally) -> Estimate:
    a, b = tally.watch.span
    change = _best_change(tally)
    found = fit_table(Step([a, change, b], [1, 1]), tally)
    params = dict(zip(("change", "before", "after"), (change, *found.params.values()), strict=True))
    notes = zero_notes({name: params[name] for name in ("before", "after")})
    if tally.hi.min() == a or tally.lo.max() == b:
        notes += (
            "There is an event exactly at an end of the interval, so the likelihood is unbounded "
            "as the change point nears that end. This is the best change point elsewhere.",
        )
    return found._replace(params=params, stderr=[math.nan, *found.stderr], notes=notes)


def _best_change(tally: Tally) -> float:
    """Where there are no events the likelihood is convex in the change, so try each side of each.

    A change inside a bin fits that bin's count exactly, if its rate is between those on each side.
    """
    (a, b), n, total = tally.watch.span, tally.count, tally.watch.exposure()
    lo, which = np.unique(tally.lo, return_inverse=True)
    counts, hi = np.bincount(which, tally.counts), lo.copy()
    np.maximum.at(hi, which, tally.hi)
    hi = np.minimum(hi, np.append(lo[1:], b))
    if tally.exact:
        lo = np.where(lo < b, np.nextafter(lo, a), b)
    before, after = counts.cumsum() - counts, n - counts.cumsum()
    lower, upper = tally.watch.exposure(lo), tally.watch.exposure(hi)
    first, own, last = before / lower, counts / (upper - lower), after / (total - upper)
    share = (own - last) / (first - last)
    inside = np.where((share > 0) & (share < 1), _gain(counts, upper - lower), np.nan)
    changes = np.concatenate((lo, hi, lo + share * (hi - lo)))
    gains = np.concatenate(
        (
            _gain(before, lower) + _gain(counts + after, total - lower),
            _gain(before + counts, upper) + _gain(after, total - upper),
            _gain(before, lower) + inside + _gain(after, total - upper),
        )
    )
    possible = np.flatnonzero((a < changes) & (changes < b) & np.isfinite(gains))
    if not len(possible):
        raise ValueError("every event is at an end of the interval, so the likelihood is unbounded")
    return float(changes[possible[gains[possible].argmax()]])


def _gain(counts: ArrayLike, exposures: Floats) -> Floats:
    return scipy.special.xlogy(counts, np.divide(counts, exposures))
