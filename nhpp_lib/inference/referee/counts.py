"""Checks of the number of events in a path: its mean, its spread and its law."""

import numpy as np
import scipy

from nhpp_lib._arguments import Integers
from nhpp_lib.batch import path_labels
from nhpp_lib.inference.referee.flattening import Flattened
from nhpp_lib.inference.referee.ranges import Bounds, Ranges, against_formula
from nhpp_lib.inference.referee.tails import (
    NOTHING,
    Outcome,
    binomial_pvalue,
    poisson_pvalue,
    strongest,
    sum_pvalue,
    symmetry_pvalue,
)
from nhpp_lib.inference.referee.trial import Trial
from nhpp_lib.inference.referee.wording import amount, discrepancy
from nhpp_lib.models.time_change import CLOSED_FORM_TOLERANCE


def mean(trial: Trial) -> Outcome:
    law, counts = trial.law, trial.sample.counts
    paths, total = len(counts), counts.sum()
    if law.setting == "time":
        expected = law.change.total
        slack = CLOSED_FORM_TOLERANCE * (paths * expected)
        pvalue = poisson_pvalue(total, paths * expected - slack, paths * expected + slack)
    elif law.setting == "space":
        expected, scale = law.control.counts.mean(), paths / len(law.control)
        pvalue = binomial_pvalue(total, total + len(law.control.events), scale / (1 + scale))
    else:
        expected = law.reference.counts.mean()
        pvalue = symmetry_pvalue(counts - law.reference.counts)
    seen, variance = counts.mean(), counts.var()
    shown = (amount(seen), amount(expected))
    if shown[0] == shown[1]:
        shown = (f"{seen:.6g}", f"{expected:.6g}")
    # Counts that vary too much for a Poisson law could have the right mean after all.
    explained = variance > 1.2 * expected and (seen - expected) ** 2 < 16 * variance / paths
    return Outcome(
        pvalue,
        f"{discrepancy(seen, expected, 'points' if law.setting == 'space' else 'events')} overall: "
        f"a path has {shown[0]} on average, and should have "
        f"{'about ' * (law.setting != 'time')}{shown[1]}",
        echo=bool(explained) and law.setting != "history",
    )


def count_law(trial: Trial) -> Outcome:
    """Test that the number of events in a path has a Poisson law, of whatever mean."""
    flat, actual = trial.flat, trial.sample.counts
    if flat.paths < len(actual):
        flat = Flattened(path_labels(trial.sample), len(actual), trial.rng)
    if flat.mean == 0 or flat.paths == 1:
        return NOTHING
    counts = flat.scales[1].ravel()
    pvalue, ratio = dispersion(counts, flat.mean)
    if np.ptp(actual) == 0:
        spread = f"every path has the same number of events, {actual[0]:,}; draw a Poisson number"
    else:
        spread = (
            f"the number of events varies too {'much' if ratio > 1 else 'little'} from path to "
            f"path: its variance is {amount(actual.var(ddof=1))} and its mean is "
            f"{amount(actual.mean())}, but for a Poisson count the two are equal"
        )
    odd, chance = int(np.sum(counts % 2)), -np.expm1(-2 * flat.mean) / 2
    parity = Outcome(
        binomial_pvalue(odd, flat.paths, chance),
        discrepancy(odd, flat.paths * chance, "paths with an odd number of events"),
    )
    shape = strongest((_frequencies(counts, flat.mean), parity), shares=(0.9, 0.1)).framed(
        "the number of events in a path is not Poisson: for its mean there are {}"
    )
    # A wrong variance is the plainer thing to say, wherever it is the evident cause.
    plain = pvalue < 1e-6 or np.ptp(actual) == 0
    return strongest((Outcome(pvalue, spread), Outcome(shape.pvalue, spread) if plain else shape))


def _frequencies(counts: Integers, mean: float) -> Outcome:
    """Test how many paths have exactly k events, and how many have more, for some 32 values k."""
    values = _likely_counts(mean)
    tested = values[: -1 : 1 + len(values) // 32]
    exactly = np.column_stack((np.append(0, tested[1:]), tested + 1.0))
    ranges = Ranges.of([exactly, np.array([(k + 1, np.inf) for k in tested])])
    means = len(counts) * scipy.stats.poisson.cdf(ranges.edges - 1, mean)
    ordered = np.sort(counts).astype(np.float64)
    return against_formula(Bounds(ordered, ordered), ranges, means, _paths_with)


def _paths_with(lo: float, hi: float) -> str:
    if hi == np.inf:
        return f"paths with {lo:.0f} or more events"
    return f"paths with {'exactly' if hi == lo + 1 else f'{lo:.0f} to'} {hi - 1:.0f} events"


def _likely_counts(mean: float) -> Integers:
    reach = 5 * mean**0.5 + 3
    return np.arange(max(int(mean - reach), 0), int(mean + reach) + 1)


def dispersion(counts: Integers, mean: float) -> tuple[float, float]:
    """Return a p-value for the spread of Poisson counts, and their variance over their mean."""
    # Chernoff's bound needs a bounded score, so the counts are clipped far out in each tail.
    values = _likely_counts(mean)
    chances = np.diff(scipy.special.pdtr(values[:-1], mean), prepend=0, append=1)
    scores = (values - mean) ** 2 - values
    seen = np.bincount(counts.ravel().clip(values[0], values[-1]) - values[0], None, len(values))
    pvalue = sum_pvalue(float(seen @ scores), counts.size, scores, chances)
    return pvalue, float(counts.var() / max(counts.mean(), 1e-300))
