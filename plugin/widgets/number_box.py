"""A spin box for numbers of any size, which never rounds a value that the user left alone."""

from __future__ import annotations

import math
from typing import Any

from qgis.PyQt.QtCore import QEvent, QSize, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QAbstractSpinBox, QSizePolicy

from ...algorithms.framework.text import decimal_point, number
from ...core.parsing.numbers import is_ambiguous


def parse(text: str) -> float:
    """Either decimal mark serves, except where the foreign one may group thousands. Else NaN."""
    if decimal_point() not in text and is_ambiguous(text):
        return math.nan
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return math.nan


class NumberBox(QAbstractSpinBox):
    edited = pyqtSignal(object)
    """Only for the user's own changes."""

    def __init__(
        self,
        low: float = 0.0,
        high: float = math.inf,
        step: float | None = None,
        empty: str | None = None,
    ) -> None:
        """Without `step`, steps follow the value's size. With `empty`, it may be left blank."""
        super().__init__()
        self.low, self.high, self._step, self._optional = low, high, step, empty is not None
        self.typical = 1.0
        """Where steps start from a blank, and their scale at zero."""
        self._value: float | None = None
        self.lineEdit().setPlaceholderText(empty or "")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        # Not the line edit's own flag, which Enter clears before the text is read.
        self._typing = False
        self.lineEdit().textEdited.connect(self._begin_typing)
        self.editingFinished.connect(self._typed)

    def value(self) -> float | None:
        return self._value

    def set_value(self, value: float | None) -> None:
        """A result that arrives while the user types does not wipe the typing."""
        if value != self._value or not self._typing:
            self._show(value)

    def stepBy(self, steps: int) -> None:
        self._typed()
        value = self.typical if self._value is None else self._value
        step = self._step or 10.0 ** (math.floor(math.log10(abs(value) or self.typical)) - 1)
        self._offer(float(f"{(round(value / step) + steps) * step:.12g}"))

    def stepEnabled(self) -> Any:
        flags = QAbstractSpinBox.StepEnabledFlag
        return flags.StepUpEnabled | flags.StepDownEnabled

    def sizeHint(self) -> QSize:
        width = self.fontMetrics().horizontalAdvance("0.000e-09") + 30
        return QSize(width, super().sizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def event(self, event: Any) -> bool:
        # With nothing typed, Undo and Redo belong to the dialog.
        keys = QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo
        overriding = event.type() == QEvent.Type.ShortcutOverride
        if overriding and any(map(event.matches, keys)) and not self._typing:
            event.ignore()
            return False
        return bool(super().event(event))

    def _show(self, value: float | None) -> None:
        self._value, self._typing = value, False
        self.lineEdit().setText("" if value is None else number(value, 5))

    def _begin_typing(self) -> None:
        self._typing = True

    def _typed(self) -> None:
        if not self._typing:
            return
        text = self.text().strip()
        value = None if self._optional and not text else parse(text)
        self._offer(value if value is None or math.isfinite(value) else self._value)

    def _offer(self, value: float | None) -> None:
        before = self._value
        self._show(None if value is None else min(max(value, self.low), self.high))
        if self._value != before:
            self.edited.emit(self._value)
