"""The change of clock that turns a rate on (a, b] into rate 1 on (0, total]."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib._numerics.bounds.survey import untraced_message
from nhpp_lib._numerics.functions import UserFunction
from nhpp_lib._numerics.integrals.pieces import Integral
from nhpp_lib._numerics.integrals.quadrature import integrate_rate
from nhpp_lib.errors import RateError
from nhpp_lib.models.protocol import ClosedForms
from nhpp_lib.models.rate import Constant, Rate, period_of

CLOSED_FORM_TOLERANCE = 1e-6
CHECK_POINTS = 257


class TimeChange(NamedTuple):
    """`cumulative` maps times to the mean count since `a`; `inverse` maps that back.

    Both take and return 1-D arrays. Call them with NumPy's floating-point warnings off.
    `proved` is false if the rate could only be sampled.
    """

    a: float
    b: float
    total: float
    cumulative: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    proved: bool = True


def time_change(rate: Rate, a: float, b: float) -> TimeChange:
    """Check that `rate` is a rate with a finite integral on (a, b], and return its time change."""
    if a == b:
        rate = Constant(0.0)
    if isinstance(rate, ClosedForms):
        return _from_formulas(rate, a, b)
    integral, untraced = integrate_rate(rate.function, period_of(a, b, rate))
    proved = untraced is None
    change = TimeChange(a, b, integral.total, integral.cumulative, integral.inverse, proved)
    if has_closed_forms(rate):
        return _with_closed_forms(rate, change, integral)
    if untraced and not len(rate.breaks_in(-math.inf, math.inf)):
        remedy = "list its jumps and peaks in Rate(function, breaks=...)"
        rate.function.warn_once(untraced_message(rate.function, untraced, remedy))
    return change


# A family cannot change, as a function's globals can, so a loop of calls may share the answer.
@lru_cache(maxsize=8)
def _from_formulas(rate: ClosedForms, a: float, b: float) -> TimeChange:
    rate.check_on(a, b)
    with np.errstate(all="ignore"):
        total = max(float(rate.mass(a, b)), 0.0)
    if not math.isfinite(total):
        raise RateError(f"the mean count of {rate} on ({a:g}, {b:g}] overflows to infinite")
    return TimeChange(a, b, total, partial(rate.mass, a), partial(rate.reach, a))


def has_closed_forms(rate: Rate) -> bool:
    return isinstance(rate, ClosedForms) or rate.cumulative is not None or rate.inverse is not None


def _with_closed_forms(rate: Rate, change: TimeChange, integral: Integral) -> TimeChange:
    """Use the user's Λ and Λ⁻¹, once they are seen to agree with the numerical ones."""
    a, b = change.a, change.b
    masses = integral.total * (np.arange(CHECK_POINTS) + 0.5) / CHECK_POINTS
    if rate.cumulative is None:
        bare = Rate(rate.function.raw, breaks=rate.breaks_in(-math.inf, math.inf))
        before = time_change(bare, min(a, 0), max(a, 0))
        offset = math.copysign(before.total, a)
    else:
        given = UserFunction(rate.cumulative, "cumulative")
        offset = float(given(np.array([a]))[0])
        if not math.isfinite(offset):
            offset = float(given(np.array([math.nextafter(a, b)]))[0])
        times = np.concatenate(
            (
                np.linspace(a, b, CHECK_POINTS)[1:],
                integral.inverse(masses).clip(math.nextafter(a, b)),
            )
        )
        claimed, actual = given(times) - offset, integral.cumulative(times)
        if (worst := _worst_mismatch(claimed, actual, integral.total, offset)) is not None:
            raise ValueError(
                f"cumulative is inconsistent with the rate: it rises by {claimed[worst]:.8g} on "
                f"({a:g}, {times[worst]:g}], where the rate's integral is {actual[worst]:.8g}; "
                "correct it, or omit it"
                + ("" if change.proved else " (or list a narrow peak in breaks)")
            )
    # Far from the origin of Λ, its differences have fewer digits than the numerical integral.
    if integral.total < 1e-6 * abs(offset):
        return change
    if rate.cumulative is not None:
        total = max(float(claimed[CHECK_POINTS - 2]), 0.0)
        change = change._replace(total=total, cumulative=lambda t: given(t) - offset)
    if rate.inverse is None or integral.total == 0:
        return change
    inverse = UserFunction(rate.inverse, "inverse")
    times = inverse(offset + masses)
    slack = CLOSED_FORM_TOLERANCE * (b - a)
    inside = (a - slack <= times) & (times <= b + slack)
    reached = np.where(inside, integral.cumulative(np.nan_to_num(times).clip(a, b)), np.nan)
    if (worst := _worst_mismatch(reached, masses, integral.total, offset)) is not None:
        raise ValueError(
            f"inverse is inconsistent with the rate: inverse({offset + masses[worst]:.8g}) gives "
            f"{times[worst]:.8g}, but Λ reaches that value at "
            f"{integral.inverse(masses)[worst]:.8g}; correct it, or omit it"
        )
    return change._replace(inverse=lambda mass: inverse(offset + mass))


def _worst_mismatch(claimed: Floats, actual: Floats, total: float, offset: float) -> int | None:
    mismatch = np.nan_to_num(np.abs(claimed - actual), nan=np.inf)
    allowed = CLOSED_FORM_TOLERANCE * total + 1e-14 * abs(offset)
    return None if mismatch.max() <= allowed < math.inf else int(mismatch.argmax())
