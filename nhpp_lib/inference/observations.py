"""What was observed: paths in time, the tally that a Poisson likelihood needs, or points."""

import math
from collections.abc import Iterator, ValuesView
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import scipy
from numpy.typing import NDArray

from nhpp_lib._arguments import Floats, Integers, Mask, finite_array, positive
from nhpp_lib.batch import Batch, one_path, sort_into_paths
from nhpp_lib.models.tables import increasing_times
from nhpp_lib.windows.base import Window, as_points
from nhpp_lib.windows.regions import as_region

# Less than this share of a clock's step is put down to floating point.
SLIVER = 1e-6


@dataclass(frozen=True, eq=False)
class Watch:
    """When events were looked for: `depth[i]` paths were watched on (edges[i], edges[i + 1]]."""

    edges: Floats
    depth: Integers

    @classmethod
    def over(cls, starts: Floats, ends: Floats) -> "Watch":
        if len(starts) == 1 and starts[0] < ends[0]:
            return cls(np.concatenate((starts, ends)), np.ones(1, dtype=np.intp))
        edges = np.unique(np.concatenate((starts, ends)))
        begun, over = (np.sort(times).searchsorted(edges[:-1], "right") for times in (starts, ends))
        return cls(edges, begun - over)

    @cached_property
    def span(self) -> tuple[float, float]:
        return float(self.edges[0]), float(self.edges[-1])

    @cached_property
    def pieces(self) -> tuple[Floats, Floats, Integers]:
        """The start, end and depth of each piece that was watched at all."""
        watched = self.depth > 0
        return self.edges[:-1][watched], self.edges[1:][watched], self.depth[watched]

    def exposure(self, until: Any = math.inf) -> Any:
        """The time watched before each of the times `until`, added over the paths."""
        totals = np.concatenate(([0], (self.depth * (self.edges[1:] - self.edges[:-1])).cumsum()))
        return np.interp(until, self.edges, totals)


@dataclass(frozen=True, eq=False)
class Tally:
    """The events of all paths together: `counts[i]` of them fell between `lo[i]` and `hi[i]`.

    An exact time is a bin of no width. Times, rounded times and counts then share one Poisson
    log-likelihood: the sum of count * log(mean rate in the bin), less the expected count, plus
    `constant`. Empty bins are left out. `at_start` marks the times at the start of their path.
    Counts that were given as such keep all their `edges`.
    """

    lo: Floats
    hi: Floats
    counts: Floats
    watch: Watch
    constant: float = 0.0
    at_start: Mask | bool = False
    edges: Floats | None = None

    @classmethod
    def of_bins(cls, lo: Floats, hi: Floats, counts: Floats, watch: Watch) -> "Tally":
        """Pool the counts of several paths, of which none may be 0."""
        constant = counts @ np.log(hi - lo) - scipy.special.gammaln(counts + 1).sum()
        order = np.lexsort((hi, lo))
        lo, hi = lo[order], hi[order]
        firsts = np.flatnonzero(np.diff([lo, hi], prepend=np.inf).any(axis=0))
        pooled = np.add.reduceat(counts[order], firsts)
        return cls(lo[firsts], hi[firsts], pooled, watch, float(constant))

    @property
    def exact(self) -> bool:
        return self.lo is self.hi

    @cached_property
    def count(self) -> int:
        return int(self.counts.sum())

    @property
    def flat_likelihood(self) -> float:
        """The log-likelihood of the best constant rate."""
        return self.count * (math.log(self.count / self.watch.exposure()) - 1) + self.constant


