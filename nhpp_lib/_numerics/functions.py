"""Calling a user's function on arrays, however it was written."""

import inspect
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib._numerics.bounds.copying import Copier
from nhpp_lib._numerics.bounds.interval import FLOATS, Interval, as_interval
from nhpp_lib.errors import RateError, warn_unproved

# Differences this small, relative to a typical value, are put down to rounding.
ROUNDING = 1e-13

# A copier, and its copy of a function.
Copied: TypeAlias = tuple[Copier, Callable[..., Any]]


class UserFunction:
    """A function of one argument per coordinate: vectorised, scalar-only or constant.

    Its meaning is what it returns for float arrays or, if it takes none, for one float at a time.
    Calling it with equal-length 1-D arrays gives a float array of that length. The function
    gets copies, so it cannot change the caller's arrays.

    `vectorised` is found out at the first call. Given as True, arrays are tried without the check
    that each value depends on its own point only. If `quiet`, no warning is issued. `copied`
    can supply a copy that is already made, which saves time.
    """

    def __init__(
        self,
        raw: Callable[..., Any],
        name: str = "rate",
        *,
        vectorised: bool | None = None,
        quiet: bool = False,
        copied: Callable[[], Copied] | None = None,
    ) -> None:
        if not callable(raw) or isinstance(raw, type):
            raise TypeError(f"{name} must be a number or a function, not {raw!r:.80}")
        self.raw, self.name = raw, name
        self._copied = copied or partial(_copied_afresh, raw)
        self.vectorised, self._warned = vectorised, quiet
        self._guesses_types: bool | None = None
        # A check on a few points says little about longer arrays, so it is repeated on those.
        self._checked_length = math.inf

    def __call__(self, *coordinates: Floats) -> Floats:
        if not len(coordinates[0]):
            return np.empty(0)
        if isinstance(self.raw, np.ufunc) and self.raw.nin != len(coordinates):
            # NumPy would take a spare argument for the place to put its result.
            raise self._wrong_arity(len(coordinates))
        with np.errstate(all="ignore"):
            if self.vectorised is False:
                return self._one_by_one(coordinates)
            try:
                return self._on_arrays(coordinates)
            except Exception as error:
                # Scalar-only code fails on arrays in many ways. A real fault recurs one by one.
                failure = error
            try:
                values = self._one_by_one(coordinates)
            except (AttributeError, TypeError) as error:
                # If it takes no floats, then its failure on arrays is the one to show.
                wants_arrays = "'float'" in str(error) and not isinstance(failure, TypeError)
                raise (failure if wants_arrays or self.vectorised else error) from None
            self.vectorised = False
            return values

    def at(self, *point: float) -> float:
        """The value at one point. Call it with NumPy's floating-point warnings off."""
        if self.vectorised is False:
            return self._at(self._copy, point)
        return float(self(*np.array(point)[:, None])[0])

    def traced(self) -> Callable[..., Any]:
        """A copy that takes intervals, and treats them as this treats numbers.

        It holds the function's globals as they are at present, so use it within one call only.
        """
        copy = None

        def on_intervals(*point: Interval) -> Any:
            nonlocal copy
            copy = self._copy() if copy is None else copy
            if self.vectorised is None:
                self(*(np.resize(x.range.hi, 3) for x in point))
            like = FLOATS if self.vectorised else 1.0
            result = as_interval(copy(*[type(x)(x.range, like) for x in point]))
            return type(result)(
                result.range, FLOATS if isinstance(point[0].like, np.ndarray) else np.float64(1)
            )

        return on_intervals

    def label(self, point: Sequence[float] | Floats) -> str:
        """Write the call as it appears in messages, such as ``rate(10.4)``."""
        return f"{self.name}({', '.join(f'{x:.10g}' for x in point)})"

    def warn_once(self, message: str) -> None:
        if not self._warned:
            warn_unproved(message)
            self._warned = True

    def _copy(self) -> Callable[..., Any]:
        return self._copied()[1]

    def _on_arrays(self, coordinates: Sequence[Floats]) -> Floats:
        count = len(coordinates[0])
        # An array of one passes through `if` and `math.sin`, so it would show nothing.
        padded = [x.repeat(2) if count == 1 else x.copy() for x in coordinates]
        function = self._copy() if self._guesses_types else self.raw
        values = np.asarray(function(*padded))
        if values.shape != padded[0].shape or values.dtype.kind not in "biuf":
            raise TypeError(f"{self.name} must return one real number for each point")
        values = values[:count].astype(np.float64, copy=False)
        if self._guesses_types is None:
            self._guesses_types = self._meets_vectorize(coordinates)
            if self._guesses_types:
                return self._on_arrays(coordinates)
        if self.vectorised is None or count > self._checked_length:
            self._require_pointwise(function, coordinates, values)
            self.vectorised, self._checked_length = True, count if count < 16 else math.inf
        return values

    def _meets_vectorize(self, coordinates: Sequence[Floats]) -> bool:
        """Without `otypes`, `np.vectorize` cuts floats to integers if its first value is one."""
        try:
            copier, copy = self._copied()
        except Exception:
            return False
        if copy is not self.raw:
            with suppress(Exception):
                copy(*(x[:1].repeat(2) for x in coordinates))
        return copier.guesses_types

    def _require_pointwise(
        self, function: Callable[..., Any], coordinates: Sequence[Floats], values: Floats
    ) -> None:
        """Code meant for one number can take an array and mix its elements, as `np.max` does."""
        for i in {0, len(values) // 2, len(values) - 1}:
            try:
                alone = np.asarray(function(*[x[i : i + 1].copy() for x in coordinates])).item()
            except Exception:
                continue
            if alone != values[i] and abs(alone - values[i]) > 1e-6 * np.median(
                np.abs(values)
            ) + 1e-6 * abs(alone):
                raise ValueError(
                    f"{self.label([x[i] for x in coordinates])} is {alone:.6g} alone, but "
                    f"{values[i]:.6g} in an array; it must depend on that point only, and not on "
                    "the rest of the array or on earlier calls"
                )

    def _one_by_one(self, coordinates: Sequence[Floats]) -> Floats:
        points = zip(*(x.tolist() for x in coordinates), strict=True)
        at = partial(self._at, cache(self._copy) if len(coordinates[0]) > 1 else self._copy)
        return np.fromiter(map(at, points), np.float64, len(coordinates[0]))

    def _at(self, copy: Callable[[], Any], point: tuple[float, ...]) -> float:
        try:
            value = self.raw(*point)
        except (ZeroDivisionError, OverflowError):
            return self._past_overflow(copy, point)
        except ValueError as error:
            if "math domain error" in str(error) or "expected a " in str(error)[:11]:
                return math.nan
            raise
        except TypeError:
            self._check_arity(len(point))
            raise
        if type(value) is float:
            return value
        array = np.asarray(value)
        if array.dtype.kind == "c":
            return math.nan
        if array.size != 1 or array.dtype.kind not in "biufO" or value is None:
            raise TypeError(f"{self.label(point)} returned {value!r:.60}, not one real number")
        return float(array.item())

    def _past_overflow(self, copy: Callable[[], Any], point: tuple[float, ...]) -> float:
        """Carry on with an infinite term, as NumPy does: 1 / (1 + math.exp(1000)) is 0."""
        try:
            return float(copy()(*map(np.float64, point)))
        except Exception:
            return math.inf

    def _check_arity(self, dimension: int) -> None:
        try:
            inspect.signature(self.raw).bind(*range(dimension))
        except ValueError:
            return
        except TypeError:
            raise self._wrong_arity(dimension) from None

    def _wrong_arity(self, dimension: int) -> TypeError:
        return TypeError(
            f"{self.name} must take {dimension} argument(s) here, one for each coordinate"
        )


def _copied_afresh(function: Callable[..., Any]) -> Copied:
    copier = Copier()
    return copier, copier(function)


def rounding_allowance(values: Floats) -> float:
    """Return the size below which a negative value is taken for a rounded zero."""
    sizes = np.sort(np.abs(values[np.isfinite(values) & (values != 0)]))
    return ROUNDING * float(sizes[len(sizes) // 2]) if len(sizes) else 0.0


def not_a_rate(function: UserFunction, point: Sequence[float] | Floats, value: float) -> RateError:
    if np.isnan(value) and _overflows(function, point):
        return RateError(
            f"{function.label(point)} is NaN (not a number), because a term overflows to infinity; "
            "rewrite the formula so that none does, as by dividing top and bottom by the largest: "
            "exp(t) / (1 + exp(t)) is 1 / (1 + exp(-t)), or scipy.special.expit(t)"
        )
    if np.isnan(value):
        return RateError(
            f"{function.label(point)} is NaN (not a number); "
            "a rate must be defined everywhere that it is simulated"
        )
    return RateError(
        f"{function.label(point)} = {value:.6g} is negative; a rate must be 0 or more, "
        "so correct it, or write np.maximum(..., 0) if that is what you mean"
    )


def _overflows(function: UserFunction, point: Sequence[float] | Floats) -> bool:
    for arguments in (np.repeat(point, 2).reshape(-1, 2), map(float, point)):
        try:
            with np.errstate(all="ignore", over="raise"):
                function.raw(*arguments)
        except Exception as error:
            if isinstance(error, FloatingPointError | OverflowError):
                return True
    return False


def rate_values(
    function: UserFunction, *coordinates: Floats, allowance: float | None = None
) -> Floats:
    """Evaluate a rate, refusing NaN and any negative value beyond rounding."""
    values = function(*coordinates)
    if not len(values) or values.min() >= 0:
        return values
    if allowance is None:
        allowance = rounding_allowance(values)
    bad = np.flatnonzero(~(values >= -allowance))
    if len(bad):
        raise not_a_rate(function, [x[bad[0]] for x in coordinates], values[bad[0]])
    return np.maximum(values, 0)
