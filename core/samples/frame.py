"""The plane in which distances are measured.

A projected CRS is used as it is. Longitude and latitude go to an azimuthal equidistant projection
centred on the samples, which has no zones and no seam at the antimeridian.
"""

from __future__ import annotations

import functools
import math
import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Callable, TypeVar

import numpy as np

from ..messages import Caution, Message, PepitaError, require

METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "ftUS": 1200 / 3937}
_DISTORTION_WORTH_A_WARNING = 0.02

Result = TypeVar("Result")


# pyproj 3.7 crashes when it is used twice from one of Qt's pooled threads, which is where QGIS
# runs algorithms. So every call to it is made on this thread, which belongs to Python.
# A forked worker inherits the executor but not its thread, hence one for each process.
@functools.cache
def _proj_thread(process: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, "pepita-proj")


def _on_proj_thread(function: Callable[..., Result]) -> Callable[..., Result]:
    @functools.wraps(function)
    def call(*args: Any) -> Result:
        return _proj_thread(os.getpid()).submit(function, *args).result()

    return call


@dataclass(frozen=True)
class Frame:
    crs: str = ""
    unit: str = ""
    centre: tuple[float, float] | None = None
    """Longitude and latitude in degrees, for a geographic CRS."""

    def project(self, xy: np.ndarray, crs: str | None = None) -> np.ndarray:
        """Coordinates in the samples' CRS, or in `crs`, as coordinates of the frame."""
        xy = reproject(xy, crs or "", self.crs)
        return xy if self.centre is None else _azimuthal(xy, self.crs, self.centre, False)

    def restore(self, xy: np.ndarray, crs: str | None = None) -> np.ndarray:
        """The inverse of `project`. Longitudes run on past 180 rather than jump."""
        if self.centre is not None:
            xy = _azimuthal(xy, self.crs, self.centre, True)
        return reproject(xy, self.crs, crs or "")