@dataclass(frozen=True, eq=False)
class Paths:
    """Sorted times, path by path. With a `resolution`, a time t stands for [t, t + resolution)."""

    times: Batch
    starts: Floats
    ends: Floats
    resolution: float = 0.0

    def __iter__(self) -> Iterator[tuple[Floats, float, float]]:
        return zip(self.times, self.starts.tolist(), self.ends.tolist(), strict=True)

    @property
    def count(self) -> int:
        return len(self.times.events)

    @cached_property
    def watch(self) -> Watch:
        return Watch.over(self.starts, self.ends)

    def for_events(self, values: NDArray[Any]) -> NDArray[Any]:
        """Given a value for each path, the values that belong to the events."""
        return values if len(values) == 1 else values.repeat(self.times.counts)

    @cached_property
    def gaps(self) -> Floats:
        """The time from each event to the next, which is inf if that is in another path."""
        gaps = self.times.events[1:] - self.times.events[:-1]
        if len(self.starts) > 1:
            firsts = self.times.counts.cumsum()
            gaps[firsts[(firsts > 0) & (firsts < self.count)] - 1] = math.inf
        return gaps

    def bins(self) -> tuple[Floats, Floats]:
        """The earliest and the latest that each event can have been."""
        times = self.times.events
        return (
            np.maximum(times, self.for_events(self.starts)),
            np.minimum(times + self.resolution, self.for_events(self.ends)),
        )

    @cached_property
    def tally(self) -> Tally:
        times = self.times.events
        if not self.resolution:
            at_start = times == self.for_events(self.starts)
            return Tally(times, times, np.ones(len(times)), self.watch, at_start=at_start)
        lo, hi = self.bins()
        firsts = np.flatnonzero(np.append(math.inf, self.gaps)[: len(lo)] > self.resolution / 2)
        counts = np.diff(firsts, append=len(lo)).astype(float)
        return Tally.of_bins(lo[firsts], hi[firsts], counts, self.watch)

    def at(self, times: Floats) -> "Paths":
        """The same paths with their events moved to these exact times, given in any order."""
        paths = len(self.starts)
        batch = one_path(times) if paths == 1 else Batch(times, self.times.counts)
        if (moved := Paths(batch, self.starts, self.ends)).gaps.min(initial=0) >= 0:
            return moved
        ordered = sort_into_paths(times, self.for_events(np.arange(paths)), paths)
        return Paths(ordered, self.starts, self.ends)

    def counted(self, edges: Floats, side: Literal["left", "right"] = "left") -> Tally:
        """The counts of all the paths in these bins. A rounded time is taken at mid-step."""
        bins = edges[1:-1].searchsorted(np.mean(self.bins(), axis=0), side)
        filled, counts = np.unique(bins, return_counts=True)
        return Tally(edges[filled], edges[filled + 1], counts.astype(float), self.watch)

    def read_in_steps(self, step: float) -> "Paths":
        """Take exact times for rounded ones. Any at the very end is kept, in the last step."""
        times = np.minimum(self.times.events, self.for_events(self.ends) - step / 2)
        return replace(self.at(times), resolution=step)

    def spread(self, rng: np.random.Generator | None = None) -> "Paths":
        """Exact times, drawn evenly within each step. Without `rng` they are always the same."""
        if not self.resolution:
            return self
        lo, hi = self.bins()
        shares = (rng or np.random.default_rng([self.count, 1])).random(len(lo))
        return self.at(hi - shares * (hi - lo))


@dataclass(frozen=True, eq=False)
class Points:
    """The points of one or more patterns, all observed in the same window."""

    events: Floats
    window: Window
    patterns: int

    @property
    def count(self) -> int:
        return len(self.events)


def observe(events: Any, where: Any, resolution: float | None = None) -> Paths | Points:
    """Check what a caller gave: one path or several, and where each was observed."""
    events, where = (
        list(x) if isinstance(x, Iterator | ValuesView) else x for x in (events, where)
    )
    if shared := not is_nested(where, 1):
        where = as_region(where)
    if not isinstance(where, Window):
        return _paths(events, where, shared, resolution)
    if resolution is not None:
        raise TypeError("resolution is the step of a clock, so it needs (a, b), not a window")
    several = isinstance(events, Batch) or is_nested(events, 2)
    patterns = []
    for i, pattern in enumerate(events if several else [events]):
        name = f"events[{i}]" if several else "events"
        patterns.append(as_points(name, pattern, where.dimension))
        if not (inside := where.covers(patterns[-1])).all():
            first = int(inside.argmin())
            raise _outside(inside, repr(where), f"{name}[{first}] = {patterns[-1][first].tolist()}")
    if not patterns:
        raise ValueError("there are no paths; give at least one, which may be empty")
    return Points(np.concatenate(patterns), where, len(patterns))


def observe_counts(counts: Any, edges: Any) -> Tally:
    """Check counts in bins, with a row for each path."""
    if np.ma.is_masked(counts):
        raise ValueError("some counts are masked; give only bins that were watched in every path")
    table, cuts = (
        finite_array("counts", counts),
        increasing_times("edges", finite_array("edges", edges)),
    )
    if table.ndim not in (1, 2) or table.shape[-1] != len(cuts) - 1 or not table.size:
        raise ValueError(
            f"{len(cuts)} edges make {len(cuts) - 1} bins, but counts has shape {table.shape}; "
            "give a count for each bin, or a row of them for each path, and both ends of every bin"
        )
    if len(bad := np.argwhere((table < 0) | (table % 1 != 0))):
        raise ValueError(
            f"counts{bad[0].tolist()} = {table[tuple(bad[0])]} is not a whole number of 0 or more; "
            "give numbers of events, not rates or averages"
        )
    table = np.atleast_2d(table)
    path, place = np.nonzero(table)
    watch = Watch(cuts[[0, -1]], np.array([len(table)]))
    tally = Tally.of_bins(cuts[place], cuts[place + 1], table[path, place], watch)
    return replace(tally, edges=cuts)


