"""Integrating an intensity from left to right, no further than is needed.

A conditional intensity has to be a rate only until the next event. Beyond that it may be negative
or undefined, and an infinite integral, which a rate may not have, just makes the event certain.
"""

import math
from collections.abc import Iterator

import numpy as np

from nhpp_lib._arguments import Floats, Mask
from nhpp_lib._numerics.bounds.interval import Untraceable
from nhpp_lib._numerics.cells import Cells, select
from nhpp_lib._numerics.gaps.outlook import Outlook
from nhpp_lib._numerics.integrals.pieces import HUGE, Integral, Pieces, in_order, interpolate, nodes
from nhpp_lib._numerics.integrals.poles import Curve, find_slivers, with_slivers
from nhpp_lib._numerics.integrals.refinement import finest_width, judge, split
from nhpp_lib.errors import RateError

# Errors are absolute, because the integral is compared with a unit exponential.
TOLERANCE, SMALL_MASS, MOST_DOUBT = 1e-9, 2e-3, 5e-3
ROUGH_AT_ONCE, MAX_CELLS, PILED_UP = 64, 2**16, 1024


def invert_gap(outlook: Outlook, start: float, end: float, mass: float) -> float:
    """The time by which the integral from `start` reaches `mass`; inf if that is after `end`."""
    for stretch in _stretches(outlook, start, end, mass, outlook.run.scale):
        if stretch.total > mass:
            return stretch.time_of(mass)
        mass -= stretch.total
    return math.inf


def integrate_gap(outlook: Outlook, times: Floats) -> Floats:
    """The integral from the outlook's start to each of the sorted later `times`."""
    result, start, end = np.zeros(len(times)), outlook.start, float(times[-1])
    for stretch in _stretches(outlook, start, end, math.inf, (end - start) / 3):
        first, last = times.searchsorted([stretch.pieces.lo[0], stretch.pieces.hi[-1]])
        result[first:last] += stretch.cumulative(times[first:last])
        result[last:] += stretch.total
        if stretch.total == math.inf:
            break
    return result


def _stretches(
    outlook: Outlook, start: float, end: float, enough: float, width: float
) -> Iterator[Integral]:
    """Cover (start, end] in order, with cells that double in width while that is accurate."""
    now, count, made = start, 2, 0
    while now < end:
        width = max(width, 256 * math.ulp(now))
        widths = np.minimum(width * np.exp2(np.arange(count)), outlook.run.widest_cell)
        edges = np.concatenate(([now], now + np.maximum(widths, 256 * math.ulp(now)).cumsum()))
        if edges[-1] >= end - 1e-9 * width:
            edges = np.append(edges[: max(edges.searchsorted(end - 1e-9 * width), 1)], end)
        traced = outlook.run.traced
        pieces, cells = _refine(outlook, edges, enough)
        if traced and not outlook.run.traced:
            continue  # These cells were too wide for a function that can only be sampled.
        made += cells
        if made > MAX_CELLS and traced:
            outlook.give_up_proof(Untraceable("its enclosures stay too wide to be of use"))
            made = 0
        elif made > MAX_CELLS:
            raise RateError(
                f"the intensity varies too often or too erratically after t = {start:.10g} to be "
                "integrated accurately; give ConditionalIntensity a bound=, and use ogata"
            )
        stretch = Integral(_mend_poles(outlook, pieces))
        yield stretch
        enough, now = enough - stretch.total, float(pieces.hi[-1])
        if now == edges[-1]:
            width, count = 2 * float(widths[-1]), min(3 * count, 64)
        else:
            width, count = float((pieces.hi - pieces.lo).max()), 6


