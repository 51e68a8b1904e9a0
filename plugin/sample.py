"""Adds the Meuse sample data to the project."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsFillSymbol, QgsProject, QgsRasterLayer, QgsVectorLayer

from ..algorithms import sample_path
from ..algorithms.framework.text import tr

if TYPE_CHECKING:
    from qgis.core import QgsMapLayer

_OUTLINE_ONLY = {"style": "no", "outline_color": "#858585", "outline_width": "0.4"}


def load_sample() -> tuple[QgsVectorLayer, QgsVectorLayer]:
    """Adds the points and the study area, unless they are there already, and gives both."""
    # The area goes first, so that the points come to lie above it.
    area = load_layer(sample_path(area=True), tr("Meuse study area"))
    points = load_layer(sample_path(), tr("Meuse samples"))
    return points, area


def load_covariates() -> list[QgsRasterLayer]:
    """Adds the sample with its rasters: the distance to the river, and two maps of classes."""
    load_sample()
    names = {
        "distance": tr("Distance to the river"),
        "flooding": tr("Flooding class"),
        "soil": tr("Soil type"),
    }
    folder = Path(sample_path()).parent
    return [load_layer(str(folder / f"meuse_{key}.tif"), name) for key, name in names.items()]


def load_layer(path: str, name: str) -> QgsMapLayer:
    """The project's layer for a file, which is added if it is not there yet."""
    for layer in QgsProject.instance().mapLayers().values():
        if layer.source() == path:
            return layer
    if path.endswith(".tif"):
        return _add_raster(path, name)
    return _add_vector_layer(path, name)


def _add_raster(path: str, name: str) -> QgsRasterLayer:
    """Adds a raster at the bottom of the layers, where it does not hide the samples."""
    project = QgsProject.instance()
    raster = project.addMapLayer(QgsRasterLayer(path, name), addToLegend=False)
    project.layerTreeRoot().addLayer(raster).setExpanded(False)
    return raster


def _add_vector_layer(path: str, name: str) -> QgsVectorLayer:
    """Adds a vector layer. Polygons get only an outline, so that maps show through them."""
    layer = QgsVectorLayer(path, name, "ogr")
    if isinstance(layer.renderer().symbol(), QgsFillSymbol):
        layer.renderer().setSymbol(QgsFillSymbol.createSimple(_OUTLINE_ONLY))
    return QgsProject.instance().addMapLayer(layer)
