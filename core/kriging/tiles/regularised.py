"""Covariances of the means over nodes of samples, from each node's centre and dispersion alone.

A mean is smoother than the value at its centre. Adding each node's dispersion to its squared
distances mimics that to second order. For the exponential, Matérn, stable and Gaussian families,
which are mixtures of Gaussian curves, the result is itself a valid covariance.

In a structure's ranges, let node i have the centre p_i, and the *dispersion* d_i: the variance of
its samples' positions on one axis, averaged over the two. Summed over the structures:

    C[i, j] = psill rho(sqrt(|p_i - p_j|² + d_i + d_j))

The diagonal also has the nugget over the node's count, and a little *slack* for what the centre
and the dispersion cannot tell.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial.distance import cdist

from ...aliases import Precision
from ...geometry.sites import Sites, variable_pairs
from ...linalg.distances import Distances
from ...linalg.sparse import csr_array
from ...model.covariance import Covariance, stretched
from ...model.structure import Structure
from ...progress import chunks

# The share of gamma within a node that counts as noise. With less, kriging would trust the
# approximate covariances too far, and with more it would ignore what the nodes tell.
_SLACK = 0.1
# A matrix is filled in strips of so many columns. Wider ones waste more of the upper triangle,
# and narrower ones take more calls.
_STRIP_WIDTH = 190


@dataclass(frozen=True, eq=False)
class NodeSummary:
    """What covariances need to know of n nodes.

    A node whose moments are zero is a single place, and its covariances are exact.
    """

    centres: Sites
    count: np.ndarray
    """How many samples each node holds."""
    moments: np.ndarray
    """(n, 3): the means of xx, xy and yy about the centre."""
    origin: tuple[float, float]
    """A place nearby to measure from, so that coordinates keep their digits."""
    label_shares: dict[str, csr_array] = field(default_factory=dict)
    """By the name of a label, the share of each node's samples that have each of its values."""

    def __len__(self) -> int:
        return len(self.count)

    def as_points(self) -> NodeSummary:
        """These nodes as if all their samples lay at their centres."""
        return replace(self, moments=np.zeros_like(self.moments))


