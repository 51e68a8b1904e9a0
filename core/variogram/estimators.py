"""The eight estimators. Each is one definition and one line in `ESTIMATORS`.

`tail` and `head` are the values at the two ends of the pairs. Pairs run along the first axis, so
that the same formulas serve one variogram or many replicates at once. In the formulas, d is
`head - tail`, and N is the number of pairs in a lag.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..messages import phrase

# `pair_weights` leaves at least this share of the variance to the true values. With none, large
# errors would give every pair no weight.
_LEAST_TRUE_SHARE = 0.1


def squares(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    """The term d^2."""
    difference = head - tail
    return [np.square(difference, out=difference)]


def roots(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    """The term sqrt|d|."""
    return [np.sqrt(np.abs(head - tail))]


def relative_squares(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    """The term (d / m)^2, where m is the pair's mean."""
    pair_mean = (head + tail) / 2
    # Two zeros count as no difference.
    return [((head - tail) / np.where(pair_mean == 0, 1, pair_mean)) ** 2]


def moments(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    """The terms d and d^2."""
    return [head - tail, *squares(tail, head)]


def half_mean(means: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Half the mean of the one term. With `squares` it is Matheron's estimator."""
    return means[0] / 2


def cressie_hawkins(means: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Cressie and Hawkins' estimator, from `roots`: mean(sqrt|d|)^4 / (2 (0.457 + 0.494 / N))."""
    return means[0] ** 4 / (2 * (0.457 + 0.494 / pairs))


def haslett(means: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Haslett's estimator, from `moments`: sum((d - mean(d))^2) / (2 (N - 1))."""
    mean, mean_square = means
    variance = np.maximum(mean_square - mean**2, 0)
    return variance * pairs / (2 * np.maximum(pairs - 1, 1))


def cressie_median(differences: np.ndarray) -> np.ndarray:
    """Cressie's median estimator: median(sqrt|d|)^4 / (2 * 0.457)."""
    return np.median(np.sqrt(np.abs(differences)), axis=0) ** 4 / (2 * 0.457)


def genton(differences: np.ndarray) -> np.ndarray:
    """Genton's estimator, Q^2 / 2.

    Q is Rousseeuw and Croux's Qn: 2.2191 times the k-th smallest |d[a] - d[b]|, with
    k = C(N // 2 + 1, 2).
    """
    half = len(differences) // 2 + 1
    k = half * (half - 1) // 2
    ordered = np.sort(differences, axis=0)
    q = 2.2191 * np.apply_along_axis(kth_gap, 0, ordered, k)
    return q**2 / 2


def kth_gap(ordered: np.ndarray, k: int) -> float:
    """The k-th smallest difference of two sorted values, from 1, without forming them all.

    It bisects an interval, `low < gap <= high`, by counting the differences up to its ends, until
    few enough are left inside to be listed.
    """
    size = len(ordered)
    next_rows = np.arange(1, size + 1)

    def pairs_within(gap: float) -> tuple[np.ndarray, int]:
        """Where each value's larger partners within this gap stop, and how many pairs that is."""
        stops = np.searchsorted(ordered, ordered + gap, "right")
        return stops, int((stops - next_rows).sum())

    low = 0.0
    high = 2 * float(ordered[-1] - ordered[0])
    low_stops, low_count = pairs_within(low)
    high_stops, high_count = pairs_within(high)
    if low_count >= k:
        return 0.0
    # Listing a few times as many as there are values costs about as much as another halving.
    most_listed = 4 * size + 1000
    while high_count - low_count > most_listed:
        middle = (low + high) / 2
        if not low < middle < high:
            # No float lies between the two ends, so all the differences inside are equal.
            return high
        stops, count = pairs_within(middle)
        if count >= k:
            high = middle
            high_stops = stops
            high_count = count
        else:
            low = middle
            low_stops = stops
            low_count = count

    # The partners of value i inside the interval are the rows `low_stops[i] : high_stops[i]`.
    partner_counts = high_stops - low_stops
    run_offsets = np.repeat(high_stops - np.cumsum(partner_counts), partner_counts)
    partners = np.arange(high_count - low_count) + run_offsets
    gaps = ordered[partners] - np.repeat(ordered, partner_counts)
    rank = k - low_count - 1
    return float(np.partition(gaps, rank)[rank])


def new1(discs: np.ndarray, uppers: np.ndarray) -> np.ndarray:
    """Li and Lake's New-1, N1(h): the mean over the samples of half their mean d^2 within h.

    That is just what `discs` holds, from `disc_mean`, at each lag's upper edge h.
    """
    return discs


def new2(discs: np.ndarray, uppers: np.ndarray) -> np.ndarray:
    """Li and Lake's New-2: N1(h) + (h / 2) N1'(h).

    The slope is by centred differences, which are one-sided at both ends.
    """
    gamma = discs.copy()
    has_pairs = np.isfinite(discs.reshape(len(discs), -1)[:, 0])
    if has_pairs.sum() > 1:
        slopes = np.gradient(discs[has_pairs], uppers[has_pairs], axis=0)
        gamma[has_pairs] += (slopes.T * uppers[has_pairs] / 2).T
    return gamma


def disc_mean(sums: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """New-1 at one distance, from each sample's sum of d^2 and count of neighbours within it."""
    has_neighbours = neighbours > 0
    if not has_neighbours.any():
        return np.full(sums.shape[1:], np.nan)
    return (sums[has_neighbours].T / neighbours[has_neighbours]).mean(axis=-1) / 2


@dataclass(frozen=True)
class Estimator:
    """A rule that turns the pairs of a lag into its semivariance. There are three kinds.

    Most have `terms` and `combine`, so their pairs can be streamed. One with a `statistic` needs
    all of a lag's pairs in memory. One `of_discs` averages around each sample first.
    """

    label: str
    terms: Callable[[np.ndarray, np.ndarray], list[np.ndarray]] = squares
    """From the pairs' tails and heads, the quantities to average over each lag."""
    combine: Callable[[np.ndarray, np.ndarray], np.ndarray] = half_mean
    """From the terms' means and the number of pairs, the semivariance."""
    statistic: Callable[[np.ndarray], np.ndarray] | None = None
    """From all of a lag's differences, the semivariance."""
    of_discs: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    """From `disc_mean` at the lags' upper edges, and those edges, the semivariances."""
    signed: bool = False
    """Whether it depends on the differences' signs, and so needs each pair to point forward."""

    @property
    def fewest_pairs(self) -> int:
        """How many pairs a lag needs. Signed estimators measure a scatter, which takes two."""
        return 2 if self.signed else 1


# The order is that of the ESTIMATOR parameter: append only.
ESTIMATORS = {
    "matheron": Estimator(phrase("Matheron (classical)")),
    "cressie_hawkins": Estimator(phrase("Cressie-Hawkins (robust)"), roots, cressie_hawkins),
    "median": Estimator(phrase("Cressie's median (robust)"), statistic=cressie_median),
    "pairwise": Estimator(phrase("Pairwise relative"), relative_squares),
    "new1": Estimator(phrase("New-1 (Li and Lake)"), of_discs=new1),
    "new2": Estimator(phrase("New-2 (Li and Lake)"), of_discs=new2),
    "haslett": Estimator(phrase("Haslett"), moments, haslett, signed=True),
    "genton": Estimator(phrase("Genton (robust)"), statistic=genton, signed=True),
}


def _poisson_terms(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
    """The terms of the variogram of a risk, `sum(w d^2 - m) / (2 sum(w))`.

    m is the overall rate, and w = n1 n2 / (n1 + n2) for the populations n1 and n2. Each value is
    complex: a rate, plus i times its error variance m / n. So `weight` is w / m, and both terms are
    those of the formula divided by m.
    """
    weight = 1 / (tail.imag + head.imag)
    return [weight * (head.real - tail.real) ** 2 - 1, weight]


def _half_weighted_mean(means: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    """Half the mean of a weighted term over the mean of its weights."""
    mean_term, mean_weight = means
    return mean_term / np.maximum(2 * mean_weight, 1e-300)


POISSON = Estimator("", terms=_poisson_terms, combine=_half_weighted_mean)
"""The estimator of Poisson kriging, for rates."""
MEAN_OF_PAIRS = Estimator("", terms=lambda tail, head: [tail + head])
"""No variogram, but the mean of the values at both ends of a lag's pairs."""


def pair_weights(errors: np.ndarray, values: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A function that gives a pair its weight, from its mean error variance e.

    A squared difference is as doubtful as it is large: its variance goes with (gamma + e)^2. The
    weight is the inverse, (gamma / (gamma + e))^2, with half the true values' variance for gamma.
    """
    true_variance = max(values.var() - errors.mean(), _LEAST_TRUE_SHARE * values.var())
    typical_gamma = true_variance / 2
    if not typical_gamma:
        # Equal values would give every pair no weight at all.
        return np.ones_like
    return lambda error: (typical_gamma / (typical_gamma + error)) ** 2


def precision_weighted_gamma(weigh: Callable[[np.ndarray], np.ndarray]) -> Estimator:
    """Matheron's estimator less the known errors: `sum(w (d^2 - 2 e)) / (2 sum(w))`.

    e is a pair's mean error variance, and w is `weigh(e)`. Each value is complex: a measurement,
    plus i times its error variance.
    """

    def terms(tail: np.ndarray, head: np.ndarray) -> list[np.ndarray]:
        error = (tail.imag + head.imag) / 2
        weight = weigh(error)
        return [weight * ((head.real - tail.real) ** 2 - 2 * error), weight]

    return Estimator("", terms=terms, combine=_half_weighted_mean)
