"""The one reader that turns a point layer into checked samples."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np
from qgis.core import (
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ...core.messages import Caution, Message, PepitaError, first_few
from ...core.progress import Progress, advance
from ...core.samples.crs import reproject
from ...core.samples.frame import Frame
from ...core.samples.numbers import parse_column
from ...core.samples.preparation import prepare_samples
from ...core.samples.samples import Samples
from ...core.samples.units import without_unit
from ..framework.versions import is_null
from .bulk import PlainFile
from .covariates import Covariates, sample_covariates
from .crs import crs_text
from .text_layers import TextOrigin


@dataclass(frozen=True)
class Source:
    """Features that may be read on any thread."""

    request: Callable[[QgsFeatureRequest], Any]
    fields: QgsFields
    crs: str
    wkb_type: Any
    name: str
    count: int
    origin: TextOrigin | None = None
    file: PlainFile | None = None
    """Where all the features can be had faster."""

    @classmethod
    def from_processing(cls, source: QgsProcessingFeatureSource) -> Source:
        # QGIS's own validity check can kill the interpreter, so geometries are checked here.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return cls(
            lambda request: source.getFeatures(request, unchecked),
            source.fields(),
            crs_text(source.sourceCrs()),
            source.wkbType(),
            source.sourceName(),
            source.featureCount(),
        )

    @classmethod
    def from_layer(cls, layer: QgsVectorLayer, selected_only: bool = False) -> Source:
        """A snapshot, edits included, that outlives the layer. Make it on the main thread."""
        snapshot, ids = QgsVectorLayerFeatureSource(layer), layer.selectedFeatureIds()
        return cls(
            lambda request: snapshot.getFeatures(
                request.setFilterFids(ids) if selected_only else request
            ),
            layer.fields(),
            crs_text(layer.crs()),
            layer.wkbType(),
            layer.name(),
            len(ids) if selected_only else layer.featureCount(),
            TextOrigin.of(layer),
            None if selected_only else PlainFile.of(layer),
        )

    def holds(self, geometry_type: Any) -> bool:
        return bool(QgsWkbTypes.geometryType(self.wkb_type) == geometry_type)

    def features(
        self, columns: list[int] | None = None, progress: Progress = None
    ) -> Iterator[Any]:
        request = QgsFeatureRequest()
        if columns is not None:
            request.setSubsetOfAttributes(columns)
        number = -1
        for number, feature in enumerate(self.request(request)):
            if not number % 4096:
                advance(progress, min(number / max(self.count, 1), 1))
            yield feature
        if number < 0:
            raise PepitaError(
                "The layer '{name}' gives no features. Check its filter, and whether only "
                "selected features were asked for.",
                name=self.name,
            )


def read_samples(
    source: Source,
    field: str,
    duplicates: str = "average",
    covariates: Covariates | None = None,
    frame: Frame | None = None,
    progress: Progress = None,
) -> Samples:
    """`frame` puts these samples in the plane of others, whatever their own CRS."""
    if not source.fields.count():
        raise PepitaError(
            "The layer '{name}' has no fields. If it is a text file that QGIS could not read, "
            "open it with 'Import a table'.",
            name=source.name,
        )
    index = source.fields.lookupField(field)
    if index < 0:
        raise PepitaError(
            "The layer '{name}' has no field '{field}'. Its fields are: {fields}.",
            name=source.name,
            field=field,
            fields=first_few(source.fields.names(), 20),
        )
    if not any(
        map(
            source.holds,
            (QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.UnknownGeometry),
        )
    ):
        raise PepitaError(
            "The layer '{name}' does not hold points. Use 'Import a table' for a table of "
            "coordinates, or Centroids for polygons.",
            name=source.name,
        )
    whole, notes = (
        source.file and source.file.read(source.fields[index].name(), progress),
        list[Message](),
    )
    if whole:
        xy, ids, values = whole
    else:
        xy, ids, cells = _gather(source, index, progress)
        values, notes = _numbers(cells, ids, field)
    notes += source.origin.notes() if source.origin else []
    crs = source.crs
    if not crs:
        notes.append(
            Caution(
                "The layer '{name}' has no CRS, so its coordinates are taken as planar. If they "
                "are longitude and latitude, assign it a CRS first.",
                name=source.name,
            )
        )
    repeated = np.unique(ids[1:][ids[1:] == ids[:-1]]).tolist()
    if repeated:
        notes.append(
            Caution(
                "Features with several points, each of which was given the feature's value: "
                "{count} (features {ids}).",
                count=len(repeated),
                ids=first_few(repeated),
            )
        )
    covariates = covariates or Covariates()
    notes += covariates.settle(xy[np.isfinite(values)], crs)
    x, y = (xy if frame is None else reproject(xy, crs, frame.crs)).T
    samples = prepare_samples(
        x,
        y,
        values,
        covariates=sample_covariates(covariates.columns, xy, crs),
        crs=frame or crs,
        duplicates=duplicates,
        ids=ids,
        name=field,
        covariate_names=[covariate.name for covariate in covariates.columns],
    )
    return replace(samples, notes=(*notes, *samples.notes))


def points_of(geometry: Any) -> list[tuple[float, float]]:
    """Z and M are dropped. An empty geometry, or one that is not points, has none."""
    if geometry.isEmpty() or geometry.type() != QgsWkbTypes.GeometryType.PointGeometry:
        return []
    return [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]


def _gather(source: Source, index: int, progress: Progress) -> tuple[np.ndarray, np.ndarray, list]:
    coordinates, ids, cells = array("d"), array("q"), []
    for feature in source.features([index], progress):
        geometry = feature.geometry()
        try:
            point = geometry.asPoint()
            places = [(point.x(), point.y())]
        except (TypeError, ValueError):
            places = points_of(geometry) or [(math.nan, math.nan)]
        for place in places:
            coordinates.extend(place)
            ids.append(feature.id())
            cells.append(feature.attribute(index))
    return np.array(coordinates).reshape(-1, 2), np.array(ids), cells


def _numbers(cells: list[Any], ids: np.ndarray, field: str) -> tuple[np.ndarray, list[Message]]:
    plain = [cell if isinstance(cell, (int, float, str)) else _as_text(cell) for cell in cells]
    bare, notes = without_unit(plain, field)
    column = parse_column(bare, field)
    bad = np.flatnonzero(column.unreadable)
    examples = first_few(list(dict.fromkeys(f"'{str(plain[row])[:30]}'" for row in bad[:1000])))
    if len(bad) and np.isnan(column.values).all():
        raise PepitaError(
            "The field '{field}' holds no numbers, only text such as {examples}. Choose another.",
            field=field,
            examples=examples,
        )
    note = Caution(
        "Texts in '{field}' that are not numbers, and count as having no value: {count}, such as "
        "{examples} (features {ids}). To use results below a detection limit, replace them with "
        "a number first.",
        field=field,
        count=len(bad),
        examples=examples,
        ids=first_few(ids[bad].tolist()),
    )
    return column.values, [*notes, *column.notes, *([note] if len(bad) else [])]


def _as_text(cell: Any) -> str | None:
    if is_null(cell):
        return None
    return cell.toString("yyyy-MM-dd") if hasattr(cell, "addDays") else type(cell).__name__
