"""The best rate that is a sum of known parts, with weights that may not be negative."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from nhpp_lib._arguments import Floats

MAX_STEPS = 200


class Mixture(NamedTuple):
    """The concave log-likelihood ``counts @ log(parts @ weights) - exposures @ weights``.

    `parts` has a row for each event or bin, and a column for each part. It may be sparse.
    """

    parts: Any
    counts: Floats
    exposures: Floats

    def value(self, weights: Floats) -> float:
        return float(self.counts @ np.log(self.parts @ weights) - self.exposures @ weights)

    def share_out(self) -> Floats:
        """The weights if each event is shared among its parts. They are the best if it has one."""
        return self.parts.T @ (self.counts / self.parts.sum(axis=1)) / self.exposures

    def best(self, start: Floats | None = None) -> tuple[Floats, Floats, bool]:
        """The best weights, their information matrix, and whether Newton's method converged."""
        weights = self.share_out() if start is None else start
        for _ in range(MAX_STEPS):
            scores = self.parts * (np.sqrt(self.counts) / (self.parts @ weights))[:, None]
            information = scores.T @ scores
            information = information if isinstance(scores, np.ndarray) else information.toarray()
            gradient = scores.T @ np.sqrt(self.counts) - self.exposures
            move = self._newton_target(weights, gradient, information) - weights
            if gradient @ move < 1e-10 + 1e-16 * self.counts.sum():
                return weights + move, information, True
            reached = self.value(weights)
            while not self.value(weights + move) >= reached - 1e-12 * abs(reached):
                move /= 2
            weights = weights + move
        return weights, information, False

    def _newton_target(self, weights: Floats, gradient: Floats, information: Floats) -> Floats:
        """The top of the local parabola among weights of 0 or more, found as expected counts."""
        units = self.exposures
        bends = information / np.outer(units, units)
        ridge = 1e-9 * np.diag(bends.diagonal() + 1e-3 / self.counts.sum())
        root = scipy.linalg.cholesky(bends + ridge)
        step = scipy.linalg.solve_triangular(root, gradient / units, trans="T")
        target = root @ (weights * units) + step
        return scipy.optimize.nnls(root, target, maxiter=30 * len(units))[0] / units
