"""Which samples of two variables share a place."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ..geometry.sites import numbered
from ..messages import PepitaError
from .preparation import SAME_PLACE
from .samples import Samples

# Two variables share a place when they are within this share of the samples' spacing. It
# forgives rounded coordinates. Much more would pair samples that are only neighbours.
_ROUNDING_SHARE = 0.03


def same_place(samples: Samples) -> float:
    """The distance within which a point is at a sample's own place."""
    return max(SAME_PLACE * float(np.hypot(*samples.sides)), 1e-300)


def require_same_frame(first: Samples, second: Samples) -> None:
    """Refuses two sets of samples that differ in their frame, or in having depths or times."""
    if first.frame != second.frame:
        raise PepitaError("Prepare the second set of samples with crs=samples.frame.")
    if first.levels.kinds != second.levels.kinds:
        raise PepitaError("Both sets of samples need their depths or times, or else neither.")


def collocated(primary: Samples, secondary: Samples) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the primary samples, and of the secondary, that share a place and a level.

    They pair one to one, and rounded coordinates still do.
    """
    require_same_frame(primary, secondary)
    reach = max(same_place(primary), _ROUNDING_SHARE * min(primary.spacing, secondary.spacing))
    points = primary.xy
    tree = secondary.tree
    if primary.levels:
        # Each level gets a plane of its own, out of the others' reach.
        level_ends = [np.concatenate(ends) for ends in zip(primary.further, secondary.further)]
        heights = 2 * reach * numbered(*level_ends)
        points = np.column_stack([points, heights[: len(primary)]])
        tree = cKDTree(np.column_stack([secondary.xy, heights[len(primary) :]]))
    distances, nearest = tree.query(points, distance_upper_bound=reach)
    in_reach_count = np.isfinite(distances).sum()
    closest_first = np.argsort(distances, kind="stable")[:in_reach_count]
    # Where several primary samples have the same partner, the closest gets it.
    secondary_rows, winners = np.unique(nearest[closest_first], return_index=True)
    return closest_first[winners], secondary_rows
