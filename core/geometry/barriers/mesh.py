"""A square lattice over the open ground, whose links cross no shore, however thin the wall.

Places are complex numbers in mesh steps, as in `Shore`, and nodes lie at whole numbers. A *link*
joins a node to the next one to the east or north. A *key* packs a node's x and y into one integer,
`(y << 32) + x`, so that sorted keys run along the rows and can be searched. A cell has the key of
its lower left corner, and a link that of the node that it starts from.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...linalg.sparse import csr_array
from .indexing import expand_counts, next_in_group
from .shore import Shore

_CELL_CORNERS = np.array([0, 1, 1j, 1 + 1j])
_EAST, _NORTH, _WEST, _SOUTH = range(4)
_UNIT_STEPS = {_EAST: 1, _NORTH: 1j}
# The straight moves of a path, each with the staircases of links that allow it: any one will do.
# With their reverses, they make 16 directions.
_MOVES: list[list[tuple[int, ...]]] = [
    [(_EAST,)],
    [(_NORTH,)],
    [(_EAST, _NORTH), (_NORTH, _EAST)],
    [(_EAST, _SOUTH), (_SOUTH, _EAST)],
    [(_EAST, _NORTH, _EAST)],
    [(_NORTH, _EAST, _NORTH)],
    [(_EAST, _SOUTH, _EAST)],
    [(_SOUTH, _EAST, _SOUTH)],
]
# Fewer nodes than this, cut off from the rest of their polygon, are a bay whose mouth the lattice
# misses. They are dropped, or they would count as ground that no path reaches.
_FEWEST_NODES_IN_PART = 12
# Pairs of a place and a segment that are tested for sight at once. It bounds the memory.
_SIGHT_TESTS_AT_ONCE = 100_000


class Crossings(NamedTuple):
    """Where the shore crosses the lattice's rows, or its columns, sorted by line and along it."""

    place: np.ndarray
    link: np.ndarray
    """The key of the link that is cut."""
    segment: np.ndarray
    """The segment of shore that cuts it."""
    facing: np.ndarray
    """The key of the node on the open side, or -1 if another crossing lies between."""


class Landings(NamedTuple):
    """The crossings from which a link leads to a node, in their order along the shore."""

    segment: np.ndarray
    chainage: np.ndarray
    """The length of shore before each, as in `Shore.chainage`."""
    node: np.ndarray


class ShoreStretches(NamedTuple):
    """The shore from each landing to the next one on its ring."""

    start_node: np.ndarray
    end_node: np.ndarray
    length: np.ndarray
    midpoint: np.ndarray
    """The start of the segment that lies half way."""


