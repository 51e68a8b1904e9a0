"""In cokriging with very many readings, those beside each sample of the first variable.

A sample tells a tile most by how it differs from the other variables at its own place, however far
off that is. Opening nodes down to each such place would take hundreds more. So the small nodes
there are added beside the large one that holds them, of which they are too slight a part to matter.

Here *samples* are of the first variable, and *readings* of the others.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import VARIABLE
from ...model.covariance import Covariance
from .quadtree import Box, Quadtree
from .regularised import RegularisedCovariances
from .stacked import TileNodes

# A tile takes so many samples one by one. Each adds a few nodes to its system.
_NEAREST_SAMPLES = 16
# A count is slight beside one that is this many times as large. With a smaller ratio, an added
# node would repeat too much of the one that holds it.
_SLIGHT_RATIO = 6
# Four points all round a place, about one radius away.
_ALL_ROUND = 0.7 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])


class CollocatedReadings:
    """The small nodes of readings around each sample, and the tiles' nodes that include them."""

    @classmethod
    def of(cls, covariance: Covariance, tree: Quadtree) -> CollocatedReadings | None:
        """The tree's readings, or None unless they are very many, and far more than samples."""
        sample_count = tree.count[0]
        most_readings = tree.count[tree.roots[1:]].max(initial=0)
        if tree.is_large and most_readings > _SLIGHT_RATIO * sample_count:
            return cls(covariance, tree)
        return None

    def __init__(self, covariance: Covariance, tree: Quadtree) -> None:
        self._covariance = covariance
        self._tree = tree
        places = tree.places_of(tree.sites.xy)
        variable = tree.sites.label(VARIABLE)
        # Seen as floats, a column of complex places is (n, 2).
        sample_places = places[variable == 0, None]
        self._samples = cKDTree(sample_places.view(float))

        rows_by_variable = []
        for secondary in tree.roots[1:]:
            rows = np.flatnonzero(variable == secondary)
            readings = cKDTree(places[rows, None].view(float))
            _, nearest = readings.query(self._samples.data)
            radii = tree.radius[self._small_nodes(rows[nearest]), None]
            # A sample may lie at its node's very edge, so it takes those all round.
            all_round = sample_places + radii * _ALL_ROUND
            _, nearest_all_round = readings.query(all_round[..., None].view(float))
            rows_by_variable.append(rows[nearest_all_round])
        self._rows = np.hstack(rows_by_variable)
        """For each sample, the rows of four readings of each other variable around it."""
        self._nodes = self._small_nodes(self._rows.ravel()).reshape(self._rows.shape)
        """The small node that holds each of those."""

    def added_to(self, nodes: np.ndarray, box: Box) -> TileNodes:
        """These nodes, with the box's nearest samples singly, and their readings."""
        tree = self._tree
        ranks = np.arange(min(_NEAREST_SAMPLES, self._samples.n)) + 1
        _, samples = self._samples.query([box.centre.real, box.centre.imag], ranks)
        nodes = tree.down_to(samples, nodes)
        small_nodes = self._nodes[samples].ravel()
        large_nodes = nodes[tree.holders(nodes, self._rows[samples].ravel())]
        is_slight = tree.count[large_nodes] >= _SLIGHT_RATIO * tree.count[small_nodes]
        return TileNodes(nodes, inner=np.unique(small_nodes[is_slight]))

    def _small_nodes(self, rows: np.ndarray) -> np.ndarray:
        """The node of each reading at which a smaller one would gain more noise than detail."""
        tree = self._tree
        # Each starts at its root, whose number is that of its variable.
        nodes = tree.sites.label(VARIABLE)[rows].copy()
        waiting = np.arange(len(rows))
        while len(waiting):
            summary = tree.cells(nodes[waiting], self._covariance)
            regularised = RegularisedCovariances(self._covariance, summary)
            hides_detail = regularised.gamma_within > regularised.nuggets
            waiting = waiting[hides_detail & (tree.radius[nodes[waiting]] > 0)]
            children = np.unique(tree.children(np.unique(nodes[waiting])))
            nodes[waiting] = children[tree.holders(children, rows[waiting])]
        return nodes
