"""Bilinear interpolation, so that a plain map needs neither scipy's ndimage nor its interpolate."""

from __future__ import annotations

import numpy as np


def bilinear(nodes: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Interpolates a lattice of at least 2 x 2 nodes. Beyond its edge, the edge's values hold.

    `positions` is (2, places): the row and the column of each place, with their fractions.

    >>> bilinear(np.array([[0.0, 2.0], [4.0, 6.0]]), np.array([[0.5, 9.0], [0.5, 0.0]])).tolist()
    [3.0, 4.0]
    """
    rows, columns = nodes.shape
    row, down = _node_and_fraction(positions[0], rows)
    column, across = _node_and_fraction(positions[1], columns)
    top_left = row * columns + column
    bottom_left = top_left + columns
    top = _between(nodes.take(top_left), nodes.take(top_left + 1), across)
    bottom = _between(nodes.take(bottom_left), nodes.take(bottom_left + 1), across)
    return _between(top, bottom, down)


def _node_and_fraction(positions: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Along one axis, the node before each position, and how far that lies towards the next."""
    inside = np.clip(positions, 0, count - 1)
    node = np.minimum(inside.astype(np.intp), count - 2)
    return node, inside - node


def _between(first: np.ndarray, second: np.ndarray, fraction: np.ndarray) -> np.ndarray:
    return first + fraction * (second - first)
