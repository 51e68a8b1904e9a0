"""The samples' leave-one-out z-scores, from which the local variance is made.

The samples are cut into compact blocks, and each is predicted from the rest of its block. With the
block's values y, covariances K and trend columns F,

    P    = K^-1 - K^-1 F (F' K^-1 F)^-1 F' K^-1
    z[j] = (P y)[j] / sqrt(P[j, j])                   (Dubrule, 1983)

Only their *magnitudes* are kept: `|z| / sqrt(2 / pi)`, whose mean is 1 where the model is right.

They must be errors such as a map makes. A sample is far too well predicted from the next reading of
its pass, or from its own profile or series. So passes are thinned, and a block has a station
only once.

A censored result tells only a share of what a measurement would, `1 - error P[j, j]`, with the
error of its equivalent. Its squared magnitude departs from 1 by only that share.

A sample helps to predict its neighbours, so its own error shows in their z-scores. Validation takes
that out again. Without the sample i,

    P[j, j]  becomes  P[j, j] - P[i, j]² / P[i, i]
    (P y)[j] becomes  (P y)[j] - P[i, j] (P y)[i] / P[i, i]
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..geometry.sites import numbered
from ..geometry.stations import Stations, compact_groups
from ..linalg.cholesky import inverse_factor
from ..linalg.routines import product
from ..linalg.singular import with_least_jitter
from ..model.random_function import RandomFunction
from ..progress import check_cancelled
from ..samples.samples import Samples
from .variables import observations_of

NORMAL_MEAN_DEVIATION = math.sqrt(2 / math.pi)
"""The mean of |z| for a standard normal z."""
# A z-score counts as this at most, so that one gross outlier does not rule its window.
_LARGEST_Z = 5.0
# Up to so many samples in the plane make one block, so their z-scores are those of leaving one out.
_ONE_BLOCK_UP_TO = 400
# More are cut into blocks of this size. Each sample's cost grows with its square.
_BLOCK_SIZE = 64
# Of still more, a seeded so many are scored. More would follow the ground more closely, and slow a
# map. A series needs many more, to have enough on each date.
_MOST_SCORED = 15_000
_MOST_SCORED_IN_LEVELS = 300_000
# Passes keep one reading in so many spacings of the lines, so that its nearest neighbours are on
# other lines. A longer interval would leave too few to show the ground.
_THINNING_INTERVAL = 3.0
# A sample has no z-score if the trend leaves less than this share of its precision, as when it is
# alone in its class. Its magnitude is then 1.
_LEAST_PRECISION_SHARE = 1e-8


class Influence(NamedTuple):
    """How some samples' magnitudes would change without one of their block."""

    mates: np.ndarray
    """(left out, block): the rows of the others. The samples' row 0 pads it."""
    changes: np.ndarray
    """(left out, block): the change in each one's magnitude. It is 0 in the padding."""


