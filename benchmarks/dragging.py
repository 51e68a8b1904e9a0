"""Frames a second while the model is dragged on Meuse, with the evidence following behind.

Usage: xvfb-run -s "-screen 0 1366x768x24" .venv/bin/python benchmarks/dragging.py
A frame is one mouse move with everything that it repaints.
"""

from __future__ import annotations

import math
import time
from types import SimpleNamespace

import numpy as np
from common import hardware
from qgis.core import Qgis, QgsApplication
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent

SECONDS = 4


def settle(application, dialog) -> None:
    application.processEvents()
    while not dialog.idle:
        time.sleep(0.005)
        application.processEvents()


def measure(application, dialog, name: str) -> None:
    settle(application, dialog)
    plot, left = dialog.pages["variograms"].plot, Qt.MouseButton.LeftButton
    start, frames, judged = plot.place(plot.handles()[-1]), [], set()

    def send(kind, point) -> None:
        event = QMouseEvent(kind, point, left, left, Qt.KeyboardModifier.NoModifier)
        application.sendEvent(plot, event)
        application.processEvents()

    send(QEvent.Type.MouseButtonPress, start)
    while sum(frames) < SECONDS:
        turn, began = len(frames) / 8, time.perf_counter()
        send(QEvent.Type.MouseMove, start + QPointF(math.cos(turn) - 1, 1 + math.sin(turn)) * 40)
        frames.append(time.perf_counter() - began)
        judged.add(dialog.study.products.get("evidence"))
    send(QEvent.Type.MouseButtonRelease, start)
    slow, worst = 1000 * np.quantile(frames, [0.95, 1])
    rate, updates = len(frames) / sum(frames), (len(judged) - 1) / sum(frames)
    print(f"| {name} | {rate:.0f} | {slow:.0f} ms | {worst:.0f} ms | {updates:.1f} |")


def main() -> None:
    application = QgsApplication([], True)
    application.initQgis()
    from pepita.plugin.dialog import VariogramDialog

    dialog = VariogramDialog(SimpleNamespace(mainWindow=lambda: None, activeLayer=lambda: None))
    dialog.unfolder.unfold()
    dialog.show()
    dialog.use_sample()
    print(f"{hardware()}, QGIS {Qgis.version()}, Qt platform {application.platformName()}\n")
    print("| Case | Frames a second | 95% of frames within | Slowest | Statistics a second |")
    print("|---|---|---|---|---|")
    measure(application, dialog, "The automatic model")
    dialog.editor.set_anisotropic(True)
    dialog.editor.add_structure()
    dialog.study.set_view(directions=4)
    measure(application, dialog, "Two structures, anisotropic, four directions")
    dialog.release()


if __name__ == "__main__":
    main()
