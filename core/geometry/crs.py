"""What a CRS is, and how coordinates move between two. Nothing else calls pyproj.

A CRS is text that pyproj reads, and an empty one is none.
"""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Callable, Optional, TypeVar

import numpy as np

from ..messages import PepitaError, require

Result = TypeVar("Result")
Operations = Callable[[str, str], Optional[tuple[str, bool]]]
"""For two CRSs: a PROJ pipeline and whether to run it backwards, or None for PROJ's own choice."""
_operations: ContextVar[Operations] = ContextVar("operations", default=lambda source, target: None)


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
class CrsDescription:
    name: str
    unit_name: str
    unit_size: float
    """In metres, or in radians for a geographic CRS."""
    degrees_per_unit: float
    """0 unless the CRS is geographic."""
    is_projected: bool
    is_web_mercator: bool


@_on_proj_thread
def describe(crs: str) -> CrsDescription:
    system = _system(crs)
    axis = system.axis_info[0]
    return CrsDescription(
        system.name,
        axis.unit_name,
        axis.unit_conversion_factor,
        _degrees_per_unit(crs) if system.is_geographic else 0.0,
        system.is_projected,
        "Pseudo Mercator" in getattr(system.coordinate_operation, "method_name", ""),
    )


@contextmanager
def using_operations(choose: Operations) -> Iterator[None]:
    """Inside it, and on this thread, `reproject` asks `choose` which operation to use."""
    token = _operations.set(choose)
    try:
        yield
    finally:
        _operations.reset(token)


def reproject(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    """Points that cannot be transformed come back as NaN. An empty CRS means "the same"."""
    if not source or not target or source == target or not len(xy):
        return xy
    operation = _operations.get()(source, target)
    moved = _transform(xy, source, target) if operation is None else _operate(xy, *operation)
    return np.where(np.isfinite(moved), moved, np.nan)


def full_turn(crs: str) -> float:
    """360 for a CRS in degrees, 400 for one in grads, and 0 for any other."""
    degrees = describe(crs).degrees_per_unit if crs else 0
    return round(360 / degrees, 6) if degrees else 0.0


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


def towards(xy: np.ndarray, bounds: Sequence[float], turn: float) -> np.ndarray:
    """Shifts longitudes together, by whole turns, to lie nearest the bounds."""
    if not turn or not np.isfinite(xy).all():
        return xy
    gap = (bounds[0] + bounds[2] - xy[:, 0].min() - xy[:, 0].max()) / 2
    turns = np.round(gap / turn)
    return xy + np.array([turn * turns, 0]) if turns else xy


def ring_mover(
    source: str, target: str, near: Sequence[float] | None = None
) -> Callable[[np.ndarray], np.ndarray]:
    """Brings a ring into another CRS: in degrees, whole, and on the side of 180 that is `near`."""
    turn = full_turn(target)
    # A ring drawn in degrees is taken as drawn, even around the whole world.
    may_jump = bool(turn and source and not full_turn(source))

    def move(xy: np.ndarray) -> np.ndarray:
        xy = reproject(xy, source, target)
        xy = unbroken(xy, turn) if may_jump else xy
        return xy if near is None else towards(xy, near, turn)

    return move


@_on_proj_thread
def azimuthal(xy: np.ndarray, crs: str, centre: tuple[float, float], back: bool) -> np.ndarray:
    """From a geographic CRS to metres on the azimuthal equidistant plane, or `back`."""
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


def distortion(place: np.ndarray, crs: str) -> float:
    """The share by which a short step on the map differs from that step on the ellipsoid."""
    with np.errstate(divide="ignore"):
        return float(np.abs(describe(crs).unit_size / ground_sides(place, crs) - 1).max())


@_on_proj_thread
def ground_sides(place: np.ndarray, crs: str) -> np.ndarray:
    """The metres on the ellipsoid in one unit of x, and of y, at this place."""
    system = _system(crs) if crs else None
    if system is None or system.geodetic_crs is None:
        return np.full(2, 1.0 if system is None else system.axis_info[0].unit_conversion_factor)
    geodetic, step = system.geodetic_crs.to_wkt(), 1e-5 if system.is_geographic else 1.0
    steps = place + step * np.array([[0, 0], [1, 0], [0, 1]])
    lon, lat = np.multiply(
        _transformer(system.srs, geodetic).transform(*steps.T), _degrees_per_unit(geodetic)
    )
    return np.array(system.get_geod().inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2]) / step


@_on_proj_thread
def ground_areas(centres: np.ndarray, size: tuple[float, float], crs: str) -> np.ndarray:
    """In square metres on the ellipsoid, of cells with this width and height."""
    system = _system(crs)
    geodetic, geod = system.geodetic_crs.to_wkt(), system.get_geod()
    move, degrees = _transformer(system.srs, geodetic).transform, _degrees_per_unit(geodetic)
    middle, vectors = np.multiply(move(*centres.T), degrees), []
    for half in np.diag(size) / 2:
        ends = (np.multiply(move(*(centres + way * half).T), degrees) for way in (1, -1))
        steps = (geod.inv(*middle, *end) for end in ends)
        ahead, back = (length * np.exp(1j * np.radians(azimuth)) for azimuth, _, length in steps)
        vectors.append(ahead - back)
    return np.abs((vectors[0] * vectors[1].conj()).imag)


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
def _transform(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    return np.column_stack(_transformer(source, target).transform(xy[:, 0], xy[:, 1]))


@_on_proj_thread
def _operate(xy: np.ndarray, pipeline: str, backwards: bool) -> np.ndarray:
    direction = "INVERSE" if backwards else "FORWARD"
    return np.column_stack(_pipeline(pipeline).transform(xy[:, 0], xy[:, 1], direction=direction))


@functools.lru_cache(32)
def _pipeline(text: str) -> Any:
    pyproj = require("pyproj")
    try:
        return pyproj.Transformer.from_pipeline(text)
    except pyproj.exceptions.ProjError as error:
        raise PepitaError(
            "The project's datum transformation cannot be used ({reason}). Install its grid, or "
            "choose another in the project's properties.",
            reason=str(error)[-120:],
        ) from error
