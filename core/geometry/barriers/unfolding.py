"""Coordinates for the nodes of a mesh, whose straight distances are nearly the paths' lengths.

The lengths themselves would not give a valid covariance, and straight distances always do. This is
multidimensional scaling with landmarks: only the paths from a few nodes to all the others are used.
Classical scaling gives a start. It stretches short distances most, so they are then put right.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...linalg.routines import product
from ...progress import check_cancelled
from .mesh import Mesh, unobstructed_length
from .shore import as_xy

# Landmarks spread evenly over each part. More follow the paths better, and each costs a search.
_SPREAD_LANDMARKS = 40
# Further landmarks beside thin walls, whose two sides the even ones may not tell apart.
_WALL_LANDMARKS = 24
# More dimensions hold the lengths better, and make every later distance slower.
_DIMENSIONS = 6
# In steps of the mesh: a detour that is no longer may come from the mesh, and not from a barrier.
LEAST_DETOUR = 2.0
# Rounds of improvement for the landmarks alone, which are few and so cheap.
_LANDMARK_ROUNDS = 300
# Rounds for all the nodes. Each takes a distance from every node to every landmark.
_NODE_ROUNDS = 25


class Unfolding(NamedTuple):
    """The new coordinates of a mesh's nodes, and the lengths that they were fitted to."""

    coordinates: np.ndarray
    """(nodes, dimensions). Each part of the mesh has its own origin."""
    is_straight: np.ndarray
    """For each part, whether nothing is in the way there. Its coordinates are then x and y."""
    lengths: np.ndarray
    """(landmarks, nodes): the lengths of the paths. Each part has its own landmarks."""


def unfold(mesh: Mesh) -> Unfolding:
    """Finds the paths from the landmarks, and scales each part that has a detour."""
    landmarks, mesh_lengths = _choose_landmarks(mesh)
    offsets = mesh.place - mesh.place[landmarks[:, mesh.part]]
    # Only the detours are kept, so that the mesh's 16 directions leave no mark on the lengths.
    detours = mesh_lengths - unobstructed_length(offsets)
    lengths = np.abs(offsets) + detours
    longest_detours = np.zeros(landmarks.shape[1])
    np.maximum.at(longest_detours, mesh.part, detours.max(axis=0))
    is_straight = longest_detours < LEAST_DETOUR

    coordinates = np.zeros((len(mesh.place), 2 if is_straight.all() else _DIMENSIONS))
    coordinates[:, :2] = as_xy(mesh.place)
    for part_number in np.flatnonzero(~is_straight):
        nodes = np.flatnonzero(mesh.part == part_number)
        # A small part has the same landmark several times.
        landmark_nodes, searches = np.unique(landmarks[:, part_number], return_index=True)
        landmark_rows = np.flatnonzero(np.isin(nodes, landmark_nodes))
        coordinates[nodes] = _embed(lengths[np.ix_(searches, nodes)].T, landmark_rows)
    return Unfolding(coordinates, is_straight, lengths)


