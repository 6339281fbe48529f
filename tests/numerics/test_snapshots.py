"""`simulate` reuses a proof only for a function that cannot have changed."""

import math

import numpy as np
import pytest

import nhpp_lib as nhpp
from nhpp_lib import planning
from nhpp_lib._numerics.snapshots import snapshot


@pytest.fixture
def proofs(monkeypatch):
    made, prove = [], planning.proved_envelope
    monkeypatch.setattr(planning, "_recent_plans", {})
    monkeypatch.setattr(planning, "proved_envelope", lambda *args: made.append(1) or prove(*args))
    return made


def run(source, scope=None):
    scope = {"np": np, "math": math} if scope is None else scope
    exec(source, scope)
    return scope


def assert_level(rate, level):
    assert abs(len(nhpp.simulate(rate, (0, 1), rng=1)) - level) < 5 * math.sqrt(level)


def test_a_loop_proves_once_and_draws_what_a_plan_does(proofs):
    scale = 3.0
    paths = [nhpp.simulate(lambda t: scale + np.sin(t), (0, 50), rng=seed) for seed in range(5)]
    assert len(proofs) == 1
    fresh = nhpp.plan(lambda t: 3.0 + np.sin(t), (0, 50))
    assert all(np.array_equal(path, fresh.draw(rng=seed)) for seed, path in enumerate(paths))


CHANGES = {
    "global": ("k = 100\ndef rate(t): return k + 0 * t", "k = 1000"),
    "default": ("def rate(t, k=100): return k + 0 * t", "rate.__defaults__ = (1000,)"),
    "keyword": ("def rate(t, *, k=100): return k + 0 * t", "rate.__kwdefaults__['k'] = 1000"),
    "closure": (
        "rate = (lambda k: lambda t: k + 0 * t)(100)",
        "rate.__closure__[0].cell_contents = 1000",
    ),
    "inner code": ("k = 50\ndef rate(t): return sum(k + 0 * t for _ in range(2))", "k = 500"),
    "code": ("def rate(t): return 100 + 0 * t", "rate.__code__ = (lambda t: 1000 + 0*t).__code__"),
    "list": ("k = [100]\ndef rate(t): return k[0] + 0 * t", "k[0] = 1000"),
    "array": ("k = np.array(100.0)\ndef rate(t): return k + 0 * t", "k *= 10"),
    "attribute": ("class P: e = 100\ndef rate(t): return P.e + 0 * t", "P.e = 1000"),
    "helper": ("k = 100\ndef f(): return k\ndef rate(t): return f() + 0 * t", "k = 1000"),
    "function": ("f = np.sin\ndef rate(t): return 100 + 900 * f(0 * t)", "f = np.cos"),
    "built-in": ("def rate(t): return min(100, 1000) + 0 * t", "min = max"),
    "zero": ("k = -0.0\ndef rate(t): return 550 + np.copysign(450, k) + 0 * t", "k = 0.0"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_is_followed(name):
    definition, change = CHANGES[name]
    scope = run(definition)
    assert_level(scope["rate"], 100)
    assert_level(run(change, scope)["rate"], 1000)


def test_a_kept_plan_does_not_follow_the_function_that_it_came_from():
    source = "k = 100\ndef rate(t): return k * (1 + np.sin(2000 * np.pi * t))"
    first, twin = run(source), run(source)
    assert_level(first["rate"], 100)
    first["k"] = 1000
    assert_level(twin["rate"], 100)


@pytest.mark.parametrize(
    "body",
    [
        "return np.random.random() + t",
        "return np.load('level.npy') + t",
        "return float(open('level').read()) + t",
        "import time; return time.time() + t",
        "global k; k = 1; return t",
        "return globals()['k'] + t",
        "return undefined + t",
    ],
)
def test_a_function_that_reaches_outside_has_no_snapshot(body):
    assert snapshot(run(f"def rate(t): {body}")["rate"]) is None


def test_a_function_that_counts_its_calls_has_no_snapshot():
    calls = 0

    def rate(t):
        nonlocal calls
        calls += 1
        return t

    assert snapshot(rate) is None


def test_each_call_warns():
    for _ in range(2):
        with pytest.warns(nhpp.UnprovedWarning):
            nhpp.simulate(lambda t: 1 + math.frexp(t)[0], (0, 5), rng=1)


def test_the_interval_and_the_limit_belong_to_the_request():
    def rate(t):
        return 100 + t

    assert nhpp.simulate(rate, (0, 1), rng=1).max() <= 1
    assert nhpp.simulate(rate, (1, 2), rng=1).min() > 1
    with pytest.raises(nhpp.TooManyEventsError):
        nhpp.simulate(rate, (1, 2), max_events=10)


def test_few_plans_are_kept(proofs):
    for end in range(1, 20):
        nhpp.simulate(lambda t: 1 + t, (0, end), rng=1)
        assert 1 <= len(planning._recent_plans) <= planning.PLANS_KEPT
