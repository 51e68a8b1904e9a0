"""The samples as a quadtree of nodes, so that a far crowd can count as one observation.

The samples are sorted by variable, and then along a Z-shaped curve. Each square of the quadtree
then holds one run of them, and a node is just where its run starts and how long it is.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import vstack

from ...geometry.sites import PAIRING, VARIABLE, Sites
from ...linalg.ordering import z_codes
from ...linalg.sparse import csr_array
from ...model.covariance import Covariance
from ...progress import check_cancelled, chunks
from .regularised import NodeSummary, membership, squared_length_factors

MOST_VARIABLES = 8
"""A sample's code has three bits for its variable, above those of its place."""
# With more samples than this, a tree counts as large.
_MANY = 20_000
_PLACE_BITS = 60
# A node is opened while its radius is over this share of its distance. A smaller share is more
# exact, and gives each system more nodes.
_OPENING_RATIO = 0.4
# Behind a screen of samples, that share grows by this for each half of the box's width.
_LOOSENING = 0.1
# In a node of more samples the cross nugget has averaged away, so its pairs are not looked for.
_MOST_FOR_CROSS_NUGGET = 64
# The labels of so many nodes are counted together. More take more memory.
_NODES_AT_ONCE = 100_000
# `at_most` first divides the least radius by this. It goes on in ever smaller steps.
_FIRST_STEP = 4.0
# It stops at steps of this size, which would add few nodes for one more walk of the tree.
_LAST_STEP = 1.1


class Box(NamedTuple):
    """A rectangle to be kriged, in the tree's complex places."""

    centre: complex
    corner: complex
    """The upper right corner, from the centre."""
    margin: float
    """How far beyond the box samples are still wanted one by one."""
    screened: bool = False
    """Whether the samples within the margin leave little for those beyond to tell."""


class _Generation(NamedTuple):
    """The nodes of one depth that have children, and those children, which follow one another."""

    parents: np.ndarray
    children: slice


class _Branching(NamedTuple):
    """Which samples each node holds, and which nodes are its children."""

    start: np.ndarray
    sample_count: np.ndarray
    child_count: np.ndarray
    generations: list[_Generation]
    """From the leaves up."""


