"""Tells a layer's measurements from its ids and coordinates."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsFeatureRequest

from ...algorithms.io.files.file_names import safe_stem
from ...algorithms.io.read.sources import points_of
from ...core.messages import PepitaError
from ...core.parsing.limits import read_results
from ...core.parsing.numbers import parse_column

if TYPE_CHECKING:
    from qgis.core import QgsFeature, QgsVectorLayer

# A label is a field that says which sample it is, or where or when it was taken.
# These words make a field a label wherever they stand in its name.
_LABEL_WORDS = re.compile(
    "id|fid|gid|objectid|cod|code|codigo|utm|coord\\w*|lon|long|lat|longitude|latitude|easting|northing"
)
# These make it a label only if they are its whole name.
_LABEL_NAMES = re.compile(
    "x|y|leste|norte|este|east|north|linha|coluna|row|col|column|ponto|pontos|pto|point|amostra|"
    "sample|site|station|estacao|parcela|plot|num|numero|ano|year|date|data|time|hora"
)
# The features whose values are looked at. More would judge better, but the dialog waits for them.
_FEATURES_INSPECTED = 300
# A few whole numbers may be distinct and in order by chance. From this many, they are a counter.
_SHORTEST_COUNTER = 10
# A field is a copy of a coordinate if it agrees to this relative error, which allows for rounding.
_COORDINATE_TOLERANCE = 1e-7


def measured_fields(layer: QgsVectorLayer) -> list[str]:
    """The fields that look like measurements, by their names and by their first values."""
    features = list(layer.getFeatures(QgsFeatureRequest().setLimit(_FEATURES_INSPECTED)))
    xy = _first_points(features)
    primary_keys = layer.primaryKeyAttributes()
    names = []
    for index, field in enumerate(layer.fields()):
        if index in primary_keys or _is_label(field.name()):
            continue
        cells = [feature.attribute(index) for feature in features]
        if _looks_measured(cells, xy):
            names.append(field.name())
    return names


def likely_field(layer: QgsVectorLayer, *preferred: str) -> str:
    """The field to start on: the first preferred one that the layer has, or its first measurement.

    Failing those it is any number that is no label, any number, any field, or "".
    """
    names = layer.fields().names()
    for name in preferred:
        if name in names:
            return name
    numeric = [field.name() for field in layer.fields() if field.isNumeric()]
    numeric_non_labels = [name for name in numeric if not _is_label(name)]
    best_names = measured_fields(layer) or numeric_non_labels or numeric or names
    return str(best_names[0]) if best_names else ""


def _first_points(features: Sequence[QgsFeature]) -> np.ndarray:
    """The first point of each feature, as (features, 2). It is NaN for a feature without one."""
    first_points = []
    for feature in features:
        points = points_of(feature.geometry())
        first_points.append(points[0] if points else (np.nan, np.nan))
    return np.reshape(first_points, (-1, 2))


def _is_label(name: str) -> bool:
    # "sampleID" becomes "sample_ID", so that its ending is a word.
    separated_name = re.sub("(?<=[a-z])(?=I[Dd]$)", "_", name)
    words = re.split("[_-]+", safe_stem(separated_name).lower())
    if any(_LABEL_WORDS.fullmatch(word) for word in words):
        return True
    return bool(_LABEL_NAMES.fullmatch("".join(words)))


def _looks_measured(cells: Sequence[object], xy: np.ndarray) -> bool:
    """Whether the cells are mostly numbers, which vary, and are no counter and no coordinate."""
    plain_cells = [cell if isinstance(cell, (int, float, str)) else None for cell in cells]
    try:
        column = parse_column(read_results(plain_cells).cells, "")
    except PepitaError:
        return False
    has_value = np.isfinite(column.values)
    values = column.values[has_value]
    if len(values) <= column.unreadable.sum() or np.ptp(values) == 0 or _is_counter(values):
        return False
    return not any(
        np.allclose(values, coordinate[has_value], rtol=_COORDINATE_TOLERANCE, atol=0)
        for coordinate in xy.T
    )


def _is_counter(values: np.ndarray) -> bool:
    """Whether the values are distinct whole numbers that rise, or that are mostly consecutive."""
    distinct = np.unique(values)
    if len(distinct) < len(values) or len(values) < _SHORTEST_COUNTER:
        return False
    are_whole = (values == np.round(values)).all()
    rise = (np.diff(values) > 0).all()
    are_consecutive = np.median(np.diff(distinct)) == 1
    return bool(are_whole and (rise or are_consecutive))
