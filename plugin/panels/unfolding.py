"""The first screen has a layer, a field, a mask, the variogram and Krige. The rest unfolds."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ...algorithms.framework.text import render, tr
from ...core.messages import Caution, Message
from ...core.samples.samples import Samples
from ..study.study import Study
from ..widgets.controls import paragraph

_UNFOLDED_SETTING = "pepita/unfolded"


class Unfolder(QPushButton):
    """The button More options, or Less. The user's profile remembers which it was."""

    changed = pyqtSignal(bool)
    """It carries whether the dialog is now unfolded."""

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study = study
        self.unfolded = QgsSettings().value(_UNFOLDED_SETTING, False, type=bool)
        self.summary = paragraph()
        """Says what must be seen while the notes are folded away."""
        self._foldable: Sequence[QWidget] = ()
        self.setAutoDefault(False)
        self.clicked.connect(lambda: self.unfold(not self.unfolded))
        study.changed.connect(self._show_summary)

    def set_foldable(self, widgets: Sequence[QWidget]) -> None:
        """Takes the widgets that the first screen leaves out, and shows or hides them."""
        self._foldable = widgets
        self._apply()

    def unfold(self, unfolded: bool = True) -> None:
        self.unfolded = unfolded
        QgsSettings().setValue(_UNFOLDED_SETTING, unfolded)
        self._apply()

    def _apply(self) -> None:
        self.setText(tr("Less") if self.unfolded else tr("More options"))
        for widget in self._foldable:
            widget.setVisible(self.unfolded)
        self._show_summary()
        self.changed.emit(self.unfolded)

    def _show_summary(self, *_: str) -> None:
        if self.study.dragging:
            return
        lines = []
        if not self.unfolded:
            lines = [_censored_count(self.study.samples), _first_warning(self.study.notes)]
        text = "\n".join(line for line in lines if line)
        self.summary.setText(text)
        self.summary.setVisible(bool(text))


def _censored_count(samples: Samples | None) -> str:
    """How many results are known only by a limit, or "" if none is."""
    if samples is None or not samples.is_censored.any():
        return ""
    return tr(
        "Censored results, known only by a limit: {count} of {total}.",
        count=int(samples.is_censored.sum()),
        total=len(samples),
    )


def _first_warning(notes: Sequence[Message]) -> str:
    """The first warning with the number of the others, or "" if there is none."""
    warnings = [note for note in notes if isinstance(note, Caution)]
    text = f"▲ {render(warnings[0])}" if warnings else ""
    if len(warnings) > 1:
        further_count = len(warnings) - 1
        text += " " + tr("Further warnings, under More options: {count}.", count=further_count)
    return text
