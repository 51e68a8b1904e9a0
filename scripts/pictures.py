"""Draws the manual's figures from the Meuse sample. Usage: .venv/bin/python pictures.py en|pt"""

from __future__ import annotations

import base64
import re
import sys
import tempfile
from pathlib import Path

from headless import ROOT, start_qgis
from qgis import core as qgis
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QFont, QImage
from screenshots import LOCALES

SAMPLE = ROOT / "resources" / "sample"
ZINC = {"INPUT": str(SAMPLE / "meuse.geojson"), "FIELD": "zinc"}
TUTORIAL_FIT = {"TRANSFORM": 1, "FAMILY": 1, "METHOD": 4, "MAX_LAG": 1500}
# For each picture: the algorithm, its settings, and which of its report's figures.
FIGURES = {
    "histogram": ("explore", {}, 0),
    "model": ("fit", TUTORIAL_FIT, 0),
    "validation": ("validate", {}, 0),
}


def run(name: str, parameters: dict, context: qgis.QgsProcessingContext) -> dict:
    algorithm = qgis.QgsApplication.processingRegistry().createAlgorithmById(f"pepita:{name}")
    return algorithm.run({**ZINC, **parameters}, context, qgis.QgsProcessingFeedback(), {}, False)[
        0
    ]


def styled_rasters(project: qgis.QgsProject) -> list[qgis.QgsRasterLayer]:
    """The default map, loaded as the toolbox loads it,: what users get."""
    context, layers = qgis.QgsProcessingContext(), []
    context.setProject(project)
    names = "PREDICTION", "VARIANCE"
    outputs = {
        n: qgis.QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", project) for n in names
    }
    mask = str(SAMPLE / "meuse_area.geojson")
    results = run("krige", {"MASK": mask, **outputs}, context)
    for name in names:
        details = context.layerToLoadOnCompletionDetails(results[name])
        layers.append(project.addMapLayer(qgis.QgsRasterLayer(results[name], details.name)))
        details.postProcessor().postProcessLayer(layers[-1], context, None)
    return layers


def draw_maps(path: Path) -> None:
    project = qgis.QgsProject.instance()
    points = project.addMapLayer(qgis.QgsVectorLayer(ZINC["INPUT"]))
    dots = {"color": "white", "outline_color": "#333333", "size": "0.8", "outline_width": "0.1"}
    points.renderer().setSymbol(qgis.QgsMarkerSymbol.createSimple(dots))
    layout = qgis.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(qgis.QgsLayoutSize(200, 108))
    for index, layer in enumerate(styled_rasters(project)):
        view, legend = qgis.QgsLayoutItemMap(layout), qgis.QgsLayoutItemLegend(layout)
        view.attemptSetSceneRect(QRectF(14 + 100 * index, 2, 80, 104))
        view.setCrs(layer.crs())
        view.setLayers([points, layer])
        view.zoomToExtent(layer.extent())
        legend.setAutoUpdateModel(False)
        legend.model().rootGroup().removeAllChildren()
        node = legend.model().rootGroup().addLayer(layer)
        # The first entry only repeats the name.
        qgis.QgsMapLayerLegendUtils.setLegendNodeOrder(node, [1])
        legend.model().refreshLayerLegend(node)
        legend.setSymbolHeight(30)
        legend.setSymbolWidth(5)
        legend.setBackgroundEnabled(False)
        for style in (qgis.QgsLegendStyle.Subgroup, qgis.QgsLegendStyle.SymbolLabel):
            legend.setStyleFont(style, QFont("DejaVu Sans", 10))
        legend.attemptMove(qgis.QgsLayoutPoint(4 + 100 * index, 4))
        layout.addLayoutItem(view)
        layout.addLayoutItem(legend)
    qgis.QgsLayoutExporter(layout).renderPageToImage(0, dpi=130).save(str(path))


def main(language: str) -> None:
    start_qgis(LOCALES[language])
    folder, suffix = ROOT / "docs" / "images", "" if language == "en" else f"-{language}"
    model = run("fit", TUTORIAL_FIT, qgis.QgsProcessingContext())["OUTPUT_MODEL"]
    draw_maps(folder / f"meuse{suffix}.png")
    with tempfile.TemporaryDirectory() as scratch:
        for name, (algorithm, settings, number) in FIGURES.items():
            report = Path(scratch, "report.html")
            run(
                algorithm,
                {**settings, "MODEL": model, "REPORT": str(report)},
                qgis.QgsProcessingContext(),
            )
            encoded = re.findall(r'base64,([^"]+)', report.read_text("utf-8"))[number]
            image = QImage.fromData(base64.b64decode(encoded))
            smaller = image.scaledToWidth(760, Qt.TransformationMode.SmoothTransformation)
            smaller.save(str(folder / f"{name}{suffix}.png"))


if __name__ == "__main__":
    main(sys.argv[1])
