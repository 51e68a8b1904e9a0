"""The first screen has a layer, a field, the variogram and Krige. The rest unfolds."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ...algorithms.framework.text import render, tr
from ...core.messages import Caution
from ..study.study import Study
from ..widgets.controls import paragraph

SETTING = "pepita/unfolded"


class Unfolder(QPushButton):
    changed = pyqtSignal(bool)

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.study, self.unfolded = study, QgsSettings().value(SETTING, False, bool)
        self.warning = paragraph()
        """The notes are folded away too, but a warning must be seen."""
        self._parts: Sequence[QWidget] = ()
        self.setAutoDefault(False)
        self.clicked.connect(lambda: self.unfold(not self.unfolded))
        study.changed.connect(self._warn)

    def take(self, parts: Sequence[QWidget]) -> None:
        self._parts = parts
        self._show()

    def unfold(self, unfolded: bool = True) -> None:
        self.unfolded = unfolded
        QgsSettings().setValue(SETTING, unfolded)
        self._show()

    def _show(self) -> None:
        self.setText(tr("Less") if self.unfolded else tr("More options"))
        for part in self._parts:
            part.setVisible(self.unfolded)
        self._warn()
        self.changed.emit(self.unfolded)

    def _warn(self, *_: str) -> None:
        if self.study.dragging:
            return
        own = (
            []
            if self.unfolded
            else [note for note in self.study.notes if isinstance(note, Caution)]
        )
        more = tr("Further warnings, under More options: {count}.", count=len(own) - 1)
        self.warning.setText(
            " ".join([*(f"▲ {render(note)}" for note in own[:1]), *[more] * (len(own) > 1)])
        )
        self.warning.setVisible(bool(own))
