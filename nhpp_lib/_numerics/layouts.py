"""Pieces laid end to end, so that a uniform point on the line picks one in proportion to mass."""

import numpy as np

from nhpp_lib._arguments import Floats, Integers


class Layout:
    """Piece i has the length `lengths[i]` and starts at `marks[i]`. The last ends at `total`."""

    def __init__(self, lengths: Floats) -> None:
        self.lengths, self.marks = lengths, np.zeros(len(lengths) + 1)
        np.add.accumulate(lengths, out=self.marks[1:])
        self.total = float(self.marks[-1])

    def find(self, points: Floats) -> Integers:
        """The piece that holds each point of (0, total)."""
        return self.marks[1:-1].searchsorted(points, "right")


class SlottedLayout(Layout):
    """Each piece is lengthened to a whole number of slots, so a look-up can replace the search."""

    def __init__(self, masses: Floats, slot: float) -> None:
        slots = masses / slot
        np.ceil(slots, out=slots)
        # Whole numbers add up exactly, so the marks are scaled afterwards.
        super().__init__(slots)
        # Narrower than an index, so that more of the table stays in the cache.
        pieces = np.arange(len(slots), dtype=np.min_scalar_type(len(slots)))
        self._piece_of_slot, self._slot = pieces.repeat(slots.astype(np.intp)), slot
        self.lengths *= slot
        self.marks *= slot
        self.total *= slot

    def find(self, points: Floats) -> Integers:
        slots = (points * (1 / self._slot)).astype(np.intp)
        return self._piece_of_slot.take(slots, mode="clip").astype(np.intp)
