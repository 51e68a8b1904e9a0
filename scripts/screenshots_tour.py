"""Runs inside QGIS Desktop for screenshots.py, and works the dialog with the real pointer."""

from __future__ import annotations

import processing
from desktop import SHOTS, click, drag, pause, settle, shoot, start
from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QApplication


def tour() -> None:
    window, plugin = utils.iface.mainWindow(), utils.plugins["pepita"]
    click(utils.iface.pluginToolBar().widgetForAction(plugin.actions[0]))
    while plugin.dialog is None:
        pause(100)
    dialog = plugin.dialog
    dialog.move(43, 44)

    def shot(name: str) -> None:
        settle(dialog)
        shoot(name, dialog)

    def open_page(key: str):
        bar = dialog.tabs.tabBar()
        click(bar, bar.tabRect(list(dialog.pages).index(key)).center())
        settle(dialog)
        return dialog.pages[key].plot

    shot("welcome")
    click(dialog.welcome.sample)
    shot("first-screen")
    click(dialog.unfolder)
    dialog.move(43, 44)
    dialog.tabs.setFocus()
    shot("dialog")
    dialog.editor.set_anisotropic(False)
    dialog.editor.set_family("spherical")
    dialog.study.set_view(max_lag=1600)
    dialog.study.set_options(method="pairs_over_lag2")
    click(dialog.model.fit)
    settle(dialog)
    if dialog.study.model.fitted.get("method") != "pairs_over_lag2":
        raise RuntimeError("Refit did not fit.")
    dialog.tabs.setFocus()
    shot("refitted")
    plot = open_page("variograms")
    if plot.dark != (SHOTS.name == "dark"):
        raise RuntimeError("The plot does not follow the theme.")
    before, grip = dialog.study.model, plot.place(plot.handles()[-1]).toPoint()
    drag(plot, grip, grip + QPoint(-60, 25))
    if not dialog.study.model.range < before.range:
        raise RuntimeError("Dragging did not shorten the range.")
    click(dialog.model.locks["range"])
    click(dialog.model.add)
    dialog.editor.set_family("matern")
    click(dialog.model.anisotropic, QPoint(8, 8))
    dialog.study.set_options(envelope="model")
    shot("nested")
    dialog.study.set_options(envelope="none")
    dialog.editor.adopt(before)
    plot = open_page("cloud")
    drag(plot, QPoint(80, 15), QPoint(260, 150))
    shot("cloud")
    plot = open_page("surface")
    click(plot, plot.panels[0].point(600, 800).toPoint())
    shot("surface")
    open_page("variograms")
    shot("directions")
    dialog.study.set_view(directions=0)
    plot = open_page("evidence")
    drag(plot, QPoint(75, 10), QPoint(300, 90))
    shot("validation")
    open_page("dependence")
    click(dialog.pages["dependence"].run)
    shot("dependence")
    open_page("variograms")
    dialog.study.set_view(max_lag=1)
    shot("error")
    dialog.study.set_view(max_lag=1600)
    settle(dialog)
    click(dialog.buttons.krige)
    settle(dialog)
    layers = QgsProject.instance().layerTreeRoot().layerOrder()
    if len(layers) != 4 or "PREDICTION" not in layers[1].source():
        raise RuntimeError("Krige did not load two rasters, the prediction under the samples.")
    shoot("screen")
    dialog.settings.setCurrentWidget(dialog.options)
    click(dialog.options.more)
    pause(1200)
    shoot("more-options")
    for other in QApplication.topLevelWidgets():
        if other.isVisible() and other is not window:
            other.close()
    toolbox_tour(dialog.layers)


def toolbox_tour(layers) -> None:
    layers.layer.removeSelection()
    utils.iface.mapCanvas().zoomToFullExtent()
    pause(800)
    shoot("canvas")
    given = {"INPUT": layers.layer, "FIELD": "zinc", "MASK": layers.mask}
    toolbox = processing.createAlgorithmDialog("pepita:krige", given)
    toolbox.show()
    # After showing, which restores a saved size.
    toolbox.setGeometry(200, 20, 900, 700)
    pause(700)
    shoot("toolbox", toolbox)
    click(toolbox.runButton())
    for _ in range(300):
        pause(100)
        if len(QgsProject.instance().mapLayers()) == 6:
            shoot("toolbox-log", toolbox)
            return
    raise RuntimeError("The toolbox did not load two rasters.")


start(tour)
