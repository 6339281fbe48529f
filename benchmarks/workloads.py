"""The benchmark's workloads, and each contender's way of doing them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial import KDTree

import nhpp_lib as nhpp

rng = np.random.default_rng(0)
GROWTH = math.log(1.01)
GROWTH_MEAN = (1.01**140 - 1) / GROWTH
HAWKES = nhpp.Hawkes(1, 0.5, 1)
IMAGE = rng.uniform(0, 2e6, (1000, 1000))


@dataclass
class Workload:
    """Each contender returns one number, whose mean and standard deviation theory gives."""

    name: str
    events: int
    mean: float
    sd: float
    contenders: dict[str, Callable[[], float]]
    calls_per_timing: int = 1
    # What the contenders are timed against, if not the drawing of `events` exponential gaps.
    floor: Callable[[], float] | None = None


def wave(t: Any) -> Any:
    return 40 * np.sin(t) + 50


def growth(t: Any) -> Any:
    return 1.01**t


def bowl(x: Any, y: Any) -> Any:
    return 9000 * (x**2 + y**2)


def seed() -> int:
    return int(rng.integers(1, 2**31))


def numpy_thinning(rate: Any, bound: float, end: float, paths: int = 1) -> int:
    total = 0
    for _ in range(paths):
        times = np.sort(rng.uniform(0, end, rng.poisson(bound * end)))
        total += len(times[rng.uniform(0, bound, len(times)) < rate(times)])
    return total


def numpy_inversion() -> int:
    masses = np.sort(rng.uniform(0, GROWTH_MEAN, rng.poisson(GROWTH_MEAN)))
    return len(np.log1p(GROWTH * masses) / GROWTH)


def numpy_plane() -> int:
    bound = bowl(3, 4)
    points = rng.random((rng.poisson(bound * 12), 2)) * (3, 4)
    return len(points[rng.uniform(0, bound, len(points)) < bowl(*points.T)])


def numpy_branching(end: float) -> int:
    generations = [rng.uniform(0, end, rng.poisson(end))]
    while len(parents := generations[-1]):
        children = parents.repeat(rng.poisson(0.5, len(parents)))
        children += rng.exponential(1, len(children))
        generations.append(children[children <= end])
    return len(np.sort(np.concatenate(generations)))


def numpy_raster() -> int:
    pixels = np.arange(IMAGE.size).repeat(rng.poisson(IMAGE.ravel() / IMAGE.size).astype(np.intp))
    rows, columns = np.divmod(pixels, 1000)
    return len((np.column_stack((columns, 999 - rows)) + rng.random((len(pixels), 2))) / 1000)


def our_raster() -> int:
    square = nhpp.Box((0, 1), (0, 1))
    return len(nhpp.simulate(nhpp.Raster(IMAGE, square), square, rng=rng))


def elephant(rate: Any, end: float, step: float, paths: int = 1) -> int:
    import neo
    import quantities as pq
    from elephant.spike_train_generation import NonStationaryPoissonProcess

    table = rate(np.arange(step / 2, end, step))
    signal = neo.AnalogSignal(table * pq.Hz, sampling_period=step * pq.s)
    trains = NonStationaryPoissonProcess(signal).generate_n_spiketrains(paths, as_array=True)
    return sum(map(len, trains))


def tick(rate: Any, end: float, step: float, paths: int = 1) -> int:
    from tick.base import TimeFunction
    from tick.hawkes import SimuInhomogeneousPoisson

    times = np.linspace(0, end, round(end / step) + 1)
    table = TimeFunction((times, rate(times)), dt=step)
    simulation = SimuInhomogeneousPoisson([table], end_time=end, seed=seed(), verbose=False)
    total = 0
    for _ in range(paths):
        simulation.reset()
        simulation.simulate()
        total += len(simulation.timestamps[0])
    return total


def tick_hawkes(end: float) -> int:
    from tick.hawkes import SimuHawkesExpKernels

    simulation = SimuHawkesExpKernels([[0.5]], 1.0, [1.0], end_time=end, seed=seed(), verbose=False)
    simulation.simulate()
    return len(simulation.timestamps[0])


def hawkes_rs(end: float) -> int:
    from hawkes import univariate

    return len(univariate.simulate(univariate.Parameters(1.0, 0.5, 1.0), horizon=end, seed=seed()))


def hawkes_rs_fit() -> float:
    from hawkes import univariate

    return univariate.fit(observed(), horizon=50_000.0).parameters.excitation


def intensify_model(baseline: float, branching: float, decay: float) -> Any:
    import intensify

    return intensify.Hawkes(mu=baseline, kernel=intensify.ExponentialKernel(branching, decay))


@cache
def observed() -> Any:
    return nhpp.simulate(HAWKES, (0, 50_000), rng=rng)


def poisson(
    name: str, mean: float, contenders: dict[str, Callable[[], float]], calls: int = 1
) -> Workload:
    return Workload(name, round(mean), mean, math.sqrt(mean), contenders, calls)


LOG_LINEAR, BOX = nhpp.LogLinear(0, GROWTH), nhpp.Box((0, 3), (0, 4))
GROWTH_PLAN = nhpp.plan(growth, (0, 140))
# `simulate` would reuse its proof from round to round, so W1 and W2 make a new plan in each.
WORKLOADS = [
    poisson(
        "W1 40 sin t + 50 on (0, 20000]",
        1e6 + 40 * (1 - math.cos(20_000)),
        {
            "nhpp_lib": lambda: len(nhpp.plan(wave, (0, 20_000)).draw(rng=rng)),
            "NumPy": lambda: numpy_thinning(wave, 90, 20_000),
            "elephant": lambda: elephant(wave, 20_000, 0.1),
            "tick": lambda: tick(wave, 20_000, 0.1),
        },
    ),
    poisson(
        "W2 1.01^t on (0, 140], 10,000 paths",
        10_000 * GROWTH_MEAN,
        {
            "nhpp_lib": lambda: nhpp.plan(growth, (0, 140)).draw(10_000, rng).counts.sum(),
            "NumPy": lambda: numpy_thinning(growth, growth(140), 140, 10_000),
            "elephant": lambda: elephant(growth, 140, 0.1, 10_000),
            "tick": lambda: tick(growth, 140, 0.1, 10_000),
        },
    ),
    poisson(
        "W3 one such path, as LogLinear",
        GROWTH_MEAN,
        {
            "nhpp_lib": lambda: len(nhpp.simulate(LOG_LINEAR, (0, 140), rng=rng)),
            "NumPy": numpy_inversion,
            "elephant": lambda: elephant(growth, 140, 0.1),
            "tick": lambda: tick(growth, 140, 0.1),
        },
        calls=500,
    ),
    poisson(
        "W4 9000(x² + y²) on [0, 3] × [0, 4]",
        900_000,
        {"nhpp_lib": lambda: len(nhpp.simulate(bowl, BOX, rng=rng)), "NumPy": numpy_plane},
    ),
    Workload(
        "W5 Hawkes(1, 0.5, 1) on (0, 500000]",
        10**6,
        10**6 - 2,
        math.sqrt(500_000 / 0.5**3),
        {
            "nhpp_lib": lambda: len(nhpp.simulate(HAWKES, (0, 500_000), rng=rng)),
            "NumPy": lambda: numpy_branching(500_000.0),
            "tick": lambda: tick_hawkes(500_000.0),
            "hawkes-rs": lambda: hawkes_rs(500_000.0),
            "intensify": lambda: len(intensify_model(1, 0.5, 1).simulate(500_000.0, seed())),
        },
    ),
    poisson(
        "W7 one path of the plain function 1.01^t, in a loop",
        GROWTH_MEAN,
        {
            "nhpp_lib": lambda: len(nhpp.simulate(growth, (0, 140), rng=rng)),
            "first call": lambda: len(nhpp.plan(growth, (0, 140)).draw(rng=rng)),
            "its plan": lambda: len(GROWTH_PLAN.draw(rng=rng)),
            "NumPy": lambda: numpy_thinning(growth, growth(140), 140),
        },
        calls=500,
    ),
    poisson(
        "W8 a million points from a 1000 × 1000 Raster",
        float(IMAGE.mean()),
        {"nhpp_lib": our_raster, "NumPy": numpy_raster},
    ),
]


def fitting_workload() -> Workload:
    """Every contender fits the same events, so all must find the same branching ratio."""
    events, interval = observed(), (0, 50_000)
    fitted = nhpp.fit(nhpp.Hawkes, events, interval)
    return Workload(
        "W6 fitting Hawkes to 100,000 events",
        len(events),
        fitted.params["branching"],
        fitted.stderr["branching"] / 10,
        {
            "nhpp_lib": lambda: nhpp.fit(nhpp.Hawkes, events, interval).params["branching"],
            "hawkes-rs": hawkes_rs_fit,
            "intensify": lambda: (
                intensify_model(0.5, 0.3, 2).fit(events, T=50_000.0).branching_ratio_
            ),
        },
    )


def ripley_workload() -> Workload:
    """The floor is SciPy's count of the same pairs, and must give the same K."""
    count, radii = 100_000, np.linspace(0.001, 0.01, 10)
    points, square = rng.random((count, 2)), nhpp.Box((0, 1), (0, 1))

    def from_pairs() -> float:
        tree = KDTree(points)
        return (tree.count_neighbors(tree, radii)[-1] - count) / (count * (count - 1))

    k = from_pairs()
    return Workload(
        "W9 ripley_k of 100,000 points, uncorrected",
        count,
        k,
        1e-6 * k,
        {"nhpp_lib": lambda: nhpp.ripley_k(points, square, radii, correction="none")[-1]},
        floor=from_pairs,
    )
