"""Which samples of two variables share a place."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.sites import numbered
from ..messages import PepitaError
from .preparation import SAME_PLACE
from .samples import Samples

# Two variables share a place when they are within this share of the samples' spacing.
_ROUNDING = 0.03


def same_place(samples: Samples) -> float:
    """The distance within which a point is at a sample's own place."""
    return max(SAME_PLACE * float(np.hypot(*samples.sides)), 1e-300)


def require_same_frame(first: Samples, second: Samples) -> None:
    if first.frame != second.frame:
        raise PepitaError("Prepare the second set of samples with crs=samples.frame.")
    if first.levels.kinds != second.levels.kinds:
        raise PepitaError("Both sets of samples need their depths or times, or else neither.")


def collocated(primary: Samples, secondary: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Rows of each that share a place and a level, one to one. Rounded coordinates still do."""
    require_same_frame(primary, secondary)
    reach = max(same_place(primary), _ROUNDING * min(primary.spacing, secondary.spacing))
    points, tree = primary.xy, secondary.tree
    if primary.levels:
        # Each level gets a plane of its own, out of the others' reach.
        ends = map(np.concatenate, zip(primary.further, secondary.further))
        heights = 2 * reach * numbered(*ends)
        points = np.column_stack([points, heights[: len(primary)]])
        tree = cKDTree(np.column_stack([secondary.xy, heights[len(primary) :]]))
    gaps, other = tree.query(points, distance_upper_bound=reach)
    own = np.argsort(gaps, kind="stable")[: np.isfinite(gaps).sum()]
    other, first = np.unique(other[own], return_index=True)
    return own[first], other