class Mesh:
    """The nodes on open ground, and the graph of the straight moves between them.

    Only nodes in the open are stored, so a long river costs little.
    """

    def __init__(self, shore: Shore) -> None:
        self.shore = shore
        self._crossings = {heading: _find_crossings(shore, heading) for heading in (_EAST, _NORTH)}
        self._open_keys = _keys_between(self._crossings[_EAST])
        self._connect(self._open_keys)
        # Missed bays show only once the nodes are connected, so that is done twice.
        self._connect(self._keys_without_missed_bays())

    def _connect(self, keys: np.ndarray) -> None:
        """Makes these the nodes, and finds their links, their graph and its parts."""
        self._keys = keys
        self.place = (keys & 0xFFFFFFFF) + 1j * (keys >> 32)
        """Where each node lies."""
        self.neighbour = self._linked_neighbours()
        """(4, nodes + 1): the node one step east, north, west and south, or -1 with no link.

        The spare last column is all -1, so a step from -1 leads to -1 again.
        """
        self.graph = self._graph_of_moves()
        """The length of each straight move between two nodes."""
        self.part = connected_components(self.graph, directed=False)[1]
        """The connected part that each node belongs to. No path joins two parts."""

    def _linked_neighbours(self) -> np.ndarray:
        neighbour = np.full((4, len(self._keys) + 1), -1)
        for heading, opposite in ((_EAST, _WEST), (_NORTH, _SOUTH)):
            uncut = np.flatnonzero(~np.isin(self._keys, self._crossings[heading].link))
            neighbour[heading, uncut] = self.nodes_at(self.place[uncut] + _UNIT_STEPS[heading])
            linked = np.flatnonzero(neighbour[heading] >= 0)
            neighbour[opposite, neighbour[heading, linked]] = linked
        return neighbour

    def _graph_of_moves(self) -> csr_array:
        # (moves, nodes): where each move ends, or -1 if all its staircases are blocked.
        ends = np.array(
            [np.max([self._follow(staircase) for staircase in move], axis=0) for move in _MOVES]
        )
        allowed = ends >= 0
        _, sources = np.nonzero(allowed)
        targets = ends[allowed]
        lengths = np.abs(self.place[sources] - self.place[targets])
        count = len(self._keys)
        one_way = csr_array((lengths, (sources, targets)), shape=(count, count))
        return one_way + one_way.T

    def _follow(self, staircase: tuple[int, ...]) -> np.ndarray:
        """The node that these links lead to from each node, or -1 where one is missing."""
        nodes = np.arange(len(self._keys))
        for heading in staircase:
            nodes = self.neighbour[heading, nodes]
        return nodes

    def _keys_without_missed_bays(self) -> np.ndarray:
        """The nodes of every part that is large enough, or is the largest of its polygon."""
        shore = self.shore
        part_sizes = np.bincount(self.part)
        landings = self._landings()
        polygon_of_part = np.zeros(self.part.max(initial=-1) + 1, int)
        polygon_of_landing = shore.polygon_of_ring[shore.ring[landings.segment]]
        polygon_of_part[self.part[landings.node]] = polygon_of_landing
        largest_by_polygon = np.zeros(shore.polygon_of_ring[-1] + 1, int)
        np.maximum.at(largest_by_polygon, polygon_of_part, part_sizes)
        needed = np.minimum(largest_by_polygon[polygon_of_part], _FEWEST_NODES_IN_PART)
        is_kept = part_sizes >= needed
        return self._keys[is_kept[self.part]]

    def nodes_at(self, places: np.ndarray) -> np.ndarray:
        """The node at the lower left of each place, or -1 if there is none."""
        return self._nodes_with_keys(_keys_of(places))

    def _nodes_with_keys(self, keys: np.ndarray) -> np.ndarray:
        """The node that has each key, or -1."""
        nodes = np.searchsorted(self._keys, keys)
        return np.where(self._keys.take(nodes, mode="clip") == keys, nodes, -1)

    def _landings(self) -> Landings:
        crossings = self._crossings.values()
        places = np.concatenate([crossing.place for crossing in crossings])
        segments = np.concatenate([crossing.segment for crossing in crossings])
        nodes = self._nodes_with_keys(np.concatenate([crossing.facing for crossing in crossings]))
        chainage = self.shore.chainage[segments] + np.abs(places - self.shore.start[segments])
        order = np.lexsort((chainage, segments))
        order = order[nodes[order] >= 0]
        return Landings(segments[order], chainage[order], nodes[order])

    def stretches(self) -> ShoreStretches:
        """The shore between landings. A path along it shows what the mesh has missed."""
        shore = self.shore
        segments, chainage, nodes = self._landings()
        ring = shore.ring[segments]
        ring_length = shore.ring_lengths[ring]
        ring_start = shore.chainage[np.searchsorted(shore.ring, ring)]
        successor = next_in_group(ring)
        lengths = (chainage[successor] - chainage) % ring_length
        middle_chainage = ring_start + (chainage + lengths / 2 - ring_start) % ring_length
        middle_segments = np.searchsorted(shore.chainage, middle_chainage, "right") - 1
        return ShoreStretches(nodes, nodes[successor], lengths, shore.start[middle_segments])

    @cached_property
    def node_by_segment(self) -> np.ndarray:
        """The node of each segment's nearest landing, or -1 on a ring that has no landing."""
        shore = self.shore
        landings = self._landings()
        # A spare landing on no ring stands both before the first and after the last.
        rings = np.r_[shore.ring[landings.segment], -1]
        chainage = np.r_[landings.chainage, 0]
        nodes = np.r_[landings.node, -1]
        after = np.searchsorted(landings.chainage, shore.chainage)
        candidates = np.array([after, after - 1])
        on_same_ring = rings[candidates] == shore.ring
        gaps = np.where(on_same_ring, np.abs(chainage[candidates] - shore.chainage), np.inf)
        nearest = nodes[np.choose(gaps.argmin(axis=0), candidates)]
        return np.where(np.isinf(gaps.min(axis=0)), -1, nearest)

    def classify(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Whether each place is in the open, and whether a shore is too near to be sure of that."""
        cell_keys, cell = np.unique(_keys_of(places), return_inverse=True)
        shore_cell_keys, _ = self._segments_by_cell
        is_open = np.isin(cell_keys, self._open_keys)[cell]
        by_shore = np.isin(cell_keys, shore_cell_keys)[cell]
        return is_open, by_shore

    def visible_corners(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The nodes at the corners of each place's cell, and whether a shore is in that cell.

        The nodes are (4, places), with -1 for one that is missing or that a shore hides.
        """
        shore_cell_keys, shore_segments = self._segments_by_cell
        cell_keys, cell = np.unique(_keys_of(places), return_inverse=True)
        nodes = self._nodes_with_keys(cell_keys + _keys_of(_CELL_CORNERS)[:, None])[:, cell]
        # The segments in a place's cell are `shore_segments[starts:stops]`.
        key_ranges = np.searchsorted(shore_cell_keys, [cell_keys, cell_keys + 1])
        starts, stops = key_ranges[:, cell]
        segment_counts = stops - starts
        by_shore = segment_counts > 0
        shore_rows = np.flatnonzero(by_shore)
        if not len(shore_rows):
            return nodes, by_shore

        batch_numbers = segment_counts[shore_rows].cumsum() // _SIGHT_TESTS_AT_ONCE
        for batch in np.split(shore_rows, np.flatnonzero(np.diff(batch_numbers)) + 1):
            # Each place is paired with every segment in its cell.
            in_batch, rank = expand_counts(segment_counts[batch])
            rows = batch[in_batch]
            segments = shore_segments[starts[rows] + rank]
            viewers = places[rows]
            corners = np.floor(viewers.real) + 1j * np.floor(viewers.imag) + _CELL_CORNERS[:, None]
            hidden_corner, pair = np.nonzero(self.shore.crosses(segments, viewers, corners))
            nodes[hidden_corner, rows[pair]] = -1
        return nodes, by_shore

    @cached_property
    def _segments_by_cell(self) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a cell's key and a segment that may pass through it, sorted by the key."""
        ends = self.shore.start, self.shore.end
        # No segment is longer than a cell, so the corners of its box show all its cells.
        box_corners = [x_end.real + 1j * y_end.imag for x_end in ends for y_end in ends]
        keys = np.sort([_keys_of(corner) for corner in box_corners], axis=0)
        is_distinct = np.diff(keys, axis=0, prepend=-1) > 0
        cell_keys = keys[is_distinct]
        _, segments = np.nonzero(is_distinct)
        order = np.argsort(cell_keys, kind="stable")
        return cell_keys[order], segments[order]


def unobstructed_length(offsets: np.ndarray) -> np.ndarray:
    """The length of the shortest path on a mesh with no barriers: up to 2.7% more than straight.

    Such a path mixes two moves: (1, 0) and (2, 1), or else (2, 1) and (1, 1).
    """
    x = np.abs(offsets.real)
    y = np.abs(offsets.imag)
    longer = np.maximum(x, y)
    shorter = np.minimum(x, y)
    near_axis = longer + (5**0.5 - 2) * shorter
    near_diagonal = (5**0.5 - 2**0.5) * longer + (2 * 2**0.5 - 5**0.5) * shorter
    return np.maximum(near_axis, near_diagonal)


def _keys_of(places: np.ndarray) -> np.ndarray:
    """The key of the lattice point at the lower left of each place."""
    x = np.clip(places.real, 0, 2**30).astype(np.int64)
    y = np.clip(places.imag, 0, 2**30).astype(np.int64)
    return (y << 32) + x


def _keys_between(row_crossings: Crossings) -> np.ndarray:
    """The keys of the nodes in the open. Along a row, crossings enter and leave it by turns."""
    entries = row_crossings.link[0::2]
    exits = row_crossings.link[1::2]
    run, rank = expand_counts(exits - entries)
    return entries[run] + 1 + rank


def _find_crossings(shore: Shore, heading: int) -> Crossings:
    """Where the shore crosses the lattice's lines that run east, or those that run north."""
    runs_east = heading == _EAST
    start = shore.start
    end = shore.end
    if not runs_east:
        # With x and y swapped, columns are rows.
        start = start.imag + 1j * start.real
        end = end.imag + 1j * end.real

    first_line = np.ceil(np.minimum(start.imag, end.imag))
    stop_line = np.ceil(np.maximum(start.imag, end.imag))
    segment, rank = expand_counts((stop_line - first_line).astype(int))
    line = first_line[segment] + rank
    vector = (end - start)[segment]
    position = start.real[segment] + vector.real * (line - start.imag[segment]) / vector.imag

    order = np.lexsort((position, line))
    segment = segment[order]
    line = line[order]
    position = position[order]
    vector = vector[order]
    place = position + 1j * line if runs_east else line + 1j * position
    link = _keys_of(place)

    # The open ground is on a segment's left, which the swap turns into its right.
    open_behind = (vector.imag > 0) == runs_east
    key_step = _keys_of(np.array(_UNIT_STEPS[heading], complex))
    facing = link + np.where(open_behind, 0, key_step)
    next_link_on_open_side = np.where(open_behind, np.r_[-1, link[:-1]], np.r_[link[1:], -1])
    is_screened = next_link_on_open_side == link
    return Crossings(place, link, segment, np.where(is_screened, -1, facing))