def _refine(outlook: Outlook, edges: Floats, enough: float) -> tuple[Pieces, int]:
    """Resolve a first part of the cells, stopping where `enough` is likely to be reached."""
    cells, shrunk_to = Cells.between(edges), np.zeros(len(edges) - 1)
    done: list[Pieces] = []
    stop, made, scale = math.inf, 0, outlook.run.scale
    while True:
        lo, hi, made = cells.lo[0], cells.hi[0], made + cells.number
        width, finest = hi - lo, finest_width(lo, hi, scale)
        pieces, faulty, blank = _fit(outlook, lo, hi, width < 2 * finest, edges[0])
        enclosure, tolerance = outlook.enclose(lo, hi), TOLERANCE + 1e-11 * pieces.least * width
        typical = SMALL_MASS / width
        rough, unseen, _ = judge(pieces, enclosure, shrunk_to, finest, tolerance, typical)
        if enclosure is not None and enclosure.nan.any():
            rough |= enclosure.nan & (width > np.maximum(TOLERANCE * scale, 2 * finest))
        if not (rough | blank).any():
            done.append(pieces)
            break
        # Only the part before a fault needs resolving, so a cell that starts with one stays whole.
        rough &= ~blank
        if rough[0] and not done and _starts_at_pole(outlook, lo[0], hi[0]):
            # Closing in on it at once, by halves, saves many rounds.
            offsets = finest_width(lo[0], lo[0], scale) * np.exp2(np.arange(256))
            cuts = lo[0] + offsets[offsets < 0.75 * width[0]]
            return _refine(outlook, np.concatenate((edges[:1], cuts, edges[1:])), enough)
        # Whatever lies past `stop` is left for a later stretch, which may never be asked for.
        likely = np.where(rough, pieces.masses / 2, pieces.masses).cumsum()
        beyond = blank | (faulty & rough) | (likely > enough) | (rough.cumsum() >= ROUGH_AT_ONCE)
        if beyond.any():
            first = beyond.argmax()
            stop = lo[first] if blank[first] and pieces.masses[first] != np.inf else hi[first]
        done.append(select(pieces, ~rough))
        rough &= hi <= stop
        if not rough.any():
            break
        cells, shrunk_to = split(cells, rough, unseen, finest)
    pieces = in_order(done) if len(done) > 1 else done[0]
    return pieces if pieces.hi[-1] <= stop else select(pieces, pieces.hi <= stop), made


def _starts_at_pole(outlook: Outlook, lo: float, hi: float) -> bool:
    first = math.nextafter(lo, hi)
    return lo == outlook.start and outlook.value(first) > 100 * abs(outlook.value(hi))


def _fit(
    outlook: Outlook, lo: Floats, hi: Floats, narrow: Mask, reached: float
) -> tuple[Pieces, Mask, Mask]:
    """Interpolate on each cell. Say which hold no rate somewhere, and which from their start.

    The path is known to get as far as `reached`, so a fault that starts there is refused.
    """
    times = nodes(lo, hi)
    values = outlook.values(times.ravel()).reshape(times.shape)
    rates = np.where(values >= -outlook.allowance, np.maximum(values, 0), np.nan)
    pieces, invalid = interpolate(lo, hi, rates), ~(rates < HUGE)
    if not invalid.any():
        return pieces, invalid[0], invalid[0]
    # A stray bad value, as from 0/0, has no effect on the law. Three nodes may round to one float.
    faulty = invalid.sum(axis=0) > 2
    blank = np.where(narrow, invalid[:4].all(axis=0), invalid.all(axis=0))
    if blank.any():
        endless = blank & (values[0] >= HUGE)
        if blank[0] and lo[0] == reached:
            if not endless[0]:
                raise outlook.fault(times[0, 0], values[0, 0])
            if reached == outlook.start:
                raise outlook.endless(reached)
        pieces.masses[blank] = pieces.series[0, blank] = np.where(endless, np.inf, 0)[blank]
    return pieces, faulty, blank


def _mend_poles(outlook: Outlook, pieces: Pieces) -> Pieces:
    """Give each pole its slivers, refusing an infinite one at which the events have piled up."""
    run = outlook.run
    stuck = pieces.hi - pieces.lo < 4 * finest_width(pieces.lo, pieces.hi, run.scale)
    if not stuck.any():
        return pieces
    stuck &= (pieces.most > 2 * pieces.least) & (pieces.masses < np.inf)
    slivers = find_slivers(Curve(outlook.values, outlook.start, run.end, run.scale), pieces, stuck)
    for sliver in slivers:
        infinite = sliver.power >= 1 or sliver.doubt > MOST_DOUBT
        if infinite and sliver.pole - outlook.start < PILED_UP * math.ulp(sliver.pole):
            raise outlook.endless(sliver.pole)
    return with_slivers(pieces, slivers)