def _choose_landmarks(mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The landmarks, (landmarks, parts), and the lengths of their paths, (landmarks, nodes).

    Each is the node farthest from those before it. The last are where a wall hides most from the
    others. One search serves a landmark in every part, since no path joins two parts.
    """
    by_part = np.argsort(mesh.part, kind="stable")
    part_starts = np.r_[0, np.bincount(mesh.part).cumsum()[:-1]]
    landmarks = []
    lengths: list[np.ndarray] = []
    to_nearest_landmark = np.full(len(by_part), np.inf)
    round_wall = np.full(len(by_part), np.inf)
    for count in range(_SPREAD_LANDMARKS + _WALL_LANDMARKS):
        check_cancelled()
        if count == _SPREAD_LANDMARKS:
            round_wall = _lengths_round_walls(mesh, np.array(lengths))
            if not round_wall.any():
                break
        merit = np.minimum(to_nearest_landmark, round_wall)[by_part]
        best_merit_of_part = np.maximum.reduceat(merit, part_starts)
        best = np.flatnonzero(merit == best_merit_of_part[mesh.part[by_part]])
        first_best_of_part = best[np.searchsorted(best, part_starts)]
        landmarks.append(by_part[first_best_of_part])
        lengths.append(dijkstra(mesh.graph, indices=landmarks[-1], min_only=True))
        np.minimum(to_nearest_landmark, lengths[-1], out=to_nearest_landmark)
    return np.array(landmarks), np.array(lengths)


def _lengths_round_walls(mesh: Mesh, lengths: np.ndarray) -> np.ndarray:
    """How long, at least, the path is from each node to one that faces it across a thin wall.

    It is 0 for a node beside no such wall.
    """
    round_wall = np.zeros(len(mesh.place))
    for offset in (1, 1j, -1, -1j, 2, 2j, -2, -2j):
        facing = mesh.nodes_at(mesh.place + offset)
        nodes = np.flatnonzero((facing >= 0) & (mesh.part[facing] == mesh.part))
        lacks_a_link = (mesh.neighbour[:, nodes] < 0).any(axis=0)
        nodes = nodes[lacks_a_link]
        bound = least_path_lengths(lengths, nodes, facing[nodes])
        is_detour = bound > abs(offset) + LEAST_DETOUR
        round_wall[nodes] = np.maximum(round_wall[nodes], np.where(is_detour, bound, 0.0))
    return round_wall


def least_path_lengths(lengths: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """A lower bound on the path between each pair of nodes, by the triangle inequality.

    `lengths` are (landmarks, nodes). No path is shorter than the difference between its two ends'
    paths to a landmark.
    """
    return np.abs(lengths[:, first] - lengths[:, second]).max(axis=0)


def _embed(lengths: np.ndarray, landmark_rows: np.ndarray) -> np.ndarray:
    """Coordinates for the nodes of one part, by least squares on the lengths' relative errors.

    With L the `lengths`, (nodes, landmarks), node i goes to the p_i that minimises the stress

        sum_j w_ij (|p_i - m_j| - L_ij)^2,    w_ij proportional to 1 / (L_ij^2 + spacing^2),

    where m_j are the landmarks' coordinates, and `spacing` is the usual path from a landmark to the
    nearest other. The landmarks are placed first, among themselves, and then stay fixed.
    """
    between_landmarks = (lengths[landmark_rows] + lengths[landmark_rows].T) / 2
    spacing = np.median(np.where(between_landmarks > 0, between_landmarks, np.inf).min(axis=1))
    weights = 1 / (lengths**2 + spacing**2)
    weights /= weights.sum(axis=1, keepdims=True)

    landmarks = _classical_scaling(between_landmarks)
    landmark_weights = weights[landmark_rows]
    weighted_between = landmark_weights * between_landmarks
    for _ in range(_LANDMARK_ROUNDS):
        landmarks = _guttman_step(landmarks, landmarks, landmark_weights, weighted_between)

    # Each node starts at a mean of the landmarks in which its nearest ones count most.
    points = product(weights**2, landmarks) / (weights**2).sum(axis=1)[:, None]
    weighted_lengths = weights * lengths
    for _ in range(_NODE_ROUNDS):
        check_cancelled()
        points = _guttman_step(points, landmarks, weights, weighted_lengths)
    return points


def _classical_scaling(distances: np.ndarray) -> np.ndarray:
    """Coordinates from the leading eigenvectors of the doubly centred `-distances^2 / 2`."""
    centred = distances**2 - (distances**2).mean(axis=0)
    gram = centred.mean(axis=1, keepdims=True) / 2 - centred / 2
    eigenvalues, eigenvectors = np.linalg.eigh(gram)
    largest_first = (eigenvectors * np.sqrt(np.maximum(eigenvalues, 0)))[:, ::-1]
    used = min(len(distances), _DIMENSIONS)
    coordinates = np.zeros((len(distances), _DIMENSIONS))
    coordinates[:, :used] = largest_first[:, :used]
    return coordinates


def _guttman_step(
    points: np.ndarray, landmarks: np.ndarray, weights: np.ndarray, weighted_lengths: np.ndarray
) -> np.ndarray:
    """Moves each point to the weighted mean of where the landmarks would have it.

    Landmark j would have point i in the direction that it is in now, at the distance L_ij. With
    each row of the weights w adding up to 1, and r_ij = w_ij L_ij / |p_i - m_j|:

        p_i  <-  sum_j w_ij (m_j + L_ij (p_i - m_j) / |p_i - m_j|)
              =  p_i sum_j r_ij + sum_j (w_ij - r_ij) m_j

    One array of (points, landmarks) holds the squared distances, then r, and then w - r.
    """
    squares = product(points, -2 * landmarks.T)
    squares += np.einsum("ij,ij->i", points, points)[:, None]
    # The small addition keeps a point that lies on a landmark from dividing by zero.
    squares += np.einsum("ij,ij->i", landmarks, landmarks) + 1e-6
    distances = np.sqrt(squares, out=squares)
    ratios = np.divide(weighted_lengths, distances, out=distances)
    from_points = points * ratios.sum(axis=1)[:, None]
    return from_points + product(np.subtract(weights, ratios, out=ratios), landmarks)
