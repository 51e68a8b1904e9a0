"""Draws the manual's figures from the Meuse sample. Usage: .venv/bin/python pictures.py en|pt"""

from __future__ import annotations

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from guides import report_figure
from headless import ROOT, start_qgis
from manual import LOCALES, SOURCES
from qgis import core as qgis
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

SAMPLE = ROOT / "resources" / "sample"
ZINC = {"INPUT": str(SAMPLE / "meuse.geojson"), "FIELD": "zinc"}
TUTORIAL_FIT = {"TRANSFORM": 1, "FAMILY": 1, "METHOD": 4, "MAX_LAG": 1500}
# For each picture: the algorithm, its settings, and which of its report's figures.
FIGURES = {
    "histogram": ("explore", {}, 0),
    "model": ("fit", TUTORIAL_FIT, 0),
    "validation": ("validate", {}, 0),
}
SHAPES = {
    "en": ("Spatial dependence", "Pure nugget", "Trend", "Anisotropy"),
    "pt": ("Dependência espacial", "Efeito pepita puro", "Tendência", "Anisotropia"),
}


def run(name: str, parameters: dict, context: qgis.QgsProcessingContext) -> dict:
    algorithm = qgis.QgsApplication.processingRegistry().createAlgorithmById(f"pepita:{name}")
    return algorithm.run({**ZINC, **parameters}, context, qgis.QgsProcessingFeedback(), {}, False)[
        0
    ]


def styled_rasters(project: qgis.QgsProject) -> list[qgis.QgsRasterLayer]:
    """The default map, loaded as the toolbox loads it: what users get."""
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
    from pepita.plugin.printing.legend import detach_from_project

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
        detach_from_project(legend)
        legend.model().rootGroup().removeAllChildren()
        node = legend.model().rootGroup().addLayer(layer)
        # The first entry only repeats the name.
        entries = range(1, len(legend.model().layerLegendNodes(node)))
        qgis.QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(entries))
        legend.model().refreshLayerLegend(node)
        legend.setSymbolHeight(3)
        legend.setStyleMargin(qgis.QgsLegendStyle.Symbol, qgis.QgsLegendStyle.Top, 1.5)
        legend.setSymbolWidth(5)
        legend.setBackgroundEnabled(False)
        for style in (qgis.QgsLegendStyle.Subgroup, qgis.QgsLegendStyle.SymbolLabel):
            legend.setStyleFont(style, QFont("DejaVu Sans", 10))
        legend.attemptMove(qgis.QgsLayoutPoint(4 + 100 * index, 4))
        layout.addLayoutItem(view)
        layout.addLayoutItem(legend)
    qgis.QgsLayoutExporter(layout).renderPageToImage(0, dpi=130).save(str(path))


def draw_shapes(path: Path, language: str) -> None:
    """Variograms of simulated fields, one of each kind."""
    from pepita.algorithms.figures.canvas import Names, to_image
    from pepita.algorithms.figures.variograms import draw_variograms
    from pepita.core import Model, Structure, estimate_variogram, prepare_samples, simulate

    xy, structure = (
        np.random.default_rng(0).uniform(0, 1000, (1500, 2)),
        Structure("spherical", 1, 150),
    )
    anisotropic = Structure("spherical", 1, 260, ratio=0.25)
    plain, noise, long = (
        next(simulate(None, model, xy, seed=1))
        for model in (Model(0.2, [structure]), Model(1.2), Model(0.1, [anisotropic]))
    )
    fields = (plain, [None]), (noise, [None]), (plain + xy[:, 0] / 110, [None]), (long, [0, 90])

    def draw(*panels) -> None:
        for axes, title, (values, azimuths) in zip(panels, SHAPES[language], fields):
            samples = prepare_samples(*xy.T, values)
            found = [estimate_variogram(samples, max_lag=320, lags=12, azimuth=a) for a in azimuths]
            draw_variograms(
                axes, [replace(v, variance=0) for v in found], Names("z", "m"), counts=False
            )
            axes.legend(axes.lines[0:4:3], ["0°", "90°"], frameon=False).set_visible(len(found) > 1)
            axes.set_title(title)

    path.write_bytes(to_image(draw, (8, 5.4), (2, 2), dpi=100))


def main(language: str) -> None:
    start_qgis(LOCALES[language])
    folder = SOURCES[language] / "images"
    model = run("fit", TUTORIAL_FIT, qgis.QgsProcessingContext())["OUTPUT_MODEL"]
    draw_maps(folder / "meuse.png")
    draw_shapes(folder / "shapes.png", language)
    with tempfile.TemporaryDirectory() as scratch:
        for name, (algorithm, settings, number) in FIGURES.items():
            report = Path(scratch, "report.html")
            run(
                algorithm,
                {**settings, "MODEL": model, "REPORT": str(report)},
                qgis.QgsProcessingContext(),
            )
            report_figure(report, number, folder / f"{name}.png")


if __name__ == "__main__":
    main(sys.argv[1])
