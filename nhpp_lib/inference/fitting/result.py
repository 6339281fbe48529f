"""What a fit returns."""

import math
import textwrap
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from nhpp_lib._arguments import Floats
from nhpp_lib._internal import Internal
from nhpp_lib.inference.observations import Paths, Points, Tally


class Estimate(NamedTuple):
    """What each fitting method finds. `notes` are the reasons, if any, to distrust it."""

    model: Any
    params: dict[str, float]
    stderr: Sequence[float] | Floats
    notes: tuple[str, ...] = ()
    converged: bool = True
    # Given by a method that has it exactly. Otherwise it is worked out from the model.
    log_likelihood: float | None = None


def boundary_note(*settings: str) -> str:
    return (
        f"The maximum is on the boundary, at {', '.join(settings)}. No standard error applies "
        "there, and any others treat that value as known."
    )


def standard_errors(information: Floats, jacobian: Floats | None = None) -> Floats:
    """Wald errors from an information matrix, for parameters with the given derivatives.

    All are NaN if the matrix is singular, so that some parameter cannot be told from the others.
    """
    jacobian = np.eye(len(information)) if jacobian is None else jacobian
    sizes = np.sqrt(np.diag(information))
    with suppress(np.linalg.LinAlgError):
        root = np.linalg.cholesky(information / np.outer(sizes, sizes))
        if root.diagonal().min() > 1e-6:
            return np.hypot.reduce(np.linalg.solve(root, (jacobian / sizes).T), initial=0.0)
    return np.full(len(jacobian), np.nan)


class Method(NamedTuple):
    """How a family is fitted: the search, and the fewest events that it needs."""

    name: str
    search: Callable[[Any], Estimate]
    fewest: int
    has_history: bool = False

    def __call__(self, observed: Paths | Tally | Points) -> Estimate:
        if observed.count < self.fewest:
            raise ValueError(
                f"too few events to fit {self.name}: there are {observed.count}, and it needs at "
                f"least {self.fewest}"
            )
        if isinstance(observed, Paths) and not self.has_history:
            observed = observed.tally
        with np.errstate(all="ignore"):
            return self.search(observed)


@dataclass(frozen=True, repr=False, eq=False)
class Repeatable(Internal):
    """What `goodness_of_fit` needs, to repeat a fit on other paths."""

    observed: Paths | Tally | Points
    method: Method


@dataclass(frozen=True, repr=False, eq=False)
class FitResult(Repeatable):
    """A model fitted by maximum likelihood. Print it for a summary.

    Attributes
    ----------
    model : Rate, callable or a model with history
        The fitted model. Wherever a model is taken, the whole result will do as well.
    params : dict
        The estimates, by name.
    stderr : dict
        Their standard errors, from the curvature of the log-likelihood. NaN where none applies.
    log_likelihood : float
    aic : float
        Akaike's criterion, 2 * (number of parameters) - 2 * log_likelihood. Lower is better.
    converged : bool
        False if no maximum was found. The estimates are then only the best that were seen.
    notes : tuple of str
        Reasons for caution, such as a maximum on the boundary. Each was also given as a warning.
    """

    model: Any
    params: dict[str, float]
    stderr: dict[str, float]
    log_likelihood: float
    converged: bool
    notes: tuple[str, ...]

    @property
    def aic(self) -> float:
        return 2 * len(self.params) - 2 * self.log_likelihood

    def __repr__(self) -> str:
        width = max(len(name) for name in self.params)
        lines = [
            f"{self.method.name} fitted to {self.observed.count} events {_place(self.observed)}",
            f"  {'':{width}}  {'estimate':>12}  {'std. error':>10}",
        ]
        for name, value in self.params.items():
            error = self.stderr[name]
            shown = "none" if math.isnan(error) else f"{error:.3g}"
            lines.append(f"  {name:{width}}  {value:>12.{_digits(value, error)}g}  {shown:>10}")
        lines.append(f"log-likelihood {self.log_likelihood:.2f}, AIC {self.aic:.2f}")
        return "\n".join(lines + [textwrap.fill(note, 80) for note in self.notes])


def _place(observed: Paths | Tally | Points) -> str:
    if isinstance(observed, Points):
        paths, place = observed.patterns, f"in {observed.window}"
    else:
        paths = (
            len(observed.starts) if isinstance(observed, Paths) else int(observed.watch.depth[0])
        )
        place = "on" if len(observed.watch.depth) == 1 else "within"
        place += " ({:.12g}, {:.12g}]".format(*observed.watch.span)
    if isinstance(observed, Tally):
        place = f"counted in bins {place}"
    elif isinstance(observed, Paths) and observed.resolution:
        place += f", in steps of {observed.resolution:g}"
    return place if paths == 1 else f"of {paths} paths {place}"


def _digits(value: float, error: float) -> int:
    """Enough significant figures to show an estimate to within a hundredth of its error."""
    if not error > 0:
        return 6 if abs(value) < 1e6 else 11
    return min(3 + int(math.log10(max(abs(value) / error, 10))), 15)