def is_nested(values: Any, depth: int) -> bool:
    """Whether this is a collection whose first item is empty, or has `depth` axes."""
    try:
        first = next(iter(np.asarray(values) if hasattr(values, "__array__") else values[:1]))
        return np.ndim(first) >= depth or np.size(first) == 0 or isinstance(first, Window)
    except (TypeError, ValueError, KeyError, StopIteration):
        return False


def _paths(events: Any, where: Any, shared: bool, resolution: float | None) -> Paths:
    if shared and getattr(events, "ndim", 1) > 1:
        raise ValueError(
            f"events must be a list of times, not an array of shape {events.shape}; points in "
            "space need a window such as Box in place of (a, b), and rows of paths list(events)"
        )
    several = isinstance(events, Batch) or is_nested(events, 1)
    if isinstance(events, Batch):
        times = Batch(_times("events", events.events), events.counts)
    elif several:
        times = Batch.from_paths(_times(f"events[{i}]", path) for i, path in enumerate(events))
    else:
        times = one_path(_times("events", events))
    if not len(times):
        raise ValueError("there are no paths; give at least one, which may be empty")
    starts, ends = np.full((len(times), 2), where).T if shared else _intervals(where, len(times))
    step = 0.0 if resolution is None else positive("resolution", resolution)
    given = Paths(times, starts, ends, step)
    _require_inside(given, several)
    paths = given.at(times.events)
    return _require_on_clock(replace(paths, resolution=step)) if step else paths


def _times(name: str, events: Any) -> Floats:
    times = finite_array(name, events)
    if times.ndim != 1:
        raise ValueError(
            f"{name} must be a list of times, not an array of shape {times.shape}; "
            "points in space need a window such as Box in place of (a, b)"
        )
    return times


def _intervals(where: Any, paths: int) -> Floats:
    if len(where) != paths:
        raise ValueError(
            f"there are {paths} path(s) but {len(where)} intervals; give one (a, b) for all, "
            "or a pair for each, as in list(zip(starts, ends))"
        )
    intervals: list[Any] = []
    for i, interval in enumerate(np.asarray(where) if hasattr(where, "__array__") else where):
        try:
            intervals.append(as_region(interval))
        except (TypeError, ValueError) as error:
            raise type(error)(f"for path {i}, {error}") from None
        if isinstance(intervals[-1], Window):
            raise TypeError("patterns in space must share one window; give it once, not in a list")
    return np.transpose(intervals)


def _require_inside(paths: Paths, several: bool) -> None:
    times, step = paths.times.events, paths.resolution
    if step:
        size = np.abs(paths.watch.edges).max()
        if step < 16 * math.ulp(size):
            raise ValueError(
                f"resolution = {step:g} is too fine for floats near {size:g}; leave it out"
            )
        lo, hi = paths.bins()
        inside = hi - lo > SLIVER * step + 2 * math.ulp(size)
    else:
        inside = (paths.for_events(paths.starts) <= times) & (times <= paths.for_events(paths.ends))
    if inside.all():
        return
    first, offsets = int(inside.argmin()), np.append(0, paths.times.counts.cumsum())
    path = offsets.searchsorted(first, "right") - 1
    region = f"[{paths.starts[path]:.12g}, {paths.ends[path]:.12g}]"
    culprit = f"[{first - offsets[path]}] = {times[first]}"
    if step:
        culprit += f", which stands for [{times[first]:.12g}, {times[first] + step:.12g})"
    if several:
        raise _outside(inside, "their intervals", f"events[{path}]{culprit}, outside {region}")
    raise _outside(inside, region, f"events{culprit}")


def _outside(inside: Mask, region: str, culprit: str) -> ValueError:
    return ValueError(
        f"{(~inside).sum()} of the {len(inside)} events lie outside {region}, the first being "
        f"{culprit}; give the whole region that was observed, in the events' unit, or leave "
        "those events out"
    )


def _require_on_clock(paths: Paths) -> Paths:
    steps = paths.gaps / paths.resolution
    # The allowance is for times that were printed with few digits, and for unequal months.
    if len(close := np.flatnonzero((steps > 0.01) & (steps < 0.75))):
        first, second = paths.times.events[close[0] : close[0] + 2]
        raise ValueError(
            f"the times {first:.12g} and {second:.12g} are less than a step apart, so they were "
            f"not recorded with resolution = {paths.resolution:g}; give the clock's step, in the "
            "unit of the times"
        )
    return paths
