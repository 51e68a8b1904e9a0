"""The plane in which distances are measured.

A projected CRS is used as it is. Longitude and latitude go to an azimuthal equidistant projection
centred on the samples, which has no zones and no seam at the antimeridian.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..messages import Caution, Detail, Message, PepitaError
from .barriers.barriers import Barriers
from .crs import describe, distortion, from_azimuthal, reproject, to_azimuthal
from .sites import AnyPaths
from .strata import Strata, StratifiedPaths

METRES_PER_UNIT = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "ftUS": 1200 / 3937}
# The share by which distances may be wrong with no warning. With much less, sound map projections
# would be warned of too.
_DISTORTION_WORTH_A_WARNING = 0.02


@dataclass(frozen=True)
class Frame:
    """The plane of a set of samples: how coordinates get onto it, and any barriers or strata."""

    crs: str = ""
    """The samples' own CRS."""
    unit: str = ""
    """The unit of distances."""
    centre: tuple[float, float] | None = None
    """The longitude and latitude of the plane's origin, in degrees. None unless `crs` is
    geographic."""
    barriers: Barriers | None = None
    strata: Strata | None = None

    @cached_property
    def paths(self) -> AnyPaths | None:
        """The paths round the barriers and within the strata, or None on the plain plane."""
        round_barriers = None if self.barriers is None else self.barriers.paths
        return (
            round_barriers if self.strata is None else StratifiedPaths(self.strata, round_barriers)
        )

    @property
    def is_unfolded(self) -> bool:
        """Whether any path bends, so that distances are in more dimensions than the plane's."""
        return self.paths is not None and not self.paths.is_straight

    @property
    def way_round(self) -> float:
        """The whole length of the barriers, if they bend any path."""
        return self.barriers.length if self.barriers and self.barriers.paths else 0.0

    def is_open(self, xy: np.ndarray) -> np.ndarray:
        """Whether paths may reach these places of the frame."""
        return np.ones(len(xy), bool) if self.barriers is None else self.barriers.is_open(xy)

    def project(self, xy: np.ndarray, crs: str | None = None) -> np.ndarray:
        """Coordinates in the samples' CRS, or in `crs`, as coordinates of the frame."""
        xy = reproject(xy, crs or "", self.crs)
        return xy if self.centre is None else to_azimuthal(xy, self.crs, self.centre)

    def restore(self, xy: np.ndarray, crs: str | None = None) -> np.ndarray:
        """The inverse of `project`. Longitudes run on past 180 rather than jump."""
        if self.centre is not None:
            xy = from_azimuthal(xy, self.crs, self.centre)
        return reproject(xy, self.crs, crs or "")


def frame_for(xy: np.ndarray, crs: str | None) -> tuple[Frame, list[Message]]:
    """The frame for these samples, with warnings about a CRS that looks wrong."""
    if not crs:
        return Frame(), []
    system = describe(crs)
    if system.degrees_per_unit:
        return _geographic_frame(xy * system.degrees_per_unit, crs)
    return Frame(crs, unit_of(crs)), _projection_cautions(xy, crs)


def unit_of(crs: str) -> str:
    """The unit of the CRS's own coordinates, to label an axis. It is empty without a CRS."""
    if not crs:
        return ""
    system = describe(crs)
    if system.degrees_per_unit:
        return "°"
    for unit, metres in METRES_PER_UNIT.items():
        if math.isclose(metres, system.unit_size):
            return unit
    return system.unit_name


def _geographic_frame(degrees: np.ndarray, crs: str) -> tuple[Frame, list[Message]]:
    """The frame centred on samples at these longitudes and latitudes, with notes on it."""
    if (np.abs(degrees) > (360, 90)).any():
        raise PepitaError(
            "The CRS is in degrees, but the coordinates reach {x}, {y}. Assign the layer its "
            "real CRS, or swap longitude and latitude.",
            x=np.abs(degrees[:, 0]).max(),
            y=np.abs(degrees[:, 1]).max(),
        )
    centre, angular_radius = _spherical_centre(degrees)
    notes: list[Message] = [
        Detail("The coordinates are in degrees. Distances are measured in metres.")
    ]
    # At an angle c from its centre, the projection stretches circles around it by c / sin(c).
    stretch = 1 / float(np.sinc(angular_radius / math.pi)) - 1
    if stretch > _DISTORTION_WORTH_A_WARNING:
        notes.append(
            Caution(
                "The samples span so much of the Earth that distances at the rim are up to "
                "{percent}% too long.",
                percent=round(100 * stretch),
            )
        )
    return Frame(crs, "m", centre), notes


def _spherical_centre(degrees: np.ndarray) -> tuple[tuple[float, float], float]:
    """The places' mean longitude and latitude, and the angle to the farthest, in radians."""
    lon, lat = np.radians(degrees).T
    unit_vectors = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    mean_vector = unit_vectors.mean(axis=1)
    least_dot_product = (mean_vector @ unit_vectors).min()
    if least_dot_product <= 0:
        raise PepitaError(
            "The samples cover more than a hemisphere, and no plane can hold their distances. "
            "Select one region at a time."
        )
    x, y, z = mean_vector
    # Rounded, so that the order of summation cannot change the frame.
    longitude = round(math.degrees(math.atan2(y, x)), 6)
    latitude = round(math.degrees(math.atan2(z, math.hypot(x, y))), 6)
    # Longitudes that were given from 0 to 360 stay so.
    longitude += 360 if y < 0 < lon.min() else 0
    angular_radius = math.acos(min(least_dot_product / math.hypot(x, y, z), 1.0))
    return (longitude, latitude), angular_radius


def _projection_cautions(xy: np.ndarray, crs: str) -> list[Message]:
    """Warns of a projected CRS whose coordinates look like degrees, or that distorts distances."""
    system = describe(crs)
    if not system.is_projected:
        return []
    if (np.abs(xy) <= (180, 90)).all():
        return [
            Caution(
                "The CRS is projected, but the coordinates look like degrees. If they are "
                "longitude and latitude, assign the layer a geographic CRS such as EPSG:4326."
            )
        ]
    error = distortion(xy.mean(axis=0), crs)
    if np.isfinite(error) and (system.is_web_mercator or error > _DISTORTION_WORTH_A_WARNING):
        return [
            Caution(
                "The CRS {name} distorts distances here by {percent}%, and ranges with them. "
                "Web Mercator and other world projections do this: reproject the layer to UTM "
                "or to longitude and latitude.",
                name=system.name,
                percent=round(100 * error, 1),
            )
        ]
    return []


def bounds_of(xy: np.ndarray) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of the places that are not NaN."""
    left, bottom = np.nanmin(xy, axis=0).tolist()
    right, top = np.nanmax(xy, axis=0).tolist()
    return left, bottom, right, top
