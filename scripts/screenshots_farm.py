"""Runs inside QGIS Desktop for screenshots.py, and follows the guide to a whole farm."""

from __future__ import annotations

import re
import subprocess
from pathlib import Path

from desktop import SHOTS, click, pause, start
from guides import formula_of, name_for_season, steps_of
from osgeo import gdal
from qgis import utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QDialogButtonBox,
    QDockWidget,
    QLineEdit,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)
from screenshots_steps import FOLDER, PAGES, take

PAGE = PAGES / "guide-farm.md"


def print_farm(map_names: list[str], season: str) -> str:
    """Prints these maps from the menu, in this order, and gives the PDF's path."""
    path = str(FOLDER / f"{season}.pdf")
    project = QgsProject.instance()

    def choose_file() -> None:
        chooser = QApplication.activeModalWidget()
        chooser.findChild(QLineEdit).setText(path)
        chooser.accept()

    def fill_in() -> None:
        form = QApplication.activeModalWidget()
        entries = [form.maps.takeItem(0) for _ in range(form.maps.count())]
        by_name = {
            project.mapLayer(own.data(Qt.ItemDataRole.UserRole)).name(): own for own in entries
        }
        for name in map_names:
            by_name[name].setCheckState(Qt.CheckState.Checked)
            form.maps.addItem(by_name[name])
        form.farm.setText("Boa Vista")
        form.date.setText(season)
        QTimer.singleShot(1000, choose_file)
        form.save.click()

    QTimer.singleShot(1000, fill_in)
    utils.iface.mainWindow().findChild(QAction, "pepitaFarm").trigger()
    return path


def shoot_first_pages(name: str, pdf: str, count: int) -> None:
    """Puts so many pages side by side."""
    pages = [str(FOLDER / f"{name}-{number}.png") for number in range(1, count + 1)]
    for number, page in enumerate(pages, start=1):
        gdal.Translate(page, gdal.OpenEx(f"PDF:{number}:{pdf}", open_options=["DPI=60"]))
    frame = ["-bordercolor", "gray", "-border", "1"]
    subprocess.run(["convert", *pages, *frame, "+append", SHOTS / f"{name}.png"], check=True)


def calculate(formula: str, path: str) -> None:
    """Types the formula into QGIS's own raster calculator."""

    def fill_in() -> None:
        form = QApplication.activeModalWidget()
        form.findChild(QWidget, "mOutputLayer").findChild(QLineEdit).setText(path)
        form.findChild((QTextEdit, QPlainTextEdit), "mExpressionTextEdit").setPlainText(formula)
        click(form.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok))

    QTimer.singleShot(1000, fill_in)
    utils.iface.mainWindow().findChild(QAction, "mActionShowRasterCalculator").trigger()
    pause(1000)


def tour() -> None:
    from pepita.algorithms.framework.text import tr

    project = QgsProject.instance()
    utils.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    utils.plugins["pepita"].save_practice(str(FOLDER))
    project.clear()
    utils.iface.addVectorLayer(str(FOLDER / f"{tr('fields')}.geojson"), "", "ogr")
    # The first layer sets the project's CRS, a moment later.
    pause(500)
    sheet, survey, prescription, *next_season = steps_of(PAGE)
    take(sheet)
    take(survey)
    take(prescription._replace(pictures=["farm-lime"]))
    shoot_first_pages("farm-pdf", print_farm(["V", tr("Prescription")], "2025"), 2)
    name_for_season(["V", "CTC"], "2025")
    for step in next_season:
        take(step._replace(pictures=[]))
    [file_name] = re.findall(r"`(\w+\.tif)`", PAGE.read_text("utf-8"))
    calculate(formula_of(PAGE), str(FOLDER / file_name))
    shoot_first_pages(
        "farm-change", print_farm(["V_2025", "V", Path(file_name).stem], "2025-2026"), 3
    )


start(tour)
