"""A fixed number of gaps are exponential, however the process was stopped."""

import numpy as np
from scipy import stats

from nhpp_lib.inference.referee.gaps import first_gaps


def test_stopping_during_a_long_gap_does_not_bias_the_gaps():
    rng = np.random.default_rng(1)

    def stopped():
        gaps = rng.standard_exponential(100)
        times = gaps[: np.argmax(gaps > 1)].cumsum()
        end = times.max(initial=0) + 1
        return first_gaps(3, times, np.zeros(len(times)), end, rng).least

    gaps = np.array([stopped() for _ in range(2000)])
    assert gaps.shape == (2000, 4)
    assert min(stats.kstest(column, "expon").pvalue for column in gaps.T) > 1e-5
