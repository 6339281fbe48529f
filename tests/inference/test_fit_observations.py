"""Counts, several paths and histories, against likelihoods that are written out here."""

import math
import warnings

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from scipy.optimize import OptimizeWarning

import nhpp_lib as nhpp

pytestmark = pytest.mark.filterwarnings(
    "error::scipy.optimize.OptimizeWarning", "error::nhpp_lib.RoundingWarning"
)


def steps(*values):
    return nhpp.Step([0, 0.7, 2, 3], values, period=3)


def tents(*values):
    return nhpp.PiecewiseLinear([0.2, 1, 2.5], values, period=3)


def wave(t, level, swing):
    return np.exp(level + swing * np.sin(t))


def cycle(low, high, branching, decay):
    return nhpp.Hawkes(nhpp.Step([0, 1, 3], [low, high], period=3), branching, decay)


# The family that is fitted, how to build a model from parameters, and their true values.
POISSON = {
    "Linear": (nhpp.Linear, nhpp.Linear, [20, 5]),
    "LogLinear": (nhpp.LogLinear, nhpp.LogLinear, [5, -0.3]),
    "PowerLaw": (nhpp.PowerLaw, nhpp.PowerLaw, [100, 0.6]),
    "Omori": (nhpp.Omori, nhpp.Omori, [400, 0.5, 1.2]),
    "Step": (steps(1, 1, 1), steps, [80, 30, 60]),
    "PiecewiseLinear": (tents(1, 1, 1), tents, [80, 30, 60]),
    "function": (wave, lambda *p: lambda t: wave(t, *p), [3, 1]),
}
WITH_HISTORY = {
    "Hawkes": (nhpp.Hawkes, nhpp.Hawkes, [4, 0.6, 8]),
    "SelfCorrecting": (nhpp.SelfCorrecting, nhpp.SelfCorrecting, [3, 0.5]),
    "cycle": (cycle(1, 1, 0.5, 1), cycle, [3, 8, 0.5, 20]),
}
INTERVALS = [(0, 4), (1, 9), (1, 9), (2.5, 2.5), (3, 3.001), (11, 16)]


def assert_maximum(result, log_likelihood):
    """The value, the slope and the curvature are those of the peak of `log_likelihood`."""
    best = np.array(list(result.params.values()))
    errors = np.array(list(result.stderr.values()))
    assert result.log_likelihood == pytest.approx(log_likelihood(*best), abs=1e-6)

    def at(z):
        return log_likelihood(*(best + errors * z))

    axes = 2e-3 * np.eye(len(best))
    slopes = np.array([at(u) - at(-u) for u in axes]) / 4e-3
    bends = [[at(u - v) + at(v - u) - at(u + v) - at(-u - v) for u in axes] for v in axes]
    covariance = np.linalg.inv(np.array(bends) / 4e-3**2)
    assert covariance @ slopes == pytest.approx(0, abs=2e-3)
    assert covariance.diagonal() == pytest.approx(1, rel=0.01)


def test_counts_reference_value():
    result = nhpp.fit_counts(nhpp.LogLinear, [63, 23, 13], [0, 1, 2, 5])
    assert list(result.params.values()) == pytest.approx([4.598168, -0.996163], abs=1e-6)
    assert result.log_likelihood == pytest.approx(-7.691430, abs=1e-6)


def test_several_paths_reference_value():
    paths = [[0.7], [], [1.1, 1.9], [1.5, 2.4, 3.1, 3.8]]
    result = nhpp.fit(nhpp.PowerLaw, paths, [(0, 1), (0, 1.5), (0, 2), (0, 4)])
    assert list(result.params.values()) == pytest.approx([0.318769, 1.948446], abs=1e-6)
    assert result.log_likelihood == pytest.approx(-6.418765, abs=1e-6)
    assert "7 events of 4 paths" in str(result)


