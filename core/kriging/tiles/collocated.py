"""In cokriging with very many readings, those beside each sample of the first variable.

A sample tells a tile most by how it differs from the other variables at its own place, however far
off that is. Opening nodes down to each such place would take hundreds more. So the small nodes
there are added beside the large one that holds them, of which they are too slight a part to matter.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...geometry.sites import VARIABLE
from ...model.covariance import Covariance
from .patch import MANY, Patch
from .quadtree import Box, Quadtree
from .regularised import Regularised

_NEAREST, _SLIGHT = 16, 6
_CORNERS = 0.7 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])


class CollocatedReadings:
    @classmethod
    def of(cls, covariance: Covariance, tree: Quadtree) -> CollocatedReadings | None:
        """None unless the other variables are very many, and far more than the first."""
        first, others = tree.count[0], tree.count[tree.roots[1:]]
        suits = len(tree.sites) > MANY and others.max(initial=0) > _SLIGHT * first
        return cls(covariance, tree) if suits else None

    def __init__(self, covariance: Covariance, tree: Quadtree) -> None:
        self._covariance, self._tree = covariance, tree
        places, variable = tree.places_of(tree.sites.xy), tree.sites.label(VARIABLE)
        first, rows = places[variable == 0, None], []
        self._samples = cKDTree(first.view(float))
        for own in (np.flatnonzero(variable == at) for at in tree.roots[1:]):
            readings = cKDTree(places[own, None].view(float))
            beside = self._small_enough(own[readings.query(self._samples.data)[1]])
            # A sample may lie at its node's very edge, so it takes those all round.
            around = first + tree.radius[beside, None] * _CORNERS
            rows.append(own[readings.query(around[..., None].view(float))[1]])
        self._rows = np.hstack(rows)
        self._nodes = self._small_enough(self._rows.ravel()).reshape(self._rows.shape)

    def _small_enough(self, rows: np.ndarray) -> np.ndarray:
        """The node of each at which a smaller one would gain more noise than detail."""
        tree = self._tree
        nodes, waiting = tree.sites.label(VARIABLE)[rows].copy(), np.arange(len(rows))
        while len(waiting):
            cells = Regularised(self._covariance, tree.cells(nodes[waiting], self._covariance))
            waiting = waiting[(cells.within > cells.nuggets) & (tree.radius[nodes[waiting]] > 0)]
            children = np.unique(tree.children(np.unique(nodes[waiting])))
            nodes[waiting] = children[tree.holders(children, rows[waiting])]
        return nodes

    def patch(self, used: np.ndarray, box: Box) -> Patch:
        """On these nodes, with the nearest samples one by one, and their companions."""
        tree, count = self._tree, min(_NEAREST, self._samples.n)
        samples = self._samples.query([box.centre.real, box.centre.imag], np.arange(count) + 1)[1]
        used = tree.down_to(samples, used)
        nodes, rows = self._nodes[samples].ravel(), self._rows[samples].ravel()
        slight = tree.count[used[tree.holders(used, rows)]] >= _SLIGHT * tree.count[nodes]
        return Patch(self._covariance, tree, used, np.unique(nodes[slight]))
