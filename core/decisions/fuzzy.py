"""Fuzzy c-means, and the indexes of how clear its partition is.

With rows x (n, variables), centres v (c, variables) and the fuzziness m, it minimises

    J = sum over k and i of u[k, i]^m |x[i] - v[k]|^2

by taking these two steps in turn:

    u[k, i] in proportion to |x[i] - v[k]|^(-2 / (m - 1)), summing to 1 over k
    v[k] = sum(u[k, i]^m x[i]) / sum(u[k, i]^m), over i
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..progress import Progress, advance

# Random starts. More are less likely to end in a local minimum, and each takes as long again.
_STARTS = 4
# The starts are compared on this many rows, to save time, and the best goes on with them all.
_TRIAL_ROWS = 3000
# Centres have converged when none moves this far, in the data's units. Less takes more steps.
_TOLERANCE = 1e-5
# Centres that still creep are taken as they are after this many steps.
_MOST_STEPS = 300


@dataclass(frozen=True, eq=False)
class Partition:
    """A fuzzy partition into c clusters. Both indexes are lowest for the clearest."""

    centres: np.ndarray
    """The clusters' centres: (c, variables)."""
    fpi: float
    """The fuzziness performance index: 1 - (c sum(u^2) / n - 1) / (c - 1)."""
    nce: float
    """The normalised classification entropy: -sum(u log u) / (n log c)."""
    explained: float
    """The share of the variance that lies between the clusters."""

    @property
    def count(self) -> int:
        return len(self.centres)


class _Minimum(NamedTuple):
    """Where the iteration ends: the centres v, and the objective J there."""

    centres: np.ndarray
    objective: float


def partition(
    data: np.ndarray,
    count: int,
    fuzziness: float,
    rng: np.random.Generator,
    progress: Progress = None,
) -> Partition:
    """Runs fuzzy c-means for `count` clusters, from the best of several starts.

    The rows must be in random order, and hold at least `count` different ones.
    """
    trials = [
        _converge(data[:_TRIAL_ROWS], _random_centres(data, count, rng), fuzziness, progress)
        for _ in range(_STARTS)
    ]
    best_trial = min(trials, key=lambda trial: trial.objective)
    centres = _converge(data, best_trial.centres, fuzziness, progress).centres

    u = memberships(data, centres, fuzziness)
    n = len(data)
    fpi = 1 - (count * float((u * u).sum()) / n - 1) / (count - 1)
    nce = -float((u * np.log(np.maximum(u, 1e-300))).sum()) / (n * math.log(count))
    cluster = u.argmax(axis=0)
    explained = float(np.mean([explained_share(variable, cluster) for variable in data.T]))
    return Partition(centres, fpi, nce, explained)


def memberships(data: np.ndarray, centres: np.ndarray, fuzziness: float) -> np.ndarray:
    """The memberships u: (centres, rows)."""
    squared_distances = cdist(centres, data, "sqeuclidean")
    # A row may lie right on a centre.
    squared_distances += 1e-300
    # Relative to the nearest centre, the large power cannot overflow.
    closeness = (squared_distances.min(axis=0) / squared_distances) ** (1 / (fuzziness - 1))
    return closeness / closeness.sum(axis=0)


def explained_share(values: np.ndarray, cluster: np.ndarray) -> float:
    """The sum of squares between the clusters over the total, or NaN if the values are equal."""
    if not np.ptp(values):
        return math.nan
    centred = values - values.mean()
    between = np.bincount(cluster, centred) ** 2 / np.maximum(np.bincount(cluster), 1)
    return float(between.sum() / (centred @ centred))


def _converge(
    data: np.ndarray, centres: np.ndarray, fuzziness: float, progress: Progress
) -> _Minimum:
    """Takes the two steps in turn, from these centres, until they stay."""
    for _ in range(_MOST_STEPS):
        advance(progress, 0)
        weights = memberships(data, centres, fuzziness) ** fuzziness
        previous = centres
        centres = weights @ data / weights.sum(axis=1)[:, None]
        if np.abs(centres - previous).max() < _TOLERANCE:
            break
    return _Minimum(centres, float((weights * cdist(centres, data, "sqeuclidean")).sum()))


def _random_centres(data: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """k-means++: each centre is drawn in proportion to its squared distance from the earlier."""
    rows: list[int] = []
    weights = np.ones(len(data))
    for _ in range(count):
        row = int(np.searchsorted(np.cumsum(weights), rng.random() * weights.sum()))
        squared_distances = ((data - data[row]) ** 2).sum(axis=1)
        weights = np.minimum(weights, squared_distances) if rows else squared_distances
        rows.append(row)
    return data[rows]