@pytest.mark.parametrize("start", [0, 0.25])
@pytest.mark.parametrize("name", POISSON)
def test_counts_in_unequal_bins(name, start):
    family, build, truth = POISSON[name]
    edges = np.array([start, 0.5, 1.1, 2, 2.4, 3.5, 4, 11, 11.5])

    def means(model):
        if hasattr(model, "cumulative"):
            return np.diff(model.cumulative(edges))
        return [integrate.quad(model, *ends)[0] for ends in zip(edges, edges[1:], strict=False)]

    counts = np.random.default_rng(1).poisson(means(build(*truth)), (3, 8))
    result = nhpp.fit_counts(family, counts, edges)
    assert_maximum(result, lambda *p: stats.poisson.logpmf(counts, means(build(*p))).sum())


@pytest.mark.parametrize("name", POISSON | WITH_HISTORY)
def test_paths_with_their_own_intervals(name):
    family, build, truth = (POISSON | WITH_HISTORY)[name]
    rng = np.random.default_rng(1)
    paths = [nhpp.simulate(build(*truth), where, rng=rng)[::-1] for where in INTERVALS]

    def one_by_one(*params):
        pairs = zip(paths, INTERVALS, strict=True)
        return sum(nhpp.log_likelihood(build(*params), *pair) for pair in pairs)

    result = nhpp.fit(family, paths, INTERVALS)
    assert_maximum(result, one_by_one)
    together = nhpp.log_likelihood(result, nhpp.Batch.from_paths(paths), np.array(INTERVALS))
    assert together == pytest.approx(result.log_likelihood)


@pytest.mark.parametrize("counts", [[50, 60, 52, 31, 9, 12, 0, 11], [5, 4, 6, 90, 41, 38, 44, 40]])
def test_a_change_point_among_counts_may_lie_inside_a_bin(counts):
    edges = np.arange(9.0)
    result = nhpp.fit_counts(nhpp.Step, counts, edges)

    def loss(params):
        model = nhpp.Step([0, params[0], 8], np.abs(params[1:]))
        return -stats.poisson.logpmf(counts, np.diff(model.cumulative(edges))).sum()

    bounds = [(0.1, 7.9), (1, 99), (1, 99)]
    rivals = [
        optimize.minimize(loss, [change, counts[0], counts[-1]], method="Powell", bounds=bounds).fun
        for change in (2.5, 3.5)
    ]
    assert -result.log_likelihood == pytest.approx(loss(list(result.params.values())))
    assert -result.log_likelihood < min(rivals) + 1e-6


def test_a_count_far_out_in_a_tail_keeps_its_chance():
    counts, edges = [10**12, 10**6, 0, 0, 0, 1], np.arange(7)
    result = nhpp.fit_counts(nhpp.LogLinear, counts, edges)
    level, slope = result.params.values()
    means = np.exp(level + slope * edges[:-1]) * math.expm1(slope) / slope
    assert result.log_likelihood == pytest.approx(stats.poisson.logpmf(counts, means).sum(), 1e-3)


def test_a_result_stands_for_its_family():
    first = nhpp.fit_counts(wave, [30, 60, 20], [0, 1, 3, 5])
    paths = nhpp.simulate(first, (0, 5), size=2, rng=1)
    again = nhpp.fit(first, iter(paths), zip([0, 0], [5, 5], strict=True))
    assert again.params == nhpp.fit(wave, paths, (0, 5)).params


def test_bins_that_cannot_tell_the_pieces_apart_are_reported():
    with pytest.warns(OptimizeWarning, match="cannot tell"):
        result = nhpp.fit_counts(steps(1, 1, 1), [50, 60, 40, 55], [0, 3, 6, 9, 12])
    assert not result.converged
    with pytest.warns(OptimizeWarning, match="any slope"):
        assert nhpp.fit_counts(nhpp.Linear, [0, 13, 0], [0, 1, 2, 3]).params["slope"] == 0


