"""A spin box for numbers of any size, which never rounds a value that the user left alone."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QEvent, QSize, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QSizePolicy

from ...algorithms.framework.text import decimal_point, number
from ...core.parsing.numbers import is_ambiguous

# More significant digits would need a wider box. The value itself keeps them all.
_DIGITS_SHOWN = 5
# The box is as wide as this number, and so many pixels for its arrows and frame.
_WIDEST_TEXT = "0.000e-09"
_ARROWS_WIDTH = 30


def _parse_typed(text: str) -> float:
    """The number in a text, or NaN.

    Either decimal mark serves, except where the one that is not the locale's may group thousands.
    """
    if decimal_point() not in text and is_ambiguous(text):
        return math.nan
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


class NumberBox(QAbstractSpinBox):
    """Holds a float from `low` to `high`, and shows a few of its digits.

    Without a `step`, the arrows change the second significant digit. With `empty`, the box may be
    left blank: it then shows that text, and its value is None.
    """

    edited = pyqtSignal(object)
    """The user changed the value, which it carries. `set_value` never sends it."""

    def __init__(
        self,
        low: float = 0.0,
        high: float = math.inf,
        step: float | None = None,
        empty: str | None = None,
    ) -> None:
        super().__init__()
        self.low = low
        self.high = high
        self.typical_value = 1.0
        """Where steps start from a blank, and what sets their size at zero."""
        self._step = step
        self._may_be_blank = empty is not None
        self._value: float | None = None
        # Not the line edit's own flag, which Enter clears before the text is read.
        self._typing = False
        self.lineEdit().setPlaceholderText(empty or "")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.lineEdit().textEdited.connect(self._begin_typing)
        self.editingFinished.connect(self._confirm_typing)

    def value(self) -> float | None:
        return self._value

    def set_value(self, value: float | None) -> None:
        """Shows a value. One that is unchanged does not wipe what the user is typing."""
        if value != self._value or not self._typing:
            self._show_value(value)

    def stepBy(self, steps: int) -> None:
        self._confirm_typing()
        value = self.typical_value if self._value is None else self._value
        step = self._step or _second_digit_unit(abs(value) or self.typical_value)
        stepped = (round(value / step) + steps) * step
        # Twelve digits remove the product's rounding error, as in 0.30000000000000004.
        self._apply_edit(float(f"{stepped:.12g}"))

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabled:
        flags = QAbstractSpinBox.StepEnabledFlag
        return flags.StepUpEnabled | flags.StepDownEnabled

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance(_WIDEST_TEXT) + _ARROWS_WIDTH
        return QSize(width, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def event(self, event: QEvent) -> bool:
        # With nothing typed, Undo and Redo belong to the dialog.
        if event.type() == QEvent.Type.ShortcutOverride and not self._typing:
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                event.ignore()
                return False
        return bool(super().event(event))

    def _show_value(self, value: float | None) -> None:
        self._value = value
        self._typing = False
        self.lineEdit().setText("" if value is None else number(value, _DIGITS_SHOWN))

    def _begin_typing(self) -> None:
        self._typing = True

    def _confirm_typing(self) -> None:
        """Takes what was typed. A text that is no finite number gives way to the old value."""
        if not self._typing:
            return
        text = self.text().strip()
        if self._may_be_blank and not text:
            self._apply_edit(None)
            return
        value = _parse_typed(text)
        self._apply_edit(value if math.isfinite(value) else self._value)

    def _apply_edit(self, value: float | None) -> None:
        """Takes the user's value, within the limits, and announces it if it is new."""
        previous_value = self._value
        if value is not None:
            value = min(max(value, self.low), self.high)
        self._show_value(value)
        if value != previous_value:
            self.edited.emit(value)


def _second_digit_unit(size: float) -> float:
    """What one unit of a positive number's second significant digit is worth: 10 for 900."""
    return 10.0 ** (math.floor(math.log10(size)) - 1)
