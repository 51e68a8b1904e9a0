"""The dialog on a small screen, with longer texts, by keyboard and in the dark."""

import re

import pytest
from qgis.PyQt.QtCore import Qt, QTranslator
from qgis.PyQt.QtGui import QFont
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QScrollArea,
)

from pepita.plugin.widgets.plot import Plot


class Lengthener(QTranslator):
    def isEmpty(self):
        return False

    def translate(self, context, text, *_):
        words = re.sub(r"\{\w+\}", "", text)
        return text + "a" * round(0.35 * len(words)) if context == "Pepita" else None


@pytest.fixture
def longer_texts(qgis_app):
    translator, font = Lengthener(), qgis_app.font()
    usual = QFont(font)
    usual.setPixelSize(12)
    qgis_app.setFont(usual)
    qgis_app.installTranslator(translator)
    yield
    qgis_app.removeTranslator(translator)
    qgis_app.setFont(font)


def test_the_fullest_dialog_fits_1366_by_768_with_longer_texts(longer_texts, user):
    dialog = user.dialog
    dialog.editor.set_family("matern")
    user.click(dialog.model.anisotropic)
    assert dialog.model.fit.text() == "Refitaa"
    assert dialog.width() <= 1366
    assert dialog.height() <= 700
    assert user.plot.width() >= 560
    for area in dialog.findChildren(QScrollArea):
        assert not area.horizontalScrollBar().maximum()
        assert not area.verticalScrollBar().maximum()
    assert dialog.tabs.tabBar().sizeHint().width() <= dialog.tabs.width()


def test_tab_reaches_every_control_in_reading_order_and_each_has_a_name(user):
    dialog, kinds = user.dialog, (QAbstractButton, QAbstractSpinBox, QComboBox, Plot)
    dialog.resize(1600, 800)
    user.key(dialog.data.layer, Qt.Key.Key_Shift)
    visited = []
    while (focused := QApplication.focusWidget()) not in visited:
        visited.append(focused)
        user.qtbot.keyClick(focused, Qt.Key.Key_Tab)
    controls = [c for c in dialog.findChildren(kinds) if c.isVisible() and c.isEnabled()]
    assert not [control for control in controls if control not in visited]
    assert all(control.accessibleName() or control.text() for control in controls)
    model = dialog.model
    landmarks = [dialog.data.field, dialog.lags.estimator, user.plot, model.boxes["nugget"]]
    landmarks += [model.family, model.boxes["range"], model.fit, dialog.buttons.krige]
    assert sorted(landmarks, key=visited.index) == landmarks


def test_the_plot_follows_a_dark_theme(user):
    assert user.plot.image.pixelColor(2, 2).lightness() > 240
    user.dialog.setStyleSheet("QWidget { background: #333 }")
    user.settle()
    image = user.plot.image
    assert image.pixelColor(2, 2).lightness() < 60
    titles = [image.pixelColor(x, y).lightness() for x in range(30) for y in range(image.height())]
    assert max(titles) > 180
