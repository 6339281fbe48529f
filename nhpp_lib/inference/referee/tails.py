"""P-values that are exact or conservative, however small the sample or far out the tail."""

from collections.abc import Iterable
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


def strongest(outcomes: Iterable[Outcome]) -> Outcome:
    """Make one test of several, by Bonferroni's inequality."""
    tests = list(outcomes) or [NOTHING]
    best = min(tests, key=lambda test: (test.pvalue, -test.deviance))
    return best._replace(pvalue=min(1.0, best.pvalue * len(tests)))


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
    tilts = TILTS / (np.sqrt((values - mean) ** 2 @ chances) or 1.0)
    cumulants = np.logaddexp.reduce(np.outer(tilts, values - mean) + np.log(chances), axis=1)
    exponents = draws * cumulants - tilts * (total - draws * mean)
    return min(1.0, 2 * float(np.exp(min(exponents.min(), 0))))


def symmetry_pvalue(differences: Values) -> Any:
    """Two-sided, for each row of independent differences that are as likely to have either sign."""
    size = np.linalg.norm(differences, axis=-1)
    score = np.abs(differences.sum(axis=-1)) / np.where(size > 0, size, 1)
    return np.minimum(1, 2 * SIGNS_OVER_NORMAL * scipy.special.ndtr(-score))


def stopped_poisson_pvalue(count: int, least: float, most: float) -> float:
    """Two-sided, for a process of rate 1 stopped at a time between `least` and `most`.

    It is Markov's bound for a stake of 1 spread over fair bets, so it allows any stopping rule.
    """
    log_wealth = BETS * count - np.where(BETS > 0, most, least) * np.expm1(BETS)
    return float(np.exp(min(np.log(len(BETS)) - np.logaddexp.reduce(log_wealth), 0)))
