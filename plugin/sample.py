"""The Meuse sample data."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFillSymbol, QgsProject, QgsRasterLayer, QgsVectorLayer

from ..algorithms import sample_path
from ..algorithms.framework.text import tr


def load_sample() -> tuple[Any, Any]:
    """Adds the points and the study area to the project, unless they are there already."""
    area = load_layer(sample_path(area=True), tr("Meuse study area"))
    return load_layer(sample_path(), tr("Meuse samples")), area


def load_covariates() -> list[Any]:
    """Adds the sample's rasters too: the distance to the river, and two maps of classes."""
    load_sample()
    names = {
        "distance": tr("Distance to the river"),
        "flooding": tr("Flooding class"),
        "soil": tr("Soil type"),
    }
    folder = Path(sample_path()).parent
    return [load_layer(str(folder / f"meuse_{key}.tif"), name) for key, name in names.items()]


def load_layer(path: str, name: str) -> Any:
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if layer.source() == path:
            return layer
    if path.endswith(".tif"):
        # Under the samples, which it would hide.
        layer = project.addMapLayer(QgsRasterLayer(path, name), False)
        project.layerTreeRoot().addLayer(layer).setExpanded(False)
        return layer
    layer = QgsVectorLayer(path, name, "ogr")
    if isinstance(layer.renderer().symbol(), QgsFillSymbol):
        outline = {"style": "no", "outline_color": "#858585", "outline_width": "0.4"}
        layer.renderer().setSymbol(QgsFillSymbol.createSimple(outline))
    return project.addMapLayer(layer)
