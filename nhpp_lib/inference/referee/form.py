"""Faults that need no statistics, or next to none: range, order, ties and dead spots."""

import numpy as np
import scipy

from nhpp_lib._arguments import Floats, Mask
from nhpp_lib.batch import Batch, path_labels, sort_into_paths
from nhpp_lib.inference.referee.flattening import has_neighbour
from nhpp_lib.inference.referee.law import Law, Resolution
from nhpp_lib.inference.referee.tails import NOTHING, Outcome, strongest, surplus_pvalue
from nhpp_lib.inference.referee.trial import Trial
from nhpp_lib.inference.referee.wording import point_text, share_of_paths
from nhpp_lib.windows.base import Window

EVENTS_COMPARED = 20_000


def paths_with(batch: Batch, marked: Mask) -> int:
    return int(np.count_nonzero(batch.select(marked).counts))


def steps(batch: Batch) -> Floats:
    """The time from each event to the next in its path; infinite for the last."""
    last = np.diff(path_labels(batch), append=len(batch)) > 0
    return np.where(last, np.inf, np.diff(batch.events, append=0))


def tidy(law: Law, sample: Batch, blur: Resolution) -> tuple[Batch, list[str]]:
    """Return the paths in proper form, and a finding for each repair."""
    if law.setting == "space":
        return _tidy_points(sample, law.window, blur)
    return _tidy_times(sample, law.a, law.b, blur)


def _tidy_times(batch: Batch, a: float, b: float, blur: Resolution) -> tuple[Batch, list[str]]:
    findings, times, gaps = [], batch.events, steps(batch)
    backwards = gaps < -blur.tolerance
    if backwards.any():
        first = backwards.argmax()
        findings.append(
            f"{share_of_paths(paths_with(batch, backwards), len(batch))} is out of order, as "
            f"where {times[first]:.6g} comes before {times[first + 1]:.6g}; sort the times, and "
            "make sure that they are times and not gaps"
        )
    early, late = times < a - blur.tolerance, times > b + blur.tolerance
    for outside, place, advice in (
        (early, f"before the start, {a:.10g}", "start the clock there"),
        (late, f"after the end, {b:.10g}", "test each time against the end before you keep it"),
    ):
        if outside.any():
            findings.append(
                f"{share_of_paths(paths_with(batch, outside), len(batch))} has an event {place} "
                f"(such as {times[outside][0]:.10g}); {advice}"
            )
    kept = batch.select(~(early | late))
    if (gaps < 0).any():
        kept = sort_into_paths(kept.events, path_labels(kept), len(kept))
    return Batch(kept.events.clip(a, b), kept.counts), findings


def _tidy_points(sample: Batch, window: Window, blur: Resolution) -> tuple[Batch, list[str]]:
    points = sample.events.copy()
    outside = ~window.covers(points)
    # Rounding may put a point just over the edge.
    for shift in _along_axes(2 * blur.rounding):
        strays = np.flatnonzero(outside)
        rescued = strays[window.covers(points[strays] + shift)]
        points[rescued] += shift
        outside[rescued] = False
    tidied = Batch(points, sample.counts).select(~outside)
    if not outside.any():
        return tidied, []
    return tidied, [
        f"{share_of_paths(paths_with(sample, outside), len(sample))} has a point outside the "
        f"window, such as {point_text(points[outside][0])}; check the order and the range of "
        "the coordinates, and keep only the points inside"
    ]


def at_start(trial: Trial) -> Outcome:
    law, sample, blur = trial.law, trial.sample, trial.blur
    found = paths_with(sample, sample.events == law.a)
    if not found:
        return NOTHING
    # An event just after the start may be rounded down to it.
    chance = -np.expm1(-law.mass_until(law.a + blur.tolerance)[0])
    return Outcome(
        scipy.stats.binom.sf(found - 1, len(sample), chance),
        f"{share_of_paths(found, len(sample))} starts with an event at {law.a:.10g}; "
        "the start is not an event, so leave it out",
    )


