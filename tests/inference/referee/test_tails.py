"""Each bound against the exact tail that it bounds, out to where no simulation can reach."""

import numpy as np
import pytest
from scipy import signal, stats

from nhpp_lib.inference.referee import tails

LEVELS = 10.0 ** -np.arange(1, 13)


def assert_valid(pvalues, chances):
    """The chance of a p-value at or below each level is at most the level, and is not nil."""
    alarms = np.array([chances[np.asarray(pvalues) <= level].sum() for level in LEVELS])
    assert (alarms <= LEVELS * (1 + 1e-9)).all()
    assert alarms[5] > 0


@pytest.mark.parametrize("mean", [0.5, 7, 1000])
def test_poisson(mean):
    counts = np.arange(1500)
    assert_valid(tails.poisson_pvalue(counts, mean, mean), stats.poisson.pmf(counts, mean))


@pytest.mark.parametrize(("trials", "chance"), [(30, 0.5), (2000, 1e-4), (2000, 0.97)])
def test_binomial(trials, chance):
    counts = np.arange(trials + 1)
    law = stats.binom(trials, chance)
    pvalues = tails.binomial_pvalue(counts, trials, chance)
    assert_valid(pvalues, law.pmf(counts))
    exact = np.minimum(1, 2 * np.minimum(law.cdf(counts), law.sf(counts - 1)))
    np.testing.assert_allclose(pvalues, exact, rtol=1e-8, atol=1e-100)


@pytest.mark.parametrize(("ours", "theirs", "inside"), [(50, 50, 40), (500, 2000, 30)])
def test_the_binomial_tail_covers_the_hypergeometric(ours, theirs, inside):
    counts = np.arange(inside + 1)
    assert_valid(
        tails.binomial_pvalue(counts, inside, ours / (ours + theirs)),
        stats.hypergeom.pmf(counts, ours + theirs, ours, inside),
    )


@pytest.mark.parametrize("copies", [3, 40])
def test_chernoff_on_a_skewed_score(copies):
    one = np.zeros(65)
    one[np.arange(9) ** 2] = stats.binom.pmf(np.arange(9), 8, 0.06)
    chances = np.ones(1)
    for _ in range(copies):
        chances = signal.convolve(chances, one, method="direct")
    scores, totals = np.flatnonzero(one), range(len(chances))
    assert_valid([tails.sum_pvalue(x, copies, scores, one[scores]) for x in totals], chances)


def test_symmetry_with_unequal_sizes():
    pvalues, chances = [], []
    for small, large in np.ndindex(61, 9):
        signs = np.repeat([1.0, -1, 3, -3], [small, 60 - small, large, 8 - large])
        pvalues.append(tails.symmetry_pvalue(signs))
        chances.append(stats.binom.pmf([small, large], [60, 8], 0.5).prod())
    assert_valid(pvalues, np.array(chances))


@pytest.mark.parametrize("level", [0.05, 1e-6])
def test_bets_survive_stopping_at_the_first_alarm(level):
    counts = np.arange(200)
    running, alarm = np.ones(1), 0.0
    for time in range(1, 100):
        running = np.convolve(running, stats.poisson.pmf(counts, 1))[: len(counts)]
        stopped = np.array([tails.stopped_poisson_pvalue(n, time, time) <= level for n in counts])
        alarm += running[stopped].sum()
        running[stopped] = 0
    assert level / 100 < alarm <= level


def test_bets_on_a_poisson_count():
    counts = np.arange(300)
    pvalues = [tails.stopped_poisson_pvalue(count, 50, 50) for count in counts]
    assert_valid(pvalues, stats.poisson.pmf(counts, 50))
