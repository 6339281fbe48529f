"""Checks of a model with history, which pair each of the sampler's paths with a correct one.

If the sampler is right, any difference between the two is as likely to have one sign as the other.
"""

from collections.abc import Callable

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.batch import Batch, path_labels
from nhpp_lib.inference.referee.dependence import nearby_calls, remembered
from nhpp_lib.inference.referee.ranges import against_paths, every_size, quantiles
from nhpp_lib.inference.referee.tails import NOTHING, Outcome, strongest, symmetry_pvalue
from nhpp_lib.inference.referee.trial import Trial
from nhpp_lib.inference.referee.wording import amount, between

# No range has an edge within this many tolerances of zero, where rounding piles values up.
CLEARANCE = 100


def times(trial: Trial) -> Outcome:
    return _compare(trial, lambda batch: batch, "events", trial.law.a)


def gaps(trial: Trial) -> Outcome:
    def lengths(batch: Batch) -> Batch:
        first = np.diff(path_labels(batch), prepend=-1) > 0
        return Batch(
            batch.events - np.where(first, trial.law.a, np.roll(batch.events, 1)), batch.counts
        )

    return _compare(trial, lengths, "gaps of length")


def first_waits(trial: Trial) -> Outcome:
    a, b = trial.law.a, trial.law.b
    waits = _one_each(lambda path: (path[0] if len(path) else b) - a)
    return _compare(trial, waits, "paths whose wait for the first event is")


def last_silences(trial: Trial) -> Outcome:
    a, b = trial.law.a, trial.law.b
    silences = _one_each(lambda path: b - (path[-1] if len(path) else a))
    return _compare(trial, silences, "paths that end with a silence of length")


def spread(trial: Trial) -> Outcome:
    ours, theirs = _centred_counts(trial)
    seen, expected = trial.sample.counts.var(), trial.law.reference.counts.var()
    return Outcome(
        symmetry_pvalue(abs(ours) - abs(theirs)),
        f"the number of events varies too {'much' if seen > expected else 'little'} from path to "
        f"path: its variance is {amount(seen)}, and should be about {amount(expected)}",
    )


def between_paths(trial: Trial) -> Outcome:
    ours, theirs = _centred_counts(trial)
    excesses = (
        ours[k] * ours[later] - theirs[k] * theirs[later] for k, later in nearby_calls(len(ours))
    )
    return strongest(Outcome(symmetry_pvalue(x), remembered(x.sum() > 0)) for x in excesses)


def _centred_counts(trial: Trial) -> tuple[Floats, Floats]:
    ours, theirs = trial.sample.counts, trial.law.reference.counts
    centre = (ours.mean() + theirs.mean()) / 2
    return ours - centre, theirs - centre


def _one_each(value: Callable[[Floats], float]) -> Callable[[Batch], Batch]:
    return lambda batch: Batch(np.array(list(map(value, batch))), np.ones(len(batch), np.intp))


def _compare(
    trial: Trial, values: Callable[[Batch], Batch], things: str, origin: float = 0
) -> Outcome:
    """Test, path against path, the share of the values that falls in ranges of every size."""
    ours, theirs = values(trial.sample), values(trial.law.reference)
    pooled = np.concatenate((ours.events, theirs.events))
    if not len(pooled):
        return NOTHING

    def edges(shares: Floats) -> Floats:
        least = origin + CLEARANCE * trial.blur.tolerance[0]
        return np.append(origin, quantiles(pooled, shares[1:]).clip(least))

    name = "t" if things == "events" else ""
    ranges = every_size(len(pooled) / 2).at(edges)
    return against_paths(ours, theirs, ranges, lambda lo, hi: f"{things} {between(name, lo, hi)}")
