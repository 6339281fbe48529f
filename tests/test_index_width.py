"""Where an index has 32 bits, NumPy refuses to repeat or count by 64-bit integers."""

import ast
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import nhpp_lib as nhpp

PACKAGE = Path(__file__).parents[1] / "nhpp_lib"


class WideGenerator(np.random.Generator):
    """Gives integers that do not cast safely to an index, as on such a platform."""

    def poisson(self, *args, **options):
        return self._widened(super().poisson(*args, **options))

    def binomial(self, *args, **options):
        return self._widened(super().binomial(*args, **options))

    def multinomial(self, *args, **options):
        return self._widened(super().multinomial(*args, **options))

    def integers(self, *args, **options):
        values = super().integers(*args, **options)
        return values if "dtype" in options else self._widened(values)

    def _widened(self, values):
        return values.astype(np.uint64) if np.ndim(values) else values


def wide():
    return WideGenerator(np.random.PCG64(1))


SQUARE = nhpp.Box((0, 1), (0, 1))
REQUESTS = {
    "inversion": (nhpp.simulate, 50, (0, 1)),
    "thinning": (nhpp.simulate, lambda t: 50 + t, (0, 1)),
    "count, then place": (nhpp.order_statistics, 50, (0, 1)),
    "the plane": (nhpp.simulate, lambda x, y: 100 * x, SQUARE),
    "a polygon": (nhpp.simulate, 100, nhpp.Polygon([(0, 0), (2, 0), (1, 1), (2, 2), (0, 2)])),
    "branching": (nhpp.simulate, nhpp.Hawkes(1, 0.5, 1), (0, 20)),
    "Ogata": (nhpp.ogata, nhpp.Hawkes(1, 0.5, 1), (0, 20)),
    "renewal": (nhpp.simulate, nhpp.Renewal(stats.gamma(2)), (0, 20)),
    "pixels": (nhpp.simulate, nhpp.Raster([[10, 90]], SQUARE), nhpp.Disc((0.5, 0.5), 0.5)),
    "a random rate": (nhpp.simulate, nhpp.Cox(lambda rng: rng.gamma(4, 4)), (0, 1)),
    "clusters": (nhpp.simulate, nhpp.Thomas(25, 4, 0.05), SQUARE),
}


@pytest.mark.parametrize("name", REQUESTS)
def test_random_integers_are_narrowed_before_they_index(name):
    sampler, model, where = REQUESTS[name]
    batch = sampler(model, where, size=50, rng=wide())
    assert np.array_equal(batch.events, sampler(model, where, size=50, rng=1).events)
    assert batch.totals(np.ones(len(batch.events))).tolist() == batch.counts.tolist()


def test_the_wide_generator_shows_the_fault():
    with pytest.raises(TypeError, match="Cannot cast"):
        np.arange(3).repeat(wide().poisson(1, 3))


def test_a_batch_narrows_its_counts():
    assert nhpp.Batch(np.zeros(2), np.array([2], dtype=np.uint64)).counts.dtype == np.intp


def named_wide(tree):
    """The lines that make an array of np.int64, other than as a sum or as the bits of a float."""
    return [
        call.lineno
        for call in ast.walk(tree)
        if isinstance(call, ast.Call)
        and getattr(call.func, "attr", "") not in ("sum", "cumsum", "view", "dtype")
        for part in [*call.args, *(keyword.value for keyword in call.keywords)]
        if getattr(part, "attr", "") == "int64"
    ]


def test_no_index_is_declared_with_64_bits():
    assert named_wide(ast.parse("a.repeat(np.ones(2, dtype=np.int64))")) == [1]
    # The reader's ticks of dates index nothing.
    files = set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("data/**/*.py"))
    found = {file.name: named_wide(ast.parse(file.read_text(encoding="utf-8"))) for file in files}
    assert {name: lines for name, lines in found.items() if lines} == {}
