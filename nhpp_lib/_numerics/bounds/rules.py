"""Interval arithmetic: for each operation, the range of its result given its arguments' ranges.

The ranges enclose what the floating-point function returns. IEEE rounding is monotone, so the
correctly rounded operations (+, -, *, /, sqrt) need no allowance. The maths library's functions are
only accurate to a few units in the last place, so their results are widened by `PADDING`.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import scipy

PADDING, SPECIAL_PADDING = 2.0**-49, 2.0**-40
# Below this, libraries differ in how they round to zero.
UNDERFLOW = 1e-300
INF = np.inf


class Range(NamedTuple):
    """Every value lies in [lo, hi], or is NaN where `nan` is true. One entry for each cell.

    A truth value is the range [0, 0], [1, 1], or [0, 1] if undecided.
    """

    lo: Any
    hi: Any
    nan: Any = np.False_


Rule = Callable[..., Range]
NOT_A_NUMBER = Range(np.float64(0), np.float64(0), np.True_)


def _settled(lo: Any, hi: Any, nan: Any) -> Range:
    """Give up on cells where an end came out as NaN, as inf - inf does."""
    lost = np.isnan(lo) | np.isnan(hi)
    if lost.any():
        lo, hi = np.where(np.isnan(lo), -INF, lo), np.where(np.isnan(hi), INF, hi)
        return Range(lo, hi, nan | lost)
    return Range(lo, hi, nan)


def _padded(x: Range, least: float = -INF, most: float = INF) -> Range:
    lo = np.minimum(x.lo * (1 - PADDING), x.lo * (1 + PADDING))
    hi = np.maximum(x.hi * (1 - PADDING), x.hi * (1 + PADDING))
    return Range(np.maximum(lo, least), np.minimum(hi, most), x.nan)


def _spans_zero(x: Range) -> Any:
    return (x.lo <= 0) & (x.hi >= 0)


def _unbounded(x: Range) -> Any:
    return np.isinf(x.lo) | np.isinf(x.hi)


def hull(x: Range, in_x: Any, y: Range, in_y: Any) -> Range:
    """The range of a value that may come from `x` where `in_x`, and from `y` where `in_y`."""
    return Range(
        np.minimum(np.where(in_x, x.lo, INF), np.where(in_y, y.lo, INF)),
        np.maximum(np.where(in_x, x.hi, -INF), np.where(in_y, y.hi, -INF)),
        (in_x & x.nan) | (in_y & y.nan),
    )


def may_be_true(x: Range) -> Any:
    return (x.lo != 0) | (x.hi != 0) | x.nan


may_be_false = _spans_zero


def may_not_be_finite(x: Range) -> Any:
    return x.nan | _unbounded(x)


def _truth(possibly_true: Any, possibly_false: Any) -> Range:
    return Range(1.0 - possibly_false, 1.0 * possibly_true)


def _add(x: Range, y: Range) -> Range:
    lo, hi = x.lo + y.lo, x.hi + y.hi
    if np.isfinite(hi - lo).all():
        return Range(lo, hi, x.nan | y.nan)
    opposed = ((x.lo == -INF) & (y.hi == INF)) | ((x.hi == INF) & (y.lo == -INF))
    return _settled(lo, hi, x.nan | y.nan | opposed)


def _negative(x: Range) -> Range:
    return Range(-x.hi, -x.lo, x.nan)


def _corners(operation: Callable[..., Any], x: Range, y: Range) -> tuple[Any, Any]:
    """The extremes of an operation that is monotone in each argument, ignoring NaN corners."""
    xs, ys = ((r.lo,) if r.lo is r.hi else (r.lo, r.hi) for r in (x, y))
    corners = [operation(u, v) for u in xs for v in ys]
    return reduce(np.fmin, corners), reduce(np.fmax, corners)


def _multiply(x: Range, y: Range) -> Range:
    if x.lo is y.lo and x.hi is y.hi:
        return _square(x)
    lo, hi = _corners(np.multiply, x, y)
    if np.isfinite(hi - lo).all() and not (_unbounded(x) | _unbounded(y)).any():
        return Range(lo, hi, x.nan | y.nan)
    zero_by_inf = (_spans_zero(x) & _unbounded(y)) | (_unbounded(x) & _spans_zero(y))
    lo, hi = np.where(zero_by_inf, np.fmin(lo, 0), lo), np.where(zero_by_inf, np.fmax(hi, 0), hi)
    return Range(lo, hi, x.nan | y.nan | zero_by_inf)


def _divide(x: Range, y: Range) -> Range:
    lo, hi = _corners(np.divide, x, y)
    pole = _spans_zero(y)
    nan = x.nan | y.nan | (pole & _spans_zero(x)) | (_unbounded(x) & _unbounded(y))
    if pole.any():
        # The sign of a zero divisor is not tracked, so its quotient may be either infinity.
        lo, hi = np.where(pole, -INF, lo), np.where(pole, INF, hi)
    return _settled(lo, hi, nan)


def _absolute(x: Range) -> Range:
    return Range(np.maximum(np.maximum(x.lo, -x.hi), 0.0), np.maximum(-x.lo, x.hi), x.nan)


def _square(x: Range) -> Range:
    size = _absolute(x)
    return Range(size.lo * size.lo, size.hi * size.hi, x.nan)


def _monotone(
    function: Callable[..., Any],
    domain: tuple[float, float] = (-INF, INF),
    image: tuple[float, float] = (-INF, INF),
    exact: bool = False,
) -> Rule:
    def rule(x: Range) -> Range:
        if domain != (-INF, INF):
            outside = (x.lo < domain[0]) | (x.hi > domain[1])
            x = Range(np.clip(x.lo, *domain), np.clip(x.hi, *domain), x.nan | outside)
        ends = function(x.lo), function(x.hi)
        result = Range(np.minimum(*ends), np.maximum(*ends), x.nan)
        return result if exact else _padded(result, *image)

    return rule


def _special(name: str, image: tuple[float, float]) -> Rule:
    """A monotone function of SciPy's, which is less accurate than the maths library."""

    def rule(x: Range) -> Range:
        lo, hi, nan = _monotone(getattr(scipy.special, name), exact=True)(x)
        slack = SPECIAL_PADDING * np.maximum(-lo, hi) + UNDERFLOW
        return Range(np.maximum(lo - slack, image[0]), np.minimum(hi + slack, image[1]), nan)

    return rule


