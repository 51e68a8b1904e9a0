"""Short constructors for ordinary controls. Texts arrive translated, but for a `ChoiceBox`'s."""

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
    QVBoxLayout,
    QWidget,
)

from ...algorithms.framework.text import tr

STRETCH = None
"""Stands in a `row` for a gap that takes the spare room."""
# Room in a drop-down list beside its longest entry, in pixels, for the frame and a scroll bar.
_POPUP_PADDING = 30


class ChoiceBox(QComboBox):
    """A drop-down list whose options are keys, with labels that it translates.

    `on_chosen` is called with the key when the user picks one, and never by `show_key`.
    """

    def __init__(self, labels: Mapping[Any, str], on_chosen: Callable[[Any], None]) -> None:
        super().__init__()
        self._keys = list(labels)
        self.addItems([tr(label) for label in labels.values()])
        keep_narrow(self)
        self.activated.connect(lambda index: on_chosen(self._keys[index]))

    @property
    def key(self) -> Any:
        return self._keys[self.currentIndex()]

    def show_key(self, key: object) -> None:
        self.setCurrentIndex(self._keys.index(key))

    def showPopup(self) -> None:
        # The box may cut its entries off, but the open list must not.
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + _POPUP_PADDING)
        super().showPopup()


def keep_narrow(combo: QComboBox, letters: int = 8) -> None:
    """Keeps one long entry from widening the whole dialog."""
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    combo.setMinimumContentsLength(letters)


def integer_box(low: int, high: int, value: int) -> QSpinBox:
    """A spin box that announces a typed number only once it is confirmed."""
    box = QSpinBox()
    box.setRange(low, high)
    box.setValue(value)
    box.setKeyboardTracking(False)
    return box


def push_button(text: str, on_click: Callable[[], object], tip: str = "") -> QPushButton:
    button = QPushButton(text)
    # Enter in a box must confirm that box and start nothing.
    button.setAutoDefault(False)
    # A shortcut moves no focus, which would leave a half-typed number unconfirmed.
    button.pressed.connect(button.setFocus)
    button.setToolTip(tip)
    # The lambda keeps the signal's `checked` from reaching an optional argument.
    button.clicked.connect(lambda: on_click())
    return button


def tool_button(theme_icon: str, name: str, on_click: Callable[[], object]) -> QToolButton:
    """A button with one of QGIS's icons. Its name is its tip, and what screen readers say."""
    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon(theme_icon))
    button.setToolTip(name)
    button.setAccessibleName(name)
    button.setAutoRaise(True)
    button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    button.clicked.connect(lambda: on_click())
    return button


def caption(text: str, control: QWidget) -> QLabel:
    """A label that also names its control for screen readers."""
    label = QLabel(text)
    label.setBuddy(control)
    control.setAccessibleName(text)
    return label


def paragraph(text: str = "") -> QLabel:
    """A label that wraps, and never takes its text for HTML."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


def form_layout(parent: QWidget) -> QFormLayout:
    """Gives a widget a compact layout of captions beside controls."""
    form = QFormLayout(parent)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setContentsMargins(8, 6, 8, 6)
    form.setVerticalSpacing(4)
    return form


def add_captioned(form: QFormLayout, text: str, control: QWidget) -> None:
    form.addRow(caption(text, control), control)


def fill_column(parent: QWidget, rows: list[QWidget], stretched: QWidget, margin: int = 0) -> None:
    """Stacks widgets in a parent. The `stretched` one takes the spare room."""
    layout = QVBoxLayout(parent)
    layout.setContentsMargins(margin, margin, margin, margin)
    for widget in rows:
        layout.addWidget(widget, stretch=1 if widget is stretched else 0)


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """A layout of widgets side by side, among which `STRETCH` may stand."""
    layout = QHBoxLayout()
    layout.setSpacing(4)
    for widget in widgets:
        if widget is STRETCH:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return layout
