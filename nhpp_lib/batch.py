"""Many paths in flat storage."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from nhpp_lib._arguments import Floats, Integers, Mask, from_numerals, real_array, refuse_dates

# Samplers work on this many events at a time, which fits in the cache and keeps memory flat.
BLOCK = 2**15


class Batch(Sequence[Floats]):
    """A sequence of paths, stored end to end in one array.

    Samplers return one when given ``size``. An integer index gives a path, and a slice gives a
    smaller batch.

    Attributes
    ----------
    events : ndarray
        Every event of every path, one path after another.
    counts : ndarray
        The number of events in each path.

    Examples
    --------
    >>> batch = Batch.from_paths([[0.5, 2.0], [], [1.0]])
    >>> batch.counts.tolist(), batch[0].tolist()
    ([2, 0, 1], [0.5, 2.0])
    >>> batch.select(batch.events <= 1).counts.tolist()
    [1, 0, 1]
    """

    def __init__(self, events: Floats, counts: Integers) -> None:
        refuse_dates("events", events)
        self.events = np.asarray(events, dtype=np.float64)
        self.counts = np.asarray(counts, dtype=np.intp)
        if self.counts.sum() != len(self.events) or (self.counts < 0).any():
            raise ValueError(f"counts must be 0 or more and add up to {len(self.events)} events")

    @cached_property
    def _offsets(self) -> Integers:
        return np.concatenate(([0], self.counts.cumsum()), dtype=np.intp)

    @classmethod
    def from_paths(cls, paths: Iterable[Any]) -> "Batch":
        """Gather separate arrays or lists of events."""
        arrays = [real_array("a path", from_numerals(path)) for path in paths]
        filled = [array for array in arrays if len(array)] or arrays[:1] or [np.empty(0)]
        return cls(np.concatenate(filled), np.array([len(array) for array in arrays]))

    def select(self, keep: Mask) -> "Batch":
        """Return the same paths with only the events where the mask `keep` is true."""
        kept = np.flatnonzero(keep)
        return Batch(self.events[keep], np.diff(kept.searchsorted(self._offsets)))

    def totals(self, values: ArrayLike) -> Floats:
        """Add up a value for each event, such as its mark, within each path.

        `values` lies beside `events`, with one number for each. An empty path has the total 0.

        Examples
        --------
        >>> claims = Batch.from_paths([[0.5, 2.0], [], [1.0]])
        >>> claims.totals([100, 20, 3]).tolist()
        [120.0, 0.0, 3.0]
        """
        weights = real_array("values", values)
        if weights.shape != (len(self.events),):
            raise ValueError(
                f"values has shape {weights.shape}; give one number for each of the "
                f"{len(self.events)} events, in the order of .events"
            )
        return np.bincount(path_labels(self), weights, len(self)).astype(np.float64)

    def __len__(self) -> int:
        return len(self.counts)

    @overload
    def __getitem__(self, index: int) -> Floats: ...
    @overload
    def __getitem__(self, index: slice) -> "Batch": ...
    def __getitem__(self, index: int | slice) -> "Floats | Batch":
        if isinstance(index, slice):
            paths = [self[path] for path in range(len(self))[index]]
            return Batch(np.concatenate([self.events[:0], *paths]), self.counts[index])
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no path {index} in a batch of {len(self)}")
        path = index % len(self)
        return self.events[self._offsets[path] : self._offsets[path + 1]]

    def __iter__(self) -> Iterator[Floats]:
        offsets = self._offsets.tolist()
        return (self.events[i:j] for i, j in zip(offsets, offsets[1:], strict=False))

    def __repr__(self) -> str:
        return f"Batch({len(self)} paths, {len(self.events)} events)"


# A method, ready to run: it takes the number of paths, a generator, and the limit on events.
Sampler: TypeAlias = Callable[[int, np.random.Generator, float], Batch]


def one_path(events: Floats) -> Batch:
    """Wrap a sampler's own path, without the checks, which take as long as drawing a short one."""
    batch = Batch.__new__(Batch)
    batch.events, batch.counts = events, np.array([len(events)], dtype=np.intp)
    return batch


def path_labels(batch: Batch) -> Integers:
    """Return, for each event, the index of its path."""
    return np.repeat(np.arange(len(batch)), batch.counts)


def sort_into_paths(times: Floats, labels: Integers, paths: int) -> Batch:
    """Build a batch of sorted paths from loose times and the path that each belongs to."""
    if paths == 1:
        return one_path(np.sort(times))
    return Batch(times[np.lexsort((times, labels))], np.bincount(labels, minlength=paths))


def gather_steps(steps: Sequence[tuple[Integers, Floats]], paths: int) -> Batch:
    """Build a batch from paths grown side by side.

    Each step holds some of the paths, and the time of the next event of each.
    """
    counts = np.zeros(paths, dtype=np.intp)
    for grown, _ in steps:
        counts[grown] += 1
    events, free = np.empty(counts.sum()), counts.cumsum() - counts
    for grown, times in steps:
        events[free[grown]] = times
        free[grown] += 1
    return Batch(events, counts)


def as_requested(batch: Batch, size: int | None) -> Floats | Batch:
    """Return the one path if no `size` was given, and otherwise the batch."""
    return batch.events if size is None else batch


class Block(NamedTuple):
    """Events of consecutive paths; those of path `first_path + i` stop before index `ends[i]`."""

    events: Floats
    first_path: int
    ends: Integers

    def without(self, rejected: Integers) -> "Block":
        """The same paths, less the events at these sorted indices."""
        ends = self.ends - rejected.searchsorted(self.ends)
        return Block(without(self.events, rejected), self.first_path, ends)


def without(events: Floats, rejected: Integers) -> Floats:
    """As `numpy.delete`, but quicker."""
    if not len(rejected):
        return events
    keep = np.empty(len(events), dtype=bool)
    keep.fill(True)
    keep[rejected] = False
    # A mask is the faster while it is nearly all true, so that the processor can predict it.
    return events[keep] if 30 * len(rejected) < len(events) else events.compress(keep)


def gather_blocks(
    blocks: Iterable[Block], paths: int, expected: float, row_shape: tuple[int, ...] = ()
) -> Batch:
    """Build a batch from blocks that come in path order, without holding two copies of them."""
    events = np.empty((int(expected + 6 * expected**0.5) + 16, *row_shape))
    counts, filled = np.zeros(paths, dtype=np.intp), 0
    for more, first_path, ends in blocks:
        start, filled = filled, filled + len(more)
        if filled > len(events):
            events.resize((filled * 3 // 2, *row_shape), refcheck=False)
        if row_shape:
            # NumPy copies a whole column several times faster than it does many short rows.
            for axis, column in enumerate(more.T):
                events[start:filled, axis] = column
        else:
            events[start:filled] = more
        counts[first_path : first_path + len(ends)] += ends
        counts[first_path + 1 : first_path + len(ends)] -= ends[:-1]
    if filled < 0.8 * len(events):
        events.resize((filled, *row_shape), refcheck=False)
    # A little slack is kept, so that the same request can reuse this memory once it is freed.
    return Batch(events[:filled], counts)