def reproject(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    """Points that cannot be transformed come back as NaN. An empty CRS means "the same"."""
    if not source or not target or source == target or not len(xy):
        return xy
    moved = _transform(xy, source, target)
    return np.where(np.isfinite(moved), moved, np.nan)


def full_turn(crs: str) -> float:
    """360 for a CRS in degrees, 400 for one in grads, and 0 for any other."""
    return _full_turn(crs) if crs else 0.0


def beside(xy: np.ndarray, longitude: Any, turn: float) -> np.ndarray:
    """The same places, each written within half a turn of `longitude`."""
    if not turn:
        return xy
    return np.column_stack([xy[:, 0] + turn * np.round((longitude - xy[:, 0]) / turn), xy[:, 1]])


def unbroken(xy: np.ndarray, turn: float) -> np.ndarray:
    """The places of one region, with no jump in their longitudes at the antimeridian."""
    known = xy[np.isfinite(xy[:, 0]), 0]
    if not turn or not len(known) or np.ptp(known) < turn / 2:
        return xy
    angles = known * (math.tau / turn)
    middle = math.atan2(np.sin(angles).mean(), np.cos(angles).mean()) * turn / math.tau
    return beside(xy, middle, turn)


def frame_for(xy: np.ndarray, crs: str | None) -> tuple[Frame, list[Message]]:
    """The frame for these samples, with warnings about a CRS that looks wrong."""
    return (Frame(), []) if not crs else _frame_for(xy, crs)


@_on_proj_thread
def _frame_for(xy: np.ndarray, crs: str) -> tuple[Frame, list[Message]]:
    system = _system(crs)
    if system.is_geographic:
        return _geographic_frame(xy * _degrees_per_unit(crs), crs)
    axis = system.axis_info[0]
    known = (
        unit
        for unit, metres in METRES_PER_UNIT.items()
        if math.isclose(metres, axis.unit_conversion_factor)
    )
    return Frame(crs, next(known, axis.unit_name)), _doubts(xy, system)


def _geographic_frame(degrees: np.ndarray, crs: str) -> tuple[Frame, list[Message]]:
    if (np.abs(degrees) > (360, 90)).any():
        raise PepitaError(
            "The CRS is in degrees, but the coordinates reach {x}, {y}. Assign the layer its "
            "real CRS, or swap longitude and latitude.",
            x=np.abs(degrees[:, 0]).max(),
            y=np.abs(degrees[:, 1]).max(),
        )
    lon, lat = np.radians(degrees).T
    vectors = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = middle = vectors.mean(axis=1)
    nearness = (middle @ vectors).min()
    if nearness <= 0:
        raise PepitaError(
            "The samples cover more than a hemisphere, and no plane can hold their distances. "
            "Select one region at a time."
        )
    # Rounded, so that the order of summation cannot change the frame.
    east = round(math.degrees(math.atan2(y, x)), 6) + (360 if y < 0 < lon.min() else 0)
    centre = east, round(math.degrees(math.atan2(z, math.hypot(x, y))), 6)
    notes = [Message("The coordinates are in degrees. Distances are measured in metres.")]
    angle = math.acos(min(nearness / math.hypot(x, y, z), 1.0))
    stretch = 1 / float(np.sinc(angle / math.pi)) - 1
    if stretch > _DISTORTION_WORTH_A_WARNING:
        notes.append(
            Caution(
                "The samples span so much of the Earth that distances at the rim are up to "
                "{percent}% too long.",
                percent=round(100 * stretch),
            )
        )
    return Frame(crs, "m", centre), notes


def _doubts(xy: np.ndarray, system: Any) -> list[Message]:
    if not system.is_projected:
        return []
    if (np.abs(xy) <= (180, 90)).all():
        return [
            Caution(
                "The CRS is projected, but the coordinates look like degrees. If they are "
                "longitude and latitude, assign the layer a geographic CRS such as EPSG:4326."
            )
        ]
    # Compare a short step on the map with the same step on the ellipsoid.
    steps = xy.mean(axis=0) + np.array([[0, 0], [1, 0], [0, 1]])
    geodetic = system.geodetic_crs.to_wkt()
    places = np.array(_transformer(system.srs, geodetic).transform(*steps.T))
    lon, lat = places * _degrees_per_unit(geodetic)
    ground = system.get_geod().inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]
    with np.errstate(divide="ignore"):
        error = np.abs(system.axis_info[0].unit_conversion_factor / ground - 1).max()
    web = "Pseudo Mercator" in getattr(system.coordinate_operation, "method_name", "")
    if np.isfinite(error) and (web or error > _DISTORTION_WORTH_A_WARNING):
        return [
            Caution(
                "The CRS {name} distorts distances here by {percent}%, and ranges with them. "
                "Web Mercator and other world projections do this: reproject the layer to UTM "
                "or to longitude and latitude.",
                name=system.name,
                percent=round(100 * float(error), 1),
            )
        ]
    return []


@functools.lru_cache(32)
def _system(crs: str) -> Any:
    pyproj = require("pyproj")
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError as error:
        raise PepitaError("The CRS '{crs}' is not understood.", crs=crs[:80]) from error


@functools.lru_cache(32)
def _transformer(source: str, target: str) -> Any:
    pyproj = require("pyproj")
    try:
        return pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise PepitaError(
            "There is no way to transform {source} to {target}. Put the layers in one CRS.",
            source=_system(source).name,
            target=_system(target).name,
        ) from error


def _degrees_per_unit(crs: str) -> float:
    return round(math.degrees(_system(crs).axis_info[0].unit_conversion_factor), 12)


@_on_proj_thread
def _full_turn(crs: str) -> float:
    return round(360 / _degrees_per_unit(crs), 6) if _system(crs).is_geographic else 0.0


@_on_proj_thread
def _transform(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    return np.column_stack(_transformer(source, target).transform(xy[:, 0], xy[:, 1]))


@_on_proj_thread
def _azimuthal(xy: np.ndarray, crs: str, centre: tuple[float, float], back: bool) -> np.ndarray:
    # On the ellipsoid, this projection is the azimuth and length of the geodesic from the centre.
    geod, degrees = _system(crs).get_geod(), _degrees_per_unit(crs)
    origin = [np.full(len(xy), value) for value in centre]
    x, y = xy.T
    if back:
        lon, lat, _ = geod.fwd(*origin, np.degrees(np.arctan2(x, y)), np.hypot(x, y))
        return np.column_stack([(lon - centre[0] + 180) % 360 - 180 + centre[0], lat]) / degrees
    azimuth, _, distance = geod.inv(*origin, x * degrees, y * degrees)
    angle = np.radians(azimuth)
    return np.column_stack([distance * np.sin(angle), distance * np.cos(angle)])
