"""Among very many samples, those too close to differ count as one, even on a tile.

A harvester reads far more densely than its noise lets a map resolve. Tiles then cost time for
every reading and gain nothing by it.
"""

from __future__ import annotations

import numpy as np

from ...linalg.routines import times_lower
from ...model.covariance import Covariance
from .patch import Patch, column_squares
from .quadtree import Box, Quadtree
from .surface import LATTICE

# Merging is tried at so many places. More are surer, and each costs two patches for each size.
_TRIAL_PLACES = 5
# Groups of about these counts of samples are tried in turn.
_GROUP_COUNTS = 3 * 2 ** np.arange(10)
# Merging must leave more groups than this. Fewer would save little more time, and blur the map.
_FEWEST_GROUPS = 1000
# Merging may add the lesser of two amounts to a squared error. Larger ones save more time.
# The first is this share of the kriging variance.
_SHARE_OF_KRIGING_VARIANCE = 3e-3
# The second is this share of the field's variance.
_SHARE_OF_FIELD = 1e-3
# And the kriging variance of the signal may be off by this share of itself.
_VARIANCE_TOLERANCE = 0.05
# Merged nodes are compared with ones this many times narrower. Single samples would be too many.
_FINER_BY = 3
# Those have lost up to a third as much already, so the difference is raised by this.
_FOR_LOSS_OF_FINER = 1.5


def widest_merged(tree: Quadtree, covariance: Covariance) -> float:
    """The radius up to which a node's mean serves as well as its samples, found by trial.

    It is 0, for no merging, with few samples, several variables or known errors.
    """
    sites = tree.sites
    if not tree.is_large or len(tree.roots) > 1 or sites.error is not None:
        return 0.0
    trial_rows = np.random.default_rng(0).integers(len(sites), size=_TRIAL_PLACES)
    trial_places = tree.places_of(sites.xy[trial_rows])
    widest = 0.0
    for count in _GROUP_COUNTS[len(sites) > _FEWEST_GROUPS * _GROUP_COUNTS].tolist():
        radii = tree.radius[(count <= tree.count) & (tree.count < 2 * count)]
        radius = float(np.median(radii)) if len(radii) else 0.0
        if radius > widest:
            losses = [_loss(tree, covariance, place, radius) for place in trial_places]
            if np.mean(losses) > 1:
                break
            widest = radius
    return widest


def _loss(tree: Quadtree, covariance: Covariance, place: complex, radius: float) -> float:
    """How far the map around this place moves by merging to this radius, over how far it may.

    A lattice is kriged from fine nodes, with `K = L L'` and `w = L^-1 c`, and from merged ones.
    With the merged nodes' weights shared out among the fine ones, the expected square of the
    difference between the two estimates is `|w - L' weights|²`.
    """
    box = Box(place, corner=radius * (1 + 1j), margin=2 * radius, screened=True)
    lattice = tree.sites_at(place + radius * LATTICE)
    fine = Patch(covariance, tree, tree.around([box], finest=radius / _FINER_BY)[0])
    merged = Patch(covariance, tree, tree.around([box], finest=radius)[0])
    w = fine.whitened(fine.regularised.with_places(lattice).T)
    merged_w = merged.whitened(merged.regularised.with_places(lattice).T)

    # A merged node's weight is shared evenly among its samples.
    first_samples = tree.order[tree.start[fine.nodes]]
    holders = tree.holders(merged.nodes, first_samples)
    shares = tree.count[fine.nodes] / tree.count[merged.nodes[holders]]
    weights = merged.weights(merged_w)[holders] * shares[:, None]
    squared_moves = column_squares(w - times_lower(fine.factor, weights, transposed=True))

    explained = column_squares(w)
    kriging_variance = np.mean(covariance.variance(lattice) - explained)
    allowed = min(
        _SHARE_OF_KRIGING_VARIANCE * kriging_variance, _SHARE_OF_FIELD * covariance.field_variance
    )
    loss_in_estimate = squared_moves.mean() / max(allowed, 1e-300)

    signal_variances = np.maximum(covariance.signal - explained, 1e-300)
    variance_errors = np.abs(explained - column_squares(merged_w)) / signal_variances
    loss_in_variance = variance_errors.mean() / _VARIANCE_TOLERANCE
    return _FOR_LOSS_OF_FINER * max(loss_in_estimate, loss_in_variance)
