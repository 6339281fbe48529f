"""Envelopes for the rates that interval arithmetic cannot bound: untraceable ones, and poles."""

import numpy as np
import scipy

from nhpp_lib._arguments import Floats, check_event_limit
from nhpp_lib._numerics.bounds.envelope import Envelope
from nhpp_lib._numerics.bounds.interval import Untraceable
from nhpp_lib._numerics.bounds.survey import Survey, untraced_message
from nhpp_lib._numerics.cells import Cells
from nhpp_lib._numerics.functions import UserFunction, rate_values
from nhpp_lib._numerics.integrals.cubature import MAX_NODES, refine
from nhpp_lib._numerics.integrals.product_rule import nodes_in_cell
from nhpp_lib._numerics.integrals.quadrature import integrate_rate
from nhpp_lib.errors import BoundError
from nhpp_lib.windows.base import Window
from nhpp_lib.windows.box import Period

ESTIMATED_CELLS, SAMPLES_IN_CELL = 2**10, 2**6
SPARE_CANDIDATES = 2**12
POLE_TOLERANCE = 1e-6


def estimate_in_time(
    function: UserFunction, period: Period, reason: Untraceable, max_events: float
) -> Envelope | None:
    """Guess an envelope from the samples that integrate a function; None if it is too spiky."""
    integral, _ = integrate_rate(function, period)
    check_event_limit(integral.total, max_events)
    remedy = "give a bound= that you know to hold; Rate(function, breaks=...) helps the estimate"
    function.warn_once(untraced_message(function, reason, remedy))
    pieces = integral.pieces
    if not pieces.most @ (pieces.hi - pieces.lo) <= 10 * integral.total:
        return None
    cells = Cells.between(np.append(pieces.lo, period.bounds[0][1]))
    return _guess(period, cells, pieces.least, pieces.most)


def estimate_in_space(
    function: UserFunction, window: Window, reason: Untraceable, max_events: float
) -> Envelope:
    """Guess an envelope from samples, and warn that it is a guess."""
    charts = window.charts()
    cells = charts.grid(ESTIMATED_CELLS)
    values = np.array(
        [
            rate_values(function, *window.place(cells.chart, cells.at(fractions[:, None])))
            for fractions in _sample_fractions(window.dimension)
        ]
    )
    volumes, most = window.cell_volumes(cells), values.max(axis=0)
    if not most @ volumes <= 1e4 * (np.median(values, axis=0) @ volumes + 1e3) < np.inf:
        raise _no_bound(function, window, cells, most)
    mass = float(values.mean(axis=0) @ volumes)
    check_event_limit(mass, max_events)
    remedy = "give a bound= that you know to hold" if function.name == "rate" else "use a number"
    function.warn_once(untraced_message(function, reason, remedy))
    # The edge of a plateau can clip a cell between its samples. So each cell allows for what its
    # neighbours saw and, as far as that is cheap, for the largest value seen anywhere.
    side = round((cells.number / charts.number) ** (1 / window.dimension))
    if side > 1:
        grid = most.reshape(charts.number, *[side] * window.dimension)
        most = scipy.ndimage.maximum_filter(grid, [1] + [3] * window.dimension).ravel()
    cheap = max(mass, min(SPARE_CANDIDATES, 16 * mass)) / window.volume
    guess = _guess(window, cells, values.min(axis=0), most)
    return guess._replace(upper=np.maximum(guess.upper, min(1.02 * most.max(), cheap)))


def _guess(window: Window, cells: Cells, least: Floats, most: Floats) -> Envelope:
    """Guess an upper step from each cell's least and greatest sample.

    The lower step is zero, so that every candidate is evaluated and checked against the guess.
    """
    typical = np.average(least, weights=window.cell_volumes(cells))
    upper = 1.02 * most + 0.5 * (most - least) + 0.02 * typical
    return Envelope(window, cells, np.zeros_like(upper), upper, proved=False)


def _sample_fractions(dimension: int) -> Floats:
    """Where to sample a cell. A smooth rate takes most of its extremes on the faces."""
    if 2**dimension > SAMPLES_IN_CELL:
        lattice = np.random.default_rng(0).integers(0, 2, (16 * SAMPLES_IN_CELL, dimension)) / 1
    else:
        per_axis = int(SAMPLES_IN_CELL ** (1 / dimension) + 1e-9)
        lattice = np.indices([per_axis] * dimension).reshape(dimension, -1).T / (per_axis - 1)
    return np.vstack((lattice.clip(1e-9, 1 - 1e-9), np.full(dimension, 0.5)))


def pole_envelope(function: UserFunction, window: Window, max_events: float) -> Envelope:
    """Bound a rate on the cells of its integral, which close in on each pole.

    The cells that touch a pole have no bound, and the rate is capped there at no less than its
    mean. They may hold at most `POLE_TOLERANCE` of the mean count. An infinite mean is refused.
    """
    if nodes_in_cell(window.dimension) > MAX_NODES:
        raise BoundError(
            f"no usable bound on the {function.name} can be proved in {window.dimension} "
            "dimensions; give a finite bound="
        )
    survey = Survey(function, window)
    cells, (masses, *_) = refine(survey, traced=True)
    total, volumes = float(masses.sum()), window.cell_volumes(cells)
    check_event_limit(total, max_events)
    enclosure = survey.enclose(cells)
    survey.confirm(cells, enclosure)
    upper = np.maximum(enclosure.hi, 0)
    with np.errstate(all="ignore"):
        capped = ~(upper * volumes <= total)
        upper[capped] = np.nan_to_num(masses[capped] / volumes[capped])
    if masses[capped].sum() > POLE_TOLERANCE * total or upper @ volumes > 1000 * total:
        raise _no_bound(function, window, cells, masses * capped if capped.any() else upper)
    return Envelope(window, cells, np.zeros(cells.number), upper, proved=True, capped=True)


def _no_bound(function: UserFunction, window: Window, cells: Cells, scores: Floats) -> BoundError:
    worst = cells.take(scores.argmax(axis=0, keepdims=True))
    point = window.place(worst.chart, worst.at(0.5))[:, 0]
    return BoundError(
        f"no usable bound can be found near {function.label(point)}; if the {function.name} has "
        "a pole there, cap it with np.minimum, and otherwise give a finite bound="
    )