def _levelling(rule: Rule) -> Rule:
    """Far out, an S-shaped curve is exactly 1 or -1. Padded, 1 - tanh(t) would never reach 0."""

    def levelled(x: Range) -> Range:
        (lo, hi, nan), far = rule(x), (x.lo > 40) | (x.hi < -40)
        level = np.rint(hi)
        far = far & (level != 0)
        return Range(np.where(far, level, lo), np.where(far, level, hi), nan)

    return levelled


def _gamma(name: str) -> Rule:
    """Γ or its logarithm. Right of 0 it falls and then rises; left of 0 we give up."""

    def rule(x: Range) -> Range:
        function, wild = getattr(scipy.special, name), x.lo <= 0
        lo = function(np.clip(1.4616321449683623, x.lo, x.hi))
        hi = np.maximum(function(x.lo), function(x.hi))
        lo, hi = lo - SPECIAL_PADDING * (1 + abs(lo)), hi + SPECIAL_PADDING * (1 + abs(hi))
        return _settled(np.where(wild, -INF, lo), np.where(wild, INF, hi), x.nan | wild)

    return rule


def _copysign(x: Range, y: Range) -> Range:
    return hull(_absolute(x), (y.hi >= 0) | y.nan, _negative(_absolute(x)), (y.lo <= 0) | y.nan)


