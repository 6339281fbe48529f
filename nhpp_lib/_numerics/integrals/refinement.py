"""Which polynomials are not yet good enough, and how their cells are cut."""

from typing import NamedTuple

import numpy as np

from nhpp_lib._arguments import Floats, Mask
from nhpp_lib._numerics.bounds.rules import Range
from nhpp_lib._numerics.cells import Cells
from nhpp_lib._numerics.integrals.pieces import Pieces

FEW_CELLS = 2**11


class Verdict(NamedTuple):
    """Which pieces to cut; how far each enclosure passes its samples, and whether that is far."""

    rough: Mask
    unseen: Floats
    large: Mask


def finest_width(lo: Floats, hi: Floats, length: float) -> Floats:
    """The narrowest cell worth making: 16 floats or, near 0, a tiny part of a typical `length`."""
    return np.maximum(16 * np.spacing(np.maximum(-lo, hi)), 2.0**-200 * length)


def judge(
    pieces: Pieces,
    enclosure: Range | None,
    shrunk_to: Floats,
    finest: Floats,
    tolerance: Floats,
    typical: Floats | float,
) -> Verdict:
    """A piece is rough if its error, or a burst between its samples, may pass the `tolerance`.

    A burst is large if it stands out from both the samples and a `typical` rate.
    """
    width = pieces.hi - pieces.lo
    # Rounding the nodes to floats blurs the samples, by an amount that no splitting reduces.
    blur = np.fmin(pieces.most - pieces.least, 1e300) * finest / 16
    unseen = np.zeros(len(width))
    if enclosure is not None:
        unseen = np.fmax(enclosure.hi - pieces.most, pieces.least - enclosure.lo)
    large = unseen > 0.05 * np.maximum(pieces.most, typical)
    # Mere looseness of an enclosure shrinks with its cell. A hidden burst does not.
    burst = (unseen * width > tolerance) & (large | (unseen > shrunk_to))
    rough = (pieces.error > tolerance + blur) | burst
    return Verdict(rough & (width >= 2 * finest), unseen, large)


def parts_for(rough: Mask) -> int:
    """A round costs much the same for any few cells, so those are cut more finely."""
    return 8 if np.count_nonzero(rough) < FEW_CELLS else 2


def split(cells: Cells, rough: Mask, unseen: Floats, finest: Floats) -> tuple[Cells, Floats]:
    """Cut the rough cells. Also return what mere looseness should shrink to in each part."""
    chosen, parts = np.flatnonzero(rough), parts_for(rough)
    width = (cells.hi - cells.lo)[0, chosen]
    counts = np.minimum(width / finest[chosen], parts).astype(np.intp)
    cells = cells.take(chosen).split(counts)
    if parts == 2:
        _move_cuts_to_round_numbers(cells)
    shares = (cells.hi - cells.lo)[0] / width.repeat(counts)
    return cells, unseen[chosen].repeat(counts) * np.minimum(1.5 * shares, 1)


def _move_cuts_to_round_numbers(halves: Cells) -> None:
    """Cut at the shortest binary number in each cell. A long table jumps at whole numbers."""
    lo, hi = halves.lo[0, ::2], halves.hi[0, 1::2]
    step = np.ldexp(1.0, np.frexp(hi - lo)[1])
    cuts = [(np.floor(lo / size) + 1) * size for size in (step, step / 2, step / 4)]
    halves.hi[0, ::2] = halves.lo[0, 1::2] = np.select([cut < hi for cut in cuts], cuts)