@pytest.mark.parametrize(
    "family",
    [nhpp.Linear, nhpp.LogLinear, nhpp.PowerLaw, nhpp.Step, nhpp.PiecewiseLinear([0, 9], [1, 1])],
    ids=str,
)
def test_the_log_likelihood_of_a_fit_is_that_of_its_model(family):
    intervals, edges = [(0, 2), (1, 4), (6, 9)], [0, 1, 4, 6, 9]
    paths = [nhpp.simulate(nhpp.Linear(20, 5), interval, rng=1) for interval in intervals]
    result = nhpp.fit(family, paths, intervals)
    assert result.log_likelihood == pytest.approx(nhpp.log_likelihood(result, paths, intervals))
    counts = [[20, 95, 90, 170], [25, 100, 85, 180]]
    result = nhpp.fit_counts(family, counts, edges)
    means = np.diff(result.model.cumulative(edges))
    assert result.log_likelihood == pytest.approx(stats.poisson.logpmf(counts, means).sum())


def test_a_function_is_never_called_between_the_intervals():
    def guarded(t, level, slope):
        assert not isinstance(t, np.ndarray | float) or not np.any((t > 1) & (t <= 2))
        return np.exp(level + slope * t)

    paths, where = [nhpp.simulate(30, ends, rng=1) for ends in [(0, 1), (2, 4)]], [(0, 1), (2, 4)]
    expected = nhpp.fit(nhpp.LogLinear, paths, where).log_likelihood
    assert nhpp.fit(guarded, paths, where).log_likelihood == pytest.approx(expected)


def test_several_patterns_in_a_window():
    disc = nhpp.Disc((0, 0), 1)
    patterns = [*nhpp.simulate(9, disc, size=3, rng=1), []]
    n = sum(map(len, patterns))
    result = nhpp.fit(lambda x, y, level: level, patterns, disc)
    assert result.params["level"] == pytest.approx(n / (4 * np.pi), rel=1e-5)
    assert nhpp.log_likelihood(2, patterns, disc) == pytest.approx(n * math.log(2) - 8 * np.pi)


def test_a_daily_cycle_is_not_mistaken_for_contagion():
    daily = nhpp.Step([0, 8, 18, 24], [0.3, 4, 1], period=24)
    events = nhpp.simulate(daily, (0, 720), rng=1)
    assert nhpp.fit(nhpp.Hawkes, events, (0, 720)).params["branching"] > 0.6
    with warnings.catch_warnings(action="ignore", category=OptimizeWarning):
        result = nhpp.fit(nhpp.Hawkes(daily, 0.5, 1), events, (0, 720))
    gain = result.log_likelihood - nhpp.fit(daily, events, (0, 720)).log_likelihood
    assert -1e-9 < gain < stats.chi2(2).isf(1e-4) / 2
    assert result.model.baseline.period == 24


@pytest.mark.parametrize("name", WITH_HISTORY)
def test_a_history_splits_the_likelihood_in_two(name):
    _, build, truth = WITH_HISTORY[name]
    model = build(*truth)
    paths = nhpp.simulate(model, (0, 9), size=2, rng=1)
    early, late = (paths.select(part) for part in (paths.events <= 4, paths.events > 4))
    first = nhpp.log_likelihood(model, early, (0, 4))
    rest = nhpp.log_likelihood(model, late, (4, 9), history=early)
    assert first + rest == pytest.approx(nhpp.log_likelihood(model, paths, (0, 9)))


def test_a_poisson_rate_checks_a_history_and_ignores_it():
    assert nhpp.log_likelihood(2, [5], (4, 6), history=[1, 4]) == pytest.approx(math.log(2) - 4)
    with pytest.raises(ValueError, match="history"):
        nhpp.log_likelihood(2, [5], (4, 6), history=[4.5])
    with pytest.raises(ValueError, match="2 histories"):
        nhpp.log_likelihood(2, [5], (4, 6), history=[[1], [2]])


