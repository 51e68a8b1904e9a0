"""Among very many samples, those that tell nothing apart count as one, even on a tile.

A harvester reads far more densely than its noise lets a map resolve. Tiles then cost time for
every reading and gain nothing by it.
"""

from __future__ import annotations

import numpy as np

from ...linalg.routines import times_lower
from ...model.covariance import Covariance
from .patch import MANY, Patch, squares
from .quadtree import Box, Quadtree
from .surface import LATTICE

_TRIALS = 5
# Merging may add the lesser of these to a squared error: a share of the kriging variance, and one
# of the field's. And the variance of the signal may be off by a share of itself.
_OF_VARIANCE, _OF_FIELD, _OF_ITSELF = 3e-3, 1e-3, 0.05
_COUNTS = 3 * 2 ** np.arange(10)


def widest_merged(tree: Quadtree, covariance: Covariance) -> float:
    """The radius up to which a node's mean serves as well as its samples, found by trial."""
    sites, found = tree.sites, 0.0
    if len(sites) <= MANY or len(tree.roots) > 1 or sites.error is not None:
        return found
    spots = tree.places_of(sites.xy[np.random.default_rng(0).integers(len(sites), size=_TRIALS)])
    for count in _COUNTS[len(sites) > 1000 * _COUNTS].tolist():
        radii = tree.radius[(count <= tree.count) & (tree.count < 2 * count)]
        if not (radius := float(np.median(radii)) if len(radii) else 0.0) > found:
            continue
        if np.mean([_loss(tree, covariance, spot, radius) for spot in spots]) > 1:
            break
        found = radius
    return found


def _loss(tree: Quadtree, covariance: Covariance, spot: complex, radius: float) -> float:
    """How far the map around this place moves by merging, over how far it may."""
    box, lattice = (
        Box(spot, radius * (1 + 1j), 2 * radius, True),
        tree.sites_at(spot + radius * LATTICE),
    )
    fine, coarse = (
        Patch(covariance, tree, tree.around([box], own)[0]) for own in (radius / 3, radius)
    )
    w, other = (own.whitened(own.regularised.with_places(lattice).T) for own in (fine, coarse))
    # A merged node's weight is shared evenly among its samples.
    holder = tree.holders(coarse.used, tree.order[tree.start[fine.used]])
    shares = tree.count[fine.used] / tree.count[coarse.used[holder]]
    moved = squares(
        w - times_lower(fine.factor, coarse.weights(other)[holder] * shares[:, None], True)
    )
    variance = np.mean(covariance.variance(lattice) - squares(w))
    allowed = max(min(_OF_VARIANCE * variance, _OF_FIELD * covariance.field_variance), 1e-300)
    of_variance = np.abs(squares(w) - squares(other)) / np.maximum(
        covariance.signal - squares(w), 1e-300
    )
    # The finer nodes have lost up to a third as much already.
    return 1.5 * max(moved.mean() / allowed, of_variance.mean() / _OF_ITSELF)
