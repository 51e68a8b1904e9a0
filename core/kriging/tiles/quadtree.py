"""The samples as a quadtree of nodes, so that a far crowd can count as one observation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ...geometry.sites import PAIRING, VARIABLE, Sites
from ...linalg.ordering import z_codes
from ...model.covariance import Covariance
from ...progress import chunks, heed_cancel
from .regularised import Nodes, membership

# A node is opened while its radius is over this share of its distance.
_WIDEST = 0.4
# Behind a screen of samples, that share grows by this for each half of the box's width.
_LOOSENING = 0.1
_SMALL = 64
MOST_VARIABLES = 8
"""A sample's code has three bits for its variable."""


class Box(NamedTuple):
    centre: complex
    corner: complex
    """The upper right one, from the centre."""
    margin: float
    screened: bool = False
    """Whether the samples within the margin leave little for those beyond to tell."""


class Quadtree:
    """Nodes are numbered from the roots down: one root for each variable, and a leaf for each
    place. Places are complex numbers, in a plane where the model's ellipse is a circle."""

    def __init__(self, sites: Sites, ellipse: np.ndarray | None) -> None:
        self._origin = np.array([axis.mean() for axis in sites.coordinates[:2]])
        self._ellipse = np.eye(2) if ellipse is None else ellipse
        self.sites, self._shares = sites, dict[str, Any]()
        variable = sites.label(VARIABLE)
        codes = z_codes(self.places_of(sites.xy)) | (variable.astype(np.int64) << 60)
        heed_cancel()
        self.order = np.argsort(codes, kind="stable")
        """The samples' rows. Each node holds one run of them."""
        edges = np.r_[0, np.cumsum(np.bincount(variable))]
        self.roots = np.arange(len(edges) - 1)
        self.start, self.count, self.child_count, self._generations = _grown(
            codes[self.order], edges
        )
        self._first_child = np.cumsum(self.child_count) - self.child_count + len(self.roots)
        self._centre, self._moments = self._shapes()
        heed_cancel()
        self.place = self.places_of(self._centre)
        (a, b), (c, d) = self._ellipse
        squares = self._moments @ (a * a + c * c, 2 * (a * b + c * d), b * b + d * d)
        self.radius = np.sqrt(2 * np.maximum(squares, 0))
        """That of an even disc with the same spread."""
        self._farthest, self.merged = self._bounding_radii(), False

    def merge(self, radius: float) -> None:
        """Nodes no wider than this count as places from now on."""
        self.radius, self.merged = np.where(self.radius > radius, self.radius, 0), radius > 0

    def leaves(self) -> np.ndarray:
        found, waiting = [], self.roots
        while len(waiting):
            found.append(waiting[self.radius[waiting] == 0])
            waiting = self.children(waiting[self.radius[waiting] > 0])
        return np.sort(np.concatenate(found))

    def places_of(self, xy: np.ndarray) -> np.ndarray:
        ((a, b), (c, d)), (x, y) = self._ellipse, (xy - self._origin).T
        return a * x + b * y + 1j * (c * x + d * y)

    def sites_at(self, places: np.ndarray) -> Sites:
        return Sites.at(np.c_[places.real, places.imag] @ self.from_places.T + self._origin)

    def cells(self, nodes: np.ndarray, covariance: Covariance) -> Nodes:
        count, (x, y) = self.count[nodes], self._centre[nodes].T.copy()
        labels, error = {}, None if self.sites.error is None else self._errors[nodes]
        if PAIRING in self.sites.labels:
            first = self.sites[self.order[self.start[nodes]]]
            pairing = np.where(count == 1, first.labels[PAIRING], -1)
            labels = {VARIABLE: first.labels[VARIABLE], PAIRING: pairing}
        shares = {label: self._shares_of(label)[nodes] for label, *_ in covariance.passes}
        return Nodes(
            Sites((x, y), labels, error), count, self._moments[nodes], tuple(self._origin), shares
        )

    def _shares_of(self, name: str) -> Any:
        if name not in self._shares:
            # A sample on no pass has that noise to itself.
            label = self.sites.label(name)
            label = np.where(label < 0, label.max() + 1 + np.cumsum(label < 0) - 1, label)
            members, parts = membership(label[self.order], label.max() + 1), []
            for part in chunks(len(self.count), 100_000):
                count, starts = self.count[part], np.r_[0, self.count[part].cumsum()]
                means = (1 / count).repeat(count), _runs(self.start[part], count), starts
                parts.append(csr_matrix(means, (len(count), len(label))) @ members)
            self._shares[name] = vstack(parts, "csr")
        return self._shares[name]

    def shared_places(self, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each place that has two variables, which two of these nodes hold it.

        Those in large nodes are left out, since their nugget has averaged away.
        """
        if PAIRING not in self.sites.labels:
            return np.empty(0, int), np.empty(0, int)
        small = np.flatnonzero(self.count[nodes] <= _SMALL)
        counts = self.count[nodes[small]]
        rows = self.order[_runs(self.start[nodes[small]], counts)]
        # Later variables have later rows, so this takes each pair once.
        partners = self.sites.partners[rows]
        later = partners > rows[:, None]
        return small.repeat(counts)[later.nonzero()[0]], self.holders(nodes, partners[later])

    def means(self, table: np.ndarray) -> np.ndarray:
        """Each node's mean of a table that has a row for each sample."""
        result = table[self.order[self.start]]
        crowded = np.flatnonzero((self.child_count == 0) & (self.count > 1))
        if len(crowded):
            count = self.count[crowded]
            rows = self.order[_runs(self.start[crowded], count)]
            result[crowded] = np.add.reduceat(table[rows], count.cumsum() - count) / count[:, None]
        for parents, children in self._generations:
            heed_cancel()
            result[parents] = self._pooled(parents, children, result[children])
        return result

    def around(self, boxes: Sequence[Box], finest: float = 0) -> list[np.ndarray]:
        """For each box, nodes that hold every sample once: single places within its margin, and
        farther off nodes that grow with their distance. None under `finest` is opened."""
        centres, corners, margins, screened = map(np.array, zip(*boxes))
        loosening = screened * _LOOSENING / np.maximum(corners.real, 1e-100)
        waiting = np.tile(self.roots, len(boxes))
        box, kept = np.arange(len(boxes)).repeat(len(self.roots)), []
        while len(waiting):
            radius, margin = self.radius[waiting], margins[box]
            gap = self.outside(self.place[waiting] - centres[box], corners[box])
            widest = np.minimum(_WIDEST + loosening[box] * gap, 1)
            opens = radius > widest * np.minimum(gap, 2 * (gap - margin))
            opens |= self._farthest[waiting] > gap - margin / 2
            opens &= radius > finest
            kept.append((box[~opens], waiting[~opens]))
            box = box[opens].repeat(self.child_count[waiting[opens]])
            waiting = self.children(waiting[opens])
        box, found = map(np.concatenate, zip(*kept))
        return np.split(found[np.argsort(box, kind="stable")], np.bincount(box).cumsum()[:-1])

    def at_least(self, count: int, nodes: np.ndarray, box: Box) -> np.ndarray:
        """These nodes, with those that look widest from the box opened until there are `count`."""
        while len(nodes) < count and not box.screened and self.radius[nodes].any():
            looks = self.radius[nodes] / np.maximum(self.gaps(nodes, box), 1e-100)
            ranked = np.argsort(-looks, kind="stable")
            opens = ranked[: min((looks > looks.max() / 2).sum(), (count - len(nodes)) // 2 + 1)]
            nodes = np.concatenate([np.delete(nodes, opens), self.children(nodes[opens])])
        return nodes

    def at_most(self, count: int, box: Box) -> np.ndarray:
        """`around` the box, as finely as `count` nodes allow."""
        found, finest, stride = self.roots, self.radius[self.roots].max(), 4.0
        while stride > 1.1:
            [finer] = self.around([box], finest / stride)
            if len(finer) > count:
                stride **= 0.5
                continue
            found, finest = finer, finest / stride
            if not ((self.radius[found] > 0) & (self.radius[found] <= finest)).any():
                break
        return found

    def down_to(self, rows: np.ndarray, nodes: np.ndarray) -> np.ndarray:
        """These nodes, opened until each of the rows has its place alone."""
        while len(rows):
            held = self.holders(nodes, rows)
            crowded = self.child_count[nodes[held]] > 0
            rows, opens = rows[crowded], np.unique(held[crowded])
            nodes = np.concatenate([np.delete(nodes, opens), self.children(nodes[opens])])
        return nodes

    def gaps(self, nodes: np.ndarray, box: Box) -> np.ndarray:
        return self.outside(self.place[nodes] - box.centre, box.corner)

    @staticmethod
    def outside(offsets: np.ndarray, corners: np.ndarray | complex) -> np.ndarray:
        """How far these offsets from boxes' centres lie beyond the boxes."""
        outside = np.abs(offsets.view(float)).view(complex) - corners
        return np.abs(np.maximum(outside.view(float), 0).view(complex))

    def children(self, nodes: np.ndarray) -> np.ndarray:
        return _runs(self._first_child[nodes], self.child_count[nodes])

    def holders(self, nodes: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Which of these nodes, that hold every sample once, holds each of the rows."""
        ranked = np.argsort(self.start[nodes])
        return ranked[np.searchsorted(self.start[nodes][ranked], self._position[rows], "right") - 1]

    @cached_property
    def _errors(self) -> np.ndarray:
        return self.means(np.reshape(np.asarray(self.sites.error), (-1, 1)))[:, 0]

    @cached_property
    def _position(self) -> np.ndarray:
        return np.argsort(self.order)

    @cached_property
    def from_places(self) -> np.ndarray:
        return np.linalg.inv(self._ellipse)

    def _shapes(self) -> tuple[np.ndarray, np.ndarray]:
        """Centres, and the second moments about them: xx, xy and yy."""
        centre = self.sites.xy[self.order[self.start]]
        moments = np.zeros((len(centre), 3))
        for parents, children in self._generations:
            heed_cancel()
            centre[parents] = self._pooled(parents, children, centre[children])
            x, y = (centre[children] - np.repeat(centre[parents], self.child_count[parents], 0)).T
            about = moments[children] + np.column_stack([x * x, x * y, y * y])
            moments[parents] = self._pooled(parents, children, about)
        return centre, moments

    def _bounding_radii(self) -> np.ndarray:
        """No sample is farther from its node's centre, not even a stray beside a crowd."""
        radii = np.zeros(len(self.place))
        for parents, children in self._generations:
            apart = np.abs(
                self.place[children] - self.place[parents].repeat(self.child_count[parents])
            )
            starts = self._first_child[parents] - children.start
            radii[parents] = np.maximum.reduceat(apart + radii[children], starts)
        return radii

    def _pooled(self, parents: np.ndarray, children: slice, table: np.ndarray) -> np.ndarray:
        starts = self._first_child[parents] - children.start
        return (
            np.add.reduceat(table * self.count[children, None], starts) / self.count[parents, None]
        )


def _grown(
    codes: np.ndarray, edges: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[tuple[np.ndarray, slice]]]:
    """Each node's start, count and number of children; and from the leaves up, each generation's
    parents with their children."""
    start, stop, done = edges[:-1], edges[1:], 0
    made, generations = [], list[tuple[np.ndarray, slice]]()
    while len(start):
        heed_cancel()
        differ = codes[start] ^ codes[stop - 1]
        parents = np.flatnonzero(differ)
        # A node splits at the first pair of bits in which its samples differ.
        shift = 2 * (
            np.searchsorted(4 ** np.arange(31, dtype=np.int64), differ[parents], "right") - 1
        )
        corner = codes[start[parents]] >> (shift + 2) << (shift + 2)
        inner = np.searchsorted(codes, corner[:, None] + (np.arange(1, 4) << shift[:, None]))
        cuts = np.column_stack([start[parents], inner, stop[parents]])
        filled, children = np.diff(cuts, axis=1) > 0, np.zeros(len(start), int)
        children[parents] = filled.sum(axis=1)
        made.append(np.array([start, stop - start, children]))
        if len(parents):
            first = done + len(start)
            generations.insert(0, (done + parents, slice(first, first + filled.sum())))
        done, start, stop = done + len(start), cuts[:, :-1][filled], cuts[:, 1:][filled]
    start, count, children = np.hstack(made)
    return start, count, children, generations


def _runs(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ranges of these lengths from these starts, one after another."""
    firsts = (starts - counts.cumsum() + counts).repeat(counts)
    return firsts + np.arange(len(firsts))
