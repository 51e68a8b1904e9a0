"""Reads the places that a script asks about."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..geometry.grid import Grid, places_of
from ..messages import PepitaError
from ..samples.locations import Locations
from ..samples.samples import Samples
from .problem import checked_covariates

# How far from the samples degrees may land, and still be known for degrees: in their diameters,
# and at least so many metres.
_DIAMETERS, _METRES = 2, 10_000


def places_on(samples: Samples, targets: Grid | Any, covariates: Any) -> tuple[Locations, tuple]:
    """A grid's centres, or points in the samples' own CRS, with their shape."""
    xy, shape = places_of(targets, samples.frame)
    return Locations(xy, checked_covariates(samples, covariates, len(xy))), shape


def places_in(samples: Samples, xy: Any, covariates: Any, offsets: Any = None) -> Locations:
    """Points in the samples' frame, or in their degrees. With `offsets` they are blocks."""
    xy = np.asarray(xy, float)
    if xy.size and xy.shape[-1:] != (2,):
        raise PepitaError("Targets must be a Grid or (m, 2) points, not {shape}.", shape=xy.shape)
    xy = xy.reshape(-1, 2)
    if _are_degrees(samples, xy):
        xy = samples.frame.project(xy)
    if offsets is not None:
        offsets = np.asarray(offsets, float)
        by_point = len(xy), offsets.shape[-2], len(samples.covariate_names)
        if np.shape(covariates) == by_point:
            at_points = np.asarray(covariates, float)
            return Locations(xy, at_points.mean(axis=1), offsets=offsets, at_points=at_points)
    return Locations(xy, checked_covariates(samples, covariates, len(xy)), offsets=offsets)


def _are_degrees(samples: Samples, xy: np.ndarray) -> bool:
    """The frame's metres are centred on the samples. Read as degrees they are no place at all, or
    one far away, unless they all lie on one particular spot a few metres wide."""
    if samples.frame.centre is None:
        return False
    known = xy[np.isfinite(xy).all(axis=1)]
    if not len(known) or (np.abs(known) > (400, 100)).any():
        return False
    middle = samples.frame.project(np.median(known, axis=0)[None])
    # The frame's origin is asked for far more often than longitude and latitude zero.
    at_origin = not np.median(known, axis=0).any()
    return not at_origin and np.hypot(*middle[0]) < max(_DIAMETERS * samples.diameter, _METRES)
