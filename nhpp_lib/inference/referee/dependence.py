"""Checks that events are independent of each other, and paths too, whatever the rate."""

import itertools
from collections.abc import Iterator

import numpy as np

from nhpp_lib._arguments import Integers
from nhpp_lib.inference.referee.counts import dispersion
from nhpp_lib.inference.referee.flattening import Flattened, flatten
from nhpp_lib.inference.referee.tails import (
    NOTHING,
    Outcome,
    binomial_pvalue,
    strongest,
    sum_pvalue,
)
from nhpp_lib.inference.referee.trial import Trial
from nhpp_lib.inference.referee.wording import amount, axis_name, between, discrepancy

LAGS = (1, 2, 3, 4)
STRIP_AXES = 3


def clustering(trial: Trial) -> Outcome:
    region = "intervals" if trial.law.setting == "time" else "patches"
    return _clustering(trial.flat, trial.sample.counts, region)


def strips(trial: Trial) -> Outcome:
    return strongest(
        _clustering(
            flatten(trial.some, column, trial.rng),
            trial.sample.counts,
            f"strips across the {axis_name(axis)} axis",
        )
        for axis, column in enumerate(trial.some.events.T[:STRIP_AXES])
    )


def _clustering(flat: Flattened, actual: Integers, region: str) -> Outcome:
    """Test the spread of the counts in cells of every size, and the number of close pairs."""
    # A fixed count evens out the cells too, and `count_law` says so more plainly.
    if flat.mean == 0 or np.ptp(actual) == 0:
        return NOTHING

    def outcome(pvalue: float, clustered: bool, detail: str) -> Outcome:
        fault = "come in clusters" if clustered else "are too evenly spaced"
        return Outcome(
            pvalue, f"the events of a path {fault}, so they are not independent: {detail}"
        )

    outcomes = []
    for cells, counts in list(flat.scales.items())[1:]:
        pvalue, ratio = dispersion(counts, flat.mean / cells)
        detail = (
            f"in {region} that hold {amount(flat.mean / cells)} events on average, the variance "
            f"of the count is {ratio:.3g} times its mean, and should equal it"
        )
        outcomes.append(outcome(pvalue, ratio > 1, detail))
    # For any one lag, the matches are independent trials with chance 1 / paths.
    labels = flat.labels
    if len(labels) > 1:
        matches = int(np.count_nonzero(labels[1:] == labels[:-1]))
        expected = (len(labels) - 1) / flat.paths
        pvalue = binomial_pvalue(matches, len(labels) - 1, 1 / flat.paths)
        detail = "there are " + discrepancy(matches, expected, "very close pairs")
        outcomes.append(outcome(pvalue, bool(matches > expected), detail))
    return strongest(outcomes)


def correlation(first: Integers, second: Integers) -> tuple[float, bool]:
    """Test two tables of Poisson counts; return a p-value, and whether they rise together.

    If they are independent, each event of `second` lands in a cell at random. Its score is the
    count of `first` in that cell.
    """
    tally, events = np.bincount(first.ravel()), int(second.sum())
    scores, chances = np.flatnonzero(tally), tally[tally > 0] / first.size
    total = float(np.vdot(first.astype(np.float64), second))
    return sum_pvalue(total, events, scores, chances), bool(total > events * (scores @ chances))


def between_regions(trial: Trial) -> Outcome:
    """Test for correlation between separate parts of a path."""
    law, flat = trial.law, trial.flat

    def name(*shares: float) -> str:
        if law.setting == "space":
            return "in two parts of the window"
        ends = np.concatenate(([law.a], trial.times, [law.b]))
        edges = ends[(np.array(shares) * (len(ends) - 1)).astype(np.intp)]
        return f"{between('t', *edges[:2])} and {between('t', *edges[2:])}"

    def outcomes() -> Iterator[Outcome]:
        for cells in (2, 4, 8):
            counts = flat.scales[cells].T
            pairs = list(itertools.combinations(range(cells), 2))
            # Only the worst pair is tested, but every pair takes its share of the level.
            covariances = np.cov(counts)
            _, i, j = max((abs(covariances[i, j]), i, j) for i, j in pairs)
            pvalue, positive = correlation(counts[i], counts[j])
            yield Outcome(
                pvalue * len(pairs),
                f"the counts {name(*np.array([i, i + 1, j, j + 1]) / cells)} are "
                f"{_sign(positive)} correlated, but in a Poisson process they are independent",
            )

    return strongest(outcomes()) if flat.mean > 0 and flat.paths > 1 else NOTHING


def between_paths(trial: Trial) -> Outcome:
    """Test for correlation between each path and the next few."""
    scales = trial.flat.scales
    tests = (
        correlation(scales[cells][earlier], scales[cells][later])
        for cells in (1, 4, max(scales))
        for earlier, later in nearby_calls(trial.flat.paths)
    )
    return strongest(Outcome(pvalue, remembered(positive)) for pvalue, positive in tests)


def nearby_calls(paths: int) -> Iterator[tuple[Integers, Integers]]:
    """Yield the pairs (k, k + lag), in sets that each use no path twice."""
    for lag in LAGS:
        earlier = np.arange(paths - lag)
        even = earlier // lag % 2 == 0
        yield from ((k, k + lag) for k in (earlier[even], earlier[~even]) if len(k))


def remembered(positive: bool) -> str:
    return (
        f"the paths from nearby calls are {_sign(positive)} correlated; "
        "keep nothing from one call to the next, and draw fresh random numbers each time"
    )


def _sign(positive: bool) -> str:
    return "positively" if positive else "negatively"
