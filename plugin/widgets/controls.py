"""Short constructors for ordinary controls. Texts arrive translated, but for a choice's."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSpinBox,
    QToolButton,
    QWidget,
)

from ...algorithms.framework.text import tr


class Choice(QComboBox):
    """Its options are keys with untranslated labels. `chosen` hears only the user."""

    def __init__(self, options: Mapping[Any, str], chosen: Callable[[Any], None]) -> None:
        super().__init__()
        self._keys = list(options)
        self.addItems([tr(text) for text in options.values()])
        narrow(self)
        self.activated.connect(lambda index: chosen(self._keys[index]))

    @property
    def key(self) -> Any:
        return self._keys[self.currentIndex()]

    def show_key(self, key: Any) -> None:
        self.setCurrentIndex(self._keys.index(key))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()


def narrow(combo: QComboBox, letters: int = 8) -> None:
    """Keeps one long entry from widening the whole dialog."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(letters)


def whole_box(low: int, high: int, value: int) -> QSpinBox:
    box = QSpinBox()
    box.setRange(low, high)
    box.setValue(value)
    box.setKeyboardTracking(False)
    return box


def button(text: str, pressed: Callable[[], Any], tip: str = "") -> QPushButton:
    made = QPushButton(text)
    # Enter in a box must confirm that box and start nothing.
    made.setAutoDefault(False)
    # A shortcut moves no focus, which would leave a half-typed number unconfirmed.
    made.pressed.connect(made.setFocus)
    made.setToolTip(tip)
    made.clicked.connect(lambda: pressed())
    return made


def tool(icon: str, name: str, pressed: Callable[[], Any]) -> QToolButton:
    made = QToolButton()
    made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setToolTip(name)
    made.setAccessibleName(name)
    made.setAutoRaise(True)
    made.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    made.clicked.connect(lambda: pressed())
    return made


def caption(text: str, buddy: QWidget) -> QLabel:
    """A label that also names its control for screen readers."""
    made = QLabel(text)
    made.setBuddy(buddy)
    buddy.setAccessibleName(text)
    return made


def paragraph(text: str = "") -> QLabel:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setWordWrap(True)
    return made


def form(parent: QWidget) -> QFormLayout:
    made = QFormLayout(parent)
    made.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    made.setContentsMargins(8, 6, 8, 6)
    made.setVerticalSpacing(4)
    return made


def row(*parts: QWidget | None) -> QHBoxLayout:
    """None is a gap that stretches."""
    made = QHBoxLayout()
    made.setSpacing(4)
    for part in parts:
        if part is None:
            made.addStretch()
        else:
            made.addWidget(part)
    return made
