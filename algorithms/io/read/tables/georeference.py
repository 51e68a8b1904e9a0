"""Checks that the coordinates can belong to the CRS."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .....core.messages import Caution, Message, PepitaError, first_few
from ...crs import WGS84, qgis_crs
from .rows import is_most

if TYPE_CHECKING:
    from qgis.core import QgsCoordinateReferenceSystem


def checked_crs(
    crs: QgsCoordinateReferenceSystem,
    xy: np.ndarray,
    names: list[str],
    marked_as_degrees: bool,
    rows: np.ndarray,
    notes: list[Message],
) -> QgsCoordinateReferenceSystem:
    """The layer's CRS: the chosen one or, without one, WGS 84 for columns `marked_as_degrees`.

    It refuses coordinates that cannot be in that CRS. For its messages, `names` are those of the
    two columns, and `rows` are the points' row numbers in the file.
    """
    x_name, y_name = names
    in_range = _in_range_of_degrees(xy)
    in_range_if_swapped = _in_range_of_degrees(xy[:, ::-1])
    if not crs.isValid() and marked_as_degrees and (in_range | in_range_if_swapped).any():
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
        if not in_range.all():
            bad_rows = rows[~in_range].tolist()
            if in_range_if_swapped.all():
                raise _swapped_error(x_name, y_name, bad_rows)
            raise _not_degrees_error(x_name, y_name, bad_rows, example=xy[~in_range][0])
    elif in_range.all() or (marked_as_degrees and is_most(in_range | in_range_if_swapped)):
        problem = Message(
            "'{x}' and '{y}' look like degrees, but {crs} is a projected CRS. If they are "
            "longitude and latitude, choose a geographic CRS such as EPSG:4326.",
            x=x_name,
            y=y_name,
            crs=crs.authid() or crs.description(),
        )
        # Small numbers under other names may be a field's own grid.
        if marked_as_degrees:
            raise PepitaError(problem.template, **problem.values)
        notes.append(Caution(problem.template, **problem.values))
    return crs


def _in_range_of_degrees(xy: np.ndarray) -> np.ndarray:
    """Which points could be a longitude, from -180 or from 0, and a latitude."""
    x, y = xy.T
    return (x >= -180) & (x <= 360) & (np.abs(y) <= 90)


def _swapped_error(x_name: str, y_name: str, rows: list[int]) -> PepitaError:
    return PepitaError(
        "Longitude and latitude seem swapped: '{y}' goes beyond 90 degrees (rows: {rows}). "
        "Give '{y}' as the X column and '{x}' as the Y column.",
        x=x_name,
        y=y_name,
        rows=first_few(rows),
    )


def _not_degrees_error(
    x_name: str, y_name: str, rows: list[int], example: np.ndarray
) -> PepitaError:
    return PepitaError(
        "'{x}' and '{y}' hold values that cannot be longitude and latitude, such as {point} "
        "(rows: {rows}). Correct those rows or, if the coordinates are in metres or feet, "
        "choose their projected CRS.",
        x=x_name,
        y=y_name,
        point=example.tolist(),
        rows=first_few(rows),
    )
