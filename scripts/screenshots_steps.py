"""Takes a guide's step in the toolbox's dialog, inside QGIS Desktop, and shoots its pictures."""

from __future__ import annotations

import os
from pathlib import Path

import processing
from desktop import SHOTS, click, pause, settle, shoot
from guides import CONTOURS, Step, report_figure
from qgis import utils
from qgis.core import QgsApplication, QgsLayoutExporter, QgsLineSymbol, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QAction, QTextEdit

PAGES, FOLDER = Path(os.environ["PEPITA_PAGES"]), Path(os.environ["PEPITA_FARM"])
# Pictures that are a figure of the step's report, with its position. The others are of the screen.
FROM_REPORT = {
    "directions": 0,
    "survey-variograms": 0,
    "error-curve": 1,
    "covariates-map": 0,
    "covariates-gain": 2,
    "depth-maps": 0,
    "time-series": 2,
    "lake-straight": 0,
    "lake-map": 0,
    "lake-distances": -1,
    "forest-curve": 0,
    "site-section": 2,
    "farm-lime": 0,
}


def take(step: Step) -> None:
    if "spreadsheet" in step.pictures:
        preview(step.typed(FOLDER)["FILE"])
    before = set(QgsProject.instance().mapLayers())
    dialog = processing.createAlgorithmDialog(step.algorithm.id(), step.typed(FOLDER))
    dialog.show()
    # After showing, which restores a saved size.
    dialog.setGeometry(200, 20, 860, 560)
    pause(600)
    click(dialog.runButton())
    for _ in range(900):
        pause(100)
        if dialog.wasExecuted():
            break
    else:
        raise RuntimeError(f"{step.algorithm.id()} did not run.")
    pause(500)
    if not (results := dialog.results()):
        log = "".join(box.toPlainText() for box in dialog.findChildren(QTextEdit))
        raise RuntimeError(f"{step.algorithm.id()} failed: {log[-1500:]}")
    dialog.close()
    utils.plugins["processing"].resultsDock.hide()
    for name in step.pictures:
        if name in FROM_REPORT:
            report_figure(Path(results["REPORT"]), FROM_REPORT[name], SHOTS / f"{name}.png")
        elif name.endswith("-page"):
            print_page(name, before)
        elif name in CONTOURS:
            shoot_with_contours(name, results)
        elif name != "spreadsheet":
            show_only_new(before)
            shoot(name)


def preview(path: str) -> None:
    plugin = utils.plugins["pepita"]
    plugin.open_spreadsheet()
    dialog = plugin.dialog.spreadsheet
    dialog.file.setFilePath(path)
    settle(dialog)
    # The names alone, without this computer's folder.
    for box in (dialog.file, dialog.target):
        box.blockSignals(True)
        box.lineEdit().setText(Path(box.filePath()).name)
    shoot("spreadsheet", dialog)
    dialog.close()
    plugin.dialog.close()


def print_page(name: str, before: set[str]) -> None:
    """Of the step's uppermost layer, from the menu."""
    project = QgsProject.instance()
    layers = project.layerTreeRoot().layerOrder()
    utils.iface.setActiveLayer(next(own for own in layers if own.id() not in before))
    utils.iface.mainWindow().findChild(QAction, "pepitaLayout").trigger()
    pause(1500)
    [designer] = utils.iface.openLayoutDesigners()
    page = QgsLayoutExporter(designer.layout()).renderPageToImage(0, QSize(), 80)
    page.save(str(SHOTS / f"{name}.png"))
    designer.close()
    pause(500)


def shoot_with_contours(name: str, results: dict[str, str]) -> None:
    """Shows one raster of a step with its contours, and the uppermost points, as the guide does."""
    output, interval, offset = CONTOURS[name]
    project, canvas = QgsProject.instance(), utils.iface.mapCanvas()
    layers = project.layerTreeRoot().layerOrder()
    raster = next(own for own in layers if results[output] in (own.id(), own.source()))
    points = next(own for own in layers if own.source().partition("|")[0].endswith(".gpkg"))
    settings = {"INPUT": raster, "BAND": 1, "INTERVAL": interval, "OFFSET": offset}
    made = processing.run("gdal:contour", {**settings, "OUTPUT": "TEMPORARY_OUTPUT"})
    contour = QgsApplication.processingRegistry().algorithmById("gdal:contour")
    lines = QgsVectorLayer(made["OUTPUT"], contour.parameterDefinition("OUTPUT").description())
    lines.renderer().setSymbol(QgsLineSymbol.createSimple({"color": "white", "width": "0.5"}))
    project.layerTreeRoot().insertLayer(0, project.addMapLayer(lines, addToLegend=False))
    for node in project.layerTreeRoot().findLayers():
        is_shown = node.layer() in (raster, points, lines)
        node.setItemVisibilityChecked(is_shown)
        node.setExpanded(is_shown)
    utils.iface.messageBar().clearWidgets()
    canvas.zoomToFeatureExtent(raster.extent())
    pause(2000)
    shoot(name)
    project.removeMapLayer(lines)


def show_only_new(before: set[str]) -> None:
    """As a user would untick them: all earlier layers but the boundary."""
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    [boundary] = (node for node in nodes if node.layer().source().endswith(".geojson"))
    for node in nodes:
        if node.layerId() in before and node is not boundary:
            node.setItemVisibilityChecked(False)
            node.setExpanded(False)
            node.parent().setExpanded(node.parent().parent() is None)
    utils.iface.messageBar().clearWidgets()
    utils.iface.mapCanvas().zoomToFeatureExtent(boundary.layer().extent())
    pause(2000)
