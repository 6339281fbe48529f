"""What every check is given."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.batch import Batch
from nhpp_lib.inference.referee.flattening import Flattened, along_curve, flatten
from nhpp_lib.inference.referee.law import Law, Resolution

# Past so many points, only some of the paths are sorted in space.
SORTED_POINTS = 300_000


@dataclass(frozen=True)
class Trial:
    """A tidied sample and its law, with what several checks of a Poisson process derive from it."""

    law: Law
    sample: Batch
    blur: Resolution
    rng: np.random.Generator

    @cached_property
    def times(self) -> Floats:
        """The events of all the paths together, in order."""
        return np.sort(self.sample.events)

    @cached_property
    def some(self) -> Batch:
        """In space, the paths whose points are sorted."""
        paths = len(self.sample)
        most = paths * SORTED_POINTS // (len(self.law.reference.events) + paths)
        return first_paths(self.sample, max(most, paths // 6, 20))

    @cached_property
    def points(self) -> Floats:
        """The points of `some`, and then those of the same share of the control."""
        paths = len(self.some) * len(self.law.control) // len(self.sample)
        return np.concatenate((self.some.events, first_paths(self.law.control, paths).events))

    @cached_property
    def curve(self) -> Floats:
        return along_curve(self.points)

    @cached_property
    def flat(self) -> Flattened:
        """The paths without their rate, in the order of time or of a curve through the window."""
        if self.law.setting == "time":
            return flatten(self.sample, self.sample.events, self.rng)
        return flatten(self.some, self.curve[: len(self.some.events)], self.rng)


def first_paths(batch: Batch, paths: int) -> Batch:
    """As `batch[:paths]`, without a copy."""
    counts = batch.counts[:paths]
    return Batch(batch.events[: counts.sum()], counts)