def _power(x: Range, y: Range) -> Range:
    if x.lo is x.hi and not x.lo.ndim and 0 < x.lo < INF:
        lo, hi = (y.lo, y.hi) if x.lo >= 1 else (y.hi, y.lo)
        return Range(x.lo**lo * (1 - PADDING), x.lo**hi * (1 + PADDING), x.nan | y.nan)
    if y.lo is y.hi and np.all(y.lo == 2):
        return _padded(_square(x))
    lo, hi = _corners(np.power, _absolute(x), y)
    size = _padded(Range(lo, hi, x.nan | y.nan))
    if not (x.lo <= 0).any():
        return size
    # A negative base keeps, flips or loses its sign as the exponent is even, odd or fractional.
    fixed = y.lo == y.hi
    even, odd = fixed & (y.lo % 2 == 0), fixed & (y.lo % 2 == 1)
    flips = ((x.lo < 0) | ((x.lo == 0) & (y.lo < 0))) & (odd | ~fixed)
    left = _padded(Range(*_corners(np.power, _absolute(Range(x.lo, np.minimum(x.hi, 0))), y)))
    right = _padded(Range(*_corners(np.power, _absolute(Range(np.maximum(x.lo, 0), x.hi)), y)))
    signed = hull(_negative(left), True, right, x.hi >= 0)
    result = hull(signed, flips, size, ~(flips & odd))
    return Range(result.lo, result.hi, size.nan | ((x.lo < 0) & ~even & ~odd))


def _passes(x: Range, phase: float, period: float) -> Any:
    """Whether the range may contain phase + k * period for some integer k."""
    first, last = (x.lo - phase) / period, (x.hi - phase) / period
    doubt = PADDING * (1 + np.maximum(-first, last))
    return ~(np.floor(last + doubt) < first - doubt)


def _wave(function: Callable[..., Any], crest: float) -> Rule:
    def rule(x: Range) -> Range:
        ends = function(x.lo), function(x.hi)
        lo = np.where(_passes(x, crest + np.pi, 2 * np.pi), -1.0, np.minimum(*ends))
        hi = np.where(_passes(x, crest, 2 * np.pi), 1.0, np.maximum(*ends))
        return _settled(*_padded(Range(lo, hi, x.nan | _unbounded(x)), -1, 1))

    return rule


def _tan(x: Range) -> Range:
    pole = _passes(x, np.pi / 2, np.pi)
    lo, hi = np.where(pole, -INF, np.tan(x.lo)), np.where(pole, INF, np.tan(x.hi))
    return _settled(*_padded(Range(lo, hi, x.nan | _unbounded(x))))


def _arctan2(y: Range, x: Range) -> Range:
    lo, hi = _corners(np.arctan2, y, x)
    cut = _spans_zero(y) & (x.lo <= 0)
    return _padded(Range(np.where(cut, -np.pi, lo), np.where(cut, np.pi, hi), x.nan | y.nan))


def _floor_divide(x: Range, y: Range) -> Range:
    lo, hi = _corners(np.floor_divide, x, y)
    wild = _spans_zero(y) | _unbounded(x) | _unbounded(y)
    return _settled(np.where(wild, -INF, lo), np.where(wild, INF, hi), x.nan | y.nan | wild)


def _remainder(x: Range, y: Range) -> Range:
    laps = _floor_divide(x, y)
    lo, hi = _corners(np.remainder, x, y)
    one_lap = (laps.lo == laps.hi) & (np.abs(laps.lo) < 2.0**50)
    lo, hi = np.where(one_lap, lo, np.minimum(y.lo, 0)), np.where(one_lap, hi, np.maximum(y.hi, 0))
    # Only a negative number can have a remainder that rounds up to the divisor itself.
    hi = np.where((x.lo >= 0) & (y.lo > 0), np.minimum(hi, np.nextafter(y.hi, 0)), hi)
    return Range(lo, hi, laps.nan)


def _fmod(x: Range, y: Range) -> Range:
    size = _remainder(_absolute(x), _absolute(y))
    return hull(size, x.hi >= 0, _negative(size), x.lo < 0)


def _rising_in_both(function: Callable[..., Any]) -> Rule:
    return lambda x, y: Range(function(x.lo, y.lo), function(x.hi, y.hi), x.nan | y.nan)


def _slack(*terms: Range) -> Range:
    size = PADDING * (1 + reduce(np.maximum, [abs(end) for x in terms for end in x[:2]]))
    return Range(-size, size)


