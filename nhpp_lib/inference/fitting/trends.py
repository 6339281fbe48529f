"""Fitting the families that have a level and a trend."""

import math

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib.inference.fitting.profile import only_peak
from nhpp_lib.inference.fitting.result import Estimate, boundary_note, standard_errors
from nhpp_lib.inference.fitting.tilt import TiltLikelihood
from nhpp_lib.inference.observations import Tally
from nhpp_lib.models.families import Linear, LogLinear, PowerLaw

LARGEST_LOG = 650.0
FLATTEST_SHAPE = 1e-9
ANY_SLOPE = "The search did not converge: every event is at the centre, so any slope fits."


def fit_linear(tally: Tally) -> Estimate:
    """The best line has mean count n, which leaves only its lean about the middle of the watch."""
    (a, b), (lo, hi, depth) = tally.watch.span, tally.watch.pieces
    exposures, length = depth * (hi - lo), b - a
    level = float(tally.count / exposures.sum())
    middle = float(exposures @ (lo - a + (hi - lo) / 2) / exposures.sum()) / length
    # A line's mean over a bin is its value at the bin's centre.
    x = (tally.lo - a + (tally.hi - tally.lo) / 2) / length - middle
    x[np.abs(x) < 4 * math.ulp(max(-a, b)) / length] = 0  # Rounding must not choose a lean.
    least, most = -1 / (1 - middle), 1 / middle
    lean = _best_lean(x, tally.counts, least, most)
    slope = level * lean / length
    intercept = -slope * b if lean == least else level * (1 - lean / most) - slope * a
    params = {"intercept": intercept, "slope": slope}
    value = tally.flat_likelihood + float(tally.counts @ np.log1p(lean * x))
    found = Estimate(Linear(**params), params, [math.nan] * 2, log_likelihood=value)
    if lean in (least, most):
        return found._replace(notes=(boundary_note(f"rate({a if lean > 0 else b:.12g}) = 0"),))
    scores = np.array([np.ones_like(x), x]) / (level * (1 + lean * x))
    jacobian = np.array([[1, -a / length - middle], [0, 1 / length]])
    stderr = standard_errors(tally.counts * scores @ scores.T, jacobian)
    if np.isnan(stderr).any():
        return found._replace(notes=(ANY_SLOPE,), converged=False)
    return found._replace(stderr=stderr)


def _best_lean(x: Floats, counts: Floats, least: float, most: float) -> float:
    """Maximise the sum of counts * log(1 + lean * x), which is concave."""

    def derivatives(lean: float) -> tuple[float, float]:
        scores = x / (1 + lean * x)
        return float(counts @ scores), float(counts @ scores**2)

    rising = counts @ x
    end = most if rising > 0 else least
    if rising and rising * derivatives(end)[0] >= 0:
        return end
    return only_peak(derivatives, 0.0, least, most)


def fit_log_linear(tally: Tally) -> Estimate:
    require_spread(tally)
    a, b = tally.watch.span
    best, length = TiltLikelihood(tally).best(), b - a
    slope, slope_error = float(best.slope / length), 1 / (length * np.sqrt(best.information))
    params = {"intercept": float(best.level) - math.log(length) - slope * a, "slope": slope}
    intercept_error = math.hypot(tally.count**-0.5, (a + best.centre * length) * slope_error)
    stderr, value = [intercept_error, slope_error], tally.flat_likelihood + best.gain
    return Estimate(LogLinear(**params), params, stderr, log_likelihood=value)


def fit_power_law(tally: Tally) -> Estimate:
    """In log time the rate is log-linear, with the shape as its slope."""
    require_origin("PowerLaw", "the start of the process", tally.watch.span[0])
    if tally.hi.min() == 0:
        raise ValueError(
            "there is an event at exactly t = 0, where a PowerLaw's rate can be infinite, so the "
            "likelihood is unbounded; measure time from when observation began, or treat that "
            "event as the start and leave it out, or give resolution= if the times are rounded"
        )
    require_spread(tally)
    likelihood, notes = TiltLikelihood(tally, 0.0), []
    best = likelihood.best()
    if best.slope < FLATTEST_SHAPE:
        best = likelihood.at(FLATTEST_SHAPE)
        notes.append(boundary_note("shape = 0") + " The rate falls faster than 1/t; try Omori.")
    shape, log_unit = float(best.slope), math.log(likelihood.unit)
    log_scale = best.level - math.log(shape) - shape * log_unit
    if abs(log_scale) > LARGEST_LOG:
        raise ValueError(
            f"the best PowerLaw has shape {shape:.4g}, and a scale beyond floating point; measure "
            "time from the start of the process, or fit LogLinear, which it then resembles"
        )
    params = {"scale": math.exp(log_scale), "shape": shape}
    shape_error = math.nan if notes else 1 / np.sqrt(best.information)
    leverage = best.centre + log_unit + 1 / shape
    scale_error = params["scale"] * math.hypot(tally.count**-0.5, leverage * shape_error)
    stderr, value = [scale_error, shape_error], tally.flat_likelihood + best.gain
    return Estimate(PowerLaw(**params), params, stderr, tuple(notes), log_likelihood=value)


def require_origin(family: str, origin: str, a: float) -> None:
    if a < 0:
        raise ValueError(f"the interval starts at {a:g}, but {family} counts time from {origin}, 0")


def require_spread(tally: Tally) -> None:
    a, b = tally.watch.pieces[0][0], tally.watch.pieces[1][-1]
    if tally.lo.max() <= a or tally.hi.min() >= b:
        end = a if tally.lo.max() <= a else b
        place = "at" if tally.exact else "in the bin at"
        raise ValueError(
            f"every event is {place} the same end of the interval, {end:.12g}, so the best slope "
            "is unbounded; give the whole interval that was observed, or fit a constant rate"
        )
