"""Coordinates for any place, whose straight distances are those of the way round the barriers."""

from __future__ import annotations

import numpy as np

from ...progress import chunks
from .mesh import Mesh
from .shore import Shore, as_xy
from .unfolding import LEAST_DETOUR, Unfolding, least_path_lengths, unfold

# Parts that no path joins lie this many times the ground's size apart. That is far beyond any
# range, so they are unrelated. Much farther, and distances would lose digits.
PART_SEPARATION = 1e4
# In steps: the mesh has missed a channel if its path is this much longer than the one along the
# shore. With less, the mesh's own detours would be taken for channels.
_MISSED_CHANNEL_DETOUR = 3 * LEAST_DETOUR
# A place that sees no node tries so many of the nearest segments of shore, before all the nodes.
_SEGMENTS_TRIED = 8
# Places that are interpolated at once. It bounds the memory.
_PLACES_AT_ONCE = 65_536


class Paths:
    """Unfolds a mesh, and interpolates the unfolded coordinates of its nodes at any place.

    The shore and the mesh are in units of `step` from `origin`. All that goes in or out is in the
    units of the frame. Where the ground has several parts, a last coordinate sets them apart.
    """

    def __init__(self, shore: Shore, origin: complex, step: float) -> None:
        self.origin = origin
        self.step = step
        self.mesh = Mesh(shore)
        unfolding = unfold(self.mesh)
        self.channels = as_xy(_missed_channels(self.mesh, unfolding.lengths) * step + origin)
        """Places where the ground is open, but too narrowly for the mesh."""
        self.part_separation = PART_SEPARATION * np.abs(shore.start).max() * step
        """The separation between one part and the next. Over half of it, no path joins places."""

        # A pond too small for any node gets one on its shore, and is a straight part by itself.
        ponds = _pond_segments(self.mesh)
        self._node_places = np.r_[self.mesh.place, shore.start[ponds]]
        self._node_by_segment = self.mesh.node_by_segment.copy()
        for node, ring in enumerate(shore.ring[ponds], start=len(self.mesh.place)):
            self._node_by_segment[shore.ring == ring] = node
        part_of_node = np.r_[self.mesh.part, len(unfolding.is_straight) + np.arange(len(ponds))]
        in_straight_part = np.r_[unfolding.is_straight, np.ones(len(ponds), bool)][part_of_node]
        self.part_count = int(part_of_node.max()) + 1
        self.is_straight = bool(in_straight_part.all())
        """Whether nothing is in the way within any part."""
        self._coordinates, self._slopes = self._tabulate(unfolding, part_of_node, in_straight_part)

    def _tabulate(
        self, unfolding: Unfolding, part_of_node: np.ndarray, in_straight_part: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The coordinates of the mesh's nodes and the ponds', and their slopes east and north.

        The shapes are (dimensions, nodes) and (2, dimensions, nodes).
        """
        mesh_nodes, dimensions = unfolding.coordinates.shape
        coordinates = np.zeros((len(part_of_node), dimensions + 1))
        coordinates[:mesh_nodes, :dimensions] = unfolding.coordinates
        coordinates[in_straight_part, :2] = as_xy(self._node_places[in_straight_part])
        coordinates[:, -1] = part_of_node * self.part_separation / self.step

        slopes = np.zeros((2, len(part_of_node), dimensions + 1))
        slopes[:, :mesh_nodes, :dimensions] = _slopes_at_nodes(self.mesh, unfolding.coordinates)
        slopes[:, in_straight_part, :2] = np.eye(2)[:, None]

        kept = dimensions + 1 if self.part_count > 1 else dimensions
        return coordinates[:, :kept].T * self.step, slopes[..., :kept].swapaxes(1, 2) * self.step

    def unfolded(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, ...]:
        """The unfolded coordinates of these places: an array shaped as x for each dimension."""
        places = ((x + 1j * y - self.origin) / self.step).ravel()
        coordinates = np.empty((len(self._coordinates), len(places)))
        for batch in chunks(len(places), _PLACES_AT_ONCE):
            coordinates[:, batch] = self._interpolate(places[batch])
        return tuple(coordinates.reshape(len(coordinates), *np.shape(x)))

    def part_of(self, unfolded: tuple[np.ndarray, ...]) -> np.ndarray:
        """The number of the part that each place lies in, from its unfolded coordinates."""
        return np.round(unfolded[-1] / self.part_separation).astype(int)

    def _interpolate(self, places: np.ndarray) -> np.ndarray:
        """(dimensions, places): bilinear between the four nodes around each place."""
        nodes, by_shore = self.mesh.visible_corners(places)
        x = places.real - np.floor(places.real)
        y = places.imag - np.floor(places.imag)
        weights = np.array([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y])
        coordinates = _weighted_sum(
            weights, [self._coordinates.take(corner, axis=1) for corner in nodes]
        )
        rows = np.flatnonzero(by_shore | (nodes < 0).any(axis=0))
        if len(rows):
            coordinates[:, rows] = self._extrapolate(places[rows], nodes[:, rows], weights[:, rows])
        return coordinates

    def _extrapolate(
        self, places: np.ndarray, nodes: np.ndarray, weights: np.ndarray
    ) -> np.ndarray:
        """The coordinates of places by a shore, from the corners in sight and their slopes.

        `nodes` and their bilinear `weights` are (4, places). A node out of sight is -1.
        """
        sees_no_node = np.flatnonzero((nodes < 0).all(axis=0))
        if len(sees_no_node):
            nodes[0, sees_no_node] = self._nodes_by_way_of_shore(places[sees_no_node])
        # The small addition counts where the only node in sight has no weight.
        weights = np.where(nodes >= 0, weights + 1e-9, 0.0)
        offsets = places - self._node_places[nodes]
        east, north = self._slopes[:, :, nodes]
        estimates = self._coordinates[:, nodes] + east * offsets.real + north * offsets.imag
        return _weighted_sum(weights / weights.sum(axis=0), list(estimates.swapaxes(0, 1)))

    def _nodes_by_way_of_shore(self, places: np.ndarray) -> np.ndarray:
        """The node that the shore nearest each place leads to.

        An islet's shore may lead to none. The place then takes the nearest node of all.
        """
        segments, _ = self.mesh.shore.nearest(places, _SEGMENTS_TRIED)
        candidates = self._node_by_segment[segments]
        nodes = candidates[np.arange(len(candidates)), (candidates >= 0).argmax(axis=1)]
        for row in np.flatnonzero(nodes < 0):
            nodes[row] = np.abs(self._node_places - places[row]).argmin()
        return nodes


def _missed_channels(mesh: Mesh, landmark_lengths: np.ndarray) -> np.ndarray:
    """Places where the shore joins two nodes and the mesh hardly does, the shortest first."""
    starts, ends, shore_lengths, midpoints = mesh.stretches()
    mesh_lengths = least_path_lengths(landmark_lengths, starts, ends)
    is_cut_off = mesh.part[starts] != mesh.part[ends]
    is_missed = is_cut_off | (mesh_lengths > shore_lengths + _MISSED_CHANNEL_DETOUR)
    return midpoints[is_missed][np.argsort(shore_lengths[is_missed])]


def _pond_segments(mesh: Mesh) -> np.ndarray:
    """The first segment of each polygon that is too small to hold a node."""
    _, outer_rings = np.unique(mesh.shore.polygon_of_ring, return_index=True)
    first_segments = mesh.shore.ring.searchsorted(outer_rings)
    return first_segments[mesh.node_by_segment[first_segments] < 0]


def _weighted_sum(weights: np.ndarray, arrays: list[np.ndarray]) -> np.ndarray:
    return sum((weight * array for weight, array in zip(weights, arrays)), np.zeros(()))


def _slopes_at_nodes(mesh: Mesh, coordinates: np.ndarray) -> np.ndarray:
    """The coordinates' slopes to the east and to the north, (2, nodes, dimensions).

    A difference is centred where a node has links both ways, and one-sided where it has one.
    """
    neighbours = mesh.neighbour[:, :-1]
    linked = neighbours >= 0
    # Where a link is missing, the node stands in for its neighbour.
    at_neighbours = coordinates[np.where(linked, neighbours, np.arange(len(coordinates)))]
    link_counts = linked[:2].astype(int) + linked[2:]
    return (at_neighbours[:2] - at_neighbours[2:]) / np.maximum(link_counts, 1)[..., None]
