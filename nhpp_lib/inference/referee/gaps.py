"""Checks of paths on a clock that should make them Poisson processes of rate 1.

Laid end to end, such paths form one process of rate 1, so no gap is lost at the end of a path. A
number of its gaps that is fixed beforehand are independent exponentials, even if, as with history,
the length of the whole depends on them.
"""

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.batch import path_labels
from nhpp_lib.inference.referee.ranges import Bounds, against_formula, every_size
from nhpp_lib.inference.referee.tails import (
    NOTHING,
    Outcome,
    binomial_pvalue,
    stopped_poisson_pvalue,
    strongest,
)
from nhpp_lib.inference.referee.trial import Trial, first_paths
from nhpp_lib.inference.referee.wording import discrepancy
from nhpp_lib.models.history.base import HistoryModel

# Only the first paths are rescaled; fewer with history, as a compensator may need quadrature.
RESCALED_EVENTS = 200_000
MOST_PATHS, MOST_EVENTS = 200, 5000


def rescaled_gaps(trial: Trial) -> Outcome:
    law, total = trial.law, trial.law.change.total
    paths = max(int(RESCALED_EVENTS / max(total, 1)), len(trial.sample) // 8, 1)
    first = first_paths(trial.sample, paths)
    early, at, late = (law.mass_until(first.events + k * trial.blur.tolerance) for k in (-1, 0, 1))
    end = total * len(first)
    gaps = first_gaps(end, at + total * path_labels(first), late - early, end, trial.rng)
    return strongest((gap_law(gaps, "times the local mean gap"), gap_memory(gaps)))


def spacings(trial: Trial) -> Outcome:
    flat, end = trial.flat, trial.flat.paths * trial.flat.mean
    times = np.sort(flat.labels + flat.positions) * flat.mean
    return Outcome(
        gap_law(first_gaps(end, times, np.zeros(len(times)), end, trial.rng), "").pvalue,
        "the distances between neighbouring points of a path are wrong, so the points "
        "are not independent; place each one without regard to the others",
    )


def compensated_gaps(trial: Trial) -> Outcome:
    """Lay the paths end to end on the compensator's clock, and test their count and their gaps."""
    model, a, b, tolerance = (
        trial.law.model,
        trial.law.a,
        trial.law.b,
        float(trial.blur.tolerance[0]),
    )
    times, doubts, end, events = [], [], 0.0, 0
    for whole in trial.sample[:MOST_PATHS]:
        path = whole[: MOST_EVENTS - events]
        events += len(path)
        stop = b if events < MOST_EVENTS else path[-1]
        asked = np.concatenate((path - tolerance, path, path + tolerance, [stop]))
        asked, index = np.unique(asked.clip(a, stop), return_inverse=True)
        try:
            mass = model.compensator(asked, path, a)[index]
        except (ValueError, ArithmeticError):
            # The model need not be defined after a history that it cannot produce.
            return NOTHING
        if not np.isfinite(mass).all():
            return NOTHING
        before, at, after = mass[:-1].reshape(3, len(path))
        for suspect in np.flatnonzero(after == before)[:1]:
            if _is_impossible(model, path[: suspect + 1], a, b, tolerance):
                return Outcome(
                    0.0,
                    f"a path has an event at t = {path[suspect]:.6g}, where its history makes "
                    "the intensity zero; none can happen there",
                )
        times.append(end + at)
        doubts.append(after - before)
        end += mass[-1]
        if events == MOST_EVENTS:
            break
    doubt = np.concatenate(doubts)
    expected = min(trial.law.reference.counts[:MOST_PATHS].sum(), MOST_EVENTS)
    gaps = first_gaps(expected, np.concatenate(times), doubt, end, trial.rng)
    total = Outcome(
        stopped_poisson_pvalue(events, max(end - doubt.sum(), 0), end + doubt.sum()),
        f"{discrepancy(events, end)} for the intensity that the paths' own histories give; "
        "check how the sampler updates the intensity",
    )
    unit = "on the clock of the compensator, where the mean gap is 1"
    return strongest((total, gap_law(gaps, unit), gap_memory(gaps)))


def _is_impossible(model: HistoryModel, path: Floats, a: float, b: float, tolerance: float) -> bool:
    """Whether the intensity is zero all round the last event of `path`."""
    nearby = (path[-1] + tolerance * np.array([-2, 0, 2])).clip(np.nextafter(a, b), b)
    return not model.intensity(nearby, path[:-1], start=a).any()


def first_gaps(
    expected: float, times: Floats, doubt: Floats, end: float, rng: np.random.Generator
) -> Bounds:
    """As many gaps as are `expected`, from `times` in (0, `end`] that may be out by `doubt`."""
    wanted = int(expected) + 1
    missing = max(wanted - len(times), 0)
    # The wait has no memory, so fresh exponentials can carry the process on past its end.
    gaps = np.diff(np.append(times, end + rng.standard_exponential(missing).cumsum()), prepend=0)
    doubt = np.concatenate(([0], doubt, np.zeros(missing)))
    slack = doubt[:-1] + doubt[1:]
    return Bounds((gaps - slack)[:wanted], (gaps + slack)[:wanted])


def gap_law(gaps: Bounds, unit: str) -> Outcome:
    """Test the number of gaps in ranges of every size."""

    def words(lo: float, hi: float) -> str:
        length = f"between {lo:.2g} and {hi:.2g}" if lo else f"shorter than {hi:.2g}"
        return f"gaps {f'longer than {lo:.2g}' if hi == np.inf else length} {unit}"

    shares = every_size(len(gaps.least))
    ranges = shares.at(lambda share: -np.log1p(-share))
    ordered = Bounds(np.sort(gaps.least), np.sort(gaps.most))
    outcome = against_formula(ordered, ranges, len(gaps.least) * shares.edges, words)
    return outcome.framed("the gaps have the wrong law: there are {}")


def gap_memory(gaps: Bounds) -> Outcome:
    """Test how often successive gaps lie on the same side of the median: a fair coin."""
    side = (gaps.least > np.log(2)).astype(int) - (gaps.most < np.log(2))
    products = side[1:] * side[:-1]
    trials = len(products)
    alike = np.clip(trials // 2, np.sum(products > 0), np.sum(products >= 0))
    return Outcome(
        binomial_pvalue(alike, trials, 0.5),
        f"a long gap is too often followed by a {'long' if 2 * alike > trials else 'short'} one; "
        "use a fresh random number for each gap",
    )