def duplicates(trial: Trial) -> Outcome:
    """Test for a time that occurs twice in one path."""
    law, sample, blur = trial.law, trial.sample, trial.blur
    paths, twice = len(sample), steps(sample) == 0
    found = paths_with(sample, twice)
    if not found:
        return NOTHING
    close = paths_with(law.reference, steps(law.reference) <= blur.tolerance)
    return Outcome(
        surplus_pvalue(found, paths, close, paths),
        f"{share_of_paths(found, paths)} has two events at the same time (such as "
        f"{sample.events[twice][0]:.10g}); do not round times, and record each event once",
    )


def repeated_values(trial: Trial) -> Outcome:
    """Test for values that recur exactly more often than correct ones come close to each other."""
    ours, theirs = (_draw_events(batch, trial) for batch in (trial.sample, trial.law.reference))
    theirs = theirs[:, : max(ours.shape[1], 1000)]
    outcomes = []
    for values, correct, tolerance in zip(ours, theirs, trial.blur.tolerance, strict=True):
        tied = has_neighbour(values, 0).sum()
        if not tied:
            outcomes.append(NOTHING)
            continue
        # Counting the sample's near misses for the reference can only raise the p-value.
        close = has_neighbour(np.concatenate((values, correct)), tolerance).sum() - tied
        pvalue = surplus_pvalue(tied, len(values), close, len(correct))
        distinct, repeats = np.unique(values, return_counts=True)
        outcomes.append(
            Outcome(
                pvalue,
                f"exactly the same values, such as {distinct[repeats.argmax()]:.10g}, come up "
                "again and again; do not round events, clip them, copy them or step along a grid",
            )
        )
    return strongest(outcomes)


def repeated_paths(sample: Batch) -> str | None:
    """Return a finding if copies of whole paths are what explains the repeated values."""
    filled = [path for path in sample if len(path)]
    distinct = {path.tobytes(): path.size for path in filled}
    if len(distinct) == len(filled):
        return None
    size = sum(distinct.values())
    other_ties = size - len(np.unique(sample.events))
    if other_ties > 0.1 * min(size, sample.events.size - size):
        return None
    repeats = f"{len(filled) - len(distinct):,} of {len(sample):,} calls repeat an earlier path"
    return (
        "every call returns the same path" if len(distinct) == 1 else repeats
    ) + "; draw every random number from the rng that is passed in, and do not seed or store it"


def dead_times(trial: Trial) -> Outcome:
    law, dead, tolerance = trial.law, trial.times, trial.blur.tolerance
    if law.a == law.b:
        return NOTHING
    for shift in (0, -tolerance, tolerance):
        dead = dead[law.rate((dead + shift).clip(np.nextafter(law.a, law.b), law.b)) <= 0]
    nearby = law.mass_until(dead + tolerance) - law.mass_until(dead - tolerance)
    dead = dead[nearby <= 1e-12 * law.change.total]
    return _dead(len(dead), f"t = {dead[len(dead) // 2]:.6g}") if len(dead) else NOTHING


def dead_points(trial: Trial) -> Outcome:
    law, points = trial.law, trial.sample.events
    dead = points[law.rate(*points.T) <= 0]
    for shift in _along_axes(trial.blur.tolerance):
        nearby = np.where(law.window.covers(dead + shift)[:, None], dead + shift, dead)
        dead = dead[law.rate(*nearby.T) <= 0]
    return _dead(len(dead), point_text(dead[0])) if len(dead) else NOTHING


def _dead(found: int, example: str) -> Outcome:
    return Outcome(
        0.0,
        f"there are events where the rate is zero ({found:,} in all, such as {example}); "
        "none can happen there",
    )


def _draw_events(batch: Batch, trial: Trial) -> Floats:
    """Independent events, a row for each axis. With history, that means one from each path."""
    if trial.law.setting == "history":
        filled = batch.counts[batch.counts > 0]
        picks = (filled.cumsum() - 1 - trial.rng.integers(filled))[:EVENTS_COMPARED]
    else:
        picks = trial.rng.choice(len(batch.events), min(len(batch.events), EVENTS_COMPARED), False)
    return np.atleast_2d(batch.events.T)[:, picks.astype(np.intp)]


def _along_axes(steps: Floats) -> Floats:
    return np.concatenate((np.diag(steps), -np.diag(steps)))
