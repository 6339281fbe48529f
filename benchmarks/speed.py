"""Time each workload as a multiple of the floor, and check what each contender returns.

Run it with `make bench`. Peers that are not installed are left out. To run only some
workloads, name them: `python -m benchmarks.speed W3 W7`.
"""

import math
import statistics
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import nhpp_lib as nhpp
from benchmarks.workloads import (
    BOX,
    HAWKES,
    WORKLOADS,
    Workload,
    bowl,
    fitting_workload,
    ripley_workload,
    rng,
    wave,
)

ROUNDS = 25


def floor(events: int) -> float:
    return rng.standard_exponential(events).cumsum()[-1]


def timed(run: Callable[[], Any], calls: int = 1) -> tuple[float, list[Any]]:
    start = time.process_time()
    results = [run() for _ in range(calls)]
    return (time.process_time() - start) / calls, results


def installed(workload: Workload) -> dict[str, Callable[[], float]]:
    """Run each contender once, which also keeps imports out of the timings."""
    contenders = {}
    for name, run in workload.contenders.items():
        try:
            run()
        except ImportError:
            print(f"  {name:<10} not installed")
        else:
            contenders[name] = run
    return contenders


def compare(workload: Workload) -> bool:
    """Print each contender's ratios, and return whether all were right."""
    print(workload.name)
    contenders: dict[str, Callable[[], float]]
    contenders = {"floor": workload.floor or partial(floor, workload.events), **installed(workload)}
    seconds: dict[str, list[float]] = {name: [] for name in contenders}
    results: dict[str, list[float]] = {name: [] for name in contenders}
    # Taking turns in random order spreads changes of load, and warm caches, over all contenders.
    for _ in range(ROUNDS):
        for name in rng.permutation(list(contenders)).tolist():
            elapsed, values = timed(contenders[name], workload.calls_per_timing)
            seconds[name].append(elapsed)
            results[name] += values
    typical = {name: statistics.median(times) for name, times in seconds.items()}
    all_right = True
    for name in list(contenders)[1:]:
        mean = statistics.fmean(results[name])
        right = abs(mean - workload.mean) < 5 * workload.sd / math.sqrt(len(results[name]))
        all_right &= right
        print(
            f"  {name:<10}{typical[name] / typical['floor']:8.1f} × floor"
            f"{typical[name] / typical['nhpp_lib']:8.1f} × nhpp_lib    "
            f"mean {mean:.7g} ({'agrees with' if right else 'DIFFERS FROM'} {workload.mean:.7g})"
        )
    return all_right


def scaling() -> None:
    print("Time per event, relative to 10^5 events; peak memory at 10^7, relative to the output")
    requests: dict[str, Callable[[int], Any]] = {
        "one long path": lambda n: nhpp.plan(wave, (0, n / 50)).draw(rng=rng),
        "many paths": lambda n: nhpp.plan(wave, (0, 2)).draw(n // 157, rng).events,
        "inversion": lambda n: nhpp.simulate(nhpp.Linear(0, 2 * n), (0, 1), rng=rng),
        "plane": lambda n: nhpp.simulate(lambda x, y: bowl(x, y) * n / 9e5, BOX, rng=rng),
        "Hawkes": lambda n: nhpp.simulate(HAWKES, (0, n / 2), rng=rng),
    }
    for name, request in requests.items():
        costs = [
            min(timed(partial(request, n))[0] for _ in range(3)) / n for n in (10**5, 10**6, 10**7)
        ]
        tracemalloc.start()
        output = request(10**7).nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"  {name:<14} 10^6: {costs[1] / costs[0]:.2f}   10^7: {costs[2] / costs[0]:.2f}"
            f"   memory {peak / output:.2f} × {output / 1e6:.0f} MB"
        )


def main(names: list[str]) -> int:
    warnings.simplefilter("ignore")
    workloads = {w.name.split()[0]: w for w in [*WORKLOADS, fitting_workload(), ripley_workload()]}
    if unknown := set(names) - workloads.keys():
        sys.exit(f"There is no workload {min(unknown)}; choose from {' '.join(sorted(workloads))}")
    verdicts = [compare(workloads[name]) for name in names or sorted(workloads)]
    if not names:
        scaling()
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
