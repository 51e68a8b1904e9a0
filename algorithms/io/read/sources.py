"""A layer's features, in a form that any thread may read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Callable

from qgis.core import (
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ....core.messages import PepitaError
from ....core.progress import Progress, advance
from ..crs import crs_text
from .bulk import PlainFile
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
    uri: str = ""
    """The layer's source, if OGR reads it."""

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
            ogr_uri(layer),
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


def ogr_uri(layer: Any) -> str:
    return str(layer.source()) if layer is not None and layer.providerType() == "ogr" else ""


def points_of(geometry: Any) -> list[tuple[float, float]]:
    """Z and M are dropped. An empty geometry, or one that is not points, has none."""
    if geometry.isEmpty() or geometry.type() != QgsWkbTypes.GeometryType.PointGeometry:
        return []
    return [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
