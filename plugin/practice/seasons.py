"""A simulated farm of four fields with different histories, sampled before and after liming."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from shapely.geometry import Point, Polygon

from ...algorithms.framework.text import tr
from .draws import random_field, stratified_places
from .formats import PracticeColumn, coordinate_columns, csv_text, geojson_text, polygon_feature

# The south-west corner and the sides of the rectangle around the fields, in metres.
_CORNER = np.array([-2000, 0])
_WIDTH = 1500
_LENGTH = 1100
# The base saturation that the lime is meant to reach, in %, and the share of the gap that it closes
# by the second season.
_TARGET_SATURATION = 70
_LIME_EFFECT = 0.7
# The points of base saturation that the soil loses in a year.
_ACIDIFICATION = 3


class _Field(NamedTuple):
    name: str
    vertices: list[tuple[int, int]]
    saturation: float
    """Its mean base saturation in the first season, in %."""
    capacity: float
    """Its mean cation exchange capacity, in cmolc/dm³."""


# Cedro was limed the year before the first season. Jatobá is too small for a variogram of its own.
_FIELDS = (
    _Field("Aroeira", [(0, 60), (700, 0), (760, 560), (680, 1100), (90, 1020)], 50, 9),
    _Field("Cedro", [(760, 560), (1500, 620), (1420, 1080), (680, 1100)], 71, 10),
    _Field("Ipê", [(700, 0), (1130, 30), (1170, 593), (760, 560)], 42, 8),
    _Field("Jatobá", [(1149, 300), (1460, 280), (1500, 620), (1170, 593)], 58, 11),
)


def seasons_texts(rng: np.random.RandomState) -> dict[str, str]:
    """The text of each file, by its name: the fields' boundaries, and a sheet for each season."""
    xy, fields = _sampled_places(rng)
    acidity = random_field(rng, correlation_length=110)(xy)
    texture = random_field(rng, correlation_length=220)(xy)
    capacity = np.array([field.capacity for field in fields]) + 1.2 * texture
    saturation = np.array([field.saturation for field in fields]) - 6 * acidity
    gain = _LIME_EFFECT * np.maximum(_TARGET_SATURATION - saturation, 0) - _ACIDIFICATION
    features = [
        polygon_feature(_CORNER + np.array(field.vertices), {tr("name"): field.name})
        for field in _FIELDS
    ]
    return {
        f"{tr('fields')}.geojson": geojson_text(features),
        f"{tr('lab')}_2025.csv": _sheet_csv(rng, xy, saturation, capacity),
        f"{tr('lab')}_2026.csv": _sheet_csv(rng, xy, saturation + gain, capacity),
    }


def _sampled_places(rng: np.random.RandomState) -> tuple[np.ndarray, list[_Field]]:
    """About one place to the hectare, as (n, 2), and the field that each lies in."""
    candidates = stratified_places(rng, columns=14, rows=10, width=_WIDTH, length=_LENGTH)
    places = []
    fields = []
    for field in _FIELDS:
        polygon = Polygon(field.vertices)
        inside = [place for place in candidates if polygon.contains(Point(*place))]
        places += inside
        fields += [field] * len(inside)
    return np.array(places), fields


def _sheet_csv(
    rng: np.random.RandomState, xy: np.ndarray, saturation: np.ndarray, capacity: np.ndarray
) -> str:
    """The laboratory's sheet: the true values, with the errors of sampling and of analysis."""
    count = len(xy)
    return csv_text(
        {
            "id": PracticeColumn(np.arange(count) + 1),
            **coordinate_columns(_CORNER + xy),
            "V": PracticeColumn(saturation + rng.normal(0, 1.5, count), decimals=1),
            "CTC": PracticeColumn(capacity + rng.normal(0, 0.4, count), decimals=1),
        }
    )
