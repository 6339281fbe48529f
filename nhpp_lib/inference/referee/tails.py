"""P-values that are exact or conservative, however small the sample or far out the tail."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy

from nhpp_lib._arguments import Floats, Integers

Values: TypeAlias = Floats | Integers

# The greatest ratio of a tail of a sum of weighted random signs to the normal tail
# (Bentkus and Dzindzalieta, Bernoulli 21, 2015), rounded up.
SIGNS_OVER_NORMAL = 3.18
TILTS = np.outer([1, -1], np.geomspace(1e-3, 30, 48)).ravel()
BETS = np.outer([1, -1], np.geomspace(2e-3, 16, 14)).ravel()


class Outcome(NamedTuple):
    """A test's p-value, and what to say if it is too small.

    Among p-values too small to tell apart, the greatest `deviance` marks the most telling test.
    An `echo` may be the side effect of another fault, so it is not said beside one.
    """

    pvalue: float
    sentence: str
    deviance: float = 0.0
    echo: bool = False

    def framed(self, frame: str) -> "Outcome":
        """Put the sentence in place of the braces in `frame`."""
        return self._replace(sentence=frame.format(self.sentence))


NOTHING = Outcome(1.0, "")


def strongest(outcomes: Iterable[Outcome], shares: Sequence[float] = ()) -> Outcome:
    """Make one test of several, by Bonferroni's inequality, with equal `shares` by default."""
    tests = list(outcomes) or [NOTHING]
    shares = shares or [1 / len(tests)] * len(tests)
    scaled = (x._replace(pvalue=x.pvalue / share) for x, share in zip(tests, shares, strict=True))
    best = min(scaled, key=lambda test: (test.pvalue, -test.deviance))
    return best._replace(pvalue=min(1.0, best.pvalue))


def poisson_pvalue(count: Any, least: Any, most: Any) -> Any:
    """Two-sided, for a Poisson count whose mean lies between `least` and `most`."""
    law = scipy.stats.poisson
    return np.minimum(1, 2 * np.minimum(law.cdf(count, least), law.sf(count - 1, most)))


def binomial_pvalue(count: Any, trials: Any, chance: Any) -> Any:
    """Two-sided, for a binomial count."""
    below = scipy.special.betainc(np.maximum(trials - count, 1), count + 1, 1 - chance)
    above = scipy.special.betainc(np.maximum(count, 1), trials - count + 1, chance)
    tail = np.minimum(np.where(count < trials, below, 1), np.where(count > 0, above, 1))
    return np.minimum(1, 2 * tail)


def surplus_pvalue(marked: int, size: int, other_marked: int, other_size: int) -> float:
    """Fisher's exact test that the first of two samples has too many marked members."""
    return float(
        scipy.stats.hypergeom.sf(marked - 1, size + other_size, marked + other_marked, size)
    )


def sum_pvalue(total: float, draws: int, values: Values, chances: Floats) -> float:
    """Two-sided, by Chernoff's bound, for a sum of independent draws from a table of values."""
    mean = values @ chances
    centred = values - mean
    tilts = TILTS / (np.sqrt(centred**2 @ chances) or 1.0)
    cumulants = _log_sum_exp(np.outer(centred, tilts) + np.log(chances)[:, None])
    exponents = draws * cumulants - tilts * (total - draws * mean)
    return min(1.0, 2 * float(np.exp(min(exponents.min(), 0))))


def symmetry_pvalue(differences: Values) -> float:
    """Two-sided, for independent differences that are each as likely to have either sign."""
    score = abs(differences.sum()) / (np.linalg.norm(differences) or 1.0)
    return min(1.0, 2 * SIGNS_OVER_NORMAL * scipy.special.ndtr(-score))


def stopped_poisson_pvalue(count: int, least: float, most: float) -> float:
    """Two-sided, for a process of rate 1 stopped at a time between `least` and `most`.

    It is Markov's bound for a stake of 1 spread over fair bets, so it allows any stopping rule.
    """
    log_wealth = BETS * count - np.where(BETS > 0, most, least) * np.expm1(BETS)
    return float(np.exp(min(np.log(len(BETS)) - _log_sum_exp(log_wealth), 0)))


def _log_sum_exp(exponents: Floats) -> Floats:
    # SciPy's logsumexp spends far longer on its arguments than on tables of this size.
    peak = exponents.max(axis=0)
    return peak + np.log(np.exp(exponents - peak).sum(axis=0))