@pytest.mark.parametrize("model", [nhpp.PowerLaw(1, 1.5), nhpp.Hawkes(1, 0.5, 2)], ids=str)
def test_the_p_value_of_several_paths_is_uniform(model):
    where = [(0, 2), (0, 5), (1, 9), (3, 3.1), (8, 20)]
    batches = [nhpp.simulate(model, ends, size=200, rng=i) for i, ends in enumerate(where)]
    tests = [nhpp.goodness_of_fit(model, paths, where) for paths in zip(*batches, strict=True)]
    assert stats.kstest([test.pvalue for test in tests], "uniform").pvalue > 1e-4


def test_many_short_paths_show_a_wrong_shape():
    paths = nhpp.simulate(nhpp.Linear(0.1, 0.2), (0, 1), size=5000, rng=1)
    assert nhpp.goodness_of_fit(0.2, paths, (0, 1)).pvalue < 1e-6
    level = nhpp.fit(nhpp.Step([0, 1], [1]), paths[:2000], (0, 1))
    assert nhpp.goodness_of_fit(level, paths[:2000], (0, 1), rng=1).pvalue <= 0.01


@pytest.mark.parametrize(
    ("family", "counts", "edges", "error", "message"),
    [
        (nhpp.Linear, [3, -1], [0, 1, 2], ValueError, r"counts\[1\] = -1"),
        (nhpp.Linear, [[3, 1], [2.5, 1]], [0, 1, 2], ValueError, r"counts\[1, 0\] = 2.5"),
        (nhpp.Linear, [3, np.nan], [0, 1, 2], ValueError, "not a finite"),
        (nhpp.Linear, np.ma.array([3, 1], mask=[0, 1]), [0, 1, 2], ValueError, "masked"),
        (nhpp.Linear, [3, 1], [0, 2, 1], ValueError, "must increase"),
        (nhpp.Linear, [3, 1], [0, 1], ValueError, "2 edges make 1 bins"),
        (nhpp.Linear, [0, 0], [0, 1, 2], ValueError, "too few events"),
        (nhpp.Omori, [30, 10], [0, 1, 2], ValueError, "too few bins"),
        (nhpp.LogLinear, [30, 0, 0], [0, 1, 2, 3], ValueError, "unbounded"),
        (nhpp.Hawkes, [3, 1, 2], [0, 1, 2, 3], TypeError, "resolution="),
        (nhpp.Linear, [3, 1], np.arange(3).astype("M8[D]"), TypeError, "read_events"),
    ],
)
def test_bad_counts_are_refused(family, counts, edges, error, message):
    with pytest.raises(error, match=message):
        nhpp.fit_counts(family, counts, edges)


@pytest.mark.parametrize("call", [nhpp.fit, nhpp.log_likelihood, nhpp.goodness_of_fit])
@pytest.mark.parametrize(
    ("paths", "where", "message"),
    [
        ([[1], [], [1, 3]], [(0, 4), (0, 1), (0, 2)], r"events\[2\]\[1\] = 3.0, outside \[0, 2\]"),
        ([[1], [2]], [(0, 4)] * 3, "2 path.* but 3 intervals"),
        ([[1], [2]], [(0, 4), (4, 0)], "for path 1.*reversed"),
        ([[1], [np.nan]], (0, 4), r"events\[1\]\[0\] = nan"),
        (nhpp.Batch.from_paths([]), (0, 4), "no paths"),
    ],
)
def test_bad_paths_are_refused(call, paths, where, message):
    with pytest.raises(ValueError, match=message):
        call(nhpp.Step([0, 4], [1]), paths, where)


def test_an_event_at_the_start_belongs_to_the_first_piece_of_a_hawkes_baseline():
    daily = nhpp.Step([0, 12, 24], [3, 0.3], period=24)
    times = np.append(0, nhpp.simulate(nhpp.Hawkes(daily, 0.5, 2), (0, 96), rng=1))
    result = nhpp.fit(nhpp.Hawkes(daily, 0.5, 1), times, (0, 96))
    assert result.log_likelihood == pytest.approx(nhpp.log_likelihood(result, times, (0, 96)))