class RegularisedCovariances:
    """A model's covariances with the means of some nodes."""

    def __init__(
        self, covariance: Covariance, summary: NodeSummary, precision: Precision = np.float64
    ) -> None:
        self.covariance = covariance
        self.precision = precision
        """That of the correlations among nodes."""
        self.summary = summary
        centres = summary.centres
        structures = [structure for structure, _ in covariance.structures]
        structures += [structure for _, structure, _ in covariance.passes]
        self._places = {
            structure: stretched(centres, summary.origin, structure) for structure in structures
        }
        """The centres p, (n, 2), in each structure's ranges."""
        self.dispersions = {
            structure: _dispersions(summary.moments, structure) for structure in structures
        }
        """The dispersions d, (n,), in each structure's ranges."""

        variable_pair = variable_pairs(centres, centres)
        sample_noise = covariance.nuggets[variable_pair]
        if centres.error is not None:
            sample_noise = sample_noise + centres.error
        self.nuggets = sample_noise / summary.count
        """What is left of the nugget and the known errors in each node's mean."""

        self.gamma_within = np.zeros(len(summary))
        """Gamma inside each node, less the nugget and what a slope across it would explain."""
        self._slack = np.zeros(len(summary))
        for structure, sills in covariance.structures:
            squared_lag = 2 * self.dispersions[structure]
            roughness = _roughness(structure, squared_lag)
            gamma = sills[variable_pair] * roughness
            self.gamma_within += gamma
            # Far wider than the range, a mean's variance falls with its area and with its count.
            by_area = _SLACK / (1 + squared_lag)
            by_count = np.minimum(roughness, 1) / summary.count
            self._slack += gamma * (by_area + by_count)

    def variances(self) -> np.ndarray:
        """The diagonal of `matrix`, if there are no passes."""
        squares = (2 * self.dispersions[structure] for structure, _ in self.covariance.structures)
        variable_pair = variable_pairs(self.summary.centres, self.summary.centres)
        signal = self.covariance.of_squares(squares, variable_pair, (len(self.summary),))
        return signal + self.nuggets + self._slack

    def matrix(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The covariances among the nodes. Only the lower triangle is sure to be filled.

        Nodes `first[i]` and `second[i]` hold samples of two variables at one place.
        """
        size = len(self.summary)
        matrix = np.zeros((size, size), order="F")
        for strip in chunks(size, _STRIP_WIDTH):
            below = slice(strip.start, None)
            matrix.T[strip, below] = self._signal(self, strip, below)
        self._add_pass_noise(matrix, self)
        matrix.flat[:: size + 1] += self.nuggets + self._slack
        if len(first):
            lower_triangle = np.maximum(first, second), np.minimum(first, second)
            np.add.at(matrix, lower_triangle, self.cross_nuggets(first, second))
        return matrix

    def with_other(self, other: RegularisedCovariances) -> np.ndarray:
        """The covariances of these nodes with the other's, less the nugget."""
        return self._add_pass_noise(self._signal(other, slice(None), slice(None)), other)

    def with_places(self, places: Sites) -> np.ndarray:
        """The covariances, (places, nodes), of places that lie near each other."""
        distances = {}
        for structure, _ in self.covariance.structures:
            points = stretched(places, self.summary.origin, structure)
            middle = points[len(points) // 2]
            distances[structure] = Distances(
                points - middle, self._places[structure] - middle, self.dispersions[structure]
            )
        covariances = self.covariance.in_blocks(distances, places, self.summary.centres)
        if self.covariance.on_passes(places):
            self._as_nodes(places)._add_pass_noise(covariances, self)
        return covariances

    def _as_nodes(self, places: Sites) -> RegularisedCovariances:
        """The places as nodes of one sample each, with their passes."""
        summary = NodeSummary(
            centres=Sites(places.coordinates),
            count=np.ones(len(places)),
            moments=np.zeros((len(places), 3)),
            origin=self.summary.origin,
            label_shares={
                name: membership(places.label(name), shares.shape[1])
                for name, shares in self.summary.label_shares.items()
            },
        )
        return RegularisedCovariances(self.covariance, summary)

    def _signal(self, other: RegularisedCovariances, rows: slice, columns: slice) -> np.ndarray:
        """The covariances C between some of these nodes and some of the other's."""

        def distances(structure: Structure) -> np.ndarray:
            row_places = self._places[structure][rows]
            column_places = other._places[structure][columns]
            squares = cdist(row_places, column_places, "sqeuclidean").astype(
                self.precision, copy=False
            )
            squares += other.dispersions[structure][columns].astype(self.precision)
            squares += self.dispersions[structure][rows, None].astype(self.precision)
            return np.sqrt(squares, out=squares)

        return self.covariance.of_distances(
            distances, self.summary.centres[rows], other.summary.centres[columns]
        )

    def _add_pass_noise(self, covariances: np.ndarray, other: RegularisedCovariances) -> np.ndarray:
        """Adds the noise of passes to the covariances with the other's nodes, in place.

        It is C for that noise, times `overlap`: the chance that a sample from each of two nodes
        lie on the same pass.
        """
        for label, structure, sill in self.covariance.passes:
            overlap = self.summary.label_shares[label] @ other.summary.label_shares[label].T
            rows = np.arange(len(covariances)).repeat(np.diff(overlap.indptr))
            columns = overlap.indices
            squares = self.dispersions[structure].take(rows)
            squares += other.dispersions[structure].take(columns)
            for of_rows, of_columns in zip(self._places[structure].T, other._places[structure].T):
                squares += np.square(of_rows.take(rows) - of_columns.take(columns))
            covariances[rows, columns] += sill * overlap.data * structure.rho(np.sqrt(squares))
        return covariances

    def cross_nuggets(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """What each shared place adds: the cross nugget, over the pairs between its two nodes."""
        centres = self.summary.centres
        pair_count = self.summary.count[first] * self.summary.count[second]
        cross_nuggets = self.covariance.nuggets[variable_pairs(centres[first], centres[second])]
        # Two single samples have the cross nugget already, by their pairing.
        return np.where(pair_count > 1, cross_nuggets / pair_count, 0)


def membership(label: np.ndarray, value_count: int) -> csr_array:
    """A sparse table, (sites, values), with a 1 at each site's value if that is in range."""
    rows = np.flatnonzero((label >= 0) & (label < value_count))
    return csr_array((np.ones(len(rows)), (rows, label[rows])), shape=(len(label), value_count))


def squared_length_factors(axes: np.ndarray) -> np.ndarray:
    """The factors of xx, xy and yy in the squared length of `axes @ (x, y)`."""
    (a, b), (c, d) = axes
    return np.array([a * a + c * c, 2 * (a * b + c * d), b * b + d * d])


def _dispersions(moments: np.ndarray, structure: Structure) -> np.ndarray:
    """d: half of each node's mean squared distance from its centre, in the structure's ranges."""
    xx, xy, yy = moments.T
    of_xx, of_xy, of_yy = squared_length_factors(structure.axes) / 2
    # Not through the BLAS, whose rounding of one node would depend on the others.
    return xx * of_xx + xy * of_xy + yy * of_yy


def _roughness(structure: Structure, squared_lag: np.ndarray) -> np.ndarray:
    """The part of `gamma = 1 - rho` at each lag h that is not just a slope.

    It is the lesser of gamma(h) and `|4 gamma(h) - gamma(2 h)| / 2`. The second is zero where gamma
    is a parabola, as a plane's is, and equals the first where gamma is a straight line.
    """
    # `rho` may overwrite its argument, so each call gets its own root.
    gamma = 1 - structure.rho(np.sqrt(squared_lag))
    rho_at_twice = structure.rho(2 * np.sqrt(squared_lag))
    return np.minimum(gamma, np.abs(4 * gamma - 1 + rho_at_twice) / 2)
