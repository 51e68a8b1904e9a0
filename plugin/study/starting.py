"""Which of the project's layers the dialog starts on."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from ...algorithms.display.presentation import is_by_product
from .storage import stored_texts


def likely_layer(active_layer: QgsMapLayer | None = None) -> QgsVectorLayer | None:
    """The layer of points that the user most likely wants to study, if there is any.

    That is the active layer, or else one with a saved study, or else the top one. A by-product of
    Pepita's, such as a layer of residuals, comes after all samples, and an empty layer comes last.
    A by-product that is empty, as a temporary one is in a reopened project, is never taken.
    """
    project = QgsProject.instance()
    # A layer that has just been added may not be in the Layers panel yet.
    layers = [*project.layerTreeRoot().layerOrder(), *project.mapLayers().values()]
    candidates = [
        layer
        for layer in layers
        if _is_of_points(layer) and (_has_features(layer) or not is_by_product(layer))
    ]

    def preference(layer: QgsVectorLayer) -> tuple[bool, ...]:
        has_study = bool(stored_texts(layer))
        return _has_features(layer), not is_by_product(layer), layer is active_layer, has_study

    return max(candidates, key=preference, default=None)


def _is_of_points(layer: QgsMapLayer) -> bool:
    if not isinstance(layer, QgsVectorLayer):
        return False
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry)


def _has_features(layer: QgsVectorLayer) -> bool:
    # A provider that cannot count its features gives a negative number.
    return bool(layer.isValid() and layer.featureCount() != 0)