class Quadtree:
    """The nodes of these sites, numbered from the roots down.

    There is a root for each variable, and a leaf for each place. *Places* are complex numbers, in
    the plane to which the matrix `ellipse` leads, where the model's ellipse is a circle. An
    argument `nodes` is an array of node numbers, and `rows` are those of samples.
    """

    def __init__(self, sites: Sites, ellipse: np.ndarray | None) -> None:
        self.sites = sites
        self._origin = np.array([axis.mean() for axis in sites.coordinates[:2]])
        self._ellipse = np.eye(2) if ellipse is None else ellipse
        self._label_shares: dict[str, csr_array] = {}

        variable = sites.label(VARIABLE)
        codes = z_codes(self.places_of(sites.xy)) | (variable.astype(np.int64) << _PLACE_BITS)
        check_cancelled()
        self.order = np.argsort(codes, kind="stable")
        """The samples' rows. Each node holds one run of them."""
        root_edges = np.r_[0, np.cumsum(np.bincount(variable))]
        self.roots = np.arange(len(root_edges) - 1)

        branching = _branch(codes[self.order], root_edges)
        self.start = branching.start
        """Where each node's run starts in `order`."""
        self.count = branching.sample_count
        """How many samples each node holds."""
        self.child_count = branching.child_count
        self._generations = branching.generations
        self._first_child = np.cumsum(self.child_count) - self.child_count + len(self.roots)

        self._centre_xy, self._moments = self._centres_and_moments()
        check_cancelled()
        self.place = self.places_of(self._centre_xy)
        """Each node's centre."""
        mean_squares = self._moments @ squared_length_factors(self._ellipse)
        self.radius = np.sqrt(2 * np.maximum(mean_squares, 0))
        """The radius of an even disc with each node's dispersion. At zero, it is never opened."""
        self._farthest = self._bounding_radii()
        self.merged = False
        """Whether some nodes of several places count as one."""

    @property
    def is_large(self) -> bool:
        """Whether the samples' tiles are so many that each must be quicker."""
        return len(self.sites) > _MANY

    def merge(self, radius: float) -> None:
        """Makes the nodes that are no wider than this count as single places from now on."""
        self.radius = np.where(self.radius > radius, self.radius, 0)
        self.merged = radius > 0

    def leaves(self) -> np.ndarray:
        """The nodes that count as single places, sorted."""
        leaves = []
        waiting = self.roots
        while len(waiting):
            leaves.append(waiting[self.radius[waiting] == 0])
            waiting = self.children(waiting[self.radius[waiting] > 0])
        return np.sort(np.concatenate(leaves))

    def children(self, nodes: np.ndarray) -> np.ndarray:
        """The children of each of these nodes, one family after another."""
        return _ranges(self._first_child[nodes], self.child_count[nodes])

    def holders(self, nodes: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The position in `nodes` of the node that holds each sample. Exactly one must hold it."""
        by_start = np.argsort(self.start[nodes])
        starts = self.start[nodes][by_start]
        return by_start[np.searchsorted(starts, self._position_in_order[rows], side="right") - 1]

    # Coordinates

    def places_of(self, xy: np.ndarray) -> np.ndarray:
        """The complex places of (n, 2) points."""
        (a, b), (c, d) = self._ellipse
        x, y = (xy - self._origin).T
        return a * x + b * y + 1j * (c * x + d * y)

    def sites_at(self, places: np.ndarray) -> Sites:
        """The sites at these complex places: the inverse of `places_of`."""
        return Sites.at(np.c_[places.real, places.imag] @ self.from_places.T + self._origin)

    @cached_property
    def from_places(self) -> np.ndarray:
        """The matrix that turns a separation of places back into x and y."""
        return np.linalg.inv(self._ellipse)

    def gaps(self, nodes: np.ndarray, box: Box) -> np.ndarray:
        """How far each node's centre lies outside the box."""
        return distances_outside(self.place[nodes] - box.centre, box.corner)

    # Choosing nodes. Each result holds every sample once.

    def around(self, boxes: Sequence[Box], finest: float = 0) -> list[np.ndarray]:
        """The nodes for each box: single places within its margin, and ever larger ones beyond.

        A node whose centre is `gap` outside the box is opened if either of these holds, unless its
        radius is at most `finest`:

            radius > ratio min(gap, 2 (gap - margin))
            its farthest sample may lie within half the margin
        """
        centres = np.array([box.centre for box in boxes])
        corners = np.array([box.corner for box in boxes])
        margins = np.array([box.margin for box in boxes])
        loosening = np.array([_LOOSENING if box.screened else 0.0 for box in boxes])
        loosening /= np.maximum(corners.real, 1e-100)

        # All the boxes walk the tree together: `waiting[i]` is a node for the box `box_of[i]`.
        waiting = np.tile(self.roots, len(boxes))
        box_of = np.arange(len(boxes)).repeat(len(self.roots))
        kept_nodes = []
        kept_boxes = []
        while len(waiting):
            radius = self.radius[waiting]
            margin = margins[box_of]
            gap = distances_outside(self.place[waiting] - centres[box_of], corners[box_of])
            ratio = np.minimum(_OPENING_RATIO + loosening[box_of] * gap, 1)
            opens = radius > ratio * np.minimum(gap, 2 * (gap - margin))
            opens |= self._farthest[waiting] > gap - margin / 2
            opens &= radius > finest
            kept_nodes.append(waiting[~opens])
            kept_boxes.append(box_of[~opens])
            box_of = box_of[opens].repeat(self.child_count[waiting[opens]])
            waiting = self.children(waiting[opens])

        box_of = np.concatenate(kept_boxes)
        nodes_by_box = np.concatenate(kept_nodes)[np.argsort(box_of, kind="stable")]
        return np.split(nodes_by_box, np.bincount(box_of).cumsum()[:-1])

    def at_least(self, count: int, nodes: np.ndarray, box: Box) -> np.ndarray:
        """These nodes, with those that look widest from the box opened until there are `count`.

        A screened box needs no more than it has.
        """
        if box.screened:
            return nodes
        while len(nodes) < count and self.radius[nodes].any():
            angles = self.radius[nodes] / np.maximum(self.gaps(nodes, box), 1e-100)
            widest_first = np.argsort(-angles, kind="stable")
            wide_count = (angles > angles.max() / 2).sum()
            # Opening a node adds one to three.
            needed = (count - len(nodes)) // 2 + 1
            nodes = self._opened(nodes, widest_first[: min(wide_count, needed)])
        return nodes

    def at_most(self, count: int, box: Box) -> np.ndarray:
        """The nodes `around` the box, as fine as they can be without passing `count`."""
        nodes = self.roots
        finest = self.radius[self.roots].max()
        step = _FIRST_STEP
        while step > _LAST_STEP:
            [finer] = self.around([box], finest / step)
            if len(finer) > count:
                step **= 0.5
                continue
            nodes = finer
            finest = finest / step
            is_held_shut = (self.radius[nodes] > 0) & (self.radius[nodes] <= finest)
            if not is_held_shut.any():
                break
        return nodes

    def down_to(self, rows: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        """These nodes, opened until each of these samples is in a leaf."""
        while len(rows):
            holders = self.holders(nodes, rows)
            has_children = self.child_count[nodes[holders]] > 0
            rows = rows[has_children]
            nodes = self._opened(nodes, np.unique(holders[has_children]))
        return nodes

    def _opened(self, nodes: np.ndarray, positions: np.ndarray) -> np.ndarray:
        """The nodes, with those at these positions replaced by their children, at the end."""
        return np.concatenate([np.delete(nodes, positions), self.children(nodes[positions])])

    # What the nodes hold

    def cells(self, nodes: np.ndarray, covariance: Covariance) -> NodeSummary:
        """A summary of these nodes' samples, with all that this covariance needs of them."""
        count = self.count[nodes]
        x, y = self._centre_xy[nodes].T.copy()
        error = None if self.sites.error is None else self._mean_errors[nodes]
        labels = {}
        if PAIRING in self.sites.labels:
            first_samples = self.sites[self.order[self.start[nodes]]]
            labels[VARIABLE] = first_samples.labels[VARIABLE]
            labels[PAIRING] = np.where(count == 1, first_samples.labels[PAIRING], -1)
        return NodeSummary(
            centres=Sites((x, y), labels, error),
            count=count,
            moments=self._moments[nodes],
            origin=tuple(self._origin),
            label_shares={name: self._shares_of(name)[nodes] for name, *_ in covariance.passes},
        )

    def shared_places(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The positions in `nodes` of the two that hold each place with two variables.

        Places in large nodes are left out, since their nugget has averaged away.
        """
        if PAIRING not in self.sites.labels:
            return np.empty(0, int), np.empty(0, int)
        small = np.flatnonzero(self.count[nodes] <= _MOST_FOR_CROSS_NUGGET)
        rows = self._rows_in(nodes[small])
        holders = small.repeat(self.count[nodes[small]])
        partners = self.sites.partners[rows]
        # Later variables have later rows, so this takes each pair once.
        is_later = partners > rows[:, None]
        return holders[is_later.nonzero()[0]], self.holders(nodes, partners[is_later])

    def means(self, table: np.ndarray) -> np.ndarray:
        """Each node's mean of a table: (samples, columns) gives (nodes, columns)."""
        means = table[self.order[self.start]]
        crowded_leaves = np.flatnonzero((self.child_count == 0) & (self.count > 1))
        if len(crowded_leaves):
            count = self.count[crowded_leaves]
            sums = np.add.reduceat(table[self._rows_in(crowded_leaves)], count.cumsum() - count)
            means[crowded_leaves] = sums / count[:, None]
        for generation in self._generations:
            check_cancelled()
            means[generation.parents] = self._pooled(generation, means[generation.children])
        return means

    def _rows_in(self, nodes: np.ndarray) -> np.ndarray:
        """The rows of each node's samples, one node after another."""
        return self.order[_ranges(self.start[nodes], self.count[nodes])]

    def _shares_of(self, name: str) -> csr_array:
        """The share of each node's samples that have each value of a label, (nodes, values)."""
        if name in self._label_shares:
            return self._label_shares[name]
        label = self.sites.label(name)
        # A sample on no pass has that noise to itself, so it gets a new value.
        label = np.where(label < 0, label.max() + np.cumsum(label < 0), label)
        has_value = membership(label[self.order], label.max() + 1)
        shares = []
        for nodes in chunks(len(self.count), _NODES_AT_ONCE):
            count = self.count[nodes]
            weights = (1 / count).repeat(count)
            samples = _ranges(self.start[nodes], count)
            row_starts = np.r_[0, count.cumsum()]
            averaging = csr_array((weights, samples, row_starts), shape=(len(count), len(label)))
            shares.append(averaging @ has_value)
        self._label_shares[name] = vstack(shares, format="csr")
        return self._label_shares[name]

    @cached_property
    def _mean_errors(self) -> np.ndarray:
        """The mean known error variance of each node's samples."""
        return self.means(np.reshape(np.asarray(self.sites.error), (-1, 1)))[:, 0]

    @cached_property
    def _position_in_order(self) -> np.ndarray:
        return np.argsort(self.order)

    def _centres_and_moments(self) -> tuple[np.ndarray, np.ndarray]:
        """Each node's mean x and y, and its second moments about them: xx, xy and yy."""
        centres = self.sites.xy[self.order[self.start]]
        moments = np.zeros((len(centres), 3))
        for generation in self._generations:
            check_cancelled()
            parents, children = generation
            centres[parents] = self._pooled(generation, centres[children])
            x, y = (centres[children] - centres[parents].repeat(self.child_count[parents], 0)).T
            # The parallel-axis theorem.
            about_parent = moments[children] + np.column_stack([x * x, x * y, y * y])
            moments[parents] = self._pooled(generation, about_parent)
        return centres, moments

    def _bounding_radii(self) -> np.ndarray:
        """A distance from each node's centre that no sample passes, not even a stray one."""
        radii = np.zeros(len(self.place))
        for parents, children in self._generations:
            parent_places = self.place[parents].repeat(self.child_count[parents])
            from_parent = np.abs(self.place[children] - parent_places)
            family_starts = self._first_child[parents] - children.start
            radii[parents] = np.maximum.reduceat(from_parent + radii[children], family_starts)
        return radii

    def _pooled(self, generation: _Generation, child_means: np.ndarray) -> np.ndarray:
        """The parents' means, from their children's, weighted by their counts of samples."""
        parents, children = generation
        family_starts = self._first_child[parents] - children.start
        sums = np.add.reduceat(child_means * self.count[children, None], family_starts)
        return sums / self.count[parents, None]


def distances_outside(offsets: np.ndarray, corners: np.ndarray | complex) -> np.ndarray:
    """How far these complex offsets from boxes' centres lie beyond the boxes, or 0 inside."""
    # Seen as floats, x and y are each worked on alone, in one call.
    beyond = np.abs(offsets.view(float)).view(complex) - corners
    return np.abs(np.maximum(beyond.view(float), 0).view(complex))


def _branch(codes: np.ndarray, root_edges: np.ndarray) -> _Branching:
    """Splits the roots' runs of sorted codes, a generation at a time, until each has one code."""
    starts = root_edges[:-1]
    stops = root_edges[1:]
    first_node = 0
    tables = []
    generations = []
    while len(starts):
        check_cancelled()
        parents = np.flatnonzero(codes[starts] != codes[stops - 1])
        cuts = _quadrant_cuts(codes, starts[parents], stops[parents])
        has_samples = np.diff(cuts, axis=1) > 0
        child_count = np.zeros(len(starts), int)
        child_count[parents] = has_samples.sum(axis=1)
        tables.append(np.array([starts, stops - starts, child_count]))

        first_child = first_node + len(starts)
        if len(parents):
            children = slice(first_child, first_child + has_samples.sum())
            generations.append(_Generation(first_node + parents, children))
        first_node = first_child
        starts = cuts[:, :-1][has_samples]
        stops = cuts[:, 1:][has_samples]
    start, count, child_count = np.hstack(tables)
    return _Branching(start, count, child_count, generations[::-1])


def _quadrant_cuts(codes: np.ndarray, starts: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """The five edges of the four quadrants of each run of codes, (runs, 5).

    A run splits at the highest pair of bits in which its codes differ, so no node has one child.
    """
    differing_bits = codes[starts] ^ codes[stops - 1]
    powers_of_four = 4 ** np.arange(_PLACE_BITS // 2 + 1, dtype=np.int64)
    shift = 2 * (np.searchsorted(powers_of_four, differing_bits, side="right") - 1)
    lowest_code = (codes[starts] >> (shift + 2)) << (shift + 2)
    quadrant_codes = lowest_code[:, None] + (np.arange(1, 4) << shift[:, None])
    return np.column_stack([starts, np.searchsorted(codes, quadrant_codes), stops])


def _ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ranges of these lengths from these starts, one after another."""
    shifts = (starts - counts.cumsum() + counts).repeat(counts)
    return shifts + np.arange(len(shifts))
