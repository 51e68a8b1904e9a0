"""Runs inside QGIS Desktop for test_entry.py, and prints what it saw as JSON."""

import json
import os
import sys
import threading
import traceback

from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

iface, seen = utils.iface, {}


def look():
    QTest.qWait(50)
    menus = [a.menu() for a in iface.pluginMenu().actions() if a.text().endswith("Pepita")]
    return {
        "toolbar": [
            a.text() for a in iface.pluginToolBar().actions() if "pepita" in a.objectName()
        ],
        "menu": [action.text() for menu in menus for action in menu.actions()],
        "provider": QgsApplication.processingRegistry().providerById("pepita") is not None,
        "dialogs": sum(
            type(widget).__name__ in ("VariogramDialog", "AlgorithmDialog") and widget.isVisible()
            for widget in QApplication.topLevelWidgets()
        ),
        "workers": sum(thread.name == "pepita-dialog" for thread in threading.enumerate()),
        "messages": " ".join(item.text() for item in iface.messageBar().items()),
    }


def start():
    iface.messageBar().clearWidgets()
    utils.loadPlugin("pepita")
    utils.startPlugin("pepita")
    return utils.plugins["pepita"]


def press(plugin):
    iface.pluginToolBar().widgetForAction(plugin.actions[0]).click()


def main():
    seen["loaded"] = {**look(), "imported": "pepita.plugin.dialog" in sys.modules}
    utils.unloadPlugin("pepita")
    for package in ("scipy", "matplotlib"):
        hidden = {name: m for name, m in sys.modules.items() if name.split(".")[0] == package}
        sys.modules.update(dict.fromkeys([package, *hidden]))
        press(start())
        seen[package] = look()
        utils.unloadPlugin("pepita")
        del sys.modules[package]
        sys.modules.update(hidden)
    plugin = start()
    press(plugin)
    press(plugin)
    seen["opened"] = look()
    plugin.open_sample()
    while not plugin.dialog.idle:
        QTest.qWait(20)
    plugin.dialog.options.more.click()
    (toolbox,) = [w for w in QApplication.topLevelWidgets() if hasattr(w, "runAlgorithm")]
    values = toolbox.createProcessingParameters()
    seen["toolbox"] = [values["FIELD"], os.path.isfile(values["MODEL"]), bool(values["MASK"])]
    plugin.dialog.study.set_options(cell_size=1.0)
    plugin.dialog.buttons.krige.click()
    plugin.dialog.model.choose.click()
    QTest.qWait(60)
    seen["busy"] = plugin.dialog.kriging.running
    utils.unloadPlugin("pepita")
    seen["unloaded"] = {**look(), "layers": len(QgsProject.instance().mapLayers())}
    print("SEEN", json.dumps(seen), file=sys.__stdout__, flush=True)
    os._exit(0)


def fail(*error):
    traceback.print_exception(*error, file=sys.__stderr__)
    os._exit(1)


sys.excepthook = fail
QTimer.singleShot(0, main)