def _skipping_nan(function: Callable[..., Any]) -> Rule:
    def rule(x: Range, y: Range) -> Range:
        result = hull(hull(_rising_in_both(function)(x, y), True, x, y.nan), True, y, x.nan)
        return Range(result.lo, result.hi, x.nan & y.nan)

    return rule


def _less(x: Range, y: Range) -> Range:
    return _truth(x.lo < y.hi, (x.hi >= y.lo) | x.nan | y.nan)


def _less_equal(x: Range, y: Range) -> Range:
    return _truth(x.lo <= y.hi, (x.hi > y.lo) | x.nan | y.nan)


def _and(x: Range, y: Range) -> Range:
    return _truth(may_be_true(x) & may_be_true(y), may_be_false(x) | may_be_false(y))


def _or(x: Range, y: Range) -> Range:
    return _truth(may_be_true(x) | may_be_true(y), may_be_false(x) & may_be_false(y))


def _not(x: Range) -> Range:
    return _truth(may_be_false(x), may_be_true(x))


def _equal(x: Range, y: Range) -> Range:
    return _and(_less_equal(x, y), _less_equal(y, x))


def where(condition: Range, x: Range, y: Range) -> Range:
    return hull(x, may_be_true(condition), y, may_be_false(condition))


def _heaviside(x: Range, at_zero: Range) -> Range:
    step = _truth(x.hi > 0, x.lo <= 0)
    result = hull(step, True, at_zero, _spans_zero(x))
    return Range(result.lo, result.hi, result.nan | x.nan)


def lookup(table: Any, first: Any, last: Any) -> Range:
    """The range of table[first], ..., table[last], from overlapping runs of doubling length."""
    first, last = np.broadcast_arrays(np.atleast_1d(first), last)
    shape, lo, hi = first.shape, np.empty(first.size), np.empty(first.size)
    start = first.min(initial=len(table))
    least = most = np.asarray(table[start : last.max(initial=0) + 1], dtype=np.float64)
    first, last = first.ravel() - start, last.ravel() - start
    length, run = last - first + 1, 1
    while run <= length.max(initial=0):
        now = np.flatnonzero((run <= length) & (length < 2 * run))
        lo[now] = np.minimum(least[first[now]], least[last[now] - run + 1])
        hi[now] = np.maximum(most[first[now]], most[last[now] - run + 1])
        least, most = np.minimum(least[:-run], least[run:]), np.maximum(most[:-run], most[run:])
        run *= 2
    return _settled(lo.reshape(shape), hi.reshape(shape), np.False_)


def monotone_between(knots: Any, values: Any, x: Range, ends: Range) -> tuple[Range, Any, Any]:
    """Widen a curve's range at the `ends` of x by its values at the first to last knots inside."""
    first, last = knots.searchsorted(x.lo), knots.searchsorted(x.hi, "right") - 1
    start = np.minimum(first, len(knots) - 1)
    inner = lookup(values, start, np.maximum(start, last))
    return hull(ends, True, inner, first <= last), first, last


def interpolate(x: Range, knots: Any, values: Any, left: float, right: float) -> Range:
    """The range of `numpy.interp`: its extremes are at the ends or at the knots between them."""
    ends = [np.interp(end, knots, values, left, right) for end in (x.lo, x.hi)]
    outer = Range(np.minimum(*ends), np.maximum(*ends))
    result, first, last = monotone_between(knots, values, x, outer)
    before, after = np.clip(first - 1, 0, len(knots) - 1), np.clip(last + 1, 0, len(knots) - 1)
    nearby = lookup(values, before, np.maximum(before, after))
    rounding = (
        PADDING * np.maximum(-nearby.lo, nearby.hi) * ((x.lo <= knots[-1]) & (x.hi >= knots[0]))
    )
    return _settled(result.lo - rounding, result.hi + rounding, x.nan)


POSITIVE, UNIT = (0.0, INF), (-1.0, 1.0)

