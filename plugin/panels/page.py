"""What the tabs share: a plot over a line of advice."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...algorithms.framework.text import render, tr
from ...core.messages import Message
from ..widgets.controls import paragraph
from ..widgets.plot import Plot


class TabPage(QWidget):
    def __init__(self, plot: Plot, advice: str) -> None:
        super().__init__()
        self.plot, self.advice = plot, paragraph(advice)
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(4, 4, 4, 4)
        self.column.setSpacing(4)
        self.column.addWidget(plot, 1)
        self.column.addWidget(self.advice)
        self.invitation = ""
        """What an empty plot says when it waits for the user."""

    def explain(self, error: Message | None, busy: bool) -> None:
        """Says on the plot why it is empty."""
        text = render(error) if error else self.invitation or (tr("Working…") if busy else "")
        if text != self.plot.placeholder:
            self.plot.placeholder = text
            self.plot.update()
