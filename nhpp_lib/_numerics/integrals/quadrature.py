"""Λ and its inverse for a rate that has no closed forms.

`scipy.integrate.quad` can step over a narrow burst. Here enclosures say where the samples have
missed something.
"""

from functools import partial

import numpy as np

from nhpp_lib._numerics.bounds.enclosure import check_enclosure
from nhpp_lib._numerics.bounds.interval import Untraceable
from nhpp_lib._numerics.bounds.rules import Range
from nhpp_lib._numerics.bounds.survey import Survey
from nhpp_lib._numerics.bounds.verify import require_rate, require_repeatable
from nhpp_lib._numerics.cells import Cells, select
from nhpp_lib._numerics.functions import UserFunction, not_a_rate
from nhpp_lib._numerics.integrals.pieces import (
    BLOCK,
    HUGE,
    Integral,
    Pieces,
    in_order,
    interpolate,
    nodes,
)
from nhpp_lib._numerics.integrals.poles import Curve, find_slivers, with_slivers
from nhpp_lib._numerics.integrals.refinement import finest_width, judge, parts_for, split
from nhpp_lib.errors import RateError
from nhpp_lib.windows.box import Period

CELL_TOLERANCE, TOTAL_TOLERANCE, LAST_RESORT_TOLERANCE = 1e-10, 1e-13, 1e-6
# Past `PATIENCE` cells, the last-resort tolerance is enough.
UNTRACED_CELLS, PATIENCE, MAX_CELLS = 2**12, 2**19, 2**22


@np.errstate(all="ignore")
def integrate_rate(function: UserFunction, period: Period) -> tuple[Integral, Untraceable | None]:
    """Return the integral, and the reason that the rate could not be enclosed, if there is one."""
    survey, untraced = Survey(function, period), None
    try:
        require_rate(survey)
        pieces = _refine(survey, traced=True)
    except Untraceable as reason:
        require_repeatable(survey)
        pieces, untraced = _refine(survey, traced=False), reason
    integral = Integral(_mend_poles(survey, pieces))
    if not np.isfinite(integral.total):
        ((a, b),) = period.bounds
        raise RateError(f"the mean count on ({a:g}, {b:g}] overflows to infinite; use larger units")
    return integral, untraced


def _refine(survey: Survey, traced: bool) -> Pieces:
    """Split cells until each polynomial matches the rate, and no enclosure hints at more."""
    ((a, b),) = survey.window.bounds
    cells = survey.cells if traced else _untraced_cells(survey)
    done: list[Pieces] = []
    done_mass, made = 0.0, 0
    shrunk_to = np.zeros(cells.number)
    while cells.number:
        pieces = cells.in_blocks(BLOCK, partial(_fit, survey))
        width, made = pieces.hi - pieces.lo, made + cells.number
        total = done_mass + float(pieces.least @ width)
        tolerance = np.maximum(CELL_TOLERANCE * pieces.least * width, TOTAL_TOLERANCE * total)
        finest = finest_width(pieces.lo, pieces.hi, b - a)
        enclosure = _enclose(survey, cells, pieces) if traced else None
        typical = total / (b - a)
        rough, unseen, large = judge(pieces, enclosure, shrunk_to, finest, tolerance, typical)
        if (wanted := made + parts_for(rough) * rough.sum()) > PATIENCE:
            errors, allowed = pieces.error[rough].sum(), LAST_RESORT_TOLERANCE * total
            hopeless = wanted > 2 * PATIENCE and not errors < total
            if hopeless or (wanted > MAX_CELLS and not errors <= allowed):
                raise _too_wild(a, b)
            if errors <= allowed:
                hidden = np.where(rough & large, unseen * width, 0)
                if hidden.sum() > allowed:
                    worst = pieces.lo[hidden.argmax()]
                    warn_of_hidden_peak(survey.function, survey.function.label([worst]))
                rough[:] = False
        done.append(select(pieces, ~rough))
        done_mass += float(done[-1].least @ width[~rough])
        cells, shrunk_to = split(cells, rough, unseen, finest)
    return in_order(done)


