"""The last sliver beside a pole, which floating point cannot resolve.

There the rate is taken to be a power of the distance to the pole, C / distance**p. The sliver's
mass is finite if p < 1.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nhpp_lib._arguments import Floats, Mask
from nhpp_lib._numerics.cells import select
from nhpp_lib._numerics.integrals.pieces import NODES, Pieces, in_order, interpolate
from nhpp_lib._numerics.integrals.refinement import finest_width

WEAKEST_POWER, STRONGEST_POWER = 1e-3, 1 - 1e-6
SLIVER_IN_FINEST_WIDTHS = 2**20
# The power is measured between the first two of these parts of a sliver, and checked by the rest.
PROBES = np.array([1, 1 / 2, 1 / 16, 1 / 32])


class Curve(NamedTuple):
    """A function that may be called on (a, b], and a typical length of time for it."""

    function: Callable[[Floats], Floats]
    a: float
    b: float
    length: float

    def at(self, times: Floats) -> Floats:
        """The values, with 0 where the function is no rate."""
        return np.fmax(self.function(times.clip(math.nextafter(self.a, self.b), self.b)), 0)


class Sliver(NamedTuple):
    """From `pole` to `edge`, the rate is ``value * (distance / x) ** power`` at a distance x."""

    pole: float
    edge: float
    distance: float
    value: float
    power: float
    # How far the mass may be out, as the rate is not quite such a power.
    doubt: float = 0.0


def find_slivers(curve: Curve, pieces: Pieces, stuck: Mask) -> list[Sliver]:
    """Look for poles by the `stuck` pieces, which still vary but are too narrow to split."""
    edges, slivers = np.append(pieces.lo, pieces.hi[-1]), []
    covered = np.zeros(len(stuck), dtype=bool)
    for index in np.flatnonzero(stuck)[np.argsort(-pieces.most[stuck])]:
        if covered[index]:
            continue
        lo, hi = pieces.lo[index], pieces.hi[index]
        pole = _peak(curve, lo - (hi - lo), hi + (hi - lo))
        before, after = (_sliver(curve, edges, pole, side) for side in (-1, 1))
        if before.power or after.power:
            covered[edges.searchsorted(before.edge) : edges.searchsorted(after.edge)] = True
            slivers += [before, after]
    return slivers


def with_slivers(pieces: Pieces, slivers: list[Sliver]) -> Pieces:
    """Put the slivers in place of the pieces that they cover."""
    start, end = pieces.lo[0], pieces.hi[-1]
    keep, parts = np.ones(len(pieces.lo), dtype=bool), []
    for sliver in slivers:
        lo, hi = np.sort([sliver.pole, sliver.edge]).clip(start, end)
        if lo < hi:
            keep &= (pieces.hi <= lo) | (hi <= pieces.lo)
            parts.append(_as_pieces(sliver, lo, hi))
    return in_order([select(pieces, keep), *parts]) if parts else pieces


def _peak(curve: Curve, lo: float, hi: float) -> float:
    lo, hi = max(lo, curve.a), min(hi, curve.b)
    for _ in range(4):
        times = np.linspace(lo, hi, 65)
        best = int(curve.at(times).argmax())
        lo, hi = times[max(best - 1, 0)], times[min(best + 1, 64)]
        if hi - lo <= 2 * math.ulp(times[best]):
            break
    return float(times[best])


def _sliver(curve: Curve, edges: Floats, pole: float, side: int) -> Sliver:
    """The sliver on one side of a peak. Its power is 0 if the peak is no pole on that side."""
    finest = float(finest_width(np.array(pole), np.array(pole), curve.length))
    reach = min(SLIVER_IN_FINEST_WIDTHS * finest, max(2.0**-20 * curve.length, 2**10 * finest))
    edge = _edge_beyond(edges, min(max(pole + side * reach, curve.a), curve.b), side)
    times = pole + side * min(abs(edge - pole), 64 * reach) * PROBES
    values, distances = curve.at(times), np.abs(times - pole)
    powers = np.log(values[1::2] / values[::2]) / np.log(distances[::2] / distances[1::2])
    if not powers.min() > WEAKEST_POWER:
        level = values[-1] if values[-1] < np.inf else 0.0
        return Sliver(pole, _edge_beyond(edges, pole, side), reach, level, 0.0)
    # A power that rises to 1, as that of 1 + 1/x does, is seen just short of it.
    if powers.max() + min(np.ptp(powers), 1e-3) >= STRONGEST_POWER:
        return Sliver(pole, edge, distances[0], values[0], max(powers.max(), 1.0))
    exponents = 1 - powers
    masses = values[0] * distances[0] / exponents * (abs(edge - pole) / distances[0]) ** exponents
    return Sliver(pole, edge, distances[0], values[0], powers[0], float(np.ptp(masses)))


def _edge_beyond(edges: Floats, t: float, side: int) -> float:
    index = edges.searchsorted(t) if side > 0 else edges.searchsorted(t, "right") - 1
    return float(edges[index]) if 0 <= index < len(edges) else t


def _as_pieces(sliver: Sliver, lo: float, hi: float) -> Pieces:
    """The part from `lo` to `hi`, on cells that halve in width down to the last float."""
    pole, edge, distance, value, power, _ = sliver
    halvings = math.frexp(edge - pole)[1] - math.frexp(math.ulp(pole))[1] + 2
    cuts = pole + np.ldexp(edge - pole, -np.arange(1, halvings if power else 0, dtype=np.intc))
    edges = np.unique(np.append(cuts.clip(lo, hi), [lo, hi]))
    # Distances have none of the rounding of times. Masses do not overflow where the rate does.
    distances = np.abs(edges - pole)
    far = np.maximum(distances[:-1], distances[1:])
    first, last = distances[:-1] / far, distances[1:] / far
    shape = (first + NODES * (last - first)) ** -power
    # The cell that touches the pole is one float wide, so only its mass matters.
    shape[:, first * last == 0] = 1 / (1 - power) if power < 1 else np.inf
    scale = value * distance * (far / distance) ** (1 - power) * np.abs(last - first)
    unit = interpolate(np.zeros(len(far)), np.ones(len(far)), scale * shape)
    return unit._replace(lo=edges[:-1], hi=edges[1:], most=np.full(len(far), np.inf))
