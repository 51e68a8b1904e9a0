"""The dialog on a laptop's screen, at each scaling and in both languages."""

from itertools import combinations
from unittest.mock import Mock

import pytest
from qgis.PyQt.QtCore import QRect, QSize
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import QDialog, QScrollArea

from pepita.algorithms.figures.canvas import PAIR_COUNTS_ID
from pepita.core import Model, Structure

MODEL = Model(0.05, (Structure("spherical", 0.59, 900.0),))
TASK_BAR = 40


@pytest.fixture(params=[1, 1.25, 1.5])
def screen(request, qgis_app, monkeypatch):
    """What 1366 x 768 leaves to windows at a scaling, with letters of the usual size."""
    area = QRect(0, 0, round(1366 / request.param), round(768 / request.param) - TASK_BAR)
    stand_in = Mock(availableGeometry=lambda: area, availableSize=area.size)
    monkeypatch.setattr(QDialog, "screen", lambda _: stand_in, raising=False)
    font = qgis_app.font()
    usual = QFont(font)
    usual.setPixelSize(12)
    qgis_app.setFont(usual)
    yield area
    qgis_app.setFont(font)


def test_every_window_stays_on_the_screen(screen, language, meuse, open_dialog):
    user = open_dialog("logzinc", MODEL, unfolded=False)
    dialog = user.dialog
    for unfolded in (False, True, False, True):
        dialog.move(screen.center())
        dialog.unfolder.unfold(unfolded)
        user.settle()
        assert screen.contains(dialog.frameGeometry())
        assert dialog.buttons.krige.visibleRegion().boundingRect() == dialog.buttons.krige.rect()
        assert user.plot.panels[0].box.width() > 400
    for area in dialog.findChildren(QScrollArea):
        assert not area.horizontalScrollBar().isVisible()
    user.type(dialog.model.boxes["range"], "777")
    assert user.model.range == 777

    user.click(dialog.buttons.all_fields)
    dialog.open_spreadsheet()
    user.settle()
    for window in dialog.findChildren(QDialog):
        assert window.size().boundedTo(screen.size()) == window.size()


def test_a_narrow_window_keeps_every_button_and_a_wide_one_gets_its_columns_back(user):
    dialog, save = user.dialog, user.dialog.buttons.save
    dialog.resize(dialog.minimumSizeHint())
    user.settle()
    assert dialog.settings.isAncestorOf(dialog.model) and save.text() == ""
    assert save.toolTip() == "Save model…" and not save.shortcut().isEmpty()
    dialog.resize(1500, 700)
    user.settle()
    assert dialog.model.isVisible() and dialog.lags.isVisible() and save.text() == "Save model…"
    assert not save.shortcut().isEmpty()


def test_a_long_legend_leaves_the_variogram_its_width(language, user, monkeypatch):
    user.study.set_options(envelope="permutation")
    drawn = []
    adjust = user.plot.adjust_for_screen
    monkeypatch.setattr(
        user.plot, "adjust_for_screen", lambda *given: (adjust(*given), drawn.extend(given[0]))
    )
    user.plot.setFixedSize(QSize(400, 300))
    user.settle()
    assert user.plot.panels[0].box.width() > 330
    axes = drawn[-1]
    renderer = axes.figure.canvas.get_renderer()
    legend = axes.get_legend()
    assert len(legend.get_texts()) == 4 and legend.get_window_extent(renderer).x1 <= 400
    counts = [text for text in axes.texts if text.get_gid() == PAIR_COUNTS_ID]
    boxes = [each.get_window_extent(renderer) for each in (legend, *counts)]
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))
