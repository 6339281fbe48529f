"""Checking, before anything is drawn, that a rate is a rate and that a bound is a bound.

An enclosure that dips below zero proves nothing, because enclosures are wider than the truth. So
the search narrows the suspect cells, worst first, and refuses only on a value that it has seen.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib._numerics.bounds.enclosure import enclose
from nhpp_lib._numerics.bounds.interval import Untraceable
from nhpp_lib._numerics.bounds.rules import Range
from nhpp_lib._numerics.bounds.survey import FRACTIONS, Survey
from nhpp_lib._numerics.cells import Cells, join
from nhpp_lib._numerics.functions import ROUNDING, UserFunction, not_a_rate
from nhpp_lib.errors import BoundError
from nhpp_lib.windows.base import Window

BEAM, PIECES = 256, 8
MAX_ROUNDS, MAX_CELLS = 120, 2**16
SAMPLED_CELLS = 2**14


def require_rate(
    survey: Survey, cells: Cells | None = None, enclosure: Range | None = None
) -> None:
    """Refuse a function that is negative or NaN on any stretch, however short.

    Raises `Untraceable` if it cannot be enclosed. Known `cells` and their `enclosure` save work;
    whoever gives them calls `require_sampled_rate` first.
    """
    if cells is None or enclosure is None:
        require_sampled_rate(survey)
        cells, enclosure = survey.cells, survey.first_enclosure
    if not enclosure.lo.min() >= 0:
        point = _search(survey, cells, enclosure, lambda x: -x.lo - survey.allowance)
        _refuse_rate(survey.function, point)
    if enclosure.nan.any():
        _refuse_rate(survey.function, _search(survey, cells, enclosure, lambda x: 1.0 * x.nan))


def require_sampled_rate(survey: Survey) -> None:
    """Refuse a function that the survey's first samples show to be negative or NaN."""
    if not survey.values.min() >= 0:
        _refuse_rate(survey.function, _sampled_fault(survey, survey.cells, survey.values))


def require_rate_as_far_as_known(survey: Survey) -> None:
    """As `require_rate`, falling back on a fine grid for a function that cannot be enclosed."""
    try:
        require_rate(survey)
    except Untraceable:
        _refuse_rate(survey.function, _fault_on_grid(survey))


def require_repeatable(survey: Survey) -> None:
    """Refuse a function that has no integral, because its values change from call to call."""
    again = survey.function(*survey.points)
    for i in np.flatnonzero(~np.isclose(again, survey.values, 1e-6, survey.allowance, True))[:1]:
        raise ValueError(
            f"{survey.function.label(survey.points[:, i])} was {survey.values[i]:.8g} and then "
            f"{again[i]:.8g}; it must keep no state, and for a random rate use Cox"
        )


def is_constant(function: UserFunction, points: Floats) -> bool:
    """Whether it is proved to have one value on the box around the points (a row per axis)."""
    try:
        box = [Range(x.min(keepdims=True), x.max(keepdims=True)) for x in points]
        lo, hi, nan = enclose(function.traced(), box)
    except Untraceable:
        return False
    return bool(lo == hi and not nan)


def require_below(lower: UserFunction, upper: UserFunction, window: Window) -> None:
    """Refuse unless `lower` <= `upper` on the window; on a fine grid if either is untraceable."""
    survey = Survey(_Difference(lower, upper), window)
    point = _sampled_fault(survey, survey.cells, survey.values)
    if point is None:
        try:
            point = _search(
                survey, survey.cells, survey.first_enclosure, lambda x: -x.lo - survey.allowance
            )
        except Untraceable:
            point = _fault_on_grid(survey)
    if point is not None:
        raise out_of_order(lower, upper, point)


def out_of_order(lower: UserFunction, upper: UserFunction, point: Floats) -> BoundError:
    below, above = (f(*point[:, None])[0] for f in (lower, upper))
    digits = 6 if abs(below - above) > 1e-4 * abs(above) else 15
    if lower.name == "floor":
        return BoundError(
            f"{upper.label(point)} = {above:.{digits}g} is below floor {below:.{digits}g}; "
            "lower the floor, or omit it"
        )
    return BoundError(
        f"{lower.label(point)} = {below:.{digits}g} exceeds bound {above:.{digits}g}; "
        "raise the bound, or omit it to have one derived"
    )


class _Difference(UserFunction):
    """Samples its two sides separately, since one may be vectorised and the other not."""

    def __init__(self, lower: UserFunction, upper: UserFunction) -> None:
        super().__init__(upper.raw)
        self._lower, self._upper = lower, upper

    def traced(self) -> Callable[..., Any]:
        lower, upper = self._lower.traced(), self._upper.traced()
        return lambda *point: upper(*point) * (1 + ROUNDING) - lower(*point)

    def __call__(self, *coordinates: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            return self._upper(*coordinates) * (1 + ROUNDING) - self._lower(*coordinates)


def _refuse_rate(function: UserFunction, point: Floats | None) -> None:
    if point is not None:
        raise not_a_rate(function, point, function(*point[:, None])[0])


def _fault_on_grid(survey: Survey) -> Floats | None:
    return _sampled_fault(survey, survey.window.charts().grid(SAMPLED_CELLS))


def _sampled_fault(survey: Survey, cells: Cells, values: Floats | None = None) -> Floats | None:
    """Return a point where the function is negative or NaN, if the cells' samples show one."""
    if values is None:
        _, values = survey.sample(cells, FRACTIONS[0])
    faulty = np.flatnonzero(~(values >= -survey.allowance))
    if not len(faulty):
        return None
    # One bad point, as in sin(t)/t at 0, has no effect on the law, so a neighbour must agree.
    suspects = cells.take(faulty[np.argsort(values[faulty])[:BEAM]])
    step = 2.0**-5 / survey.room_to_split(suspects).min(axis=0).max().clip(1)
    for shift in (8 * step, -8 * step):
        points, values = survey.sample(suspects, FRACTIONS[0] + shift)
        confirmed = survey.faults(points, values)
        if len(confirmed):
            return points[:, confirmed[0]]
    return None


def _search(
    survey: Survey, cells: Cells, enclosure: Range, suspicion: Callable[[Range], Floats]
) -> Floats | None:
    """Split the cells with positive suspicion, most suspect first, until a sample is at fault."""
    scores = suspicion(enclosure)
    suspect = np.flatnonzero(scores > 0)
    if not len(suspect):
        return None
    cells, scores = cells.take(suspect), scores[suspect]
    fresh, examined = cells, 0
    for _ in range(MAX_ROUNDS):
        point = _sampled_fault(survey, fresh)
        if point is not None or not cells.number or examined > MAX_CELLS:
            return point
        order = np.argsort(-scores, kind="stable")
        fresh, pieces = survey.split(cells.take(order[:BEAM]), PIECES)
        new_scores = suspicion(survey.enclose(fresh, without_edges=True))
        examined += fresh.number
        suspect = np.flatnonzero((new_scores > 0) & (pieces > 1).repeat(pieces))
        fresh = fresh.take(suspect)
        cells = join([fresh, cells.take(order[BEAM:])])
        scores = np.concatenate((new_scores[suspect], scores[order[BEAM:]]))
    return None
