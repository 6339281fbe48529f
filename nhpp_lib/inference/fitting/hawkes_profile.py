"""The likelihood of a Hawkes process, maximised over everything but the decay."""

import math

import numpy as np
import scipy

from nhpp_lib._arguments import Floats
from nhpp_lib.inference.fitting.basis import table_likelihood
from nhpp_lib.inference.fitting.mixture import Mixture
from nhpp_lib.inference.fitting.profile import Slice, only_peak
from nhpp_lib.inference.fitting.result import standard_errors
from nhpp_lib.inference.fitting.tables import fit_table
from nhpp_lib.inference.observations import Paths
from nhpp_lib.models.history.recursion import linear_recursion
from nhpp_lib.models.tables import PiecewiseLinear, Step

# After this many decay times an event's effect is below rounding, and underflow would be slow.
FORGOTTEN = 60.0
# A prime, so that the sample does not fall into step with events that come in pairs or threes.
STRIDE = 13


def _fades(ages: np.ndarray, log_decay: float, out: np.ndarray | None = None) -> Floats:
    """The share of an event's effect that is left at each age."""
    out = np.multiply(ages, -math.exp(log_decay), out=out)
    return np.exp(np.maximum(out, -FORGOTTEN, out=out), out=out)


class HawkesProfile:
    """The best baseline and branching ratio for each decay, in units of the time watched.

    At the maximum the compensator equals the count, n. That leaves one number to find: the share
    of the compensator that is due to excitation. The long arrays are reused from call to call,
    because allocating them costs more than the arithmetic.
    """

    def __init__(self, paths: Paths) -> None:
        times, self.unit = paths.times.events, float(paths.watch.exposure())
        self._remaining = paths.for_events(paths.ends)[::-1] - times[::-1]
        self._remaining /= self.unit
        if len(paths.ends) > 1:
            self._remaining.sort()
        # The gap from one path to the next is infinite, so nothing is carried across it.
        self.gaps, self._sizes = paths.gaps / self.unit, None
        if not self.gaps.all():
            apart = np.flatnonzero(self.gaps)
            self.gaps, self._sizes = self.gaps[apart], np.diff(np.r_[-1, apart, len(times) - 1])
        # The best fit with no excitation: the baseline, its errors, and the log-likelihood.
        n = len(times)
        self.poisson = np.array([n]), np.sqrt([n]), n * (math.log(n / self.unit) - 1)
        self._sums = np.zeros(len(self.gaps) + 1)
        self._band = np.zeros((2, len(self.gaps) + 1), order="F")
        self._work, self._share = np.empty(len(times)), 0.5

    def __call__(self, log_decay: float) -> Slice:
        # The sum of exp(-decay * age) over strictly earlier events obeys the recursion
        # sums[k] = fades[k] * (sums[k - 1] + sizes[k - 1]), which is a banded linear system.
        self._sums[0] = 0
        fades = _fades(self.gaps, log_decay, out=self._sums[1:])
        np.negative(fades, out=self._band[1, :-1])
        if self._sizes is not None:
            fades *= self._sizes[:-1]
        sums = scipy.linalg.blas.dtbsv(1, self._band, self._sums, lower=1, diag=1, overwrite_x=1)
        return self._best_slice(
            log_decay, sums if self._sizes is None else sums.repeat(self._sizes)
        )

    def sampled_gains(self, log_decays: Floats) -> Floats:
        """Estimate the gain at each decay from the intensity at one event in every `STRIDE`."""
        used = len(self.gaps) // STRIDE * STRIDE
        # Column j holds the ages, at sampled event j, of the events since the one before.
        ages = self.gaps[:used].reshape(-1, STRIDE).T.astype(np.float32, order="C")
        for i in reversed(range(STRIDE - 1)):
            ages[i] += ages[i + 1]
        fades, gains = np.empty_like(ages), np.zeros(len(log_decays))
        for i in [*range(0, len(gains), 2), *range(1, len(gains), 2)]:
            # Peaks are broad, so none hides between two low points of the grid.
            if i % 2 and gains[i - 1 : i + 2].max() < gains.max() / 10:
                continue
            log_decay = log_decays[i]
            _fades(ages, log_decay, out=fades)
            if self._sizes is not None:
                fades *= self._sizes[:used].reshape(-1, STRIDE).T
            carried = _fades(ages[0, 1:].astype(float), log_decay)
            sums = linear_recursion(carried, fades.sum(axis=0).astype(float))
            if self._sizes is not None:
                sums = sums.repeat(self._sizes[STRIDE::STRIDE])
            gains[i] = STRIDE * self._best_slice(log_decay, sums, STRIDE).gain
        return gains

    def _kernel_mass(self, decay: float, stride: int = 1) -> float:
        """The mean number of children born while the paths were watched, per unit of branching."""
        recent = self._remaining[: self._remaining.searchsorted(FORGOTTEN / decay)]
        # The terms rise steadily, so a sample of them errs by less than `stride` times the last.
        sample = recent[stride // 2 :: stride]
        unspent = np.multiply(sample, -decay, out=self._work[: len(sample)])
        return len(self._work) - len(recent) - stride * float(np.expm1(unspent, out=unspent).sum())

    def _best_slice(self, log_decay: float, sums: Floats, stride: int = 1) -> Slice:
        n, decay, work = len(self._work), math.exp(log_decay), self._work[: len(sums)]
        kernel_mass = self._kernel_mass(decay, stride)
        scale = decay / kernel_mass if kernel_mass > 0 else 0.0
        excess = np.subtract(np.multiply(sums, scale, out=sums), 1, out=sums)
        # By concavity, excitation helps only if a little of it does.
        if excess.sum() <= 0:
            return Slice(0.0, (math.log(n), -math.inf, log_decay), (1 / n, math.nan, 0.0))

        def rates(share: float) -> Floats:
            """The intensity at each event, as a multiple of the best constant rate."""
            return np.add(np.multiply(excess, share, out=work), 1, out=work)

        def derivatives(share: float) -> tuple[float, float]:
            scores = np.divide(excess, rates(share), out=work)
            return float(scores.sum()), float(scores @ scores)

        # The first event has no cause, so the baseline accounts for at least one event.
        share = self._share = only_peak(derivatives, self._share, 0.0, 1 - 0.5 / n, 1e-5)
        relative = rates(share)
        scores = np.divide(excess, relative, out=excess)
        variance = 1 / float(scores @ scores)
        return Slice(
            float(np.log(relative, out=work).sum()),
            (math.log(n * (1 - share)), math.log(n * share / kernel_mass), log_decay),
            (1 / n + variance / (1 - share) ** 2, 1 / n + variance / share**2, 0.0),
        )


class TableProfile(HawkesProfile):
    """The same for a baseline that is a table: excitation is one more part of its mixture."""

    def __init__(self, paths: Paths, table: Step | PiecewiseLinear) -> None:
        super().__init__(paths)
        self._baseline, alone = table_likelihood(table, paths.tally), fit_table(table, paths.tally)
        self._level, self._last = alone.model.values, np.append(alone.model.values, 0)
        value = self._baseline.value(self._level)
        self.poisson = self._level * self.unit, np.asarray(alone.stderr) * self.unit, value

    def _best_slice(self, log_decay: float, sums: Floats, stride: int = 1) -> Slice:
        decay, (parts, counts, exposures) = math.exp(log_decay), self._baseline
        excitation, kernel_mass = sums * (decay / self.unit), self._kernel_mass(decay, stride)
        weights, variances, gain = np.append(self._level, 0), np.full(len(self._last), np.nan), 0.0
        # By concavity, excitation helps only if a little of it does.
        if (excitation / (parts @ self._level)).sum() > kernel_mass > 0:
            stack = np.hstack if isinstance(parts, np.ndarray) else scipy.sparse.hstack
            parts = stack((parts, excitation[:, None]))
            mixture = Mixture(parts, counts, np.append(exposures, kernel_mass))
            weights, information, _ = mixture.best(0.9 * self._last + 0.1 * weights)
            free, self._last = weights > 0, weights
            variances[free] = (
                standard_errors(information[np.ix_(free, free)]) / weights[free]
            ) ** 2
            gain = mixture.value(weights) - self.poisson[2]
        logs = np.log([*weights[:-1] * self.unit, weights[-1], decay])
        return Slice(gain, tuple(logs), (*variances, 0.0))