def _untraced_cells(survey: Survey) -> Cells:
    """A fine grid, which also closes in on each break from both sides."""
    ((a, b),) = survey.window.bounds
    breaks = survey.window.charts().lo[0, 1:]
    steps = (b - a) / UNTRACED_CELLS * 8.0 ** -np.arange(10 if len(breaks) < 1000 else 0)
    near = (breaks[:, None] + np.concatenate((-steps, [0], steps))).ravel()
    edges = np.concatenate((np.linspace(a, b, UNTRACED_CELLS + 1), near[(a < near) & (near < b)]))
    return Cells.between(np.unique(edges))


def _fit(survey: Survey, cells: Cells) -> Pieces:
    """Interpolate on each cell, refusing a rate that is negative, NaN or infinite."""
    lo, hi = cells.lo[0], cells.hi[0]
    times = survey.window.place(cells.chart, nodes(lo, hi))
    values = survey.function(times.ravel()).reshape(times.shape)
    undefined = np.isnan(values)
    suspect = (values < 0) | (undefined & (undefined.sum(axis=0) > 2))
    for faulty in survey.faults(times[suspect][None], values[suspect])[:1]:
        raise not_a_rate(survey.function, [times[suspect][faulty]], values[suspect][faulty])
    pieces = interpolate(lo, hi, np.maximum(values, 0))
    if pieces.least.max() > HUGE:
        raise RateError(
            f"{survey.function.label(cells.at(0.5)[:, pieces.least.argmax()])} is infinite or "
            "overflows, so the mean count is infinite; if rounding is the cause, as in "
            "t / (exp(t) - 1), rewrite the formula or move the end of the interval"
        )
    return pieces


def _enclose(survey: Survey, cells: Cells, pieces: Pieces) -> Range:
    lo, hi, nan = survey.enclose(cells, without_edges=True)
    enclosure = Range(lo.clip(0), hi.clip(0), nan)
    check_enclosure(enclosure, np.array([pieces.least, pieces.most]))
    return enclosure


def _mend_poles(survey: Survey, pieces: Pieces) -> Pieces:
    """Give each pole its slivers, refusing one whose mass is infinite or in doubt."""
    ((a, b),) = survey.window.bounds
    width = pieces.hi - pieces.lo
    varied = (pieces.most - pieces.least) * width > TOTAL_TOLERANCE * (pieces.least @ width)
    stuck = varied & (width < 64 * finest_width(pieces.lo, pieces.hi, b - a))
    slivers = find_slivers(Curve(survey.function, a, b, b - a), pieces, stuck)
    mended = with_slivers(pieces, slivers)
    allowed = LAST_RESORT_TOLERANCE * mended.masses.sum()
    for sliver in slivers:
        if sliver.power >= 1:
            growth = f"1/x^{sliver.power:.3g}".removesuffix("^1")
            raise RateError(
                f"the rate grows like {growth} at distance x from t = {sliver.pole:.10g}, "
                "so the mean count is infinite; leave that point out of the interval"
            )
        if sliver.doubt > allowed:
            raise RateError(
                f"the rate grows without bound near t = {sliver.pole:.10g}, and not as a plain "
                "power, so its mean count may be infinite; leave that point out of the interval"
            )
    return mended


def _too_wild(a: float, b: float) -> RateError:
    return RateError(
        f"the rate varies too often or too erratically on ({a:g}, {b:g}] to be integrated "
        "accurately; use a shorter interval, a Step with period=, or thinning with a bound"
    )


def warn_of_hidden_peak(function: UserFunction, place: str) -> None:
    function.warn_once(
        f"Interval arithmetic could not rule out a narrow peak near {place}, so the integral is "
        "unproved. Simplify the formula, or integrate over smaller parts."
    )
