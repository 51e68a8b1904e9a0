"""A layer's features, in a form that any thread may read."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

from qgis.core import (
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ....core.messages import PepitaError, first_few
from ....core.progress import Progress, advance
from ..crs import crs_text
from .bulk import PlainFile
from .text_layers import TextOrigin

if TYPE_CHECKING:
    from qgis.core import QgsFeature, QgsFeatureIterator, QgsGeometry, QgsMapLayer

# Reporting progress more often would slow the reading, and less often would make Cancel late.
_FEATURES_BETWEEN_REPORTS = 4096


@dataclass(frozen=True)
class Source:
    """Features that may be read on any thread."""

    get_features: Callable[[QgsFeatureRequest], QgsFeatureIterator]
    fields: QgsFields
    crs: str
    wkb_type: QgsWkbTypes.Type
    name: str
    count: int
    origin: TextOrigin | None = None
    """The delimited text file that the layer shows, if it shows one."""
    file: PlainFile | None = None
    """The file from which all the features can be had faster, if there is one."""
    uri: str = ""
    """The layer's source, if OGR reads it."""

    @classmethod
    def from_processing(cls, source: QgsProcessingFeatureSource) -> Source:
        """The features of an algorithm's input."""
        # QGIS's own validity check can kill the interpreter, so Pepita checks geometries itself.
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return cls(
            get_features=lambda request: source.getFeatures(request, unchecked),
            fields=source.fields(),
            crs=crs_text(source.sourceCrs()),
            wkb_type=source.wkbType(),
            name=source.sourceName(),
            count=source.featureCount(),
        )

    @classmethod
    def from_layer(cls, layer: QgsVectorLayer, selected_only: bool = False) -> Source:
        """A snapshot, edits included, that outlives the layer. Make it on the main thread."""
        snapshot = QgsVectorLayerFeatureSource(layer)
        selected_ids = layer.selectedFeatureIds()

        def get_features(request: QgsFeatureRequest) -> QgsFeatureIterator:
            if selected_only:
                request.setFilterFids(selected_ids)
            return snapshot.getFeatures(request)

        return cls(
            get_features=get_features,
            fields=layer.fields(),
            crs=crs_text(layer.crs()),
            wkb_type=layer.wkbType(),
            name=layer.name(),
            count=len(selected_ids) if selected_only else layer.featureCount(),
            origin=TextOrigin.of(layer),
            file=None if selected_only else PlainFile.of(layer),
            uri=ogr_uri(layer),
        )

    def holds(self, geometry_type: QgsWkbTypes.GeometryType) -> bool:
        """Whether its geometries are of this type: points, lines, polygons or unknown."""
        return bool(QgsWkbTypes.geometryType(self.wkb_type) == geometry_type)

    def features(
        self, columns: list[int] | None = None, progress: Progress = None
    ) -> Iterator[QgsFeature]:
        """Yields the features, with the attributes at the indexes in `columns`, or with all.

        A layer that yields none is refused.
        """
        request = QgsFeatureRequest()
        if columns is not None:
            request.setSubsetOfAttributes(columns)
        is_empty = True
        for number, feature in enumerate(self.get_features(request)):
            is_empty = False
            if number % _FEATURES_BETWEEN_REPORTS == 0:
                advance(progress, min(number / max(self.count, 1), 1))
            yield feature
        if is_empty:
            raise PepitaError(
                "The layer '{name}' gives no features. Check its filter, and whether only "
                "selected features were asked for.",
                name=self.name,
            )


def field_index(source: Source, field: str) -> int:
    """The position of a field in the source. A missing one is refused, with a list of the rest."""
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
    return int(index)


def ogr_uri(layer: QgsMapLayer | None) -> str:
    """The layer's source if OGR reads it, and otherwise ''."""
    return str(layer.source()) if layer is not None and layer.providerType() == "ogr" else ""


def points_of(geometry: QgsGeometry) -> list[tuple[float, float]]:
    """The x and y of a point or of a multipoint's members. Any other geometry gives none."""
    if geometry.isEmpty() or geometry.type() != QgsWkbTypes.GeometryType.PointGeometry:
        return []
    return [(vertex.x(), vertex.y()) for vertex in geometry.vertices()]
