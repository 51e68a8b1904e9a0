"""Writes the practice data as the texts of CSV and GeoJSON files, in degrees."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...algorithms.framework.text import decimal_point

# The longitude and latitude of the farm's south-west corner, and the metres in a degree there.
_CORNER_DEGREES = np.array([-53.5, -24.9])
_METRES_PER_DEGREE = np.array([101_000, 110_770])
_DEGREE_DECIMALS = 7


class PracticeColumn(NamedTuple):
    """A column of a table, and the number of decimals that it is written with."""

    values: np.ndarray
    decimals: int = 0


def _to_degrees(xy: np.ndarray) -> np.ndarray:
    return _CORNER_DEGREES + xy / _METRES_PER_DEGREE


def coordinate_columns(xy: np.ndarray) -> dict[str, PracticeColumn]:
    longitude, latitude = _to_degrees(xy).T
    return {
        "longitude": PracticeColumn(longitude, _DEGREE_DECIMALS),
        "latitude": PracticeColumn(latitude, _DEGREE_DECIMALS),
    }


def csv_text(columns: Mapping[str, PracticeColumn]) -> str:
    """A table as the user's spreadsheet would save it: with semicolons beside decimal commas."""
    point = decimal_point()
    separator = "," if point == "." else ";"

    def cell_text(value: float | str | np.datetime64, decimals: int) -> str:
        if isinstance(value, (str, np.datetime64)):
            return str(value).replace(".", point)
        return "" if np.isnan(value) else f"{value:.{decimals}f}".replace(".", point)

    text_columns = []
    for name, column in columns.items():
        cells = [cell_text(value, column.decimals) for value in column.values]
        text_columns.append([name, *cells])
    return "".join(separator.join(row) + "\n" for row in zip(*text_columns))


def geojson_coordinates(xy: np.ndarray) -> list[list[float]]:
    return np.round(_to_degrees(xy), _DEGREE_DECIMALS).tolist()


def polygon_feature(vertices: np.ndarray, properties: Mapping[str, object]) -> dict[str, Any]:
    closed_ring = geojson_coordinates(np.r_[vertices, vertices[:1]])
    return geojson_feature("Polygon", [closed_ring], properties)


def polygon_geojson(vertices: np.ndarray) -> str:
    return geojson_text([polygon_feature(vertices, properties={})])


def geojson_feature(
    geometry_type: str, coordinates: list[Any], properties: Mapping[str, object]
) -> dict[str, Any]:
    geometry = {"type": geometry_type, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def geojson_text(features: list[dict[str, Any]]) -> str:
    return json.dumps({"type": "FeatureCollection", "features": features})
