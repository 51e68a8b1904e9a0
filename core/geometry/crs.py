"""What a CRS is, and how coordinates move between two. Nothing else calls pyproj.

A CRS is text that pyproj reads, and an empty one is none. A `turn` is 360° in the units of a
geographic CRS, and 0 for any other, as `full_turn` gives it.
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
from typing import TYPE_CHECKING, Callable, Optional, TypeVar

import numpy as np

from ..messages import PepitaError
from ..packages import require

if TYPE_CHECKING:
    from pyproj import CRS, Geod, Transformer

Result = TypeVar("Result")
Operations = Callable[[str, str], Optional[tuple[str, bool]]]
"""For two CRSs: a PROJ pipeline and whether to run it backwards, or None for PROJ's own choice."""
_operations: ContextVar[Operations] = ContextVar("operations", default=lambda source, target: None)


# pyproj 3.7 crashes when it is used twice from one of Qt's pooled threads, which is where QGIS
# runs algorithms. So every call to it is made on this thread, which belongs to Python.
# A forked worker inherits the executor but not its thread, hence one for each process.
@functools.cache
def _proj_thread(process_id: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(1, "pepita-proj")


def _on_proj_thread(function: Callable[..., Result]) -> Callable[..., Result]:
    """Makes a function run on pyproj's thread. It must not call another such function."""

    @functools.wraps(function)
    def call(*args: object) -> Result:
        return _proj_thread(os.getpid()).submit(function, *args).result()

    return call


@dataclass(frozen=True)
class CrsDescription:
    """What Pepita needs to know of a CRS, in a form that any thread may read."""

    name: str
    unit_name: str
    unit_size: float
    """The size of one unit in metres, or in radians for a geographic CRS."""
    degrees_per_unit: float
    """The size of one unit in degrees. It is 0 unless the CRS is geographic."""
    is_projected: bool
    is_web_mercator: bool


@_on_proj_thread
def describe(crs: str) -> CrsDescription:
    system = _system(crs)
    axis = system.axis_info[0]
    projection = getattr(system.coordinate_operation, "method_name", "")
    return CrsDescription(
        name=system.name,
        unit_name=axis.unit_name,
        unit_size=axis.unit_conversion_factor,
        degrees_per_unit=_degrees_per_unit(crs) if system.is_geographic else 0.0,
        is_projected=system.is_projected,
        is_web_mercator="Pseudo Mercator" in projection,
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
    """The points in the target CRS, or NaN where that fails. An empty CRS means "the same"."""
    if not source or not target or source == target or not len(xy):
        return xy
    operation = _operations.get()(source, target)
    if operation is None:
        moved = _transform(xy, source, target)
    else:
        pipeline, backwards = operation
        moved = _run_pipeline(xy, pipeline, backwards)
    return np.where(np.isfinite(moved), moved, np.nan)


def full_turn(crs: str) -> float:
    """360 for a CRS in degrees, 400 for one in grads, and 0 for any other."""
    degrees = describe(crs).degrees_per_unit if crs else 0
    return round(360 / degrees, 6) if degrees else 0.0


def beside(xy: np.ndarray, longitude: float, turn: float) -> np.ndarray:
    """The places, with each longitude written within half a turn of `longitude`."""
    if not turn:
        return xy
    turns = np.round((longitude - xy[:, 0]) / turn)
    return np.column_stack([xy[:, 0] + turn * turns, xy[:, 1]])


def unbroken(xy: np.ndarray, turn: float) -> np.ndarray:
    """The places of one region, with no jump in their longitudes at the antimeridian."""
    longitudes = xy[np.isfinite(xy[:, 0]), 0]
    if not turn or not len(longitudes) or np.ptp(longitudes) < turn / 2:
        return xy
    angles = longitudes * (math.tau / turn)
    circular_mean = math.atan2(np.sin(angles).mean(), np.cos(angles).mean()) * turn / math.tau
    return beside(xy, circular_mean, turn)


def towards(xy: np.ndarray, bounds: Sequence[float], turn: float) -> np.ndarray:
    """Shifts longitudes together, by whole turns, to lie nearest the bounds."""
    if not turn or not np.isfinite(xy).all():
        return xy
    between_middles = (bounds[0] + bounds[2] - xy[:, 0].min() - xy[:, 0].max()) / 2
    turns = np.round(between_middles / turn)
    return xy + np.array([turn * turns, 0]) if turns else xy


def ring_mover(
    source: str, target: str, near: Sequence[float] | None = None
) -> Callable[[np.ndarray], np.ndarray]:
    """A function that brings the corners of a ring from one CRS into another.

    In degrees, the ring stays in one piece, on the side of the antimeridian of the bounds `near`.
    """
    turn = full_turn(target)
    # A ring drawn in degrees is taken as drawn, even around the whole world.
    may_jump = bool(turn and source and not full_turn(source))

    def move(xy: np.ndarray) -> np.ndarray:
        xy = reproject(xy, source, target)
        if may_jump:
            xy = unbroken(xy, turn)
        return xy if near is None else towards(xy, near, turn)

    return move


@_on_proj_thread
def to_azimuthal(lon_lat: np.ndarray, crs: str, centre: tuple[float, float]) -> np.ndarray:
    """From a geographic CRS to metres on the azimuthal equidistant plane around `centre`."""
    # On the ellipsoid, this projection is the azimuth and length of the geodesic from the centre.
    degrees_per_unit = _degrees_per_unit(crs)
    centre_lon, centre_lat = (np.full(len(lon_lat), angle) for angle in centre)
    lon, lat = (angles * degrees_per_unit for angles in lon_lat.T)
    azimuth, _, distance = _ellipsoid(crs).inv(centre_lon, centre_lat, lon, lat)
    angle = np.radians(azimuth)
    return np.column_stack([distance * np.sin(angle), distance * np.cos(angle)])


@_on_proj_thread
def from_azimuthal(xy: np.ndarray, crs: str, centre: tuple[float, float]) -> np.ndarray:
    """The inverse of `to_azimuthal`. Longitudes come within 180° of the centre's."""
    centre_lon, centre_lat = (np.full(len(xy), angle) for angle in centre)
    x, y = xy.T
    azimuth = np.degrees(np.arctan2(x, y))
    lon, lat, _ = _ellipsoid(crs).fwd(centre_lon, centre_lat, azimuth, np.hypot(x, y))
    lon_near_centre = (lon - centre[0] + 180) % 360 - 180 + centre[0]
    return np.column_stack([lon_near_centre, lat]) / _degrees_per_unit(crs)


def distortion(place: np.ndarray, crs: str) -> float:
    """The share by which a short step on the map differs from that step on the ellipsoid."""
    with np.errstate(divide="ignore"):
        map_scales = describe(crs).unit_size / ground_sides(place, crs)
        return float(np.abs(map_scales - 1).max())


@_on_proj_thread
def ground_sides(place: np.ndarray, crs: str) -> np.ndarray:
    """The metres on the ellipsoid in one unit of x, and of y, at this place."""
    if not crs:
        return np.ones(2)
    system = _system(crs)
    if system.geodetic_crs is None:
        return np.full(2, system.axis_info[0].unit_conversion_factor)
    # About a metre, in either kind of CRS.
    step = 1e-5 if system.is_geographic else 1.0
    lon, lat = _in_degrees(place + step * np.array([[0, 0], [1, 0], [0, 1]]), crs)
    _, _, lengths = _ellipsoid(crs).inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])
    return np.array(lengths) / step


