"""One question that many checks ask: do some values fall in each range as often as they should?

A check supplies the values, and the words for a range of them. What should happen is known from a
formula, from a control of correct points, or from correct paths.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
import scipy

from nhpp_lib._arguments import Floats, Integers
from nhpp_lib.batch import Batch, path_labels
from nhpp_lib.inference.referee.tails import Outcome, Values, binomial_pvalue, symmetry_pvalue
from nhpp_lib.inference.referee.wording import amount, discrepancy

# From the two ends of a range to a phrase such as "events between t = 1 and 2".
Words: TypeAlias = Callable[[float, float], str]

BEYOND_DOUBT = 1e-12


class Bounds(NamedTuple):
    """Values that rounding has blurred: each lies between its `least` and its `most`."""

    least: Floats
    most: Floats


class Ranges(NamedTuple):
    """Ranges [edges[lo], edges[hi]), each with its share of the level."""

    edges: Floats
    lo: Integers
    hi: Integers
    weights: Floats

    @classmethod
    def of(cls, families: list[Floats]) -> "Ranges":
        """Every family has the same share, so that many small ranges do not swamp a few large."""
        edges, index = np.unique(np.concatenate(families).ravel(), return_inverse=True)
        weights = np.concatenate([np.full(len(f), 1 / len(f) / len(families)) for f in families])
        return cls(edges, index[::2], index[1::2], weights)

    def at(self, quantile: Callable[[Floats], Floats]) -> "Ranges":
        """Carry ranges of (0, 1) over to the scale of the values."""
        return self._replace(edges=quantile(self.edges))

    def below(self, values: Floats) -> Integers:
        """The number of sorted values below each edge. The outer edges take in every value."""
        return np.concatenate(([0], values.searchsorted(self.edges[1:-1]), [len(values)]))

    def within(self, below: Values) -> Values:
        """From the amount below each edge to the amount in each range."""
        return below[self.hi] - below[self.lo]


def tiles(parts: int, overlap: int = 1) -> Floats:
    """The ends of ranges of length 1 / `parts`, which cover (0, 1) `overlap` deep."""
    starts = np.arange(overlap * (parts - 1) + 1) / (overlap * parts)
    return np.column_stack((starts, starts + 1 / parts))


def every_size(values: float, finest: int = 32) -> Ranges:
    """Ranges of (0, 1) for so many values: halves, quarters and so on, and ever smaller ends."""
    halvings = int(np.log2(np.clip(values / 4, 4, finest)))
    tips = 0.5 ** np.arange(2, np.log2(max(values, 8)))
    ends = np.array([pair for tip in tips for pair in ((0, tip), (1 - tip, 1))])
    return Ranges.of([*(tiles(2 << k, overlap=2) for k in range(halvings)), ends])


def quantiles(values: Floats, shares: Floats) -> Floats:
    return np.sort(values)[(shares * (len(values) - 1)).astype(np.intp)]


def against_formula(
    values: Bounds, ranges: Ranges, means: Floats, words: Words, error: float = 0.0
) -> Outcome:
    """Test independent values, sorted, given the mean number below each edge.

    Each count is binomial. The chance of a range may be out by `error`.
    """
    trials, expected = len(values.least), ranges.within(means).clip(0)
    chances = expected / means[-1]
    maybe, surely = ranges.below(values.least), ranges.below(values.most)
    fewest, most = surely[ranges.hi] - maybe[ranges.lo], maybe[ranges.hi] - surely[ranges.lo]
    # The sampler has the benefit of each doubt.
    seen = np.round(trials * chances).clip(fewest, most)
    chances = (seen / trials).clip(chances - error, chances + error)
    return _verdict(binomial_pvalue(seen, trials, chances), seen, expected, ranges, words, about="")


def against_control(
    ours: Floats, correct: Floats, scale: float, ranges: Ranges, words: Words
) -> Outcome:
    """Test independent values against correct ones, each of which stands for `scale` of ours.

    Given all the values together, the number of ours in a range is hypergeometric. That law is a
    sum of independent trials, so by Hoeffding's theorem its tails are no heavier than those of the
    binomial law with the same mean.
    """
    seen, others = (ranges.within(ranges.below(np.sort(x))) for x in (ours, correct))
    pvalues = binomial_pvalue(seen, seen + others, len(ours) / (len(ours) + len(correct)))
    return _verdict(pvalues, seen, np.multiply(others, scale), ranges, words)


def against_paths(ours: Batch, correct: Batch, ranges: Ranges, words: Words) -> Outcome:
    """Test values that may depend on others in their path, by pairing it with a correct path."""

    def below(batch: Batch) -> Integers:
        """A row for each edge, and a column for each path."""
        row = ranges.edges[1:-1].searchsorted(batch.events, "right") + 1
        cells = len(ranges.edges) * len(batch)
        counts = np.bincount(row * len(batch) + path_labels(batch), minlength=cells)
        return counts.reshape(-1, len(batch)).cumsum(axis=0)

    first, second = below(ours), below(correct)
    seen, expected = ranges.within(first.sum(axis=1)), ranges.within(second.sum(axis=1))
    excess, shares = first - second, (seen + expected) / (len(ours.events) + len(correct.events))
    # Taking out each range's share of the path's total removes the noise of the total.
    pvalues = [
        symmetry_pvalue(excess[hi] - excess[lo] - share * excess[-1])
        for lo, hi, share in zip(ranges.lo, ranges.hi, shares, strict=True)
    ]
    return _verdict(np.array(pvalues), seen, expected, ranges, words)


def _verdict(
    pvalues: Floats,
    seen: Values,
    expected: Values,
    ranges: Ranges,
    words: Words,
    about: str = "about ",
) -> Outcome:
    """Of the ranges that are wrong beyond doubt, name the one that is furthest from the model."""
    pvalues = pvalues / ranges.weights
    deviances = scipy.special.kl_div(seen, np.maximum(expected, 0.5))
    worst = np.lexsort((-deviances, np.maximum(pvalues, BEYOND_DOUBT)))[0]
    things = words(ranges.edges[ranges.lo[worst]], ranges.edges[ranges.hi[worst]])
    return Outcome(
        pvalues.min(),
        f"{discrepancy(seen[worst], expected[worst], things)} "
        f"({amount(seen[worst])} in all, against {about}{amount(expected[worst])} expected)",
        deviances[worst],
    )