# Keyed by the ufunc's name, so that SciPy's special functions are imported only when used.
TRUTH_RULES: dict[str, Rule] = {
    "less": _less,
    "less_equal": _less_equal,
    "greater": lambda x, y: _less(y, x),
    "greater_equal": lambda x, y: _less_equal(y, x),
    "equal": _equal,
    "not_equal": lambda x, y: _not(_equal(x, y)),
    "logical_and": _and,
    "logical_or": _or,
    "logical_not": _not,
    "logical_xor": lambda x, y: _and(_or(x, y), _not(_and(x, y))),
    "isnan": lambda x: _truth(x.nan, np.True_),
    "isinf": lambda x: _truth(_unbounded(x), np.True_),
    "isfinite": lambda x: _truth(np.True_, x.nan | _unbounded(x)),
}
RULES: dict[str, Rule] = {
    **TRUTH_RULES,
    "add": _add,
    "subtract": lambda x, y: _add(x, _negative(y)),
    "multiply": _multiply,
    "divide": _divide,
    "reciprocal": lambda x: _divide(Range(np.float64(1), np.float64(1)), x),
    "negative": _negative,
    "positive": lambda x: x,
    "absolute": _absolute,
    "fabs": _absolute,
    "square": _square,
    "power": _power,
    "float_power": _power,
    "floor_divide": _floor_divide,
    "remainder": _remainder,
    "fmod": _fmod,
    "minimum": _rising_in_both(np.minimum),
    "maximum": _rising_in_both(np.maximum),
    "fmin": _skipping_nan(np.fmin),
    "fmax": _skipping_nan(np.fmax),
    "hypot": lambda x, y: _padded(_rising_in_both(np.hypot)(_absolute(x), _absolute(y))),
    "logaddexp": lambda x, y: _add(_rising_in_both(np.logaddexp)(x, y), _slack(x, y)),
    "heaviside": _heaviside,
    "copysign": _copysign,
    "floor": _monotone(np.floor, exact=True),
    "ceil": _monotone(np.ceil, exact=True),
    "trunc": _monotone(np.trunc, exact=True),
    "rint": _monotone(np.rint, exact=True),
    "sign": _monotone(np.sign, exact=True),
    "sqrt": _monotone(np.sqrt, POSITIVE, exact=True),
    "cbrt": _monotone(np.cbrt),
    "exp": _monotone(np.exp),
    "exp2": _monotone(np.exp2),
    "expm1": _monotone(np.expm1, image=(-1.0, INF)),
    "log": _monotone(np.log, POSITIVE),
    "log2": _monotone(np.log2, POSITIVE),
    "log10": _monotone(np.log10, POSITIVE),
    "log1p": _monotone(np.log1p, (-1.0, INF)),
    "sin": _wave(np.sin, np.pi / 2),
    "cos": _wave(np.cos, 0.0),
    "tan": _tan,
    "arcsin": _monotone(np.arcsin, UNIT),
    "arccos": _monotone(np.arccos, UNIT),
    "arctan": _monotone(np.arctan),
    "arctan2": _arctan2,
    "deg2rad": _monotone(np.deg2rad),
    "radians": _monotone(np.radians),
    "rad2deg": _monotone(np.rad2deg),
    "degrees": _monotone(np.degrees),
    "sinh": _monotone(np.sinh),
    "cosh": lambda x: _monotone(np.cosh, image=(1.0, INF))(_absolute(x)),
    "tanh": _levelling(_monotone(np.tanh, image=UNIT)),
    "arcsinh": _monotone(np.arcsinh),
    "arccosh": _monotone(np.arccosh, (1.0, INF)),
    "arctanh": _monotone(np.arctanh, UNIT),
    "expit": _levelling(_monotone(lambda x: 1 / (1 + np.exp(-x)), image=(0.0, 1.0))),
    "erf": _levelling(_special("erf", UNIT)),
    "erfc": _levelling(_special("erfc", (0.0, 2.0))),
    "ndtr": _levelling(_special("ndtr", (0.0, 1.0))),
    "gamma": _gamma("gamma"),
    "gammaln": _gamma("gammaln"),
}