class ZScores:
    """The z-scores of samples under a random function, or under its heaviest member."""

    def __init__(self, samples: Samples, function: RandomFunction) -> None:
        self._observations = observations_of(samples, function.trend, function.transform)
        _, covariance = function.members[0]
        self._covariance = covariance.on(self._observations.sites)
        self._censoring = samples.equivalent_errors
        self.scored = _rows_to_score(samples)
        """The rows that have a z-score."""
        self.blocks = _blocks_of(samples, self.scored)

        self.magnitudes = np.zeros(len(samples))
        """Each sample's magnitude, or 0 if it was not scored."""
        self.block_of = np.full(len(samples), -1)
        """Each sample's block, or -1 if it was not scored."""
        for number, block in enumerate(self.blocks):
            P, Py, least = self._precisions(block)
            self.magnitudes[block] = _magnitudes(Py, np.diag(P), least, self._censoring[block])
            self.block_of[block] = number

    def influence_of(self, rows: np.ndarray) -> Influence:
        """What leaving out each of these samples would do to the others in its block."""
        width = max(len(block) for block in self.blocks)
        mates = np.zeros((len(rows), width), int)
        changes = np.zeros((len(rows), width))
        block_numbers = self.block_of[rows]
        for number in np.unique(block_numbers[block_numbers >= 0]):
            block = self.blocks[number]
            asked = np.flatnonzero(block_numbers == number)
            i = (rows[asked, None] == block).argmax(axis=1)
            P, Py, least = self._precisions(block)
            ratios = P[i] / np.maximum(P[i, i], least[i])[:, None]
            Py_without_i = Py - ratios * Py[i, None]
            precision = np.diag(P) - ratios * P[i]
            without_i = _magnitudes(Py_without_i, precision, least, self._censoring[block])
            mates[asked, : len(block)] = block
            changes[asked, : len(block)] = without_i - self.magnitudes[block]
        return Influence(mates, changes)

    def _precisions(self, block: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A block's P and `P y`, and the least `P[j, j]` at which each sample has a z-score."""
        check_cancelled()
        observations = self._observations[block]

        def whitener_with(jitter: float) -> np.ndarray:
            K = self._covariance.matrix(observations.sites)
            np.fill_diagonal(K, np.diag(K) * (1 + jitter))
            return inverse_factor(K)

        whitener = with_least_jitter(whitener_with)
        basis = _orthonormal_basis(product(whitener, observations.columns))
        contrasts = whitener - product(basis, product(basis.T, whitener))
        P = product(contrasts.T, contrasts)
        least = _LEAST_PRECISION_SHARE * np.einsum("ij,ij->j", whitener, whitener)
        return P, P @ observations.values, least


def _rows_to_score(samples: Samples) -> np.ndarray:
    rows = np.arange(len(samples))
    if samples.lines is not None and samples.looks_like_passes:
        rows = samples.lines.thinned_rows(_THINNING_INTERVAL)
    most = _MOST_SCORED_IN_LEVELS if samples.levels else _MOST_SCORED
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def _blocks_of(samples: Samples, rows: np.ndarray) -> list[np.ndarray]:
    """Cuts the rows into compact blocks. In depth or time, each block is of about one level."""
    sheets = _by_level(samples, rows) if samples.levels else [rows]
    size = _ONE_BLOCK_UP_TO if len(rows) <= _ONE_BLOCK_UP_TO else _BLOCK_SIZE
    places = samples.sites.places(None)
    return [sheet[group] for sheet in sheets for group in compact_groups(places[sheet], size)]


def _by_level(samples: Samples, rows: np.ndarray) -> list[np.ndarray]:
    """Sorts the rows by their step in depth or time. A station's second row in one goes apart."""
    stations = Stations(samples.sites[rows])
    # The samples are in order of place and then of level, so a station's rows keep that order.
    station_step = numbered(stations.station, stations.step)
    order = np.argsort(station_step, kind="stable")
    rank = np.empty(len(rows), int)
    rank[order] = np.arange(len(rows)) - np.searchsorted(station_step[order], station_step[order])
    sheet = numbered(stations.step, rank)
    return np.split(rows[np.argsort(sheet, kind="stable")], np.cumsum(np.bincount(sheet))[:-1])


def _orthonormal_basis(columns: np.ndarray) -> np.ndarray:
    """A basis for these columns. In one block, some may be zero or repeat others."""
    left, singular_values, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, singular_values > 1e-10 * singular_values[0]]


def _magnitudes(
    Py: np.ndarray, precision: np.ndarray, least: np.ndarray, censoring: np.ndarray
) -> np.ndarray:
    """`censoring` is the error of each censored result's equivalent, and 0 for the others."""
    z = np.minimum(np.abs(Py) / np.sqrt(np.maximum(precision, least)), _LARGEST_Z)
    magnitudes = z / NORMAL_MEAN_DEVIATION
    if censoring.any():
        share = np.clip(1 - censoring * precision, 0, 1)
        magnitudes = np.where(censoring > 0, np.sqrt(1 + share * (z * z - 1)), magnitudes)
    return np.where(precision > least, magnitudes, 1.0)
