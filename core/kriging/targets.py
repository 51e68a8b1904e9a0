"""Reads the places that a script asks about."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..geometry.grid import Grid, places_of
from ..messages import PepitaError
from ..samples.locations import Locations
from ..samples.samples import Samples
from .problem import checked_covariates

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Coordinates are taken for degrees if, read as such, they land near the samples. Farther limits
# would mistake more metres for degrees, and nearer ones would miss targets beside the samples.
# Near is within this many of the samples' diameters,
_NEAR_DIAMETERS = 2
# or within this many metres, if that is more.
_NEAR_METRES = 10_000
# No longitude and latitude are larger than these, even where longitudes run to 360.
_LARGEST_DEGREES = (400, 100)


def places_on(
    samples: Samples, targets: Grid | ArrayLike, covariates: ArrayLike | None
) -> tuple[Locations, tuple[int, ...]]:
    """The locations of a grid's centres, or of points in the samples' own CRS, and their shape."""
    xy, shape = places_of(targets, samples.frame)
    return Locations(xy, checked_covariates(samples, covariates, len(xy))), shape


def point_locations(
    samples: Samples, xy: ArrayLike, covariates: ArrayLike | None, offsets: ArrayLike | None = None
) -> Locations:
    """The locations of points in the samples' frame, or in their degrees.

    With `offsets` they are blocks, whose covariates may be given for each of their points.
    """
    points = np.asarray(xy, float)
    if points.size and points.shape[-1:] != (2,):
        raise PepitaError(
            "Targets must be a Grid or (m, 2) points, not {shape}.", shape=points.shape
        )
    points = points.reshape(-1, 2)
    if _are_degrees(samples, points):
        points = samples.frame.project(points)
    if offsets is None:
        return Locations(points, checked_covariates(samples, covariates, len(points)))

    block_offsets = np.asarray(offsets, float)
    shape_by_point = len(points), block_offsets.shape[-2], len(samples.covariate_names)
    if covariates is not None and np.shape(covariates) == shape_by_point:
        at_points = np.asarray(covariates, float)
        return Locations(points, at_points.mean(axis=1), offsets=block_offsets, at_points=at_points)
    by_block = checked_covariates(samples, covariates, len(points))
    return Locations(points, by_block, offsets=block_offsets)


def _are_degrees(samples: Samples, xy: np.ndarray) -> bool:
    """Whether the points are in longitude and latitude, and not in the frame's metres.

    Those metres are centred on the samples. Read as degrees they are no place at all, or one far
    away, unless they all lie on one particular spot a few metres wide.
    """
    if samples.frame.centre is None:
        return False
    finite = xy[np.isfinite(xy).all(axis=1)]
    if not len(finite) or (np.abs(finite) > _LARGEST_DEGREES).any():
        return False
    middle = np.median(finite, axis=0)
    x, y = samples.frame.project(middle[None])[0]
    if not middle.any():
        # The frame's origin is asked for far more often than longitude and latitude zero.
        return False
    return np.hypot(x, y) < max(_NEAR_DIAMETERS * samples.diameter, _NEAR_METRES)
