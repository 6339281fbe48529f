"""Thinning under a step bound, with a step floor to spare most evaluations of the rate.

1. Draw candidates at the rate of the bound. Its Λ is a straight line on each step, so carry a
   process of rate 1 through the inverse. (The book's box does this one gap at a time, when it
   rescales the part of a gap that runs over an edge.)
2. For each candidate t, draw U uniform on (0, 1). If U < floor(t) / bound(t), keep t.
3. Otherwise find λ(t), and keep t if U < λ(t) / bound(t).
"""

import math
from collections.abc import Iterator

import numpy as np

from nhpp_lib._arguments import Floats, Integers, check_thinning_limit
from nhpp_lib._numerics.steps import FEW_POINTS, StepBound, Steps
from nhpp_lib.algorithms.homogeneous import unit_rate_blocks, unit_rate_path
from nhpp_lib.batch import Batch, Block, gather_blocks, one_path, without


def thin_under_steps(
    bound: StepBound, paths: int, rng: np.random.Generator, max_events: float
) -> Batch:
    check_thinning_limit(paths, bound.total, bound.mean, max_events)
    steps = bound.steps_for(paths)
    if paths == 1 and bound.total < FEW_POINTS:
        return one_path(_short_path(steps, rng))
    return gather_blocks(_blocks(steps, paths, rng), paths, paths * bound.likely_count)


def _short_path(steps: Steps, rng: np.random.Generator) -> Floats:
    masses = unit_rate_path(steps.total, rng)
    candidates = steps.interpolate(masses)  # step 1
    u = rng.random(len(candidates))
    (doubtful,) = (u >= steps.least_sure_share).nonzero()  # step 2, with one share for all steps
    if not len(doubtful):
        return candidates
    step = steps.layout.find(masses[doubtful])
    rates = steps.rate_at(candidates[doubtful][None], step)
    return without(candidates, doubtful[u[doubtful] * steps.heights[step] >= rates])  # step 3


def _blocks(steps: Steps, paths: int, rng: np.random.Generator) -> Iterator[Block]:
    """The same for a long path, or for many, a block at a time."""
    ((a, b),) = steps.envelope.window.bounds
    slope, intercept = steps.inverse_lines
    for masses, first_path, ends in unit_rate_blocks(steps.total, paths, rng):
        step, candidates = steps.layout.find(masses), masses
        candidates *= slope.take(step, mode="clip")  # step 1, in place
        candidates += intercept.take(step, mode="clip")
        candidates.clip(math.nextafter(a, b), b, out=candidates)
        rejected = _rejected(steps, step, candidates, rng)
        yield Block(candidates, first_path, ends).without(rejected)


def _rejected(
    steps: Steps, step: Integers, candidates: Floats, rng: np.random.Generator
) -> Integers:
    """Return the indices of the candidates to reject, given the step of each."""
    # The first byte of U settles most candidates, and costs an eighth as much to draw.
    first = rng.integers(2**64, size=len(step) // 8 + 1, dtype=np.uint64).view(np.uint8)
    sure = steps.sure_bytes.take(step, mode="clip")
    (doubtful,) = (first[: len(step)] >= sure).nonzero()  # step 2
    u = (first[doubtful] + rng.random(len(doubtful))) / 256
    step = step[doubtful]
    rates = steps.rate_at(candidates[doubtful][None], step)
    return doubtful.compress(u * steps.heights[step] >= rates)  # step 3
