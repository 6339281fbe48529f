"""Checks that events in time follow the shape of the rate."""

from collections.abc import Iterator

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.inference.referee.counts import dispersion
from nhpp_lib.inference.referee.ranges import Bounds, against_formula, every_size
from nhpp_lib.inference.referee.tails import NOTHING, Outcome, binomial_pvalue, strongest
from nhpp_lib.inference.referee.trial import Trial
from nhpp_lib.inference.referee.wording import between, discrepancy
from nhpp_lib.models.time_change import CLOSED_FORM_TOLERANCE

FINE_CELLS = 1024


def shape(trial: Trial) -> Outcome:
    """Test where the events fall, given their number."""
    law, times, paths = trial.law, trial.times, len(trial.sample)
    total = law.change.total
    if total == 0 or len(times) == 0:
        return NOTHING
    blurred = Bounds(times - trial.blur.rounding, times + trial.blur.rounding)

    def by_mass(shares: Floats) -> Floats:
        inner = law.change.inverse(total * shares[1:-1]).clip(law.a, law.b)
        return np.concatenate(([law.a], inner, [law.b]))

    def by_clock(shares: Floats) -> Floats:
        return law.a + (law.b - law.a) * shares

    return strongest(
        against_formula(
            blurred,
            ranges,
            paths * law.mass_until(ranges.edges),
            lambda lo, hi: f"events {between('t', lo, hi)}",
            CLOSED_FORM_TOLERANCE,
        )
        for ranges in map(every_size(paths * total, finest=256).at, (by_mass, by_clock))
    ).framed("{}; the events do not follow the shape of the rate")


def patterns(trial: Trial) -> Outcome:
    """Test for a fault that is too small in any one place, but recurs in many."""
    return strongest(_patterns(trial))


def _patterns(trial: Trial) -> Iterator[Outcome]:
    law, blur, times, paths = trial.law, trial.blur, trial.times, len(trial.sample)
    total, events = law.change.total, len(times)
    if total == 0 or events == 0:
        return
    inner = law.change.inverse(total * np.arange(1, FINE_CELLS) / FINE_CELLS)
    edges = np.concatenate(([law.a], inner.clip(law.a, law.b), [law.b]))
    early, late = (law.mass_until(edges + k * blur.rounding) / total for k in (-1, 1))
    error = np.abs(np.array([early, late]) * FINE_CELLS - np.arange(FINE_CELLS + 1)).max()
    if error**2 * paths * total > 1e-3:
        return  # Rounding keeps the cells from having equal means.
    seen = np.diff(times.searchsorted(edges[1:-1], "right"), prepend=0, append=events)
    height = -np.log(np.diff(edges))
    for measure, ends in (
        (np.gradient(height), ("falling", "rising")),
        (height, ("low", "high")),
    ):
        if np.ptp(measure) < 1e-4:
            continue
        for end, ranked in zip(ends, (measure, -measure), strict=True):
            for parts in (2, 4, 16):
                found = seen[np.argsort(ranked)[: FINE_CELLS // parts]].sum()
                yield Outcome(
                    binomial_pvalue(found, events, 1 / parts),
                    f"{discrepancy(found, events / parts)} where the rate is {end}; "
                    "check that each event is judged by the rate at its own time",
                )
    for cells in (FINE_CELLS // 16, FINE_CELLS // 4, FINE_CELLS):
        counts = seen.reshape(cells, -1).sum(axis=1)
        pvalue, ratio = dispersion(counts, paths * total / cells)
        yield Outcome(
            pvalue,
            "the events stray from the rate in many short stretches; use the rate itself, "
            "not a coarse table of it"
            if ratio > 1
            else "the events, taken all together, are spread more evenly than chance allows; "
            "draw independent random numbers",
        )
