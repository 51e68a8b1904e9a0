"""Runs inside QGIS Desktop for screenshots.py, and follows the guides in the toolbox's dialogs."""

from __future__ import annotations

from desktop import pause, settle, start
from guides import GUIDES, steps_of
from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QAction, QDockWidget
from screenshots_steps import FOLDER, PAGES, take


def tour() -> None:
    window, plugin = utils.iface.mainWindow(), utils.plugins["pepita"]
    window.findChild(QDockWidget, "Browser").hide()
    plugin.save_practice(str(FOLDER))
    # The first layer sets the project's CRS, a moment later.
    pause(500)
    project = QgsProject.instance()
    practice_layers = set(project.mapLayers())
    # The site's pictures show the list of layers, so it comes first. Meuse lies elsewhere.
    turns = {"guide-site": -1, "guide-variogram": 1, "guide-covariates": 1}
    for name in sorted(GUIDES, key=lambda name: turns.get(name, 0)):
        if name == "guide-variogram":
            plugin.open_sample()
            settle(plugin.dialog)
            plugin.dialog.close()
        if name == "guide-covariates":
            window.findChild(QAction, "pepitaCovariates").trigger()
        for step in steps_of(PAGES / f"{name}.md"):
            take(step)
        if name == "guide-site":
            project.removeMapLayers(list(project.mapLayers().keys() - practice_layers))


start(tour)
