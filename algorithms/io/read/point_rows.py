"""The two ways to get a layer's coordinates and attributes: in bulk, or feature by feature."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.progress import Progress
from .bulk import NotPlain
from .sources import Source, points_of

if TYPE_CHECKING:
    from qgis.core import QgsGeometry


class PointRows(NamedTuple):
    """A layer's points as they were read, one row for each."""

    xy: np.ndarray
    ids: np.ndarray
    """The id of each point's feature."""
    columns: Sequence[np.ndarray | list[object]]
    """For each field, an array of floats if it was read in bulk, or else QGIS's values."""


def read_in_bulk(source: Source, indexes: list[int], progress: Progress) -> PointRows | None:
    """Reads the fields straight from the layer's file. It gives None unless all can be had so."""
    if source.file is None or not indexes:
        return None
    fields = [source.fields[index].name() for index in indexes]
    try:
        batches = list(source.file.batches(fields, progress, numeric=True))
    except NotPlain:
        return None
    xy = np.concatenate([batch.xy for batch in batches])
    ids = np.concatenate([batch.ids for batch in batches])
    parts_by_field = zip(*(batch.columns for batch in batches))
    columns = [np.ma.concatenate(parts).astype(float).filled(np.nan) for parts in parts_by_field]
    return PointRows(xy, ids, columns)


def read_by_feature(
    source: Source, indexes: list[int], progress: Progress, centres: bool
) -> PointRows:
    """Reads any layer through QGIS. With `centres`, each feature stands at its centroid.

    A multipoint gives a row for each of its points, and a feature with no point gives one at NaN.
    """
    coordinates = array("d")
    ids = array("q")
    columns: list[list[object]] = [[] for _ in indexes]
    indexed_columns = list(zip(indexes, columns))
    for feature in source.features(indexes, progress):
        geometry = _centroid(feature.geometry()) if centres else feature.geometry()
        try:
            point = geometry.asPoint()
            places = [(point.x(), point.y())]
        except (TypeError, ValueError):
            places = points_of(geometry) or [(math.nan, math.nan)]
        for place in places:
            coordinates.extend(place)
            ids.append(feature.id())
            for index, column in indexed_columns:
                column.append(feature.attribute(index))
    return PointRows(np.array(coordinates).reshape(-1, 2), np.array(ids), columns)


def _centroid(geometry: QgsGeometry) -> QgsGeometry:
    if geometry.isEmpty():
        return geometry
    # The two halves of a ring that crosses itself would cancel.
    if not geometry.isGeosValid():
        geometry = geometry.makeValid()
    return geometry.centroid()
