"""Checks that the coordinates can belong to the CRS."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from .....core.messages import Caution, Message, PepitaError, first_few
from ...crs import WGS84, qgis_crs


def checked_crs(
    crs: QgsCoordinateReferenceSystem,
    xy: np.ndarray,
    names: list[str],
    named: bool,
    rows: np.ndarray,
    notes: list[Message],
) -> QgsCoordinateReferenceSystem:
    """The layer's CRS. Without one, columns `named` or written as degrees are in WGS 84."""
    degrees, swapped = _in_degrees(xy), _in_degrees(xy[:, ::-1])
    if not crs.isValid() and named and (degrees | swapped).any():
        crs = qgis_crs(WGS84)
        notes.append(
            Message(
                "No CRS was given, so longitude and latitude were taken as WGS 84 (EPSG:4326). "
                "Choose the CRS if they are in another datum."
            )
        )
    if not crs.isValid():
        notes.append(
            Caution(
                "No CRS was given, so the layer has none and its coordinates are taken as "
                "planar. Choose the CRS if they are degrees, or to show them with other layers."
            )
        )
    elif crs.isGeographic():
        if not degrees.all():
            wrong = rows[~degrees].tolist()
            raise _not_degrees(xy[~degrees][0], names, wrong, bool(swapped.all()))
    elif degrees.all() or (named and swapped.all()):
        problem = Message(
            "'{x}' and '{y}' look like degrees, but {crs} is a projected CRS. If they are "
            "longitude and latitude, choose a geographic CRS such as EPSG:4326.",
            x=names[0],
            y=names[1],
            crs=crs.authid() or crs.description(),
        )
        # Small numbers under other names may be a field's own grid.
        if named:
            raise PepitaError(problem.template, **problem.values)
        notes.append(Caution(problem.template, **problem.values))
    return crs


def _in_degrees(xy: np.ndarray) -> np.ndarray:
    return (xy[:, 0] >= -180) & (xy[:, 0] <= 360) & (np.abs(xy[:, 1]) <= 90)


def _not_degrees(point: np.ndarray, names: list[str], rows: list[int], swap: bool) -> PepitaError:
    if swap:
        return PepitaError(
            "Longitude and latitude seem swapped: '{y}' goes beyond 90 degrees (rows: {rows}). "
            "Give '{y}' as the X column and '{x}' as the Y column.",
            x=names[0],
            y=names[1],
            rows=first_few(rows),
        )
    return PepitaError(
        "'{x}' and '{y}' hold values that cannot be longitude and latitude, such as {point} "
        "(rows: {rows}). Correct those rows or, if the coordinates are in metres or feet, "
        "choose their projected CRS.",
        x=names[0],
        y=names[1],
        point=point.tolist(),
        rows=first_few(rows),
    )
