"""Ripley's K function, with its corrections for the edge of the window."""

from collections.abc import Iterator

import numpy as np
import scipy
from numpy.typing import ArrayLike

from nhpp_lib._arguments import Floats, Integers, finite_array
from nhpp_lib.windows.base import Window, points_in
from nhpp_lib.windows.regions import WindowLike, as_window

CORRECTIONS = ("isotropic", "border", "none")
MAX_WEIGHT = 100
PAIRS_AT_ONCE = 2**19
# A tree compares squares, which round differently, so it looks a little further.
FURTHER = 1 + 1e-14


def ripley_k(
    points: ArrayLike, window: WindowLike, radii: ArrayLike, *, correction: str = "isotropic"
) -> Floats:
    """Estimate K(r): the mean number of other points within r of a point, divided by the rate.

    For a Poisson process of constant rate, K(r) = πr². More suggests clustering, or a rate that
    varies; less suggests regularity.

    Parameters
    ----------
    points : array of shape (n, 2)
    window : Box, Disc, Polygon or Shapely polygon
        In the plane.
    radii : sequence of float
        In any order. Keep them under about a quarter of the window's width.
    correction : {"isotropic", "border", "none"}, optional
        How to allow for neighbours that lie unseen outside the window. "isotropic" divides each
        pair by the share of a circle, about one point and through the other, that is inside the
        window. "border" counts neighbours only for points at least r from the edge.

    Returns
    -------
    ndarray
        One value for each radius.

    Raises
    ------
    ValueError
        If there are fewer than two points, or one is outside the window; or, for "border", if no
        point is as far from the edge as the largest radius.

    Notes
    -----
    The conventions are those of R's spatstat. The sum over ordered pairs at most r apart is scaled
    by area / (n (n - 1)); for "border", by area / (n m), where m points are far enough from the
    edge. An isotropic weight is at most 100. Coincident points are a pair at distance 0.

    Examples
    --------
    >>> from nhpp_lib import Box
    >>> ripley_k([(4, 5), (6, 5)], Box((0, 10), (0, 10)), [1, 3]).tolist()
    [0.0, 100.0]
    """
    if correction not in CORRECTIONS:
        raise ValueError(f"correction = {correction!r} must be one of {CORRECTIONS}")
    window = as_window(window)
    array, asked = points_in(window, points), np.atleast_1d(finite_array("radii", radii))
    if window.dimension != 2 or window.volume == 0:
        raise ValueError(f"ripley_k needs a window in the plane that has some area, not {window}")
    if len(array) < 2:
        raise ValueError(f"ripley_k needs at least 2 points, not {len(array)}")
    if asked.ndim != 1 or (asked < 0).any():
        raise ValueError(f"radii must be a flat sequence of numbers, 0 or more, not {radii!r:.80}")
    if not len(asked):
        return np.empty(0)
    steps, position = np.unique(asked, return_inverse=True)
    estimator = {"isotropic": _isotropic, "border": _border, "none": _uncorrected}[correction]
    return window.volume / len(array) * estimator(array, window, steps)[position]


def _uncorrected(points: Floats, window: Window, radii: Floats) -> Floats:
    tree = scipy.spatial.KDTree(points)
    edges, index = np.unique(np.append(radii / FURTHER, radii * FURTHER), return_inverse=True)
    counts = tree.count_neighbors(tree, edges, cumulative=False).cumsum(dtype=np.float64)
    surely, perhaps = counts[index].reshape(2, -1) - len(points)
    if (surely == perhaps).all():
        return surely / (len(points) - 1)
    # Some pair is within rounding of a radius, as on a lattice, so each distance must be taken.
    return _pair_counts(points, radii, np.full(len(points), np.inf)) / (len(points) - 1)


def _isotropic(points: Floats, window: Window, radii: Floats) -> Floats:
    sums, to_edge = np.zeros(len(radii)), window.edge_distances(points)
    for firsts, distances in _close_pairs(points, radii[-1]):
        cut = np.flatnonzero(distances > to_edge[firsts])
        centres, centre_of = np.unique(firsts[cut], return_inverse=True)
        shares = window.circle_shares(points[centres], centre_of, distances[cut])
        weights = np.ones(len(distances))
        weights[cut] = 1 / shares.clip(1 / MAX_WEIGHT, 1)
        sums += np.bincount(radii.searchsorted(distances), weights, len(radii))
    return sums.cumsum() / (len(points) - 1)


def _border(points: Floats, window: Window, radii: Floats) -> Floats:
    to_edge = window.edge_distances(points)
    if radii[-1] > to_edge.max():
        raise ValueError(
            f"no point is {radii[-1]:g} from the edge, so the border correction has none to use; "
            f'keep the radii within {to_edge.max():g}, or use correction="isotropic"'
        )
    eligible = len(points) - np.sort(to_edge).searchsorted(radii)
    return _pair_counts(points, radii, to_edge) / eligible


def _pair_counts(points: Floats, radii: Floats, limits: Floats) -> Floats:
    """Count the ordered pairs within each radius, until it passes the limit of the first point."""
    stop, changes = radii.searchsorted(limits, "right"), np.zeros(len(radii) + 1)
    for firsts, distances in _close_pairs(points, radii[-1]):
        leaves = stop[firsts]
        enters = np.minimum(radii.searchsorted(distances), leaves)
        changes += np.bincount(enters, minlength=len(changes))
        changes -= np.bincount(leaves, minlength=len(changes))
    return changes.cumsum()[:-1]


def _close_pairs(points: Floats, reach: float) -> Iterator[tuple[Integers, Floats]]:
    """Yield the first point and the distance of each ordered pair within `reach`, in groups."""
    tree, further = scipy.spatial.KDTree(points), reach * FURTHER
    groups = [tree.indices]
    if len(points) ** 2 > PAIRS_AT_ONCE:
        pairs = tree.query_ball_point(points[tree.indices], further, return_length=True)
        batch = pairs.cumsum(dtype=np.int64) // PAIRS_AT_ONCE
        groups = np.split(tree.indices, np.flatnonzero(np.diff(batch)) + 1)
    for group in groups:
        found = scipy.spatial.KDTree(points[group]).sparse_distance_matrix(
            tree, further, output_type="ndarray"
        )
        firsts = group[found["i"]]
        wanted = (firsts != found["j"]) & (found["v"] <= reach)
        yield firsts[wanted], found["v"][wanted]