@_on_proj_thread
def ground_areas(centres: np.ndarray, size: tuple[float, float], crs: str) -> np.ndarray:
    """The square metres on the ellipsoid of cells with these centres, and this width and height."""
    ellipsoid = _ellipsoid(crs)
    centres_in_degrees = _in_degrees(centres, crs)

    def ground_vectors(offset: np.ndarray) -> np.ndarray:
        """The geodesics from the centres over this offset, as north + i east, in metres."""
        azimuth, _, length = ellipsoid.inv(*centres_in_degrees, *_in_degrees(centres + offset, crs))
        return length * np.exp(1j * np.radians(azimuth))

    half_width, half_height = np.diag(size) / 2
    widths = ground_vectors(half_width) - ground_vectors(-half_width)
    heights = ground_vectors(half_height) - ground_vectors(-half_height)
    # The cross product: the area of the parallelogram.
    return np.abs((widths * heights.conj()).imag)


def _in_degrees(xy: np.ndarray, crs: str) -> np.ndarray:
    """The places' longitudes and latitudes on the CRS's own datum, as (2, n)."""
    system = _system(crs)
    if system.geodetic_crs is None:
        raise _not_understood(crs)
    geodetic = system.geodetic_crs.to_wkt()
    lon_lat = _transformer(system.srs, geodetic).transform(*xy.T)
    return np.multiply(lon_lat, _degrees_per_unit(geodetic))


def _ellipsoid(crs: str) -> Geod:
    ellipsoid = _system(crs).get_geod()
    if ellipsoid is None:
        raise _not_understood(crs)
    return ellipsoid


def _not_understood(crs: str) -> PepitaError:
    return PepitaError("The CRS '{crs}' is not understood.", crs=crs[:80])


@functools.lru_cache(32)
def _system(crs: str) -> CRS:
    pyproj = require("pyproj")
    try:
        return pyproj.CRS(crs)
    except pyproj.exceptions.CRSError as error:
        raise _not_understood(crs) from error


@functools.lru_cache(32)
def _transformer(source: str, target: str) -> Transformer:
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
def _run_pipeline(xy: np.ndarray, pipeline: str, backwards: bool) -> np.ndarray:
    direction = "INVERSE" if backwards else "FORWARD"
    return np.column_stack(_pipeline(pipeline).transform(xy[:, 0], xy[:, 1], direction=direction))


@functools.lru_cache(32)
def _pipeline(text: str) -> Transformer:
    pyproj = require("pyproj")
    try:
        return pyproj.Transformer.from_pipeline(text)
    except pyproj.exceptions.ProjError as error:
        raise PepitaError(
            "The project's datum transformation cannot be used ({reason}). Install its grid, or "
            "choose another in the project's properties.",
            reason=str(error)[-120:],
        ) from error
