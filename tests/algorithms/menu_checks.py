"""Runs inside QGIS Desktop for test_missing_packages.py: tries the menu, and prints what it saw."""

import json
import os
import sys
import traceback

from qgis import utils
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

errors = []


def close_question():
    if window := QApplication.activeModalWidget():
        window.close()


def main():
    plugin, bar = utils.plugins["pepita"], utils.iface.messageBar()
    messages = {}
    for action in plugin.actions:
        name = action.objectName().removeprefix("pepita") or "Example"
        # The manual would open a browser.
        if name != "Manual":
            bar.clearWidgets()
            (action.menu().actions()[0] if action.menu() else action).trigger()
            QTest.qWait(200)
            messages[name] = " ".join(item.text() for item in bar.items())
    algorithms = QgsApplication.processingRegistry().providerById("pepita").algorithms()
    seen = {"errors": errors, "messages": messages, "algorithms": len(algorithms)}
    print("SEEN", json.dumps(seen), file=sys.__stdout__, flush=True)


def main_and_exit():
    try:
        main()
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
    os._exit(0)


sys.excepthook = lambda *error: errors.append("".join(traceback.format_exception(*error)))
closer = QTimer()
closer.timeout.connect(close_question)
closer.start(100)
QTimer.singleShot(0, main_and_exit)
