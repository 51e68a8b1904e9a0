"""Covariances of the means over nodes of samples, from each node's centre and dispersion alone.

A mean is smoother than the value at its centre. Adding each node's dispersion to its squared
distances mimics that to second order. For the exponential, Matérn, stable and Gaussian families,
which are mixtures of Gaussian curves, the result is itself a valid covariance.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist

from ...geometry.sites import Sites, variable_pairs
from ...linalg.distances import Distances
from ...model.covariance import Covariance, stretched
from ...model.structure import Structure
from ...progress import chunks

# The share of gamma within a node that counts as noise, for what centre and dispersion cannot tell.
_SLACK = 0.1
_COLUMNS = 96


@dataclass(frozen=True, eq=False)
class Nodes:
    """Nodes. One without dispersion is a single place, and its covariances are exact."""

    centres: Sites
    count: np.ndarray
    moments: np.ndarray
    """(n, 3): xx, xy and yy about the centre."""
    origin: tuple[float, float]
    """Somewhere near, so that coordinates keep their digits."""
    labels: dict[str, Any] = field(default_factory=dict)
    """For a label, a sparse matrix of the share of each cell's samples that have each value."""

    def __len__(self) -> int:
        return len(self.count)

    def as_points(self) -> Nodes:
        return replace(self, moments=0 * self.moments)


class Regularised:
    """A model's covariances with these cells."""

    def __init__(self, covariance: Covariance, cells: Nodes) -> None:
        self.covariance, self.cells, centres = covariance, cells, cells.centres
        every = [s for s, _ in covariance.structures] + [s for _, s, _ in covariance.passes]
        self._places = {s: stretched(centres, cells.origin, s) for s in every}
        # Not through the BLAS, whose rounding of one cell would depend on the others.
        self.dispersions: dict[Structure, Any] = {
            s: sum(map(np.multiply, cells.moments.T, _half_trace(s))) for s in every
        }
        own = variable_pairs(centres, centres)
        self.nuggets = (
            covariance.nuggets[own] + (0 if centres.error is None else centres.error)
        ) / cells.count
        self.within, self._slack = np.zeros((2, len(cells)))
        """Gamma inside each cell, less the nugget and what a slope across it would explain."""
        for structure, sills in covariance.structures:
            square = 2 * self.dispersions[structure]
            rise = 1 - structure.rho(np.sqrt(square))
            rise = np.minimum(rise, np.abs(4 * rise - 1 + structure.rho(2 * np.sqrt(square))) / 2)
            self.within += sills[own] * rise
            # Far wider than the range, a mean's variance falls with its area and with its count.
            self._slack += (
                sills[own] * rise * (_SLACK / (1 + square) + np.minimum(rise, 1) / cells.count)
            )

    def variances(self) -> np.ndarray:
        """The matrix's diagonal, for one variable without passes."""
        squares = (2 * self.dispersions[own] for own, _ in self.covariance.structures)
        return (
            self.covariance.of_squares(squares, 0, (len(self.cells),)) + self.nuggets + self._slack
        )

    def matrix(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Only the lower triangle is sure to be filled. Each `first` cell has a sample at one place
        with its `second`, of the other variable."""
        size = len(self.cells)
        matrix = np.zeros((size, size), order="F")
        for part in chunks(size, _COLUMNS):
            below = slice(part.start, None)
            matrix.T[part, below] = self._signal(self, part, below)
        self._add_passes(matrix, self)
        matrix.flat[:: size + 1] += self.nuggets + self._slack
        if len(first):
            # Two single samples have the cross nugget already, by their pairing.
            pairs, centres = self.cells.count[first] * self.cells.count[second], self.cells.centres
            cross = self.covariance.nuggets[variable_pairs(centres[first], centres[second])]
            lower = np.maximum(first, second), np.minimum(first, second)
            np.add.at(matrix, lower, cross * (pairs > 1) / pairs)
        return matrix

    def with_other(self, other: Regularised) -> np.ndarray:
        """Of its own cells with the other's, less the nugget."""
        return self._add_passes(self._signal(other, slice(None), slice(None)), other)

    def _add_passes(self, total: np.ndarray, other: Regularised) -> np.ndarray:
        """Two cells share that noise as far as their samples are of the same passes."""
        for label, own, sill in self.covariance.passes:
            overlap = self.cells.labels[label] @ other.cells.labels[label].T
            rows, columns = np.arange(len(total)).repeat(np.diff(overlap.indptr)), overlap.indices
            squares = self.dispersions[own].take(rows) + other.dispersions[own].take(columns)
            for mine, theirs in zip(self._places[own].T, other._places[own].T):
                squares += np.square(mine.take(rows) - theirs.take(columns))
            total[rows, columns] += sill * overlap.data * own.rho(np.sqrt(squares))
        return total

    def _signal(self, other: Regularised, rows: slice, columns: slice) -> np.ndarray:
        def reduced(structure: Structure) -> np.ndarray:
            own, theirs = self._places[structure][rows], other._places[structure][columns]
            squares = cdist(own, theirs, "sqeuclidean")
            squares += other.dispersions[structure][columns]
            squares += self.dispersions[structure][rows, None]
            return np.sqrt(squares, out=squares)

        return self.covariance.of_distances(
            reduced, self.cells.centres[rows], other.cells.centres[columns]
        )

    def with_places(self, places: Sites) -> np.ndarray:
        """(places, cells), for places that lie near each other."""
        ready = {}
        for structure, _ in self.covariance.structures:
            own = stretched(places, self.cells.origin, structure)
            middle = own[len(own) // 2]
            ready[structure] = Distances(
                own - middle, self._places[structure] - middle, self.dispersions[structure]
            )
        made = self.covariance.in_blocks(ready, places, self.cells.centres)
        if not self.covariance.on_passes(places):
            return made
        widths = {label: shares.shape[1] for label, shares in self.cells.labels.items()}
        labels = {label: membership(places.label(label), width) for label, width in widths.items()}
        count = np.ones(len(places))
        cells = Nodes(
            Sites(places.coordinates), count, np.zeros((len(places), 3)), self.cells.origin, labels
        )
        return Regularised(self.covariance, cells)._add_passes(made, self)


def membership(label: np.ndarray, width: int) -> Any:
    """(sites, values), sparse: 1 at each one's value, if it is below `width` and not negative."""
    rows = np.flatnonzero((label >= 0) & (label < width))
    return csr_matrix((np.ones(len(rows)), (rows, label[rows])), (len(label), width))


def _half_trace(structure: Structure) -> np.ndarray:
    """Turns moments into the variance along one axis, in ranges, averaged over the two."""
    (a, b), (c, d) = structure.axes
    return np.array([a * a + c * c, 2 * (a * b + c * d), b * b + d * d]) / 2
