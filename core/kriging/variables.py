"""Turns samples, of one variable or two, into the observations of a kriging system."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ..messages import PepitaError
from ..model.covariance import Sites
from ..samples.preparation import SAME_PLACE
from ..samples.samples import Samples
from ..samples.trend import Trend
from .solvers.system import Observations

# Two variables share a place when they are within this share of the samples' spacing.
_ROUNDING = 0.03


def same_place(samples: Samples) -> float:
    """The distance within which a point is at a sample's own place."""
    return max(SAME_PLACE * float(np.hypot(*samples.sides)), 1e-300)


def coincident(samples: Samples, xy: np.ndarray, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """The points that lie on a sample, and the rows of those samples."""
    # A search along x rules most points out far faster than the tree can.
    following = np.searchsorted(samples.sorted_x, xy[:, 0] - tolerance)
    points = np.flatnonzero(samples.sorted_x.take(following, mode="clip") <= xy[:, 0] + tolerance)
    rows = samples.tree.query(xy[points], distance_upper_bound=tolerance)[1]
    return points[rows < len(samples)], rows[rows < len(samples)]


def require_same_frame(first: Samples, second: Samples) -> None:
    if first.frame != second.frame:
        raise PepitaError("Prepare the second set of samples with crs=samples.frame.")


def collocated(primary: Samples, secondary: Samples) -> tuple[np.ndarray, np.ndarray]:
    """Rows of each that share a place, one to one. Coordinates that were rounded still do."""
    require_same_frame(primary, secondary)
    reach = max(same_place(primary), _ROUNDING * min(primary.spacing, secondary.spacing))
    gaps, other = secondary.tree.query(primary.xy, distance_upper_bound=reach)
    own = np.argsort(gaps, kind="stable")[: np.isfinite(gaps).sum()]
    other, first = np.unique(other[own], return_index=True)
    return own[first], other


def with_secondary(
    observations: Observations, primary: Samples, secondary: Samples, trend: str
) -> Observations:
    """Appends a second variable, which has a mean of its own."""
    count = len(primary)
    own, other = collocated(primary, secondary)
    pairing = np.arange(count + len(secondary))
    pairing[own] = count + other
    sites = replace(
        Sites.at(np.vstack([primary.xy, secondary.xy])),
        variable=np.repeat([0, 1], [count, len(secondary)]),
        pairing=pairing,
    )
    return Observations(
        sites,
        block_diag(observations.columns, Trend(secondary, trend).at_samples),
        np.r_[observations.values, secondary.values - secondary.values.mean()],
    )
