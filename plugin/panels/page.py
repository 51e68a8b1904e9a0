"""What the tabs share: a plot over a line of advice."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...algorithms.framework.text import render, tr
from ...core.messages import Message
from ..widgets.controls import paragraph
from ..widgets.plot import Plot


class TabPage(QWidget):
    """One of the tabs in the middle of the dialog. A subclass may add rows to its `column`."""

    def __init__(self, plot: Plot, advice: str = "") -> None:
        super().__init__()
        self.plot = plot
        self.advice = paragraph(advice)
        self.invitation = ""
        """What an empty plot says when it waits for the user."""
        self.column = QVBoxLayout(self)
        self.column.setContentsMargins(4, 4, 4, 4)
        self.column.setSpacing(4)
        self.column.addWidget(plot, stretch=1)
        self.column.addWidget(self.advice)

    def explain_if_empty(self, error: Message | None, busy: bool) -> None:
        """Sets the text that the plot shows while it has no figure."""
        if error is not None:
            text = render(error)
        elif self.invitation:
            text = self.invitation
        elif busy:
            text = tr("Working…")
        else:
            text = ""
        if text != self.plot.placeholder:
            self.plot.placeholder = text
            self.plot.update()
