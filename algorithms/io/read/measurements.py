"""Tells a layer's measurements from its ids and coordinates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsFeatureRequest

from ....core.messages import PepitaError
from ....core.parsing.identifiers import is_label, may_be_counter
from ....core.parsing.limits import read_results
from ....core.parsing.numbers import parse_column
from .sources import points_of

if TYPE_CHECKING:
    from qgis.core import QgsFeature, QgsVectorLayer

# The features whose values are looked at. More would judge better, but the dialog waits for them.
_FEATURES_INSPECTED = 300
# A field is a copy of a coordinate if it agrees to this relative error, which allows for rounding.
_COORDINATE_TOLERANCE = 1e-7
_YIELD_WORDS = re.compile("yld|yield|rend|produtiv", re.IGNORECASE)


def measured_fields(layer: QgsVectorLayer) -> list[str]:
    """The fields that look like measurements, by their names and by their first values."""
    features = list(layer.getFeatures(QgsFeatureRequest().setLimit(_FEATURES_INSPECTED)))
    xy = _first_points(features)
    primary_keys = layer.primaryKeyAttributes()
    names = []
    for index, field in enumerate(layer.fields()):
        if index in primary_keys or is_label(field.name()):
            continue
        cells = [feature.attribute(index) for feature in features]
        if _looks_measured(cells, xy):
            names.append(field.name())
    return names


def likely_field(layer: QgsVectorLayer, *preferred: str) -> str:
    """The field to start on: the first preferred one that the layer has, or its first measurement.

    Failing those it is "", and never an id, whose map would look like any other.
    """
    names = layer.fields().names()
    for name in preferred:
        if name in names:
            return name
    return next(iter(measured_fields(layer)), "")


def likely_yield(layer: QgsVectorLayer) -> str:
    """The measurement of a log that is named as a yield, or its only one. Failing those it is "".

    A log's first measurement is usually a distance or a speed.
    """
    names = measured_fields(layer)
    if len(names) == 1:
        return names[0]
    return next((name for name in names if _YIELD_WORDS.search(name)), "")


def _first_points(features: Sequence[QgsFeature]) -> np.ndarray:
    """The first point of each feature, as (features, 2). It is NaN for a feature without one."""
    first_points = []
    for feature in features:
        points = points_of(feature.geometry())
        first_points.append(points[0] if points else (np.nan, np.nan))
    return np.reshape(first_points, (-1, 2))


def _looks_measured(cells: Sequence[object], xy: np.ndarray) -> bool:
    """Whether the cells are mostly numbers, which vary, and are no counter and no coordinate."""
    plain_cells = [cell if isinstance(cell, (int, float, str)) else None for cell in cells]
    try:
        column = parse_column(read_results(plain_cells).cells, "")
    except PepitaError:
        return False
    has_value = np.isfinite(column.values)
    values = column.values[has_value]
    if len(values) <= column.unreadable.sum() or np.ptp(values) == 0 or may_be_counter(values):
        return False
    return not any(
        np.allclose(values, coordinate[has_value], rtol=_COORDINATE_TOLERANCE, atol=0)
        for coordinate in xy.T
    )
