"""Works the dialog on PyQt6 by mouse and keys. Usage: tour.py FOLDER [LOCALE]

It ends with an error if anything raises, also inside a slot or a paint event, or if Pepita calls
anything that is deprecated.
"""

import importlib
import os
import pkgutil
import sys
import time
import traceback
import warnings
from pathlib import Path
from unittest.mock import MagicMock, patch

import numpy as np
import stand_ins
from headless import import_checkout
from PyQt6.QtCore import QLocale, QPoint, QPointF, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QMainWindow

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier


def fail(*error):
    traceback.print_exception(*error)
    os._exit(1)


def simulated_samples(*_arguments, **_options):
    from pepita.core import prepare_samples

    x, y, noise = np.random.default_rng(0).uniform(0, 1000, (3, 60))
    return prepare_samples(x, y, 5 + np.sin(x / 150) + np.cos(y / 200) + noise / 2000)


def open_dialog(iface):
    """The dialog on a layer that stands for simulated samples, since reading is QGIS's part."""
    from pepita.plugin.dialog import VariogramDialog

    patch("pepita.plugin.study.study.read_samples", simulated_samples).start()
    patch("pepita.plugin.study.layers.Source").start()
    patch("pepita.plugin.panels.all_fields.measured_fields", return_value=["z"]).start()
    layer = MagicMock()
    layer.id.return_value = "samples"
    layer.customProperty.return_value = None
    layer.fields().names.return_value = ["z"]
    layer.fields().lookupField.return_value = 0
    dialog = VariogramDialog(iface)
    dialog.layers.choose(layer, "z")
    dialog.show()
    return dialog


class User:
    def __init__(self, dialog):
        self.dialog = dialog

    def settle(self):
        """Waits for all work, and then has every widget painted."""
        deadline = time.monotonic() + 120
        QApplication.processEvents()
        while not self.dialog.idle:
            assert time.monotonic() < deadline, "The dialog is still busy."
            QTest.qWait(10)
        for window in QApplication.topLevelWidgets():
            if window.isVisible():
                window.grab()

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        QTest.mouseClick(widget, LEFT, PLAIN, QPoint(8, widget.height() // 2))
        self.settle()

    def key(self, widget, key, modifiers=PLAIN):
        QTest.keyClick(widget, key, modifiers)
        self.settle()

    def type(self, box, text):
        box.selectAll()
        QTest.keyClicks(box, text)
        self.key(box, Qt.Key.Key_Return)

    def drag(self, widget, start, end):
        QTest.mousePress(widget, LEFT, PLAIN, start.toPoint())
        QTest.mouseMove(widget, end.toPoint())
        widget.grab()
        QTest.mouseRelease(widget, LEFT, PLAIN, end.toPoint())
        self.settle()

    def open_page(self, name):
        self.dialog.tabs.setCurrentWidget(self.dialog.pages[name])
        self.settle()
        return self.dialog.pages[name]

    def answer(self, path):
        [asking] = [each for each in self.dialog.findChildren(QFileDialog) if each.isVisible()]
        name = asking.findChild(QLineEdit, "fileNameEdit")
        name.setText(str(path))
        self.key(name, Qt.Key.Key_Return)


def edit_the_model(user):
    dialog = user.dialog
    study = dialog.study
    plot = dialog.pages["variograms"].plot
    user.type(dialog.model.boxes["range"], "300")
    assert study.model.range == 300
    user.key(dialog.model.boxes["range"], Qt.Key.Key_Up)
    assert study.model.range == 310
    ring = plot.place(plot.handles()[-1])
    user.drag(plot, ring, ring - QPointF(30, 0))
    assert study.model.range < 310
    user.click(dialog.buttons.undo)
    assert study.model.range == 310
    # Space goes on to the nugget's ring, and then back.
    user.key(plot, Qt.Key.Key_Space)
    user.key(plot, Qt.Key.Key_Space)
    user.key(plot, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert study.model.range > 310
    for control in (dialog.model.locks["range"], dialog.model.anisotropic, dialog.model.add):
        user.click(control)
    dialog.model.method.showPopup()
    dialog.model.method.hidePopup()
    user.key(dialog.model.method, Qt.Key.Key_Down)
    user.click(dialog.model.fit)
    assert study.draft.method == study.options.method != "auto"
    user.click(dialog.model.choose)
    assert study.draft.automatic and dialog.candidates.table.topLevelItemCount() >= 2


def visit_the_tabs(user):
    for name in ("cloud", "evidence"):
        plot = user.open_page(name).plot
        picks = []
        plot.picked.connect(picks.append)
        user.drag(plot, plot.panels[0].box.topLeft(), plot.panels[0].box.bottomRight())
        user.key(plot, Qt.Key.Key_Down)
        assert len(picks[0]) > len(picks[1]) == 1
    plot = user.open_page("surface").plot
    QTest.mouseClick(plot, LEFT, PLAIN, plot.panels[0].point(100, 100).toPoint())
    user.key(plot, Qt.Key.Key_Right)
    assert 40 < user.dialog.study.view.azimuth < 60
    page = user.open_page("dependence")
    user.click(page.run)
    assert page.plot.image is not None
    user.open_page("variograms")
    for index in range(user.dialog.settings.count()):
        user.dialog.settings.setCurrentIndex(index)
        user.settle()


def save_files(user, folder):
    buttons = user.dialog.buttons
    patch("pepita.plugin.study.files.check_not_an_input").start()
    for action, name in ((buttons.figure, "figure.png"), (buttons.table, "table.csv")):
        action.trigger()
        user.answer(folder / name)
        assert (folder / name).stat().st_size > 100


def open_the_other_windows(user, iface):
    from pepita.plugin.printing.farm_dialog import FarmDialog

    dialog = user.dialog
    dialog.lags.more.click()
    dialog.notes.enlarge.click()
    dialog.buttons.all_fields.click()
    dialog.open_spreadsheet()
    FarmDialog(iface, []).show()
    user.settle()
    windows = [each for each in iface.mainWindow().findChildren(QDialog) if each.isVisible()]
    assert len(windows) == 6


def main(folder, locale="en_US"):
    sys.excepthook = fail
    warnings.filterwarnings("error", category=DeprecationWarning, module="pepita")
    application = QApplication([])
    stand_ins.install()
    import_checkout()
    for module in pkgutil.walk_packages(sys.modules["pepita"].__path__, "pepita."):
        if module.name.split(".")[1] in ("core", "algorithms", "plugin"):
            importlib.import_module(module.name)
    from pepita.algorithms.framework.text import install_translator

    QLocale.setDefault(QLocale(locale))
    translator = install_translator(locale)
    assert (translator is not None) == locale.startswith("pt")
    iface = MagicMock()
    iface.mainWindow.return_value = QMainWindow()

    user = User(open_dialog(iface))
    user.settle()
    user.click(user.dialog.unfolder)
    user.dialog.resize(1280, 680)
    user.settle()
    edit_the_model(user)
    visit_the_tabs(user)
    save_files(user, Path(folder).resolve())
    user.dialog.grab().save(str(Path(folder, "dialog.png")))
    open_the_other_windows(user, iface)
    user.dialog.release()
    application.processEvents()
    print("The tour is over.")


if __name__ == "__main__":
    main(*sys.argv[1:])
