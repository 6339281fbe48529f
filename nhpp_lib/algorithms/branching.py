"""The branching construction of a Hawkes process: immigrants, their children, and so on.

1. Draw the first generation: a Poisson process with the baseline as its rate, and the children
   that the history has still to bear.
2. Give each member of the latest generation a Poisson number of children.
3. Put each child an exponential delay after its parent, and discard those past the end.
4. If any remain, they are the next generation: return to step 2.
5. Sort the events of all the generations together.

Independent Poisson families are a Poisson total dealt to the parents at random, so a whole
generation is bred at once.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from nhpp_lib._arguments import Floats, Integers, check_event_limit
from nhpp_lib._numerics.paths import joined, placed_after
from nhpp_lib.algorithms.homogeneous import unit_rate_blocks, unit_rate_path
from nhpp_lib.batch import Batch, Sampler, one_path
from nhpp_lib.models.history.base import MarkovModel
from nhpp_lib.models.history.hawkes import Hawkes
from nhpp_lib.models.rate import Rate

# Fits in the cache. It also keeps the labels of a block's paths to 16 bits, which sort by radix.
BLOCK = 2**14
ROW = 64


def draw_immigrants(
    model: MarkovModel,
    baseline: Sampler,
    state: float,
    a: float,
    b: float,
    paths: int,
    rng: np.random.Generator,
    max_events: float,
) -> Batch:
    """The baseline's events, as times since `a`, unless they would lead to too many others."""
    if b < math.inf:
        model.check_size(model.least_mean(b - a, state), b - a, paths, max_events)
    immigrants = baseline(paths, rng, max_events)
    if a:
        immigrants.events -= a
    if b < math.inf and paths and isinstance(model, Hawkes) and isinstance(model.baseline, Rate):
        # A baseline that varies has no formula for the mean count; given its events, there is one.
        with np.errstate(over="ignore"):
            families = 1 + model.branching * model.descendants(b - a - immigrants.events)
            model.check_size(families.sum() / paths, b - a, paths, max_events)
    return immigrants


def branch(
    model: Hawkes,
    immigrants: Sampler,
    owed: float,
    a: float,
    b: float,
    paths: int,
    rng: np.random.Generator,
    max_events: float,
) -> Batch:
    forest, mean = Forest(model, owed, b - a, rng, max_events), model.least_mean(b - a, owed)
    if mean > 2 * BLOCK and not isinstance(model.baseline, Rate):
        # Steady immigrants are quicker drawn where they are needed, a stretch at a time.
        model.check_size(mean, b - a, paths, max_events)
        long = [forest.long_path(forest.steady_immigrants(), mean) for _ in range(paths)]
        return placed_after(a, joined(long), b)
    roots = immigrants(paths, rng, max_events)
    mean = max(mean, 2 * len(roots.events) / max(paths, 1), 1)
    if mean > 2 * BLOCK:
        return placed_after(a, joined([forest.long_path([path], mean) for path in roots]), b)
    if paths <= (together := max(int(BLOCK / mean), 1)):
        return placed_after(a, forest.short_paths(roots.events, roots.counts), b)
    starts = np.append(0, roots.counts.cumsum())
    blocks = [
        forest.short_paths(
            roots.events[starts[i] : starts[min(i + together, paths)]],
            roots.counts[i : i + together],
        )
        for i in range(0, paths, together)
    ]
    del roots  # Joining the blocks needs the room.
    return placed_after(a, joined(blocks), b)


@dataclass
class Forest:
    """Grows family trees on (0, span], with `max_events` to spend on all of them."""

    model: Hawkes
    owed: float
    span: float
    rng: np.random.Generator
    max_events: float
    grown: int = 0

    @cached_property
    def reach(self) -> float:
        """The share of delays that are shorter than the span. No others are drawn."""
        return -math.expm1(-self.model.decay * self.span)

    def short_paths(self, immigrants: Floats, counts: Integers) -> Batch:
        """Several paths at once, each event labelled with its path."""
        rng, paths = self.rng, np.arange(len(counts), dtype=np.uint16)
        generations, labels = [immigrants], [paths.repeat(counts)]  # step 1
        if self.owed:
            heirs = rng.poisson(self.owed * self.reach, len(paths)).astype(np.intp)
            generations[0] = np.append(immigrants, self._delays(heirs.sum()))
            labels[0] = np.append(labels[0], paths.repeat(heirs))
        while len(latest := generations[-1]):  # step 4
            self._count(latest)
            births = rng.poisson(self.model.branching * self.reach * len(latest))  # step 2
            parents = rng.integers(len(latest), size=births, dtype=np.intp)
            children = latest.take(parents) + self._delays(births)  # step 3
            inside = children <= self.span
            generations.append(children[inside])
            labels.append(labels[-1].take(parents[inside]))
        times, label = np.concatenate(generations), np.concatenate(labels)
        if len(paths) == 1:
            return one_path(np.sort(times))
        order = times.argsort()  # step 5
        order = order.take(label.take(order).argsort(kind="stable"))
        return Batch(times.take(order), np.bincount(label, minlength=len(paths)))

    def long_path(self, immigrants: Iterable[Floats], mean_count: float) -> Batch:
        """The same steps for one path, a generation after another in one array.

        Sorting would be most of the cost. So parents breed in order, which leaves their children
        nearly in order, and the stable sort, which merges sorted runs, has little left to do.
        """
        heirs = np.sort(self._delays(self.rng.poisson(self.owed * self.reach)))
        events, start, end = np.empty(int(1.02 * mean_count) + BLOCK), 0, 0
        for times in chain(immigrants, [heirs]):
            events = _with_room(events, end, len(times))
            events[end : end + len(times)], end = times, end + len(times)
        fertility = self.model.branching * self.reach
        while start < end:
            self._count(events[start:end])
            born = end
            for first in range(start, end, BLOCK):
                parents = events[first : min(first + BLOCK, end)]
                picks = unit_rate_path(fertility * len(parents), self.rng) / fertility
                events = _with_room(events, born, len(picks))
                children, born = events[born : born + len(picks)], born + len(picks)
                parents.take(picks.astype(np.intp), out=children, mode="clip")
                children += self._delays(len(picks))
                children[: len(picks) // ROW * ROW].reshape(-1, ROW).sort()
            _merge_runs(events[end:born])
            start, end = end, end + int(events[end:born].searchsorted(self.span, "right"))
        events.resize(end, refcheck=False)
        _merge_runs(events)
        return one_path(events)

    def steady_immigrants(self) -> Iterator[Floats]:
        for block in unit_rate_blocks(self.model.baseline * self.span, 1, self.rng):
            yield block.events / self.model.baseline

    def _delays(self, count: int) -> Floats:
        if self.reach == 1:
            return self.rng.exponential(1 / self.model.decay, count)
        return np.log1p(-self.reach * self.rng.random(count)) / -self.model.decay

    def _count(self, generation: Floats) -> None:
        """Refuse once these events, or the descendants that they promise, pass the limit."""
        self.grown += len(generation)
        promised = 0.0
        if self.model.branching > 1:
            with np.errstate(over="ignore"):
                each = self.model.descendants(self.span - generation)
                promised = self.model.branching * float(each.sum())
        check_event_limit(self.grown + promised, self.max_events)


def _merge_runs(times: Floats) -> None:
    """Sort in place. Non-negative floats order as their bits do, and integers compare faster."""
    times.view(np.int64).sort(kind="stable")


def _with_room(events: Floats, filled: int, more: int) -> Floats:
    if filled + more <= len(events):
        return events
    grown = np.empty((filled + more) * 5 // 4)
    grown[:filled] = events[:filled]
    return grown
